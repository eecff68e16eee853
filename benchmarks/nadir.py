"""The nadir point of each model given: time, what is proved, and memory.

python benchmarks/nadir.py MODEL ... [--limit 120] [--memory 4G] [--method auto] [--jobs 2]
"""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from common import file_case, hardware, measure, memory, parser_for, table

import effset
from effset.cli.inputs import size_in_bytes
from effset.compare.cases import Question
from effset.compare.records import Run
from effset.compare.solvers import Outcome, Solver, named
from effset.compare.summary import seconds
from effset.compare.worker import Job
from effset.report.tables import payoff_miss
from effset.report.words import percent


def find_nadir(method: str, question: Question, time_limit: float) -> Outcome:
    """Report the widest gap left, and for each proved criterion the share of its range that the payoff table misses."""
    result = effset.nadir(question.problem, method=method, time_limit=time_limit)
    nadir, bound = result.nadir[~result.proved], result.bound[~result.proved]
    gap = np.max(np.abs(bound - nadir) / np.maximum(1.0, np.abs(nadir)), initial=0.0)
    missed = payoff_miss(question.problem, result)[result.proved].tolist()
    return Outcome(str(result.status), stats={**result.stats, "gap": float(gap), "missed": missed})


def nadir_solver(method: str = "auto") -> Solver:
    return replace(named(method), name="nadir", solve=partial(find_nadir, method))


def row(problem: effset.Problem, run: Run) -> list[str]:
    proved = f"{len(run.stats.get('missed', ()))} of {len(problem.criteria)}"
    gap = percent(run.stats["gap"]) if run.stats.get("gap") else ""
    size, status = "{:,} × {:,}".format(*problem.matrix.shape), run.status.replace("_", " ")
    return [Path(run.model).name, size, status, proved, gap, seconds(run.seconds), memory(run)]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--limit", type=float, default=120, help="seconds for each model")
    parser.add_argument("--memory", type=size_in_bytes, default="4G")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--jobs", type=int, default=1, help="runs at once")
    options = parser.parse_args()
    cases, solver = list(map(file_case, options.models)), nadir_solver(options.method)
    runs = measure([[Job(case, solver, options.limit, options.memory)] for case in cases], options.jobs)
    header = ["model", "rows × columns", "status", "criteria proved", "widest gap", "time", "peak memory"]
    print(table(header, [row(case.given.problem, run) for case, run in zip(cases, runs, strict=True)]))
    print(f"\n{sum(run.proved for run in runs)} of {len(runs)} proved. Measured on {hardware()}.")


if __name__ == "__main__":
    main()
