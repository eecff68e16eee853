"""How reading grows with the size of a model, beside HiGHS's reader in the same run.

    python benchmarks/reading.py [--repeats 3] [--per-row 20]

HiGHS reads one objective only, so it gets the same rows with the first criterion, as an LP or MPS file that it wrote
itself; VLP and MOP are set against its MPS reader. Times are the least CPU time over the repeats.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import highspy
import numpy as np
from scipy import sparse

import effset

SIZES = (100_000, 1_000_000)
PEER_FORMATS = {"vlp": "mps", "mop": "mps", "mps": "mps", "lp": "lp", "lp.gz": "lp"}


def sparse_problem(nonzeros: int, per_row: int) -> effset.Problem:
    """Return three criteria over random rows. Columns are as many as rows, and both have bounds."""
    rng, size = np.random.default_rng(0), nonzeros // per_row
    matrix = sparse.random_array((size, size), density=per_row / size, random_state=rng, format="csr")
    matrix.data = np.round(1 + 99 * matrix.data, 4)
    criteria = rng.integers(1, 100, (3, size))
    return effset.Problem(criteria, "max", matrix, rng.integers(100, 1000, size), bounds=(0, 10))


def quiet_highs() -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    return highs


def write_for_highs(problem: effset.Problem, path: Path) -> None:
    highs, matrix = quiet_highs(), problem.matrix
    highs.addCols(len(problem.lower), problem.criteria[0], problem.lower, problem.upper, 0, [], [], [])
    sides = problem.row_lower, problem.row_upper
    highs.addRows(matrix.shape[0], *sides, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    highs.writeModel(str(path))


def highs_nonzeros(path: Path) -> int:
    highs = quiet_highs()
    highs.readModel(str(path))
    return highs.getNumNz()


def effset_nonzeros(path: Path) -> int:
    return effset.read(path).matrix.nnz


def seconds(read: Callable[[], int], nonzeros: int, repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        if read() != nonzeros:
            raise SystemExit(f"{read} did not find all {nonzeros} nonzeros")
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--per-row", type=int, default=20, help="nonzeros in a row")
    options = parser.parse_args()
    ours, peers = {}, {}
    with tempfile.TemporaryDirectory() as folder:
        for size in SIZES:
            problem = sparse_problem(size, options.per_row)
            for suffix in set(PEER_FORMATS.values()):
                write_for_highs(problem, path := Path(folder, f"highs.{suffix}"))
                peers[suffix, size] = seconds(partial(highs_nonzeros, path), problem.matrix.nnz, options.repeats)
            for suffix in PEER_FORMATS:
                effset.write(problem, path := Path(folder, f"model.{suffix}"))
                ours[suffix, size] = seconds(partial(effset_nonzeros, path), problem.matrix.nnz, options.repeats)
    small, large = SIZES
    print(f"| format | {small:,} nonzeros | {large:,} nonzeros | growth | HiGHS's growth | time over HiGHS's |")
    print("| --- " * 6 + "|")
    for suffix, peer in PEER_FORMATS.items():
        short, long = ours[suffix, small], ours[suffix, large]
        ratios = long / short, peers[peer, large] / peers[peer, small], long / peers[peer, large]
        print(f"| {suffix} | {short:.2f} s | {long:.2f} s | " + " | ".join(f"{ratio:.1f}" for ratio in ratios) + " |")


if __name__ == "__main__":
    main()
