"""The epigraph of the weighted sums of the points found so far, with the compiled walk along its vertices."""

from collections.abc import Iterator
from time import perf_counter
from typing import NamedTuple

import numpy as np

from effset.efficiency.faces import NEARLY, Faces, hold_face, least_weight, price_face
from effset.efficiency.region import Region
from effset.efficiency.ties import release
from effset.engines.pending import count_choices
from effset.engines.sandwich.walk import EXCESS, PULL, TIE, Walk, explore
from effset.geometry.epigraph import ALIVE, CLOSED, LOOSE, TIED, Epigraph, cut
from effset.geometry.polyhedron import MEMORY_LIMIT
from effset.goals.relaxation import Relaxation
from effset.lp.gate import OPTIMAL, TROUBLE
from effset.lp.steps import CROWDED, EXHAUSTED, RUNNING, Stepper, run_kernel
from effset.model.arrays import Array, Indices, Mask
from effset.model.status import Trouble
from effset.model.tolerances import CLEAR
from effset.search.method import State

SPARE = 1024  # room for so many vertices to start with


class Face(NamedTuple):
    """The optima for `weights` lie on the sides `near`. If `is_sure`, all points on the sides `exact` are optima."""

    weights: Array
    exact: Mask
    near: Mask
    is_sure: bool

    @property
    def is_efficient(self) -> bool:
        """Whether all points on the sides `near` are optima."""
        return self.is_sure and np.array_equal(self.exact, self.near)


class WeightSpace:
    """Holds the vertices (λ, μ). The criterion `opposed` gets no weight. A linear goal has a `slope`."""

    def __init__(
        self, region: Region, state: State | None = None, opposed: int | None = None, slope: Array | None = None
    ) -> None:
        form, self.region, self._stepper = region.form, region, Stepper(explore, "iterations", "ties")
        kept = np.array([i for i in range(form.p) if i != opposed])
        if state is None:
            tags = np.array([[0.0, np.inf]] * len(kept) + [[0.0, -1.0]])  # the direction (0, 1) says that −1 ≤ −1
            state = Epigraph.above((form.criteria @ region.first.x)[kept], tags)
        self.hull = Epigraph.of(state, SPARE + len(state["marks"]), MEMORY_LIMIT)
        self.walk = Walk(
            stages=region.ties,
            faces=Faces.of(region.ties),
            kept=kept,
            opposed=-1 if opposed is None else opposed,
            is_linear=int(slope is not None),
            is_weak=int(region.weak),
            choices=count_choices(form.matrix.nnz),
            slope=np.zeros(form.n) if slope is None else np.array(slope),
            weights=np.zeros(form.p),
            normal=np.zeros(len(kept) + 1),
            sizes=np.zeros(len(kept)),
            x=np.zeros(form.n),
        )

    def events(self, seconds: float, levelled: Relaxation | None = None) -> Iterator[int]:
        """Walk for about this long, and yield what needs Python. The last event of a finished walk is EXHAUSTED."""
        end, region, walk = perf_counter() + seconds, self.region, self.walk
        while True:
            if levelled is not None:
                levelled.sync()
                walk.row = levelled.level
            event = self._stepper.run(seconds, (region.lp, levelled.lp if levelled else region.lp), self.hull, walk)
            if event == TROUBLE:
                raise Trouble("the LPs for one weighted sum contradict each other")
            if event == CROWDED:
                self._enlarge()
            elif event != RUNNING:
                yield event
            if event == EXHAUSTED or perf_counter() >= end:
                return

    def face(self, sharply: bool = False) -> Face:
        """After a TIE, describe the optima for the vertex's weights.

        Done `sharply`, that leaves out the near ties which belong to other vertices close by.
        """
        region, faces, weights = self.region, self.walk.faces, self.walk.weights
        lp, form = region.lp, region.form
        is_bounded = region.best_for(weights) is not None
        sides = region.optimal_sides(NEARLY) if is_bounded else np.zeros(len(form.sides), bool)
        if not is_bounded or run_kernel(price_face, (lp,), faces, weights) != OPTIMAL:
            return Face(weights.copy(), sides, sides, False)
        found, strays = [], 0
        for share in (0.0, faces.blur if sharply else NEARLY):
            strays += hold_face(lp.program, faces, share)
            found.append(np.column_stack([lp.upper < form.upper, lp.lower > form.lower]).ravel())
            release(lp.program, faces.ties)
        is_sure = not strays and least_weight(weights) >= CLEAR and bool(region.weak or weights.all())
        return Face(faces.ties.weights / faces.ties.weights.sum(), found[0], found[1], is_sure)

    def close_vertex(self) -> None:
        self.hull.marks[self.walk.vertex] |= TIED | CLOSED

    def put_off_vertex(self) -> None:
        """Close the vertex in hand until the next `reopen`."""
        vertex = self.walk.vertex
        self.hull.marks[vertex] = self.hull.marks[vertex] & LOOSE | ALIVE | CLOSED

    def reopen(self, level: float) -> bool:
        """Make the vertices pending that are not settled at this level. Say if there are any."""
        numbers = self.unsettled(level)[0]
        self.hull.reopen(numbers)
        return len(numbers) > 0

    def unsettled(self, level: float) -> tuple[Indices, Array]:
        """Return the vertices that a point worth more than `level` may reach, and the most that it is worth: κ / ν."""
        marks = self.hull.marks
        numbers = np.flatnonzero((marks != 0) & (marks & (TIED | CLOSED) != TIED | CLOSED))
        excess, pull = self.hull.points[numbers, EXCESS], self.hull.points[numbers, PULL]
        kept = ~(excess < np.where(pull > 0, pull * level, 0.0))
        bounds = np.divide(excess, pull, out=np.full(len(numbers), np.inf), where=pull > 0)
        return numbers[kept], bounds[kept]

    def cut(self, normal: Array) -> None:
        """Keep the part with normal·(λ, μ) ≥ 0. Some vertex must clearly lie outside it."""
        while True:
            joined = np.flatnonzero((self.hull.marks != 0) & (self.hull.marks & LOOSE == 0))
            first = joined[(self.hull.points[joined, : len(normal)] @ normal).argmin()]
            if cut(self.hull, normal, np.abs(normal[:-1]), first):
                return
            self._enlarge()

    def _enlarge(self) -> None:
        self.hull = Epigraph.of(self.hull.save(), len(self.hull.marks), MEMORY_LIMIT)


def efficient_faces(region: Region) -> Iterator[tuple[Array | None, Mask]]:
    """Yield weights and the tight sides of their optimal face, for faces that together are the efficient set.

    Where rounding hides which plans tie, yield None and a face that holds them all, but may hold dominated ones too.
    The work is that of listing the front, so this suits few criteria. `region.lp` may be used between two faces.
    """
    space, seen = WeightSpace(region), set()
    for event in space.events(np.inf):
        if event == TIE:
            face = space.face()
            space.close_vertex()
            if (key := np.packbits(face.near).tobytes()) not in seen:
                seen.add(key)
                yield face.weights if face.is_efficient else None, face.near
