"""Good incumbents, which save the exact searches most of their work.

Among the points that reach a level above the incumbent, one is efficient exactly if its gap to the front is zero. That
gap is a difference of convex functions, and two LPs in turn descend on it: the best point of the level for some
weights, and the weights at which that point is nearest to the front. Descents start from random weights, or from
near the incumbent's.
"""

import math
from functools import cached_property
from time import perf_counter

import numpy as np

from effset.efficiency.reach import Reach
from effset.engines.descent import ARRIVED, LEAST_WEIGHT, Descent, descend
from effset.goals.goal import Shape
from effset.goals.relaxation import Relaxation
from effset.lp.gate import LP
from effset.lp.steps import RUNNING, Stepper
from effset.model.arrays import Array
from effset.model.status import dispensable
from effset.search.search import Search

LEAP = 0.2  # a level is at most this share of the way from the incumbent to the bound
MOST_SUCCESSES = 8
SPREAD = 2.0  # of the logarithms of weights near the incumbent's
FIRST_SHARE = 0.5  # of the exact search's time
FIRST_HELPED = {1: math.inf, 2: math.inf, 3: 0.01}  # by criteria, the shortest turn after which descents pay
PATIENCE = 60  # descents in vain, after which the share has about halved


def climb(search: Search) -> None:
    """Bound the goal over the whole region, and offer the face above its best point.

    This ends the search in the closed-form cases: if that point is efficient, as it is when all points are, or if the
    goal is a nonnegative combination of the criteria, which projection cannot lower.
    """
    x = search.relax()
    if not search.is_proved and (point := search.region.project(x)) is not None:
        search.offer(*point)
        if not search.is_proved:
            search.offer_face(point.weights)


def keep_up(search: Search, seconds: float) -> None:
    """Give descents the time that is due after an engine's turn of this length."""
    if seconds >= FIRST_HELPED.get(search.form.p, 0.0) and search.goal.slope.any():
        search.shared(Climber).keep_up(seconds)


class Climber:
    """Makes descents for one search, in a share of its time that shrinks while they find nothing."""

    def __init__(self, search: Search) -> None:
        self.search, self.random = search, np.random.default_rng(search.clock.counts["lps"])
        self._reach = max(1.0, np.abs(search.region.first.x).max())  # fixed, or an unbounded goal would run away
        self._stepper = Stepper(descend)
        self._descent = Descent(search.region.ties, search.goal.slope[: search.form.n].copy(), np.zeros(search.form.p))
        self.credit, self._last = 0.0, -math.inf

    def keep_up(self, seconds: float) -> None:
        search = self.search
        if search.value > self._last:
            search.failures //= 2
        self.credit += seconds * FIRST_SHARE / (1 + (search.failures / PATIENCE) ** 2) ** 0.75
        while self.credit > 0 and not search.is_proved:
            start, before = perf_counter(), search.value
            with dispensable("a descent"):
                self.descend(*self._start())
            search.failures = search.failures + 1 if search.value == before else search.failures // 2
            self.credit -= perf_counter() - start
        self._last = search.value

    def _start(self) -> tuple[Array, float]:
        random, incumbent, p = self.random, self.search.incumbent, self.search.form.p
        if incumbent is None or random.random() < 0.5:
            return random.exponential(size=p), random.random()
        nearby = (incumbent.weights + LEAST_WEIGHT) * np.exp(SPREAD * random.random() * random.normal(size=p))
        return nearby, random.random() * random.random()

    def descend(self, weights: Array, leap: float) -> None:
        """Descend from these weights, and after each success again from a higher level."""
        search, levelled, descent = self.search, self._levelled, self._descent
        descent.weights[:] = weights
        for _ in range(MOST_SUCCESSES):
            levelled.sync()
            room = search.bound - search.value if search.bound < math.inf else self._reach
            levelled.lp.lower[levelled.level] = search.target + LEAP * leap * room
            descent.gap, descent.target = math.inf, search.target if search.goal.shape == Shape.LINEAR else math.inf
            while (event := self._stepper.run(math.inf, (levelled.lp, self.front), descent)) == RUNNING:
                pass
            x, weights = self.front.x[: search.form.n], descent.weights.copy()
            if event != ARRIVED or search.goal.value(x) <= search.target or not search.offer(x, weights):
                return
            search.offer_face(weights)
            leap = self.random.random()

    @cached_property
    def _levelled(self) -> Relaxation:
        return self.search.new_relaxation(levelled=True)

    @cached_property
    def front(self) -> LP:
        """Maximise t over the points that beat given outcomes by t in each criterion."""
        form = self.search.form
        lp = Reach(self.search.region, np.ones((1, form.p)), -np.inf).lp
        lp.cost[: form.n] = LEAST_WEIGHT * form.criteria.sum(axis=0)
        return lp
