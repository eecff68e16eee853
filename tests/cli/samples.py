"""Small models whose answers follow by hand, shared by the tests of the command, result files and reports."""

import numpy as np

import effset

AWKWARD_NAMES = [
    "[bold red]x[/]",
    "</script><img src=x onerror=alert(1)>",
    "=HYPERLINK(1);@SUM(2)",
    "\x1b[2J\x9b\u202e\nnew",
    "$é$ %{x} :smile:",
]

BLEND_LP = """\
Maximize multi-objectives
 wood:
  10 a + 2 b + 2 c + 8 d + 3 e
 game:
  2 a + 10 b + 2 c + 8 d + 3 e
 water:
  2 a + 2 b + 10 c + 3 e
Subject To
 whole: a + b + c + d + e = 1
End
"""


def blend(variables="abcde", criteria=("wood", "game", "water")):
    """Shares of five options. The efficient set is the triangles acd and bcd, and e is dominated.

    The payoff table holds a, b and c, so it says 2 for the worst water, where d gives 0.
    """
    outcomes = np.array([[10, 2, 2], [2, 10, 2], [2, 2, 10], [8, 8, 0], [3, 3, 3]]).T
    names = {"variable_names": list(variables), "criterion_names": criteria}
    return effset.Problem(outcomes, "max", A_eq=[[1] * 5], b_eq=[1], row_names=["whole"], name="blend", **names)


def pair():
    """The front runs through (0, 4), (3, 3) and (4, 0)."""
    return effset.Problem(np.eye(2), "max", [[1, 3], [3, 1]], [12, 12])


def dense(criteria, rows, columns):
    random = np.random.default_rng(1)
    matrix = random.uniform(0.1, 1, (rows, columns))
    return effset.Problem(random.normal(size=(criteria, columns)), "max", matrix, np.ones(rows))


INFEASIBLE = effset.Problem(np.eye(2), "max", [[1, 1]], [-1])
NO_EFFICIENT_POINT = effset.Problem(np.eye(2), "max")
ENDLESS_FRONT = effset.Problem([[1, 0], [-1, -1]], "max")  # the ray x2 = 0
