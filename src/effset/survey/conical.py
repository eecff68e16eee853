"""The conical branch and bound of Horst and Thoai (1999; section 6 of the survey), for the weakly efficient set.

The weakly efficient outcomes are those on the boundary of Y − R₊. Space is divided into cones with their apex y⁰
strictly below all outcomes. The edges of a cone meet the boundary in p corners, and within the cone the boundary lies
beyond the plane through them. The goal's maximum beyond that plane bounds the cone: an LP, to which a concave goal adds
tangents that all cones share. The cone with the highest bound is divided next. The region must be bounded.

Filled in here: a cone is divided along the ray through the point of the boundary that lies farthest beyond the plane,
among the edges that span the LP's solution. That point is on a ridge, so cones soon fit the facets, and a cone within
one facet is closed by the best point of that facet. Such points are also the incumbents. Below a fixed depth cones are
only bisected on their longest side, which makes the partition exhaustive.
"""

import numpy as np

from effset.efficiency.reach import Reach
from effset.goals.goal import Shape
from effset.goals.relaxation import Relaxation
from effset.model.arrays import Array, Mask
from effset.model.tolerances import CLEAR, FLAT, ON_FACET
from effset.search.method import Method
from effset.search.queue import BestFirst
from effset.search.search import Search
from effset.survey.outer import outcome_box, spread_of
from effset.survey.planes import Faces

GENERATIONS = 40  # per criterion, before bisection takes over


def run(search: Search) -> None:
    if not search.offer(x := search.relax()):
        search.offer_projection(x)
    if not search.is_proved:
        _Partition(search).explore()


class _Partition:
    """A cone is the matrix of its corners, one per row, measured from the apex in units of each criterion's spread."""

    def __init__(self, search: Search) -> None:
        self.search, self.faces = search, Faces(search)
        least, greatest = outcome_box(search.region)
        self.spread = spread_of(least, greatest)
        self.apex = greatest - 2 * self.spread
        self.open: BestFirst[tuple[Array, Mask, int]] = BestFirst(search)

    def explore(self) -> None:
        search = self.search
        self._add(2 * np.eye(search.form.p), search.bound, 0)
        for bound, (corners, spanning, depth) in self.open:
            search.tighten(bound)
            search.iterate("conical: bound %.10g, %d cones open", search.goal.to_user(bound), len(self.open))
            for child in self._divide(corners, spanning, depth):
                self._add(child, bound, depth + 1)

    def _add(self, corners: Array, inherited: float, depth: int) -> None:
        """Bound a cone, and keep it if it may hold a better point."""
        search, p = self.search, len(corners)
        if inherited <= search.target:
            return
        search.clock.counts["nodes"] += 1
        try:
            sides, plane = np.linalg.inv(corners).T, np.linalg.solve(corners, np.ones(p))
        except np.linalg.LinAlgError:
            return  # it has no interior, so its neighbours cover it
        normals = np.vstack([sides, plane])
        # Each side moves out until it has all corners on its inside, as a thin cone's normals are not exact.
        heights = (normals @ corners.T).min(axis=1)
        heights[:p] = np.minimum(2 * p * heights[:p], 0.0)
        heights -= ON_FACET * np.abs(normals).sum(axis=1)
        normals /= self.spread
        rows = np.array([search.form.weighted(normal) for normal in normals])
        sizes = np.where(rows.any(axis=1), np.abs(rows).max(axis=1), np.abs(normals).max(axis=1))
        inside = search.form.with_rows(rows / sizes[:, None], (heights + normals @ self.apex) / sizes)
        x, bound = Relaxation(inside, search.goal, search.clock).maximize(search.target)
        if x is not None:
            shares = sides @ ((search.form.criteria @ x - self.apex) / self.spread)
            self.open.add(min(bound, inherited), (corners, shares > CLEAR, depth))

    def _divide(self, corners: Array, spanning: Mask, depth: int) -> list[Array]:
        """Return the cones that replace one, or none if it lies within a facet."""
        shares = self._farthest(corners, spanning) if 1 < spanning.sum() < len(corners) else None
        if shares is None and (shares := self._farthest(corners, np.ones(len(corners), dtype=bool))) is None:
            return []
        if depth > GENERATIONS * len(corners):
            self.search.clock.counts["halvings"] += 1
            shares = self._middle_of_longest_side(corners)
        corner = shares @ corners
        return [np.vstack([corners[:k], corner, corners[k + 1 :]]) for k in np.flatnonzero(shares)]

    def _farthest(self, corners: Array, chosen: Mask) -> Array | None:
        """Return the boundary point farthest beyond the chosen corners as their combination, or None if it is flat."""
        shares = np.zeros(len(corners))
        shares[chosen], weights, height = self._reach(corners[chosen])
        shares[shares < FLAT] = 0.0
        if shares.sum() > 1 + FLAT and np.count_nonzero(shares) > 1:
            self.faces.exhaust(weights, height)
            return shares
        self.faces.exhaust(weights, ((self.apex + corners[chosen] * self.spread) @ weights).min())
        return None

    def _middle_of_longest_side(self, corners: Array) -> Array:
        rays = corners / corners.sum(axis=1, keepdims=True)
        lengths = np.linalg.norm(rays[:, None] - rays, axis=2)
        shares, ends = np.zeros(len(corners)), list(np.unravel_index(lengths.argmax(), lengths.shape))
        shares[ends] = 1 / corners[ends].sum(axis=1)
        return shares * self._reach((shares @ corners)[None])[0]

    def _reach(self, edges: Array) -> tuple[Array, Array, float]:
        """Return the combination of the edges that reaches farthest, and the weights and height of a facet there."""
        x, shares, weights = Reach(self.search.region, edges * self.spread, 0.0).solve(self.apex)
        return shares, weights, float(weights @ self.search.form.criteria @ x)


METHOD = Method("conical", frozenset({Shape.LINEAR, Shape.CONCAVE}), run, efficient_set=False, weak_set=True)
