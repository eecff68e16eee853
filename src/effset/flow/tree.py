"""Branch and bound over the sides of the nodes, a batch of subproblems at a time."""

import heapq
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from effset.flow.exact import ExactRelaxation
from effset.flow.graph import FREE
from effset.flow.incumbent import Incumbent
from effset.flow.lanes import LANES
from effset.flow.relaxation import SIDE, Bounds, Relaxation

MEMORY = 2**28  # bytes of open subproblems, beyond which the search goes depth first
ROOT_ROUNDS = 5
PATIENCE = 8  # rounds that a subproblem may stay too close to call before the simplex method decides
DOUBT = 1.0
NOISE = 1e-7  # of the total capacity: what single precision cannot resolve
SWEEPS = 20
ANNEAL_EVERY = 100  # batches
PRIOR = 0.3  # the weight of the average gain in a node's own, counted in whole changes of side
LEAST_SPLIT = 1e-6  # keeps the ranking meaningful where all sides are whole


@dataclass(slots=True)
class Subproblem:
    """All cuts that agree with `sides`. `waited` counts the rounds for which it has been too close to call."""

    sides: np.ndarray
    point: np.ndarray
    bound: float
    reached: float = 0.0  # the bound of its own last round, which may be below the inherited one
    depth: int = 0
    waited: int = 0


class Gains:
    """Pseudocosts: how far the bound has risen for each unit by which a node was pushed to either side."""

    def __init__(self, weights: np.ndarray) -> None:
        self.weights = weights
        self.gained, self.pushed = np.zeros((2, 2, len(weights)))

    def learn(self, node: int, side: int, push: float, gain: float) -> None:
        self.gained[side, node] += gain
        self.pushed[side, node] += push

    def scores(self) -> np.ndarray:
        average = (self.gained.sum() + 1) / ((self.pushed @ self.weights).sum() + 1)
        return ((self.gained + PRIOR * average * self.weights) / (self.pushed + PRIOR)).prod(axis=0)


