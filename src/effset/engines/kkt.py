"""The optimality conditions as one program with complementarity, (P_E²) in the survey, solved by SCIP.

A point is efficient exactly if weights λ ≥ 1 and prices of the sides exist with λC = Σ price · normal, where each side
has no slack or no price. Each such pair is an SOS1 constraint, so there is no big M.

SCIP needs a bounded relaxation. If the goal is unbounded over the region, the same program on the region's rays
first decides whether it is so over the efficient set. If not, the goal is capped, and the cap is raised until the
optimum lies below it. SCIP's points only suggest faces: each is optimised and certified by LPs.

SCIP's bound cannot be checked, so SCIP gets only numbers that its tolerances can carry. A far side that no point
reaches is left out. If other such numbers remain, or SCIP fails, or no certified point meets its bound, the `face`
search finishes instead.
"""

import ctypes
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pyscipopt as scip
from scipy import sparse

from effset.engines.face.engine import FaceEngine
from effset.engines.heuristic import climb
from effset.goals.goal import Shape
from effset.lp.gate import OPTIMAL
from effset.lp.scip import Instance
from effset.model.arrays import Array, Mask
from effset.model.status import Status, Stop, Trouble, dispensable
from effset.model.tolerances import CLEAR, FEASIBLE, ROUNDING
from effset.reduce.standard import Form
from effset.search.method import Method
from effset.search.search import Search

FAR = CLEAR / ROUNDING  # SCIP writes a level as a side less its slack, which from here on rounds off its tolerance
CAP_GROWTH = 100


def run(search: Search) -> None:
    climb(search)
    if not search.is_proved:
        with dispensable("SCIP"):
            _solve(search, _within_reach(search))
    if not search.is_proved:
        search.method, engine = FaceEngine.name, FaceEngine(search)
        while not engine.advance(math.inf):
            search.tighten(engine.bound())


