"""A comparison in words and tables, for the terminal."""

from collections import Counter
from collections.abc import Iterator, Sequence

from rich.console import RenderableType

from effset.cli.layout import MAX_ROWS, sentence, table
from effset.compare.findings import describe, disagreements, grouped, typical_seconds, winners
from effset.compare.records import CRASHED, HUNG, REFUSED, Run
from effset.model.status import Status
from effset.report.tables import Table
from effset.report.words import count, number

FAULTS = (CRASHED, HUNG, Status.NUMERICAL_ERROR)
LIMITS = (Status.TIME_LIMIT, Status.MEMORY_LIMIT)


def summary(runs: Sequence[Run]) -> Iterator[RenderableType]:
    cases, methods = grouped(runs, lambda run: run.case), grouped(runs, lambda run: run.method)
    yield sentence(
        f"{count(len(runs), 'run')}: {count(len(methods), 'method')} on {count(len(cases), 'case')}.", "bold"
    )
    yield from table(_cases(runs))
    yield from table(_methods(runs), limit=None)
    yield sentence("")
    refusals = {run.method: run.note for run in runs if run.status == REFUSED}
    yield from _listed([f"Refused: {note}" for note in refusals.values()])
    faults = [run for run in runs if run.status in FAULTS]
    yield from _listed([f"Failed: {describe(run)}: {ending(run)}" for run in faults], "yellow")
    conflicts = disagreements(runs)
    yield from _listed([f"DISAGREEMENT: {conflict}" for conflict in conflicts], "bold red")
    if not conflicts:
        yield sentence("No two methods disagree.")


def ending(run: Run) -> str:
    """Say in a few words how a run ended."""
    if run.status == REFUSED:
        return f"{run.method} refused"
    detail = f" ({run.note})" if run.note and run.status in (*FAULTS, Status.MEMORY_LIMIT) else ""
    return f"{run.method} {run.status.replace('_', ' ')} after {seconds(run.seconds)}{detail}"


def seconds(amount: float | None) -> str:
    return "" if amount is None else f"{number(amount, 3)} s"


def _listed(lines: Sequence[str], style: str = "") -> Iterator[RenderableType]:
    yield from (sentence(line, style) for line in lines[:MAX_ROWS])
    if len(lines) > MAX_ROWS:
        yield sentence(f"There are {len(lines) - MAX_ROWS:,} more like these.", style)


def _cases(runs: Sequence[Run]) -> Table:
    rows = []
    for rivals in grouped(runs, lambda run: run.case).values():
        cells = ["", "not proved", ""]
        for best in winners(rivals):
            answer = number(best.value) if best.status == Status.OPTIMAL else best.status.replace("_", " ")
            cells = [best.method, answer, seconds(best.seconds)]
        rows.append([describe(rivals[0]), *cells, f"{sum(run.proved for run in rivals)} of {len(rivals)}"])
    note = f"{count(len(rows) - MAX_ROWS, 'more case is', 'more cases are')} not shown; the file of --output has all."
    header = ["case", "fastest", "answer", "time", "proved by"]
    return Table(header, rows[:MAX_ROWS], note if len(rows) > MAX_ROWS else "", text_columns=2)


def _methods(runs: Sequence[Run]) -> Table:
    wins, rows = Counter(run.method for run in winners(runs)), []
    for method, own in grouped(runs, lambda run: run.method).items():
        tally = [sum(run.status in kinds for run in own) for kinds in (LIMITS, [REFUSED], FAULTS)]
        counts = [sum(run.proved for run in own), *tally, wins[method]]
        peak = max(run.peak_mib or 0 for run in own)
        rows.append([method, *map(str, counts), seconds(typical_seconds(own)), f"{peak:,.0f} MiB" if peak else ""])
    header = ["method", "proved", "at a limit", "refused", "failed", "fastest", "mean time", "peak memory"]
    return Table(header, rows, "The mean is geometric, over the cases not refused; no proof counts as the time limit.")
