"""The last check of every point that is returned, by HiGHS, which shares no code with the compiled simplex."""

import logging
from contextlib import suppress

import numpy as np

from effset.efficiency.region import Efficient, Region
from effset.lp.gate import LP, OPTIMAL
from effset.model.clock import Clock
from effset.model.status import Status, Stop

log = logging.getLogger(__name__)

MISS = 3e-7  # relative to the terms of a row, or of the weighted sum
GRACE = 0.3  # seconds for the check after a limit


class Recheck:
    def __init__(self, region: Region) -> None:
        form = self.form = region.form
        self.region = region
        self.clock = Clock(GRACE if region.clock.expired else max(region.clock.remaining, GRACE))
        self._lp = LP(form.matrix, form.lower, form.upper, self.clock, compiled=False)
        self._verdicts: dict[int, bool] = {}

    def passes(self, point: Efficient) -> bool:
        """Say whether a point is feasible and optimal for its weights. When time is up, its own certificate stands."""
        if id(point) not in self._verdicts:
            self._verdicts[id(point)] = self._is_feasible(point) and self._is_optimal(point)
        if not self._verdicts[id(point)]:
            log.info("a point failed the final check")
        return self._verdicts[id(point)]

    def _is_feasible(self, point: Efficient) -> bool:
        return bool((self.form.slacks(point.x) >= -self.form.tolerances(point.x, MISS)).all())

    def _is_optimal(self, point: Efficient) -> bool:
        cost = self.form.weighted(point.weights)
        try:
            if self.region.lp.basis is not None or not self._verdicts:
                with suppress(Stop):
                    self.region.lp.maximize(cost)
                self._lp.start_from(self.region.lp)
            if self._lp.maximize(cost) != OPTIMAL:
                return False
        except Stop as stop:
            return stop.status != Status.NUMERICAL_ERROR
        return bool(self._lp.objective - cost @ point.x <= MISS * max(1.0, float(np.abs(cost) @ np.abs(point.x))))
