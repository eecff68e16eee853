"""Benson and Lee's walk along the efficient outcomes of two criteria (section 10 of the survey).

These outcomes form a chain of edges, and the efficient set is the union of the faces that map onto them. The walk
finds the edges in their order and maximises the goal over each face: a linear or concave goal by LPs, a convex or
quasi-convex one by a tour of the face's vertices, and an upper semicontinuous one in `segments`.

Filled in here: the next edge comes from a pivot of the parametric simplex method, on the side that trades the criteria
at the best rate, so no step in the weights is too small for it. The walk goes both ways from the first efficient
point, and ends in a vertex or a ray. The weakly efficient set has one more face at each end that is a vertex.
"""

from collections.abc import Iterator

import numpy as np

from effset.efficiency.bases import Graph, Vertex
from effset.efficiency.edges import Tour
from effset.goals.goal import Shape
from effset.model.arrays import Array, Mask
from effset.model.status import Trouble
from effset.model.tolerances import FEASIBLE, FLAT
from effset.search.method import Method
from effset.search.search import Search
from effset.survey.bicriteria.segments import search_segments
from effset.survey.planes import Faces
from effset.survey.walk import Walk


def run(search: Search) -> None:
    is_concave = search.goal.shape in (Shape.LINEAR, Shape.CONCAVE)
    if is_concave:
        search.offer_projection(search.relax())
    graph, walk = Graph(search.region, search.region.first), Walk(search)
    if search.goal.shape == Shape.SEMICONTINUOUS:
        search_segments(search, (face for _, face in _faces(search, graph)))
        return
    for vertex, face in _faces(search, graph):
        if is_concave:
            _maximize_concave(search, face)
        else:
            walk.finish(Tour(graph, search.goal.value, vertex.basis, face))
    walk.conclude()


def _faces(search: Search, graph: Graph) -> Iterator[tuple[Vertex, Mask]]:
    """Yield a vertex and the tight sides of each face along the chain, once."""
    searched: set[bytes] = set()
    for vertex, weights in _chain(search, graph):
        if search.is_proved:
            return
        face = _optimal_sides(vertex, weights)
        if (name := np.packbits(face).tobytes()) not in searched:
            searched.add(name)
            search.iterate("face for the weights %s", weights / weights.sum())
            yield vertex, face


def _chain(search: Search, graph: Graph) -> Iterator[tuple[Vertex, Array]]:
    """Yield weights for each efficient face, with a basis that is optimal for them."""
    root = Vertex(graph, graph.root)
    yield root, search.region.first.weights
    for rising in (0, 1):
        vertex, seen = root, {root.basis}
        while len(edges := np.flatnonzero(vertex.gains[:, rising] > 0)):
            gains, losses = vertex.gains[edges, rising], np.maximum(-vertex.gains[edges, 1 - rising], 0.0)
            best = (losses / gains).argmin()
            weights = np.roll([losses[best], gains[best]], rising)
            yield vertex, weights / weights.sum()
            (basis,) = vertex.pivots(vertex.exits[edges[[best]]]).bases
            if basis is None:
                break
            if basis in seen:
                raise Trouble("the walk along the front came back to a basis")
            search.clock.check()
            vertex = Vertex(graph, basis)
            seen.add(basis)
        else:
            if search.weak:
                yield vertex, np.eye(2)[rising]


def _optimal_sides(vertex: Vertex, weights: Array) -> Mask:
    """Mark the sides that cost something to leave, which are tight on the whole optimal face."""
    gains, face = vertex.gains, np.zeros(len(vertex.graph.sides), dtype=bool)
    face[vertex.exits] = gains @ weights < -(FEASIBLE * np.abs(gains) + FLAT * (gains != 0)) @ weights
    return face & np.isfinite(vertex.graph.sides)


def _maximize_concave(search: Search, face: Mask) -> None:
    search.relaxation.restrict(*search.form.face(face))
    x, bound = search.relaxation.maximize(search.target)
    if x is None:
        raise Trouble("an efficient face was reported empty")
    search.offer(x)
    if bound > search.target:  # the face is unbounded, or rounding has let dominated points into it
        Faces(search).exhaust_sides(face)


METHOD = Method(
    "bicriteria",
    frozenset(Shape) - {Shape.NONDECREASING},
    run,
    weak_set=True,
    unbounded_regions=True,
    criteria=2,
)
