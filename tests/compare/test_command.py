import csv
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import effset
from effset.cli import main

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def compare(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLES / "power.lp", "power.lp")

    def run(line):
        with pytest.raises(SystemExit) as stop:
            main(["compare", *line.split()])
        out, err = capsys.readouterr()
        return stop.value.code or 0, " ".join(out.split()), err

    return run


def rows(path="runs.csv"):
    return list(csv.DictReader(Path(path).read_text("utf-8").splitlines()))


def test_a_file_is_compared_resumed_and_checked_for_disagreement(compare):
    line = "power.lp --minimize gas --method sandwich --method face --method flow --time-limit 60 -o runs.csv"
    status, out, _ = compare(line)
    least = effset.minimize(effset.read("power.lp"), "gas").value
    assert (status, [row["status"] for row in rows()]) == (0, ["optimal", "optimal", "refused"])
    assert [float(row["value"]) for row in rows()[:2]] == pytest.approx([least, least])
    assert "3 methods on 1 case" in out
    assert "No two methods disagree." in out

    text, value = Path("runs.csv").read_text("utf-8"), rows()[0]["value"]
    Path("runs.csv").write_text(text.replace(f'"optimal",{value},', '"optimal",-7.5,', 1), "utf-8")
    status, out, err = compare(line)
    assert (status, len(rows())) == (1, 3)
    assert "already holds 3 of the 3 runs" in err
    assert "DISAGREEMENT: power.lp, minimize gas: face has the optimum" in out
    assert "sandwich found -7.5" in out

    Path("power.lp").write_text((EXAMPLES / "power.lp").read_text("utf-8").replace(">=", "=", 1), "utf-8")
    assert (compare(line)[0], len(rows())) == (0, 6)


@pytest.mark.skipif(os.name != "posix", reason="sends signals")
def test_ctrl_c_keeps_the_finished_runs_and_records_no_other(tmp_path):
    line = "compare --family dense-2-5-9 --family dense-12-60-200 --method sandwich --time-limit 600 -o runs.csv"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [sys.executable, "-m", "effset", *line.split()],
        cwd=tmp_path,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **pipes,
    ) as process:
        assert any(told.startswith("[1/2]") for told in process.stderr)
        os.killpg(process.pid, signal.SIGINT)
        out, err = process.communicate(timeout=60)
    assert (process.returncode, err) == (1, "Interrupted. The same command goes on from here.\n")
    assert out.startswith("1 run:")
    assert [row["model"] for row in rows(tmp_path / "runs.csv")] == ["dense-2-5-9"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "name some model files"),
        ("--family publishd", "did you mean 'published'"),
        ("--family dense-3-0-5", "write dense-CRITERIA-ROWS-COLUMNS"),
        ("--family dense-3-999999-999999", "which is the limit"),
        ("--family many --method sandwhich", "did you mean 'sandwich'"),
        ("--family many --method kkt:fast", "has no option 'fast'"),
        ("--family many --maximize x1", "goes with model files alone"),
        ("--family many --memory-limit 500", "is not a size"),
        ("power.lp --maximize gass", "for power.lp: "),
        ("absent.vlp", "absent.vlp"),
        ("power.lp -o power.lp", "is an input"),
        ("--family many -o power.lp", "cannot be resumed"),
    ],
)
def test_bad_input_is_refused_before_any_run(compare, line, cause):
    status, out, err = compare(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
