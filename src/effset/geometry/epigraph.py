"""The points (λ, μ) above some planes μ = λ·y, over the weights λ, as a simple polytope that rounding cannot tear.

Each vertex has exactly p facets and p neighbours. A cut removes the vertices that it clearly violates, puts a new one
on each edge that leaves them, and joins those by walking round the two-dimensional faces. Only the first step looks at
numbers. So whatever rounding does, the cells still close up and cover all weights, and each vertex lies within the
cut's tolerance of the planes of its facets. A vertex that a cut merely touches stays, and gets copies.

Where many planes meet, the copies multiply with the dimension; `Polyhedron` suits that case.
"""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from effset.jit import kernel
from effset.jit.bundle import Bundle
from effset.model.arrays import Array, Indices
from effset.model.tolerances import CANCELLED

ALIVE, CLOSED, DOOMED, TIED, LOOSE = 1, 2, 4, 8, 16  # the bits of a mark. A LOOSE vertex is a point without edges.
Saved = dict[str, NDArray[Any]]


class Epigraph(Bundle):
    """Facet i < p is λᵢ = 0. The direction (0, 1) counts as a vertex; the others have Σλ = 1."""

    points: Array  # a row per vertex: λ, μ, and then tags, which a cut interpolates in the same way
    facets: NDArray[np.int32]
    links: NDArray[np.int32]  # the neighbour that lacks each of those facets
    returns: NDArray[np.int32]  # and the place of the same edge among the neighbour's
    marks: NDArray[np.uint8]
    pending: Indices  # a stack that holds every vertex that is not CLOSED, among others
    free: Indices  # a stack of unused rows
    queue: Indices
    free_count: int = 0
    pending_count: int = 0
    facet_count: int = 0

    @classmethod
    def of(cls, saved: Saved, spare: int, memory_limit: float) -> Self:
        """Restore an epigraph, with room for further vertices. Raise MemoryError if it needs too many bytes."""
        count, p = saved["facets"].shape
        size = count + spare
        if size * (8 * saved["points"].shape[1] + 12 * p + 33) > memory_limit:
            raise MemoryError
        points, (facets, links, returns) = np.empty((size, saved["points"].shape[1])), np.empty((3, size, p), np.int32)
        marks, pending = np.zeros(size, np.uint8), np.empty(2 * size, np.int64)
        points[:count], marks[:count] = saved["points"], saved["marks"]
        facets[:count], links[:count], returns[:count] = saved["facets"], saved["links"], saved["returns"]
        pending[: len(saved["pending"])] = saved["pending"]
        free, queue = np.arange(size - 1, -1, -1), np.empty(size, np.int64)
        counts = spare, len(saved["pending"]), int(saved["facet_count"])
        return cls(points, facets, links, returns, marks, pending, free, queue, *counts)

    @staticmethod
    def above(outcome: Array, tags: Array) -> Saved:
        """Describe the epigraph of one plane. `tags` has a row for each corner of the weights, then one for (0, 1)."""
        p = len(outcome)
        points = np.concatenate([np.eye(p + 1), tags], axis=1)
        points[:p, p] = outcome
        places, own = np.arange(p), np.arange(p + 1)[:, None]
        others = places + (places >= own)
        saved = {"points": points, "facets": others, "links": others, "returns": own - (own > others)}
        return saved | {"marks": np.full(p + 1, ALIVE), "pending": own[::-1, 0], "facet_count": np.array(p + 1)}

    def save(self) -> Saved:
        alive, stack = np.flatnonzero(self.marks), self.pending[: self.pending_count]
        numbers = np.full(len(self.marks), -1, np.int32)
        numbers[alive] = np.arange(len(alive))
        stack = stack[self.marks[stack] & (ALIVE | CLOSED) == ALIVE]
        saved = {name: getattr(self, name)[alive] for name in ("points", "facets", "returns", "marks")}
        stack = stack[np.sort(np.unique(stack, return_index=True)[1])]
        links, count = numbers[self.links[alive]], np.array(self.facet_count)
        return saved | {"links": links, "pending": numbers[stack], "facet_count": count}

    def reopen(self, vertices: Indices) -> None:
        """Make these vertices pending again. No other may be."""
        self.marks[vertices] &= ~np.uint8(CLOSED)
        self.pending[: len(vertices)], self.pending_count = vertices, len(vertices)


