"""Run all methods and both peers on the seeded families, and rewrite the figures in docs/comparison.md.

    python benchmarks/experiment.py [--quick] [--again auto nadir] [--jobs 2]

Runs are kept in a CSV file, from which the command resumes; with all of them there, it only redraws. The quick mode
writes its CSV, page and pictures into benchmarks/results/quick/.
"""

import sys
from pathlib import Path

from common import hardware, measure, parser_for
from study import page, plan

from effset.compare.records import Ledger
from effset.compare.runner import recorded
from effset.jit import prepare

HERE = Path(__file__).parent
PAGE = HERE.parent / "docs" / "comparison.md"
OPENING, CLOSING = "<!-- figures: written by benchmarks/experiment.py -->\n", "\n<!-- end of figures -->"


def publish(parts: page.Parts, setting: str, folder: Path) -> None:
    from study import pictures  # each new child process imports this file, and should not wait for Matplotlib

    pictures.profile({title: parts[title] for title in plan.QUESTIONS}, folder / page.PROFILE)
    pictures.growth(parts["criteria"], parts["size"], folder / page.GROWTH)
    before, rest = PAGE.read_text("utf-8").split(OPENING)
    text = before + OPENING + page.figures(parts, setting) + rest[rest.index(CLOSING) :]
    (folder / PAGE.name).write_text(text, "utf-8")


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--quick", action="store_true", help="a few small models, with short limits")
    parser.add_argument("--again", nargs="+", default=[], metavar="METHOD", help="repeat these, or 'nadir', in the CSV")
    parser.add_argument("--jobs", type=int, default=2, help="runs at once")
    options = parser.parse_args()
    parts = plan.parts(plan.QUICK if options.quick else plan.FULL)
    # Long chains go first, so that none runs alone at the end. A peer that must be killed goes last, since each
    # new child would have to load effset's kernels again.
    chains = sorted((c for part in parts.values() for c in part), key=lambda c: (-len(c), not c[0].solver.punctual))
    if unknown := set(options.again) - {chain[0].solver.name for chain in chains}:
        parser.error(f"the experiment has no method {unknown.pop()!r}")
    results = HERE / "results" / ("quick" if options.quick else "")
    results.mkdir(parents=True, exist_ok=True)
    minutes = plan.longest(chains) / options.jobs / 60
    print(f"At most {sum(map(len, chains)):,} runs and {minutes:.1f} minutes.", file=sys.stderr)
    prepare()
    ledger, folder = Ledger(results / "experiment.csv"), results if options.quick else PAGE.parent
    measure(chains, options.jobs, ledger, options.again)
    command = "python benchmarks/experiment.py" + " --quick" * options.quick
    setting = f"Measured by `{command} --jobs {options.jobs}` on {hardware()}."
    publish({title: recorded(part, ledger) for title, part in parts.items()}, setting, folder)
    print(f"Wrote {folder / PAGE.name}.", file=sys.stderr)


if __name__ == "__main__":
    main()
