import multiprocessing
import sys

import pytest
from compare import faults

from effset.compare import worker
from effset.compare.cases import Case
from effset.compare.findings import grouped
from effset.compare.records import MIB, Ledger
from effset.compare.runner import recorded, run_all
from effset.compare.solvers import Solver
from effset.compare.worker import Job


def job(name, columns=10, limit=60.0, memory=4096 * MIB, punctual=True):
    return Job(Case(f"dense-2-3-{columns}"), Solver(name, getattr(faults, name), punctual=punctual), limit, memory)


def made(chains, ledger=None, **options):
    runs = []
    run_all(chains, ledger or Ledger(), on_run=runs.append, **options)
    assert not multiprocessing.active_children()
    return runs


def test_the_comparison_goes_on_after_a_death_and_an_exception():
    died, threw, fine = made([[job("die")], [job("throw")], [job("count_columns")]])
    assert (died.status, threw.status, fine.status, fine.value) == ("crashed", "crashed", "optimal", 10)
    assert "signal 9" in died.note
    assert threw.note == r"ZeroDivisionError: line one\nline two"


def test_a_solver_that_overruns_is_killed(monkeypatch):
    monkeypatch.setattr(worker, "GRACE_SECONDS", 0.1)
    runs = made([[job("hang", limit=0.1)], [job("hang", 11, limit=0.1, punctual=False)]], at_once=2)
    assert {run.model: run.status for run in runs} == {"dense-2-3-10": "hung", "dense-2-3-11": "time_limit"}


@pytest.mark.skipif(sys.platform != "linux", reason="memory is read from /proc")
def test_the_memory_limit_ends_only_the_run_that_breaks_it():
    swollen, fine = made([[job(name, memory=250 * MIB)] for name in ("swell", "count_columns")])
    assert (swollen.status, fine.status) == ("memory_limit", "optimal")
    assert fine.peak_mib < 250 < swollen.peak_mib


def test_runs_share_a_process_and_only_the_missing_ones_are_made(tmp_path):
    path, chains = tmp_path / "runs.csv", [[job("count_columns", columns)] for columns in (10, 11, 12)]
    first = made(chains[:2], Ledger(path))
    assert first[0].stats["process"] == first[1].stats["process"]
    assert [run.value for run in made([*chains, [job("count_columns", limit=61)]], Ledger(path))] == [12, 10]
    assert made(chains, Ledger(path)) == []
    assert recorded(chains, Ledger(path))[:2] == first
    repeated = made(chains, Ledger(path), again={"count_columns"})
    assert recorded(chains, Ledger(path)) == repeated != first


def test_chains_run_side_by_side_and_each_in_its_order():
    runs = made([[job("count_columns", first + k) for k in range(2)] for first in (10, 20)], at_once=2)
    by_process = grouped(runs, lambda run: run.stats["process"])
    assert sorted([run.value for run in own] for own in by_process.values()) == [[10, 11], [20, 21]]


def test_a_chain_ends_at_the_first_run_without_a_proof():
    chains, ledger = [[job("tire", columns) for columns in (10, 15, 20, 25)]], Ledger()
    assert [run.status for run in made(chains, ledger)] == ["optimal", "optimal", "time_limit"]
    assert made(chains, ledger) == []
    assert len(recorded(chains, ledger)) == 3
