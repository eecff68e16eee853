"""The Python half of the sandwich search: incumbents, doubtful ties, bounds and splits."""

import math
from time import perf_counter
from typing import ClassVar

import numpy as np

from effset.efficiency.region import Efficient, Priced
from effset.engines.face.engine import FaceEngine
from effset.engines.heuristic import keep_up
from effset.engines.sandwich.walk import POINT, TIE, UNREACHED
from effset.engines.sandwich.weights import WeightSpace
from effset.goals.goal import Shape
from effset.goals.relaxation import Optimum
from effset.lp.steps import EXHAUSTED
from effset.model.arrays import Mask
from effset.model.status import Status, Stop, Trouble
from effset.model.tolerances import CLEAR
from effset.search.method import State
from effset.search.search import Search

FEWEST_TO_SPLIT = 8
UNBOUNDED_FOR = 0.02  # seconds after which a search that has no bound yet pays for the one over the whole region
DIRECT = 0.25  # and for which it aims straight at the target
DESCENT = 0.4  # after that, each sweep aims at this share of the gap that the last one left
SWEEPS = 3  # before a last one aims at the target again


class SandwichEngine:
    """See `Engine`. A part is a cell of the weights, and the face of a doubtful tie if one is being searched.

    A long search makes sweeps that settle the vertices at ever lower levels, so that its bound falls as it goes.
    Vertices in doubt wait for the end, when the best incumbent has settled most of them.
    """

    name: ClassVar[str] = "sandwich"
    version: ClassVar[int] = 2

    def __init__(self, search: Search, state: State | None = None) -> None:
        self.search, slope = search, search.goal.slope if search.goal.shape == Shape.LINEAR else None
        self.space = WeightSpace(search.region, state, search.opposed, slope)
        self.levelled = search.new_relaxation(levelled=True)
        self.tie = self._faces = FaceEngine(search, state) if state is not None and "trail" in state else None
        self._sweeps: int | None = None  # that are yet to come before the last, once they have begun
        self._insists = False  # on vertices that are doubtful, or whose LPs have failed
        self._spent, self._ceiling, self._is_unrelaxed = 0.0, math.inf, search.bound == math.inf
        if state is not None:
            self.space.reopen(search.target)

    def advance(self, seconds: float) -> bool:
        start = perf_counter()
        if self._spent >= UNBOUNDED_FOR and self._is_unrelaxed:
            self._is_unrelaxed = False
            self.search.relax()
        if self._spent >= DIRECT and self._sweeps is None:
            value = self.search.value
            self._sweeps, self._ceiling = SWEEPS, min(self.search.bound, value + 10 * max(abs(value), 1.0))
        is_done = self._walk(start + seconds)
        self._spent += perf_counter() - start
        if not is_done:
            keep_up(self.search, seconds)
        return is_done

    def bound(self) -> float:
        bounds = self.space.unsettled(self.search.target)[1]
        return max(bounds.max(initial=-math.inf), self.tie.bound() if self.tie else -math.inf)

    def save(self) -> State:
        return {**self.space.hull.save(), **(self.tie.save() if self.tie else {})}

    def split(self) -> State | None:
        """Divide the weights through the middle of the open vertices, and give away one side."""
        space, p = self.space, len(self.space.walk.kept)
        weights = space.hull.points[space.unsettled(self.search.target)[0], :p]
        if len(weights) < FEWEST_TO_SPLIT or not weights.std(axis=0).max() > CLEAR:
            return None
        axis = weights.std(axis=0).argmax()
        normal = np.append(np.eye(p)[axis] - weights[:, axis].mean(), 0.0)
        other = WeightSpace(self.search.region, space.hull.save(), self.search.opposed)
        other.cut(-normal)
        space.cut(normal)
        return other.hull.save()

    def _walk(self, end: float) -> bool:
        while not self.search.is_proved:
            if self.tie is not None and not self.tie.advance(end - perf_counter()):
                return False
            self.tie = None
            try:
                if self._sweep(end) and not self._next_sweep():
                    return True
            except Trouble:
                if self._insists:
                    raise
                self.space.put_off_vertex()
            if perf_counter() >= end:
                break
        return self.search.is_proved

    def _sweep(self, end: float) -> bool:
        """Visit vertices until time is up or a face has to be searched. Return True if none is pending."""
        search, walk = self.search, self.space.walk
        self._aim()
        for event in self.space.events(end - perf_counter(), self.levelled):
            if event == POINT:
                search.accept(Priced.by(walk.stages, walk.x))
            elif event == TIE:
                self._resolve_tie()
            elif event == UNREACHED:
                self._confirm_unreached()
            if event == EXHAUSTED or self.tie is not None or search.is_proved:
                return event == EXHAUSTED
            self._aim()
        return False

    def _next_sweep(self) -> bool:
        """Reopen the vertices that a higher level has settled, or that were put off. Say if there are any."""
        level = self._level
        self._insists = level <= self.search.target
        if self._sweeps:
            self._sweeps, self._ceiling = self._sweeps - 1, level
        return self.space.reopen(self.search.target)

    @property
    def _level(self) -> float:
        value, target = self.search.value, self.search.target
        return (
            max(value + DESCENT * (min(self._ceiling, self.search.bound) - value), target) if self._sweeps else target
        )

    def _aim(self) -> None:
        self.space.walk.target, self.space.walk.level = self.search.target, self._level

    def _confirm_unreached(self) -> None:
        """No point seems to reach the level. That would end the whole search, so only a second LP may say so."""
        self.search.relax()
        self.space.walk.skips_level = True

    def _resolve_tie(self) -> None:
        """Search the efficient part of the face that the vertex's weights support."""
        search, face = self.search, self.space.face(sharply=self._insists)
        before, bound = search.value, math.inf
        search.clock.counts["doubts"] += 1
        if face.is_sure:
            best, bound = self._best_on(face.exact)
            if best is not None:
                search.accept(Efficient(best, face.weights))
                if bound == math.inf and search.goal.is_exact and search.ray_ties(face.weights):
                    raise Stop(Status.UNBOUNDED)
        if not face.is_efficient:
            if search.value > before:  # a better incumbent may settle the vertex
                return
            best, bound = self._best_on(face.near)
            if best is not None and bound > search.target:
                search.offer(best)
        if bound > search.target and not self._insists:
            self.space.put_off_vertex()
            return
        if bound > search.target:
            search.clock.counts["faces"] += 1
            self.tie = self._faces = self._faces or FaceEngine(search)
            self.tie.restart(face.near, min(bound, search.bound))
        self.space.close_vertex()

    def _best_on(self, sides: Mask) -> Optimum:
        """Maximise the goal over a face. Only conditions can leave no point of it; any other such report is a fault."""
        search = self.search
        search.relaxation.restrict(*search.form.face(sides))
        best = search.relaxation.maximize(search.target)
        return Optimum(None, math.inf) if best.x is None and search.goal.conditions is None else best
