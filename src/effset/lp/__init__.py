"""The one gate for linear programs: a compiled simplex for small ones, and HiGHS for the rest."""