def _within_reach(search: Search) -> Form:
    """Return the same region without its far sides, or give up if that leaves numbers that SCIP cannot carry."""
    form = search.form
    entries = np.abs(np.concatenate([form.matrix.data, form.criteria.ravel(), search.goal.slope]))
    if ((entries > 0) & (entries <= FEASIBLE)).any():
        raise Trouble("SCIP would take a coefficient for zero")
    far = np.isfinite(form.sides) & (np.abs(form.sides) > FAR)
    lower, upper = np.where(far[::2], -np.inf, form.lower), np.where(far[1::2], np.inf, form.upper)
    near = replace(form, lower=lower, upper=upper)
    if far.any():
        lp = search.region.new_lp(near)
        for side in np.flatnonzero(far).tolist():
            sign = 1.0 if side % 2 else -1.0
            outwards = sign * form.cost_of(np.eye(1, len(lower), side // 2)[0])
            if lp.maximize(outwards) != OPTIMAL or lp.objective >= sign * form.sides[side]:
                raise Trouble("the region reaches further out than SCIP's tolerances")
    return near


def _solve(search: Search, form: Form) -> None:
    if search.bound == math.inf and _has_rising_ray(search, form):
        raise Stop(Status.UNBOUNDED)
    cap = search.bound if search.bound < math.inf else search.value + CAP_GROWTH * max(1.0, abs(search.value))
    highest = FAR * max(1.0, np.abs(search.goal.slope).sum())
    while max(abs(search.value), abs(cap)) < highest and not _Program(search, form, search.target, cap).solve():
        cap += CAP_GROWTH * (1 + abs(cap))


def _has_rising_ray(search: Search, form: Form) -> bool:
    rays = replace(form, lower=_homogeneous(form.lower), upper=_homogeneous(form.upper))
    program = _Program(search, rays, floor=0.5, cap=1.0)
    if not program.is_feasible():
        return False
    sides = program.priced_sides()
    weights = search.region.support.weights(sides | form.fixed)
    if weights is not None and search.region.best_for(weights) is not None:
        search.relaxation.restrict(*form.face(search.region.optimal_sides()))
        if search.relaxation.maximize().bound == math.inf:
            return True
    raise Trouble("SCIP's unbounded face is not efficient beyond its tolerances")


def _homogeneous(bounds: Array) -> Array:
    return np.where(np.isinf(bounds), bounds, 0.0)


@contextmanager
def _errors_hidden() -> Iterator[None]:
    """SCIP prints its errors whatever a model's settings say. PySCIPOpt does not wrap the call that stops this."""
    library = ctypes.CDLL(scip.scip.__file__)
    if not hasattr(library, "SCIPmessageSetErrorPrinting"):  # Windows does not look into the libraries that one loads
        yield
        return
    library.SCIPmessageSetErrorPrinting(None, None)
    try:
        yield
    finally:
        library.SCIPmessageSetErrorPrintingDefault()


class _Program(Instance):
    """Maximise min(goal, cap) over the efficient points of `form` that are worth more than `floor`."""

    def __init__(self, search: Search, form: Form, floor: float, cap: float) -> None:
        super().__init__(search.clock)
        self.search, self.cap, self._seen, model = search, cap, 0, self.scip
        model.setParams({"numerics/feastol": CLEAR, "numerics/epsilon": FEASIBLE, "numerics/sumepsilon": CLEAR})
        model.setParam("separating/maxroundsroot", 0)
        model.setParam("constraints/SOS1/maxtightenbds", 0)  # this presolving can take minutes, deaf to any limit
        model.setParams({"constraints/SOS1/autosos1branch": False, "constraints/SOS1/branchingrule": "b"})
        x = self._variables(form.lower[: form.n], form.upper[: form.n])
        z = [*x, *self.products(form.matrix, x)]
        self.weights = self._variables(np.full(form.p, float(not search.weak)), np.full(form.p, np.inf))
        if search.weak:
            model.addCons(scip.quicksum(self.weights) == 1)
        self.prices: dict[int, Any] = {}
        reduced = [self._price(k, level, form) for k, level in enumerate(z)]
        stationarity = sparse.hstack([-form.criteria.T, sparse.eye_array(form.n), form.matrix.T], format="csr")
        for residual in self.products(stationarity, self.weights + reduced):
            model.addCons(residual == 0)
        value = model.addVar(lb=None, ub=cap)
        model.addCons(value <= next(self.products(sparse.csr_array(search.goal.slope[None]), x)))
        model.setObjective(value, "maximize")
        model.setObjlimit(floor)

    def is_feasible(self, listener: Callable[[], None] | None = None) -> bool:
        """Solve, and say whether any point beats the floor."""
        with _errors_hidden():
            try:
                status = self.optimize(listener)
            finally:
                self.clock.counts.update(scip_solves=1, iterations=1, lps=self.scip.getNLPs())
        if status not in ("optimal", "infeasible"):
            raise Trouble(f"SCIP ended as {status}")
        return status == "optimal"

    def solve(self) -> bool:
        """Solve, and report to the search. Return False if the optimum is at a cap that is not a true bound."""
        if not self.is_feasible(self._report_if_due):
            self.search.tighten(-math.inf)
            return True
        return self._report()

    def priced_sides(self) -> Mask:
        """Mark the sides that have a price in the best solution."""
        solution, sides = self.scip.getBestSol(), np.zeros(len(self.search.form.sides), dtype=bool)
        sides[list(self.prices)] = [solution[price] > CLEAR for price in self.prices.values()]
        return sides

    def _price(self, k: int, level: Any, form: Form) -> Any:
        """State the bounds of z[k] with their complementarity, and return its reduced cost."""
        model = self.scip
        if self.search.form.fixed[2 * k]:  # on the rays, a variable with two bounds is 0, but keeps both its sides
            model.addCons(level == form.lower[k])
            return model.addVar(lb=None)
        reduced = scip.Expr()
        for side, sign, bound in ((2 * k, -1, form.lower[k]), (2 * k + 1, 1, form.upper[k])):
            if math.isfinite(bound):
                slack = level if (k < form.n and sign < 0 and bound == 0) else model.addVar()
                if slack is not level:
                    model.addCons(level + sign * slack == bound)
                self.prices[side] = model.addVar()
                model.addConsSOS1([slack, self.prices[side]])
                reduced += sign * self.prices[side]
        return reduced

    def _variables(self, lower: Array, upper: Array) -> list[Any]:
        return [self.scip.addVar(lb=low, ub=high) for low, high in zip(lower, upper, strict=True)]

    def _report_if_due(self) -> None:
        if self.scip.getStage() == scip.SCIP_STAGE.SOLVING and self.clock.report_due():
            self._report()
        self.clock.check()

    def _report(self) -> bool:
        """Offer the face of a new solution, and the bound. Return False if that may be only the cap's doing."""
        search, model = self.search, self.scip
        if model.getNBestSolsFound() > self._seen:
            self._seen, solution = model.getNBestSolsFound(), model.getBestSol()
            search.offer_face(np.array([solution[weight] for weight in self.weights]).clip(0.0))
            if (x := search.region.best_on_face(self.priced_sides(), search.goal.slope)) is not None:
                search.offer(x)
        bound = model.getDualbound()
        if self.cap < search.bound and bound >= self.cap - max(1.0, abs(self.cap)) / CAP_GROWTH:
            return False
        search.tighten(bound)
        return True


METHOD = Method("kkt", frozenset({Shape.LINEAR}), run, weak_set=True, unbounded_regions=True)
