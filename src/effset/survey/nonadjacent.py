"""Benson's nonadjacent vertex search (1992; section 4 of the survey), for linear goals on a bounded region.

(P^k) asks for a point x that beats the incumbent, and for weights λ under which none of the efficient vertices found so
far is better than x. If there is none, the incumbent is optimal. If x is efficient, the best vertex of its face is the
next incumbent, and if not, the best vertex for λ joins the list. Branch and bound solves (P^k) on boxes of weights and
outcomes y = Cx, in which McCormick's envelopes stand for the products λᵢyᵢ.

Option `relaxation` is Benson's algorithm of 1991, which takes only an optimal solution of (P^k), and has one inequality
for each envelope. Option `special_cases` first screens for those of Benson and Sayin.

Filled in here: one tree serves every k, as a new vertex only adds a constraint. Each box is shrunk to what its LP
allows, and halved in the product that is overrated most. The weights range over the whole simplex, with no M.

In two cases that proves nothing, and the `face` search closes what is left. A solution may be only weakly efficient:
the search then goes on with a guessed M, which finds points but no bound. And halving may end only in the limit.
"""

from typing import Any, NamedTuple

import numpy as np

from effset.efficiency.edges import solve_or_doubt
from effset.efficiency.region import Efficient
from effset.goals.goal import Shape
from effset.lp.gate import INFEASIBLE, LP, OPTIMAL
from effset.model.arrays import Array
from effset.model.matrices import side_by_side, stacked
from effset.model.status import Trouble, dispensable
from effset.model.tolerances import CANCELLED, FEASIBLE, TIGHT
from effset.search.method import Method
from effset.search.queue import BestFirst
from effset.search.search import Search
from effset.survey.outer import outcome_box, spread_of
from effset.survey.planes import Faces
from effset.survey.special import settle_special_case

GUESSED_M = 100  # the sum of the weights over the least of them
PATIENCE = 3000  # boxes in a row that give no new vertex; a tenth as many once no proof can come of them
SHRUNK = 0.7  # a box whose products shrink to this share is solved again before it is halved
NEARLY_OPTIMAL = 0.9  # of the way from the target to the bound: the optimum of (P^k) itself is only a limit
ZOOM = 64  # the LP's variables are magnified, or its tolerance would keep the boxes around the incumbent open


class Box(NamedTuple):
    """Bounds on the weights, in row 0, and on the outcomes, in row 1."""

    low: Array
    high: Array

    @property
    def size(self) -> float:
        return float((self.high - self.low).prod(axis=0).sum())

    def halves(self, i: int) -> list["Box"]:
        """Halve the longer of the i-th weight's and outcome's intervals."""
        row, low, high = (self.high - self.low)[:, i].argmax(), self.low.copy(), self.high.copy()
        low[row, i] = high[row, i] = (low[row, i] + high[row, i]) / 2
        return [Box(self.low, high), Box(low, self.high)]


def run(search: Search, relaxation: bool = False, special_cases: bool = False) -> None:
    if special_cases and settle_special_case(search):
        return
    search.offer_projection(search.relax())
    if search.is_proved:
        return
    with dispensable("boxes"):
        _Program(search, relaxation).solve()
        return
    Faces(search).exhaust_sides(np.zeros(len(search.form.sides), dtype=bool))


