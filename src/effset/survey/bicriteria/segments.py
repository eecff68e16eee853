"""An upper semicontinuous function of the outcomes, which Benson and Lee maximise along each edge of the front.

They take that search in one variable as given. No number of calls can do it, so here the user's `ceiling` bounds the
function on a segment, and the segment with the highest ceiling is halved.
"""

from collections.abc import Iterable

import numpy as np

from effset.goals.calls import call_for_number, fault
from effset.goals.functions import FunctionGoal
from effset.model.arrays import Array, Mask
from effset.model.errors import UnsupportedError
from effset.model.objectives import Semicontinuous
from effset.model.status import Trouble
from effset.model.tolerances import CLEAR, DROP
from effset.search.queue import BestFirst
from effset.search.search import Search


def search_segments(search: Search, faces: Iterable[Mask]) -> None:
    segments: BestFirst[tuple[Array, Array, float]] = BestFirst(search)  # the ends, and the share of their edge
    for face in faces:
        start, end = _ends(search, face)
        segments.add(_rate(search, start, end), (start, end, 1.0))
    for ceiling, (start, end, share) in segments:
        search.tighten(ceiling)
        search.iterate("segment with the ceiling %.10g", search.goal.to_user(ceiling))
        if share < DROP:
            raise Trouble("the objective's ceiling stays above its values on the shortest segments")
        search.clock.counts["halvings"] += 1
        for half in ((start, middle := (start + end) / 2), (middle, end)):
            segments.add(_rate(search, *half), (*half, share / 2))


def _ends(search: Search, face: Mask) -> tuple[Array, Array]:
    """Return points of an efficient face whose outcomes are the ends of its edge."""
    along = search.form.weighted(np.array([1.0, -1.0]))
    start, end = (search.region.best_on_face(face, cost) for cost in (along, -along))
    if start is None or end is None:
        raise UnsupportedError("a Semicontinuous objective needs a bounded front; limit both criteria by constraints")
    return start, end


def _rate(search: Search, start: Array, end: Array) -> float:
    """Offer the ends of a segment, and return the ceiling between them."""
    goal = search.goal
    assert isinstance(goal, FunctionGoal) and isinstance(goal.objective, Semicontinuous)
    objective, first, last = goal.objective, goal.argument(start), goal.argument(end)
    ceiling = call_for_number(objective, "ceiling", lambda y: objective.ceiling(y, last), first) / goal.unit
    for x in (start, end):
        search.offer(x)
        if (value := goal.value(x)) > ceiling + CLEAR * max(1.0, abs(value)):
            raise fault(objective, "function", "exceeds its ceiling", goal.argument(x))
    return ceiling
