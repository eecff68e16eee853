"""Presolve that is safe for several criteria: a smaller model with the same efficient set."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from effset.model.arrays import Array, Indices
from effset.reduce.links import Links, Places, load, unload
from effset.reduce.rules import Draft, apply_rules
from effset.reduce.substitutions import Substitutions

PASSES = 60  # over the matrix, at most. A long chain of reductions beside a long row would take quadratic time.
FULL, FEW = 0.5, 2000  # a matrix this full, with more entries than this, does not repay the time


class Rows(NamedTuple):
    """A matrix as compressed rows, without the cost of a SciPy object."""

    starts: Places
    columns: Places
    values: Array

    @classmethod
    def of(cls, matrix: sparse.csr_array) -> "Rows":
        """Copy a matrix. Kernels would be compiled again for arrays that are read-only."""
        return cls(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data.copy())


class Reduced(NamedTuple):
    """The rows that are left, and the bounds of z = (x, Ax) over the variables that are `kept`.

    The other variables start at their `constants`, and `steps` add the rest.
    """

    rows: Rows
    lower: Array
    upper: Array
    kept: Indices
    constants: Array
    steps: Substitutions
    removed: dict[str, int]


def unreduced(rows: Rows, lower: Array, upper: Array) -> Reduced:
    n = len(lower) - len(rows.starts) + 1
    return Reduced(rows, lower, upper, np.arange(n), np.zeros(n), Substitutions.empty(), {})


def presolved(rows: Rows, lower: Array, upper: Array, gains: Array, weak: bool) -> Reduced:
    """Reduce the model that maximises `gains` @ x. One that seems infeasible is left whole, for an LP to judge."""
    (p, n), m, entries = gains.shape, len(rows.starts) - 1, len(rows.values)
    if entries > max(FULL * m * n, FEW):
        return unreduced(rows, lower, upper)
    links, steps = Links.empty(n, m, 3 * entries), Substitutions.empty(min(n, m), 2 * entries)
    marks, chain, buckets = np.zeros((3, n + m), np.int32)
    bounds, criteria = (lower.copy(), upper.copy(), np.zeros(n + m)), (gains.copy(), np.abs(gains), p if weak else 1)
    draft = Draft(links, *bounds, *criteria, steps, np.zeros(n), marks, chain, buckets)
    load(links, *rows)
    apply_rules(draft, PASSES * (entries + n + m))
    if draft.is_contradictory:
        return unreduced(rows, lower, upper)
    is_left = links.length >= 0
    kept, lengths = is_left[:n].nonzero()[0], links.length[n:][is_left[n:]]
    if len(kept) + len(lengths) < n + m:
        entries = int(lengths.sum())
        rows = Rows(np.empty(len(lengths) + 1, np.int32), np.empty(entries, np.int32), np.empty(entries))
        unload(links, *rows)
    removed = {
        "removed_variables": n - len(kept),
        "removed_rows": m - len(lengths),
        "fixed_variables": draft.fixed,
        "dominated_variables": draft.dominated,
        "substituted_variables": draft.substituted,
        "parallel_rows": draft.parallel,
    }
    steps = steps.first(draft.substituted)
    return Reduced(rows, draft.lower[is_left], draft.upper[is_left], kept, draft.constants, steps, removed)
