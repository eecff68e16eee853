"""One step of the double description method. Its cost depends on the part that is cut off, not on the whole cone."""

from effset.geometry.incidence import (
    CUT,
    DEAD,
    DOOMED,
    EDGES,
    FACETS,
    GENERATORS,
    HEAD,
    LENGTH,
    LIST_TOP,
    PENDING,
    ROOM,
    SET_TOP,
    TOUCHING,
    WORK,
    Cone,
    append,
    facets_of,
    find_candidates,
    is_alive,
    join,
    keep_neighbours,
)
from effset.geometry.links import link_facet, recall_neighbours, relink
from effset.jit import lean_kernel
from effset.model.arrays import Array

ON_FACET = 1e-9  # a generator lies on a facet if its value there is below this share of the terms' sizes
FINISHED, PAUSED, FULL = range(3)
PAUSE_WORK = 5_000_000  # about 20 ms


@lean_kernel
def side(normal: Array, point: Array, floor: float) -> float:
    """Return normal·point, or 0 if rounding could explain it. `floor` is added to the size of the terms."""
    total, size = 0.0, floor
    for k in range(len(normal)):
        total += normal[k] * point[k]
        size += abs(normal[k] * point[k])
    return total if abs(total) > ON_FACET * size else 0.0


@lean_kernel
def cut(cone: Cone, normal: Array, floor: float, first: int) -> int:
    """Keep the part with normal·point ≥ 0, which the generator `first` must violate. New generators become pending.

    After PAUSED, call again with the same arguments. After FULL, nothing has changed: enlarge the cone and start over.
    """
    counts = cone.counts
    if counts[DOOMED] == 0:
        counts[CUT] += 1
        counts[HEAD] = counts[TOUCHING] = counts[EDGES] = 0
        _classify(cone, normal, floor, first)
    pause = counts[WORK] + PAUSE_WORK
    while counts[HEAD] < counts[DOOMED]:  # what a cut removes is connected, so a search along edges finds it all
        if counts[WORK] > pause:
            return PAUSED
        doomed = cone.doomed[counts[HEAD]]
        count = recall_neighbours(cone, doomed)
        if count < 0:
            count = keep_neighbours(cone, doomed, find_candidates(cone, doomed))
        if count < 0 or counts[EDGES] + count > len(cone.edges):
            return FULL
        counts[HEAD] += 1
        counts[WORK] += 20 * count
        for neighbour in cone.near[:count]:
            if cone.measured[neighbour] != counts[CUT]:
                _classify(cone, normal, floor, neighbour)
            if cone.side[neighbour] > 0:
                cone.edges[counts[EDGES], 0], cone.edges[counts[EDGES], 1] = doomed, neighbour
                counts[EDGES] += 1
    if not _fits(cone):
        return FULL
    facet = counts[FACETS]
    counts[FACETS] += 1
    for generator in cone.touching[: counts[TOUCHING]]:
        join(cone, generator, facet)
    for k in range(counts[EDGES]):
        join(cone, _split_edge(cone, cone.edges[k, 0], cone.edges[k, 1]), facet)
    link_facet(cone, counts[GENERATORS] - counts[EDGES])
    for generator in cone.doomed[: counts[DOOMED]]:
        cone.alive[generator >> 6] ^= 1 << (generator & 63)
    counts[DEAD] += counts[DOOMED]
    counts[DOOMED] = 0
    return FINISHED


@lean_kernel
def most_violated(cone: Cone, normal: Array, floor: float) -> int:
    """Return the generator with the most negative value, or −1 if the cut removes nothing."""
    worst, value = -1, 0.0
    for generator in range(cone.counts[GENERATORS]):
        if is_alive(cone, generator) and side(normal, cone.points[generator], floor) < value:
            worst, value = generator, side(normal, cone.points[generator], floor)
    return worst


@lean_kernel
def _classify(cone: Cone, normal: Array, floor: float, generator: int) -> None:
    value = side(normal, cone.points[generator], floor)
    cone.side[generator], cone.measured[generator] = value, cone.counts[CUT]
    if value <= 0:
        group, size = (cone.doomed, DOOMED) if value < 0 else (cone.touching, TOUCHING)
        group[cone.counts[size]] = generator
        cone.counts[size] += 1


@lean_kernel
def _fits(cone: Cone) -> bool:
    """Say whether the arrays can take the cut, even if every list that grows has to move."""
    counts = cone.counts
    span = 2 + counts[EDGES] // 64  # the new generators fill at most so many words
    listed, words = counts[LIST_TOP], counts[SET_TOP] + 4 * (counts[TOUCHING] + span) + 8
    for generator in cone.touching[: counts[TOUCHING]]:
        if cone.lists[generator, LENGTH] == cone.lists[generator, ROOM]:
            listed += 2 * cone.lists[generator, LENGTH] + 1
    for k in range(counts[EDGES]):
        listed += 1 + min(cone.lists[cone.edges[k, 0], LENGTH], cone.lists[cone.edges[k, 1], LENGTH])
    for mark in (0, -1):  # the second pass restores `slot`
        for generator in cone.doomed[: counts[DOOMED]]:
            for facet in facets_of(cone, generator):
                if cone.slot[facet] < mark and cone.sets[facet, LENGTH] + span > cone.sets[facet, ROOM]:
                    words += 4 * (cone.sets[facet, LENGTH] + span) + 8
                cone.slot[facet] = mark
    return (
        counts[GENERATORS] + counts[EDGES] <= len(cone.points)
        and counts[FACETS] < len(cone.sets)
        and listed <= len(cone.facets)
        and words <= len(cone.words)
    )


@lean_kernel
def _split_edge(cone: Cone, doomed: int, kept: int) -> int:
    """Add the generator in which the cut meets an edge."""
    fewer, more = facets_of(cone, doomed), facets_of(cone, kept)
    if len(fewer) > len(more):
        fewer, more = more, fewer
    generator = append(cone, len(fewer) + 1)
    place = 0
    for facet in fewer:
        while place < len(more) and more[place] < facet:
            place += 1
        if place < len(more) and more[place] == facet:
            join(cone, generator, facet)
    cone.links[generator, 0] = kept
    relink(cone, kept, doomed, generator)
    point, drop, size = cone.points[generator], cone.side[kept] - cone.side[doomed], 0.0
    near, far = cone.side[kept] / drop, -cone.side[doomed] / drop
    for k in range(len(point)):
        point[k] = near * cone.points[doomed, k] + far * cone.points[kept, k]
    for k in range(len(cone.level)):
        size += cone.level[k] * point[k]
    for k in range(len(point) if size > 0 else 0):
        point[k] /= size
    cone.pending[cone.counts[PENDING]] = generator
    cone.counts[PENDING] += 1
    return generator
