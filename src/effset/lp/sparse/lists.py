"""Compressed rows or columns, and sparse vectors. Indices are unsigned, which spares Numba a test at each use."""

from collections.abc import Iterator
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from effset.jit import kernel
from effset.jit.bundle import Bundle
from effset.jit.lanes import LANES, bits, load, store, trailing_zeros
from effset.model.arrays import Array

Unsigned = NDArray[np.uint32]
signed: Any = np.int64  # for an index that may meet −1: Numba would make a float of the two


class Lists(Bundle):
    """List k has the entries from `starts[k]` up to `starts[k + 1]`. A sparse vector is list 0."""

    starts: Unsigned
    index: Unsigned
    value: Array
    owner: Unsigned  # the list of each entry, if they are to be subtracted or transposed

    @classmethod
    def empty(cls, count: int, room: int) -> Self:
        index, owner = np.empty(room, np.uint32), np.empty(room, np.uint32)
        return cls(np.zeros(count + 2, np.uint32), index, np.empty(room), owner)


@kernel
def entries(lists: Lists, k: int) -> Iterator[tuple[int, float]]:
    """Yield the index and the value of each entry of list k."""
    for entry in range(lists.starts[np.uint64(k)], lists.starts[np.uint64(k + 1)]):
        yield lists.index[entry], lists.value[entry]


@kernel
def add_list(target: Array, factor: float, lists: Lists, k: int) -> None:
    for place, value in entries(lists, k):
        target[place] += factor * value


@kernel
def subtract_lists(target: Array, factors: Array, lists: Lists, first: int, end: int, backwards: bool) -> None:
    """Subtract a range of lists, each times its factor, in one loop.

    Lists are short, and the end of each would be a mispredicted branch that costs as much as ten entries.
    """
    index, value, owner = lists.index, lists.value, lists.owner
    start, stop = signed(lists.starts[first]), signed(lists.starts[end])
    for k in range(start, stop):
        entry = np.uint64(start + stop - 1 - k if backwards else k)
        target[index[entry]] -= value[entry] * factors[owner[entry]]


@kernel
def finish(lists: Lists, k: int, factor: float) -> None:
    """Scale list k, and make it ready for `subtract_lists`."""
    for entry in range(lists.starts[k], lists.starts[k + 1]):
        lists.value[entry], lists.owner[entry] = factor * lists.value[entry], k


@kernel
def dot_list(vector: Array, lists: Lists, k: int) -> float:
    index, value, total = lists.index, lists.value, 0.0
    entry, end = np.uint64(lists.starts[np.uint64(k)]), np.uint64(lists.starts[np.uint64(k + 1)])
    while entry < end:
        total += vector[index[entry]] * value[entry]
        entry += np.uint64(1)
    return total


@kernel
def gather(vector: Array, tiny: float, lists: Lists, k: int, clear: bool) -> None:
    """Make list k, the last one, of the entries of a padded vector that are larger than `tiny`."""
    top = np.uint64(lists.starts[k])
    for block in range(0, len(vector), LANES):
        flags = bits(abs(load(vector, block)) > tiny)
        while flags:
            place = np.uint64(block + trailing_zeros(flags))
            lists.index[top], lists.value[top] = place, vector[place]
            top, flags = top + np.uint64(1), flags & (flags - 1)
        if clear:
            store(vector, block, 0.0)
    lists.starts[k + 1] = top


@kernel
def transpose(source: Lists, count: int, target: Lists, width: int) -> None:
    starts = target.starts
    for k in range(width + 2):
        starts[k] = 0
    for entry in range(source.starts[count]):
        starts[np.uint64(source.index[entry] + 2)] += 1
    for k in range(2, width + 2):
        starts[k] += starts[k - 1]
    for entry in range(source.starts[count]):
        after = np.uint64(source.index[entry] + 1)
        place, starts[after] = starts[after], starts[after] + 1
        target.index[place], target.value[place] = source.owner[entry], source.value[entry]
        target.owner[place] = source.index[entry]
