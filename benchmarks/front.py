"""`effset.front` beside Bensolve's primal and dual algorithms, on dense models and on any files given.

    python benchmarks/front.py [MODEL ...] [--limit 400] [--jobs 2]

The ratio is to the faster algorithm. Each works to a tolerance, so two lists can differ in vertices that are all but
on a face. The fronts agree if their best weighted sums do, for random weights; the exit status is 1 if they do not.
"""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from common import file_case, hardware, measure, memory, parser_for, ratio, table, timing
from peers import list_front
from scipy.spatial import KDTree

import effset
from effset.compare.cases import Case, Question
from effset.compare.findings import charged, grouped
from effset.compare.records import Run
from effset.compare.solvers import Outcome, Solver, named
from effset.compare.worker import Job
from effset.model.arrays import Array
from effset.model.problem import signs

SAME = 1e-6  # of a criterion's largest size
SAMPLED_WEIGHTS = 5000


def by_effset(question: Question, time_limit: float) -> Outcome:
    problem = question.problem
    result = effset.front(problem, time_limit=time_limit)
    return Outcome(str(result.status), stats={"vertices": (result.vertices - problem.constants) * signs(problem)})


def by_bensolve(algorithm: str, question: Question, _: float) -> Outcome:
    return Outcome("optimal", stats={"vertices": list_front(question.problem, algorithm)[0]})


def differences(ours: Array, theirs: Array) -> tuple[int, int, float]:
    """Count the vertices that only one list holds, and find the largest difference of a best weighted sum."""
    unit = np.maximum(np.abs(ours).max(axis=0), 1.0)
    ours, theirs = ours / unit, theirs / unit
    alone = [int((KDTree(b).query(a, p=np.inf)[0] > SAME).sum()) for a, b in ((ours, theirs), (theirs, ours))]
    weights = np.random.default_rng(0).dirichlet(np.ones(len(unit)), SAMPLED_WEIGHTS)
    return alone[0], alone[1], max(abs((ours @ w).max() - (theirs @ w).max()) for w in weights)


def judge(ours: Run, *peers: Run) -> tuple[list[str], bool]:
    """Return a row of the table, and whether the fronts differ."""
    best = min(peers, key=charged)
    cells, apart = ["not compared", ""], 0.0
    if ours.proved and best.proved:
        only_ours, only_theirs, apart = differences(ours.stats["vertices"], best.stats["vertices"])
        cells = [f"{only_ours:,} and {only_theirs:,}", f"{apart:.0e}" + " **differ**" * bool(apart > SAME)]
    faster = ratio(charged(best) / charged(ours), at_least=not best.proved) if ours.proved else ""
    start = [Path(ours.model).name, f"{len(ours.stats.get('vertices', ())):,}", timing(ours), memory(ours)]
    return [*start, *map(timing, peers), faster, *cells], apart > SAME


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("models", nargs="*", type=Path)
    parser.add_argument("--dense", nargs="*", default=["3-50-250", "5-30-60"], help="criteria-rows-columns")
    parser.add_argument("--limit", type=float, default=400, help="seconds for each run")
    parser.add_argument("--jobs", type=int, default=1, help="runs at once")
    options = parser.parse_args()
    cases = [*(Case(f"dense-{size}") for size in options.dense), *map(file_case, options.models)]
    solvers = [replace(named("auto"), name="effset", solve=by_effset)]
    solvers += [Solver(f"Bensolve, {way}", partial(by_bensolve, way), punctual=False) for way in ("primal", "dual")]
    runs = measure([[Job(case, solver, options.limit)] for solver in solvers for case in cases], options.jobs)
    rows = [judge(*rivals) for rivals in grouped(runs, lambda run: run.case).values()]
    header = ["model", "vertices", "effset", "peak memory", *(solver.name for solver in solvers[1:]), "times faster"]
    print(table([*header, "vertices in one list only", "largest difference"], [row for row, _ in rows]))
    print(f"\nMeasured on {hardware()}.")
    raise SystemExit(any(differ for _, differ in rows))


if __name__ == "__main__":
    main()
