"""A cone that grows as cuts need it to, and can be saved and restored."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from effset.geometry import cutting
from effset.geometry.incidence import BLOCK_BITS, LENGTH, ROOM, START, Cone, count_blocks, load_lists
from effset.jit.lanes import LANES, aligned_zeros
from effset.model.arrays import Array, Indices, Mask

MEMORY_LIMIT = 2**31
FLOOR_SHARE = 1e-3  # of a cut's size, added to its terms, so that rounding near zero cannot put a vertex off it
SPARE = 2048  # room for so many generators and facets to start with
WORTH_TIDYING = 300  # work since the last rebuild, per generator that there is room for
Saved = dict[str, NDArray[Any]]


class Polyhedron:
    """A pointed polyhedral cone, kept as its extreme rays while half-spaces normal·point ≥ 0 are added.

    For a polyhedron, append a coordinate that is 1 at vertices and 0 at directions, and let `level` pick it. Facets
    are numbered in the order of the cuts. Outgrowing `memory_limit` bytes raises MemoryError.
    """

    def __init__(self, saved: Saved, memory_limit: float = MEMORY_LIMIT) -> None:
        self.memory_limit, self._margin = memory_limit, 1
        self._load(saved, 0)

    @classmethod
    def simplicial(cls, generators: Array, level: Array, memory_limit: float = MEMORY_LIMIT) -> Self:
        """Start from independent generators, one per row; facet k holds all but the k-th. Further columns are tags."""
        size = len(level)
        saved = {
            "points": np.asarray(generators, dtype=float),
            "level": np.asarray(level, dtype=float),
            "degrees": np.full(size, size - 1),
            "facets": np.nonzero(1 - np.eye(size))[1],
            "links": np.nonzero(1 - np.eye(size))[1].reshape(size, -1),
            "facet_count": np.array(size),
            "pending": np.arange(size)[::-1],
        }
        return cls(saved, memory_limit)

    @property
    def alive(self) -> Indices:
        """The numbers of the current generators. They change when the cone is enlarged."""
        bits = np.unpackbits(self.cone.alive.astype("<i8").view(np.uint8), bitorder="little")
        return np.flatnonzero(bits)

    @property
    def points(self) -> Array:
        return self.cone.points[self.alive]

    @property
    def pending(self) -> Indices:
        stack = self.cone.pending[: self.cone.pending_count]
        return stack[(self.cone.alive[stack >> 6] >> (stack & 63)) & 1 == 1]

    @pending.setter
    def pending(self, stack: Indices) -> None:
        self.cone.pending[: len(stack)], self.cone.pending_count = stack, len(stack)

    def cut(self, normal: Array, floor: float = 0.0, check: Callable[[], None] = lambda: None) -> bool:
        """Add a half-space and return True, unless it removes nothing. A long cut calls `check` now and then."""
        normal, floor = np.array(normal, dtype=float), float(floor)
        self.cone.doomed_count = 0
        while (first := cutting.most_violated(self.cone, normal, floor)) >= 0:
            while (outcome := cutting.cut(self.cone, normal, floor, first)) == cutting.PAUSED:
                check()
            if outcome == cutting.FINISHED:
                return True
            self.enlarge()
        return False

    def enlarge(self) -> None:
        """Drop the removed generators, and make room for the cut that did not fit."""
        cone = self.cone
        self._margin = 1 if cone.dead_count else 2 * self._margin  # with none dead, the last enlargement fell short
        self._load(self.save(), int(cone.edge_count * min(cone.doomed_count / max(cone.head, 1), 4)))

    def tidy(self) -> None:
        """Between cuts that take long, drop the removed generators and make room, so that none has to start over."""
        cone = self.cone
        is_due = cone.work > WORTH_TIDYING * len(cone.points) and 4 * cone.dead_count > cone.generator_count
        if is_due and not cone.doomed_count:
            with suppress(MemoryError):
                self._load(self.save(), cone.generator_count - cone.dead_count)
            cone.work = 0

    def save(self) -> Saved:
        cone, alive = self.cone, self.alive
        starts, degrees = cone.lists[alive, START], cone.lists[alive, LENGTH]
        places = np.arange(degrees.sum()) + np.repeat(starts - np.cumsum(degrees) + degrees, degrees)
        renumbered = np.full(len(cone.points) + 1, -1, dtype=np.int32)
        renumbered[alive] = np.arange(len(alive))
        return {
            "points": cone.points[alive],
            "links": renumbered[cone.links[alive]],
            "level": cone.level,
            "degrees": degrees,
            "facets": cone.facets[places],
            "facet_count": np.array(cone.facet_count),
            "pending": renumbered[self.pending],
        }

    def incidence(self) -> sparse.csr_array:
        """Return a matrix with a row for each of `points` and a column per facet, 1 where the two meet."""
        saved = self.save()
        parts = np.ones(len(saved["facets"]), dtype=np.int32), saved["facets"], np.r_[0, np.cumsum(saved["degrees"])]
        return sparse.csr_array(parts, shape=(len(saved["points"]), int(saved["facet_count"])))

    def essential_facets(self) -> Mask:
        """Mark the facets that are needed: those whose generators do not all lie on a larger or an earlier one."""
        incidence = self.incidence()
        sizes = np.bincount(incidence.indices, minlength=incidence.shape[1])
        overlap = (incidence.T @ incidence).tocoo()
        inner, outer = overlap.row, overlap.col
        covered = (overlap.data == sizes[inner]) & ((sizes[outer] > sizes[inner]) | (outer < inner))
        essential = sizes > 0
        essential[inner[covered & (sizes[outer] < incidence.shape[0])]] = False  # an equation covers everything
        return essential

    def _load(self, saved: Saved, wanted: int) -> None:
        points, count, dimension = saved["points"], int(saved["facet_count"]), len(saved["level"])
        degrees, facets = np.asarray(saved["degrees"], dtype=np.int64), np.asarray(saved["facets"], dtype=np.int32)
        growth = 4 if len(points) < 5 * SPARE else 2  # small cones grow in larger steps, as each has a fixed cost
        size = self._margin * (growth * (len(points) + wanted) + SPARE)
        listed, sets = int(size * (degrees.mean() + 2 if len(degrees) else 1)), 2 * count + SPARE
        span, rooms = (size >> BLOCK_BITS) + 1, _integers(count)
        count_blocks(degrees, facets, np.full(count, -1), rooms)
        rooms += rooms // 2 + 1
        blocks = self._margin * (4 * int(rooms.sum()) + 4 * sets)
        needed = 8 * (size * (3 * points.shape[1] // 2 + 24) + listed // 2 + (LANES + 1) * blocks)
        if needed > self.memory_limit:
            raise MemoryError
        self.size = needed
        near, doomed, touching, pending = np.empty((4, size + 1), dtype=np.int64)
        self.cone = cone = Cone(
            points=np.empty((size, points.shape[1])),
            level=np.array(saved["level"], dtype=float),
            alive=_integers(LANES * span),
            lists=_integers(size, 3),
            facets=np.empty(listed, dtype=np.int32),
            signatures=aligned_zeros(size + 1, LANES, dtype=np.int64),
            sets=_integers(sets, 3),
            numbers=np.empty(blocks, dtype=np.int64),
            blocks=aligned_zeros(blocks, LANES, dtype=np.int64),
            links=np.empty((size, dimension - 1), dtype=np.int32),
            pending=pending,
            cursors=_integers(sets),
            limits=_integers(sets),
            tally=_integers(2, LANES),
            near=near,
            witnesses=np.empty(2 * size, dtype=np.int64),
            common=np.empty(sets, dtype=np.int32),
            slot=np.full(sets, -1, dtype=np.int64),
            side=np.empty(size),
            failed=_integers(size),
            measured=_integers(size),
            doomed=doomed,
            touching=touching,
            edges=np.empty((size, 2), dtype=np.int64),
            ends=np.empty((2 * size + 8, 2), dtype=np.int64),
        )
        cone.points[: len(points)], self.pending = points, saved["pending"]
        cone.sets[:count, START], cone.sets[:count, ROOM] = np.cumsum(rooms) - rooms, rooms
        cone.facet_count, cone.set_top = count, rooms.sum()
        load_lists(cone, degrees, facets)
        cone.links[: len(points)] = saved.get("links", -1)


def _integers(*shape: int) -> Indices:
    return np.zeros(shape, dtype=np.int64)


def warm_up_rest() -> None:
    Polyhedron.simplicial(np.eye(3), np.ones(3)).cut(np.array([1.0, -1.0, 0.0]))
