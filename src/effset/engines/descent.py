"""One descent on the gap between a level set of the goal and the front."""

from effset.efficiency.ties import Ties, weigh
from effset.jit import kernel
from effset.jit.bundle import Bundle
from effset.lp.program import OPTIMAL, Program, effort, solve
from effset.lp.steps import EXHAUSTED, OWN_EVENTS, RUNNING
from effset.lp.vectors import dot
from effset.model.arrays import Array
from effset.model.tolerances import FEASIBLE, SAFE_WEIGHT

ARRIVED = OWN_EVENTS
LEAST_WEIGHT = 2 * SAFE_WEIGHT  # keeps the points efficient. Steeper faces are left to the exact search.
PROGRESS = 0.95  # a descent goes on while each step shrinks the gap by this factor


class Descent(Bundle):
    ties: Ties
    slope: Array
    weights: Array
    gap: float = 0.0
    target: float = 0.0  # a point of the front with a larger slope·x ends the descent


@kernel
def descend(levelled: Program, front: Program, descent: Descent, budget: int) -> int:
    event, steps = RUNNING, 0
    while event == RUNNING and (not steps or effort(levelled, front, steps) < budget):
        event, steps = step(levelled, front, descent), steps + 1
    return event


@kernel
def step(levelled: Program, front: Program, descent: Descent) -> int:
    """Find the best point of the level for the weights, and then the weights at which it is nearest to the front."""
    criteria, weights, n, p = descent.ties.criteria, descent.weights, len(descent.slope), len(descent.weights)
    weigh(descent.ties, weights, levelled.cost)
    if solve(levelled) != OPTIMAL:
        return EXHAUSTED
    for i in range(p):
        front.lower[i - p] = dot(levelled.values[:n], criteria[i])
    if solve(front) != OPTIMAL:
        return EXHAUSTED
    last, descent.gap = descent.gap, 0.0
    for i in range(p):
        weights[i] = LEAST_WEIGHT + max(-front.reduced[i - p], 0.0)
        descent.gap += weights[i] * (dot(front.values[:n], criteria[i]) - front.lower[i - p])
    if descent.gap < FEASIBLE or dot(descent.slope, front.values) > descent.target:
        return ARRIVED
    return RUNNING if descent.gap < PROGRESS * last else EXHAUSTED
