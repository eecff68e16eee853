"""One vertex of the sandwich search."""

import numpy as np

from effset.efficiency.faces import NEARLY, Faces, hold_face, is_surely_optimal, price_face
from effset.efficiency.ties import Ties, make_efficient, release, weigh
from effset.engines.pending import put_back
from effset.engines.sandwich.crossings import MOST_CROSSINGS, add_crossings, has_zero
from effset.geometry.epigraph import ALIVE, CLOSED, LOOSE, TIED, Epigraph, cut, has_room, side
from effset.jit import kernel
from effset.jit.bundle import Bundle
from effset.jit.lanes import LANES, counting, load, total
from effset.lp.program import INFEASIBLE, OPTIMAL, TROUBLE, UNBOUNDED, Program, effort, solve
from effset.lp.steps import CROWDED, EXHAUSTED, OWN_EVENTS, RUNNING
from effset.lp.vectors import copy, dot
from effset.model.arrays import Array, Indices
from effset.model.tolerances import FEASIBLE

TIE, POINT, UNREACHED = range(OWN_EVENTS, OWN_EVENTS + 3)
HEIGHT, PULL, EXCESS = -3, -2, -1  # the columns of a vertex after its weights: μ, and the tags ν and κ
RETRY = 8  # where the level seems to cost nothing, its LP is solved at one vertex in so many


class Walk(Bundle):
    """The data of a sandwich search.

    The tags of a vertex (λ, μ) say that λCx − μ + ν·φ(x) ≤ κ for all feasible x. As that is linear in (λ, μ, ν, κ), a
    vertex in which a cut meets an edge inherits true tags by interpolation. It is settled once κ < ν·`level`.
    """

    stages: Ties
    faces: Faces
    kept: Indices  # the criteria that get weights
    opposed: int  # the one that does not, or −1
    is_linear: int  # whether the goal is `slope`·x; if not, Python sees every point and every tie
    is_weak: int
    choices: int  # how many open vertices the next one is chosen from
    slope: Array
    weights: Array  # of all criteria, at the vertex in hand
    normal: Array  # of a cut
    sizes: Array  # of the terms in each outcome of its point
    x: Array  # an efficient point worth more than the target, with its weights in `stages`
    target: float = 0.0
    level: float = 0.0  # at least the target
    row: int = -1  # the variable that holds the level in the LP for τ, if there is such an LP
    skips_level: bool = False  # at the next vertex
    vertex: int = 0  # the one in hand
    visits: int = 0
    iterations: int = 0
    ties: int = 0


@kernel
def explore(weighted: Program, levelled: Program, hull: Epigraph, walk: Walk, budget: int) -> int:
    event, steps = RUNNING, 0
    while event == RUNNING and (not steps or effort(weighted, levelled, steps) < budget):
        event, steps = visit(weighted, levelled, hull, walk), steps + 1
    return event


@kernel
def visit(weighted: Program, levelled: Program, hull: Epigraph, walk: Walk) -> int:
    """Settle an open vertex, cut it off, or search the face that it supports.

    `weighted` is the LP for σ. `levelled` is the one for τ.
    """
    if not has_room(hull, MOST_CROSSINGS):
        return CROWDED
    number = next_vertex(hull, walk)
    if number < 0:
        return EXHAUSTED
    vertex = hull.points[number]
    if hull.marks[number] & TIED:
        return close_tie(hull, walk, number)
    walk.visits, walk.iterations = walk.visits + 1, walk.iterations + 1
    if is_worth_levelling(walk, vertex):
        outcome = find_tags(levelled, walk, vertex)
        if outcome in (TROUBLE, INFEASIBLE):
            return TROUBLE if outcome == TROUBLE else UNREACHED
        if is_settled(walk, vertex):
            return RUNNING
    weigh(walk.stages, walk.weights, weighted.cost)
    outcome = solve(weighted)
    if outcome != OPTIMAL and outcome != UNBOUNDED:
        return TROUBLE
    is_ray = outcome == UNBOUNDED
    if not hull.marks[number] & LOOSE and separates(walk, vertex, weighted.ray if is_ray else weighted.values, is_ray):
        event = RUNNING if is_ray else take_point(weighted, walk, vertex)
        return event if event == TROUBLE or cut(hull, walk.normal, walk.sizes, number) else CROWDED
    if is_ray:
        return TIE
    if walk.opposed >= 0:  # only vertices of the front matter, and but for its steep ends, each has made a cut
        event = take_point(weighted, walk, vertex) if has_zero(vertex, len(walk.kept)) else RUNNING
    elif walk.is_weak or hull.marks[number] & LOOSE or not has_zero(vertex, len(walk.kept)):
        event = search_face(weighted, walk) if walk.is_linear else TIE
    else:
        return close_tie(hull, walk, number)
    if event != TIE and event != TROUBLE:
        hull.marks[number] |= TIED | CLOSED
    return event


