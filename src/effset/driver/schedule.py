"""Runs the tasks of one call in time slices, so that they share incumbents, workers and the time limit."""

import logging
import math
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from typing import Any

from effset.driver.checkpoint import Checkpoint
from effset.driver.pools import DaskPool, Pool, Report, ThreadPool
from effset.driver.settings import Settings
from effset.driver.tasks import Piece, Plan, Task
from effset.efficiency.region import Region
from effset.model.errors import Error
from effset.model.status import Status, Stop

log = logging.getLogger(__name__)

ALONE = 0.2  # seconds before workers are called in, so that small problems pay nothing for them
AT_ONCE = 32  # open tasks; each holds LPs and perhaps a polytope
POLL = 0.05
GROWTH = 0.25  # a slice lasts this share of its plan's time so far


class Schedule:
    def __init__(
        self,
        region: Region,
        tasks: list[Task],
        settings: Settings,
        client: Any,
        checkpoint: Checkpoint | None,
        report: Callable[[], None],
    ) -> None:
        self.region, self.tasks, self.settings, self.client = region, tasks, settings, client
        self.checkpoint, self.report, self.clock = checkpoint, report, region.clock
        self.pool = Pool()
        self._unopened = [task for task in reversed(tasks) if task.plans is None]
        self._open = [task for task in tasks if task.plans]
        self._running: dict[Future[Report], tuple[Task, Plan, Piece]] = {}

    def run(self) -> None:
        """End every task, or raise `Stop` at a limit. Either way, the bounds and the checkpoint are up to date."""
        try:
            while self._open_tasks():
                self.clock.check()
                self._call_workers()
                if self.checkpoint and self.checkpoint.is_due:
                    self._drain()
                    self.checkpoint.save(self.tasks)
                while len(self._running) < self.pool.slots and self._submit():
                    pass
                for future in wait(self._running, POLL, FIRST_COMPLETED).done:
                    self._collect(future)
                if self.clock.report_due():
                    self._refresh()
                    self.report()
        finally:
            self._wind_up()

    def _open_tasks(self) -> bool:
        """Let the method make its opening moves on further tasks. Return whether any task is unfinished."""
        self._open = [task for task in self._open if task.status is None]
        while self._unopened and len(self._open) < AT_ONCE:
            task = self._unopened.pop()
            if task.status is not None:
                continue
            try:
                race = self.settings.method.start(task.search, self.settings.options)
            except Stop as stop:
                task.fail(stop)
            except MemoryError:
                task.fail(Stop(Status.MEMORY_LIMIT))
            else:
                if race and not task.search.is_proved:
                    task.plans = [Plan(kind, share) for kind, share in race.items() if share]
                    self._open.append(task)
                else:
                    task.end(Status.OPTIMAL)
        return any(not task.settles for task in self._open)

    def _call_workers(self) -> None:
        if type(self.pool) is Pool and self.clock.elapsed > ALONE:
            if self.client is not None:
                self.pool = DaskPool(self.client)
            elif self.settings.workers > 1:
                self.pool = ThreadPool(self.settings.workers)

    def _submit(self) -> bool:
        """Start a slice on the plan that is furthest behind its share. Return False if no piece is waiting."""
        waiting = [(task, plan) for task in self._open for plan in task.plans or () if _idle(plan)]
        if not waiting:
            return False
        task, plan = min(waiting, key=lambda pair: pair[1].debt)
        piece, pool = max(_idle(plan), key=lambda piece: piece.bound), self.pool
        leading = plan.share >= max(other.share for other in task.plans or ()) / 2
        wanted = math.ceil(pool.slots * pool.spare / len(self._open)) - len(plan.pieces)
        seconds = min(max(GROWTH * plan.spent, pool.shortest), pool.longest)
        future = pool.submit(plan.kind, piece, task.search, seconds, max(wanted, 0) * leading)
        piece.busy, self._running[future] = True, (task, plan, piece)
        return True

    def _collect(self, future: Future[Report]) -> None:
        task, plan, piece = self._running.pop(future)
        piece.busy = False
        try:
            report = future.result()
        except (Exception, CancelledError) as error:
            if (
                isinstance(error, Error)
                or piece.search is not None
                or (self.client is None and type(self.pool) is Pool)
            ):
                raise
            self._leave_cluster(error)
            return
        self.clock.counts.update(report.counts)
        for point in report.points:
            task.search.accept(point)
        plan.spent += report.seconds
        plan.pieces = [other for other in plan.pieces if other is not piece] + report.pieces
        if report.stop is not None:
            task.fail(report.stop, plan)
        elif not plan.pieces:
            task.refresh()
        if task.settles and task.status == Status.OPTIMAL:
            for other in self.tasks:
                if other.status is None:
                    other.search.method = task.search.method
                    other.end(Status.OPTIMAL)

    def _leave_cluster(self, error: BaseException) -> None:
        """The pieces are all still here, so a cluster that fails costs only its last slices."""
        if self.client is not None:
            log.warning("the Dask cluster failed (%s: %s); the search goes on locally", type(error).__name__, error)
            self.pool.close()
            self.pool, self.client = ThreadPool(self.settings.workers), None

    def _drain(self) -> None:
        """Wait for the pieces that threads are changing. Those on a cluster have left their state here."""
        for future, (_, _, piece) in list(self._running.items()):
            if piece.search is not None:
                self._collect(future)

    def _refresh(self) -> None:
        for task in self._open:
            task.refresh()

    def _wind_up(self) -> None:
        self.pool.close()
        while any(piece.search is not None for _, _, piece in self._running.values()):
            try:
                self._drain()
            except Stop:
                continue
        self._refresh()
        if self.checkpoint:
            self.checkpoint.save(self.tasks)


def _idle(plan: Plan) -> list[Piece]:
    return [piece for piece in plan.pieces if not piece.busy]
