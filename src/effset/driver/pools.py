"""Where a piece runs: in the caller's thread, in a pool of threads, or on a Dask cluster."""

import logging
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from effset.driver.tasks import Piece
from effset.efficiency.region import Efficient, Region
from effset.goals.goal import Goal
from effset.jit import prepare
from effset.methods.method import Engine
from effset.methods.search import Search
from effset.model.clock import Clock
from effset.model.errors import InputError, import_extra
from effset.model.standard import Form
from effset.model.status import Status, Stop

log = logging.getLogger(__name__)

CONNECT_SECONDS = 5
JOIN_SECONDS = 20


@dataclass(eq=False)
class Report:
    """What one slice of work hands back: the parts that are still open, and the efficient points that it found."""

    pieces: list[Piece]
    points: list[Efficient] = field(default_factory=list)
    seconds: float = 0.0
    stop: Stop | None = None
    counts: Counter[str] = field(default_factory=Counter)


def work(kind: type[Engine], piece: Piece, search: Search, seconds: float, splits: int) -> Report:
    """Advance a piece, and if it stays open, divide it up to `splits` times."""
    report, start = Report([piece]), time.perf_counter()
    try:
        if piece.engine is None:
            piece.engine, piece.search, piece.state = kind(search, piece.state), search, None
        if piece.engine.advance(seconds):
            report.pieces, splits = [], 0
        for _ in range(splits):
            piece.bound = min(piece.bound, piece.engine.bound())
            if (state := piece.engine.split()) is not None:
                report.pieces.append(Piece(state, piece.bound))
    except Stop as stop:
        report.stop = stop
    except MemoryError:
        report.stop = Stop(Status.MEMORY_LIMIT)
    report.seconds = time.perf_counter() - start
    return report


class Pool:
    """Runs each piece at once, in the caller's thread and on the task's own LPs."""

    slots, spare, shortest, longest = 1, 1, 0.003, 0.05  # `spare` pieces for each slot; limits of a slice in seconds

    def submit(self, kind: type[Engine], piece: Piece, search: Search, seconds: float, splits: int) -> Future[Report]:
        future: Future[Report] = Future()
        future.set_result(work(kind, piece, piece.search or search, seconds, splits))
        return future

    def close(self) -> None:
        pass


class ThreadPool(Pool):
    """Gives each piece LPs of its own. The kernels and HiGHS release the interpreter's lock."""

    shortest = 0.02

    def __init__(self, workers: int) -> None:
        self.slots, self._threads = workers, ThreadPoolExecutor(workers, thread_name_prefix="effset")

    def submit(self, kind: type[Engine], piece: Piece, search: Search, seconds: float, splits: int) -> Future[Report]:
        if piece.search is None or piece.search is search:
            piece.state, piece.engine = piece.save(), None
            piece.search = _Brief.of(search).open(search.clock)
        piece.search.value = max(piece.search.value, search.value)
        return self._threads.submit(_work_apart, kind, piece, piece.search, seconds, splits)

    def close(self) -> None:
        self._threads.shutdown()


class DaskPool(Pool):
    """Sends each piece as plain arrays. A task holds all that it needs, so Dask can rerun it if its worker dies."""

    spare, shortest, longest = 2, 0.3, 2.0

    def __init__(self, client: Any) -> None:
        self.client, self._executor = client, client.get_executor(pure=False)
        self._futures: list[Future[Report]] = []
        self._counted, self._slots = 0.0, 1

    @property
    def slots(self) -> int:  # type: ignore[override]
        if time.perf_counter() > self._counted + self.longest and self.client.status == "running":
            self._counted, self._slots = time.perf_counter(), max(1, sum(self.client.nthreads().values()))
        return self._slots

    def submit(self, kind: type[Engine], piece: Piece, search: Search, seconds: float, splits: int) -> Future[Report]:
        piece.state, piece.engine, piece.search = piece.save(), None, None
        arguments = kind, Piece(piece.state, piece.bound), _Brief.of(search), seconds, splits, search.clock.remaining
        self._futures = [future for future in self._futures if not future.done()]
        self._futures.append(self._executor.submit(_work_remotely, *arguments))
        return self._futures[-1]

    def close(self) -> None:
        for future in self._futures:
            future.cancel()
        if self.client.status == "running":
            self._executor.shutdown(wait=False)


@dataclass(frozen=True, eq=False)
class _Brief:
    """A search without its LPs."""

    form: Form
    weak: bool
    first: Efficient
    goal: Goal
    gap: float
    value: float

    @classmethod
    def of(cls, search: Search) -> "_Brief":
        return cls(search.form, search.weak, search.region.first, search.goal, search.gap, search.value)

    def open(self, clock: Clock) -> Search:
        region = Region(self.form, clock, self.weak)
        region.first = self.first
        search = Search(region, self.goal, self.gap)
        search.value = self.value
        return search


def _work_apart(kind: type[Engine], piece: Piece, search: Search, seconds: float, splits: int) -> Report:
    points: list[Efficient] = []
    search.region.listeners = [points.append]
    report = work(kind, piece, search, seconds, splits)
    report.points = points
    return report


def _work_remotely(
    kind: type[Engine], piece: Piece, brief: _Brief, seconds: float, splits: int, limit: float
) -> Report:
    prepare()
    clock = Clock(max(limit, 0.0))
    report = _work_apart(kind, Piece(piece.state, piece.bound), brief.open(clock), seconds, splits)
    report.pieces, report.counts = [Piece(part.save(), part.refresh()) for part in report.pieces], clock.counts
    return report


@contextmanager
def connected(client: Any) -> Iterator[Any]:
    """Yield a Dask client that has workers, or None. Given an address, connect for the time being."""
    if client is None:
        yield None
        return
    distributed = import_extra("distributed", "dask")
    if isinstance(client, str):
        try:
            opened = distributed.Client(client, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {client!r}: {error}") from None
        with opened, connected(opened):
            yield opened
        return
    if not isinstance(client, distributed.Client) or client.status != "running":
        raise InputError(f"client must be a running dask.distributed.Client or a scheduler's address; got {client!r}")
    try:
        client.wait_for_workers(1, timeout=JOIN_SECONDS)
    except OSError:
        raise InputError(f"no worker joined the Dask scheduler within {JOIN_SECONDS} s; start one") from None
    yield client
