"""Runs the tasks of one call in turns, so that they share incumbents, workers and the time limit."""

import logging
import math
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from effset.driver import methods
from effset.driver.cluster import Cluster, connected
from effset.driver.options import Options
from effset.driver.progress import Monitor
from effset.driver.tasks import Part, Task, Turn
from effset.driver.workers import Lost, Threads, Workers
from effset.efficiency.region import Efficient, Region
from effset.goals.build import make_goal
from effset.model.status import Status, Stop, Trouble
from effset.reduce.units import Units

if TYPE_CHECKING:
    from effset.driver.resume import Checkpoint

log = logging.getLogger(__name__)

ALONE = 0.1  # seconds of search before workers are called in, so that small problems pay nothing for them
AT_ONCE = 32  # open tasks; each holds LPs and perhaps a polytope
SET_UP = 0.01  # seconds that an engine is expected to need before it makes progress
SHORTEST, LONGEST = 0.003, 0.05  # seconds in a turn in the caller's thread
GROWTH = 0.25  # between those, a turn lasts this share of its engine's time so far


class Call:
    """The tasks of one call of a public function, on one region and under one clock."""

    def __init__(self, region: Region, units: Units, tasks: list[Task], options: Options) -> None:
        self.region, self.units, self.tasks, self.options = region, units, tasks, options
        self.clock, self.monitor = region.clock, Monitor(tasks, region.clock, options.progress)
        self._client: Any = None
        self._workers: Workers | None = None
        self._checkpoint: Checkpoint | None = None
        self._spent, self._set_up = 0.0, SET_UP
        if len(tasks) > 1:
            region.listeners.append(self._share)

    def run(self, question: str, objectives: list[Any], opening: Callable[["Call"], None] | None) -> None:
        """End every task: with a proof, or with the reason why there is none."""
        stop: Stop = Trouble()
        with connected(self.options.client) as self._client, self.clock.catching_interrupts():
            try:
                self._start(question, objectives)
                if opening is not None:
                    opening(self)
                self.finish(self.tasks)
            except Stop as error:
                log.info("stopped: %s", error.reason or error.status)
                stop = error
            except MemoryError:  # like any other exception, it may have left a part half changed: save nothing
                stop, self._checkpoint = Stop(Status.MEMORY_LIMIT), None
            if self._checkpoint:
                self._checkpoint.save()
        self.monitor.show_first(self.tasks, final=True)
        for task in self.tasks:
            if task.status is None:
                task.end(stop.status, stop.reason)

    def finish(self, tasks: list[Task]) -> None:
        """End these tasks, or raise `Stop` at a limit. Either way, their bounds are up to date."""
        if self._checkpoint:
            self._checkpoint.follow(tasks)
        waiting, opened = [task for task in reversed(tasks) if not task.parts], [task for task in tasks if task.parts]
        try:
            while self._open_more(waiting, opened):
                self.clock.check()
                self._step(opened)
                if self.clock.report_due():
                    self.monitor.show_first(tasks)
        except Stop:
            self._wind_up(opened)
            raise
        else:
            self._wind_up(opened)
        finally:
            self._dismiss_workers()

    def _start(self, question: str, objectives: list[Any]) -> None:
        """Give each task an incumbent: the region's first point, its saved plan, or one that meets the conditions."""
        for task in self.tasks:
            task.search.start()
        self._set_up = max(SET_UP, self.region.first_seconds)
        if self.options.checkpoint is not None:
            from effset.driver.resume import Checkpoint

            self._checkpoint = Checkpoint(question, objectives, self.units, self.tasks, self.options)
        if any(task.search.incumbent is None for task in self.tasks):
            self._meet_conditions()

    def _meet_conditions(self) -> None:
        """Search for any efficient point that meets the conditions, once for all tasks."""
        first = self.tasks[0].search
        assert first.goal.conditions is not None
        search = type(first)(self.region, make_goal(np.zeros(len(self.units.problem.lower)), self.units, 1), 0.0)
        search.goal.restrict(first.goal.conditions)
        search.value = -1.0  # any such point is worth 0, and beats this
        self.finish([task := Task("a plan that meets the conditions", search)])
        if search.incumbent is None:
            unmet = Stop(Status.NO_EFFICIENT_POINT, "no efficient plan meets the conditions")
            raise unmet if task.status == Status.OPTIMAL else Stop(task.status or Status.NUMERICAL_ERROR, task.reason)
        self._share(search.incumbent)

    def _open_more(self, waiting: list[Task], opened: list[Task]) -> bool:
        """Let the method make its opening moves on further tasks. Return whether any work is of use."""
        opened[:] = [task for task in opened if task.status is None]
        while waiting and len(opened) < max(AT_ONCE, self._workers.slots if self._workers else 1):
            if (task := waiting.pop()).status is not None:
                continue
            try:
                shares = methods.start(self.options.method, self.options.flags, task.search)
            except (Stop, MemoryError) as error:
                task.fail(Stop.of(error))
                continue
            if shares and not task.search.is_proved:
                task.hand_to(shares)
                if self._checkpoint:
                    self._checkpoint.hand_back(task)
                if task.status is None:
                    opened.append(task)
            else:
                task.end(Status.OPTIMAL)
        return any(not task.proves or not all(other.is_answered for other in task.proves) for task in opened)

    def _step(self, opened: list[Task]) -> None:
        """Take one turn in the caller's thread, or keep the workers busy for a moment."""
        if self._workers is None and self._spent >= ALONE:
            if self._client is not None:
                self._workers = Cluster(self._client)
            elif self.options.workers > 1:
                self._workers = Threads(self.options.workers, self.clock)
        try:
            if self._checkpoint and self._checkpoint.is_due:
                for finished in self._workers.drain() if self._workers else ():
                    self._record(*finished)
                self._checkpoint.save()
            if self._workers is not None:
                self._employ(self._workers, opened)
            elif pair := self._next(opened):
                task, part = pair
                seconds = min(max(GROWTH * task.spent[part.kind], SHORTEST), LONGEST)
                self._record(task, part, part.advance(task.search, seconds))
        except Lost as loss:  # the parts are all still here, so this costs only their last turns
            log.warning("the Dask cluster failed (%s); the search goes on on this machine", loss)
            self._client = None
            self._dismiss_workers()

    def _next(self, opened: list[Task]) -> tuple[Task, Part] | None:
        """Return the most promising idle part of the engine that is furthest behind its share."""
        idle = ((task, part) for task in opened for part in task.parts if not part.busy)
        return min(idle, key=lambda pair: (pair[0].debt(pair[1].kind, self._set_up), -pair[1].bound), default=None)

    def _employ(self, workers: Workers, opened: list[Task]) -> None:
        workers.check()
        while workers.has_room and (pair := self._next(opened)):
            task, part = pair
            splits = _lacking(task, part, opened, workers.slots * (1 + workers.spare))
            seconds = min(max(0.0 if splits else GROWTH * task.spent[part.kind], workers.shortest), workers.longest)
            workers.submit(task, part, seconds, splits)
        for finished in workers.collect():
            self._record(*finished)

    def _record(self, task: Task, part: Part, turn: Turn) -> None:
        if task.spent[part.kind] == 0 and not task.proves:  # a turn cannot end within an LP, and the first are cold
            self._set_up = max(self._set_up, turn.seconds - (self._workers.longest if self._workers else LONGEST))
        self._spent += turn.seconds
        task.record(part, turn)

    def _wind_up(self, opened: list[Task]) -> None:
        if self._workers is not None:
            self._workers.close()
            while self._workers.has_finished:
                with suppress(Stop, Lost):
                    for finished in self._workers.collect():
                        self._record(*finished)
        for task in opened:
            for part in task.parts:
                part.refresh()
            task.tighten()

    def _dismiss_workers(self) -> None:
        if self._workers is not None:
            self._workers.close()
            self._workers = None

    def _share(self, point: Efficient) -> None:
        for task in self.tasks:
            if task.status != Status.OPTIMAL:
                task.search.consider(point)


def _lacking(task: Task, part: Part, opened: list[Task], wanted: int) -> int:
    """Return how many parts an engine lacks to use its share of the workers, or those that no other can use."""
    share = task.shares[part.kind] / sum(share for other in opened for share in other.shares.values())
    own = math.ceil(wanted * share) - sum(other.kind is part.kind for other in task.parts)
    return max(own, wanted - sum(len(other.parts) for other in opened), 0)
