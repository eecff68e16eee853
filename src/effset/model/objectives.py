"""The further objective, as the user states it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from typing import Literal

from effset.model.arrays import Array
from effset.model.errors import InputError
from effset.model.hints import LinearObjective, Point, Vector

Space = Literal["variables", "outcomes"]


def _require_space(space: str) -> None:
    if space not in ("variables", "outcomes"):
        raise InputError(f"space is {space!r}; it must be 'variables' or 'outcomes'")


def _require_callable(owner: object, role: str, given: object) -> None:
    if not callable(given):
        raise InputError(f"the {role} of {type(owner).__name__} must be callable; got {given!r}")


@dataclass(frozen=True, eq=False)
class Linear:
    """coefficients @ x + constant: what vectors, mappings and expressions all become."""

    coefficients: Array
    constant: float = 0.0


@dataclass(frozen=True, eq=False)
class Distance:
    """The distance ‖weights · (point − target)‖ in the 1, 2 or infinity norm.

    Args:
        target: A full vector in `space`, or a mapping from names to values; then only the named coordinates count.
        norm: 1, 2, or `math.inf` (also "inf").
        weights: A vector or a mapping of nonnegative numbers, 1 where not given.
        space: Whether the point is the plan or its criteria.

    Raises:
        InputError: If the norm or the space is unknown, or the target is empty.

    Example:
        >>> problem = effset.Problem([[1, 0], [0, 1]], "max", A_ub=[[1, 2], [2, 1]], b_ub=[6, 6])
        >>> effset.minimize(problem, effset.Distance([3, 3])).x.round(4)
        array([2., 2.])
    """

    target: Point
    norm: float | Literal["inf"] = 2
    weights: Point | None = None
    _: KW_ONLY
    space: Space = "variables"

    def __post_init__(self) -> None:
        if not isinstance(self.norm, Real | str) or self.norm not in (1, 2, math.inf, "inf"):
            raise InputError(f"norm is {self.norm!r}; it must be 1, 2 or inf")
        object.__setattr__(self, "norm", float(self.norm))
        _require_space(self.space)
        if isinstance(self.target, Mapping) and not self.target:
            raise InputError("the target of a Distance names no coordinate")


@dataclass(frozen=True, eq=False)
class Function:
    """A Python function of a vector in `space`, with a shape that the user vouches for.

    `gradient` returns a gradient, or a subgradient at a kink. Maximising a concave function and minimising a convex
    one need it for a proof. Without it, their bound rests on finite differences, and a warning says so.
    """

    function: Callable[[Array], float]
    gradient: Callable[[Array], Vector] | None = None
    _: KW_ONLY
    space: Space = "variables"

    def __post_init__(self) -> None:
        _require_callable(self, "function", self.function)
        if self.gradient is not None:
            _require_callable(self, "gradient", self.gradient)
        _require_space(self.space)


class Convex(Function):
    """A convex function. It can be maximised or minimised.

    Args:
        function: Takes a vector, and returns a number. You vouch for its shape.
        gradient: Returns a gradient, or a subgradient at a kink. A proved minimum needs it.
        space: Whether the vector is the plan or its criteria.

    Raises:
        InputError: If the function cannot be called.

    Example:
        >>> problem = effset.Problem([[1, 0], [0, 1]], "max", A_ub=[[1, 2], [2, 1]], b_ub=[6, 6])
        >>> round(effset.maximize(problem, effset.Convex(lambda x: x @ x)).value, 6)
        9.0
    """


class Concave(Function):
    """A concave function. It can be maximised or minimised.

    Args:
        function: Takes a vector, and returns a number. You vouch for its shape.
        gradient: Returns a gradient, or a subgradient at a kink. A proved maximum needs it.
        space: Whether the vector is the plan or its criteria.

    Raises:
        InputError: If the function cannot be called.

    Example:
        >>> problem = effset.Problem([[1, 0], [0, 1]], "max", A_ub=[[1, 2], [2, 1]], b_ub=[6, 6])
        >>> round(effset.minimize(problem, effset.Concave(lambda x: 10 - x @ x)).value, 6)
        1.0
    """


class QuasiConvex(Function):
    """A function whose lower level sets are convex. It can be maximised.

    Args:
        function: Takes a vector, and returns a number. You vouch for its shape.
        space: Whether the vector is the plan or its criteria.

    Raises:
        InputError: If the function cannot be called.

    Example:
        >>> problem = effset.Problem([[1, 0], [0, 1]], "max", A_ub=[[1, 2], [2, 1]], b_ub=[6, 6])
        >>> round(effset.maximize(problem, effset.QuasiConvex(lambda x: (x[0] + 1) / (x[1] + 1))).value, 6)
        4.0
    """


class Nondecreasing(Function):
    """A quasi-convex function of the outcomes that never falls when a criterion improves. It can be maximised.

    Args:
        function: Takes the vector of outcomes, and returns a number. You vouch for its shape.

    Raises:
        InputError: If the function cannot be called.

    Example:
        >>> problem = effset.Problem([[1, 0], [0, 1]], "max", A_ub=[[1, 2], [2, 1]], b_ub=[6, 6])
        >>> round(effset.maximize(problem, effset.Nondecreasing(lambda outcomes: outcomes.max())).value, 6)
        3.0
    """

    def __init__(self, function: Callable[[Array], float], gradient: Callable[[Array], Vector] | None = None) -> None:
        super().__init__(function, gradient, space="outcomes")


class Semicontinuous(Function):
    """An upper semicontinuous function of two outcomes, which may jump and have many peaks. It can be maximised.

    Args:
        function: Takes the outcomes, and returns a number.
        ceiling: Takes two outcomes, and returns a number that the function does not exceed on the segment between
            them. It must close in on the function as the segment shrinks. The proof rests on it.

    Raises:
        InputError: If either is not callable.

    Example:
        >>> problem = effset.Problem([[1, 0], [0, 1]], "max", [[1, 1]], [10])
        >>> bonus = effset.Semicontinuous(
        ...     lambda y: y[1] + 6 * (y[0] >= 4), lambda a, b: max(a[1], b[1]) + 6 * (max(a[0], b[0]) >= 4)
        ... )
        >>> round(effset.maximize(problem, bonus).value, 3)
        12.0
    """

    def __init__(self, function: Callable[[Array], float], ceiling: Callable[[Array, Array], float]) -> None:
        super().__init__(function, space="outcomes")
        _require_callable(self, "ceiling", ceiling)
        self.ceiling = ceiling


Objective = LinearObjective | Distance | Function
