"""Remembered edges, which spare most searches for neighbours.

A *simple* generator lies on the fewest possible facets and has as many neighbours. An edge stays one as long as both
its ends are alive, so a simple generator whose links are all alive has no other neighbour.
"""

from effset.geometry.incidence import LENGTH, Cone, facets_of, is_alive
from effset.jit import kernel

MIX = 0x2545F4914F6CDD1D


@kernel
def recall_neighbours(cone: Cone, generator: int) -> int:
    """List all neighbours in `near` and return how many, or return −1 if the links do not tell."""
    links = cone.links[generator]
    if cone.lists[generator, LENGTH] != len(links):
        return -1
    for k in range(len(links)):
        if links[k] < 0 or not is_alive(cone, links[k]):
            return -1
        cone.near[k] = links[k]
    return len(links)


@kernel
def relink(cone: Cone, generator: int, old: int, new: int) -> None:
    """Replace one link of a generator, if it has it."""
    links = cone.links[generator]
    for k in range(len(links)):
        if links[k] == old:
            links[k] = new
            return


@kernel
def link_facet(cone: Cone, first: int) -> None:
    """Link the simple generators from `first` on, which a cut has just made, where they differ in one facet."""
    ends, degree, size = cone.ends, cone.links.shape[1], 8
    last = min(cone.generator_count, first + len(ends) // (4 * degree))
    while size < 2 * degree * (last - first):
        size *= 2
    for place in range(size):
        ends[place, 0] = -1
    for generator in range(first, last):
        facets, whole = facets_of(cone, generator), 0
        for k in range(degree if len(facets) == degree else 0):
            whole += _scramble(facets[k])
        for k in range(degree - 1 if len(facets) == degree else 0):
            key = whole - _scramble(facets[k])
            place = (key >> 32) & (size - 1)
            while ends[place, 0] >= 0 and ends[place, 1] != key:
                place = (place + 1) & (size - 1)
            if ends[place, 0] < 0:
                ends[place, 0], ends[place, 1] = generator * degree + k, key
            else:
                _link(cone, generator, k, ends[place, 0] // degree, ends[place, 0] % degree)


@kernel
def _link(cone: Cone, one: int, its_own: int, other: int, their_own: int) -> None:
    """Link two new generators whose facets agree but for one each. A hash alone would not prove that."""
    its, theirs, differences = facets_of(cone, one), facets_of(cone, other), 0
    for k in range(len(its) - 1):
        differences |= its[k + (k >= its_own)] ^ theirs[k + (k >= their_own)]
    if not differences:
        cone.links[one, 1 + its_own], cone.links[other, 1 + their_own] = other, one


@kernel
def _scramble(facet: int) -> int:
    mixed = (facet + 1) * MIX
    return (mixed ^ (mixed >> 29)) * MIX
