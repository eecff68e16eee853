"""One HTML page that explains a result and needs no network."""

import html
from collections.abc import Iterator
from importlib import resources
from os import PathLike
from string import Template

import effset
from effset.model.errors import import_extra
from effset.model.problem import Problem, fingerprint
from effset.model.results import NadirResult, Result
from effset.model.status import NO_OPTIMUM, Status
from effset.report import REPORT_SECONDS, charts, tables, verdicts
from effset.report.decisions import FEW_VARIABLES
from effset.report.figures import draw
from effset.report.scene import Scene, scene_of
from effset.report.style import Figure
from effset.report.tables import Table
from effset.report.words import count, label, printable
from effset.store.files import write_atomically

MAX_ROWS = 10_000  # with Plotly's 5 MB and the figures, the page then stays under 10 MB
MAX_CELL = 120
MORE_TIME = "A longer --report-time (time_limit in Python) may show more."
CAPTIONS = {
    "decisions": "The widest spreads, each in its variable's own unit, with only a few entries of any long array. "
    "Other efficient plans may go further: effset ranges proves how far.",
    "front": "The outcomes of the efficient plans. ",
    "profiles": "Each line is one efficient plan, and higher is better. Lines that cross show a trade-off.",
    "ranges": "Each bar spans a criterion's values over the efficient plans. The payoff table estimates the worst "
    "value from the plans that are best in one criterion each.",
    "bounds": "No efficient plan does better than the bound. Where the two lines meet, the answer is proved.",
}


def write_report(
    problem: Problem,
    result: Result | NadirResult,
    path: str | PathLike[str],
    *,
    goal: str = "",
    weak: bool = False,
    time_limit: float | None = REPORT_SECONDS,
) -> None:
    """Write an offline page on the result of `maximize`, `minimize` or `nadir`.

    Args:
        problem: The problem that was solved.
        result: The answer to explain.
        path: The HTML file to write.
        goal: What was sought, in words, such as "the least use of gas".
        weak: Whether the weakly efficient set was searched.
        time_limit: Seconds for finding the front and the nadir point. The page says if they are partial.

    Raises:
        InputError: The result is of another kind or another problem, or the file cannot be written.
        UnsupportedError: Plotly is not installed.

    Example:
        >>> problem = effset.read("examples/power.lp")
        >>> effset.write_report(problem, effset.minimize(problem, "gas"), "gas.html", goal="the least use of gas")
    """
    plotly = import_extra("plotly.offline", "report")
    scene = scene_of(problem, result, time_limit)
    lines = verdicts.solve(result, goal, weak) if isinstance(result, Result) else verdicts.nadir(problem, result)
    if goal and not scene.answer:
        lines.insert(1, f"The search was for {label(goal, verdicts.MAX_GOAL)}.")
    drawn = {name: _figure(figure, _caption(scene, name)) for name, figure in draw(scene).items()}
    status = result.status
    page = Template(resources.files("effset.report").joinpath("page.html").read_text("utf-8")).substitute(
        title=_text(f"{label(problem.name) or 'Model'}: effset report"),
        size=_text(verdicts.size(problem)),
        mood="proved" if status == Status.OPTIMAL else "none" if status in NO_OPTIMUM else "open",
        status=status.replace("_", " "),
        headline=_text(lines[0]),
        details=_text(" ".join(lines[1:])),
        weak=" It is <em>weakly efficient</em> when no other plan is better in every criterion." if weak else "",
        sections="\n".join(filter(None, _sections(scene, drawn))),
        footer=_text(f"effset {effset.__version__}, {verdicts.work(result.stats, result.method)}"),
        fingerprint=fingerprint(problem)[:16],
        plotly=plotly.get_plotlyjs() if drawn else "",
    )
    write_atomically(path, page)


def _sections(scene: Scene, drawn: dict[str, str]) -> list[str]:
    decisions = _section("The decisions that differ most", _differences(scene), drawn.get("decisions"))
    front = _section("The trade-offs", *_front(scene), drawn.get("front"), drawn.get("profiles"))
    ranges = _section("From best to worst", *_ranges(scene, drawn.get("ranges")))
    if not scene.answer:
        return [decisions, ranges, front]
    plan = _section("The plan", _plan(scene.problem, scene.answer))
    return [decisions, plan, front, ranges, _section("The search", drawn.get("bounds"))]


