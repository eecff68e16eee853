"""Maximising a linear or concave goal over a polyhedron, with no regard to efficiency."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from effset.goals.distance import DistanceGoal
from effset.goals.goal import Cuts, Goal
from effset.goals.nearest import nearest_point
from effset.lp.gate import INFEASIBLE, LP, OPTIMAL, UNBOUNDED
from effset.model.arrays import Array
from effset.model.clock import Clock
from effset.model.errors import InputError
from effset.model.matrices import stacked
from effset.model.tolerances import FLAT, TANGENT
from effset.reduce.standard import Form

ROUNDS = 400
FARTHEST = 1e9  # how far along a ray a concave goal is followed
ABOVE_TANGENT = 1e-4  # a value this far above its tangents shows that the function has the wrong shape
PROBES = 3  # pairs of vertices
NEAR = 0.03  # so small a share of the way to a vertex, a wrong slope outweighs the curvature
RETREATS = (1e-1, 1e-2, 1e-3)  # shares of the way to the centre
SURPLUS = 40  # unneeded tangents that the LP may carry
LINE_STEPS = 20
GOLDEN = (math.sqrt(5) - 1) / 2


class Optimum(NamedTuple):
    """The best point found, if any, and an upper bound: −inf for an empty polyhedron and +inf if none is known."""

    x: Array | None
    bound: float


class Relaxation:
    """An LP over a form whose objective is the goal's linear model, within its conditions.

    z[k] is its variable `places[k]`. With `levelled`, the objective is also a row, whose variable is `level`.
    Each `sync` may replace `lp`.
    """

    def __init__(self, form: Form, goal: Goal, clock: Clock, *, levelled: bool = False) -> None:
        self.form = form if goal.conditions is None else form.with_rows(*goal.conditions)
        self.goal, self.clock, self.levelled = goal, clock, levelled
        self.level = len(goal.slope) + self.form.m
        self._all = np.concatenate([np.arange(form.n), np.arange(len(goal.slope), self.level)])
        self.places = self._all[: form.n + form.m]
        self._build()

    def restrict(self, lower: Array, upper: Array) -> None:
        """Set the bounds of z."""
        self.lp.lower[self.places], self.lp.upper[self.places] = lower, upper

    def sync(self) -> None:
        """Take up the tangents that any search has added to the goal."""
        fresh = self.goal.cuts[self._taken :]
        if fresh:
            self._taken += len(fresh)
            self._add(Cuts(sparse.vstack([cuts.rows for cuts in fresh]), np.concatenate([c.upper for c in fresh])))

    def maximize(self, enough: float = -math.inf) -> Optimum:
        """Maximise the goal within the current bounds. A concave search ends once its bound is down to `enough`."""
        if not self.goal.is_trusted:
            self._probe()
        self.sync()
        outcome = self.lp.maximize(self.goal.slope)
        if outcome == INFEASIBLE:
            return Optimum(None, -math.inf)
        x, bound = self.lp.x[: self.form.n], self.lp.objective if outcome == OPTIMAL else math.inf
        return Optimum(x, bound) if self.goal.is_exact or bound <= enough else self._refine(x, outcome, enough)

    def _probe(self) -> None:
        """Test a tangent amid a few vertices. With a wrong shape or gradient, a local optimum would pass as proved."""
        goal, lp = self.goal, self._plain_lp()
        costs = np.random.default_rng(0).standard_normal((PROBES, self.form.n))
        vertices = np.array([lp.x for cost in (*costs, *-costs) if lp.maximize(cost) != INFEASIBLE])
        if not len(vertices):
            return
        goal.is_trusted = True
        goal.inside = centre = vertices.mean(axis=0)
        rows, upper = goal.tangent(centre)
        plane = rows.toarray()[0]
        for x in (*vertices, *(centre + NEAR * (vertices - centre))):
            _require_below(goal, goal.value(x), (upper[0] - plane[:-1] @ x) / plane[-1])

    def _refine(self, best: Array, outcome: int, enough: float) -> Optimum:
        """Kelley's cutting planes, with a second tangent at the best point so far to keep them from zigzagging."""
        goal, n, reach, last, repeats = self.goal, self.form.n, 1.0, np.empty(0), 0
        added: list[Cuts] = []
        for round_ in range(ROUNDS):
            x, bound = self.lp.x[:n], self.lp.objective if outcome == OPTIMAL else math.inf
            if outcome == UNBOUNDED:
                reach *= 10
                x = x + reach * self.lp.ray[:n]
            value, previous = goal.value(x), best
            _require_below(goal, value, bound)
            if isinstance(goal, DistanceGoal) and round_ == 0:
                best = nearest_point(goal, self._plain_lp(), x)
            else:
                best = _best_between(goal, best, x)
            if bound - goal.value(best) <= TANGENT * max(abs(value), goal.resolution / goal.unit):
                break
            repeats, last = repeats + 1 if np.array_equal(x, last) else 0, x
            if bound <= enough or reach > FARTHEST or repeats > (0 if goal.inside is None else len(RETREATS)):
                break
            points = [x] if best is x or best is previous else [best] if round_ == 0 else [x, best]
            if repeats and goal.inside is not None:  # x lies on a kink, where its own tangent does not touch
                points = [x + RETREATS[repeats - 1] * (goal.inside - x)]
            for point in points:
                added.append(goal.tangent(point))
                self._add(added[-1])
            outcome = self.lp.solve()
            if outcome == INFEASIBLE:
                return Optimum(best, math.inf)
        self._share(added, outcome)
        return Optimum(best, bound)

    def _share(self, added: list[Cuts], outcome: int) -> None:
        """Pass on to the goal the tangents that the bound rests on."""
        prices = self.lp.reduced[len(self.lp.reduced) - len(added) :]
        needed = [cuts for cuts, price in zip(added, prices, strict=True) if price or outcome != OPTIMAL]
        up_to_date = self._taken == len(self.goal.cuts)
        self.goal.cuts.extend(needed)
        self._taken += len(needed) * up_to_date
        self._surplus += len(added) - len(needed)
        if self._surplus > SURPLUS:
            bounds = self.lp.lower[self.places], self.lp.upper[self.places]
            self._build()
            self.restrict(*bounds)

    def _plain_lp(self) -> LP:
        return LP(self.form.operator, self.lp.lower[self._all], self.lp.upper[self._all], self.clock)

    def _add(self, cuts: Cuts) -> None:
        self.lp.add_rows(cuts.rows, -np.inf, cuts.upper)
        self._sharpen(cuts.rows.data)

    def _sharpen(self, coefficients: Array) -> None:
        """Let smaller prices count. Beside large coefficients, a tiny price on a long way can hide much of the goal."""
        self.lp.program.flat = min(self.lp.program.flat, FLAT / np.abs(coefficients).max(initial=10.0) * 10)

    def _build(self) -> None:
        form, slope, cuts = self.form, self.goal.slope, list(self.goal.cuts)
        self._taken, self._surplus = len(cuts), 0
        rows, uppers = [part.rows for part in cuts], [part.upper for part in cuts]
        if self.levelled:
            rows, uppers = [slope[None], *rows], [np.array([np.inf]), *uppers]
        matrix = form.operator
        if len(slope) > form.n:
            matrix = sparse.csr_array((form.matrix.data, form.matrix.indices, form.matrix.indptr), (form.m, len(slope)))
        matrix, upper = stacked(matrix, *rows), np.concatenate([np.full(self.level, np.inf), *uppers])
        self.lp = LP(matrix, np.full(len(upper), -np.inf), upper, self.clock)
        self.lp.cost[:], self.lp.upper[form.n : len(slope)] = slope, self.goal.ceilings
        self._sharpen(np.concatenate([slope * (not self.levelled), *(part.rows.data for part in cuts)]))
        self.lp.lower[self._all], self.lp.upper[self._all] = form.lower, form.upper


def _require_below(goal: Goal, value: float, tangents: float) -> None:
    if value > tangents + ABOVE_TANGENT * max(1.0, abs(value)):
        shape = "concave" if goal.sign > 0 else "convex"
        raise InputError(f"the objective is not {shape}, or its gradient is wrong: it crosses its own tangent")


def _best_between(goal: Goal, start: Array, end: Array) -> Array:
    """Return about the best point of a segment, by golden sections. An end is returned as the same object."""
    low, high = 0.0, 1.0
    for _ in range(LINE_STEPS):
        left, right = high - GOLDEN * (high - low), low + GOLDEN * (high - low)
        if goal.value(start + left * (end - start)) < goal.value(start + right * (end - start)):
            low = left
        else:
            high = right
    return max(end, start, start + (low + high) / 2 * (end - start), key=goal.value)
