"""The outer approximation for concave criteria over a convex set, with CVXPY's Clarabel in place of the LPs."""

import logging
import math
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from effset.jit import prepare
from effset.model.arrays import Array
from effset.model.clock import Clock, Progress
from effset.model.errors import InputError
from effset.model.objectives import Nondecreasing
from effset.model.results import Result
from effset.model.status import Status, Stop, Trouble, explain
from effset.model.tolerances import DEFAULT_GAP, SAFE_WEIGHT
from effset.search.search import GAP_SHARE
from effset.survey.outcome.conic import MARGIN, TOLERANCES, Conic
from effset.survey.outcome.cover import Cover
from effset.survey.outer import spread_of

log = logging.getLogger("effset.methods")

LARGE = 100.0  # criteria of this size get their best values again, in their own units
STRAY_PRICE = 1e3  # tolerances: so much of a price can be left on a slack row


class _Point(NamedTuple):
    variables: list[Array]
    outcomes: Array
    weights: Array


def maximize_cvxpy(
    model: Any, criteria: Any, objective: Nondecreasing, *, time_limit: float | None = None, gap: float = DEFAULT_GAP
) -> Result:
    """Maximise a `Nondecreasing` function of the outcomes over the efficient set of a convex model.

    `optimal` is as sure as the conic solver: `x` is feasible and efficient to its tolerance, 1e-7 at worst, and the
    bound comes from its dual solutions, each loosened by twice its tolerance or its measured error. Very large
    variables, from about 1e5, can end in `numerical_error`. Ctrl-C waits for the solve in progress.

    Args:
        model: A list of convex CVXPY constraints, or a `cvxpy.Problem` that holds them.
        criteria: A list, or a mapping from names, of `Maximize(concave)` and `Minimize(convex)`.
        objective: It must have its shape at every outcome that is no better than the ideal point, feasible or not.
        time_limit: In seconds.
        gap: The relative gap to prove, above 0.

    Returns:
        A `Result`. Each variable's `value` is set to the answer, and `x` lists those values, column by column, in the
        order in which the criteria and constraints mention them.

    Raises:
        InputError: If the model is not convex by CVXPY's rules, or the function is seen to lack its shape.
        UnsupportedError: If a variable is an integer or in a `FiniteSet`, or a criterion improves without end.

    Example:
        >>> import cvxpy as cp
        >>> x = cp.Variable(2)
        >>> criteria = [cp.Maximize(x[0]), cp.Maximize(x[1])]
        >>> round(effset.maximize_cvxpy([cp.norm(x) <= 1], criteria, effset.Nondecreasing(np.sum)).value, 3)
        1.414
    """
    if not isinstance(objective, Nondecreasing):
        raise InputError(f"the objective of maximize_cvxpy must be a Nondecreasing, not {type(objective).__name__}")
    if not (isinstance(gap, Real) and 0 < gap < math.inf):
        raise InputError(f"gap must be a positive number, as the conic solver is not exact; got {gap!r}")
    prepare()
    search = _ConvexSearch(Conic(model, criteria, Clock(time_limit)), objective, gap)
    with search.clock.catching_interrupts():
        try:
            search.run()
            stop = Stop(Status.OPTIMAL)
        except (Stop, MemoryError) as error:
            stop = Stop.of(error)
    return search.result(stop)


