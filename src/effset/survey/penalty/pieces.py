"""z(π) for a linear goal, by an outer approximation of the linear pieces of the gap function.

By duality, g(x) is the least μ − λCx over the epigraph of σ with λ ≥ 1. So z(π) is the most that one LP, the maximum of
φ(x) + π(λCx − μ) over the region, yields at a vertex (λ, μ) of that epigraph. A polyhedron around it gives a bound. The
best vertex is cut off by the projection of its LP's solution, which shows g to be larger there, or in White's form
(7.5) by the optimum of its weighted sum. Once it cannot be cut off, that solution is x(π).

The LPs range only over points that beat the incumbent, so most of the epigraph is never found. There is no upper limit
M on the weights. Where they are so unequal that a vertex looks like a direction, and such a point reaches its plane,
that face is left to the `face` search.
"""

import math

import numpy as np

from effset.geometry.polyhedron import FLOOR_SHARE
from effset.lp.gate import OPTIMAL
from effset.model.arrays import Array
from effset.model.status import Trouble
from effset.model.tolerances import CLEAR, SAFE_WEIGHT, TIGHT
from effset.search.search import Search
from effset.survey.outer import Outer
from effset.survey.penalty.gap import gap_function
from effset.survey.planes import Faces

HEAVY = 1 / SAFE_WEIGHT  # a higher price would drown the goal in the LP's tolerance


class Pieces:
    """The cone of the (u, s, μ) with λ = u + s and u, s ≥ 0. A vertex's ceiling stays valid as π rises."""

    def __init__(self, search: Search, bilinear: bool) -> None:
        self.search, self.bilinear, self.faces = search, bilinear, Faces(search)
        criteria, first, p = search.form.criteria, search.region.first.x, search.form.p
        self.origin, self.floor = criteria @ first, FLOOR_SHARE * max(1.0, (np.abs(criteria) @ np.abs(first)).max())
        self.cone = Outer(np.eye(p + 2), np.append(np.ones(p + 1), 0.0), search.clock)
        self.levelled = search.region.new_lp(search.form.with_rows(search.goal.slope))

    def maximize(self, penalty: float) -> tuple[Array | None, float]:
        """Return a maximiser of φ − πg, or None if it does not beat the target, and a bound on the maximum."""
        search, best, height = self.search, None, -math.inf
        while True:
            number, ceiling = self.cone.highest(lambda vertex: self._rate(vertex, penalty)[1])
            if ceiling <= (bar := max(height, search.target)):
                return best if height > search.target else None, bar
            x, value = self._rate(vertex := self.cone.vertex(number), penalty)
            if value > bar:
                if self._cut_off(vertex, x):
                    continue
                x, value = self._rate_exactly(vertex, penalty)
            self.cone.lower(number, value)
            if value > bar:
                best, height = x, value

    def _rate(self, vertex: Array, penalty: float) -> tuple[Array | None, float]:
        """Solve a vertex's LP. For a direction, or if π is too heavy, tell only whether a point reaches its plane."""
        search, lp, weights, unit = self.search, self.levelled, vertex[:-2] + vertex[-2], vertex[-2]
        is_light = unit > max(CLEAR, penalty / HEAVY)
        cost, lp.lower[-1] = search.form.weighted(weights), search.target
        if not weights.any() or lp.maximize(search.goal.slope + penalty / unit * cost if is_light else cost) != OPTIMAL:
            return None, -math.inf
        excess = weights @ (search.form.criteria @ lp.x - self.origin) - vertex[-1]
        if is_light:
            return lp.x, search.goal.value(lp.x) + penalty / unit * excess
        return lp.x, math.inf if excess > -TIGHT * (self.floor + abs(vertex[-1])) else -math.inf

    def _cut_off(self, vertex: Array, x: Array | None) -> bool:
        """Return False if the vertex lies on the epigraph. Its weighted sum has then just been solved."""
        if x is not None and not self.bilinear and self._cut(gap_function(self.search, x).point.x, "projection_cuts"):
            return True
        if (best := self.search.region.best_for(vertex[:-2] + vertex[-2])) is None:
            raise Trouble("a weighted sum over a bounded region was reported unbounded")
        return self._cut(best, "dual_cuts")

    def _cut(self, x: Array, kind: str) -> bool:
        fall = self.origin - self.search.form.criteria @ x
        is_cut = self.cone.cut(np.append(fall, [fall.sum(), 1.0]), self.floor)
        self.search.clock.counts[kind] += is_cut
        return is_cut

    def _rate_exactly(self, vertex: Array, penalty: float) -> tuple[Array | None, float]:
        """σ(λ) − λCx is the sum of price times slack over the sides. Those with a heavy price are held tight."""
        search, region, form = self.search, self.search.region, self.search.form
        weights, unit = vertex[:-2] + vertex[-2], vertex[-2]
        if unit <= CLEAR:
            if weights.min() <= SAFE_WEIGHT:
                self.faces.exhaust(weights, vertex[-1] + weights @ self.origin)
            return None, -math.inf
        priced = region.optimal_sides(CLEAR)
        prices = penalty / unit * np.abs(region.lp.reduced).repeat(2) * priced
        heavy = prices > HEAVY
        light = priced & ~heavy
        pull = (prices * light).reshape(-1, 2) @ [-1.0, 1.0]
        if (x := region.best_on_face(heavy, search.goal.slope + form.cost_of(pull))) is None:
            raise Trouble("an optimal face was reported empty")
        value = search.goal.value(x) - prices[light] @ form.slacks(x)[light].clip(0.0)
        if value > search.target and form.tight(x)[priced].all() and region.certify(x) is None:
            self.faces.exhaust_sides(priced)  # x is dominated by less than the prices show
            return None, -math.inf
        return x, value
