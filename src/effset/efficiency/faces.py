"""The face of all optima of a weighted sum, from the reduced costs of each criterion alone.

A variable may move within the face if the criteria's gains and losses on it balance. Its *share*, λ·r / λ·|r|, says
how far they are from that, however unequal the weights. Weights that were computed from outcomes are off by up to
1e-7 on a flat front, far more than reduced costs are, so they are first moved to where the near ties are exact.
"""

from typing import Self

import numpy as np

from effset.efficiency.ties import Ties, least_price, make_efficient, release, weigh
from effset.jit import kernel
from effset.jit.bundle import Bundle
from effset.lp.program import OPTIMAL, TROUBLE, Program, solve
from effset.lp.vectors import add_multiple, clear, copy, dot, largest
from effset.model.arrays import Array
from effset.model.tolerances import CLEAR, FEASIBLE, ROUNDING, SAFE_WEIGHT, TYPED

NEARLY = TYPED  # a larger share is no tie, however the weights were rounded


class Faces(Bundle):
    ties: Ties
    rates: Array  # the reduced costs, in a row for each criterion
    shares: Array  # exactly 0 for a variable that surely ties
    start: Array  # the optimum that they belong to
    work: Array  # room for p + 2 rows of p numbers
    blur: float = 0.0  # the share up to which a variable may tie at these very weights, as far as they are known

    @classmethod
    def of(cls, ties: Ties) -> Self:
        p, size = len(ties.weights), len(ties.lower)
        return cls(ties, np.zeros((p, size)), np.zeros(size), np.zeros(size), np.zeros((p + 2, p)))


@kernel
def price_face(lp: Program, faces: Faces, weights: Array) -> int:
    """After an optimal solve for weights that sum to 1, find the shares. `ties` gets the exact weights and prices."""
    ties, size, outcome = faces.ties, len(lp.lower), OPTIMAL
    if least_weight(weights) < SAFE_WEIGHT:  # the solve may have overlooked a gain in that criterion
        if make_efficient(lp, ties, weights, -1) == TROUBLE:
            return TROUBLE
        weigh(ties, weights, lp.cost)
        outcome = solve(lp)
    copy(ties.weights, weights, len(weights))
    copy(ties.prices, lp.reduced, size)
    copy(faces.start, lp.values, size)
    copy(lp.lower, lp.values, size)  # with every variable held, a solve only prices the basis
    copy(lp.upper, lp.values, size)
    scale = largest(ties.prices) + largest(lp.cost)
    for i in range(len(weights)):
        rates = faces.rates[i]
        clear(rates)
        if weights[i] and outcome == OPTIMAL:
            copy(lp.cost, ties.criteria[i], len(lp.cost))
            outcome, least = solve(lp), least_price(lp)
            for k in range(size):
                rates[k] = lp.reduced[k] if abs(lp.reduced[k]) > least else 0.0
            add_multiple(ties.prices, -weights[i], rates)
            scale += weights[i] * largest(rates)
    release(lp, ties)
    if outcome != OPTIMAL or largest(ties.prices) > FEASIBLE * scale:  # the solves have not kept to one basis
        return TROUBLE
    _find_shares(faces, 0.0, 0.0)
    faces.blur = min(FEASIBLE / 10 + 100 * _balance(faces), NEARLY)
    _find_shares(faces, min(FEASIBLE, CLEAR * least_weight(weights)), ROUNDING * scale)
    return OPTIMAL


@kernel
def hold_face(lp: Program, faces: Faces, share: float) -> int:
    """Fix each variable with more than this share on the bound that it prefers. Return how many are not there."""
    ties, strays = faces.ties, 0
    for k in range(len(lp.lower)):
        if abs(faces.shares[k]) > share:
            bound = ties.upper[k] if faces.shares[k] > 0 else ties.lower[k]
            if abs(faces.start[k] - bound) <= CLEAR * (1 + abs(faces.start[k])):
                lp.lower[k] = lp.upper[k] = bound
            else:
                strays += 1
    return strays


@kernel
def is_surely_optimal(faces: Faces, z: Array) -> bool:
    """Say whether only variables that surely tie have moved, under weights that cannot hide a criterion's loss."""
    moved = 0
    for k in range(len(z)):
        moved += faces.shares[k] != 0 and abs(z[k] - faces.start[k]) > FEASIBLE
    return not moved and least_weight(faces.ties.weights) >= CLEAR


@kernel
def least_weight(weights: Array) -> float:
    """Return the least weight that is not zero."""
    least = 1.0
    for weight in weights:
        least = min(least, weight if weight else 1.0)
    return least


@kernel
def _find_shares(faces: Faces, tied: float, noise: float) -> None:
    ties, sizes = faces.ties, faces.shares
    clear(ties.prices)
    clear(sizes)
    for i in range(len(ties.weights)):
        for k in range(len(sizes)):
            term = ties.weights[i] * faces.rates[i, k]
            ties.prices[k], sizes[k] = ties.prices[k] + term, sizes[k] + abs(term)
    for k in range(len(sizes)):
        is_tied = abs(ties.prices[k]) <= max(tied * sizes[k], min(noise, NEARLY * sizes[k]))
        faces.shares[k] = 0.0 if is_tied or ties.lower[k] == ties.upper[k] else ties.prices[k] / sizes[k]


@kernel
def _balance(faces: Faces) -> float:
    """Multiply the weights by the factors nearest to 1 that make the near ties exact, the nearest tie first.

    Return how far off the weights were, or 1 if the ties do not pin them down.
    """
    weights, p = faces.ties.weights, len(faces.ties.weights)
    factors, row = faces.work[p], faces.work[p + 1]
    freedom, change = -1, 0.0
    for i in range(p):
        factors[i], freedom = 1.0, freedom + (weights[i] > 0)
    for found in range(freedom):
        least = SAFE_WEIGHT  # the change that a tie may ask for
        for k in range(len(faces.shares)):
            if abs(faces.shares[k]) <= NEARLY and _new_direction(faces, k, found) and abs(dot(row, factors)) < least:
                least = abs(dot(row, factors))
                copy(faces.work[found], row, p)
        if least == SAFE_WEIGHT:
            change = 1.0
            break
        change += least
        add_multiple(factors, -dot(faces.work[found], factors), faces.work[found])
    for i in range(p):
        weights[i] *= factors[i]
    return change


@kernel
def _new_direction(faces: Faces, k: int, found: int) -> bool:
    """Put the part of a variable's weighted rates that the ties so far do not span, at length 1, in the last row."""
    row, size = faces.work[-1], 0.0
    for i in range(len(row)):
        row[i] = faces.ties.weights[i] * faces.rates[i, k]
        size += abs(row[i])
    if not size or faces.ties.lower[k] == faces.ties.upper[k]:
        return False
    for earlier in range(2 * found):  # twice, or rounding would leave the rows askew
        add_multiple(row, -dot(faces.work[earlier % found], row), faces.work[earlier % found])
    length = np.sqrt(dot(row, row))
    for i in range(len(row)):
        row[i] /= length
    return length > NEARLY * size
