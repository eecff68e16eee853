import dataclasses
import json
import os
import shutil
import subprocess
from html.parser import HTMLParser

import numpy as np
import pytest
from cli import samples
from pytest import approx

import effset
from effset.cli import main
from effset.report import scene, tables, verdicts
from effset.report.surface import faces
from effset.report.words import interval, label, number

BLEND = samples.blend()


class Page(HTMLParser):
    """A page's tags, its visible text and its figures."""

    def __init__(self, source):
        super().__init__()
        self.tags, self.text, self.figures, self.script = [], "", [], None
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        self.script = dict(attributes).get("type", "code") if tag in ("script", "style") else None

    def handle_endtag(self, tag):
        self.script = None

    def handle_data(self, data):
        if self.script == "application/json":
            self.figures.append(json.loads(data))
        elif not self.script:
            self.text += data


@pytest.fixture
def report(tmp_path):
    def report(problem, result, **options):
        effset.write_report(problem, result, tmp_path / "report.html", **options)
        return Page((tmp_path / "report.html").read_text("utf-8"))

    return report


def trace(figure, name):
    return next(trace for trace in figure.data if trace.name == name)


def test_two_criteria_give_a_curve():
    drawn = effset.figures(samples.pair(), effset.maximize(samples.pair(), "x1 + x2"))
    assert list(drawn) == ["front", "ranges", "bounds"]
    curve, optimum = trace(drawn["front"], "Pareto front"), trace(drawn["front"], "this plan")
    assert (curve.x, curve.y, optimum.x + optimum.y) == (approx((0, 3, 4)), approx((4, 3, 0)), approx((3, 3)))
    assert [line.y[-1] for line in drawn["bounds"].data] == approx([6, 6], rel=2e-6)


def test_three_criteria_give_a_surface_and_the_miss():
    drawn = effset.figures(BLEND, effset.minimize(BLEND, "water"))
    assert len(next(part for part in drawn["front"].data if part.type == "mesh3d").i) == 2
    assert trace(drawn["profiles"], "this plan").y == approx((0.25, 0.25, 1))
    miss = trace(drawn["ranges"], "missed by the payoff table")
    assert (miss.y, miss.base, miss.x) == ((2,), approx((0.8,)), approx((0.2,)))


@pytest.mark.parametrize(("criteria", "names"), [(1, ["ranges"]), (5, ["profiles", "ranges"])])
def test_other_numbers_of_criteria(criteria, names):
    problem = samples.dense(criteria, 3, 6)
    assert list(effset.figures(problem, effset.nadir(problem))) == names


def test_only_efficient_faces_are_drawn():
    triangles, edges = faces(BLEND.criteria.T[:4].copy(), np.empty((0, 3)))
    assert sorted(map(sorted, triangles.tolist())) == [[0, 2, 3], [1, 2, 3]]
    assert edges.tolist() == [[0, 2], [0, 3], [1, 2], [1, 3], [2, 3]]
    triangles, edges = faces(np.array([[0.0, 4, 1], [3, 3, 1], [4, 0, 1]]), np.empty((0, 3)))
    assert (triangles.tolist(), edges.tolist()) == ([], [[0, 1], [1, 2]])


def test_an_endless_front(report):
    problem = samples.ENDLESS_FRONT
    result = effset.minimize(problem, "x1")
    ray = trace(effset.figures(problem, result)["front"], "continues without end")
    assert ray.x[1] == approx(-ray.y[1]) and ray.x[1] > 0
    assert "-infinity" in report(problem, result).text


def test_the_page_tells_the_answer_and_loads_nothing(report):
    page = report(BLEND, effset.minimize(BLEND, "water"), goal="the least water")
    assert "Over all efficient plans, the least water is 0." in page.text
    assert "it hides 20% of the range of water" in page.text
    assert (len(page.figures), "Partial" in page.text) == (4, False)
    assert not any({"src", "href"} & attributes.keys() for _, attributes in page.tags)


def test_the_page_on_a_nadir_point_names_its_conditions(tmp_path):
    (tmp_path / "blend.lp").write_text(samples.BLEND_LP)
    with pytest.raises(SystemExit):
        main(["nadir", str(tmp_path / "blend.lp"), "--where=water >= 1", "--report", str(tmp_path / "report.html")])
    assert "only the efficient plans with water >= 1." in Page((tmp_path / "report.html").read_text("utf-8")).text


@pytest.mark.parametrize("seconds", [0, 1e-9])
def test_the_page_says_when_time_ran_out(report, seconds):
    problem = samples.dense(6, 30, 60)
    page = report(problem, effset.maximize(problem, "f1"), time_limit=seconds)
    assert "Partial front" in page.text
    assert "Partial ranges" in page.text


def test_a_large_front_is_drawn_coarsely_and_says_so(monkeypatch):
    monkeypatch.setattr(scene, "MAX_VERTICES", 30)
    problem = samples.dense(3, 10, 30)
    figure = effset.figures(problem, effset.maximize(problem, "f1"), time_limit=None)["front"]
    assert len(figure.data[0].x) <= 30
    assert "Partial front" in figure.layout.annotations[0].text


