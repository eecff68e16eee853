"""One node of the face search."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from effset.efficiency.support import FAINT
from effset.jit import kernel
from effset.jit.bundle import Bundle
from effset.lp.program import INFEASIBLE, OPTIMAL, TROUBLE, UNBOUNDED, Program, effort, find_losses, solve
from effset.lp.steps import EXHAUSTED, OWN_EVENTS, RUNNING
from effset.lp.vectors import dot, largest
from effset.model.arrays import Array, Indices
from effset.model.tolerances import FLAT
from effset.model.tolerances import TIGHT as ON_SIDE

OPEN, TIGHT, UNPRICED = range(3)  # what is known of a side; an unpriced one has reduced cost zero
FOUND = OWN_EVENTS
UNSOLVED = -1  # the outcome of the relaxation after a side has become tight
# The heuristics' floors, as shares of the node's room above the target, of the mean slack, and of the room again.
LEAST_LEFT, LEAST_SLACK, LEAST_LOSS = 0.05, 0.3, 0.01


class Tree(Bundle):
    """A depth-first search, as the trail of sides decided on the way to the current node."""

    places: Indices  # of z in the relaxation
    slots: Indices  # of its reduced costs in the support LP
    sides: Array  # the bound at each side
    state: Indices
    trail: Indices
    sibling: Array  # per trail entry, the bound of the unexplored branch in which the side is tight, or −inf
    slacks: Array  # of the relaxation's solution; 0 on its tight sides
    losses: Array  # at least what it costs to make each side tight
    clause: Indices
    store: NDArray[Any]  # a ring of learnt clauses; each row is a length and then the sides, watched ones first
    stored: int = 0
    depth: int = 0
    outcome: int = UNSOLVED
    target: float = 0.0
    bound: float = 0.0  # of the current node
    nodes: int = 0
    iterations: int = 0


@kernel
def explore(relaxation: Program, support: Program, tree: Tree, budget: int) -> int:
    event, steps = RUNNING, 0
    while event == RUNNING and (not steps or effort(relaxation, support, steps) < budget):
        event, steps = visit(relaxation, support, tree), steps + 1
    return event


@kernel
def visit(relaxation: Program, support: Program, tree: Tree) -> int:
    """Take one step at the current node: close it, decide a side, or find that its solution is efficient."""
    if tree.bound <= tree.target or not propagate(tree):
        return backtrack(tree)
    if tree.outcome == UNSOLVED:
        restrict(tree, relaxation.lower, relaxation.upper)
        relaxation.cutoff = tree.target
        outcome = solve(relaxation)
        relaxation.cutoff = -np.inf
        if outcome == TROUBLE:
            return TROUBLE
        tree.nodes, tree.iterations = tree.nodes + 1, tree.iterations + 1
        if outcome != UNBOUNDED:
            tree.bound = -np.inf if outcome == INFEASIBLE else dot(relaxation.cost, relaxation.values)
        if tree.bound <= tree.target:
            return backtrack(tree)
        tree.outcome = outcome
        measure(tree, relaxation.values, relaxation.ray)
        if outcome == OPTIMAL:
            penalise(tree, relaxation)
    if probe(tree):
        return RUNNING
    for evenly in range(2):  # even allowances tell whether a very long direction is needed
        allow(tree, support.lower, support.upper, evenly)
        outcome = solve(support)
        if outcome != OPTIMAL:
            return FOUND if outcome == UNBOUNDED else TROUBLE
        if evenly and dot(support.cost, support.values) > FAINT:
            break
        if evenly or largest(support.reduced) < FAINT:
            return branch(tree, support.reduced)
    return FOUND


@kernel
def decide(tree: Tree, side: int, state: int, sibling: float) -> None:
    tree.state[side], tree.trail[tree.depth], tree.sibling[tree.depth] = state, side, sibling
    tree.depth += 1
    if state == TIGHT and tree.slacks[side] > 0:
        tree.outcome = UNSOLVED


@kernel
def backtrack(tree: Tree) -> int:
    """Close the current node and move to the nearest open branch."""
    tree.outcome = UNSOLVED
    while tree.depth > 0:
        tree.depth -= 1
        side, bound = tree.trail[tree.depth], tree.sibling[tree.depth]
        tree.state[side] = OPEN
        if bound > tree.target:
            tree.bound = bound
            decide(tree, side, TIGHT, -np.inf)
            return RUNNING
    tree.bound = -np.inf
    return EXHAUSTED


@kernel
def propagate(tree: Tree) -> bool:
    """Make tight each side that is the last priced one of a clause. Return False if a clause has none left."""
    state = tree.state
    for row in range(min(tree.stored, len(tree.store))):
        clause = tree.store[row]
        if state[clause[1]] | state[clause[2]] != UNPRICED:  # both are open, or one is tight
            continue
        found = 0
        for k in range(1, clause[0] + 1):
            if state[clause[k]] != UNPRICED:
                found += 1
                clause[found], clause[k] = clause[k], clause[found]
                if found == 2:
                    break
        if found == 0:
            return False
        if found == 1 and state[clause[1]] == OPEN:
            decide(tree, clause[1], TIGHT, -np.inf)
    return True


@kernel
def restrict(tree: Tree, lower: Array, upper: Array) -> None:
    for k in range(len(tree.places)):
        lower[tree.places[k]] = tree.sides[2 * k + (tree.state[2 * k + 1] == TIGHT)]
        upper[tree.places[k]] = tree.sides[2 * k + (tree.state[2 * k] != TIGHT)]


@kernel
def measure(tree: Tree, values: Array, ray: Array) -> None:
    """Record slacks and losses. For an unbounded relaxation, a side is tight only if the ray stays on it."""
    unbounded = tree.outcome == UNBOUNDED
    for side in range(len(tree.sides)):
        place, sign, bound = tree.places[side >> 1], 1 - 2 * (side & 1), tree.sides[side]
        slack = sign * (values[place] - bound)
        slack = 0.0 if slack <= ON_SIDE * max(1.0, abs(bound)) < np.inf else slack
        tree.slacks[side] = slack + (abs(ray[place]) if unbounded and abs(ray[place]) > FLAT else 0.0)
        tree.losses[side] = 0.0


@kernel
def penalise(tree: Tree, relaxation: Program) -> None:
    """Record what it costs at least to make each open side tight."""
    for side in range(len(tree.sides)):
        relaxation.losses[2 * tree.places[side >> 1] + (side & 1)] = tree.state[side] == OPEN and tree.slacks[side] > 0
    if find_losses(relaxation):
        for side in range(len(tree.sides)):
            tree.losses[side] = relaxation.losses[2 * tree.places[side >> 1] + (side & 1)]


@kernel
def probe(tree: Tree) -> bool:
    """A side that costs too much to reach cannot be priced. Return whether any was found."""
    depth, room = tree.depth, tree.bound - tree.target
    for side in range(len(tree.sides)):
        if tree.state[side] == OPEN and tree.losses[side] >= room and tree.slacks[side] > 0:
            decide(tree, side, UNPRICED, -np.inf)
    return tree.depth > depth


@kernel
def allow(tree: Tree, lower: Array, upper: Array, evenly: int) -> None:
    """Price the sides for the support LP, so that its direction prefers far sides that are dear to reach."""
    room, total, count = tree.bound - tree.target, 1e-300, 1e-300
    for side in range(len(tree.sides)):
        if tree.state[side] == OPEN and 0 < tree.slacks[side] < np.inf:
            total, count = total + tree.slacks[side], count + 1
    for side in range(len(tree.sides)):
        if tree.state[side] == UNPRICED and not evenly:
            allowance = 0.0
        elif tree.state[side] == TIGHT or tree.slacks[side] == 0:
            allowance = np.inf
        elif evenly:
            allowance = 1.0
        else:
            allowance = (1 + LEAST_LEFT - tree.losses[side] / room) / (tree.slacks[side] * count / total + LEAST_SLACK)
        if side & 1:
            upper[tree.slots[side >> 1]] = allowance
        else:
            lower[tree.slots[side >> 1]] = -allowance


@kernel
def branch(tree: Tree, direction: Array) -> int:
    """Learn the sides that an improving direction moves towards, one of which must be priced, and decide one."""
    size, open_, chosen = 0, 0, -1
    for k in range(len(tree.slots)):
        side = 2 * k + (direction[tree.slots[k]] > 0)
        if abs(direction[tree.slots[k]]) <= FLAT or abs(tree.sides[side]) == np.inf:
            continue
        tree.clause[size] = side
        size += 1
        if tree.state[side] == OPEN and tree.slacks[side] > 0:
            open_ += 1
            if chosen < 0 or _score(tree, side, direction) > _score(tree, chosen, direction):
                chosen = side
    if 0 < size < tree.store.shape[1]:
        row = tree.store[tree.stored % len(tree.store)]
        tree.stored += 1
        row[0], row[2] = size, tree.clause[0]
        for k in range(size):
            row[1 + k] = tree.clause[k]
    if open_ == 0:
        return backtrack(tree)
    if open_ == 1:
        decide(tree, chosen, TIGHT, -np.inf)
    else:
        decide(tree, chosen, UNPRICED, tree.bound - tree.losses[chosen])
    return RUNNING


@kernel
def _score(tree: Tree, side: int, direction: Array) -> float:
    """Prefer a side that is dear to reach, and that the direction meets soon: forbidding its price then says most."""
    loss = tree.losses[side] / (tree.bound - tree.target) + LEAST_LOSS
    return loss * direction[tree.slots[side >> 1]] ** 2 / np.sqrt(tree.slacks[side])
