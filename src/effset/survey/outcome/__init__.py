"""Thoai's outer approximation (2000; section 10 of the survey), for nondecreasing quasi-convex functions of outcomes.

Such a function has the same maximum over the efficient set as over Y − R₊, the outcomes and all below them. Over a
polyhedron around that set its maximum is at a vertex, and is a bound. The first polyhedron is everything below the
ideal point. An LP either finds an outcome as good as the best vertex, which ends the search, or gives a plane that
cuts the vertex off.

Filled in here: the LP moves from the vertex along the criteria's spreads until it meets the front, which normalises
the weights. Its solution is projected onto the efficient set and becomes the incumbent. The region may be unbounded
if each criterion has a best value: no number of calls can tell how a function behaves at infinity.
"""

import numpy as np

from effset.efficiency.reach import Reach
from effset.goals.functions import FunctionGoal
from effset.goals.goal import Shape
from effset.model.arrays import Array
from effset.model.problem import signs
from effset.model.status import Trouble
from effset.model.tolerances import ON_FACET
from effset.search.method import Method
from effset.search.search import Search
from effset.survey.outcome.cover import Cover, unbounded_criterion
from effset.survey.outer import outcome_box, spread_of


def run(search: Search) -> None:
    goal, form = search.goal, search.form
    assert isinstance(goal, FunctionGoal)
    problem = goal.units.problem
    least, ideal = outcome_box(search.region)
    for i in np.flatnonzero(np.isinf(ideal)):
        raise unbounded_criterion(problem.criterion_names[i])
    spread, factors = spread_of(least, ideal), signs(problem) / goal.units.mixing.diagonal()
    constants = goal.units.offsets(problem.criteria, problem.constants)

    def to_user(outcome: Array) -> Array:
        return goal.within_limits(outcome * factors + constants)

    cover = Cover(goal.objective, to_user, ideal, spread, search.clock, least)
    reach = Reach(search.region, spread[None], -np.inf)
    cover.observe(form.criteria @ search.region.first.x)
    while True:
        vertex, worth = cover.best_vertex()
        search.tighten(bound := worth / goal.unit)
        search.iterate("outcome: the best vertex is worth %.10g", worth)
        if search.is_proved:
            return
        x, _, weights = reach.solve(vertex)
        point = search.region.efficient_from(x, weights)
        cover.observe(form.criteria @ point.x)
        search.accept(point)
        if not cover.cut(weights, form.criteria @ x):
            cover.require_nondecreasing(vertex, form.criteria @ point.x)
            if bound > search.target + ON_FACET * max(1.0, abs(bound)):
                raise Trouble("the objective jumps within the tolerance of the front")
            return


METHOD = Method("outcome", frozenset({Shape.NONDECREASING}), run, weak_set=True, unbounded_regions=True)
