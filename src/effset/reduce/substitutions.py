"""The record of presolve: how each variable that it removed follows from those that were left at the time."""

import numpy as np

from effset.jit import kernel
from effset.jit.bundle import Bundle
from effset.model.arrays import Array, Indices
from effset.model.tolerances import CANCELLED, DROP


class Substitutions(Bundle):
    """Step s adds `factors` · x[`sources`], from `starts[s]` to `starts[s + 1]`, to x[`targets[s]`].

    A source may be the target of a later step. Multiplied out, a chain of steps could fill a dense matrix.
    """

    targets: Indices
    starts: Indices
    sources: Indices
    factors: Array

    @classmethod
    def empty(cls, steps: int = 0, terms: int = 0) -> "Substitutions":
        return cls(np.empty(steps, np.int64), np.zeros(steps + 1, np.int64), np.empty(terms, np.int64), np.empty(terms))

    def first(self, steps: int) -> "Substitutions":
        terms = self.starts[steps]
        return Substitutions(self.targets[:steps], self.starts[: steps + 1], self.sources[:terms], self.factors[:terms])


@kernel
def expand(steps: Substitutions, points: Array, absolute: bool) -> None:
    """Work out the removed variables of each point, or if `absolute`, the sizes of their terms."""
    for k in range(len(points)):
        for s in range(len(steps.targets) - 1, -1, -1):
            total = points[k, steps.targets[s]]
            size = abs(total)
            for e in range(steps.starts[s], steps.starts[s + 1]):
                term = steps.factors[e] * points[k, steps.sources[e]]
                total += term
                size += abs(term)
            points[k, steps.targets[s]] = size if absolute else 0.0 if abs(total) <= DROP * size else total


@kernel
def eliminate(steps: Substitutions, first: int, last: int, slopes: Array, sizes: Array) -> None:
    """Rewrite linear functions without the targets of these steps. `sizes` holds the largest term of each slope.

    What is left of a cancellation is cleared: scaling would turn it into a preference.
    """
    for k in range(len(slopes)):
        for s in range(first, last):
            slope, size = slopes[k, steps.targets[s]], sizes[k, steps.targets[s]]
            if slope == 0:
                continue
            for e in range(steps.starts[s], steps.starts[s + 1]):
                j, factor = steps.sources[e], steps.factors[e]
                total, sizes[k, j] = slopes[k, j] + factor * slope, max(sizes[k, j], abs(factor) * size)
                slopes[k, j] = 0.0 if abs(total) <= CANCELLED * sizes[k, j] else total
