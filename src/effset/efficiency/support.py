"""The LP that finds weights for which a face is optimal, or else a direction in which it is dominated."""

import numpy as np

from effset.lp.gate import LP, UNBOUNDED
from effset.model.arrays import Array, Mask
from effset.model.clock import Clock
from effset.model.matrices import side_by_side
from effset.model.tolerances import CANCELLED, ROUNDING
from effset.reduce.standard import Form

FAINT = 1 / CANCELLED  # a direction this much longer than its gain owes that gain to rounding in the data


class Support:
    """Maximise t over weights λ ≥ t and row prices y, with bounds on the reduced costs (λC − yA, y).

    The LP's variables are t, λ − t and y; the reduced cost of z[k] is its variable `slots[k]`. Give each side an
    allowance: the size that its reduced cost may have. With infinite allowances on the tight sides of a point and
    finite ones elsewhere, the LP is unbounded exactly if the point is efficient, and its ray holds the weights.
    Otherwise its dual is the improving direction that moves towards the sides least, priced by the allowances.

    For weak efficiency t is 0, and the sum of the weights is maximised.
    """

    def __init__(self, form: Form, weak: bool, clock: Clock) -> None:
        p, m, n = form.p, form.m, form.n
        weighing = np.column_stack([form.weighted(np.ones(p)), form.criteria.T])
        matrix = side_by_side(weighing, -form.operator.T)
        self.form, self.weak = form, weak
        self.lp = LP(matrix, np.zeros(1 + p + m + n), np.zeros(1 + p + m + n), clock)
        self.slots = 1 + p + np.concatenate([m + np.arange(n), np.arange(m)])
        self.lp.upper[weak : 1 + p] = np.inf
        self.lp.cost[slice(1, 1 + p) if weak else 0] = 1.0
        self.lp.program.steep = np.inf  # the reduced costs are the direction, whose length its users judge
        if not weak:
            self.lp.cost[1 : 1 + p] = -CANCELLED / 2  # or rounding in the data would pass a weakly efficient point

    def start_from_dual(self, primal: LP) -> None:
        """Start from the basis that complements one of the region's: a variable is basic there, or its price here."""
        is_basic = np.zeros(len(self.lp.lower), dtype=bool)
        is_basic[self.slots] = ~primal.basic_variables()
        self.lp.start_at(is_basic, np.zeros(len(is_basic)))

    def weights(self, tight: Mask) -> Array | None:
        """Return weights for which the face with these tight sides is optimal, or None if it is dominated."""
        allowance = np.where(tight, np.inf, 1.0)
        self.lp.lower[self.slots], self.lp.upper[self.slots] = -allowance[::2], allowance[1::2]
        return self.found_weights() if self.lp.solve() == UNBOUNDED or self.lp.objective > FAINT else None

    @property
    def certificate(self) -> Array:
        """The LP's variables along its ray, or at an optimum so far out that it counts as one."""
        return self.lp.values / self.lp.objective if self.lp.objective > FAINT else self.lp.ray

    def found_weights(self) -> Array:
        ray = self.certificate[: 1 + self.form.p]
        # A weight that is only rounding would spoil the certificate if its criterion is unbounded.
        ray = np.where(ray > ROUNDING * ray.max(), ray, 0.0) if self.weak else ray.clip(0.0)
        return (ray[0] + ray[1:]) / (ray[0] + ray[1:]).sum()
