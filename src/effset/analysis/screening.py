"""Proving many ranges at once, from the variables' own bounds.

In a large model most variables rest on a bound in every efficient plan, and a search that proves this of one variable
can prune nothing. Their distances from their bounds are nonnegative, so if the sum of the distances is zero over the
efficient set, each is. If it is not, its maximiser shows some variables that do move, and the rest are tried again.
"""

import numpy as np

from effset.driver.call import Call
from effset.driver.tasks import Task
from effset.goals.goal import LinearGoal
from effset.model.status import Status
from effset.reduce.sums import activity_bounds
from effset.search.search import Search

FEWEST = 3  # variables for which a joint search is worth its risk of proving nothing
MOST_CRITERIA = 6


def screen(call: Call) -> None:
    """End those of a call's tasks that their variable's bounds, or a joint search, can prove."""
    floors = {}
    for task in call.tasks:
        (floor,), (ceiling,) = activity_bounds(task.search.goal.slope[None], *call.units.box)
        task.search.bound = min(task.search.bound, float(ceiling))
        if floor > -np.inf:
            floors[task] = float(floor)
    resting: list[Task] = []
    while True:
        _end_proved(call.tasks)
        before = resting
        resting = [task for task, floor in floors.items() if task.status is None and _rests(task.search, floor)]
        if len(resting) < FEWEST or resting == before or not _in_weight_space(call):
            return
        joint = _joint_search(call, resting, sum(floors[task] for task in resting))
        for task in resting:
            task.search.tighten(floors[task] + joint.goal.to_user(joint.bound))
            task.search.method = joint.method


def _in_weight_space(call: Call) -> bool:
    """A sum costs a walk through the weights no more than one variable does, but weakens the bounds of a tree."""
    method = call.options.method.name
    return method == "sandwich" or (method == "auto" and call.region.form.p <= MOST_CRITERIA)


def _rests(search: Search, floor: float) -> bool:
    return search.value <= floor + search.margin(floor)


def _end_proved(tasks: list[Task]) -> None:
    for task in tasks:
        if task.status is None and task.search.is_proved:
            task.end(Status.OPTIMAL)


def _joint_search(call: Call, tasks: list[Task], floor: float) -> Search:
    """Maximise the sum of the goals above its floor, more finely than any of them needs."""
    slope = sum((task.search.goal.slope for task in tasks), np.zeros(call.region.form.n))
    gap = min(task.search.margin(task.search.value) for task in tasks)
    search = Search(call.region, LinearGoal(slope, -floor, 1), gap)
    search.start()
    call.finish([Task(f"{len(tasks)} items may be fixed", search)])
    return search
