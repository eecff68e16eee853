"""The best point for each criterion."""

import numpy as np

from effset.efficiency.region import Region
from effset.model.arrays import Array


def payoff_points(region: Region, lexicographic: bool = True) -> list[Array | None]:
    """Return a point that maximises each criterion, or None for one that is unbounded."""
    if not lexicographic:
        return [region.best_for(weights) for weights in np.eye(region.form.p)]
    points = map(region.lexicographic_best, range(region.form.p))
    return [None if point is None else point.x for point in points]


def spreads(region: Region, criteria: Array) -> Array:
    """Return how far each of these functions varies over the region's first point and those of the payoff table."""
    return np.ptp([criteria @ x for x in (region.first.x, *payoff_points(region)) if x is not None], axis=0)
