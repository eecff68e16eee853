"""The best point for each criterion."""

import numpy as np

from effset.efficiency.region import Region
from effset.model.arrays import Array


def best_for_criterion(region: Region, first: int, lexicographic: bool) -> Array | None:
    """Return a point that maximises one criterion, or None if that is unbounded."""
    if not lexicographic:
        return region.best_for(np.eye(region.form.p)[first])
    point = region.lexicographic_best(first)
    return None if point is None else point.x
