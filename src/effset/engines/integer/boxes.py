"""The best efficient plan of an integer model whose nondominated points are isolated.

The goal's maximum in a box is a bound. If its plan is efficient, the box is done. If not, an efficient plan above it
removes all that it dominates from every box. See Jorge (2009), and Boland, Charkhgard and Savelsbergh (2017).
"""

import math
from time import perf_counter
from typing import ClassVar

import numpy as np

from effset.engines.integer.search import IntegerSearch
from effset.geometry.boxes import Boxes
from effset.model.arrays import Array
from effset.model.status import Status, Stop, Trouble
from effset.search.method import State
from effset.search.search import Search


class BoxEngine:
    name: ClassVar[str] = "integer"
    version: ClassVar[int] = 1

    def __init__(self, search: Search, state: State | None = None) -> None:
        assert isinstance(search, IntegerSearch)
        self.search, self.region = search, search.region
        self.boxes = Boxes(state["corners"], state["bounds"]) if state else Boxes.everything(search.form.p)

    def advance(self, seconds: float) -> bool:
        end = perf_counter() + seconds
        while self.bound() > self.search.target:
            self._explore(int(self.boxes.bounds.argmax()))
            if perf_counter() >= end:
                break
        return self.bound() <= self.search.target

    def bound(self) -> float:
        return float(self.boxes.bounds.max(initial=-math.inf))

    def save(self) -> State:
        return {"corners": self.boxes.corners.copy(), "bounds": self.boxes.bounds.copy()}

    def split(self) -> State | None:
        """Give away the open boxes on one side, as neighbours share their cuts. Each part closes the other's."""
        boxes, state = self.boxes, self.save()
        opened = np.flatnonzero(boxes.bounds > self.search.target)
        if len(opened) < 2:
            return None
        kept, given = np.array_split(opened[np.lexsort(boxes.corners[opened].T)], 2)
        state["bounds"][kept], boxes.bounds[given] = -math.inf, -math.inf
        return state

    def _explore(self, k: int) -> None:
        search, region, boxes = self.search, self.region, self.boxes
        search.iterate("a box of %d, with the bound %.10g", len(boxes.bounds), search.goal.to_user(boxes.bounds[k]))
        x, value, ray = search.best_in(boxes.corners[k])
        boxes.bounds[k] = min(boxes.bounds[k], value)
        if x is None or self._cut_across(x):
            return
        falling = False if ray is None else search.falling_along(ray)
        if (y := region.dominating(x, falling)) is None:
            if ray is not None:
                raise Stop(Status.UNBOUNDED)
            search.settle(x)
            boxes.bounds[k] = -math.inf
            return
        search.accept(region.point(y))
        apex, steps = region.criteria @ y, region.steps(y)
        if not region.weak:  # other plans with the outcomes of y must stay, so one side gives way by less than a step
            gains = np.where(falling, np.inf, (apex - region.criteria @ x) / steps)
            apex += steps * (np.arange(len(apex)) != gains.argmax())
        self._cut(apex, boxes.corners[k])

    def _cut_across(self, x: Array) -> bool:
        """If the goal opposes a criterion, remove all that an efficient plan dominates in the other criteria.

        An efficient plan there is better in that criterion alone, so it is worth less. For the nadir point,
        this is the observation of Ehrgott and Tenfelde-Podehl (2003).
        """
        search, region = self.search, self.region
        if search.opposed is None:
            return False
        others = np.arange(search.form.p) != search.opposed
        corner, known = np.where(others, region.criteria @ x, -np.inf), region.archive
        y = known.best(1.0 * others, known.reaching(corner) & known.certified)
        if y is None and (y := region.top(corner, lead=others)) is None:
            raise Trouble("an MILP that has a feasible plan was reported infeasible")
        search.accept(region.point(y))
        if search.goal.value(y) > search.target:  # it fails a condition, so those plans may still be the best
            return False
        self._cut(np.where(others, region.criteria @ y + region.steps(y), np.inf), corner)
        return True

    def _cut(self, apex: Array, corner: Array) -> None:
        if not (corner < apex).all():
            raise Trouble("an MILP returned a plan from outside its box")
        self.boxes.cut(apex)
