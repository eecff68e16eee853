"""A cone that grows as cuts need it to, and can be saved and restored."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from effset.geometry import cutting
from effset.geometry.incidence import (
    DEAD,
    DIGITS,
    DOOMED,
    EDGES,
    FACETS,
    HEAD,
    LENGTH,
    PENDING,
    START,
    WORK,
    Cone,
    load_lists,
)
from effset.model.arrays import Array, Indices, Mask

MEMORY_LIMIT = 2**31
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
        stack = self.cone.pending[: self.cone.counts[PENDING]]
        return stack[(self.cone.alive[stack >> 6] >> (stack & 63)) & 1 == 1]

    @property
    def is_cutting(self) -> bool:
        return bool(self.cone.counts[DOOMED])

    def take_pending(self) -> Array:
        """Return the generators that have appeared since the last call."""
        points = self.cone.points[self.pending]
        self.cone.counts[PENDING] = 0
        return points

    def cut(self, normal: Array, floor: float = 0.0, check: Callable[[], None] = lambda: None) -> bool:
        """Add a half-space and return True, unless it removes nothing. A long cut calls `check` now and then."""
        normal, floor = np.array(normal, dtype=float), float(floor)
        self.cone.counts[DOOMED] = 0
        while (first := cutting.most_violated(self.cone, normal, floor)) >= 0:
            while (outcome := cutting.cut(self.cone, normal, floor, first)) == cutting.PAUSED:
                check()
            if outcome == cutting.FINISHED:
                return True
            self.enlarge()
        return False

    def enlarge(self) -> None:
        """Drop the removed generators, and make room for the cut that did not fit."""
        counts = self.cone.counts
        self._margin = 1 if counts[DEAD] else 2 * self._margin  # with none dead, the last enlargement fell short
        self._load(self.save(), int(counts[EDGES] * min(counts[DOOMED] / max(counts[HEAD], 1), 4)))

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
            "facet_count": np.array(cone.counts[FACETS]),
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
        points, degrees, count = saved["points"], saved["degrees"], int(saved["facet_count"])
        size = self._margin * (2 * (len(points) + wanted) + 1024)
        listed = int(size * (degrees.mean() + 2 if len(degrees) else 1))
        sets, digits = 2 * count + 1024, len(saved["level"]).bit_length()
        words = 4 * min(len(saved["facets"]), count * (len(points) // 64 + 1)) + 8 * sets + size
        needed = 8 * (size * (3 * points.shape[1] // 2 + 22) + listed // 2 + 2 * words)
        if needed > self.memory_limit:
            raise MemoryError
        self.size = needed
        near, shared, maximal, measured, doomed, touching, pending = np.zeros((7, size + 1), dtype=np.int64)
        self.cone = Cone(
            points=np.zeros((size, points.shape[1])),
            level=np.array(saved["level"], dtype=float),
            alive=_integers(size // 64 + 1),
            lists=_integers(size, 3),
            facets=np.zeros(listed, dtype=np.int32),
            sets=_integers(sets, 3),
            words=_integers(words, 2),
            links=np.empty((size, len(saved["level"]) - 1), dtype=np.int32),
            pending=pending,
            counts=_integers(WORK + 1),
            tally=_integers(size // 64 + 1, DIGITS + digits),
            visited=_integers(size // 64 + 1),
            near=near,
            shared=shared,
            masks=_integers(4 * size),
            maximal=maximal,
            slot=np.full(sets, -1, dtype=np.int64),
            side=np.zeros(size),
            measured=measured,
            doomed=doomed,
            touching=touching,
            edges=_integers(size, 2),
            ends=_integers(2 * size + 8, 2),
        )
        self.cone.points[: len(points)], pending[: len(saved["pending"])] = points, saved["pending"]
        self.cone.counts[[FACETS, PENDING]] = count, len(saved["pending"])
        load_lists(self.cone, degrees.astype(np.int64), saved["facets"].astype(np.int32))
        self.cone.links[: len(points)] = saved.get("links", -1)


def _integers(*shape: int) -> Indices:
    return np.zeros(shape, dtype=np.int64)


def warm_up() -> None:
    Polyhedron.simplicial(np.eye(3), np.ones(3)).cut(np.array([1.0, -1.0, 0.0]))
