"""Running jobs on a few workers, and resuming where an earlier comparison stopped."""

from collections.abc import Callable, Collection, Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from multiprocessing.connection import Connection, wait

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
    waiting = iter(chains)

    def lane() -> Generator[Connection, None, None]:
        """Take chains until none is left, and yield to the other lanes whenever there is a run to wait for."""
        with closing(Worker()) as worker:
            for chain in waiting:
                for job in _reached(chain, ledger):
                    if job.solver.name in again or not _find(job, ledger):
                        run = yield from worker.run(job)
                        ledger.add(run)
                        on_run(run)

    with ExitStack() as stack:
        lanes = [stack.enter_context(closing(lane())) for _ in range(at_once)]
        while busy := [connection for own in lanes if (connection := next(own, None))]:
            wait(busy, POLL_SECONDS)


def recorded(chains: Iterable[Sequence[Job]], ledger: Ledger) -> list[Run]:
    """Return the runs that the ledger holds for these jobs."""
    return [run for chain in chains for job in _reached(chain, ledger) if (run := _find(job, ledger))]


def _reached(chain: Sequence[Job], ledger: Ledger) -> Iterator[Job]:
    for job in chain:
        yield job
        run = _find(job, ledger)
        if run is None or not (run.proved or run.status == REFUSED):
            return


def _find(job: Job, ledger: Ledger) -> Run | None:
    return ledger.find(job.case, job.solver.name, job.time_limit, job.memory_limit)
