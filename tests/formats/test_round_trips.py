"""Seeded properties of the readers and writers together."""

import random
from math import inf

import numpy as np
import pytest

import effset
from effset.formats import bulk, text
from effset.formats.lp import reader
from effset.model.problem import fingerprint, signs

FORMATS = ["vlp", "mop", "mps", "lp"]
AWKWARD = ["end", "st", "inf", "free", "e1", "2x", "a b", "a_b", "x[1,2]", "x[-1]", "é", "a:b", "$v", "*", "RHS", "x\n"]
AWKWARD += ["ENDATA", "ROWS", "'MARKER'", "a\\b", "Constant0", "Weight", "[", ".5", "x<y", "x$", "QCMATRIX", "石炭"]
AWKWARD += ["x", "x/2", "(x)", "(x", "y)", "x;", "x,", "x(1)", "_x", "bin", "Generals"]


def random_problem(seed, *, plain=False, names=None, integers=False):
    """With `plain`, every format holds the whole of it."""
    rng = np.random.default_rng(seed)
    p, m, n = rng.integers(1, 4), rng.integers(0, 6), rng.integers(1, 7)

    def table(*shape):
        return rng.normal(size=shape) * 10.0 ** rng.integers(-8, 9, shape) * (rng.random(shape) < 0.6)

    def limits(count, ranged):
        kinds = [(0, inf), (-inf, inf), (-inf, -2.5), (1 / 3, inf), (0.1, 0.1), (0, 0)]
        kinds += [(-1.5, 4), (-7, 0.25), (0, 2), (0, -1)] * ranged
        return np.array(kinds)[rng.integers(len(kinds), size=count)].T

    details = {} if plain else {"constants": table(p)}
    if integers:
        details["integrality"] = rng.integers(2, size=n)
    if names:
        for key, count in (("variable_names", n), ("row_names", m), ("criterion_names", p)):
            details[key] = rng.choice(names, count, replace=False).tolist()
    sense = rng.choice(["max", "min"], 1 if plain else p).tolist() * (p if plain else 1)
    return effset.Problem.from_rows(table(p, n), sense, table(m, n), *limits(m, not plain), *limits(n, True), **details)


def all_names(problem):
    return problem.variable_names, problem.row_names, problem.criterion_names


def half_spaces(problem):
    rows = zip(problem.matrix.toarray().tolist(), problem.row_lower, problem.row_upper, strict=True)
    return sorted((row, side, limit) for row, *pair in rows for side, limit in enumerate(pair) if abs(limit) < inf)


@pytest.mark.parametrize("suffix", [*FORMATS, "lp.gz"])
def test_what_a_format_holds_comes_back_exactly(tmp_path, suffix):
    for seed in range(30):
        problem, path = random_problem(seed, plain=True, integers=suffix != "vlp"), tmp_path / f"m.{suffix}"
        assert effset.write(problem, path) == []
        assert (fingerprint(back := effset.read(path)), all_names(back)) == (fingerprint(problem), all_names(problem))
        assert path.read_bytes().startswith(b"\x1f\x8b") == suffix.endswith("gz")


@pytest.mark.parametrize("suffix", FORMATS)
def test_every_change_has_a_note_and_keeps_the_efficient_set(tmp_path, suffix):
    for seed in range(80):
        problem = random_problem(seed, names=AWKWARD if seed % 4 else None, integers=suffix != "vlp")
        notes = effset.write(problem, path := tmp_path / f"m.{suffix}")
        back = effset.read(path)
        assert notes or (fingerprint(back), all_names(back)) == (fingerprint(problem), all_names(problem))
        assert (signs(back)[:, None] * back.criteria).tolist() == (signs(problem)[:, None] * problem.criteria).tolist()
        assert (back.lower.tolist(), back.upper.tolist()) == (problem.lower.tolist(), problem.upper.tolist())
        assert back.integrality.tolist() == problem.integrality.tolist()
        assert half_spaces(back) == half_spaces(problem)
        if suffix != "vlp":
            assert (signs(back) * back.constants).tolist() == (signs(problem) * problem.constants).tolist()


def test_vlp_cannot_hold_integers(tmp_path):
    with pytest.raises(effset.InputError, match="VLP has no integer variables"):
        effset.write(effset.Problem(np.eye(2), "max", integrality=[0, 1]), tmp_path / "m.vlp")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("keyword", ["cone", "dual_cone"])
