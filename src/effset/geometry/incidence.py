"""A pointed cone as its generators, and which of them lie on which facets.

Degenerate cones have too many edges to store. They are found from two indexes: the facets of each
generator, as a sorted list, and the generators of each facet, as the nonzero words of a bit set. The bit sets are
short when there are many small facets, and hold 64 generators a word when there are few large ones.
"""

from dataclasses import dataclass
from typing import Any

from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from effset.jit import inlined, lean_kernel
from effset.jit.bundle import Bundle
from effset.model.arrays import Array, Indices

START, LENGTH, ROOM = range(3)  # the columns of `Cone.lists` and `Cone.sets`
# The entries of `Cone.counts`. The first five say how much of each array is in use.
GENERATORS, FACETS, LIST_TOP, SET_TOP, PENDING, DEAD, VISIT, CUT, HEAD, DOOMED, TOUCHING, EDGES, WORK = range(13)
SEEN, REACHED, DIGITS = range(3)  # the columns of `Cone.tally`


@dataclass(frozen=True, eq=False)
class Cone(Bundle):
    """Generators are appended and never moved; those that a cut removes are cleared in `alive`."""

    points: Array  # a row per generator: its coordinates, then tags, which cuts interpolate in the same way
    level: Array  # generators are scaled to level·point = 1, unless that is 0
    alive: Indices  # a bit set
    lists: Indices  # where each generator's facets are in `facets`
    facets: NDArray[Any]
    sets: Indices  # where each facet's words are in `words`
    words: Indices  # rows of (number of the word, its bits)
    links: NDArray[Any]  # per generator, some of its neighbours; see links.py
    pending: Indices  # a stack of the generators that the user of the cone has yet to look at
    counts: Indices
    tally: Indices  # per word, 64 binary counters side by side
    visited: Indices  # the words in use in `tally`
    near: Indices  # the result of `find_candidates`
    shared: Indices  # how many facets each candidate shares
    masks: Indices  # and which
    maximal: Indices
    slot: Indices  # per facet, its place in the list of the generator at hand, or −1
    side: Array  # per generator, its value under the cut at hand
    measured: Indices  # the cut that `side` belongs to
    doomed: Indices
    touching: Indices
    edges: Indices
    ends: Indices  # a hash table of the edges on the newest facet


@inlined
def is_alive(cone: Cone, generator: int) -> bool:
    return (cone.alive[generator >> 6] >> (generator & 63)) & 1 != 0


@lean_kernel
def join(cone: Cone, generator: int, facet: int) -> None:
    """Record that a generator lies on a facet, which must be its newest. A list that is full moves and doubles."""
    entry = cone.lists[generator]
    if entry[LENGTH] == entry[ROOM]:
        top = cone.counts[LIST_TOP]
        for k in range(entry[LENGTH]):
            cone.facets[top + k] = cone.facets[entry[START] + k]
        entry[START], entry[ROOM] = top, 2 * entry[LENGTH] + 1
        cone.counts[LIST_TOP] += entry[ROOM]
    cone.facets[entry[START] + entry[LENGTH]] = facet
    entry[LENGTH] += 1
    entry, words = cone.sets[facet], cone.words
    if entry[LENGTH] == 0 or words[entry[START] + entry[LENGTH] - 1, 0] != generator >> 6:
        if entry[LENGTH] == entry[ROOM]:
            top = cone.counts[SET_TOP]
            for k in range(entry[LENGTH]):
                words[top + k, 0], words[top + k, 1] = words[entry[START] + k, 0], words[entry[START] + k, 1]
            entry[START], entry[ROOM] = top, 2 * entry[LENGTH] + 2
            cone.counts[SET_TOP] += entry[ROOM]
        words[entry[START] + entry[LENGTH], 0], words[entry[START] + entry[LENGTH], 1] = generator >> 6, 0
        entry[LENGTH] += 1
    words[entry[START] + entry[LENGTH] - 1, 1] |= 1 << (generator & 63)


@lean_kernel
def append(cone: Cone, degree: int) -> int:
    """Return a new generator, with room for `degree` facets."""
    generator = cone.counts[GENERATORS]
    cone.counts[GENERATORS] += 1
    cone.alive[generator >> 6] |= 1 << (generator & 63)
    cone.lists[generator, START], cone.lists[generator, ROOM] = cone.counts[LIST_TOP], degree
    cone.counts[LIST_TOP] += degree
    for k in range(cone.links.shape[1]):
        cone.links[generator, k] = -1
    return generator


@lean_kernel
def load_lists(cone: Cone, degrees: Indices, facets: NDArray[Any]) -> None:
    """Fill an empty cone from the concatenated facet lists of its generators."""
    start = 0
    for degree in degrees:
        generator = append(cone, degree)
        for k in range(start, start + degree):
            join(cone, generator, facets[k])
        start += degree


