"""The feasible plans of an integer model, and the basic questions about them, each answered by an MILP or two."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import sparse

from effset.efficiency.archive import Archive
from effset.efficiency.cones import dual_generators
from effset.efficiency.region import Efficient, Region
from effset.lp.gate import LP, OPTIMAL
from effset.lp.milp import MILP, NOTHING, Best
from effset.model.arrays import Array, Mask
from effset.model.clock import Clock
from effset.model.errors import UnsupportedError, some
from effset.model.problem import Problem, changed, has_cone, relaxation
from effset.model.status import Status, Stop, Trouble
from effset.model.tolerances import CANCELLED, CLEAR, RESOLUTION, TIGHT
from effset.reduce.lattice import in_steps
from effset.reduce.standard import Form, standardise
from effset.reduce.sums import weighted_sums
from effset.reduce.units import Units

MOST_STEPS = 2**30  # in one coefficient; with more, the solver's LPs lose the last one


def integer_region(
    problem: Problem, clock: Clock, weak: bool = False, *, cone: bool = True
) -> tuple["IntegerRegion", Units]:
    """Scale an integer model. It is neither presolved nor moved, so each integer variable keeps a grid of values."""
    lower = np.where(problem.integrality, np.ceil(problem.lower - TIGHT) + 0.0, problem.lower)
    upper = np.where(problem.integrality, np.floor(problem.upper + TIGHT), problem.upper)
    relaxed = changed(relaxation(problem), lower=lower, upper=upper)
    form, units = standardise(relaxed, dual_generators(problem) if cone else None, presolve=False)
    grid = units.to_form(problem.integrality.astype(float))
    return IntegerRegion(form, grid, clock, weak), replace(units, problem=problem)


class IntegerRegion(Region):
    """The points of a form at which x[j] is a multiple of `grid[j]`, unless that is 0.

    Outcomes are `criteria` @ x, in units of `scales` in which those that are `stepped` are whole numbers. Those that
    are `sliding` depend on continuous variables. What `Region` answers by LPs holds for the relaxation.
    """

    def __init__(self, form: Form, grid: Array, clock: Clock, weak: bool = False) -> None:
        super().__init__(form, clock, weak)
        self.grid, self.criteria = grid, _on_integers(form, grid)
        self.sliding: Mask = (self.criteria[:, grid == 0] != 0).any(axis=1)
        self.stepped, self.scales = np.zeros(form.p, dtype=bool), np.ones(form.p)
        for i, criterion in enumerate(self.criteria):
            if (whole := in_steps(criterion, grid)) and np.abs(whole[0] * grid).max() <= MOST_STEPS:
                (self.criteria[i], self.scales[i]), self.stepped[i] = whole, True
        sizes = np.abs(self.criteria * np.where(grid > 0, grid, 1.0)).max(axis=1)
        self.sizes = np.where(sizes > 0, sizes, 1.0)
        self.archive = Archive(self.criteria)

    def copy(self, clock: Clock) -> Self:
        copy = type(self)(self.form, self.grid, clock, self.weak)
        copy.first = self.first
        return copy

    @property
    def has_segments(self) -> bool:
        return bool(self.sliding.sum() > 1)

    def require_searchable(self, problem: Problem) -> None:
        if self.has_segments and self.form.p > 2:
            raise UnsupportedError(
                f"{_named(problem, self.sliding)} depend on continuous "
                f"variables, and an integer model of {self.form.p} criteria may have only one that does; keep two "
                "criteria, declare those variables integer in a small enough unit, or relax the model (--relax)"
            )

    def caveat(self, problem: Problem) -> str:
        """Return what a proof must add if a criterion has no step, and otherwise nothing."""
        if self.stepped.all():
            return ""
        return f"this is proved, to a relative resolution of {RESOLUTION:g} in {_named(problem, ~self.stepped)}"

    def steps(self, x: Array) -> Array:
        """Return the least gain on x that counts, for each criterion."""
        if self.stepped.all():
            return np.ones(self.form.p)
        return np.where(self.stepped, 1.0, RESOLUTION * np.maximum(np.abs(self.criteria) @ np.abs(x), self.sizes))

    def new_milp(self, rows: Sequence[Any], lower: Array, upper: Array, grid: Any = ()) -> MILP:
        """Return an MILP with more variables, on `grid`, and more blocks of rows. The bounds are theirs, in that order.

        The criteria follow as the last rows, without bounds.
        """
        form, extra, free = self.form, len(grid), np.full(self.form.p, np.inf)
        blocks = [sparse.csr_array(block, copy=True) for block in (form.matrix, *rows, self.criteria)]
        for block in blocks:
            block.resize((block.shape[0], form.n + extra))
        lower, upper = (
            np.concatenate([ours[: form.n], theirs[:extra], ours[form.n :], theirs[extra:], sign * free])
            for ours, theirs, sign in ((form.lower, lower, -1), (form.upper, upper, 1))
        )
        milp = MILP(sparse.vstack(blocks, format="csr"), lower, upper, np.append(self.grid, grid), self.clock)
        archive = self.archive
        milp.on_plan = lambda plan: archive.add(plan[: form.n])
        return milp

    @cached_property
    def milp(self) -> MILP:
        """The shared MILP. Whoever solves it sets the lower bounds of the criteria first."""
        return self.new_milp([], np.zeros(0), np.zeros(0))

    def relaxed(self, cost: Array, like: Array | None = None) -> Best:
        """Maximise without integrality, or with the integers of the plan `like`."""
        self.milp.lower[-self.form.p :] = -np.inf
        return self.milp.relaxed(cost, like)

    def best(self, weights: Array, corner: Array | float = -np.inf) -> Best:
        """Maximise a weighted sum over the outcomes that reach `corner`. The best known plan is the cut-off."""
        cost = weighted_sums(weights, self.criteria)
        known = self.archive.best(weights, self.archive.reaching(corner))
        start = NOTHING if known is None else Best(known, float(cost @ known))
        self.milp.lower[-self.form.p :] = corner
        best = self.milp.maximize(cost, start.value)
        return start if best.x is None else best

    def top(self, corner: Array | float = -np.inf, lead: Mask | None = None) -> Array | None:
        """Return an efficient plan that reaches `corner`, or None. It is best for a sum of the criteria `lead`.

        Raise `Stop` if plans improve without end. The leading criteria must be bounded.
        """
        x = None
        for weights in self._stages(np.zeros(self.form.p, dtype=bool) if lead is None else lead):
            best = self.best(weights, corner)
            if best.ray is not None:
                raise Stop(Status.NO_EFFICIENT_POINT)
            if best.x is None:
                if x is not None:
                    raise Trouble("an MILP that has a feasible plan was reported infeasible")
                return None
            x, corner = best.x, np.where(weights > 0, self.criteria @ best.x, corner)
        assert x is not None
        self.archive.add(x, certified=True)
        return x

    def best_for(self, weights: Array) -> Array | None:
        weights = weights * self.scales
        return self._maximizer(weights / weights.max())

    def lexicographic_best(self, first: int) -> Efficient | None:
        corner, x = np.full(self.form.p, -np.inf), None
        for i in sorted(range(self.form.p), key=lambda i: i != first):
            if (best := self._maximizer(np.eye(self.form.p)[i], corner)) is None:
                return None if x is None else self.point(self.dominating_or_same(x))
            x, corner[i] = best, self.criteria[i] @ best
        assert x is not None
        return self.point(x)

    def _maximizer(self, weights: Array, corner: Array | float = -np.inf) -> Array | None:
        best = self.best(weights, corner)
        if best.x is None:
            raise Stop(Status.INFEASIBLE)
        return best.x if best.ray is None else None

    def dominating(self, x: Array, ignored: Mask | bool = False) -> Array | None:
        """Return an efficient plan that dominates x, or None. The `ignored` criteria count as infinitely bad at x."""
        heights, steps, known = np.where(ignored, -np.inf, self.criteria @ x), self.steps(x), self.archive
        better = known.heights >= heights + steps
        among = better.all(axis=1) if self.weak else better.any(axis=1) & known.reaching(heights)
        if (y := known.best(self._balance, among & known.certified)) is not None:
            return y
        if self.weak:
            return self.best(self._bounding, heights + steps).x if self.is_open else self.top(heights + steps)
        if (known.certified & (known.heights == heights).all(axis=1)).any():
            return None
        y = self.top(heights)
        return y if y is not None and (self.criteria @ y >= heights + steps).any() else None

    def point(self, x: Array) -> Efficient:
        """Pass on an efficient plan. Its proof is not a matter of weights."""
        return Efficient(x, np.ones(self.form.p))

    def certify(self, x: Array) -> Array | None:
        return self.point(x).weights if self.dominating(x) is None else None

    @cached_property
    def first(self) -> Efficient:
        x = self.best(self._bounding).x if self.is_open else self.top()
        if x is None:
            raise Stop(Status.INFEASIBLE)
        return self.point(x if self.weak or not self.is_open else self.dominating_or_same(x))

    def dominating_or_same(self, x: Array) -> Array:
        return x if (y := self.dominating(x)) is None else y

    @cached_property
    def ceilings(self) -> Array:
        """The best value of each criterion in the relaxation."""
        return np.array([self.relaxed(criterion).value for criterion in self.criteria])

    @property
    def is_open(self) -> bool:
        """Whether a criterion is unbounded. If any plan is efficient, infinitely many outcomes then are."""
        return bool((self.ceilings == np.inf).any())

    def weights_for(self, x: Array) -> Array | None:
        """Return weights for which x is optimal, or None: try those that suit all known plans, until an MILP agrees."""
        p, sizes = self.form.p, self.sizes
        rows = np.block([[np.ones(p), 0.0], [np.eye(p), -np.ones((p, 1))]])  # over the weights and their least
        lower, upper = np.append(np.zeros(p + 1), np.eye(p + 1)[0]), np.full(2 * p + 2, np.inf)
        upper[p + 1], heights, rivals = 1.0, self.criteria @ x, self.archive.heights
        lp = LP(sparse.csr_array(rows), lower, upper, self.clock, compiled=False)
        while True:
            lp.add_rows(np.column_stack([(heights - rivals) / sizes, np.zeros(len(rivals))]), 0.0, np.inf)
            if lp.maximize(np.eye(p + 1)[p]) != OPTIMAL or not (self.weak or lp.objective > CLEAR):
                return None
            weights = lp.x[:p].clip(0.0) / sizes
            cost, best = weights @ self.criteria, self.best(weights)
            if best.x is None or best.value <= cost @ x + TIGHT * max(1.0, np.abs(cost) @ np.abs(x)):
                return weights / self.scales
            rivals = (self.criteria @ (best.x if best.ray is None else x + best.ray))[None]

    @cached_property
    def _balance(self) -> Array:
        """Weights that make the criteria about equal in size, and that keep a sum of stepped ones whole."""
        sizes = self.sizes
        return np.where(self.stepped, np.round(sizes[self.stepped].max(initial=1.0) / sizes), 1 / sizes)

    @cached_property
    def _bounding(self) -> Array:
        """Weights with a bounded sum, if some criterion is not. The relaxation has the same rays, so it knows."""
        if self.best(np.zeros(self.form.p)).x is None:
            raise Stop(Status.INFEASIBLE)
        form = replace(self.form, criteria=self.criteria / self.sizes[:, None])
        return Region(form, self.clock, self.weak).first.weights / self.sizes

    @cached_property
    def _spans(self) -> Array:
        return self.ceilings + [self.relaxed(-criterion).value for criterion in self.criteria]

    def _stages(self, lead: Mask) -> list[Array]:
        """Return the sums to maximise in turn. Stepped criteria have their own, lest a step drown in a tolerance."""
        groups = lead & self.stepped, lead & ~self.stepped, ~lead & self.stepped, ~lead & ~self.stepped
        stages = [self._balance * group for group in groups if group.any()]
        if len(stages) == 2 and self.stepped.all():  # then one step of the first can outweigh all of the second
            major, minor = lead * 1.0 if lead.sum() == 1 else stages[0], ~lead * 1.0
            factor = np.floor(self._spans[~lead].sum()) + 2
            if factor > 0 and factor * (major @ self.sizes) <= MOST_STEPS:
                return [factor * major + minor]
        return stages


def _on_integers(form: Form, grid: Array) -> Array:
    """Return the criteria, up to constants, without the continuous variables that equations tie to integer ones.

    Modellers often give a criterion a variable of its own, as in cost = 3 a + 5 b.
    """
    criteria, loose = form.criteria.copy(), grid == 0
    fixed = form.lower[: form.n] == form.upper[: form.n]
    criteria[:, fixed], loose = 0.0, loose & ~fixed
    equations, pivots = form.matrix[(form.lower == form.upper)[form.n :]], []
    while len(ready := np.flatnonzero((equations != 0) @ (1 * loose) == 1)):
        for i in ready:
            span = slice(*equations.indptr[i : i + 2])
            columns, entries = equations.indices[span], equations.data[span] * ~fixed[equations.indices[span]]
            for k in np.flatnonzero(loose[columns] & (entries != 0)):
                loose[columns[k]] = False
                pivots.append((columns[k], columns, entries / entries[k]))
    for j, columns, entries in reversed(pivots):
        change = np.outer(criteria[:, j], entries)
        left = criteria[:, columns] - change
        criteria[:, columns] = np.where(np.abs(left) > CANCELLED * np.abs(change), left, 0.0)
    return criteria


def _named(problem: Problem, criteria: Mask) -> str:
    if has_cone(problem):
        return "the sums of criteria that the cone compares"
    return some([problem.criterion_names[i] for i in np.flatnonzero(criteria)])