def shares(names, limits):
    """Each variable is wanted by one criterion and costs as much in the other, so all of the box is efficient."""
    ones = np.ones(len(names))
    return effset.Problem([ones, -ones], "max", bounds=np.column_stack([0 * ones, limits]), variable_names=names)


def test_a_large_model_leads_with_what_differs_most(report, tmp_path):
    count = 12_000
    names = [f"level[{'of a long name ' * 20}{k}]" for k in range(count)] + ["size[sun]", "size[wind]", "dam", "idle"]
    problem = shares(names, [*range(100, 100 + count), 3, 2, 1, 0])
    result = effset.maximize(problem, "f1")
    page = report(problem, result, time_limit=None)
    assert page.text.index("The decisions that differ most") < page.text.index("The plan")
    assert "Of 12,004 variables, 12,003 differ" in page.text
    shown = page.figures[0]["layout"]["yaxis"]["ticktext"]
    assert shown[0].endswith(f"{count - 1}]") and shown[-3:] == ["size[sun]", "size[wind]", "dam"]
    assert page.figures[0]["data"][1]["x"] == approx([1] * 16)  # this plan has each at its greatest
    assert (tmp_path / "report.html").stat().st_size < 10**7


def test_the_result_of_another_problem_is_refused():
    with pytest.raises(effset.InputError, match="not of"):
        effset.figures(samples.pair(), effset.nadir(BLEND))
    with pytest.raises(effset.InputError, match="FrontResult"):
        effset.figures(BLEND, effset.front(BLEND))


def test_an_unproved_answer_is_not_called_proved():
    stopped = dataclasses.replace(effset.maximize(BLEND, "wood"), status=effset.Status.TIME_LIMIT, bound=12.0)
    words = " ".join(verdicts.solve(stopped, "", weak=False))
    assert words.startswith("Stopped at the time limit, without a proof.")
    assert "no efficient plan does better than 12, a gap of 20%" in words


def test_names_stay_text(report, tmp_path):
    names = ["<b>a</b> $x$ &amp;", "</script><img src=x>", "<a href='x'>%{y}</a>"]
    problem = samples.blend(samples.AWKWARD_NAMES, names)
    page = report(problem, effset.maximize(problem, "f2"), goal="<img src=y> $title")
    assert all(name in page.text for name in [*names, samples.AWKWARD_NAMES[1], "<img src=y> $title"])
    assert not {tag for tag, _ in page.tags} & {"img", "b", "a"}
    if not (browser := shutil.which("chromium")):
        pytest.skip("drawing the figures needs Chromium")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync"
    flags += " --disable-component-update --dump-dom" + (" --no-sandbox" if os.geteuid() == 0 else "")
    places = [f"--user-data-dir={tmp_path / 'profile'}", (tmp_path / "report.html").as_uri()]
    shown = Page(subprocess.run([browser, *flags.split(), *places], capture_output=True, text=True, timeout=120).stdout)
    assert all(shown.text.count(name) > page.text.count(name) for name in names)  # the axes show them letter for letter
    assert not any(
        tag == "img" or "x" in (attributes.get("href"), attributes.get("xlink:href")) for tag, attributes in shown.tags
    )


def test_the_axes_of_a_surface_show_no_entities():
    problem = samples.blend(criteria=["R&D", "<b>$</b>", "water"])
    axes = effset.figures(problem, effset.nadir(problem))["front"].layout.scene
    assert (axes.xaxis.title.text, axes.yaxis.title.text) == ("R&D (max)", "‹b›$‹/b› (max)")


def test_rounding_errors_are_shown_as_zero():
    result = dataclasses.replace(effset.nadir(BLEND), nadir=np.array([2, 2, -3e-15]))
    assert tables.extremes(BLEND, result).rows[2][:4] == ["water", "max", "10", "0"]
    assert tables.outcomes(BLEND, np.array([1e-15, 0, 0, 1, 0]), None).rows[2] == ["water", "max", "0"]


def test_a_variable_in_small_units_is_not_taken_for_rounding_error():
    problem = effset.Problem([[1e-9, 1e6]], "max", [[1e-9, 1e6]], [2], bounds=[(0, 1e9), (0, 1e-6)])
    assert tables.plan(problem, np.array([1e9, 1e-6])).rows == [["x1", "1,000,000,000"], ["x2", "1e-06"]]


def test_numbers_and_labels():
    values = [-0.0, 1234.56789, 123456789.4, 1e-9, -np.inf, np.nan]
    assert list(map(number, values)) == ["0", "1,234.568", "123,456,789", "1e-09", "-infinity", "unknown"]
    assert [interval(1, 2), interval(-np.inf, 2), interval(1, None)] == ["1 to 2", "at most 2", "at least 1"]
    assert label("a" * 50 + "[7]", 11) == "aaaa...a[7]"
