"""The MILP that every algorithm uses. It believes no point of the solver's before it has rounded and rechecked it."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from effset.lp.gate import INFEASIBLE, LP, OPTIMAL
from effset.lp.scip import Scip
from effset.model.arrays import Array, Mask
from effset.model.clock import Clock
from effset.model.status import Trouble
from effset.model.tolerances import CANCELLED, CLEAR, FEASIBLE, ROUNDING, TIGHT
from effset.reduce.lattice import in_steps

LARGEST = 1024  # a row of larger whole numbers is scaled down for the solver, and gets half a step of room
WIDEST = 2**18  # so is a cost with larger values; if it were whole, the solver would prune within 1e-7 of a step
HAIR = 1e-3  # of a step; a bound this near a whole number is that number
MOST_REFUTED = 200


class Best(NamedTuple):
    """A plan and its value: None and −∞ if there is none. If the value has no limit, any plan, ∞ and a ray."""

    x: Array | None
    value: float
    ray: Array | None = None


NOTHING = Best(None, -np.inf)


class MILP:
    """Maximise over z = (x, Ax) with `lower` ≤ z ≤ `upper`, where x[j] is a multiple of `grid[j]` unless that is 0.

    The bounds of the rows may be changed in place. Rows and costs that move in steps are checked exactly, and for
    given integers an LP decides the rest. A solver's point that fails, or is worth less than the solver thought, has
    used its tolerance: that is tightened, and if it happens again, those integers are excluded. `on_plan` is told
    of every plan found.
    """

    def __init__(self, matrix: sparse.csr_array, lower: Array, upper: Array, grid: Array, clock: Clock) -> None:
        self.lower, self.upper, self.clock, self.n = lower.copy(), upper.copy(), clock, len(grid)
        self.on_plan: Callable[[Array], object] | None = None
        self._integer, self._units, self._tolerance = grid > 0, np.where(grid > 0, grid, 1.0), CLEAR
        rows = self._rows = sparse.csr_array(matrix @ sparse.diags_array(self._units))
        rows.eliminate_zeros()
        m = rows.shape[0]
        steps, self._shrink, stepped = np.ones(m), np.ones(self.n + m), np.zeros(m, dtype=bool)
        for i in np.flatnonzero(np.diff(rows.indptr)):
            clock.check()
            span = slice(*rows.indptr[i : i + 2])
            if whole := in_steps(rows.data[span], 1.0 * self._integer[rows.indices[span]]):
                (rows.data[span], steps[i]), stepped[i] = whole, True
                self._shrink[self.n + i] = min(1.0, LARGEST / _power_of_two(np.abs(whole[0]).max()))
            else:
                sizes = np.abs(rows.data[span])
                steps[i] = _power_of_two(max(np.sqrt(sizes.min() * sizes.max()), sizes.max() / LARGEST))
                rows.data[span] /= steps[i]
        self._steps, self._stepped = np.append(self._units, steps), np.append(self._integer, stepped)
        self._scaled = sparse.csr_array(sparse.diags_array(self._shrink[self.n :]) @ rows)

    def maximize(self, cost: Array, floor: float = -np.inf, excluded: Sequence[Array] = ()) -> Best:
        """Return the best plan that is worth more than `floor`, and whose integers are not those of an `excluded` one.

        Raise `Stop` at the deadline, or if the solver cannot be brought to an answer that holds.
        """
        self.clock.check()
        lower, upper = self._bounds()
        if (lower > upper).any():
            return NOTHING
        left_out = [np.where(self._integer, np.round(x / self._units), np.nan) for x in excluded]
        if np.isinf(np.where(cost > 0, upper[: self.n], lower[: self.n])[cost != 0]).any():
            relaxed = self.relaxed(cost)
            if relaxed.ray is not None:  # for rational data, the integer hull has the same rays
                x = self._search(0 * cost, -np.inf, lower, upper, left_out)
                return NOTHING if x is None else Best(x, np.inf, relaxed.ray)
        x = self._search(cost * self._units, floor, lower, upper, left_out)
        return NOTHING if x is None else Best(x, float(cost @ x))

    def relaxed(self, cost: Array, like: Array | None = None) -> Best:
        """Solve an LP: without integrality, or with the integers of the plan `like`."""
        scaled = cost * self._units
        outcome = self._solve_lp(scaled, *self._bounds(), None if like is None else np.round(like / self._units))
        if outcome == INFEASIBLE:
            return NOTHING
        x = self._lp.x * self._units
        if outcome == OPTIMAL:
            return Best(x, float(cost @ x))
        ray = self._lp.ray[: self.n]
        return Best(x, np.inf, np.where(np.abs(ray) > CANCELLED * np.abs(ray).max(), ray * self._units, 0.0))

    def misses(self, x: Array, share: float) -> Mask:
        """Mark the entries of z that a plan with whole integers, or each of many, takes out of their bounds.

        Those that do not move in steps may miss by this share of their terms.
        """
        return self._misses(x / self._units, *self._bounds(), share)

    def _bounds(self) -> tuple[Array, Array]:
        """Return the bounds in the gate's units, and whole where z is.

        A large one gives way by its last digits: set at a plan's own value, it would otherwise cut off the plan's ties.
        """
        lower, upper = sides = np.array([self.lower, self.upper]) / self._steps
        doubt = ROUNDING * np.abs(np.nan_to_num(sides, posinf=0.0, neginf=0.0))
        give = (doubt - FEASIBLE).clip(0.0) * (lower < upper) * (np.arange(len(lower)) >= self.n)
        return (
            np.where(self._stepped, np.ceil(lower - doubt[0] - TIGHT), lower - give[0]),
            np.where(self._stepped, np.floor(upper + doubt[1] + TIGHT), upper + give[1]),
        )

    def _search(self, cost: Array, floor: float, lower: Array, upper: Array, left_out: list[Array]) -> Array | None:
        whole = in_steps(cost, self._integer.astype(float))
        step = float(np.abs(cost).max()) / LARGEST  # the solver's tolerance on prices is absolute
        cost, step = whole or (cost / step, step)
        floor = np.floor(floor / step + HAIR) + 0.5 if whole else floor / step
        extents = np.nan_to_num(np.abs([lower, upper]).max(axis=0)[: self.n], posinf=LARGEST)
        shrink = 1.0 if np.abs(cost) @ extents <= WIDEST else min(0.5, WIDEST / _power_of_two(np.abs(cost).max()))
        room, best = 0.5 * (self._shrink < 1), None
        sides = (lower - room) * self._shrink, (upper + room) * self._shrink
        for _ in range(MOST_REFUTED):
            self.clock.counts["milps"] += 1
            points, top = self._solver.maximize(cost * shrink, floor * shrink, *sides, left_out, self._tolerance)
            top /= shrink
            points = [np.where(self._integer, np.round(point) + 0.0, point) for point in points]
            for plan in self._plans(points, cost, lower, upper):
                if self.on_plan is not None:
                    self.on_plan(plan * self._units)
                if (value := float(cost @ plan)) > floor:
                    best, floor = plan * self._units, value + 0.5 * bool(whole)
            if top <= floor or (not whole and top <= floor + TIGHT * (1 + np.abs(cost) @ np.abs(points[0]))):
                return best
            self.clock.counts["refuted"] += 1
            if self._tolerance == FEASIBLE:
                left_out = [*left_out, self._culprits(points[0], cost if whole else None, lower, upper)]
            self._tolerance = FEASIBLE
        raise Trouble("the MILP solver keeps returning plans that do not survive rounding")

    def _plans(self, points: list[Array], cost: Array, lower: Array, upper: Array) -> list[Array]:
        """Return the rounded points that are feasible. Only the best is worth an LP for its continuous variables."""
        if self._integer.all():
            return [point for point in points if not self._misses(point, lower, upper).any()]
        if not points or (self._misses(points[0], lower, upper) & self._stepped).any():
            return []
        if self._solve_lp(cost, lower, upper, points[0]) != OPTIMAL:
            return []
        return [np.where(self._integer, points[0], self._lp.x)]

    def _misses(self, x: Array, lower: Array, upper: Array, share: float = FEASIBLE) -> Mask:
        z = np.hstack([x, (self._rows @ x.T).T])
        excess = np.maximum(lower - z, z - upper)
        if self._stepped.all():
            return excess > 0
        terms = np.hstack([np.abs(x), (abs(self._rows) @ np.abs(x).T).T])
        return excess > np.where(self._stepped, 0.0, share * np.maximum(terms, 1.0))

    def _culprits(self, point: Array, whole_cost: Array | None, lower: Array, upper: Array) -> Array:
        """Return the integers that refute a point, and NaN for other variables. The fewer, the more is excluded."""
        counted = self._integer
        if len(broken := np.flatnonzero((self._misses(point, lower, upper) & self._stepped)[self.n :])):
            counted = self._rows[broken[:1]].toarray()[0] != 0
        elif whole_cost is not None and self._plans([point], whole_cost, lower, upper):
            counted = whole_cost != 0
        return np.where(counted, point, np.nan)

    def _solve_lp(self, cost: Array, lower: Array, upper: Array, like: Array | None) -> int:
        lp = self._lp
        lp.lower[:], lp.upper[:] = lower * self._shrink, upper * self._shrink
        if like is not None:
            lp.lower[self._stepped], lp.upper[self._stepped] = -np.inf, np.inf
            for side in (lp.lower, lp.upper):
                side[: self.n][self._integer] = like[self._integer]
            cost = cost * ~self._integer
        return lp.maximize(cost)

    @cached_property
    def _lp(self) -> LP:
        return LP(self._scaled, self.lower, self.upper, self.clock, compiled=False)

    @cached_property
    def _solver(self) -> Scip:
        return Scip(self._scaled, *self._bounds(), self._integer, self.clock)


def _power_of_two(size: float) -> float:
    return float(np.exp2(np.round(np.log2(size))))
