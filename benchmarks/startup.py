"""How long the command takes as a whole process, beside Python importing the libraries that it needs.

    python benchmarks/startup.py [--repeats 7] [--warm]

The first solve starts from an empty cache in a temporary folder, and so includes the one-off compilation. Other times
are medians.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from common import hardware, parser_for, ratio, table

from effset.compare.summary import seconds

EXAMPLES = Path(__file__).parent.parent / "examples"
HELP = ("-m", "effset", "--help")
SOLVE = ("-m", "effset", "solve", str(EXAMPLES / "power.lp"), "--minimize", "gas")
FLOW = ("-m", "effset", "flow", str(EXAMPLES / "roads.max"))
LIBRARIES = "typer, numba, scipy.sparse, highspy"


def elapsed(arguments: tuple[str, ...], repeats: int = 1, **environment: str) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        subprocess.run([sys.executable, *arguments], env=os.environ | environment, capture_output=True, check=True)
        times.append(time.perf_counter() - start)
    return median(times)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--repeats", type=int, default=7)
    parser.add_argument("--warm", action="store_true", help="use the usual cache, and leave out the compilation")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        cache = {} if options.warm else {"NUMBA_CACHE_DIR": folder}
        first = {"solve": elapsed(SOLVE, **cache), "flow": elapsed(FLOW, **cache)}
        rows = []
        for name, arguments, imports in (
            ("--help", HELP, "typer"),
            ("solve", SOLVE, LIBRARIES),
            ("flow", FLOW, LIBRARIES),
        ):
            ours, floor = (
                elapsed(arguments, options.repeats, **cache),
                elapsed(("-c", f"import {imports}"), options.repeats),
            )
            rows.append([f"`effset {name}`", seconds(ours), f"{seconds(floor)} for {imports}", ratio(ours / floor)])
    if not options.warm:
        rows += [[f"the first `effset {name}`, which compiles", seconds(took), "", ""] for name, took in first.items()]
    print(table(["command", "whole process", "imports alone", "ratio"], rows))
    print(f"\nMeasured on {hardware()}.")


if __name__ == "__main__":
    main()
