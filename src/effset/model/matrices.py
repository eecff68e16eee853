"""Putting together the matrices of LPs, dense if they are small or full and sparse otherwise."""

from typing import Any

import numpy as np
from scipy import sparse

from effset.model.arrays import Array

DENSE = 0.1  # from this share of nonzeros on, a dense product is faster than a sparse one
TINY = 2_000  # and so it is for this many entries


def dense(matrix: Any) -> Array:
    return matrix.toarray() if sparse.issparse(matrix) else matrix


def fitting(matrix: Any) -> Any:
    """Return the matrix in the form that suits it."""
    entries = matrix.shape[0] * matrix.shape[1]
    nonzeros = matrix.nnz if sparse.issparse(matrix) else np.count_nonzero(matrix)
    if entries <= TINY or nonzeros >= DENSE * entries:
        return dense(matrix)
    return matrix if isinstance(matrix, sparse.csr_array) else sparse.csr_array(matrix)


def stacked(*parts: Any) -> Any:
    """Join rows. The result is dense if the first part is, unless that is only a sliver of it."""
    if sparse.issparse(parts[0]) or sum(part.shape[0] for part in parts) > 4 * parts[0].shape[0] + 100:
        return sparse.vstack([sparse.csr_array(part) for part in parts], format="csr")
    return np.vstack([dense(part) for part in parts])


def side_by_side(*parts: Any) -> Any:
    """Join columns. The result is sparse if any part is."""
    if any(map(sparse.issparse, parts)):
        return sparse.hstack([sparse.csr_array(part) for part in parts], format="csr")
    return np.hstack(parts)
