"""One step of the double description method. Its cost depends on the part that is cut off, not on the whole cone."""

from effset.geometry.incidence import (
    BLOCK_BITS,
    LENGTH,
    ROOM,
    Cone,
    append,
    facets_of,
    intersect,
    is_alive,
    join,
    size_of,
)
from effset.geometry.links import link_facet, recall_neighbours, relink
from effset.geometry.neighbours import choose_witnesses, find_candidates, is_neighbour
from effset.jit import kernel
from effset.jit.lanes import LANES
from effset.model.arrays import Array, Indices
from effset.model.tolerances import ON_FACET

FINISHED, PAUSED, FULL = range(3)
PAUSE_WORK = 5_000_000  # about 20 ms


@kernel
def side(normal: Array, point: Array, floor: float) -> float:
    """Return normal·point, or 0 if rounding could explain it. `floor` is added to the size of the terms."""
    total, size = 0.0, floor
    for k in range(len(normal)):
        total += normal[k] * point[k]
        size += abs(normal[k] * point[k])
    return total if abs(total) > ON_FACET * size else 0.0


@kernel
def cut(cone: Cone, normal: Array, floor: float, first: int) -> int:
    """Keep the part with normal·point ≥ 0, which the generator `first` must violate. New generators become pending.

    After PAUSED, call again with the same arguments. After FULL, nothing has changed: enlarge the cone and start over.
    """
    if cone.doomed_count == 0:
        cone.cut += 1
        cone.head = cone.touching_count = cone.edge_count = 0
        _classify(cone, normal, floor, first)
    pause = cone.work + PAUSE_WORK
    while cone.head < cone.doomed_count:  # what a cut removes is connected, so a search along edges finds it all
        if cone.work > pause:
            return PAUSED
        if not _find_edges(cone, normal, floor, cone.doomed[cone.head]):
            return FULL
        cone.head += 1
    if not _fits(cone):
        return FULL
    facet = cone.facet_count
    cone.facet_count += 1
    _sort(cone.touching[: cone.touching_count])  # so that those of one block come together
    for generator in cone.touching[: cone.touching_count]:
        join(cone, generator, facet)
    for k in range(cone.edge_count):
        join(cone, _split_edge(cone, cone.edges[k, 0], cone.edges[k, 1]), facet)
    link_facet(cone, cone.generator_count - cone.edge_count)
    for generator in cone.doomed[: cone.doomed_count]:
        cone.alive[generator >> 6] ^= 1 << (generator & 63)
    cone.dead_count += cone.doomed_count
    cone.doomed_count = 0
    return FINISHED


@kernel
def most_violated(cone: Cone, normal: Array, floor: float) -> int:
    """Return the generator with the most negative value, or −1 if the cut removes nothing."""
    worst, value = -1, 0.0
    for generator in range(cone.generator_count):
        if is_alive(cone, generator) and side(normal, cone.points[generator], floor) < value:
            worst, value = generator, side(normal, cone.points[generator], floor)
    return worst


@kernel
def _find_edges(cone: Cone, normal: Array, floor: float, doomed: int) -> bool:
    """Classify the generators around a doomed one, and list its edges to those that stay. Say if there was room."""
    count = recall_neighbours(cone, doomed)
    are_known = count >= 0
    if not are_known:
        count = find_candidates(cone, doomed)
    if cone.edge_count + count > len(cone.edges):
        return False
    for candidate in cone.near[:count]:
        if cone.measured[candidate] != cone.cut:
            _classify(cone, normal, floor, candidate)
    if not are_known:
        choose_witnesses(cone, doomed)
    for candidate in cone.near[:count]:
        if cone.side[candidate] > 0 and (are_known or is_neighbour(cone, doomed, candidate)):
            cone.edges[cone.edge_count, 0], cone.edges[cone.edge_count, 1] = doomed, candidate
            cone.edge_count += 1
    cone.work += 20 * count
    return True


@kernel
def _classify(cone: Cone, normal: Array, floor: float, generator: int) -> None:
    value = side(normal, cone.points[generator], floor)
    cone.side[generator], cone.measured[generator] = value, cone.cut
    if value < 0:
        cone.doomed[cone.doomed_count] = generator
        cone.doomed_count += 1
    elif value == 0:
        cone.touching[cone.touching_count] = generator
        cone.touching_count += 1


@kernel
def _sort(numbers: Indices) -> None:
    """Shell's sort, which needs no memory."""
    gap = len(numbers)
    while gap > 1:
        gap = gap // 3 + 1 if gap > 2 else 1
        for k in range(gap, len(numbers)):
            number, place = numbers[k], k
            while place >= gap and numbers[place - gap] > number:
                numbers[place], place = numbers[place - gap], place - gap
            numbers[place] = number


@kernel
def _fits(cone: Cone) -> bool:
    """Say whether the arrays can take the cut, even if every list that grows has to move."""
    span = 2 + (cone.edge_count >> BLOCK_BITS)  # the new generators fill at most so many blocks
    listed, blocks = cone.list_top, cone.set_top + 4 * (min(cone.touching_count, len(cone.alive) // LANES) + span) + 8
    for generator in cone.touching[: cone.touching_count]:
        if cone.lists[generator, LENGTH] == cone.lists[generator, ROOM]:
            listed += 2 * cone.lists[generator, LENGTH] + 1
    for k in range(cone.edge_count):
        listed += 1 + min(cone.lists[cone.edges[k, 0], LENGTH], cone.lists[cone.edges[k, 1], LENGTH])
    for mark in (0, -1):  # the second pass restores `slot`
        for generator in cone.doomed[: cone.doomed_count]:
            for facet in facets_of(cone, generator):
                if cone.slot[facet] < mark and cone.sets[facet, LENGTH] + span > cone.sets[facet, ROOM]:
                    blocks += 4 * (cone.sets[facet, LENGTH] + span) + 8
                cone.slot[facet] = mark
    return (
        cone.generator_count + cone.edge_count <= len(cone.points)
        and cone.facet_count < len(cone.sets)
        and listed <= len(cone.facets)
        and blocks <= len(cone.blocks)
    )


@kernel
def _split_edge(cone: Cone, doomed: int, kept: int) -> int:
    """Add the generator in which the cut meets an edge."""
    shared = intersect(cone, doomed, kept)
    generator = append(cone, shared + 1)
    for facet in cone.common[:shared]:
        join(cone, generator, facet)
    cone.links[generator, 0] = kept
    relink(cone, kept, doomed, generator)
    point, drop = cone.points[generator], cone.side[kept] - cone.side[doomed]
    near, far = cone.side[kept] / drop, -cone.side[doomed] / drop
    for k in range(len(point)):
        point[k] = near * cone.points[doomed, k] + far * cone.points[kept, k]
    size = size_of(cone, generator)
    for k in range(len(point) if size > 0 else 0):
        point[k] /= size
    cone.pending[cone.pending_count] = generator
    cone.pending_count += 1
    return generator
