"""Benson and Sayin's screening (1994; section 10 of the survey): four cases in which a few LPs find the optimum.

The goal is linear and the region bounded. The survey does not list the cases; each function below states its own.
"""

import numpy as np

from effset.efficiency.payoff import payoff_points
from effset.model.arrays import Array
from effset.model.tolerances import CANCELLED, ROUNDING
from effset.search.search import Search


def settle_special_case(search: Search) -> bool:
    """Find the optimum and return True if one of the cases holds. That case is counted under its name."""
    for case in (complete_efficiency, ideal_point, dependent_objective, efficient_relaxation):
        if case(search):
            search.clock.counts[case.__name__] += 1
            return True
    return False


def complete_efficiency(search: Search) -> bool:
    """Every point is efficient, as one in the relative interior is. The best point of the region is optimal."""
    form, region = search.form, search.region
    tight = form.tight(region.first.x)
    while tight.any():  # leave more and more sides, until only those are left that hold the whole region
        region.lp.maximize(form.cost_of(tight.reshape(-1, 2) @ [1.0, -1.0]))
        if np.array_equal(tight, tight := tight & form.tight(region.lp.x)):
            break
    if region.support.weights(tight) is None:
        return False
    search.offer(search.relax())
    return search.is_proved


def ideal_point(search: Search) -> bool:
    """One outcome is best in every criterion. The efficient set is then the one face that has it."""
    form, region, (x, weights) = search.form, search.region, search.region.first
    for axis, criterion in zip(np.eye(form.p), form.criteria, strict=True):
        best = region.best_for(axis)
        if best is None or criterion @ (best - x) > ROUNDING * (np.abs(criterion) @ np.abs(x)):
            return False
    best = search.offer_face(weights)
    return best is not None and search.goal.value(best) <= search.target


def dependent_objective(search: Search) -> bool:
    """There are two criteria, and the goal is λC with a negative λᵢ. It is largest at an end of the front."""
    if search.form.p != 2 or (weights := combination(search)) is None or weights.min() >= 0:
        return False
    ends = [x for x in payoff_points(search.region) if x is not None]
    search.offer(best := max(ends, key=search.goal.value))
    return search.goal.value(best) <= search.target


def efficient_relaxation(search: Search) -> bool:
    """Of the goal's best points in the region, that with the best sum of criteria is efficient."""
    region = search.region
    search.relax()
    region.lp.maximize(search.goal.slope)
    if (x := region.best_on_face(region.optimal_sides(), search.form.criteria.sum(axis=0))) is not None:
        search.offer(x)
    return search.is_proved


def combination(search: Search) -> Array | None:
    """Return λ if the linear goal is λC."""
    criteria, slope = search.form.criteria, search.goal.slope
    weights = np.linalg.lstsq(criteria.T, slope)[0].astype(float)
    return weights if np.abs(weights @ criteria - slope).max() <= CANCELLED * np.abs(slope).max() else None
