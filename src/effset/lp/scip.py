"""SCIP under a clock, and behind the gate for MILPs: how hard it tries, and assignments to leave out."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pyscipopt as scip
from scipy import sparse

from effset.model.arrays import Array, Mask
from effset.model.clock import Clock
from effset.model.status import Status, Stop, Trouble
from effset.model.tolerances import FEASIBLE

# Most MILPs of a search are easy, and bare branching ends them before presolve and cuts would have paid. It gets a
# number of nodes that halves whenever they are not enough, and doubles otherwise.
FEWEST_NODES, MOST_NODES = 50, 10_000
WORK = 3e6  # at most so many nodes times rows and columns
COMMON = {"misc/scaleobj": False, "misc/usesymmetry": 0, "limits/maxorigsol": 0, "timing/statistictiming": False}
BARE = {
    "branching/pscost/priority": 100_000,
    "nodeselection/dfs/stdpriority": 1_000_000,
    "conflict/enable": False,
    "lp/presolving": False,
    "heuristics/simplerounding/freq": 1,
    "heuristics/rounding/freq": 1,
    "heuristics/oneopt/freq": 1,
}
THOROUGH = {"presolving/maxrestarts": 0}


class Instance:
    """A silent SCIP model, `scip`, whose solves end at the deadline and on Ctrl-C."""

    def __init__(self, clock: Clock) -> None:
        self.clock, self.scip, self._watch = clock, scip.Model(), _Watch(clock)
        self.scip.hideOutput()
        self.scip.setParam("misc/catchctrlc", False)
        self.scip.includeEventhdlr(self._watch, "deadline", "")

    def products(self, matrix: sparse.csr_array, terms: list[Any]) -> Iterator[Any]:
        """Yield `matrix` @ `terms`, row by row."""
        for start, end in pairwise(matrix.indptr):
            self.clock.check()
            yield _sum(matrix.data[start:end], matrix.indices[start:end], terms)

    def optimize(self, listener: Callable[[], None] | None = None) -> str:
        """Return SCIP's status. `listener` is called after each LP, and ends the solve if it raises."""
        model, clock = self.scip, self.clock
        clock.check()
        model.setParam("limits/time", min(clock.remaining, model.infinity()))
        self._watch.listener = listener
        try:
            model.optimizeNogil()
        except Exception as error:  # PySCIPOpt raises nothing more specific
            raise Trouble(f"SCIP failed ({error})") from None
        clock.counts["nodes"] += model.getNTotalNodes()
        if self._watch.error is not None:
            raise self._watch.error
        status = model.getStatus()
        if status in ("timelimit", "userinterrupt"):
            raise Stop(Status.INTERRUPTED if clock.interrupted else Status.TIME_LIMIT)
        return status


class Scip:
    """Maximises over z = (x, `matrix` @ x) with a gap of zero. Only the bounds of the rows may change."""

    def __init__(self, matrix: sparse.csr_array, lower: Array, upper: Array, integer: Mask, clock: Clock) -> None:
        self.matrix, self.lower, self.upper, self.integer, self.clock = matrix, lower, upper, integer, clock
        self._models: dict[bool, _Model] = {}
        self._nodes = self._most = int(np.clip(WORK / len(lower), FEWEST_NODES, MOST_NODES))

    def maximize(
        self, cost: Array, floor: float, lower: Array, upper: Array, excluded: Sequence[Array], tolerance: float
    ) -> tuple[list[Array], float]:
        """Return the points found, best first, and the maximum, which is −∞ if none is worth more than `floor`.

        Each of `excluded` holds values of integer variables that may not all be taken, and NaN for other variables.
        """
        found: list[Array] = []
        for bare in (True, False):
            if bare not in self._models:
                self._models[bare] = _Model(self, bare)
            model = self._models[bare]
            model.pose(cost, floor, lower, upper, excluded)
            status = model.run(tolerance, self._nodes if bare else -1, found[:1])
            found = model.points() + found
            if bare:
                factor = 0.5 if status == "nodelimit" else 2
                self._nodes = int(np.clip(factor * self._nodes, FEWEST_NODES, self._most))
            if status in ("optimal", "infeasible"):
                return found, model.scip.getDualbound() if status == "optimal" else -np.inf
        raise Trouble(f"SCIP ended an MILP as {status}")


