"""Fixing the sides of nodes: by choice, where that should raise the bound most, and by inference."""

import numpy as np

from effset.flow.graph import FREE
from effset.jit import kernel
from effset.model.arrays import Array, Indices, Mask

PRIOR = 0.3  # the weight of the average gain in a node's own, counted in whole changes of side
FADING = 0.97  # of a node's earlier gains, with each new one
LEAST_GAIN = 1e-7  # of the total capacity, which is what single precision resolves
LEAST_PUSH = 1e-6  # keeps the ranking meaningful where all sides are whole
ENOUGH = 15.0  # gaps; larger gains count little more, or a side that is hopeless anyway would win and split nothing
LEAST_MERIT = 1e-6  # lets one child's gain count when the other has none


class Gains:
    """Pseudocosts: how far the bound has risen for each unit by which a node was pushed to either side."""

    def __init__(self, weights: Array) -> None:
        self.weights, self.least = weights, LEAST_GAIN * weights.sum()
        self.gained, self.pushed = np.zeros((2, 2, len(weights)))

    def learn(self, node: int, side: int, push: float, gain: float) -> None:
        self.gained[side, node] = FADING * self.gained[side, node] + min(max(gain, self.least), self.weights[node])
        self.pushed[side, node] = FADING * self.pushed[side, node] + push

    def rates(self) -> Array:
        """Return the gain to expect for each unit of push, by side and node."""
        average = (self.gained.sum() + 1) / ((self.pushed @ self.weights).sum() + 1)
        return (self.gained + PRIOR * average * self.weights) / (self.pushed + PRIOR)

    def choose(self, rates: Array, sides: np.ndarray, degrees: np.ndarray, gap: float) -> int:
        """Return the free node whose two children should close most of the gap."""
        gains = rates * (np.array([degrees, 1 - degrees]) + LEAST_PUSH)
        merits = gains / (gains + ENOUGH * (max(gap, 0) + self.least)) + LEAST_MERIT
        return int(np.where(sides == FREE, merits[0] * merits[1], -1).argmax())


@kernel
def narrow(sides: np.ndarray, slopes: Array, gap: float, tails: Indices, heads: Indices, fillable: Mask) -> float:
    """Fix each free node whose other side would raise the bound by more than `gap`, and return the least such rise.

    Then fix those whose other side would put an arc into the cut that no flow can fill.
    """
    least = np.inf
    for node in range(len(sides)):
        if sides[node] == FREE and abs(slopes[node]) > gap:
            sides[node], least = slopes[node] < 0, min(least, abs(slopes[node]))
    changed = True
    while changed:
        changed = False
        for arc in range(len(tails)):
            tail, head = tails[arc], heads[arc]
            if not fillable[arc] and sides[tail] == 1 and sides[head] == FREE:
                sides[head], changed = 1, True
            elif not fillable[arc] and sides[tail] == FREE and sides[head] == 0:
                sides[tail], changed = 0, True
    return least
