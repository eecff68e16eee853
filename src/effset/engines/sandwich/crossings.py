"""Ties at weights with zeros, resolved in the space of the weights.

The weights for which an efficient point is optimal form a face of the epigraph that holds positive weights. If one of
its vertices is positive, the search meets the point there. Otherwise the face *crosses* the weights from one boundary
to another, and all its vertices are ties with zeros. So such a tie needs no search of its own: it is enough to visit
the centre of each crossing face, once its last vertex has turned out to be a tie.
"""

from effset.geometry.epigraph import ALIVE, DOOMED, LOOSE, TIED, Epigraph, add_vertex, place_of
from effset.jit import kernel
from effset.model.arrays import Array
from effset.model.tolerances import STEEP

ZERO = 0.1 / STEEP  # a smaller weight stands for a trade-off that only the last digits of the data make
MOST_EDGES = 6  # a vertex has a face for each set of its edges
MOST_CROSSINGS = 1 << MOST_EDGES


@kernel
def has_zero(vertex: Array, p: int) -> bool:
    zeros = 0
    for i in range(p):
        zeros += vertex[i] < ZERO
    return zeros > 0


@kernel
def add_crossings(hull: Epigraph, number: int) -> bool:
    """Add a loose vertex amid each least crossing face at this one. Return False if there are too many to try."""
    p, needed, optional, count = hull.links.shape[1], 0, 0, 0
    for k in range(p):  # a crossing face has each edge that leaves the boundary, and only edges that lead to ties
        leads_to_tie = _is_boundary_tie(hull, hull.links[number, k])
        if hull.facets[number, k] < p and not leads_to_tie:
            return True
        needed |= (hull.facets[number, k] < p) << k
        if hull.facets[number, k] >= p and leads_to_tie:
            optional, count = optional | 1 << k, count + 1
    if count > MOST_EDGES or p > 62:
        return False
    decided = 0  # a bit for each set of optional edges whose face crosses, or has a vertex that is not a tie
    edges = 0
    for subset in range(1 << count):
        covered = 0
        for k in range(count):
            covered |= decided >> (subset & ~(1 << k)) & 1
        if covered or _try_face(hull, number, needed | edges):
            decided |= 1 << subset
        edges = (edges - optional) & optional
    return True


@kernel
def _is_boundary_tie(hull: Epigraph, number: int) -> bool:
    return hull.marks[number] & TIED != 0 and has_zero(hull.points[number], hull.links.shape[1])


@kernel
def _try_face(hull: Epigraph, number: int, edges: int) -> bool:
    """Collect the face that these edges of a vertex span, and say if that settles all the faces that contain it."""
    p, members, marks = hull.links.shape[1], hull.queue, hull.marks
    members[0], count, done, is_tied = number, 1, 0, True
    marks[number] |= DOOMED
    while done < count and is_tied:
        for k in range(p):
            place, other = place_of(hull, number, hull.facets[members[done], k]), hull.links[members[done], k]
            if (place < 0 or edges >> place & 1) and not marks[other] & DOOMED:
                members[count], count, is_tied = other, count + 1, is_tied and _is_boundary_tie(hull, other)
                marks[other] |= DOOMED
        done += 1
    covered = 0
    for member in members[:count]:
        marks[member] ^= DOOMED
        for i in range(p):
            covered |= (hull.points[member, i] >= ZERO) << i
    if is_tied and covered + 1 == 1 << p:
        loose = add_vertex(hull, ALIVE | LOOSE)
        for i in range(hull.points.shape[1]):
            hull.points[loose, i] = 0.0
            for member in members[:count]:
                hull.points[loose, i] += hull.points[member, i] / count
        for k in range(p):
            hull.links[loose, k] = loose
    return not is_tied or covered + 1 == 1 << p
