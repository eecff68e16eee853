"""Distances as goals. The nearest point maximises a concave function, and the farthest a convex one."""

import numpy as np
from scipy import sparse

from effset.goals.goal import Cuts, Goal, Shape, unit_of
from effset.model.arrays import Array
from effset.reduce.sums import activity_bounds

Box = tuple[Array, Array]  # the bounds of the scaled variables


class DistanceGoal(Goal):
    """± ‖`matrix` @ x − `centre`‖. The nearest point in the 1 and infinity norms has an exact linear model."""

    def __init__(self, matrix: sparse.csr_array, centre: Array, norm: float, sign: float, box: Box) -> None:
        sizes = abs(matrix).max(axis=1).toarray().ravel()
        super().__init__(sign, unit_of(sizes))
        self.matrix, self.centre, self.norm = matrix / self.unit, centre / self.unit, norm
        self.shape = Shape.CONVEX if sign > 0 else Shape.CONCAVE
        self.is_exact = sign > 0 or norm != 2
        self.slope = np.append(np.zeros(matrix.shape[1]), 1.0)
        if sign < 0:
            self.ceilings = np.zeros(1)
        if sign < 0 and norm == 1:
            self._model_sum(np.where(sizes > 0, sizes / self.unit, 1.0), box)
        elif sign < 0 and norm != 2:
            lifting = sparse.csr_array(np.ones((len(centre), 1)))
            both = sparse.block_array([[self.matrix, lifting], [-self.matrix, lifting]], format="csr")
            self.cuts.append(Cuts(both, np.concatenate([self.centre, -self.centre])))

    def _model_sum(self, sizes: Array, box: Box) -> None:
        """Write −|a| as a + 2 min(0, −a), with one row. An offset a that the bounds keep on one side needs none."""
        least, greatest = activity_bounds(self.matrix, *box)
        above = least >= self.centre
        both = ~above & (greatest > self.centre)
        signs = np.where(above, -1.0, 1.0)
        self.slope = np.concatenate([signs @ self.matrix, 2 * sizes[both], [1.0]])
        self.ceilings = np.append(np.zeros(both.sum()), -signs @ self.centre)
        if both.any():
            rows = sparse.diags_array(1 / sizes[both]) @ self.matrix[both]
            lifting = sparse.eye_array(both.sum(), both.sum() + 1)
            self.cuts.append(Cuts(sparse.hstack([rows, lifting], format="csr"), (self.centre / sizes)[both]))

    def value(self, x: Array) -> float:
        return self.sign * float(np.linalg.norm(self.matrix @ x - self.centre, self.norm))

    def gradient(self, x: Array) -> Array:
        offsets = self.matrix @ x - self.centre
        if self.norm == 2:
            pull = offsets / (np.linalg.norm(offsets) or 1.0)
        else:
            pull = np.sign(offsets) * (self.norm == 1 or np.arange(len(offsets)) == np.abs(offsets).argmax())
        return self.sign * (pull @ self.matrix)
