"""Finding the edges that a cut crosses, from incidence.

In d dimensions, neighbours share at least d − 2 facets. Two generators that do are no neighbours if a third, a
*witness*, lies on all those facets. They then lie on a larger face, and one of its edges leads from the doomed one to
a generator that shares still more facets with it, and that the cut rates higher. So only such witnesses are heard.

That rule also keeps rounding from tearing the cone. Where it puts three generators on one edge, each pair has a
witness in the third, and the edge would be lost with all that lies behind it. Here the nearest to the cut keep it.
"""

import numpy as np

from effset.geometry.incidence import BLOCK_BITS, LENGTH, START, Cone, facets_of, holds, intersect, size_of
from effset.jit import kernel
from effset.jit.lanes import LANES, bits, load, store, trailing_zeros

MOST_COUNTED = 31  # shared facets, by counters of five binary digits


@kernel
def find_candidates(cone: Cone, generator: int) -> int:
    """List in `near` the generators that share enough facets with this one, and its witnesses. Return how many."""
    facets, count, witnesses, number = facets_of(cone, generator), 0, 0, 0
    for k, facet in enumerate(facets):
        cone.cursors[k], cone.limits[k] = cone.sets[facet, START], cone.sets[facet, START] + cone.sets[facet, LENGTH]
        cone.work += 2 * cone.sets[facet, LENGTH]
    while number << BLOCK_BITS < cone.generator_count:
        following = _count_shared(cone, len(facets), number)
        for lane in range(LANES):
            enough, more = cone.tally[0, lane], cone.tally[1, lane]
            while enough:
                bit, enough = trailing_zeros(enough), enough & (enough - 1)
                other = cone.near[count] = cone.witnesses[witnesses] = (number << BLOCK_BITS) + 64 * lane + bit
                if other != generator:
                    count, witnesses = count + 1, witnesses + (more >> bit & 1)
        number = following
    cone.witness_count = witnesses
    return count


@kernel
def _count_shared(cone: Cone, degree: int, number: int) -> int:
    """Mark in `tally` the generators of one block that share enough facets, and more. Return the next block to look at.

    Each generator has a counter, whose digits are its bits in five vectors. It starts so that it is full at enough.
    """
    needed = min(max(len(cone.level) - 2, 0), MOST_COUNTED)
    alive, start = load(cone.alive, LANES * number), MOST_COUNTED - needed
    ones, twos, fours = alive & -(start & 1), alive & -(start >> 1 & 1), alive & -(start >> 2 & 1)
    eights, sixteens, more = alive & -(start >> 3 & 1), alive & -(start >> 4 & 1), alive & 0
    following = len(cone.alive) if needed else number + 1
    for k in range(degree):
        place, end = np.uint64(cone.cursors[k]), np.uint64(cone.limits[k])
        while place < end and cone.numbers[place] < number:
            place += np.uint64(1)
        if place < end and cone.numbers[place] == number:
            carry, place = load(cone.blocks, (place, 0)), place + np.uint64(1)
            ones, carry = ones ^ carry, ones & carry
            twos, carry = twos ^ carry, twos & carry
            fours, carry = fours ^ carry, fours & carry
            eights, carry = eights ^ carry, eights & carry
            sixteens, more = sixteens ^ carry, more | (sixteens & carry)
        cone.cursors[k] = place
        if place < end and k + 1 >= needed:  # a candidate lies on one of these newer facets, which are the small ones
            following = min(following, cone.numbers[place])
    store(cone.tally, (0, 0), alive & (more | (ones & twos & fours & eights & sixteens)))
    store(cone.tally, (1, 0), more)
    return following


@kernel
def choose_witnesses(cone: Cone, doomed: int) -> None:
    """Once the candidates have their sides, keep the witnesses with a higher one. A direction's has no scale."""
    least, count = cone.side[doomed] if size_of(cone, doomed) > 0 else -np.inf, 0
    for witness in cone.witnesses[: cone.witness_count]:
        cone.witnesses[count] = witness
        count += cone.side[witness] > least
    cone.witness_count, cone.visit = count, cone.visit + 1


@kernel
def is_neighbour(cone: Cone, doomed: int, candidate: int) -> bool:
    """A candidate that passes becomes a witness, and one that fails is none any more. So of copies, one passes."""
    witnesses, signatures, shared = cone.witnesses, cone.signatures, 0
    wanted = load(signatures, (doomed, 0)) & load(signatures, (candidate, 0))
    if cone.facet_count > 1 << BLOCK_BITS:  # a signature's bit then stands for several facets
        shared, spare = intersect(cone, doomed, candidate), len(signatures) - 1
        store(signatures, (spare, 0), 0)
        for facet in cone.common[:shared]:
            signatures[spare, (facet >> 6) & (LANES - 1)] |= 1 << (facet & 63)
        wanted = load(signatures, (spare, 0))
    for k in range(cone.witness_count):
        third = witnesses[k]
        if bits((load(signatures, (third, 0)) & wanted) != wanted) or third == candidate:
            continue
        if cone.failed[third] == cone.visit:
            continue
        found, facets = 0, facets_of(cone, third)
        while found < shared and holds(facets, cone.common[found]):
            found += 1
        if found == shared:
            witnesses[k], witnesses[k >> 2] = witnesses[k >> 2], third  # it is likely to serve again
            cone.failed[candidate] = cone.visit
            cone.work += k + shared
            return False
    witnesses[cone.witness_count] = candidate
    cone.witness_count += 1
    cone.work += cone.witness_count
    return True
