"""The LP that goes from a point of outcome space towards the front."""

from effset.efficiency.region import Region
from effset.lp.gate import OPTIMAL
from effset.model.arrays import Array
from effset.model.status import Trouble


class Reach:
    """The LP max {Σμ : Cx ≥ start + μ @ directions, x ∈ X}, with a direction in each row, and μ ≥ `least`."""

    def __init__(self, region: Region, directions: Array, least: float) -> None:
        self.form, self.lp = region.form, region.beyond(directions, least)
        self.lp.cost[region.form.n :] = 1.0

    def solve(self, start: Array) -> tuple[Array, Array, Array]:
        """Return x, μ, and weights for which x is optimal. The caller must know that the LP has an optimum."""
        lp, n, p = self.lp, self.form.n, self.form.p
        lp.lower[-p:] = start
        if lp.solve() != OPTIMAL or not (weights := (-lp.reduced[-p:]).clip(0.0)).any():
            raise Trouble("the LP that reaches for the front found no optimum")
        return lp.x[:n], lp.x[n:], weights / weights.sum()
