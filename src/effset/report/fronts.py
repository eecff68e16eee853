"""The front itself: a curve for two criteria, a surface for three."""

from collections.abc import Callable
from typing import Any

import numpy as np

from effset.model.arrays import Array
from effset.model.problem import has_cone, signs
from effset.model.results import FrontResult
from effset.report import style
from effset.report.scene import MAX_VERTICES, Scene
from effset.report.style import ANSWER, FRONT, INK, MUTED, Figure, Trace
from effset.report.surface import faces

RAY_LENGTH = 0.35  # of the picture
MANY_VERTICES = 60
CAMERA = {"eye": {"x": 1.8, "y": 1.25, "z": 0.7}, "center": {"z": -0.16}}  # from the side of the ideal point


def curve(scene: Scene, front: FrontResult) -> Figure:
    vertices = front.vertices[np.argsort(front.vertices[:, 0])[style.evenly(len(front.vertices), MAX_VERTICES)]]
    joined = _is_joined(scene)
    size = 7 if len(vertices) < MANY_VERTICES else 3 if joined else 5
    traces = [_points(scene, vertices, "Pareto front", size, FRONT)]
    traces[0] |= {"mode": "lines+markers" if joined else "markers", "line": {"color": FRONT, "width": 2.5}}
    if joined and len(front.directions):
        traces.append(_lines(_rays(vertices, front.directions), "continues without end", dash="dot", width=2.5))
    if front.segments is not None and len(front.segments):
        traces.append(_lines(front.segments, "efficient segments", width=2.5))
        if len(ends := front.segments[front.open_ends]):
            traces.append(_points(scene, ends, "open end (dominated)", 7, "white", line={"color": FRONT, "width": 1.5}))
    x, y = ({**style.AXIS, "title": {"text": title, "standoff": 12}} for title in _titles(scene, style.text))
    return style.figure(traces + _landmarks(scene, 15), 460, xaxis=x, yaxis=y)


def surface(scene: Scene, front: FrontResult) -> Figure:
    vertices, sign = front.vertices[:MAX_VERTICES], signs(scene.problem)
    size = 3.5 if len(vertices) < MANY_VERTICES else 1.5 if _is_joined(scene) else 2.5
    traces = [_points(scene, vertices, "Pareto front", size, FRONT)]
    if _is_joined(scene):
        triangles, edges = faces(vertices * sign, front.directions * sign)
        traces.append(_lines(vertices[edges], "edges", width=3 if len(vertices) < MANY_VERTICES else 1.5))
        traces[-1]["showlegend"] = False
        if len(triangles):
            mesh = {"type": "mesh3d", "color": "#8fbdee", "opacity": 0.8, "flatshading": True, "hoverinfo": "skip"}
            mesh["lighting"] = {"ambient": 0.85, "diffuse": 0.3, "specular": 0, "facenormalsepsilon": 0}
            traces.append(mesh | _coordinates(vertices) | dict(zip("ijk", triangles.T.tolist(), strict=True)))
    axis = {"gridcolor": "#cfd6de", "zeroline": False, "showspikes": False, "nticks": 5, "tickfont": {"size": 11}}
    axis |= {"tickangle": 0, "showbackground": True, "backgroundcolor": "#f4f6f8"}
    view: Trace = {"aspectmode": "cube", "camera": CAMERA}
    for c, title, sense in zip("xyz", _titles(scene, style.spatial_text), scene.problem.sense, strict=True):
        view[f"{c}axis"] = {**axis, "title": {"text": title}, "autorange": True if sense == "max" else "reversed"}
    figure = style.figure(traces + _landmarks(scene, 8), 580, scene=view, margin={"l": 0, "r": 0, "t": 30, "b": 0})
    return figure.update_layout(legend_itemsizing="constant")


def _is_joined(scene: Scene) -> bool:
    """Under a cone, other faces join the vertices than those drawn here, and in an integer model none need to."""
    return not has_cone(scene.problem) and not scene.problem.integrality.any()


def _titles(scene: Scene, text: Callable[[str], str]) -> list[str]:
    problem = scene.problem
    return [f"{text(name)} ({sense})" for name, sense in zip(problem.criterion_names, problem.sense, strict=True)]


def _landmarks(scene: Scene, size: float) -> list[Trace]:
    traces = []
    if extremes := scene.extremes:
        if np.isfinite(extremes.ideal).all():
            traces.append(_points(scene, extremes.ideal[None], "ideal", 0.65 * size, INK, symbol="diamond-open"))
        if extremes.proved.all() and np.isfinite(extremes.nadir).all():
            traces.append(_points(scene, extremes.nadir[None], "nadir", 0.65 * size, MUTED, symbol="square-open"))
    if scene.outcomes is not None:
        outline = {"color": "white", "width": 2}
        traces.append(_points(scene, scene.outcomes[None], style.ANSWER_NAME, size, ANSWER, line=outline))
    return traces


def _rays(vertices: Array, directions: Array) -> Array:
    """Return a segment for each direction, from the end of the curve that it leaves."""
    span = np.ptp(vertices, axis=0) if len(vertices) > 1 else np.abs(directions).max(axis=0)
    steps = RAY_LENGTH * directions / np.abs(directions / np.where(span > 0, span, 1.0)).max(axis=1, keepdims=True)
    starts = vertices[np.where(directions[:, 0] > 0, -1, 0)]
    return np.stack([starts, starts + steps], axis=1)


def _coordinates(points: Array) -> Trace:
    return dict(zip("xyz", points.T.tolist(), strict=False))


def _scatter(points: Array, name: str) -> Trace:
    return {"type": "scatter" if points.shape[1] == 2 else "scatter3d", "name": name, **_coordinates(points)}


def _points(scene: Scene, points: Array, name: str, size: float, colour: str, **marker: Any) -> Trace:
    labels = [style.hover(scene.problem.criterion_names, point) for point in points]
    look = {"mode": "markers", "marker": {"size": size, "color": colour, **marker}}
    return _scatter(points, name) | look | {"hovertext": labels, "hoverinfo": "text"}


def _lines(segments: Array, name: str, **line: Any) -> Trace:
    gaps = np.full((len(segments), 1, segments.shape[2]), np.nan)
    points = np.concatenate([segments, gaps], axis=1).reshape(-1, segments.shape[2])
    return _scatter(points, name) | {"mode": "lines", "line": {"color": FRONT, **line}, "hoverinfo": "skip"}
