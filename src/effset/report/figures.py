"""The report's figures, for use in a notebook or a page of one's own."""

import numpy as np

from effset.model.errors import import_extra
from effset.model.problem import Problem
from effset.model.results import NadirResult, Result
from effset.report import REPORT_SECONDS, charts, fronts
from effset.report.scene import Scene, scene_of
from effset.report.style import Figure
from effset.report.verdicts import coverage


def figures(
    problem: Problem, result: Result | NadirResult, *, time_limit: float | None = REPORT_SECONDS
) -> dict[str, Figure]:
    """Return Plotly figures of a result by name. Those that have nothing to show are left out.

    Args:
        problem: The problem that was solved.
        result: What `maximize`, `minimize` or `nadir` returned for it.
        time_limit: Seconds for finding the front and the nadir point. A figure of a partial front says so.

    Returns:
        "decisions", the variables of a large model that differ most between efficient plans; "front", for two or three
        criteria; "profiles", parallel coordinates for three or more; "ranges", each criterion from ideal to nadir; and
        "bounds", the search over time.

    Raises:
        InputError: The result is of another kind or another problem.
        UnsupportedError: Plotly is not installed.

    Example:
        >>> problem = effset.read("examples/workshop.mop")
        >>> list(effset.figures(problem, effset.maximize(problem, "shelves")))
        ['front', 'ranges', 'bounds']
    """
    import_extra("plotly", "report")
    scene = scene_of(problem, result, time_limit)
    drawn = draw(scene)
    if scene.front and (caveat := coverage(scene.front, scene.tolerance)):
        for name in drawn.keys() & {"front", "profiles"}:
            place = {"xref": "paper", "yref": "paper", "x": 1, "y": 1, "yanchor": "bottom", "showarrow": False}
            drawn[name].add_annotation(text=caveat, font_size=11, **place)
    return drawn


def draw(scene: Scene) -> dict[str, Figure]:
    drawn, p = {}, len(scene.problem.sense)
    if scene.decisions:
        drawn["decisions"] = charts.spreads(scene, scene.decisions)
    if scene.front and len(scene.vertices):
        if p in (2, 3):
            drawn["front"] = (fronts.curve if p == 2 else fronts.surface)(scene, scene.front)
        if p >= 3:
            drawn["profiles"] = charts.profiles(scene)
    if scene.extremes and not np.isnan(scene.extremes.nadir).all():
        drawn["ranges"] = charts.ranges(scene, scene.extremes)
    if scene.answer and (bounds := charts.bounds(scene.answer)) is not None:
        drawn["bounds"] = bounds
    return drawn