def test_only_vlp_holds_a_cone(tmp_path, keyword):
    problem = effset.Problem(np.eye(2), "max", **{keyword: [[2, 0, 1], [-1, 1, 1]]})
    assert effset.write(problem, tmp_path / "m.vlp") == []
    assert fingerprint(effset.read(tmp_path / "m.vlp")) == fingerprint(problem)
    for suffix in ("mop", "mps", "lp"):
        assert "changes the efficient set" in effset.write(problem, tmp_path / f"m.{suffix}")[0]


def test_a_mended_name_never_takes_that_of_another(tmp_path):
    problem = effset.Problem([[1, 2], [3, 4]], ["max", "min"], variable_names=["a b", "a_b"])
    notes = effset.write(problem, tmp_path / "m.mop")
    assert all_names(effset.read(tmp_path / "m.mop")) == (("a_b_2", "a_b"), (), ("f1", "minus_f2"))
    assert "'a b' became 'a_b_2'" in notes[1]


def test_write_refuses_what_it_cannot_do(tmp_path):
    with pytest.raises(effset.FileError, match="does not tell the format"):
        effset.write(random_problem(0), tmp_path / "m.txt")
    with pytest.raises(effset.InputError, match="Problem and then"):
        effset.write("m.lp", random_problem(0))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_cut_off_file_is_an_error_or_the_whole_model(tmp_path, load, examples, suffix):
    effset.write(effset.read(examples / "workshop.mop"), path := tmp_path / f"whole.{suffix}")
    whole, expected = path.read_text(), fingerprint(effset.read(path))
    for length in range(1, len(whole)):
        try:
            assert fingerprint(load(suffix, whole[:length])) == expected
        except effset.FileError as error:
            assert error.line


def mutated(content, rng):
    pieces = [*"01-+.e:=<>*$\\[ \n\t,_x", "nan", "inf", "1e999", "9" * 30, " End\n", "\0", "é", " - ", "\na 1 1 1"]
    for _ in range(rng.randint(1, 2)):
        at, lines = rng.randrange(len(content)), content.split("\n")
        if rng.random() < 0.75:
            content = content[:at] + rng.choice(["", *pieces]) + content[at + rng.randint(0, 3) :]
        else:
            lines.insert(rng.randrange(len(lines)), rng.choice(lines))
            content = "\n".join(lines)
    return content


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_mutated_file_is_an_error_or_a_model_and_blocks_read_like_lines(
    tmp_path, load, examples, monkeypatch, suffix
):
    def outcome(content):
        try:
            problem = load(suffix, content)
        except effset.Error as error:
            return str(error)
        return fingerprint(problem), all_names(problem)

    effset.write(effset.read(examples / "farm.vlp"), path := tmp_path / f"whole.{suffix}")
    rng, kinds = random.Random(0), set()
    for _ in range(300):
        content = mutated(path.read_text(), rng)
        for module in (text, reader):
            monkeypatch.setattr(module, "BLOCK", rng.randint(1, 90))
        in_blocks = outcome(content)
        with monkeypatch.context() as patch:
            for name in ("vlp_entries", "mps_entries", "lp_rows"):
                patch.setattr(bulk, name, lambda *_: None)
            assert outcome(content) == in_blocks, content
        kinds.add(type(in_blocks))
    assert kinds == {str, tuple}


def test_blocks_take_the_layouts_that_programs_write():
    assert bulk.vlp_entries("a 1 2 .5\na  3 4 -1e3", "a")[2].tolist() == [0.5, -1000]
    names, entries = bulk.mps_entries(" x r 1 s 2\n y s 3", {"r": 0, "s": 1})
    assert (names, [part.tolist() for part in entries]) == (["x", "y"], [[0, 1, 1], [0, 0, 1], [1, 2, 3]])
    rows = bulk.lp_rows("a: x - 2 y\n - z <= -1\n 2b: -3 x + +4 y = 0")
    assert (rows.values.tolist(), rows.rows.tolist()) == ([1, -2, -1, -3, 4], [0, 0, 0, 1, 1])
    assert (rows.lower.tolist(), rows.upper.tolist()) == ([-inf, 0], [-1, 0])


def test_lp_is_spelt_so_that_gurobi_and_cplex_read_it_right(tmp_path):
    problem = effset.Problem(np.eye(2), "max", constants=[0, -7], variable_names=["e1", "Constant1"])
    effset.write(problem, path := tmp_path / "m.lp")
    assert "1 _e1 + 0 _Constant1\n" in path.read_text()
    assert "1 _Constant1 - 7 Constant1\n" in path.read_text()
    assert fingerprint(effset.read(path)) == fingerprint(problem)
