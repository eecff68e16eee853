"""What the bounds of the variables allow a sum to be."""

import numpy as np
from scipy import sparse

from effset.reduce.sums import activity_bounds


def test_a_zero_entry_takes_no_part_of_an_infinite_bound():
    rows = sparse.csr_array(([2.0, -3, 0, -1], [0, 1, 2, 2], [0, 3, 4, 4]))
    for matrix in (rows, rows.toarray()):
        found = activity_bounds(matrix, np.array([1.0, -1, 0]), np.array([2.0, 4, np.inf]))
        assert found.tolist() == [[-10, -np.inf, 0], [7, 0, 0]]
