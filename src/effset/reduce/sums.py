"""Sums of a model's numbers, where terms may cancel or be infinite."""

import numpy as np
from scipy import sparse

from effset.model.arrays import Array
from effset.model.tolerances import CANCELLED


def weighted_sums(weights: Array, rows: Array) -> Array:
    """Return `weights` @ `rows`. What is left of a cancellation is cleared, or an LP would optimise it."""
    sums = weights @ rows
    return np.where(np.abs(sums) > CANCELLED * (np.abs(weights) @ np.abs(rows)), sums, 0.0)


def activity_bounds(rows: Array | sparse.csr_array, lower: Array, upper: Array) -> Array:
    """Return the least values of `rows` @ x over `lower` ≤ x ≤ `upper`, and below them the greatest."""
    i, j, entries = sparse.find(rows)
    terms = np.sort(entries * [lower[j], upper[j]], axis=0)
    return np.array([np.bincount(i, side, rows.shape[0]) for side in terms], dtype=float)