class _Model(Instance):
    """An MILP with its settings, which is sent only what has changed."""

    def __init__(self, owner: Scip, bare: bool) -> None:
        super().__init__(owner.clock)
        model, (m, n) = self.scip, owner.matrix.shape
        self.bounds = owner.lower[:n], owner.upper[:n]
        for configure in (model.setPresolve, model.setSeparating, model.setHeuristics):
            configure(scip.SCIP_PARAMSETTING.OFF if bare else scip.SCIP_PARAMSETTING.FAST)
        model.setParams(COMMON | (BARE if bare else THOROUGH))
        self.x = [
            model.addVar(vtype="C" if not integer else "B" if (low, high) == (0, 1) else "I", lb=low, ub=high)
            for integer, low, high in zip(owner.integer, *self.bounds, strict=True)
        ]
        self.rows = [model.addCons(row == 0) for row in self.products(owner.matrix, self.x)]
        self.cost, self.sides, self.exclusions = np.full(n, np.nan), np.zeros((2, m)), list[Any]()

    def pose(self, cost: Array, floor: float, lower: Array, upper: Array, excluded: Sequence[Array]) -> None:
        model, huge = self.scip, self.scip.infinity()
        model.freeTransform()
        if (cost != self.cost).any():
            model.setObjlimit(-huge if model.getObjectiveSense() == "maximize" else huge)
            model.setObjective(_sum(cost[cost != 0], np.flatnonzero(cost), self.x), "maximize")
        model.setObjlimit(max(floor, -huge))
        sides = np.array([lower, upper])[:, len(cost) :].clip(-huge, huge)
        for i in np.flatnonzero((sides != self.sides).any(axis=0)):
            model.chgLhs(self.rows[i], -huge)
            model.chgRhs(self.rows[i], sides[1, i])
            model.chgLhs(self.rows[i], sides[0, i])
        for constraint in self.exclusions:
            model.delCons(constraint)
        self.cost, self.sides, self.exclusions = cost, sides, [self._exclude(values) for values in excluded]

    def run(self, tolerance: float, nodes: int, starts: list[Array]) -> str:
        model = self.scip
        model.setParams({"numerics/feastol": tolerance, "numerics/sumepsilon": tolerance})
        model.setParams({"numerics/epsilon": tolerance / 100, "limits/nodes": nodes})
        model.setParam("lp/checkprimfeas", tolerance > FEASIBLE)  # its remedy is a tolerance that SoPlex refuses aloud
        for start in starts:
            solution = model.createSol()
            for variable, value in zip(self.x, start.tolist(), strict=True):
                solution[variable] = value
            model.addSol(solution)
        return self.optimize()

    def points(self) -> list[Array]:
        return [np.array([solution[variable] for variable in self.x]) for solution in self.scip.getSols()[:10]]

    def _exclude(self, values: Array) -> Any:
        """Some variable must leave its value: those on a bound in one sum, and each of the others up or down."""
        lower, upper = self.bounds
        signs = 1.0 * (values == lower) - (values == upper)
        ends = np.flatnonzero(signs)
        ways = [_sum(signs[ends], ends, self.x) >= signs[ends] @ values[ends] + 1]
        for j in np.flatnonzero((lower < values) & (values < upper)):
            ways += [self.x[j] <= values[j] - 1, self.x[j] >= values[j] + 1]
        return self.scip.addCons(ways[0]) if len(ways) == 1 else self.scip.addConsDisjunction(ways)


def _sum(entries: Array, columns: Any, terms: list[Any]) -> Any:
    return scip.quicksum(entry * terms[j] for entry, j in zip(entries.tolist(), columns.tolist(), strict=True))


class _Watch(scip.Eventhdlr):
    """Lets Python see Ctrl-C during a solve. It runs inside SCIP, which exceptions must not cross."""

    EVENTS = scip.SCIP_EVENTTYPE.LPSOLVED | scip.SCIP_EVENTTYPE.PRESOLVEROUND

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.listener: Callable[[], None] | None = None
        self.error: BaseException | None = None

    def eventinit(self) -> None:
        self.model.catchEvent(self.EVENTS, self)

    def eventexit(self) -> None:
        self.model.dropEvent(self.EVENTS, self)

    def eventexec(self, _: object) -> None:
        try:
            if self.clock.interrupted:
                self.model.interruptSolve()
            elif self.listener and self.error is None:
                self.listener()
        except BaseException as error:
            self.error = error
            self.model.interruptSolve()
