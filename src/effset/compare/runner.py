"""Running jobs on a few workers, and resuming where an earlier comparison stopped."""

from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from multiprocessing.connection import wait

from effset.compare.records import REFUSED, Ledger, Run
from effset.compare.worker import Job, Worker

POLL_SECONDS = 0.05


def run_all(
    chains: Iterable[Sequence[Job]],
    ledger: Ledger,
    at_once: int = 1,
    again: Collection[str] = (),
    on_run: Callable[[Run], object] = lambda _: None,
) -> None:
    """Do the jobs that the ledger lacks, and those of the methods named in `again`.

    The jobs of a chain grow harder: they run in order, and the rest are dropped once one ends without a proof.
    """
    waiting = deque(_due(chain, ledger, again) for chain in chains)
    workers = [Worker() for _ in range(at_once)]
    busy: dict[Worker, Iterator[Job]] = {}
    try:
        while waiting or busy:
            for worker in workers:
                while waiting and worker not in busy:
                    chain = waiting.popleft()
                    if job := next(chain, None):
                        worker.start(job)
                        busy[worker] = chain
            wait([worker.connection for worker in busy], POLL_SECONDS if busy else 0)
            for worker in list(busy):
                if run := worker.poll():
                    ledger.add(run)
                    on_run(run)
                    waiting.appendleft(busy.pop(worker))
    finally:
        for worker in workers:
            worker.close()


def recorded(chains: Iterable[Sequence[Job]], ledger: Ledger) -> list[Run]:
    """Return the runs that the ledger holds for these jobs."""
    return [run for chain in chains for job in _reached(chain, ledger) if (run := _find(job, ledger))]


def _due(chain: Sequence[Job], ledger: Ledger, again: Collection[str]) -> Iterator[Job]:
    return (job for job in _reached(chain, ledger) if job.solver.name in again or not _find(job, ledger))


def _reached(chain: Sequence[Job], ledger: Ledger) -> Iterator[Job]:
    for job in chain:
        yield job
        run = _find(job, ledger)
        if run is None or not (run.proved or run.status == REFUSED):
            return


def _find(job: Job, ledger: Ledger) -> Run | None:
    return ledger.find(job.case, job.solver.name, job.time_limit, job.memory_limit)
