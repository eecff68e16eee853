"""The figures that suit any number of criteria: decisions, profiles, ranges and the bounds over time."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from effset.model.arrays import Array
from effset.model.problem import signs
from effset.model.results import NadirResult, Result
from effset.model.tolerances import TYPED
from effset.reduce.noise import criterion_noise, denoised
from effset.report import style
from effset.report.decisions import Decisions
from effset.report.scene import Scene
from effset.report.style import ANSWER, FRONT, GRID, INK, MISS, MUTED, Figure, Trace
from effset.report.tables import payoff_miss
from effset.report.words import number

MAX_PROFILES = 400
CROWDED = 9  # criteria whose names and numbers no longer fit side by side
OVERHANG = 0.15  # of a range: how far a bar without end is drawn beyond it
LABEL_DIGITS = 4
MAX_DOTS = 200  # per decision
MAX_VARIABLE_NAME = 48
LEFT: Trace = {"xanchor": "right", "xshift": -9}  # of the point that a note is about
RIGHT: Trace = {"xanchor": "left", "xshift": 9}


@dataclass(frozen=True)
class Scale:
    """Each criterion from the best finite value seen, at 0, to the worst, at 1."""

    best: Array
    worst: Array

    @classmethod
    def of(cls, scene: Scene) -> "Scale":
        sign, extremes = signs(scene.problem), scene.extremes
        marks = [extremes.ideal, extremes.nadir, extremes.payoff_estimate] if extremes else []
        seen = np.vstack([scene.vertices, *marks, *([] if scene.outcomes is None else [scene.outcomes])]) * sign
        seen[~np.isfinite(seen)] = np.nan
        seen = denoised(seen, criterion_noise(scene.problem))
        return cls(np.fmax.reduce(seen) * sign, np.fmin.reduce(seen) * sign)

    def place(self, values: Array) -> Array:
        span = self.worst - self.best
        flat = np.abs(span) <= TYPED * np.abs(self.best)
        places = (values - self.best) / np.where(flat, 1.0, span)
        return np.where(flat & np.isfinite(values), 0.0, places)


def spreads(scene: Scene, decisions: Decisions) -> Figure:
    """One line per variable from least to greatest, with a dot per plan, shaded by the first criterion."""
    problem, values, rows = scene.problem, decisions.values, np.arange(len(decisions.columns))
    least, greatest = values.min(axis=0), values.max(axis=0)
    picks = np.argsort(decisions.outcomes[:, 0])[style.evenly(len(values), MAX_DOTS)]
    bar = {"title": {"text": style.text(problem.criterion_names[0]), "side": "right"}, "thickness": 10, "len": 0.7}
    shades = {"color": decisions.outcomes[picks, 0].repeat(len(rows)).tolist(), "colorscale": style.SHADES}
    dots: Trace = {"name": "efficient plans", "mode": "markers", "hoverinfo": "text"}
    dots |= {"x": ((values[picks] - least) / (greatest - least)).ravel().tolist(), "y": rows.tolist() * len(picks)}
    dots |= {"hovertext": list(map(number, values[picks].ravel()))}
    traces = [dots | {"marker": {"size": 9, "opacity": 0.75, "colorbar": bar | {"outlinewidth": 0}, **shades}}]
    if scene.answer and scene.answer.x is not None:
        chosen = scene.answer.x[decisions.columns]
        places = ((chosen - least) / (greatest - least)).tolist()
        traces.append(_answer(list(map(number, chosen)), x=places, y=rows.tolist(), mode="markers"))
    notes = _notes(least, 0, rows, bgcolor="white", **LEFT) + _notes(greatest, 1, rows, bgcolor="white", **RIGHT)
    names = tuple(problem.variable_names[j] for j in decisions.columns)
    return style.figure(
        traces,
        90 + 28 * len(rows),
        xaxis={**_quality_axis("least", "greatest"), "range": [-OVERHANG, 1 + OVERHANG]},
        yaxis={**_named_axis(names, MAX_VARIABLE_NAME), "range": [len(rows) - 0.5, -0.5]},
        annotations=notes,
    )


def profiles(scene: Scene) -> Figure:
    """Parallel coordinates, drawn as plain lines so that one plan can stand out."""
    names, scale, p = scene.problem.criterion_names, Scale.of(scene), len(scene.problem.sense)
    picks = style.evenly(len(scene.vertices), MAX_PROFILES)
    look = {"opacity": min(0.6, max(0.1, 2.5 / np.sqrt(len(picks)))), "line": {"color": FRONT, "width": 1.2}}
    look |= {"mode": "lines", "name": "vertices of the front", "legendgroup": "front", "hoverinfo": "skip"}
    traces = [{"y": scale.place(scene.vertices[k]).tolist(), "showlegend": bool(k == 0), **look} for k in picks]
    if scene.outcomes is not None:
        places = scale.place(scene.outcomes).tolist()
        traces.append(_answer(_labels(names, scene.outcomes), y=places, mode="lines+markers"))
    digits, angle = 3 if p > CROWDED else LABEL_DIGITS, -60 if p >= 2 * CROWDED else 0
    ends = _notes(scale.best, range(p), 0, digits, yanchor="bottom", yshift=6, textangle=angle)
    ends += _notes(scale.worst, range(p), 1, digits, yanchor="top", yshift=-6, textangle=angle)
    axes = [{"type": "line", "x0": i, "x1": i, "y0": 0, "y1": 1, "layer": "below"} for i in range(p)]
    return style.figure(
        traces,
        440,
        xaxis={**_named_axis(names), "showgrid": False, "range": [-0.35, p - 0.65]},
        yaxis={**_quality_axis("best", "worst"), "range": [1.14, -0.14]},
        annotations=ends,
        shapes=[axis | {"line": {"color": MUTED, "width": 1}} for axis in axes],
    )


def ranges(scene: Scene, extremes: NadirResult) -> Figure:
    """One bar per criterion from its ideal to its nadir value, with the part that the payoff table misses."""
    names, scale, p = scene.problem.criterion_names, Scale.of(scene), len(scene.problem.sense)
    sign = signs(scene.problem)

    def place(values: Array) -> Array:
        endless = np.where(values * sign > 0, -OVERHANG, 1 + OVERHANG)
        return np.where(np.isinf(values), endless, np.minimum(scale.place(values), 1 + OVERHANG))

    start, end = place(extremes.ideal), place(extremes.nadir)
    estimate = np.where(payoff_miss(scene.problem, extremes) > 0, place(extremes.payoff_estimate), end)
    limit = np.where(extremes.proved, end, np.where(np.isnan(extremes.bound), 1 + OVERHANG, place(extremes.bound)))
    traces = [
        *_bars("efficient plans", start, estimate, "#a9c8e8", "from the ideal", extremes.ideal),
        *_bars("missed by the payoff table", estimate, end, MISS, "beyond its estimate", extremes.payoff_estimate),
        *_bars("not ruled out", end, limit, GRID, "up to the bound", extremes.bound),
    ]
    if scene.outcomes is not None:
        places = place(scene.outcomes).tolist()
        traces.append(_answer(_labels(names, scene.outcomes), x=places, y=list(range(p)), mode="markers"))
    best, worst = denoised(np.array([extremes.ideal, extremes.nadir]), criterion_noise(scene.problem))
    notes = _notes(best, start, range(p), **LEFT) + _notes(worst, end, range(p), **RIGHT)
    reach = [np.fmin.reduce(start, initial=0.0) - OVERHANG, np.fmax.reduce(end, initial=1.0) + OVERHANG]
    return style.figure(
        traces,
        90 + p * (44 if p < CROWDED else 28),
        xaxis={**_quality_axis("best", "worst"), "range": reach},
        yaxis={**_named_axis(names), "showgrid": False, "range": [p - 0.5, -0.5]},
        barmode="overlay",
        annotations=notes,
    )


def bounds(result: Result) -> Figure | None:
    """The incumbent and the bound against time, or None if neither was ever known."""
    moments = [(step.seconds, step.value, step.bound) for step in result.history]
    moments.append((result.stats.get("seconds", 0.0), result.value, result.bound))
    seconds, value, bound = np.array(moments, dtype=float).T
    traces = [
        {
            "x": seconds[known].tolist(),
            "y": values[known].tolist(),
            "name": name,
            "mode": "lines+markers" if known.sum() < 50 else "lines",
            "line": {"shape": "hv", "color": colour, "width": 2.5, "dash": dash},
        }
        for name, values, colour, dash in (("best plan so far", value, ANSWER, "solid"), ("bound", bound, INK, "dot"))
        if (known := np.isfinite(values)).any()
    ]
    x = {**style.AXIS, "title": {"text": "seconds", "standoff": 10}}
    y = {**style.AXIS, "title": {"text": "objective", "standoff": 10}}
    return style.figure(traces, 320, xaxis=x, yaxis=y) if traces else None


def _labels(names: tuple[str, ...], outcomes: Array) -> list[str]:
    return [style.hover([name], outcomes[[i]]) for i, name in enumerate(names)]


def _answer(labels: list[str], **position: object) -> Trace:
    marker = {"size": 13, "color": ANSWER, "line": {"color": "white", "width": 2}}
    look = {"marker": marker, "line": {"color": ANSWER, "width": 3.5}, "hovertext": labels, "hoverinfo": "text"}
    return {"name": style.ANSWER_NAME, **position, **look}


def _bars(name: str, start: Array, end: Array, colour: str, words: str, values: Array) -> list[Trace]:
    rows = np.flatnonzero(end > start)
    bar = {"type": "bar", "orientation": "h", "width": 0.42, "name": name, "marker": {"color": colour}}
    bar |= {"y": rows.tolist(), "base": start[rows].tolist(), "x": (end - start)[rows].tolist()}
    bar |= {"hovertext": [f"{name}: {words}, {number(values[i])}" for i in rows], "hoverinfo": "text"}
    return [bar] if len(rows) else []


def _notes(values: Array, x: Any, y: Any, digits: int = LABEL_DIGITS, **placing: object) -> list[Trace]:
    """Write each value at its place, if that is known. One coordinate may be the same for all."""
    look = {"showarrow": False, "font": {"size": 12, "color": MUTED}, **placing}
    known = (note for note in np.broadcast(values, x, y) if np.isfinite(note[1]))
    return [{"text": number(value, digits), "x": across, "y": down, **look} for value, across, down in known]


def _named_axis(names: tuple[str, ...], length: int = style.MAX_NAME) -> Trace:
    return {
        **style.AXIS,
        "tickvals": list(range(len(names))),
        "ticktext": [style.text(name, length) for name in names],
        "fixedrange": True,
    }


def _quality_axis(*ends: str) -> Trace:
    return {**style.AXIS, "tickvals": [0, 1], "ticktext": ends, "tickfont": {"color": MUTED}, "fixedrange": True}
