"""The Lagrangean relaxation of White, of Dauer and Fosnaugh, and of An, Tao and Muu (section 7 of the survey).

It takes linear and convex goals on a bounded region. The gap function g is concave, and zero exactly on the efficient
set, so z(π) = max {φ(x) − πg(x) : x ∈ X} maximises a convex function. By Lemma 7.2, z(π) bounds the optimum from above,
and the projection of its maximiser bounds it from below. π rises until the two meet, so none is ever guessed. If the
goal is a combination λC of the criteria, π starts at ‖λ‖∞, where they meet at once.

Option `bicriteria` is Dauer and Fosnaugh's form, which maximises the two criteria φ and −g. The optimum is the end of
their front with g = 0, and each π is the slope of the chord from the last x(π) to the incumbent. Option `bilinear`
works with White's form (7.5). Option `dc` runs An, Tao and Muu's local search at each π beforehand, which supplies
incumbents and proves nothing.

Filled in here: the survey leaves the global maximisation open. `pieces` does it for a linear goal, and `vertices` for a
convex one, where White's form is the same computation.
"""

import math

import numpy as np

from effset.goals.goal import Shape
from effset.model.arrays import Array
from effset.model.status import Trouble
from effset.model.tolerances import FEASIBLE
from effset.search.method import Method
from effset.search.search import Search
from effset.survey.penalty.gap import gap_function
from effset.survey.penalty.pieces import Pieces
from effset.survey.penalty.vertices import Vertices
from effset.survey.special import combination

FIRST_PENALTY = 1 / 16  # the goal and the criteria are scaled to about 1
GROWTH = 4
HIGHEST_PENALTY = 1e40


def run(search: Search, bilinear: bool = False, dc: bool = False, bicriteria: bool = False) -> None:
    is_linear = search.goal.shape == Shape.LINEAR
    x, penalty = search.relax() if is_linear else search.region.first.x, 0.0 if bicriteria else FIRST_PENALTY
    if is_linear and (weights := combination(search)) is not None:
        penalty = float(np.abs(weights).max())  # a projection loses at most this much for each unit of the gap
    relaxation: Pieces | Vertices | None = None
    while not search.is_proved:
        if penalty > HIGHEST_PENALTY:
            raise Trouble("no penalty closes the gap")
        if dc:
            local_search(search, x, penalty)
        relaxation = relaxation or (Pieces(search, bilinear) if is_linear else Vertices(search))
        best, bound = relaxation.maximize(penalty)
        search.tighten(bound)
        gap = gap_function(search, x := x if best is None else best)
        search.offer(*gap.point)
        search.clock.counts["penalties"] += 1
        search.iterate("penalty %.6g: the bound is %.10g", penalty, search.goal.to_user(search.bound))
        chord = (search.goal.value(x) - search.value) / gap.value if bicriteria and gap.value else 0.0
        penalty = chord if chord > penalty else GROWTH * penalty or FIRST_PENALTY


def local_search(search: Search, x: Array, penalty: float) -> None:
    """The d.c. algorithm: move to the vertex that maximises the tangent of φ − πg, for as long as that gains."""
    last = -math.inf
    while True:
        gap, point = gap_function(search, x)
        search.offer(*point)
        value = search.goal.value(x) - penalty * gap
        if value - last <= FEASIBLE * max(1.0, abs(value)):
            return
        search.clock.counts["dc_steps"] += 1
        weights = point.weights / point.weights.min()  # with these, −λC is a supergradient of g at x
        search.region.lp.maximize(search.goal.gradient(x) + penalty * search.form.weighted(weights))
        x, last = search.region.lp.x, value


METHOD = Method("penalty", frozenset({Shape.LINEAR, Shape.CONVEX}), run, options=("bilinear", "dc", "bicriteria"))
