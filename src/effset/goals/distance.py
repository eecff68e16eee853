"""Distances as goals. The nearest point maximises a concave function, and the farthest a convex one."""

import numpy as np
from scipy import sparse

from effset.goals.goal import Cuts, Goal, Shape, unit_of
from effset.model.arrays import Array


class DistanceGoal(Goal):
    """± ‖`matrix` @ x − `centre`‖. The nearest point in the 1 and infinity norms has an exact linear model."""

    def __init__(self, matrix: sparse.csr_array, centre: Array, norm: float, sign: float) -> None:
        sizes = abs(matrix).max(axis=1).toarray().ravel()
        super().__init__(sign, unit_of(sizes))
        self.matrix, self.centre, self.norm = matrix / self.unit, centre / self.unit, norm
        self.shape = Shape.CONVEX if sign > 0 else Shape.CONCAVE
        self.is_exact = sign > 0 or norm != 2
        count, n = matrix.shape
        self.slope = np.append(np.zeros(n), 1.0)
        if sign < 0 and norm != 2:
            sizes = np.where(sizes > 0, sizes / self.unit, 1.0) if norm == 1 else np.ones(count)
            rows = sparse.diags_array(1 / sizes) @ self.matrix
            lifting = sparse.eye_array(count) if norm == 1 else sparse.csr_array(np.ones((count, 1)))
            self.slope = np.concatenate([np.zeros(n), sizes[: lifting.shape[1]]])
            both = sparse.block_array([[rows, lifting], [-rows, lifting]], format="csr")
            self.cuts.append(Cuts(both, np.concatenate([self.centre / sizes, -self.centre / sizes])))
        elif sign < 0:
            self.cuts.append(Cuts(sparse.csr_array(self.slope[None]), np.zeros(1)))

    def value(self, x: Array) -> float:
        return self.sign * float(np.linalg.norm(self.matrix @ x - self.centre, self.norm))

    def signature(self, x: Array) -> Array:
        return np.concatenate(
            [[self.sign, 1 / self.norm, self.unit], self.centre, self.matrix.data, self.matrix.indices]
        )

    def gradient(self, x: Array) -> Array:
        offsets = self.matrix @ x - self.centre
        if self.norm == 2:
            pull = offsets / (np.linalg.norm(offsets) or 1.0)
        else:
            pull = np.sign(offsets) * (self.norm == 1 or np.arange(len(offsets)) == np.abs(offsets).argmax())
        return self.sign * (pull @ self.matrix)
