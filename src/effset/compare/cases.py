"""What a method is asked: a model, and an objective that is stated or drawn from a seed."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from effset.compare import families
from effset.compare.catalogue import parse
from effset.flow.generate import layered_network
from effset.flow.network import Network
from effset.model.arrays import Array
from effset.model.objectives import Distance
from effset.model.problem import Problem

LINEAR, CONCAVE = "linear", "concave"
BLENDED_VERTICES = 4


class Question(NamedTuple):
    """A case in numbers. `network` is given if the answer is minus its minimum maximal flow."""

    problem: Problem
    objective: Any
    sense: str = "max"
    weak: bool = False
    network: Network | None = None


@dataclass(frozen=True)
class Case:
    """`model` names a seeded model, unless `given` holds the user's own, whose numbers `digest` stands for.

    A `LINEAR` objective maximises a random vector. A `CONCAVE` one gets nearest, in the 1-norm, to a random feasible
    plan. Any other describes the objective in `given`.
    """

    model: str
    seed: int = 1
    objective: str = LINEAR
    weak: bool = False
    digest: str = ""
    given: Question | None = field(default=None, compare=False, repr=False)

    @property
    def sense(self) -> str:
        return "min" if self.objective == CONCAVE else self.given.sense if self.given else "max"

    def pose(self) -> Question:
        network = None
        if self.given:
            problem, objective = self.given.problem, self.given.objective
        else:
            generator, sizes = parse(self.model)
            problem, objective = getattr(families, generator)(*sizes, self.seed)
            if generator == "flow" and self.objective == LINEAR and not self.weak:
                network = layered_network(sizes[0], sizes[1], self.seed)
        random = np.random.RandomState(self.seed)
        if self.objective == CONCAVE:
            objective = Distance(_random_plan(problem, random), norm=1)
        elif objective is None:
            objective = families.random_objective(random, len(problem.lower))
        return Question(problem, objective, self.sense, self.weak, network)


def _random_plan(problem: Problem, random: np.random.RandomState) -> Array:
    """Blend the optima for a few random costs. Without any, as in an infeasible model, return the origin."""
    rows = LinearConstraint(problem.matrix, problem.row_lower, problem.row_upper)
    bounds, n = Bounds(problem.lower, problem.upper), len(problem.lower)
    optima = [milp(random.randn(n), constraints=rows, bounds=bounds) for _ in range(BLENDED_VERTICES)]
    return np.mean([optimum.x for optimum in optima if optimum.success] or [np.zeros(n)], axis=0)
