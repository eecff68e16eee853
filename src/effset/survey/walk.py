"""What the methods that walk along edges make of the vertices and rays that they meet."""

import numpy as np

from effset.efficiency.edges import Tour
from effset.engines.farthest import bound_distance
from effset.goals.distance import DistanceGoal
from effset.goals.goal import Shape
from effset.model.arrays import Array
from effset.model.errors import UnsupportedError
from effset.model.status import Status, Stop
from effset.model.tolerances import CLEAR, FEASIBLE
from effset.search.search import Search

REACHES = 4.0 ** np.arange(-2, 13)  # how far along a ray a function is probed
BOUNDS_PER_STEP = 4  # a step costs about as much as the ranges of this many coordinates


class Walk:
    """Offers the vertices of tours to a search, whose goal must be largest at one end of any segment."""

    def __init__(self, search: Search) -> None:
        self.search, self.steps = search, 0
        self._undecided = False

    def step(self, tour: Tour) -> Array:
        """Visit one vertex of a tour that ranks by the goal, and return it."""
        search, value, (vertex, rays) = self.search, tour.top, tour.visit()
        self.steps += 1
        if value > search.value:
            search.offer(vertex.x)
        for ray in rays:
            self._follow(vertex.x, ray * max(1.0, np.abs(vertex.x).max()) / np.abs(ray).max())
        search.iterate("vertex %d: the best is %.10g", self.steps, search.goal.to_user(search.value))
        if isinstance(search.goal, DistanceGoal) and self.steps == 2 + len(search.goal.centre) // BOUNDS_PER_STEP:
            bound_distance(search, search.goal)  # not sooner, as its LPs would then cost more than the walk
        return vertex.x

    def finish(self, tour: Tour) -> None:
        while tour and not self.search.is_proved:
            self.search.clock.counts["walked"] += 1
            self.step(tour)

    def conclude(self) -> None:
        """Call when every vertex that matters has been visited."""
        if self._undecided and not self.search.is_proved:
            raise UnsupportedError(
                f"the efficient set is unbounded, and values of a {self.search.goal.shape} function cannot show "
                "whether it rises further out; give the variables finite bounds, or use a Distance"
            )

    def _follow(self, x: Array, ray: Array) -> None:
        rises = self._rises(x, ray)
        if rises is not False and self.search.region.certify(x + ray) is not None:
            if rises:
                raise Stop(Status.UNBOUNDED)
            self._undecided = True

    def _rises(self, x: Array, ray: Array) -> bool | None:
        """Say whether the goal grows without end along a ray, or else never grows; None if neither can be shown."""
        goal = self.search.goal
        if goal.shape == Shape.LINEAR:
            return bool(goal.slope @ ray > FEASIBLE * (np.abs(goal.slope) @ np.abs(ray)))
        if isinstance(goal, DistanceGoal):
            return _moves(goal.matrix, ray)
        if goal.is_of_outcomes and not _moves(self.search.form.criteria, ray):
            return False
        last = goal.value(x)
        for reach in REACHES if goal.shape == Shape.CONVEX else ():  # a convex function that rises once goes on rising
            value = goal.value(x + reach * ray)
            if value > last + CLEAR * (abs(last) + abs(value) + reach):
                return True
            last = value
        return None


def _moves(matrix: Array, ray: Array) -> bool:
    return bool((np.abs(matrix @ ray) > FEASIBLE * (abs(matrix) @ np.abs(ray))).any())
