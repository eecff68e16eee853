"""The stack of a walk's open vertices. One near the last is taken next, so that its LPs need few pivots."""

from effset.jit import kernel
from effset.model.arrays import Indices

CHOICES_PER_ENTRY = 0.015  # of the matrix: the dearer a pivot, the longer it pays to look for a near vertex
MOST_CHOICES = 4000


def count_choices(entries: int) -> int:
    """Return how many of the newest open vertices the next one is chosen from."""
    return min(1 + int(entries * CHOICES_PER_ENTRY), MOST_CHOICES)


@kernel
def put_back(pending: Indices, top: int, taken: Indices, count: int, chosen: int) -> int:
    """Push the vertices that were taken off the stack in their old order, but the chosen last. Return the new top."""
    for k in range(count - 1, -1, -1):
        pending[top] = taken[k]
        top += k != chosen
    if count:
        pending[top] = taken[chosen]
    return top + (count > 0)
