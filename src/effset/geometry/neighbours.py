"""Finding edges from incidence alone. Two generators span one if no third lies on all the facets that they share."""

import numpy as np

from effset.geometry.incidence import BLOCK_BITS, LENGTH, START, Cone, facets_of, holds, intersect
from effset.jit import lean_kernel
from effset.jit.lanes import LANES, bits, load, store, trailing_zeros


@lean_kernel
def find_candidates(cone: Cone, generator: int) -> int:
    """List in `near` the generators that share enough facets with this one to be its neighbours. Return how many."""
    tally, overflow, count = cone.tally, cone.tally.shape[1] - 1, 0
    for number in cone.visited[: _count_shared(cone, generator)]:
        if not bits((load(tally, (number, overflow, 0)) & load(cone.alive, LANES * number)) != 0):
            continue
        for word in range(LANES * number, LANES * (number + 1)):
            flags = tally[number, overflow, word & (LANES - 1)] & cone.alive[word]
            while flags:
                cone.near[count] = 64 * word + trailing_zeros(flags)
                count, flags = count + (cone.near[count] != generator), flags & (flags - 1)
    return count


@lean_kernel
def _count_shared(cone: Cone, generator: int) -> int:
    """Add up the sets of a generator's facets, in counters that overflow at enough. Return the blocks visited."""
    needed, degree = len(cone.level) - 2, cone.lists[generator, LENGTH]
    tally, digits, visits = cone.tally, cone.tally.shape[1] - 1, 0
    if needed <= 0:
        for number in range(len(tally)):
            cone.visited[number] = number
            store(tally, (number, digits, 0), -1)
        return len(tally)
    cone.visit += 1
    visit, zero = cone.visit, (1 << digits) - needed
    for k in range(degree):
        entry = cone.sets[cone.facets[cone.lists[generator, START] + degree - 1 - k]]  # new facets are the small ones
        cone.work += 2 * entry[LENGTH]
        for place in range(entry[START], entry[START] + entry[LENGTH]):
            number = cone.numbers[np.uint64(place)]
            if cone.seen[np.uint64(number)] != visit:
                if degree - k < needed:
                    continue
                cone.seen[number], cone.visited[visits] = visit, number
                visits += 1
                for digit in range(digits + 1):
                    store(tally, (number, digit, 0), -((zero >> digit) & 1))
            carry = load(cone.blocks, (place, 0))
            for digit in range(digits):
                old = load(tally, (number, digit, 0))
                store(tally, (number, digit, 0), old ^ carry)
                carry = old & carry
            store(tally, (number, digits, 0), load(tally, (number, digits, 0)) | carry)
    return visits


@lean_kernel
def is_neighbour(cone: Cone, generator: int, candidate: int, count: int) -> bool:
    """Test one of the `count` candidates in `near`, which this may reorder. Any third generator is among them."""
    near, signatures, shared = cone.near, cone.signatures, 0
    wanted = load(signatures, (generator, 0)) & load(signatures, (candidate, 0))
    if cone.facet_count > 1 << BLOCK_BITS:  # a signature's bit then stands for several facets
        shared, spare = intersect(cone, generator, candidate), len(signatures) - 1
        store(signatures, (spare, 0), 0)
        for facet in cone.common[:shared]:
            signatures[spare, (facet >> 6) & (LANES - 1)] |= 1 << (facet & 63)
        wanted = load(signatures, (spare, 0))
    for k in range(count):
        third = near[k]
        if bits((load(signatures, (third, 0)) & wanted) != wanted) or third == candidate:
            continue
        found, facets = 0, facets_of(cone, third)
        while found < shared and holds(facets, cone.common[found]):
            found += 1
        if found == shared:
            near[k], near[k >> 2] = near[k >> 2], third  # one that lies on many facets is likely to serve again
            cone.work += k + shared
            return False
    cone.work += count
    return True
