"""A sparse matrix that presolve can edit, with a queue of the rows and columns that have changed."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from effset.jit import kernel
from effset.jit.bundle import Bundle
from effset.model.arrays import Array

Places = NDArray[np.int32]

ROW, COLUMN = 0, 1


class Links(Bundle):
    """Each entry is in two circular lists, that of its row and that of its column.

    Columns and then rows are numbered as in z = (x, Ax), and node k heads the list of z[k]. The entries follow.
    """

    n: int
    after: Places  # by node, then by ROW or COLUMN, as are the next two
    before: Places
    owner: Places
    value: Array
    size: Array  # the largest term that went into each value
    length: Places  # of each list, or −1 once its row or column is gone
    queue: Places
    waiting: Places
    used: int = 0  # nodes
    queued: int = 0  # rows and columns so far, as is the next
    served: int = 0
    work: int = 0  # about how many entries have been read

    @classmethod
    def empty(cls, n: int, m: int, room: int) -> "Links":
        after, before, owner = np.empty((3, n + m + room, 2), np.int32)
        length, queue, waiting = np.zeros((3, n + m), np.int32)
        value, size = np.empty((2, n + m + room))
        return cls(n, after, before, owner, value, size, length, queue, waiting)


@kernel
def entries(links: Links, k: int) -> Iterator[tuple[int, int]]:
    """Yield each entry of a row with its column, or of a column with its row."""
    along, across = (COLUMN, ROW) if k < links.n else (ROW, COLUMN)
    e = links.after[k, along]
    while e != k:
        yield e, links.owner[e, across]
        e = links.after[e, along]


@kernel
def load(links: Links, starts: Places, columns: Places, values: Array) -> None:
    """Fill the lists from compressed rows, and queue everything."""
    for k in range(len(links.length)):
        links.after[k, ROW] = links.after[k, COLUMN] = links.before[k, ROW] = links.before[k, COLUMN] = k
        wake(links, k)
    links.used = len(links.length)
    for i in range(len(starts) - 1):
        for e in range(starts[i], starts[i + 1]):
            insert(links, links.n + i, columns[e], values[e], abs(values[e]))


@kernel
def unload(links: Links, starts: Places, columns: Places, values: Array) -> None:
    """Write what is left as compressed rows, with sorted columns."""
    free, rows, kept = links.queue, 0, 0
    starts[0] = 0
    for i in range(links.n, len(links.length)):
        if links.length[i] >= 0:
            free[i], starts[rows + 1] = starts[rows], starts[rows] + links.length[i]
            rows += 1
    for j in range(links.n):
        for e, i in entries(links, j):
            columns[free[i]], values[free[i]] = kept, links.value[e]
            free[i] += 1
        kept += links.length[j] >= 0


@kernel
def insert(links: Links, i: int, j: int, value: float, size: float) -> None:
    e = links.used
    links.used += 1
    links.value[e], links.size[e] = value, size
    for way in range(2):
        k = i if way == ROW else j
        last = links.before[k, way]
        links.owner[e, way], links.before[e, way], links.after[e, way] = k, last, k
        links.after[last, way] = links.before[k, way] = e
        links.length[k] += 1


@kernel
def unlink(links: Links, e: int) -> None:
    """Remove an entry. It keeps its own links, so that a loop can go on from it."""
    for way in range(2):
        links.after[links.before[e, way], way] = links.after[e, way]
        links.before[links.after[e, way], way] = links.before[e, way]
        links.length[links.owner[e, way]] -= 1
        wake(links, links.owner[e, way])


@kernel
def remove(links: Links, k: int) -> None:
    """Remove a row or a column."""
    for e, _ in entries(links, k):
        unlink(links, e)
    links.length[k] = -1


@kernel
def wake(links: Links, k: int) -> None:
    if not links.waiting[k]:
        links.waiting[k], links.queue[links.queued % len(links.queue)] = 1, k
        links.queued += 1


@kernel
def serve(links: Links) -> int:
    """Return the row or column that has waited longest, or −1."""
    if links.served == links.queued:
        return -1
    k = links.queue[links.served % len(links.queue)]
    links.waiting[k] = 0
    links.served += 1
    links.work += 1 + links.length[k]
    return k
