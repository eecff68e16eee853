"""Good incumbents, which save the exact searches most of their work.

Among the points that reach a level above the incumbent, one is efficient exactly if its gap to the front is zero. That
gap is a difference of convex functions, and two LPs in turn descend on it: the best point of the level for some
weights, and the weights at which that point is nearest to the front. Descents start from random weights, or from
near the incumbent's.
"""

import math
from functools import cached_property
from time import perf_counter
from typing import TYPE_CHECKING

import numpy as np

from effset.goals.relaxation import Relaxation
from effset.lp.gate import LP, OPTIMAL
from effset.model.arrays import Array
from effset.model.matrices import side_by_side, stacked
from effset.model.status import Status, Stop

if TYPE_CHECKING:
    from effset.methods.search import Search

LEAST_WEIGHT = 2e-4  # keeps the points efficient. Steeper faces are left to the exact search.
LEAP = 0.2  # a level is at most this share of the way from the incumbent to the bound
PROGRESS = 0.95  # a descent goes on while each step shrinks the gap by this factor
LONGEST = 30
SPREAD = 2.0  # of the logarithms of weights near the incumbent's
FIRST_SHARE = 1.0  # of the exact search's time, halved after `PATIENCE` descents in vain and falling further
PATIENCE = 24


def climb(search: "Search") -> None:
    """Bound the goal over the whole region, and offer the face above its best point.

    This ends the search in the closed-form cases: if that point is efficient, as it is when all points are, or if the
    goal is a nonnegative combination of the criteria, which projection cannot lower.
    """
    x = search.relax()
    if not search.is_proved and (point := search.region.project(x)) is not None:
        search.offer(*point)
        if not search.is_proved:
            search.offer_face(point.weights)


class Climber:
    """Makes descents for one search, in a share of its time that shrinks while they find nothing."""

    def __init__(self, search: "Search") -> None:
        self.search, self.random = search, np.random.default_rng(search.clock.counts["lps"])
        self._reach = max(1.0, np.abs(search.region.first.x).max())  # fixed, or an unbounded goal would run away
        self.credit, self.failures, self._last = 0.0, 0, -math.inf

    def keep_up(self, seconds: float) -> None:
        """Take the share that is due after an exact search of this length."""
        search = self.search
        if not search.goal.slope.any():
            return
        if search.value > self._last:
            self.failures //= 2
        self.credit += seconds * FIRST_SHARE / (1 + (self.failures / PATIENCE) ** 2) ** 0.75
        while self.credit > 0 and not search.is_proved:
            start, before = perf_counter(), search.value
            try:
                self._descend(*self._start())
            except Stop as stop:
                if stop.status != Status.NUMERICAL_ERROR:  # no proof rests on these LPs
                    raise
            self.failures = self.failures + 1 if search.value == before else self.failures // 2
            self.credit -= perf_counter() - start
        self._last = search.value

    def _start(self) -> tuple[Array, float]:
        random, incumbent, p = self.random, self.search.incumbent, self.search.form.p
        if incumbent is None or random.random() < 0.5:
            return random.exponential(size=p), random.random()
        nearby = (incumbent.weights + LEAST_WEIGHT) * np.exp(SPREAD * random.random() * random.normal(size=p))
        return nearby, random.random() * random.random()

    def _descend(self, weights: Array, leap: float) -> None:
        search, criteria, last = self.search, self.search.form.criteria, math.inf
        (p, n), levelled, front = criteria.shape, self._levelled, self._front
        for _ in range(LONGEST):
            levelled.sync()
            room = search.bound - search.value if search.bound < math.inf else self._reach
            levelled.lp.lower[levelled.level] = search.target + LEAP * leap * room
            levelled.lp.cost[:n], levelled.lp.cost[n:] = weights @ criteria, 0.0
            if levelled.lp.solve() != OPTIMAL:
                return
            front.lower[-p:] = outcomes = criteria @ levelled.lp.values[:n]
            if front.solve() != OPTIMAL:
                return
            weights, x = LEAST_WEIGHT + (-front.reduced[-p:]).clip(0.0), front.values[:n]
            gap = weights @ (criteria @ x - outcomes)
            if search.goal.value(x) > search.target and search.offer(x, weights):
                search.offer_face(weights)
                last, leap = math.inf, self.random.random()
            elif 0 < gap < PROGRESS * last:
                last = gap
            else:
                return

    @cached_property
    def _levelled(self) -> Relaxation:
        return self.search.new_relaxation(levelled=True)

    @cached_property
    def _front(self) -> LP:
        """Maximise t over the points that beat given outcomes by t in each criterion."""
        form = self.search.form
        gain = np.concatenate([np.zeros(form.m), -np.ones(form.p)])[:, None]
        lower = np.concatenate([np.insert(form.lower, form.n, -np.inf), np.zeros(form.p)])
        upper = np.concatenate([np.insert(form.upper, form.n, np.inf), np.full(form.p, np.inf)])
        lp = LP(side_by_side(stacked(form.operator, form.criteria), gain), lower, upper, self.search.clock)
        lp.cost[:] = np.append(LEAST_WEIGHT * form.criteria.sum(axis=0), 1.0)
        return self.search.region.warmed(lp)