class _Program:
    """(P^k), with each outcome measured from its least value in units of its spread."""

    def __init__(self, search: Search, is_relaxation: bool) -> None:
        self.search, self.is_relaxation, form = search, is_relaxation, search.form
        least, most = outcome_box(search.region)
        self.spread = spread_of(least, most)
        self.criteria, self.least = form.criteria / self.spread[:, None], least / self.spread
        self.outcomes = self._outcome(search.region.first.x)[None]
        self.root = Box(np.zeros((2, form.p)), np.vstack([np.ones(form.p), np.abs(most - least) / self.spread]))
        self.boxes: BestFirst[Box] = BestFirst(search)
        self.least_weight, self.idle = 0.0, 0
        outcomes = np.vstack([np.zeros((form.m, 3 * form.p)), -np.eye(form.p, 3 * form.p, k=form.p)])
        self._fixed = side_by_side(stacked(form.operator, self.criteria), outcomes)  # the rows Ax and Cx − y

    def solve(self) -> None:
        """Divide the box with the highest bound until none beats the target. Give up if that is no proof."""
        search = self.search
        self.boxes.add(search.bound, self.root)
        for bound, box in self.boxes:
            if self.idle > (PATIENCE / 10 if self.least_weight else PATIENCE):
                raise Trouble("halving finds no new vertex")
            if not self.least_weight:
                search.tighten(bound)
            self._divide(box)
        if self.least_weight:
            raise Trouble("a guessed M proves nothing")

    def _divide(self, box: Box) -> None:
        """Fathom a box, or open its parts. If it yields a new vertex, it is opened again for the next (P^k)."""
        search, counts = self.search, self.search.clock.counts
        counts["nodes"] += 1
        self.idle += 1
        box.low[0] = box.low[0].clip(self.least_weight)
        lp = self._relax(box)
        if (box.low > box.high).any() or (outcome := lp.solve()) == INFEASIBLE:
            return
        if outcome != OPTIMAL:
            raise Trouble("steep criteria make a box too thin for an LP")
        if (bound := lp.objective / ZOOM) <= search.target:
            return
        weights, outcomes, products = lp.x[search.form.n :].reshape(3, -1) / ZOOM
        weights = weights.clip(0.0)
        level = search.target + self.is_relaxation * NEARLY_OPTIMAL * (bound - search.target)
        if (x := self._solution(lp, weights, level)) is not None:
            if not self._add_vertex(x, weights):  # by Lemma 4.4, a weight is zero or as good as that
                if self.least_weight:
                    raise Trouble("even with a guessed M, a solution gives no new vertex")
                counts["guessed_m"], self.least_weight, self.idle = GUESSED_M, 1 / GUESSED_M, 0
            self.boxes.add(bound, box)
        elif (smaller := self._shrink(lp, box)).size < SHRUNK * box.size:
            self.boxes.add(bound, smaller)
        else:
            counts["halvings"] += 1
            for half in smaller.halves(int((products - weights * outcomes).argmax())):
                self.boxes.add(bound, half)

    def _relax(self, box: Box) -> LP:
        """Return the LP in x, the weights λ, the outcomes y and their products w: (4.6) to (4.8), for a maximum."""
        form, (low, high) = self.search.form, box
        n, p, eye, k, free = form.n, form.p, np.eye(form.p), len(self.outcomes), np.full(form.p, np.inf)
        corners = [(high[0], low[1]), (low[0], high[1])][: 2 - self.is_relaxation]
        rows = np.zeros((len(corners) * p + k + 2, n + 3 * p))
        rows[: -k - 2, n:] = np.block([[eye * outcomes, eye * weights, -eye] for weights, outcomes in corners])
        rows[-k - 2 : -2, n : n + p], rows[-k - 2 : -2, -p:] = -self.outcomes, 1.0
        rows[-2, n : n + p], rows[-1, :n] = 1.0, self.search.goal.slope
        give = TIGHT / ZOOM  # lest rounding exclude an efficient point
        floors = np.concatenate([*(weights * outcomes for weights, outcomes in corners), np.zeros(k)]) - give
        limits: list[Any] = [
            (form.lower[:n], form.upper[:n]),  # x
            (low[0], high[0]),  # λ
            (low[1] - give, high[1] + give),  # y
            (-free, free),  # w
            (form.lower[n:], form.upper[n:]),  # Ax
            (self.least, self.least),  # Cx − y
            (floors, floors + np.inf),  # the envelopes less w, and Σw less each vertex's weighted sum
            ([1, -np.inf], [1, np.inf]),  # Σλ, and last the goal
        ]
        lower, upper = ZOOM * np.hstack(limits)
        lp = LP(stacked(self._fixed, rows), lower, upper, self.search.clock)
        lp.cost[:] = rows[-1]
        return lp

    def _solution(self, lp: LP, weights: Array, level: float) -> Array | None:
        """Step ⟨k1⟩: return a point of the box that reaches the level, and solves (P^k) with these weights."""
        n, p = self.search.form.n, len(weights)
        lp.lower[-1] = ZOOM * max(level, self.search.value + TIGHT)  # at a gap of 0, the incumbent would pass
        lp.cost[:] = np.concatenate([np.zeros(n + p), weights, np.zeros(p)])
        if solve_or_doubt(lp) != OPTIMAL or lp.objective / ZOOM < (self.outcomes @ weights).max() - CANCELLED:
            return None
        return lp.x[:n] / ZOOM

    def _add_vertex(self, x: Array, weights: Array) -> bool:
        """Steps ⟨k2⟩ to ⟨k5⟩: list the best vertex of an efficient x's face, or else that for the weights, if new."""
        search, region = self.search, self.search.region
        if (certificate := region.certify(x)) is not None:
            search.accept(point := Efficient(x, certificate))
            search.offer_face(certificate)
            point = search.incumbent or point
        else:
            best = region.best_for(weights / self.spread)
            if best is None or weights @ self._outcome(best) <= (self.outcomes @ weights).max() + FEASIBLE:
                return False
            search.offer(*(point := region.efficient_from(best, weights / self.spread)))
        self.outcomes, self.idle = np.vstack([self.outcomes, self._outcome(point.x)]), 0
        search.iterate("vertex %d: the best is %.10g", len(self.outcomes), search.goal.to_user(search.value))
        return True

    def _outcome(self, x: Array) -> Array:
        return self.criteria @ x - self.least

    def _shrink(self, lp: LP, box: Box) -> Box:
        """Return the box around the LP's points that reach the target."""
        low, high = box.low.copy(), box.high.copy()
        lp.lower[-1] = ZOOM * self.search.target
        for ends, sign in ((low, -1.0), (high, 1.0)):
            for k in range(ends.size):
                lp.cost[:] = sign * np.eye(1, lp.n, self.search.form.n + k)[0]
                if solve_or_doubt(lp) == OPTIMAL:
                    ends.flat[k] = sign * min(sign * ends.flat[k], (lp.objective + TIGHT) / ZOOM)
        return Box(low, np.maximum(low, high))


METHOD = Method("nonadjacent", frozenset({Shape.LINEAR}), run, options=("relaxation", "special_cases"))