@lean_kernel
def find_candidates(cone: Cone, generator: int) -> int:
    """List in `near` the generators that share enough facets with this one to be its neighbours. Return how many."""
    needed, degree = len(cone.level) - 2, cone.lists[generator, LENGTH]
    tally, digits, visits = cone.tally, cone.tally.shape[1] - DIGITS, 0
    cone.counts[VISIT] += 1
    visit, zero = cone.counts[VISIT], (1 << digits) - needed  # a counter that starts at `zero` overflows when needed
    for k in range(degree):
        entry = cone.sets[cone.facets[cone.lists[generator, START] + degree - 1 - k]]  # new facets are the small ones
        cone.counts[WORK] += entry[LENGTH]
        for place in range(entry[START], entry[START] + entry[LENGTH]):
            word, carry = cone.words[place, 0], cone.words[place, 1]
            if tally[word, SEEN] != visit:
                if degree - k < needed:
                    continue
                tally[word, SEEN], tally[word, REACHED], cone.visited[visits] = visit, 0, word
                visits += 1
                for digit in range(digits):
                    tally[word, DIGITS + digit] = -((zero >> digit) & 1)
            for digit in range(DIGITS, DIGITS + digits):
                tally[word, digit], carry = tally[word, digit] ^ carry, tally[word, digit] & carry
            tally[word, REACHED] |= carry
    if needed <= 0:
        visits = (cone.counts[GENERATORS] + 63) >> 6
        for word in range(visits):
            cone.visited[word], tally[word, REACHED] = word, -1
    count = 0
    for word in cone.visited[:visits]:
        bits = tally[word, REACHED] & cone.alive[word]
        while bits:
            bit = trailing_zeros(bits)
            bits ^= 1 << bit
            cone.near[count] = 64 * word + bit
            count += 64 * word + bit != generator
    return count


@lean_kernel
def keep_neighbours(cone: Cone, generator: int, count: int) -> int:
    """Reduce the candidates to the true neighbours: those whose shared facets no other candidate has all of.

    Return how many are left, or −1 if `masks` is too short.
    """
    degree, needed = cone.lists[generator, LENGTH], len(cone.level) - 2
    if degree <= needed + 1:  # its facets are independent, so all but one of them meet in an edge
        return count
    width = (degree + 63) >> 6
    if count * width > len(cone.masks):
        return -1
    kept, masks, size = 0, cone.masks, _compare(cone, generator, count, width)
    while size >= needed:
        larger, following = kept, -1
        for candidate in range(count):
            if cone.shared[candidate] < size:
                following = max(following, cone.shared[candidate])
            elif cone.shared[candidate] == size:
                covered = False
                for other in cone.maximal[:larger]:
                    missing = 0
                    for word in range(width):
                        missing |= masks[candidate * width + word] & ~masks[other * width + word]
                    if not missing:
                        covered = True
                        break
                if not covered:
                    cone.maximal[kept] = candidate
                    kept += 1
        size = following
    cone.counts[WORK] += count * (degree + kept * width)
    for k in range(kept):
        cone.maximal[k] = cone.near[cone.maximal[k]]
    for k in range(kept):
        cone.near[k] = cone.maximal[k]
    return kept


@lean_kernel
def _compare(cone: Cone, generator: int, count: int, width: int) -> int:
    """Fill `masks` and `shared` for the candidates, and return the most facets that one of them shares."""
    own, most = facets_of(cone, generator), -1
    for k in range(len(own)):
        cone.slot[own[k]] = k
    for candidate in range(count):
        mask, shared = cone.masks[candidate * width : (candidate + 1) * width], 0
        for word in range(width):
            mask[word] = 0
        theirs = facets_of(cone, cone.near[candidate])
        heavy = len(theirs) > 8 * len(own)
        for facet in own if heavy else theirs:
            place = cone.slot[facet]
            if place >= 0 and (not heavy or holds(theirs, facet)):
                mask[place >> 6] |= 1 << (place & 63)
                shared += 1
        cone.shared[candidate], most = shared, max(most, shared)
    for facet in own:
        cone.slot[facet] = -1
    return most


@inlined
def facets_of(cone: Cone, generator: int) -> NDArray[Any]:
    start = cone.lists[generator, START]
    return cone.facets[start : start + cone.lists[generator, LENGTH]]


@lean_kernel
def holds(ordered: NDArray[Any], value: int) -> bool:
    low, high = 0, len(ordered)
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if ordered[middle] <= value else (low, middle)
    return high > low and ordered[low] == value
