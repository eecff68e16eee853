"""The outer approximation for concave criteria over a convex set, with CVXPY's Clarabel in place of the LPs."""

import logging
import math
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from effset.efficiency.region import SAFE_WEIGHT
from effset.jit import prepare
from effset.methods.outcome.conic import MARGIN, Conic
from effset.methods.outcome.cover import Cover
from effset.methods.outer import spread_of
from effset.methods.search import GAP_SHARE
from effset.model.arrays import Array
from effset.model.clock import Clock, Progress
from effset.model.errors import InputError
from effset.model.objectives import Nondecreasing
from effset.model.results import Result
from effset.model.status import Status, Stop

log = logging.getLogger("effset.methods")

GIVES = (1e-9, 1e-8, 1e-7, 1e-6)  # what dominates an efficient point has no interior, which Clarabel needs


class _Point(NamedTuple):
    value: float
    variables: list[Array]
    outcomes: Array
    weights: Array


def maximize_cvxpy(
    model: Any, criteria: Any, objective: Nondecreasing, *, time_limit: float | None = None, gap: float = 1e-6
) -> Result:
    """Maximise a `Nondecreasing` function of the outcomes over the efficient set of a convex model.

    `model` is a list of convex CVXPY constraints, or a `cvxpy.Problem` that holds them. `criteria` is a list, or a
    mapping from names, of `Maximize(concave)` and `Minimize(convex)`. Each variable's `value` is set to the answer,
    and `x` lists those values, column by column, in the order in which the criteria and constraints mention them.

    The function must have its shape at every outcome that is no better than the ideal point, feasible or not.
    `optimal` is as sure as the conic solver: `x` is feasible and efficient to its tolerance of about 1e-8, and the
    bound comes from its dual solutions, each loosened by twice that tolerance. Ctrl-C waits for the solve in progress.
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
            status = Status.OPTIMAL
        except Stop as stop:
            log.info("stopped: %s", stop.reason or stop.status)
            status = stop.status
        except MemoryError:
            status = Status.MEMORY_LIMIT
    return search.result(status)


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
        worst, ideal = conic.best_values()
        spread = spread_of(worst, ideal)
        self.cover = Cover(self.objective, lambda outcome: conic.signs * outcome, ideal, spread, self.clock)
        self.start, step = cvxpy.Parameter(len(ideal)), cvxpy.Variable()
        gains = (conic.outcomes - self.start) / spread
        reach = conic.program(step, gains >= step)
        self.projection = conic.program(cvxpy.sum(gains), gains >= 0)
        while True:
            vertex, worth = self.cover.best_vertex()
            self._report(worth)
            if self.is_proved:
                return
            self.start.value = vertex
            if conic.solve(reach) != "optimal":
                raise Stop(Status.NUMERICAL_ERROR, "the conic solver did not reach the front")
            shares = reach.constraints[-1].dual_value.clip(0.0)
            edge = vertex + step.value * spread + MARGIN * conic.tolerance * np.maximum(spread, np.abs(vertex))
            self._offer(reached := conic.reached(), shares / shares.sum())
            if not (self.is_proved or self.cover.cut(shares / spread, edge)):
                self.cover.require_nondecreasing(np.minimum(vertex, reached), reached)
                raise Stop(Status.NUMERICAL_ERROR, "the gap is finer than the conic solver's tolerance")

    def result(self, status: Status) -> Result:
        point, stats = self.incumbent, self.clock.stats()
        for k, variable in enumerate(self.conic.variables):
            variable.save_value(None if point is None else point.variables[k])
        if point is None:
            bound = None if status == Status.INFEASIBLE else self.bound
            return Result(status, None, bound, None, None, None, "outcome", stats)
        x = np.concatenate([np.empty(0), *(np.ravel(part, order="F") for part in point.variables)])
        outcomes, weights = self.conic.signs * point.outcomes, point.weights / point.weights.sum()
        history = (*self.history, Progress(self.clock.elapsed, point.value, bound := max(self.bound, point.value)))
        return Result(status, point.value, bound, x, outcomes, weights, "outcome", stats, history)

    def _report(self, bound: float) -> None:
        self.bound = min(self.bound, bound)
        self.clock.counts["iterations"] += 1
        log.debug("outcome: the best vertex is worth %.10g", bound)
        if self.incumbent is not None:
            self.history.append(Progress(self.clock.elapsed, self.value, max(self.bound, self.value)))

    def _offer(self, outcomes: Array, shares: Array) -> None:
        """Make the last solution the incumbent if it is better, after a projection if it may be dominated."""
        conic, spread = self.conic, self.cover.spread
        value = self.cover.observe(outcomes)
        if value > self.value and shares.min() < SAFE_WEIGHT:
            for give in GIVES:
                self.start.value = outcomes - give * spread
                if conic.solve(self.projection) == "optimal":
                    break
            else:
                return
            outcomes, shares = conic.reached(), 1 + self.projection.constraints[-1].dual_value.clip(0.0)
            value = self.cover.observe(outcomes)
        if value > self.value:
            self.value = value
            self.incumbent = _Point(value, [variable.value for variable in conic.variables], outcomes, shares / spread)
