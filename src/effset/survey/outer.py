"""What the outer approximations share: vertices that each carry a bound, and the box around the outcomes."""

import math
from collections.abc import Callable

import numpy as np

from effset.efficiency.region import Region
from effset.geometry.polyhedron import Polyhedron
from effset.model.arrays import Array
from effset.model.clock import Clock

LEAST_SPREAD = 1e-3  # of a criterion, relative to its size


class Outer:
    """A shrinking polyhedron, given as for `Polyhedron.simplicial`, with a ceiling for each vertex and direction.

    A ceiling is the most that the goal can be worth on account of that vertex. Numbers of vertices last until a cut.
    """

    def __init__(self, generators: Array, level: Array, clock: Clock) -> None:
        self.clock = clock
        self.cuts: list[tuple[Array, float]] = []
        self.polyhedron = Polyhedron.simplicial(np.column_stack([generators, np.zeros(len(level))]), level)

    def vertex(self, number: int) -> Array:
        return self.polyhedron.cone.points[number, :-1].copy()

    def highest(self, rate: Callable[[Array], float]) -> tuple[int, float]:
        """Let `rate` give each new vertex its ceiling. Return the number of the highest vertex, and its ceiling."""
        cone = self.polyhedron.cone
        for number in self.polyhedron.pending:
            self.clock.check()
            cone.points[number, -1] = rate(self.vertex(number))
        cone.pending_count = 0
        alive = self.polyhedron.alive
        number = alive[cone.points[alive, -1].argmax()]
        return number, float(cone.points[number, -1])

    def lower(self, number: int, ceiling: float = -math.inf) -> None:
        self.polyhedron.cone.points[number, -1] = ceiling

    def cut(self, normal: Array, floor: float = 0.0) -> bool:
        """Keep the part with normal·vertex ≥ 0. Return False if that is everything."""
        self.cuts.append((normal, floor))
        return self.polyhedron.cut(normal, floor, self.clock.check)


def outcome_box(region: Region) -> tuple[Array, Array]:
    """Return the least and the greatest value of each criterion over the region, infinite where there is none."""
    criteria = region.form.criteria
    ends = np.full((2, len(criteria)), [[-np.inf], [np.inf]])
    for end, sign in zip(ends, (-1.0, 1.0), strict=True):
        for i, weights in enumerate(sign * np.eye(len(criteria))):
            if (x := region.best_for(weights)) is not None:
                end[i] = criteria[i] @ x
    return ends[0], ends[1]


def spread_of(least: Array, greatest: Array) -> Array:
    """Return a positive unit for each criterion: its range, unless that is infinite or about zero."""
    sizes = np.maximum(np.abs(greatest), 1.0)
    return np.where(np.isfinite(least), np.maximum(greatest - least, LEAST_SPREAD * sizes), sizes)
