"""The worst value of each criterion over the efficient set."""

import numpy as np

from effset.analysis.ranges import ends
from effset.driver.call import Call
from effset.driver.options import FileName, Where, read_options
from effset.driver.pipeline import overall, solve
from effset.driver.tasks import Task
from effset.engines.listing.engine import ListingEngine
from effset.engines.listing.outcomes import VERY_MANY
from effset.goals.goal import LinearGoal
from effset.model.arrays import Array
from effset.model.clock import ProgressCallback
from effset.model.frames import labelled
from effset.model.hints import Client
from effset.model.objectives import Linear
from effset.model.problem import Problem, has_cone, signs
from effset.model.results import NadirResult
from effset.model.status import Status
from effset.model.tolerances import DEFAULT_GAP
from effset.search.search import Search

MANY = 5  # criteria, from which one listing of the front may cost less than a search for each


@labelled
def nadir(
    problem: Problem,
    method: str = "auto",
    time_limit: float | None = None,
    gap: float = DEFAULT_GAP,
    *,
    where: Where = None,
    progress: ProgressCallback | None = None,
    workers: int = 1,
    client: Client | str | None = None,
    checkpoint: FileName | None = None,
) -> NadirResult:
    """Find the best and the worst value of each criterion over the efficient set. The options are those of `maximize`.

    Args:
        problem: The model.

    Returns:
        An entry for each criterion. At a limit, each true worst value lies between `nadir` and `bound`.

    Raises:
        InputError: If an argument is not valid.
        UnsupportedError: If the method cannot take this model, objective or option.

    Example:
        >>> problem = effset.Problem([[1, 0], [0, 1]], "max", A_ub=[[1, 2], [2, 1]], b_ub=[6, 6], bounds=(1, 9))
        >>> result = effset.nadir(problem)
        >>> result.ideal.round(6), result.nadir.round(6)
        (array([2.5, 2.5]), array([1., 1.]))
    """
    options = read_options(problem, method, False, time_limit, gap, progress, workers, client, checkpoint, where)
    (p, n), senses = problem.criteria.shape, signs(problem)
    items = zip(problem.criterion_names, map(Linear, problem.criteria, problem.constants), senses, strict=True)
    worst = [(name, criterion, -sign) for name, criterion, sign in items]
    ideal, champions = np.full(p, np.nan), np.full((p, n), np.nan)
    if not has_cone(problem) and not options.where:
        results, call = solve("nadir", problem, worst, options, lambda call: _open(call, ideal, champions))
    else:  # a criterion's best point need not be efficient under another order, or meet the conditions
        best = [(name, criterion, -sign) for name, criterion, sign in worst]
        results, call = solve("nadir", problem, worst + best, options)
        ideal, _, _, champions = ends(results[p:], n)
    values, bounds, proved, points = ends(results[:p], n)
    estimate = senses * np.fmin.reduce(senses * (champions @ problem.criteria.T + problem.constants))
    status, message, method = overall(results)
    return NadirResult(status, ideal, values, bounds, proved, points, estimate, method, call.clock.stats(), message)


def _open(call: Call, ideal: Array, champions: Array) -> None:
    """Fill in the payoff table, whose points are the first incumbents, and add a listing of the front."""
    region, problem = call.region, call.units.problem
    method, p = call.options.method.name, region.form.p
    for i, sign in enumerate(signs(problem)):
        if (point := region.lexicographic_best(i)) is None:
            ideal[i] = sign * np.inf
            continue
        champions[i] = call.units.to_user(point.x)
        ideal[i] = problem.criteria[i] @ champions[i] + problem.constants[i]
        region.announce(point)
    region.bounded_criteria = np.isfinite(ideal)
    if method in ("auto", "integer") and p <= 2:  # each criterion is at its worst where the other is at its best
        for task, is_proved in zip(call.tasks, region.bounded_criteria[::-1], strict=True):
            if is_proved:
                task.end(Status.OPTIMAL)
    if method == "auto" and p >= MANY and np.isfinite(ideal).all():
        search = Search(region, LinearGoal(np.zeros(region.form.n), 0.0, 1), call.options.gap)
        search.start()
        # A search prunes little by a goal that is unbounded. Otherwise a listing wins only if the front is small.
        share = 1 / p if region.is_bounded else 4 if p < VERY_MANY else 2
        listing = Task("front", search, proves=list(call.tasks))
        listing.hand_to({ListingEngine: share})
        call.tasks.append(listing)
