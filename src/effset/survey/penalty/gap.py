"""The gap function, (7.1) in the survey: g(x) is the most that the criteria gain in sum while none loses."""

from typing import NamedTuple

from effset.efficiency.region import Efficient
from effset.model.arrays import Array
from effset.model.status import Trouble
from effset.model.tolerances import DROP, TYPED
from effset.search.search import Search


class Gap(NamedTuple):
    """g(x), and the projected point of x."""

    value: float
    point: Efficient


def gap_function(search: Search, x: Array) -> Gap:
    """A high penalty would magnify rounding, so a small gap is zero exactly if x passes the test of efficiency."""
    if (point := search.region.project(x)) is None:
        raise Trouble("a projection within a bounded region was reported unbounded")
    value = float((search.form.criteria @ (point.x - x)).sum())
    if value < TYPED and (weights := search.region.certify(x)) is not None:
        return Gap(0.0, Efficient(x, weights))
    return Gap(max(value, DROP), point)