class _ConvexSearch:
    def __init__(self, conic: Conic, objective: Nondecreasing, gap: float) -> None:
        self.conic, self.clock, self.objective, self.gap = conic, conic.clock, objective, gap
        self.incumbent: _Point | None = None
        self.value, self.bound = -math.inf, math.inf
        self.history: list[Progress] = []

    @property
    def is_proved(self) -> bool:
        return self.value > -math.inf and self.bound - self.value <= GAP_SHARE * self.gap * max(1.0, abs(self.value))

    def run(self) -> None:
        conic, cvxpy = self.conic, self.conic.cvxpy
        worst, ideal = conic.best_values(np.ones(len(conic.names)))
        if (sizes := np.maximum(np.abs(ideal), 1.0)).max() > LARGE:
            worst, ideal = conic.best_values(sizes)
        spread = spread_of(worst, ideal)
        self.cover = Cover(self.objective, lambda outcome: conic.signs * outcome, ideal, spread, self.clock)
        self.start = cvxpy.Parameter(len(ideal))
        gains, step = conic.levels - self.start, cvxpy.Variable()
        self.reach = conic.program(step, gains >= step)
        self.projection = conic.program(cvxpy.sum(gains), gains >= 0)
        while True:
            vertex, worth = self.cover.best_vertex()
            self._report(worth)
            if self.is_proved:
                return
            weights, edge = self._reach(vertex)
            if conic.is_accurate:
                self._offer(conic.reached(), weights)
            if not (self.is_proved or self.cover.cut(weights, edge)):
                raise Trouble("the gap is finer than the conic solver's tolerance")

    def result(self, stop: Stop) -> Result:
        point, status, stats = self.incumbent, stop.status, self.clock.stats()
        message, bound = explain(status, stop.reason), max(self.bound, self.value)
        for k, variable in enumerate(self.conic.variables):
            variable.save_value(None if point is None else point.variables[k])
        if point is None:
            known = None if status == Status.INFEASIBLE else bound
            return Result(status, None, known, None, None, None, "outcome", stats, message=message)
        x = np.concatenate([np.empty(0), *(np.ravel(part, order="F") for part in point.variables)])
        outcomes, weights = self.conic.signs * point.outcomes, point.weights / point.weights.sum()
        history = (*self.history, Progress(self.clock.elapsed, self.value, bound))
        return Result(status, self.value, bound, x, outcomes, weights, "outcome", stats, history, message=message)

    def _report(self, bound: float) -> None:
        self.bound = min(self.bound, bound)
        self.clock.counts["iterations"] += 1
        log.debug("outcome: the best vertex is worth %.10g", bound)
        if self.incumbent is not None:
            self.history.append(Progress(self.clock.elapsed, self.value, max(self.bound, self.value)))

    def _solve(self, program: Any, start: Array, units: Array) -> Array | None:
        """Measure gains from `start` in these units. Return the price of each, or None if the solver fails."""
        self.start.value = start / units
        solved = self.conic.solve(program, units) == "optimal"
        return program.constraints[-1].dual_value.clip(0.0) if solved else None

    def _reach(self, vertex: Array) -> tuple[Array, Array]:
        """Move from a vertex to the front. Return the weights of a plane there, and a point of the plane."""
        conic = self.conic
        direction = np.maximum(self.cover.spread, self.cover.ideal - vertex)  # or a far vertex stalls the solver
        if (prices := self._solve(self.reach, vertex, direction)) is None:
            raise Trouble("the conic solver did not reach the front")
        edge = vertex + self.reach.value * direction
        # An interior point leaves a little price on slack rows, and such a plane would have vertices far away.
        is_slack = (prices < STRAY_PRICE * conic.tolerance) & (conic.reached() > edge + SAFE_WEIGHT * direction)
        margin = MARGIN * conic.tolerance * np.maximum(direction, np.abs(vertex))
        return np.where(is_slack, 0.0, prices) / direction, edge + margin

    def _offer(self, outcomes: Array, weights: Array) -> None:
        """Make the last solution the incumbent if it is better, after a projection if it may be dominated."""
        conic, spread = self.conic, self.cover.spread
        value = self.cover.observe(outcomes)
        if value > self.value and (weights * spread).min() < SAFE_WEIGHT * (weights @ spread):
            for give in TOLERANCES[:-1]:  # what dominates an efficient point has no interior, which Clarabel needs
                prices = self._solve(self.projection, outcomes - give * spread, spread)
                if prices is not None and conic.is_accurate:
                    break
            else:
                return
            outcomes, weights = conic.reached(), (1 + prices) / spread
            value = self.cover.observe(outcomes)
        if value > self.value:
            self.value = value
            self.incumbent = _Point([variable.value for variable in conic.variables], outcomes, weights)
