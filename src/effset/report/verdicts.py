"""The answer in words, for the terminal and the page alike. The first sentence of each list is the headline."""

import numpy as np

from effset.model.problem import Problem
from effset.model.results import FrontResult, NadirResult, RangesResult, Result, Stats
from effset.model.status import NO_OPTIMUM, Status, explain
from effset.model.tolerances import DEFAULT_GAP
from effset.report.tables import payoff_miss
from effset.report.words import count, efficient, label, number, percent

MAX_GOAL = 160


def size(problem: Problem) -> str:
    (p, n), m = problem.criteria.shape, problem.matrix.shape[0]
    integers = f" ({problem.integrality.sum():,} integer)" if problem.integrality.any() else ""
    counts = f"{count(p, 'criterion', 'criteria')}, {count(n, 'variable')}{integers}, {count(m, 'constraint')}"
    return f"{label(problem.name)}: {counts}" if problem.name else counts


def work(stats: Stats, method: str = "") -> str:
    parts = [f"method {method}"] if method else []
    nouns = {"milps": "MILP", "lps": "LP", "nodes": "node"}
    parts += [count(int(stats[key]), noun) for key, noun in nouns.items() if stats.get(key)]
    return ", ".join([*parts, f"{stats.get('seconds', 0):.2f} s"])


def solve(result: Result, goal: str, weak: bool) -> list[str]:
    """`goal` names what was sought, such as "the least value of cost"."""
    goal, plans = label(goal or "the best value of the objective", MAX_GOAL), f"{efficient(weak)} plan"
    bound = f"no {plans} does better than {number(result.bound)}"
    if result.status == Status.OPTIMAL:
        proof = f"This is proved to a gap of {percent(result.gap)}: {bound}."
        exact = number(result.bound) == number(result.value) or (result.gap or 0) < 2 * DEFAULT_GAP
        return [f"Over all {plans}s, {goal} is {number(result.value)}.", _ending(result) if exact else proof]
    lines = [_ending(result)]
    if result.status in NO_OPTIMUM:
        return lines
    if result.value is None:
        lines.append(f"In the search for {goal}, no {plans} was found yet.")
    else:
        lines.append(f"In the search for {goal}, the best {plans} found gives {number(result.value)}.")
    if result.bound is None or not np.isfinite(result.bound):
        return [*lines, "No bound is known yet."]
    gap = "" if result.gap is None else f", a gap of {percent(result.gap)}"
    return [*lines, f"It is proved that {bound}{gap}."]


def nadir(problem: Problem, result: NadirResult) -> list[str]:
    names = problem.criterion_names
    if result.status in NO_OPTIMUM and np.isnan(result.nadir).all():
        return [_ending(result)]
    if result.proved.all():
        lines = ["The nadir point is proved: each criterion's worst value over all efficient plans."]
    else:
        lines = [_ending(result), f"The worst value is proved for {result.proved.sum()} of {len(names)} criteria."]
    miss = payoff_miss(problem, result)
    if (miss > 0).any():
        worst, least = int(np.nanargmax(miss)), "" if result.proved.all() else "at least "
        hidden = "an endless part" if np.isinf(miss[worst]) else f"{least}{percent(miss[worst])}"
        which = "every criterion" if (miss > 0).all() else f"{least}{(miss > 0).sum()} of {len(names)} criteria"
        lines.append(
            f"The payoff table, the usual shortcut, is too optimistic for {which}: "
            f"it hides {hidden} of the range of {label(names[worst])}."
        )
    elif result.proved.all() and not np.isnan(miss).any():
        lines.append("Here the payoff table, the usual shortcut, finds the same worst values.")
    return lines


def ranges(result: RangesResult, noun: str, weak: bool) -> list[str]:
    same, total, plan = int(result.fixed.sum()), len(result.names), f"{efficient(weak)} plan"
    share = f"{same:,} of {count(total, noun)} {'is' if same == 1 else 'are'} the same in every {plan}."
    if not result.proved.all():
        progress = f"Proved so far: {result.proved.sum():,} of {count(total, 'range')}."
        return [progress, f"At least {share}"] if same else [progress]
    return [share if same else f"No {noun} is the same in every {plan}.", "Every range is proved."]


def extent(front: FrontResult) -> str:
    """Count the parts of a front."""
    if front.segments is None:
        return count(len(front.vertices), "vertex", "vertices")
    points = count(len(front.vertices), "point")
    return f"{count(len(front.segments), 'segment')} and {points}, ends included" if len(front.segments) else points


def coverage(front: FrontResult, tolerance: float) -> str:
    """Say how a drawn front falls short of the exact one, if it does."""
    found = extent(front)
    if front.status != Status.OPTIMAL:
        return f"Partial front: its search stopped ({front.status.replace('_', ' ')}) with {found}."
    return f"Partial front: {found}, within {percent(tolerance)} of the exact front." if tolerance else ""


def _ending(result: Result | NadirResult) -> str:
    """A result that a user has put together or changed may have no message, or that of another status."""
    has_cause = result.message and result.status in (Status.NO_EFFICIENT_POINT, Status.NUMERICAL_ERROR)
    has_cause = has_cause or (result.status == Status.OPTIMAL and result.message.startswith("This is proved"))
    return result.message if has_cause else explain(result.status)
