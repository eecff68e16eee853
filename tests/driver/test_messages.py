"""Every result says why its search stopped."""

import json
import pickle

import pytest
from models import dense, model

import effset
from effset.cli import main
from effset.model.status import Status, Trouble

SEARCHES = [lambda problem, **limit: effset.maximize(problem, "x1", **limit), effset.nadir, effset.ranges, effset.front]
BRIDGE = effset.Network([("s", "a", 1), ("s", "b", 1), ("a", "b", 1), ("a", "t", 1), ("b", "t", 1)], "s", "t")
CAUSE = "a test broke this step"


def broken(*_):
    raise Trouble(CAUSE)


@pytest.mark.parametrize("search", SEARCHES, ids=["maximize", "nadir", "ranges", "front"])
@pytest.mark.parametrize(
    ("kind", "limit", "words"),
    [
        ("plain", None, "proved"),
        ("plain", 0, "time limit"),
        ("infeasible", None, "infeasible"),
        ("no_efficient_point", None, "improved without end"),
    ],
)
def test_the_message_names_the_ending(search, kind, limit, words):
    assert words in search(model(kind).problem, time_limit=limit).message


@pytest.mark.parametrize("search", SEARCHES, ids=["maximize", "nadir", "ranges", "front"])
def test_a_numerical_error_has_its_cause_and_a_remedy(search, monkeypatch):
    monkeypatch.setattr("effset.lp.gate.LP.solve", broken)
    result = search(model("plain").problem)
    assert result.status == "numerical_error"
    assert f"{CAUSE}; try " in result.message


def test_an_engines_cause_reaches_the_terminal_and_the_file(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr("effset.engines.face.engine.FaceEngine.advance", broken)
    effset.write(dense(4, 8, 12).problem, file := tmp_path / "model.vlp")
    with pytest.raises(SystemExit):
        main(["solve", str(file), "--minimize=f1 + f2", "--method=face", "--output", str(tmp_path / "result.json")])
    assert CAUSE in " ".join(capsys.readouterr().out.split())
    assert CAUSE in json.loads((tmp_path / "result.json").read_text())["result"]["message"]


def test_a_flow_has_a_message(monkeypatch):
    assert effset.min_maximal_flow(BRIDGE).message == "This is proved."
    monkeypatch.setattr("effset.flow.solve._is_maximal", lambda *_: False)
    assert "failed the last check" in effset.min_maximal_flow(BRIDGE).message


def test_a_result_can_still_be_built_without_one():
    assert effset.Result(Status.TIME_LIMIT, None, None, None, None, None, "auto", {}).message == ""


def test_trouble_keeps_its_cause_on_the_way_from_a_worker():
    sent = pickle.loads(pickle.dumps(Trouble(CAUSE)))
    assert (type(sent), sent.status, sent.reason) == (Trouble, "numerical_error", CAUSE)
