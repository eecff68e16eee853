"""The performance profile and the growth curves. A method has the same colour, line and mark in both."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullLocator, PercentFormatter

from effset.compare.findings import charged, grouped, winners
from effset.compare.records import Run

# Okabe and Ito's colours, which stay apart for colour-blind readers. Lines and marks differ too.
BLUE, RED, GREEN, ORANGE, SKY, PINK, GREY = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#56B4E9", "#CC79A7", "#666666"
LINES = {
    "-": {"auto": "black", "sandwich": BLUE, "face": RED, "kkt": GREEN, "conical": PINK, "bicriteria": ORANGE},
    "--": {
        "face:sayin": RED,
        "adjacent": ORANGE,
        "nonadjacent": SKY,
        "penalty": PINK,
        "dual": GREEN,
        "bisection": BLUE,
    },
    ":": {"Bensolve": GREY},
    "-.": {"SCIP": GREY},
}
_MARKS = iter("os^DhXv<>pdP*x")
STYLES = {method: (colour, line, next(_MARKS)) for line, group in LINES.items() for method, colour in group.items()}
LOOK = {"font.size": 9, "axes.titlesize": 10, "axes.spines.top": False, "axes.spines.right": False}
PLAIN = FuncFormatter(lambda value, _: f"{value:,g}")
DOTS_PER_INCH = 110


def profile(parts: dict[str, list[Run]], path: Path) -> None:
    """Draw the share of the cases that each method proves within a factor of the fastest method's time."""
    with mpl.rc_context(LOOK):
        figure = Figure((9, 6.4), layout="constrained")
        first, *others = parts
        panels = figure.subplot_mosaic([[first] * len(others), others], height_ratios=[3, 2])
        for title, runs in parts.items():
            _profile(panels[title], title, [run for run in runs if run.method in STYLES])
        figure.supxlabel("time, as a multiple of the fastest method's on the same case", fontsize=9)
        _save(figure, [run for runs in parts.values() for run in runs], path)


def growth(criteria: list[Run], size: list[Run], path: Path) -> None:
    with mpl.rc_context(LOOK):
        figure = Figure((9, 4), layout="constrained")
        left, right = figure.subplots(1, 2, sharey=True)
        _growth(left, criteria, 1, "criteria", "20 rows, 100 columns")
        _growth(right, size, 2, "rows, with 5 columns to a row", "3 criteria")
        left.set_ylabel("seconds to a proof")
        left.yaxis.set_major_formatter(PLAIN)
        _save(figure, criteria + size, path)


def _profile(axes: Axes, title: str, runs: Sequence[Run]) -> None:
    cases, best = len({run.case for run in runs}), {run.case: charged(run) for run in winners(runs)}
    proofs = grouped((run for run in runs if run.proved), lambda run: run.method)
    factors = {method: sorted(charged(run) / best[run.case] for run in own) for method, own in proofs.items()}
    end = 2 * max((own[-1] for own in factors.values()), default=1)
    for place, (method, own) in enumerate(factors.items()):
        xs = np.unique([1.0, *own, end])
        marks = np.geomspace(1, end, 5)[:-1] * end ** ((place + 0.5) / len(factors) / 4)  # staggered, to hide none
        axes.step(xs, np.searchsorted(own, xs, "right") / cases, where="post", **_style(method) | {"marker": ""})
        axes.plot(marks, np.searchsorted(own, marks, "right") / cases, **_style(method) | {"linestyle": ""})
    axes.set(xscale="log", xlim=(1, end), ylim=(0, 1.03), title=f"{title}: {cases} cases", ylabel="cases proved")
    axes.xaxis.set_major_formatter(PLAIN)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(color="#e6e6e6")


def _growth(axes: Axes, runs: Sequence[Run], place: int, label: str, title: str) -> None:
    def size(run: Run) -> int:
        return int(run.model.split("-")[place])

    for method, own in grouped(runs, lambda run: run.method).items():
        axes.plot(list(map(size, own)), [charged(run) if run.proved else np.nan for run in own], **_style(method))
    limits = dict(sorted((size(run), run.time_limit) for run in runs))
    axes.step(list(limits), list(limits.values()), where="mid", color="#bbbbbb", linewidth=1, zorder=1)
    axes.annotate("limit", next(iter(limits.items())), (0, 3), textcoords="offset points", color=GREY)
    axes.set(xscale="log", yscale="log", xlabel=label, title=title)
    axes.set_xticks(list(limits), list(map(str, limits)))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.grid(color="#f0f0f0")


def _style(method: str) -> dict[str, Any]:
    colour, line, mark = STYLES[method]
    weight = {"linewidth": 2.2, "zorder": 4} if method == "auto" else {"linewidth": 1.3, "zorder": 3}
    return {"color": colour, "linestyle": line, "marker": mark, "markersize": 6.5 if mark == "*" else 4.5, **weight}


def _save(figure: Figure, runs: Sequence[Run], path: Path) -> None:
    present = {run.method for run in runs}
    keys = [Line2D([], [], label=method, **_style(method)) for method in STYLES if method in present]
    figure.legend(handles=keys, loc="outside right center", frameon=False, handlelength=3.5)
    figure.savefig(path, dpi=DOTS_PER_INCH, metadata={"Software": None})
