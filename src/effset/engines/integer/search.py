"""One maximisation over the efficient plans of an integer model."""

from functools import cached_property

import numpy as np
from scipy import sparse

from effset.efficiency.integer import IntegerRegion
from effset.efficiency.region import Efficient, Region
from effset.engines.integer.program import Program, require_linear_model
from effset.goals.goal import Goal, LinearGoal
from effset.lp.milp import MILP, Best
from effset.model.arrays import Array, Mask
from effset.model.errors import UnsupportedError
from effset.model.status import Trouble
from effset.model.tolerances import CANCELLED, DEFAULT_GAP, FEASIBLE, RESOLUTION
from effset.reduce.lattice import in_steps
from effset.search.search import Search


class IntegerSearch(Search):
    region: IntegerRegion

    def __init__(self, region: Region, goal: Goal, gap: float) -> None:
        require_linear_model(goal)
        super().__init__(region, goal, gap)

    def margin(self, value: float) -> float:
        """Among isolated points the default gap is not used, as it could hide the last unit of a large value."""
        finest = 0.0 if self._is_stepped else RESOLUTION * self.goal.size(value)
        return max(finest, super().margin(value)) if self.gap > DEFAULT_GAP or self.region.has_segments else finest

    def consider(self, point: Efficient) -> bool:
        return self.admits(point.x) and super().consider(point)

    def admits(self, x: Array) -> bool:
        """Say whether a plan meets the conditions; those that move in steps, exactly."""
        return self.goal.conditions is None or not self.shared(_conditions).misses(x, RESOLUTION).any()

    def settle(self, x: Array) -> None:
        """Take an efficient plan that the goal's MILP found, on which the proof for a part of the search rests."""
        if not self.admits(x):
            raise Trouble("an MILP returned a plan that misses a condition")
        self.accept(self.region.point(x))

    @cached_property
    def opposed(self) -> int | None:
        """The one criterion with a negative weight, if the goal is a weighted sum of criteria that are all bounded."""
        if not isinstance(self.goal, LinearGoal) or self.weak or self.form.p < 2 or self.region.is_open:
            return None
        criteria, slope = self.form.criteria, self.goal.slope
        alone = [np.linalg.lstsq(criterion[:, None], slope)[0][0] for criterion in criteria]
        for fit in (*np.diag(alone), np.linalg.lstsq(criteria.T, slope)[0]):  # dependent criteria allow several
            weights = np.where(np.abs(fit) > CANCELLED * np.abs(fit).max(), fit, 0.0)
            error = np.abs(weights @ criteria - slope)
            if (weights < 0).sum() == 1 and (error <= CANCELLED * (np.abs(weights) @ np.abs(criteria))).all():
                return int(weights.argmin())
        return None

    @property
    def program(self) -> Program:
        return self.shared(_program)

    def best_in(self, corner: Array) -> Best:
        """Return the goal's best plan among the outcomes that reach `corner`, if it beats the target."""
        milp = self.shared(_milp)
        milp.lower[-self.form.p :] = corner
        return self.best_of(milp)

    def best_of(self, milp: MILP) -> Best:
        x, value, ray = milp.maximize(self.program.slope, self.target)
        n = self.form.n
        return Best(None if x is None else x[:n], value, None if ray is None else ray[:n])

    def falling_along(self, ray: Array) -> Mask:
        """Mark the criteria that fall without end along a ray on which the goal rises. None may rise."""
        change, noise = self.region.criteria @ ray, FEASIBLE * (np.abs(self.region.criteria) @ np.abs(ray))
        if (change > noise).any():
            raise self.refuse_open()
        return change < -noise

    def refuse_open(self) -> UnsupportedError:
        """Raise `Stop` if the goal is unbounded over the efficient plans, as it is if it is so in the relaxation.

        Whole multiples of an efficient ray then lead from an efficient plan to others. If not, return the refusal.
        """
        from effset.engines import kkt

        if isinstance(self.goal, LinearGoal) and self.goal.conditions is None:
            relaxed = Search(Region(self.form, self.clock, self.weak), self.goal, self.gap)
            relaxed.start()
            kkt.METHOD.run(relaxed)
        return UnsupportedError(
            "a criterion of this integer model is unbounded, so its front has no end, and no finite search covers "
            "it for this question; give the variables finite bounds"
        )

    @cached_property
    def _is_stepped(self) -> bool:
        return isinstance(self.goal, LinearGoal) and in_steps(self.goal.slope, self.region.grid) is not None


def _program(search: IntegerSearch) -> Program:
    return Program(search.region, search.goal)


def _milp(search: IntegerSearch) -> MILP:
    is_plain = isinstance(search.goal, LinearGoal) and search.goal.conditions is None
    return search.region.milp if is_plain else search.program.new_milp()


def _conditions(search: IntegerSearch) -> MILP:
    assert search.goal.conditions is not None
    (rows, lower, upper), free = search.goal.conditions, np.full(search.form.n, np.inf)
    return MILP(
        sparse.csr_array(rows), np.append(-free, lower), np.append(free, upper), search.region.grid, search.clock
    )