@kernel
def side(normal: Array, sizes: Array, point: Array) -> float:
    """Return normal·(λ, μ), or 0 if rounding could explain it. `sizes` has those of the terms behind the normal."""
    p = len(sizes)
    total = normal[p] * point[p]
    size = abs(total)
    for i in range(p):
        total, size = total + normal[i] * point[i], size + sizes[i] * point[i]
    return total if abs(total) > CANCELLED * size else 0.0


@kernel
def has_room(hull: Epigraph, vertices: int) -> bool:
    return vertices <= min(hull.free_count, len(hull.pending) - hull.pending_count)


@kernel
def add_vertex(hull: Epigraph, mark: int) -> int:
    hull.free_count -= 1
    vertex = hull.pending[hull.pending_count] = hull.free[hull.free_count]
    hull.pending_count += 1
    hull.marks[vertex] = mark
    return vertex


@kernel
def cut(hull: Epigraph, normal: Array, sizes: Array, first: int) -> bool:
    """Keep the part with normal·(λ, μ) ≥ 0, which the vertex `first` violates. Without room, change nothing."""
    marks, doomed, p = hull.marks, hull.queue, len(sizes)
    doomed[0], count, done, edges = first, 1, 0, 0
    marks[first] |= DOOMED
    while done < count:
        for other in hull.links[doomed[done]]:
            if marks[other] & DOOMED:
                continue
            if side(normal, sizes, hull.points[other]) < 0:
                doomed[count], count = other, count + 1
                marks[other] |= DOOMED
            else:
                edges += 1
        done += 1
    if not has_room(hull, edges):
        for vertex in doomed[:count]:
            marks[vertex] ^= DOOMED
        return False
    for vertex in doomed[:count]:
        for k in range(p):
            if not marks[hull.links[vertex, k]] & DOOMED:
                _split_edge(hull, normal, sizes, vertex, k)
    for vertex in doomed[:count]:
        for k in range(p):
            if not marks[hull.links[vertex, k]] & DOOMED:
                _join(hull, vertex, k)
    for vertex in doomed[:count]:
        marks[vertex], hull.free[hull.free_count] = 0, vertex
        hull.free_count += 1
    hull.facet_count += 1
    return True


@kernel
def place_of(hull: Epigraph, vertex: int, facet: int) -> int:
    """Return the place of a facet among a vertex's, or −1."""
    place = hull.facets.shape[1] - 1
    while place >= 0 and hull.facets[vertex, place] != facet:
        place -= 1
    return place


@kernel
def _split_edge(hull: Epigraph, normal: Array, sizes: Array, doomed: int, k: int) -> None:
    """Put a new vertex on an edge that leaves a doomed one, which then links to it."""
    p, kept, back = len(sizes), hull.links[doomed, k], hull.returns[doomed, k]
    far, near = hull.points[doomed], hull.points[kept]
    above, below = side(normal, sizes, near), -side(normal, sizes, far)
    new = add_vertex(hull, ALIVE if above else hull.marks[kept] & ~CLOSED)
    point, total = hull.points[new], 0.0
    for i in range(p):
        hull.facets[new, i], hull.links[new, i] = hull.facets[doomed, i], -1
        total += above * far[i] + below * near[i]
    for i in range(len(point)):
        point[i] = (above * far[i] + below * near[i]) / total if above else near[i]
    hull.facets[new, k], hull.links[new, k], hull.returns[new, k] = hull.facet_count, kept, back
    hull.links[kept, back], hull.returns[kept, back], hull.links[doomed, k] = new, k, new


@kernel
def _join(hull: Epigraph, doomed: int, k: int) -> None:
    """Link the new vertex on a doomed one's edge to the next new one round each two-dimensional face at that edge."""
    new = hull.links[doomed, k]
    for j in range(hull.links.shape[1]):
        if hull.links[new, j] >= 0:
            continue
        vertex, behind, ahead = doomed, k, j
        while hull.marks[hull.links[vertex, ahead]] & DOOMED:
            following = hull.links[vertex, ahead]
            behind, ahead = hull.returns[vertex, ahead], place_of(hull, following, hull.facets[vertex, behind])
            vertex = following
        other = hull.links[vertex, ahead]
        hull.links[new, j], hull.returns[new, j] = other, behind
        hull.links[other, behind], hull.returns[other, behind] = new, j