@kernel
def next_vertex(hull: Epigraph, walk: Walk) -> int:
    """Of the newest open vertices, put the one nearest to the last weights on top, so that its LPs need few pivots."""
    pending, near, top, chosen, least, seen = hull.pending, hull.queue, hull.pending_count, -1, np.inf, 0
    while top > 0 and seen < min(walk.choices, len(near)):
        top -= 1
        number = pending[top]
        if hull.marks[number] & (ALIVE | CLOSED) != ALIVE:
            continue
        if not hull.marks[number] & TIED and is_settled(walk, hull.points[number]):
            hull.marks[number] |= CLOSED
            continue
        distance = 0.0
        for i in range(len(walk.kept)):
            new, old = hull.points[number, i], walk.weights[walk.kept[i]]
            distance += (new - old) ** 2 / (new + old + 1e-300)
        if chosen < 0 or distance < least:
            chosen, least = seen, distance
        near[seen], seen = number, seen + 1
    hull.pending_count = put_back(pending, top, near, seen, chosen)
    if not seen:
        return -1
    walk.vertex = near[chosen]
    for i in range(len(walk.kept)):
        walk.weights[walk.kept[i]] = hull.points[near[chosen], i]
    return near[chosen]


@kernel
def is_settled(walk: Walk, vertex: Array) -> bool:
    return vertex[EXCESS] < (vertex[PULL] * walk.level if vertex[PULL] > 0 else 0.0)


@kernel
def is_worth_levelling(walk: Walk, vertex: Array) -> bool:
    """Where a criterion has no weight, dominated points often reach the level at no cost, and τ settles nothing."""
    if walk.row < 0 or walk.skips_level:
        walk.skips_level = False
        return False
    seems_free = vertex[PULL] == 0 and vertex[EXCESS] < np.inf
    is_partial = walk.opposed >= 0 or has_zero(vertex, len(walk.kept))
    return not (seems_free and is_partial and walk.visits % RETRY)


@kernel
def find_tags(levelled: Program, walk: Walk, vertex: Array) -> int:
    """Solve for τ. The price of the level is ν, and κ follows, with a margin for the errors in τ and μ."""
    weigh(walk.stages, walk.weights, levelled.cost)
    levelled.lower[walk.row] = walk.level
    outcome = solve(levelled)
    if outcome == OPTIMAL:
        value, size = sum_and_size(levelled.cost, levelled.values, len(levelled.cost))
        margin = FEASIBLE * (1 + (size + abs(vertex[HEIGHT])) / 20)
        vertex[PULL] = max(-levelled.reduced[walk.row], 0.0)
        vertex[EXCESS] = value - vertex[HEIGHT] + margin + vertex[PULL] * walk.level
    return outcome


@kernel
def sum_and_size(coefficients: Array, x: Array, length: int) -> tuple[float, float]:
    """Return an inner product and the sum of its terms' sizes."""
    sums = sizes = counting(0.0, 0.0)
    for j in range(0, length & -LANES, LANES):
        terms = load(coefficients, j) * load(x, j)
        sums, sizes = sums + terms, sizes + abs(terms)
    value, size = total(sums), total(sizes)
    for j in range(length & -LANES, length):
        value, size = value + coefficients[j] * x[j], size + abs(coefficients[j] * x[j])
    return value, size


@kernel
def separates(walk: Walk, vertex: Array, x: Array, is_ray: bool) -> bool:
    """Make the cut of a point or a ray, and say if it removes the vertex."""
    for i in range(len(walk.kept)):
        outcome, size = sum_and_size(walk.stages.criteria[walk.kept[i]], x, len(walk.x))
        walk.normal[i], walk.sizes[i] = -outcome, size + 1.0
    walk.normal[-1] = 0.0 if is_ray else 1.0
    return side(walk.normal, walk.sizes, vertex) < 0


@kernel
def take_point(weighted: Program, walk: Walk, vertex: Array) -> int:
    """Make the optimum efficient, if it may be an incumbent or would make a weak cut. Report it if it is better."""
    n = len(walk.x)
    if not (is_better(walk, weighted.values) or has_zero(vertex, len(walk.kept))):
        return RUNNING
    copy(walk.x, weighted.values, n)
    outcome = make_efficient(weighted, walk.stages, walk.weights, walk.opposed)
    if outcome != OPTIMAL:
        separates(walk, vertex, walk.x, False)
        return RUNNING if outcome == UNBOUNDED and walk.opposed < 0 else TROUBLE
    if not separates(walk, vertex, weighted.values, False):
        separates(walk, vertex, walk.x, False)
    copy(walk.x, weighted.values, n)
    return POINT if is_better(walk, walk.x) else RUNNING


@kernel
def is_better(walk: Walk, x: Array) -> bool:
    return not walk.is_linear or dot(walk.slope, x) > walk.target


@kernel
def search_face(weighted: Program, walk: Walk) -> int:
    """Maximise a linear goal over the face of a tie. Leave it to Python as a TIE if it has no clear best point."""
    walk.ties += 1
    if price_face(weighted, walk.faces, walk.weights) != OPTIMAL:
        return TIE
    strays = hold_face(weighted, walk.faces, NEARLY)
    copy(weighted.cost, walk.slope, len(walk.slope))
    outcome = solve(weighted)
    release(weighted, walk.stages)
    if outcome == OPTIMAL and not is_better(walk, weighted.values):
        return RUNNING
    copy(walk.x, weighted.values, len(walk.x))
    return POINT if outcome == OPTIMAL and not strays and is_surely_optimal(walk.faces, weighted.values) else TIE


@kernel
def close_tie(hull: Epigraph, walk: Walk, number: int) -> int:
    """Close a vertex that no point cuts off. If it has a zero, its face is not efficient, but a part of it may be."""
    hull.marks[number] |= TIED
    needs_crossings = walk.opposed < 0 and not walk.is_weak and has_zero(hull.points[number], len(walk.kept))
    if needs_crossings and not add_crossings(hull, number):
        return TIE
    hull.marks[number] |= CLOSED
    return RUNNING
