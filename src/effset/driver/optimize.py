"""`maximize` and `minimize`."""

from typing import Any

from effset.driver.call import Call
from effset.driver.settings import Path, read_settings
from effset.goals.build import make_goal
from effset.model.clock import ProgressCallback
from effset.model.problem import Problem
from effset.model.results import Result


def maximize(
    problem: Problem,
    objective: Any,
    method: str = "auto",
    weak: bool = False,
    time_limit: float | None = None,
    gap: float = 1e-6,
    *,
    progress: ProgressCallback | None = None,
    workers: int = 1,
    client: Any = None,
    checkpoint: Path | None = None,
) -> Result:
    """Find the efficient point with the largest objective, and prove it best to within the relative `gap`.

    `objective` is a vector, a {name: coefficient} mapping, an expression such as "2 x1 - f2", a `Distance`, or a
    function wrapped in `Convex`, `Concave`, `QuasiConvex` or `Nondecreasing`. `weak` searches the weakly efficient set.
    After `time_limit` seconds or Ctrl-C, the result holds the best efficient point so far and a valid bound.

    `progress` is called with a `Progress` up to ten times a second. `workers` threads, or the Dask `client` (or a
    scheduler's address), share a long search. It is saved to the file `checkpoint`, and resumes from there.
    """
    settings = read_settings(method, gap, progress, workers, client, checkpoint)
    return _optimize(Call("objective", problem, settings, weak, time_limit), objective, 1)


def minimize(
    problem: Problem,
    objective: Any,
    method: str = "auto",
    weak: bool = False,
    time_limit: float | None = None,
    gap: float = 1e-6,
    *,
    progress: ProgressCallback | None = None,
    workers: int = 1,
    client: Any = None,
    checkpoint: Path | None = None,
) -> Result:
    """Find the efficient point with the smallest objective. The arguments are those of `maximize`."""
    settings = read_settings(method, gap, progress, workers, client, checkpoint)
    return _optimize(Call("objective", problem, settings, weak, time_limit), objective, -1)


def _optimize(call: Call, objective: Any, sign: int) -> Result:
    task = call.add("objective", make_goal(objective, call.units, sign))
    call.run()
    ((status, value, bound, x, weights),) = call.answers([task])
    outcomes = None if x is None else call.problem.outcomes(x)
    method, stats = call.method_of([task]), call.clock.stats()
    return Result(status, value, bound, x, outcomes, weights, method, stats, tuple(call.history))