class Tree:
    """Proves the incumbent optimal. `allowance` gives the gap that is accepted at a value; all are in whole units."""

    def __init__(self, incumbent: Incumbent, floor: int, allowance: Callable[[int], int]) -> None:
        self.incumbent, self.allowance, self.clock = incumbent, allowance, incumbent.clock
        self.relaxation = Relaxation(incumbent.graph)
        self.gains = Gains(self.relaxation.weights)
        self.open: list[tuple[float, int, Subproblem]] = []  # a heap: least bound first
        self.stack: list[Subproblem] = []  # takes the overflow, and is emptied first
        self._floor, self._closed = floor, math.inf
        self._room = MEMORY // (4 * self.relaxation.length)
        self._noise = NOISE * self.relaxation.capacities.sum()
        self._serial, self._batches = itertools.count(), 0

    @property
    def cutoff(self) -> int:
        """A subproblem whose bound is above this holds no cut worth finding."""
        return self.incumbent.value - self.allowance(self.incumbent.value) - 1

    def run(self, report: Callable[[int], None]) -> None:
        """Search until nothing is open, calling `report` with a proved bound after each batch."""
        self._start(report)
        while self.open or self.stack:
            self.clock.check()
            self._advance()
            report(self._bound())
        report(self._bound())

    def _bound(self) -> int:
        waiting = [entry[0] for entry in self.open[:1]] + [subproblem.bound for subproblem in self.stack]
        return max(self._floor, math.ceil(min([self._closed, self.incumbent.value, *waiting])))

    @cached_property
    def _exact(self) -> ExactRelaxation:
        return ExactRelaxation(self.relaxation, self.clock)

    def _start(self, report: Callable[[int], None]) -> None:
        sides = self.incumbent.graph.evident_sides().astype(np.int8)[None]
        points = np.zeros((1, self.relaxation.length), dtype=np.float32)
        for _ in range(ROOT_ROUNDS):
            self.clock.check()
            self.relaxation.improve(points, sides)
            reached = float(self.relaxation.certify(points, sides).proved[0])
            self._floor = max(self._floor, math.ceil(reached))
            report(self._floor)
        root = Subproblem(sides[0], points[0], self._floor, reached)
        self.incumbent.offer(self._rounded(root))
        self._keep(root)

    def _advance(self) -> None:
        """Fill the lanes with children, and with subproblems that need another round, and bound them all."""
        batch: list[tuple[Subproblem, int]] = []
        scores = self.gains.scores()
        while len(batch) < LANES - 1 and (self.stack or self.open):
            parent = self.stack.pop() if self.stack else heapq.heappop(self.open)[-1]
            if parent.waited > PATIENCE and parent.bound <= self.cutoff:
                self._decide(parent)
            if not self._closes(parent):
                batch += [(parent, FREE)] if parent.waited else self._children(parent, scores)
        if not batch:
            return
        points, sides = np.array([job.point for job, _ in batch]), np.array([job.sides for job, _ in batch])
        self.relaxation.improve(points, sides)
        bounds = self.relaxation.certify(points, sides)
        for lane, (job, node) in enumerate(batch):
            if node != FREE:
                side, gain = job.sides[node], max(bounds.proved[lane] - job.reached, self._noise)
                self.gains.learn(node, side, abs(side - self._degrees(job)[node]), gain)
            self._update(job, points, bounds, lane)
        self._search_near(min((job for job, _ in batch), key=lambda job: job.reached))
        for job, _ in sorted(batch, key=lambda pair: (pair[0].depth, -pair[0].bound)):
            self._keep(job)

    def _children(self, parent: Subproblem, scores: np.ndarray) -> list[tuple[Subproblem, int]]:
        degrees = self._degrees(parent)
        node = int(np.where(parent.sides == FREE, scores * (degrees * (1 - degrees) + LEAST_SPLIT), -np.inf).argmax())
        children = [replace(parent, sides=parent.sides.copy(), depth=parent.depth + 1) for _ in range(2)]
        children[0].sides[node], children[1].sides[node] = 0, 1
        self.clock.counts["nodes"] += 2
        return [(child, node) for child in children]

    def _update(self, job: Subproblem, points: np.ndarray, bounds: Bounds, lane: int) -> None:
        proved, guessed = float(bounds.proved[lane]), float(bounds.guessed[lane])
        job.point, job.reached, job.bound = points[lane].astype(np.float32), proved, max(job.bound, proved)
        too_close = proved + DOUBT * abs(guessed - proved) + self._noise > self.cutoff
        job.waited = job.waited + 1 if too_close else 0

    def _decide(self, job: Subproblem) -> None:
        if (points := self._exact.solve(job.sides)) is not None:
            self._update(job, points, self.relaxation.certify(points, job.sides[None]), 0)
            self.incumbent.offer(self._rounded(job))
        job.waited = 0

    def _search_near(self, job: Subproblem) -> None:
        if self._batches % ANNEAL_EVERY == 2:
            self.incumbent.anneal(self._rounded(job), SWEEPS)
        else:
            self.incumbent.offer(self._rounded(job))
        self._batches += 1

    def _closes(self, job: Subproblem) -> bool:
        if job.bound > self.cutoff:
            self._closed = min(self._closed, job.bound)
        elif FREE in job.sides:
            return False
        else:
            self.incumbent.offer(job.sides)
        return True

    def _keep(self, job: Subproblem) -> None:
        if self._closes(job):
            return
        if len(self.open) < self._room:
            heapq.heappush(self.open, (job.bound, next(self._serial), job))
        else:
            self.stack.append(job)

    def _degrees(self, job: Subproblem) -> np.ndarray:
        return self.relaxation.split(job.point[None])[0][0, :, SIDE]

    def _rounded(self, job: Subproblem) -> np.ndarray:
        return np.where(job.sides == FREE, self._degrees(job) > 0.5, job.sides)
