"""One vertex (λ, μ) of the epigraph of the best weighted sum: it is cut off by a new point, or else is final."""

import numpy as np

from effset.efficiency.ties import Ties, make_efficient, weigh
from effset.engines.pending import put_back
from effset.geometry.cutting import FINISHED, FULL, cut, side
from effset.geometry.incidence import Cone, is_alive
from effset.geometry.polyhedron import FLOOR_SHARE
from effset.jit import kernel
from effset.jit.bundle import Bundle
from effset.lp.program import OPTIMAL, TROUBLE, UNBOUNDED, Program, effort, solve
from effset.lp.steps import CROWDED, EXHAUSTED, OWN_EVENTS, RUNNING
from effset.lp.vectors import copy, dot, largest
from effset.model.arrays import Array
from effset.model.tolerances import FEASIBLE

POINT, CUTTING = range(OWN_EVENTS, OWN_EVENTS + 2)
LEAN = 1e-5  # how far weights move inwards, so that a tie between outcomes is broken in favour of a vertex of the front


class Walk(Bundle):
    """The data of a listing. Outcomes are measured from `origin`."""

    ties: Ties
    origin: Array
    inward: Array  # weights for which the weighted sum is bounded
    allowance: Array  # a point makes no cut unless it gains more than this on the vertex, per criterion
    weights: Array
    normal: Array  # the cut in progress
    x: Array  # and the point or ray that it comes from
    kept: Array  # a batch of cuts, if it has rows: for each its x, then 0 for a ray or else 1, and its least weight
    work: Array
    choices: int  # how many open vertices the next one is chosen from
    floor: float = 0.0  # that of a point's cut; see `side`
    cut_floor: float = 0.0  # that of the cut in progress
    vertex: int = 0  # the one in hand
    kept_count: int = 0
    iterations: int = 0


@kernel
def explore(weighted: Program, cone: Cone, walk: Walk, budget: int) -> int:
    event, steps = RUNNING, 0
    while event == RUNNING and (not steps or effort(weighted, weighted, steps) < budget):
        event, steps = visit(weighted, cone, walk), steps + 1
    return event


@kernel
def visit(weighted: Program, cone: Cone, walk: Walk) -> int:
    if cone.doomed_count > 0:
        return finish_cut(cone, walk)
    if not next_vertex(cone, walk):
        return EXHAUSTED
    vertex = cone.points[walk.vertex]
    aim(walk, vertex, 0.0, weighted.cost)
    outcome = solve(weighted)
    if outcome == UNBOUNDED and not separates(walk, vertex, weighted.ray, True):
        aim(walk, vertex, FEASIBLE, weighted.cost)  # the vertex lies on that ray's facet, but for rounding
        outcome = solve(weighted)
    if outcome != OPTIMAL and outcome != UNBOUNDED:
        return TROUBLE
    if not separates(walk, vertex, weighted.ray if outcome == UNBOUNDED else weighted.values, outcome == UNBOUNDED):
        if outcome == UNBOUNDED:
            return TROUBLE
        cone.pending_count -= 1
        return RUNNING
    if outcome == OPTIMAL and break_tie(weighted, walk, vertex) == TROUBLE:
        return TROUBLE
    return finish_cut(cone, walk)


@kernel
def break_tie(weighted: Program, walk: Walk, vertex: Array) -> int:
    """Replace the point of the cut by an efficient one that removes the vertex too. Return the last LP's outcome."""
    aim(walk, vertex, LEAN, weighted.cost)
    outcome = solve(weighted)
    if outcome == TROUBLE or (outcome == OPTIMAL and separates(walk, vertex, weighted.values, False)):
        return outcome
    aim(walk, vertex, 0.0, weighted.cost)  # the front is too steep here to lean, so the tie is broken in stages
    outcome = solve(weighted)
    if outcome == OPTIMAL:
        outcome = make_efficient(weighted, walk.ties, walk.weights, -1)
    if outcome == OPTIMAL:
        separates(walk, vertex, weighted.values, False)
    return outcome


@kernel
def next_vertex(cone: Cone, walk: Walk) -> bool:
    """Of the newest open vertices, put the one nearest to the last weights on top, so that its LPs need few pivots."""
    pending, top, chosen, least, seen = cone.pending, cone.pending_count, -1, np.inf, 0
    while top > 0 and seen < walk.choices:
        top -= 1
        vertex = pending[top]
        if is_alive(cone, vertex):
            distance = 0.0
            for i in range(len(walk.weights)):
                distance += (cone.points[vertex, i] - walk.weights[i]) ** 2
            if chosen < 0 or distance < least:
                chosen, least = seen, distance
            cone.near[seen], seen = vertex, seen + 1
    cone.pending_count = put_back(pending, top, cone.near, seen, chosen)
    if seen:
        walk.vertex = cone.near[chosen]
        walk.iterations += 1
    return seen > 0


@kernel
def aim(walk: Walk, vertex: Array, lean: float, cost: Array) -> None:
    """Set `cost` to λC for the vertex's weights, moved inwards by `lean`."""
    for i in range(len(walk.weights)):
        walk.weights[i] = (1 - lean) * vertex[i] + lean * walk.inward[i]
    weigh(walk.ties, walk.weights, cost)


@kernel
def separates(walk: Walk, vertex: Array, x: Array, is_ray: bool) -> bool:
    """If the cut of a point or ray removes the vertex, make it the cut in progress."""
    p, normal = len(walk.origin), walk.work
    for i in range(p):
        normal[i] = (0.0 if is_ray else walk.origin[i]) - dot(x[: len(walk.x)], walk.ties.criteria[i])
    normal[p] = 0.0 if is_ray else 1.0
    floor = FLOOR_SHARE * largest(normal) if is_ray else walk.floor
    if side(normal, vertex, floor) >= (0.0 if is_ray else -dot(walk.allowance, vertex)):
        return False
    walk.cut_floor = floor
    copy(walk.normal, normal, p + 1)
    copy(walk.x, x, len(walk.x))
    return True


@kernel
def finish_cut(cone: Cone, walk: Walk) -> int:
    outcome = cut(cone, walk.normal, walk.cut_floor, walk.vertex)
    if outcome != FINISHED:
        return CROWDED if outcome == FULL else CUTTING
    if len(walk.kept):
        row = walk.kept[walk.kept_count]
        copy(row, walk.x, len(walk.x))
        row[-2], row[-1] = walk.normal[-1], 1.0
        for weight in walk.weights:
            row[-1] = min(row[-1], weight)
        walk.kept_count += 1
        return POINT if walk.kept_count == len(walk.kept) else RUNNING
    return POINT