def _differences(scene: Scene) -> str:
    if not scene.decisions:
        return ""
    total, varying = count(len(scene.problem.lower), "variable"), count(scene.decisions.varying, "differs", "differ")
    return _paragraph(f"Of {total}, {varying} between the efficient plans that were found.")


def _front(scene: Scene) -> Iterator[str]:
    if len(scene.problem.sense) == 1 or scene.extremes is None:
        return
    if (front := scene.front) is None:
        yield _caveat("The search for the front was interrupted.")
        return
    words = verdicts.coverage(front, scene.tolerance) or f"The whole front has {verdicts.extent(front)}."
    yield _paragraph(words) if front.status == Status.OPTIMAL else _caveat(words)
    if len(front.directions):
        yield _paragraph(f"It continues without end in {count(len(front.directions), 'direction')}.")


def _ranges(scene: Scene, figure: str | None) -> Iterator[str]:
    if (extremes := scene.extremes) is None:
        return
    if scene.answer:
        first, *others = verdicts.nadir(scene.problem, extremes)
        if not extremes.proved.all():
            yield _caveat(f"Partial ranges. {first}")
        yield _paragraph(" ".join(others))
    if figure:
        yield figure
        yield _table(tables.extremes(scene.problem, extremes))


def _plan(problem: Problem, answer: Result) -> str:
    if answer.x is None:
        return ""
    outcomes, variables = tables.outcomes(problem, answer.x, answer.weights), tables.plan(problem, answer.x)
    return f'<div class="pair">{_table(outcomes)}{_table(variables, len(variables.rows) > FEW_VARIABLES)}</div>'


def _caption(scene: Scene, name: str) -> str:
    if name == "front" and len(scene.problem.sense) == 3:
        return f"{CAPTIONS[name]}Better is up and towards you. Drag to turn the picture."
    if name == "profiles" and len(scene.vertices) > charts.MAX_PROFILES:
        return f"{CAPTIONS[name]} Only {charts.MAX_PROFILES} of the vertices are drawn."
    return CAPTIONS[name]


def _text(words: str) -> str:
    return html.escape(printable(words))


def _section(heading: str, *parts: str | None) -> str:
    """A section with nothing to show is left out."""
    body = "\n".join(filter(None, parts))
    return f"<section>\n<h2>{heading}</h2>\n{body}\n</section>" if body else ""


def _paragraph(words: str, kind: str = "plain") -> str:
    return f'<p class="{kind}">{_text(words)}</p>' if words else ""


def _caveat(words: str) -> str:
    return _paragraph(f"{words} {MORE_TIME}", "caveat")


def _figure(figure: Figure, caption: str) -> str:
    data = figure.to_json().replace("<", "\\u003c")  # so that no text can end the script element
    return (
        f'<figure><div class="plot" style="height: {figure.layout.height}px" role="img" aria-label="{_text(caption)}">'
        f'</div><script type="application/json">{data}</script><figcaption>{_text(caption)}</figcaption></figure>'
    )


def _table(table: Table, folded: bool = False) -> str:
    def row(cells: list[str], tag: str) -> str:
        kinds = ("word" if k < table.text_columns else "number" for k in range(len(cells)))
        parts = (
            f'<{tag} class="{kind}">{_text(label(cell, MAX_CELL))}</{tag}>'
            for cell, kind in zip(cells, kinds, strict=True)
        )
        return f"<tr>{''.join(parts)}</tr>\n"

    body = "".join(row(cells, "td") for cells in table.rows[:MAX_ROWS])
    drawn = f"<table><thead>{row(table.header, 'th')}</thead><tbody>{body}</tbody></table>" if body else ""
    if folded:
        shown = f"the first {MAX_ROWS:,} of " if len(table.rows) > MAX_ROWS else ""
        drawn = f"<details><summary>Show {shown}{len(table.rows):,} nonzero variables</summary>{drawn}</details>"
    return f'<div class="table">{drawn}{_paragraph(table.note, "note")}</div>'
