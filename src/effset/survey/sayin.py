"""Sayin's own branching (2000; section 5 of the survey), which is the option `sayin` of `face`.

If the goal's best point on a face is dominated, so is the face's relative interior, and the face gives way to all its
facets: one child for each further side. No direction picks among them, and nothing is learnt.

Filled in here: the search is depth first, and a child may add only the sides that come after its own, so that no face
is listed twice. The sides that the dominated point lies on come last. Their children keep that point as their optimum,
and need not be listed at all: a point on no other sides is dominated in the same direction.
"""

import math
from typing import NamedTuple

import numpy as np

from effset.efficiency.region import Efficient
from effset.goals.goal import Shape
from effset.model.arrays import Indices, Mask
from effset.model.status import Status, Stop, Trouble
from effset.search.search import Search


class _Node(NamedTuple):
    """A face, and the sides that its descendants may add. The first `children` of them have a child yet to come."""

    bound: float
    face: Mask
    sides: Indices
    children: int


def run(search: Search) -> None:
    form = search.form
    sides = np.flatnonzero(np.isfinite(form.sides) & ~form.fixed)
    path = _solve(search, np.zeros(len(form.sides), dtype=bool), sides)
    while path:
        search.tighten(path[0].bound)
        bound, face, sides, children = path.pop()
        if bound <= search.target:
            continue
        if children > 1:
            path.append(_Node(bound, face, sides[1:], children - 1))
        face, rest = face.copy(), sides[1:]
        face[sides[0]] = True
        path += _solve(search, face, rest[rest != sides[0] ^ 1])


def _solve(search: Search, face: Mask, sides: Indices) -> list[_Node]:
    """Maximise the goal over a face. Return its node, unless it is fathomed."""
    search.iterate("face with %d more sides", np.count_nonzero(face))
    search.clock.counts["nodes"] += 1
    relaxation, n = search.relaxation, search.form.n
    relaxation.restrict(*search.form.face(face))
    x, bound = relaxation.maximize(search.target)
    if x is None or bound <= search.target:
        return []
    if is_ray := bound == math.inf and search.goal.shape == Shape.LINEAR:
        x = x + max(1.0, np.abs(x).max()) * relaxation.lp.ray[:n]
    if (weights := search.region.certify(x)) is not None:
        search.accept(Efficient(x, weights))
        if is_ray:
            raise Stop(Status.UNBOUNDED)
        if not search.goal.is_exact and bound > search.target:
            raise Trouble("the tangents of the objective do not close in on it")
        return []
    tight = search.form.tight(x)[sides]
    children = int(np.count_nonzero(~tight))
    return [_Node(bound, face, sides[np.argsort(tight, kind="stable")], children)] if children else []
