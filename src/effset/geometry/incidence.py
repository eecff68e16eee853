"""A pointed cone as its generators, and which of them lie on which facets.

Degenerate cones have too many edges to store. They are found from two indexes: the facets of each
generator, as a sorted list, and the generators of each facet, as the nonzero blocks of a bit set. The bit sets are
short when there are many small facets, and let one instruction treat 512 generators when there are few large ones.
"""

from typing import Any

from numpy.typing import NDArray

from effset.jit import inlined, kernel
from effset.jit.bundle import Bundle
from effset.jit.lanes import LANES, load, store
from effset.model.arrays import Array, Indices

START, LENGTH, ROOM = range(3)  # the columns of `Cone.lists` and `Cone.sets`
BLOCK_BITS = 9  # a block of a bit set is one cache line


class Cone(Bundle):
    """Generators are appended and never moved; those that a cut removes are cleared in `alive`."""

    points: Array  # a row per generator: its coordinates, then tags, which cuts interpolate in the same way
    level: Array  # generators are scaled to level·point = 1, unless that is 0
    alive: Indices  # a bit set
    lists: Indices  # where each generator's facets are in `facets`
    facets: NDArray[Any]
    signatures: Indices  # per generator, a block with the bit of each facet's number modulo 512; the last is spare
    sets: Indices  # where each facet's blocks are in `numbers` and `blocks`
    numbers: Indices  # the place of each block in the whole bit set
    blocks: Indices
    links: NDArray[Any]  # per generator, some of its neighbours; see links.py
    pending: Indices  # a stack of the generators that the user of the cone has yet to look at
    cursors: Indices  # per facet of the generator whose neighbours are sought, its next block
    limits: Indices  # and the end of its blocks
    tally: Indices  # two blocks
    near: Indices  # the candidates for those neighbours
    witnesses: Indices
    failed: Indices  # per generator, the last `visit` in which it was found to be no neighbour
    common: NDArray[Any]  # the facets that two generators share
    slot: Indices  # per facet, a mark that is −1 when not in use
    side: Array  # per generator, its value under the cut at hand
    measured: Indices  # the cut that `side` belongs to
    doomed: Indices
    touching: Indices
    edges: Indices
    ends: Indices  # a hash table of the edges on the newest facet
    generator_count: int = 0
    facet_count: int = 0
    pending_count: int = 0
    dead_count: int = 0
    list_top: int = 0  # where the free part of `facets` starts
    set_top: int = 0  # and that of `blocks`
    cut: int = 0
    doomed_count: int = 0  # 0 between cuts
    head: int = 0  # how many of the doomed have their edges listed
    touching_count: int = 0
    visit: int = 0
    witness_count: int = 0
    edge_count: int = 0
    work: int = 0


@inlined
def is_alive(cone: Cone, generator: int) -> bool:
    return (cone.alive[generator >> 6] >> (generator & 63)) & 1 != 0


@kernel
def size_of(cone: Cone, generator: int) -> float:
    size = 0.0
    for k in range(len(cone.level)):
        size += cone.level[k] * cone.points[generator, k]
    return size


@kernel
def join(cone: Cone, generator: int, facet: int) -> None:
    """Record that a generator lies on a facet, which must be its newest. A list that is full moves and doubles."""
    entry = cone.lists[generator]
    if entry[LENGTH] == entry[ROOM]:
        top = cone.list_top
        for k in range(entry[LENGTH]):
            cone.facets[top + k] = cone.facets[entry[START] + k]
        entry[START], entry[ROOM] = top, 2 * entry[LENGTH] + 1
        cone.list_top += entry[ROOM]
    cone.facets[entry[START] + entry[LENGTH]] = facet
    cone.signatures[generator, (facet >> 6) & (LANES - 1)] |= 1 << (facet & 63)
    entry[LENGTH] += 1
    entry, numbers, blocks = cone.sets[facet], cone.numbers, cone.blocks
    if entry[LENGTH] == 0 or numbers[entry[START] + entry[LENGTH] - 1] != generator >> BLOCK_BITS:
        if entry[LENGTH] == entry[ROOM]:
            top = cone.set_top
            for k in range(entry[LENGTH]):
                numbers[top + k] = numbers[entry[START] + k]
                store(blocks, (top + k, 0), load(blocks, (entry[START] + k, 0)))
            entry[START], entry[ROOM] = top, 2 * entry[LENGTH] + 2
            cone.set_top += entry[ROOM]
        numbers[entry[START] + entry[LENGTH]] = generator >> BLOCK_BITS
        store(blocks, (entry[START] + entry[LENGTH], 0), 0)
        entry[LENGTH] += 1
    blocks[entry[START] + entry[LENGTH] - 1, (generator >> 6) & (LANES - 1)] |= 1 << (generator & 63)


@kernel
def append(cone: Cone, degree: int) -> int:
    """Return a new generator, with room for `degree` facets."""
    generator = cone.generator_count
    cone.generator_count += 1
    cone.alive[generator >> 6] |= 1 << (generator & 63)
    cone.lists[generator, START], cone.lists[generator, ROOM] = cone.list_top, degree
    cone.list_top += degree
    store(cone.signatures, (generator, 0), 0)
    for k in range(cone.links.shape[1]):
        cone.links[generator, k] = -1
    return generator


@kernel
def count_blocks(degrees: Indices, facets: NDArray[Any], latest: Indices, counts: Indices) -> None:
    """Count the blocks that each facet needs, from the concatenated facet lists. `latest` must start at −1."""
    start = 0
    for generator in range(len(degrees)):
        for k in range(start, start + degrees[generator]):
            counts[facets[k]] += latest[facets[k]] != generator >> BLOCK_BITS
            latest[facets[k]] = generator >> BLOCK_BITS
        start += degrees[generator]


@kernel
def load_lists(cone: Cone, degrees: Indices, facets: NDArray[Any]) -> None:
    """Fill an empty cone from the concatenated facet lists of its generators."""
    start = 0
    for degree in degrees:
        generator = append(cone, degree)
        for k in range(start, start + degree):
            join(cone, generator, facets[k])
        start += degree


@inlined
def facets_of(cone: Cone, generator: int) -> NDArray[Any]:
    start = cone.lists[generator, START]
    return cone.facets[start : start + cone.lists[generator, LENGTH]]


@kernel
def holds(ordered: NDArray[Any], value: int) -> bool:
    low, high = 0, len(ordered)
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if ordered[middle] <= value else (low, middle)
    return high > low and ordered[low] == value


@kernel
def intersect(cone: Cone, one: int, other: int) -> int:
    """List in `common` the facets that two generators share, and return how many."""
    fewer, more = facets_of(cone, one), facets_of(cone, other)
    if len(fewer) > len(more):
        fewer, more = more, fewer
    count, place, lopsided = 0, 0, len(more) > 8 * len(fewer)
    for facet in fewer:
        while not lopsided and place < len(more) - 1 and more[place] < facet:
            place += 1
        cone.common[count] = facet
        count += holds(more, facet) if lopsided else more[place] == facet
    return count
