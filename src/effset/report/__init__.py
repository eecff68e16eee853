"""Results for people: sentences, tables, figures and the HTML page."""

REPORT_SECONDS = 10.0  # the default time for the front and the nadir point that a report draws
