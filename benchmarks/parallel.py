"""One search on one core and on several, in the same run.

    python benchmarks/parallel.py [--workers 2] [--limit 120] [--seeds 1] [SEARCH,CRITERIA,ROWS,COLUMNS ...]

A search is "nadir" or the name of a method, and runs on a seeded dense model. Times are on the wall, so the machine
must be quiet. "Work" is the CPU time of all workers over that of one: what splitting costs, or an incumbent saves.
"""

import statistics
import time
from typing import NamedTuple

import numpy as np
from common import hardware, parser_for, ratio, table

import effset
from effset.cli.process import tell
from effset.compare.families import dense
from effset.compare.summary import seconds

SEARCHES = ("sandwich,6,300,900", "sandwich,8,80,240", "face,10,60,120", "nadir,9,52,104")
AGREEMENT = 1e-5
LONG = 10.0  # seconds on one core from which a search counts towards the mean


class Timed(NamedTuple):
    result: effset.Result | effset.NadirResult
    wall: float
    cpu: float

    @property
    def proved(self) -> bool:
        return self.result.status == "optimal"

    @property
    def value(self) -> object:
        return self.result.nadir if isinstance(self.result, effset.NadirResult) else self.result.value

    def __str__(self) -> str:
        return seconds(self.wall) if self.proved else self.result.status.replace("_", " ")


def timed(search: str, seed: int, workers: int, limit: float) -> Timed:
    name, *sizes = search.split(",")
    problem, objective = dense(*map(int, sizes), seed)
    wall, cpu = time.perf_counter(), time.process_time()
    if name == "nadir":
        result = effset.nadir(problem, time_limit=limit, workers=workers)
    else:
        result = effset.maximize(problem, objective, name, time_limit=limit, workers=workers)
    return Timed(result, time.perf_counter() - wall, time.process_time() - cpu)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("searches", nargs="*", default=SEARCHES)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--limit", type=float, default=120, help="seconds for each run")
    parser.add_argument("--seeds", type=int, default=1)
    options = parser.parse_args()
    for name in ("sandwich", "face", "nadir"):  # loads the kernels
        timed(f"{name},4,10,20", 1, 1, options.limit)
    rows, gains = [], []
    for search in options.searches:
        for seed in range(1, options.seeds + 1):
            alone, shared = (timed(search, seed, workers, options.limit) for workers in (1, options.workers))
            tell(f"{search}, seed {seed}: {alone}, then {shared}")
            factors = ["", ""]
            if alone.proved and shared.proved:
                if not np.allclose(alone.value, shared.value, rtol=AGREEMENT, atol=AGREEMENT):
                    raise SystemExit(f"the values differ: {alone.value} and {shared.value}")
                factors = [ratio(alone.wall / shared.wall), ratio(shared.cpu / alone.cpu)]
                gains += [alone.wall / shared.wall] * (alone.wall >= LONG)
            name, size = search.split(",", 1)
            rows.append(
                [name, size.replace(",", ", "), seed, alone, shared, *factors, shared.result.stats.get("splits", 0)]
            )
    header = ["search", "criteria, rows, columns", "seed", "1 worker", f"{options.workers} workers"]
    print(table([*header, "speed-up", "work", "splits"], rows), end="\n\n")
    if gains:
        print(
            f"Geometric mean of the {len(gains)} searches over {LONG:g} s: {ratio(statistics.geometric_mean(gains))}."
        )
    print(f"Measured on {hardware()}.")


if __name__ == "__main__":
    main()
