import csv
import math
from dataclasses import replace

import pytest

import effset
from effset.compare.cases import Case
from effset.compare.findings import disagreements, typical_seconds, winners
from effset.compare.records import MIB, Ledger, Run, key_of

CASE = Case('=plan;+1,\n"é".vlp', objective="-x1")
RUN = Run(*key_of(CASE), "max", "auto", 10.0, 64.0, "optimal", -1 / 3, math.inf, 0.5, None, {"lps": 3, "a;=b": [1]})


def found(path, method="auto"):
    return Ledger(path).find(CASE, method, 10, 64 * MIB)


@pytest.fixture
def path(tmp_path):
    ledger = Ledger(tmp_path / "runs.csv")
    ledger.add(RUN)
    ledger.add(replace(RUN, method="face"))
    return ledger.path


def test_a_run_comes_back_exactly_and_its_names_stay_text(path):
    assert found(path) == RUN
    row = next(csv.DictReader(path.read_text("utf-8").splitlines()))
    assert (row["effset_compare"], row["model"], row["objective"]) == ("1", "'=plan;'+1,\\n\"é\".vlp", "'-x1")
    assert ";" not in row["stats"]


def test_a_file_cut_off_anywhere_keeps_its_whole_lines_and_takes_more(path):
    whole = path.read_bytes()
    for size in range(0, len(whole), 7):
        path.write_bytes(whole[:size])
        Ledger(path).add(replace(RUN, method="kkt"))
        assert (found(path) == RUN) == (whole[:size].count(b"\n") == 2)
        assert (found(path, "face"), found(path, "kkt").method) == (None, "kkt")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'"effset_compare"', b"name", "cannot be resumed"),
        (b"\n1,", b"\n2,", "line 2: has format version 2"),
        (b'"face",10.0', b'"face",ten', "line 3: this line is damaged"),
        (b'"face",', b"", "line 3: this line is damaged"),
    ],
)
def test_another_file_is_refused_and_left_alone(path, old, new, message):
    path.write_bytes(changed := path.read_bytes().replace(old, new) + b"no end of line")
    with pytest.raises(effset.FileError, match=message):
        Ledger(path)
    assert path.read_bytes() == changed


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("first", "second", "conflict"),
    [
        (("optimal", 5, 5), ("optimal", 5.00001, 5.00001), False),
        (("optimal", 5, 5), ("optimal", 5.001, 5.001), True),
        (("optimal", 5, 9), ("optimal", 6, 9), True),
        (("optimal", 5, 5), ("time_limit", 4, 6), False),
        (("optimal", 5, 5), ("time_limit", 6, 7), True),
        (("optimal", 5, 5), ("time_limit", None, 4), True),
        (("time_limit", 1, 2), ("numerical_error", 3, math.inf), True),
        (("optimal", 5, 5), ("unbounded", None, math.inf), True),
        (("infeasible", None, None), ("no_efficient_point", None, None), True),
        (("infeasible", None, None), ("time_limit", 1, math.inf), True),
        (("unbounded", None, math.inf), ("time_limit", 1, 2), True),
        (("unbounded", None, math.inf), ("time_limit", 1, math.inf), False),
        (("optimal", 5, 5), ("crashed", None, None), False),
        (("infeasible", None, None), ("refused", None, None), False),
    ],
)
def test_runs_that_cannot_both_be_right_are_flagged(first, second, conflict, sign):
    def run(method, status, *numbers):
        value, bound = (number and sign * number for number in numbers)
        return replace(RUN, method=method, sense="max" if sign > 0 else "min", status=status, value=value, bound=bound)

    a, b = run("a", *first), run("b", *second)
    assert len(disagreements([a, b])) == len(disagreements([b, a])) == conflict
    assert not disagreements([a, replace(b, seed=2)])


def test_a_run_without_a_proof_counts_as_the_limit_and_never_wins():
    runs = [replace(RUN, seconds=0.1), replace(RUN, status="crashed", seconds=0.01), replace(RUN, status="refused")]
    assert typical_seconds(runs) == pytest.approx(1.0)
    assert winners(runs) == runs[:1]
