"""The best point for each criterion."""

import numpy as np

from effset.efficiency.region import Region
from effset.lp.gate import OPTIMAL
from effset.model.arrays import Array


def best_for_criterion(region: Region, first: int, lexicographic: bool) -> Array | None:
    """Return a point that maximises one criterion, or None if that is unbounded.

    If `lexicographic`, ties are broken by the other criteria in their order, which makes the point efficient.
    """
    form, lp = region.form, region.lp
    x = region.best_for(np.eye(form.p)[first])
    if x is None or not lexicographic:
        return x
    sides = region.optimal_sides()
    try:
        for i in (i for i in range(form.p) if i != first):
            lp.lower[:], lp.upper[:] = form.face(sides)
            if np.count_nonzero(lp.lower == lp.upper) >= form.n and not (form.lower == form.upper).any():
                break  # n independent sides are tight, so no tie is left
            if lp.maximize(form.criteria[i]) != OPTIMAL:
                projection = region.project(x)
                return x if projection is None else projection.x
            x, sides = lp.x, sides | region.optimal_sides() & (lp.lower < lp.upper).repeat(2)
    finally:
        lp.lower[:], lp.upper[:] = form.lower, form.upper
    return x
