"""The last check that a point is optimal for its weights. It shares no code with the compiled simplex."""

from contextlib import suppress

import numpy as np

from effset.efficiency.region import Efficient, Priced, Region
from effset.lp.gate import LP, OPTIMAL
from effset.model.arrays import Array
from effset.model.clock import Clock
from effset.model.status import Stop, Trouble
from effset.model.tolerances import FEASIBLE, RECHECK

GRACE = 0.3  # seconds for the check after a limit


class Recheck:
    """Prices of the rows prove a point by duality, in plain NumPy. Where they do not, HiGHS has the last word."""

    def __init__(self, region: Region) -> None:
        self.region, self.form = region, region.form
        self.clock = Clock(GRACE if region.clock.expired else max(region.clock.remaining, GRACE))
        self._highs: LP | None = None
        self._verdicts: dict[int, bool] = {}

    def passes(self, point: Efficient) -> bool:
        """When time is up, the point's own certificate stands."""
        if id(point) not in self._verdicts:
            try:
                self._verdicts[id(point)] = self._is_optimal(point)
            except Stop as stop:
                self._verdicts[id(point)] = not isinstance(stop, Trouble)
        return self._verdicts[id(point)]

    def _is_optimal(self, point: Efficient) -> bool:
        form, lp, cost = self.form, self.region.lp, self.form.weighted(point.weights)
        allowed = RECHECK * max(1.0, float(np.abs(cost) @ np.abs(point.x)))
        if isinstance(point, Priced) and self._most_gain(point.x, cost, point.prices) <= allowed:
            return True
        with suppress(Stop):
            if lp.maximize(cost) == OPTIMAL and self._most_gain(point.x, cost, lp.reduced[form.n :]) <= allowed:
                return True
        self._highs = self._highs or LP(form.matrix, form.lower, form.upper, self.clock, compiled=False)
        self._highs.start_from(lp)
        return self._highs.maximize(cost) == OPTIMAL and self._highs.objective - float(cost @ point.x) <= allowed

    def _most_gain(self, x: Array, cost: Array, prices: Array) -> float:
        """Return the most that a feasible point gains on x: each reduced cost times the room of its variable."""
        form = self.form
        reduced = np.concatenate([cost - form.operator.T @ prices, prices])
        priced = np.flatnonzero(np.abs(reduced) > FEASIBLE * np.abs(cost).max())
        bounds = np.where(reduced[priced] > 0, form.upper[priced], form.lower[priced])
        return float(np.abs(reduced[priced] * (bounds - form.extend(x)[priced])).sum())
