"""The Python half of the face search: set-up, incumbents and time slices around the compiled tree."""

import math
import time
from typing import ClassVar

import numpy as np

from effset.efficiency.region import Efficient
from effset.engines.face.tree import FOUND, OPEN, TIGHT, UNPRICED, UNSOLVED, Tree, backtrack, explore
from effset.engines.heuristic import keep_up
from effset.lp.gate import TROUBLE, UNBOUNDED
from effset.lp.steps import EXHAUSTED, RUNNING, Stepper
from effset.model.arrays import Mask
from effset.model.status import Status, Stop, Trouble
from effset.model.tolerances import FLAT
from effset.search.method import State
from effset.search.search import Search

CLAUSES = 200  # more prune no better
STALLS = 100  # faces in a row that give no new tangent; by then the search is going round in a circle
LONGEST_CLAUSE = 63


class FaceEngine:
    """See `Engine`. A part is a trail: decided sides, some of which have their other branch still open."""

    name: ClassVar[str] = "face"
    version: ClassVar[int] = 1

    def __init__(self, search: Search, state: State | None = None) -> None:
        self.search, self._stepper = search, Stepper(explore, "nodes", "iterations")
        sides, self._stalls = search.form.sides, 0
        count = len(sides)
        self.tree = Tree(
            places=search.relaxation.places,
            slots=search.region.support.slots,
            sides=sides.copy(),
            state=np.zeros(count, dtype=np.int64),
            trail=np.zeros(count, dtype=np.int64),
            sibling=np.zeros(count),
            slacks=np.zeros(count),
            losses=np.zeros(count),
            clause=np.zeros(count, dtype=np.int64),
            store=np.zeros((CLAUSES, 1 + LONGEST_CLAUSE), dtype=np.int32),
        )
        self.restart(np.zeros(count, dtype=bool), search.bound)
        if state is not None:
            self._follow(state)

    def restart(self, tight: Mask, bound: float) -> None:
        """Search the face on which the marked sides are tight. Learnt clauses hold everywhere, and are kept."""
        chosen = np.flatnonzero(tight & ~self.search.form.fixed)
        count = len(chosen)
        self._follow(_state(chosen, np.full(count, TIGHT), np.full(count, -math.inf), bound))

    def advance(self, seconds: float) -> bool:
        search, end = self.search, time.perf_counter() + seconds
        self.tree.outcome = UNSOLVED  # the LPs are shared, and may have moved
        while True:
            search.relaxation.sync()
            lps = search.relaxation.lp, search.region.support.lp
            self.tree.target = search.target
            event = self._stepper.run(seconds, lps, self.tree)
            if event == TROUBLE:
                raise Trouble("the LP for an improving direction failed")
            if event == FOUND:
                event = self._take_solution()
            if event == EXHAUSTED:
                return True
            if time.perf_counter() >= end:
                keep_up(search, seconds)
                return False

    def bound(self) -> float:
        return float(self.tree.sibling[: self.tree.depth].max(initial=self.tree.bound))

    def save(self) -> State:
        tree, depth = self.tree, self.tree.depth
        return _state(tree.trail[:depth], tree.state[tree.trail[:depth]], tree.sibling[:depth], tree.bound)

    def split(self) -> State | None:
        """Give away the open branch nearest to the root."""
        tree = self.tree
        for depth in np.flatnonzero(tree.sibling[: tree.depth] > self.search.target)[:1]:
            states = np.append(tree.state[tree.trail[:depth]], TIGHT)
            part = _state(tree.trail[: depth + 1], states, np.full(depth + 1, -math.inf), tree.sibling[depth])
            tree.sibling[depth] = -math.inf
            return part
        return None

    def _follow(self, state: State) -> None:
        tree, form, depth = self.tree, self.search.form, len(state["trail"])
        tree.state[:] = np.where(np.isinf(tree.sides), UNPRICED, OPEN)
        tree.state[form.fixed] = TIGHT
        tree.trail[:depth], tree.sibling[:depth] = state["trail"], state["sibling"]
        tree.state[state["trail"]] = state["decided"]
        tree.depth, tree.outcome, tree.bound = depth, UNSOLVED, float(state["bound"])

    def _take_solution(self) -> int:
        """The relaxation's solution is efficient. Close the node, unless tangents overrate the goal there."""
        search, tree = self.search, self.tree
        relaxation, support = search.relaxation, search.region.support
        weights = support.found_weights()
        x, unbounded = relaxation.lp.x[: search.form.n], tree.outcome == UNBOUNDED
        if not search.goal.admits(x):
            raise Trouble("an LP's solution misses the conditions that it was given")
        search.accept(Efficient(x, weights))
        if search.goal.is_exact:
            if unbounded and not search.ray_ties(weights):
                raise Trouble("only the last digits of the data tell whether a ray of plans is efficient")
            if unbounded:
                raise Stop(Status.UNBOUNDED)
            tree.target = search.target
            return backtrack(tree)
        # The tangents overrate this face. Add those that bound it, and look at the node again.
        priced = support.certificate[support.slots]
        sides = np.column_stack([priced < -FLAT, priced > FLAT]).ravel() & (tree.slacks == 0)
        relaxation.restrict(*search.form.face(sides | (tree.state == TIGHT)))
        tangents = len(search.goal.cuts)
        best, bound = relaxation.maximize(search.target)
        if best is not None:
            search.accept(Efficient(best, weights))
        self._stalls = self._stalls + 1 if len(search.goal.cuts) == tangents else 0
        if best is None or bound > search.target or self._stalls > STALLS:
            raise Trouble("the tangents of the objective do not close in on it")
        tree.outcome = UNSOLVED
        return RUNNING


def _state(trail: np.ndarray, decided: np.ndarray, sibling: np.ndarray, bound: float) -> State:
    return {"trail": trail.copy(), "decided": decided.copy(), "sibling": sibling.copy(), "bound": np.array(bound)}
