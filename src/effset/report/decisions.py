"""The variables that differ most between efficient plans, with which the report on a large model begins."""

from collections import Counter
from dataclasses import dataclass
from re import split

import numpy as np

from effset.model.arrays import Array, Indices
from effset.model.problem import Problem
from effset.model.tolerances import TYPED
from effset.reduce.noise import denoised, variable_noise

FEW_VARIABLES = 20  # a plan this short is read whole
SHOWN = 16


@dataclass(frozen=True)
class Decisions:
    """`values[k, i]` is variable `columns[i]` in the plan that has `outcomes[k]`. `varying` counts all that differ."""

    columns: Indices
    values: Array
    outcomes: Array
    varying: int


def compare_plans(problem: Problem, plans: Array) -> Decisions | None:
    """Return None if the model is small or the plans are all alike. A plan that is not finite does not count."""
    plans = denoised(plans[np.isfinite(plans).all(axis=1)], variable_noise(problem))
    if len(problem.lower) <= FEW_VARIABLES or not len(plans):
        return None
    spread = np.ptp(plans, axis=0)
    varying = np.flatnonzero(spread > TYPED * np.abs(plans).max(axis=0))
    columns = _leading(varying[np.argsort(-spread[varying], kind="stable")], problem.variable_names)
    outcomes = plans @ problem.criteria.T + problem.constants
    return Decisions(columns, plans[:, columns], outcomes, len(varying)) if len(varying) else None


def _leading(ranked: Indices, names: tuple[str, ...]) -> Indices:
    """Take the first of a ranking, but let no long array, such as a store's level in each hour, crowd out the rest.

    Each array has one turn first. After that, the shorter an array, the more often its turn comes.
    """
    arrays = [split(r"[\[(]", names[j], maxsplit=1)[0] for j in ranked.tolist()]
    lengths, taken, turns = Counter(arrays), Counter[str](), []
    for array in arrays:
        turns.append(taken[array] * lengths[array])
        taken[array] += 1
    return ranked[np.sort(np.argsort(turns, kind="stable")[:SHOWN])]
