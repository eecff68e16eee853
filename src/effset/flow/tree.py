"""Branch and bound over the sides of the nodes, a batch of subproblems at a time.

Cheap bounds fall a little short, which is fatal where many cuts tie with the incumbent or small capacities decide
among large ones: a subtree then grows without end below a subproblem that its exact bound would have closed. So once a
subtree has cost more than an exact bound, its root gets one.
"""

import bisect
import heapq
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from effset.flow.branching import Gains, narrow
from effset.flow.graph import FREE
from effset.flow.presolve import tightened
from effset.flow.relaxation import BATCH, Relaxation
from effset.flow.search import Search

if TYPE_CHECKING:
    from effset.flow.exact import ExactRelaxation

MEMORY = 2**28  # bytes of open subproblems, beyond which the search goes depth first
ROOT_ROUNDS = 5
PATIENCE = 0.5  # subproblems for each arc that a subtree holds, at the least, before its root gets an exact bound
BACK_OFF = 1.5  # patience grows by this factor when an exact bound closes nothing
RECOVER = 2.0  # and shrinks by this one when it does
FIRST_ANNEAL, ANNEAL_EVERY = 2, 100  # batches

_NO_POINT = np.empty(0)


@dataclass(slots=True, eq=False)
class Subproblem:
    """All flows that fill a cut that agrees with `sides`."""

    sides: np.ndarray
    point: np.ndarray
    bound: float
    reached: float  # the bound that its point proves, which may be below the inherited one
    parent: "Subproblem | None" = None
    descendants: int = 0
    hopeless: bool = False  # the exact bound does not close it

    def lineage(self) -> Iterator["Subproblem"]:
        member: Subproblem | None = self
        while member:
            yield member
            member = member.parent


class Tree:
    def __init__(self, search: Search) -> None:
        self.search, self.clock = search, search.clock
        self.relaxation = Relaxation(*tightened(search.graph, self.clock))
        self.gains = Gains(self.relaxation.weights)
        self.open: list[tuple[float, int, Subproblem]] = []  # a heap: least bound first
        self.stack: list[Subproblem] = []  # takes the overflow, and is emptied first
        self._closed = math.inf  # the least bound of what has been cut off
        self._room = MEMORY // (4 * self.relaxation.length)
        self._patience = self._least_patience = PATIENCE * len(search.graph.tails)
        self._serial = itertools.count()

    def run(self) -> None:
        """Search until nothing is open."""
        self._start()
        for count in itertools.count():
            self.search.tighten(self._bound())
            if not (self.open or self.stack):
                return
            self.clock.check()
            if batch := self._next_batch():
                self._evaluate(batch)
                best = min((child for child, _ in batch), key=lambda child: child.reached)
                cut = self._rounded(best.point, best.sides)
                self.search.offer(cut)
                for child, _ in reversed(batch):
                    self._keep(child)
                if count % ANNEAL_EVERY == FIRST_ANNEAL:
                    self.search.tighten(self._bound())
                    self.search.anneal(cut)
                self._review(best)

    def _bound(self) -> int:
        waiting = [entry[0] for entry in self.open[:1]] + [subproblem.bound for subproblem in self.stack]
        return math.ceil(min([self._closed, self.search.value, *waiting]))

    def _start(self) -> None:
        sides = self.search.graph.evident_sides().astype(np.int8)[None]
        points = np.zeros((1, self.relaxation.length), dtype=np.float32)
        for _ in range(ROOT_ROUNDS):
            self.clock.check()
            self.relaxation.improve(points, sides)
            reached = self.relaxation.certify(points[0], sides[0]).bound
            self.search.tighten(math.ceil(reached))
        self.search.offer(self._rounded(points[0], sides[0]))
        self._keep(Subproblem(sides[0], points[0], self.search.bound, reached))

    def _next_batch(self) -> list[tuple[Subproblem, int]]:
        """Branch until the batch is full. Each child comes with the node that it fixes."""
        batch: list[tuple[Subproblem, int]] = []
        rates = self.gains.rates()
        while len(batch) < BATCH and (self.stack or self.open):
            parent = self.stack.pop() if self.stack else heapq.heappop(self.open)[-1]
            lineage = list(parent.lineage())
            parent.bound = max(member.bound for member in lineage)
            if self._closes(parent):
                continue
            degrees = self.relaxation.degrees(parent.point)
            node = self.gains.choose(rates, parent.sides, degrees, self.search.cutoff - parent.reached)
            for side in (0, 1):
                child = Subproblem(parent.sides.copy(), parent.point, parent.bound, parent.reached, parent)
                child.sides[node] = side
                batch.append((child, node))
            parent.point = _NO_POINT
            for member in lineage:
                member.descendants += 2
        return batch

    def _evaluate(self, batch: list[tuple[Subproblem, int]]) -> None:
        graph, points = self.search.graph, np.array([child.point for child, _ in batch])
        self.relaxation.improve(points, np.array([child.sides for child, _ in batch]))
        for (child, node), point in zip(batch, points, strict=True):
            (reached, slopes), side = self.relaxation.certify(point, child.sides), child.sides[node]
            push = abs(side - self.relaxation.degrees(child.point)[node])
            self.gains.learn(node, side, push, reached - child.reached)
            child.point, child.reached, child.bound = point.copy(), reached, max(child.bound, reached)
            if not self._beaten(child):
                gap, fillable = self.search.cutoff - reached, self.relaxation.fillable
                rise = narrow(child.sides, slopes, gap, graph.tails, graph.heads, fillable)
                self._closed = min(self._closed, reached + rise)
        self.clock.counts["nodes"] += len(batch)

    def _review(self, subproblem: Subproblem) -> None:
        """Close the oldest ancestor that an exact bound can close, if the youngest with a large subtree is one."""
        candidates = itertools.takewhile(lambda member: not member.hopeless, subproblem.lineage())
        large = [member for member in candidates if member.descendants >= self._patience]
        if not large:
            return
        if self._exact_closes(large[0]):
            bisect.bisect_left(large, True, 1, key=lambda member: not self._exact_closes(member))
            self._patience = max(self._least_patience, self._patience / RECOVER)
        else:
            self._patience *= BACK_OFF

    def _exact_closes(self, subproblem: Subproblem) -> bool:
        if not self._beaten(subproblem) and (point := self._exact.solve(subproblem.sides)) is not None:
            subproblem.bound = max(subproblem.bound, self.relaxation.certify(point, subproblem.sides).bound)
            self.search.offer(self._rounded(point, subproblem.sides))
        if self._beaten(subproblem):
            return True
        for member in subproblem.lineage():
            member.hopeless = True
        return False

    @cached_property
    def _exact(self) -> "ExactRelaxation":
        from effset.flow.exact import ExactRelaxation  # most small networks need no LP

        return ExactRelaxation(self.relaxation, self.clock)

    def _beaten(self, subproblem: Subproblem) -> bool:
        return subproblem.bound > self.search.cutoff

    def _closes(self, subproblem: Subproblem) -> bool:
        if self._beaten(subproblem):
            self._closed = min(self._closed, subproblem.bound)
        elif FREE in subproblem.sides:
            return False
        else:
            self.search.offer(subproblem.sides)
        return True

    def _keep(self, subproblem: Subproblem) -> None:
        if self._closes(subproblem):
            return
        if len(self.open) < self._room:
            heapq.heappush(self.open, (subproblem.bound, next(self._serial), subproblem))
        else:
            self.stack.append(subproblem)

    def _rounded(self, point: np.ndarray, sides: np.ndarray) -> np.ndarray:
        return np.where(sides == FREE, self.relaxation.degrees(point) > 0.5, sides)
