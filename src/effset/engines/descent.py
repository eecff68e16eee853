"""One descent on the gap between a level set of the goal and the front."""

from effset.jit import lean_kernel
from effset.jit.bundle import Bundle
from effset.lp.program import OPTIMAL, Program, effort, solve
from effset.lp.steps import RUNNING
from effset.lp.vectors import add_multiple, clear, dot
from effset.model.arrays import Array
from effset.model.tolerances import FEASIBLE, SAFE_WEIGHT

STUCK, ARRIVED = range(RUNNING + 1, RUNNING + 3)
GAP, TARGET = range(2)  # the entries of `Descent.levels`
LEAST_WEIGHT = 2 * SAFE_WEIGHT  # keeps the points efficient. Steeper faces are left to the exact search.
PROGRESS = 0.95  # a descent goes on while each step shrinks the gap by this factor


class Descent(Bundle):
    criteria: Array
    slope: Array  # a point of the front with slope·x > TARGET ends the descent
    weights: Array
    levels: Array


@lean_kernel
def descend(levelled: Program, front: Program, descent: Descent, budget: int) -> int:
    event, steps = RUNNING, 0
    while event == RUNNING and (not steps or effort(levelled, front, steps) < budget):
        event, steps = step(levelled, front, descent), steps + 1
    return event


@lean_kernel
def step(levelled: Program, front: Program, descent: Descent) -> int:
    """Find the best point of the level for the weights, and then the weights at which it is nearest to the front."""
    weigh(descent, levelled.cost)
    if solve(levelled) != OPTIMAL:
        return STUCK
    demand(descent, levelled.values, front.lower)
    if solve(front) != OPTIMAL:
        return STUCK
    return judge(descent, front.values, front.reduced, front.lower)


@lean_kernel
def weigh(descent: Descent, cost: Array) -> None:
    clear(cost)
    for i in range(len(descent.weights)):
        add_multiple(cost, descent.weights[i], descent.criteria[i])


@lean_kernel
def demand(descent: Descent, x: Array, lower: Array) -> None:
    for i in range(len(descent.weights)):
        lower[i - len(descent.weights)] = dot(descent.criteria[i], x)


@lean_kernel
def judge(descent: Descent, x: Array, reduced: Array, lower: Array) -> int:
    gap, p = 0.0, len(descent.weights)
    for i in range(p):
        descent.weights[i] = LEAST_WEIGHT + max(-reduced[i - p], 0.0)
        gap += descent.weights[i] * (dot(descent.criteria[i], x) - lower[i - p])
    last, descent.levels[GAP] = descent.levels[GAP], gap
    if gap < FEASIBLE or dot(descent.slope, x) > descent.levels[TARGET]:
        return ARRIVED
    return RUNNING if gap < PROGRESS * last else STUCK
