"""The minimum maximal flow by effset, beside a mixed-integer model in HiGHS in the same run.

    python benchmarks/flows.py [--limit 60] [--seeds 2] [--sizes 6x5 8x6] [FILE ...] [--source NODE --sink NODE]

The networks are seeded layered ones, of LAYERSxWIDTH nodes, and any DIMACS or TNTP files. Times are CPU seconds.
A solver that reaches the limit counts with the time that it had, and the ratio is marked as a bound.
"""

import argparse
import math
import statistics
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

import effset
from effset.flow.generate import layered_network
from effset.flow.network import SINK, SOURCE, numbered
from effset.flow.solve import prepare_kernels

SIZES = ("4x4", "6x5", "8x6", "10x8", "12x9")
GAP = 1e-6
AGREEMENT = 1e-5


class Answer(NamedTuple):
    proved: bool
    value: float
    bound: float


def highs_flow(network: effset.Network, time_limit: float = math.inf) -> Answer:
    """Minimise the value of a flow that fills a cut, with a binary side for each node.

    This has the same optimum as a binary for each full arc with constraints against cycles, and is far smaller.
    """
    size, tails, heads, capacities = numbered(network)
    count, identity = len(tails), sparse.eye_array(size, format="csc")
    outflow = sparse.csr_array(identity[:, tails] - identity[:, heads])
    crossing = sparse.diags_array(capacities) @ outflow.T
    matrix = sparse.block_array([[sparse.eye_array(count), -crossing], [outflow[2:], None]], format="csr")
    lower, upper = np.zeros(count + size), np.r_[capacities, np.ones(size)]
    lower[count + SOURCE], upper[count + SINK] = 1, 0
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", GAP)
    highs.setOptionValue("time_limit", float(time_limit))
    highs.addVars(count + size, lower, upper)
    highs.changeColsCost(count, np.arange(count), outflow[[SOURCE]].toarray().ravel())
    highs.changeColsIntegrality(size, count + np.arange(size), np.full(size, highspy.HighsVarType.kInteger))
    sides = np.zeros(count + size - 2), np.r_[np.full(count, np.inf), np.zeros(size - 2)]
    highs.addRows(matrix.shape[0], *sides, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    if highs.run() == highspy.HighsStatus.kError:
        raise RuntimeError(f"HiGHS failed on {network}")
    info = highs.getInfo()
    proved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Answer(proved, info.objective_function_value, info.mip_dual_bound)


def effset_flow(network: effset.Network, time_limit: float = math.inf) -> Answer:
    result = effset.min_maximal_flow(network, time_limit=time_limit, gap=GAP)
    return Answer(result.status == "optimal", result.value, result.bound)


def timed(solve: Callable[..., Answer], network: effset.Network, limit: float) -> tuple[Answer, float]:
    start = time.process_time()
    return solve(network, limit), time.process_time() - start


def networks(options: argparse.Namespace) -> Iterator[tuple[str, effset.Network]]:
    for path in options.files:
        yield path.name, effset.read_network(path, source=options.source, sink=options.sink)
    for size in options.sizes:
        layers, width = map(int, size.split("x"))
        for seed in range(options.seeds):
            yield f"{layers} × {width}, seed {seed}", layered_network(layers, width, seed)


def shown(answer: Answer, seconds: float) -> str:
    found = f"{answer.value + 0:g}" if answer.proved else f"{answer.bound:g} to {answer.value:g}"
    return f"{found} | {seconds:.3f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE")
    parser.add_argument("--source", help="of the files")
    parser.add_argument("--sink", help="of the files")
    parser.add_argument("--sizes", nargs="*", default=SIZES, metavar="LAYERSxWIDTH")
    parser.add_argument("--seeds", type=int, default=2, help="networks of each size")
    parser.add_argument("--limit", type=float, default=60, help="seconds for one solver on one network")
    options = parser.parse_args()
    try:
        cases = list(networks(options))
    except effset.Error as error:
        parser.error(str(error))
    prepare_kernels()
    print("| network | arcs | effset | time | HiGHS | time | HiGHS's time over effset's |")
    print("| --- " * 7 + "|")
    ratios = []
    for name, network in cases:
        (ours, our_time), (peer, peer_time) = (timed(f, network, options.limit) for f in (effset_flow, highs_flow))
        if max(ours.bound, peer.bound) > min(ours.value, peer.value) + AGREEMENT * max(1, abs(ours.value)):
            raise SystemExit(f"the solvers disagree on {name}: effset {ours}, HiGHS {peer}")
        ratios.append(peer_time / our_time)
        mark = "" if ours.proved == peer.proved else "over " if ours.proved else "under "
        ratio = f"{mark}{ratios[-1]:.1f}" if ours.proved or peer.proved else "both open"
        cells = name, len(network.arcs), shown(ours, our_time), shown(peer, peer_time), ratio
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    if ratios:
        print(f"\nGeometric mean of the ratios: {statistics.geometric_mean(ratios):.1f}")


if __name__ == "__main__":
    main()
