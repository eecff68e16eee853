"""Tolerances are named in one file, and the manual's table is true to it."""

import ast
import re
from pathlib import Path

import effset
from effset.model import tolerances

SOURCE = Path(effset.__file__).parent
MANUAL = Path(__file__).parents[2] / "docs/tolerances.md"
SMALL = 1e-3
NOT_ZERO = 1e-300  # is added to a number only to keep it positive
FROZEN = "store/version1.py"  # the arithmetic of a released format

NO_TOLERANCES = {
    "steps and perturbations": {
        "goals/functions.py": {"STEP", "NUDGES"},
        "store/saved.py": {"STEP"},
        "engines/listing/walk.py": {"LEAN"},
        "survey/adjacent/section.py": {"LOWER"},
        "lp/sparse/dual.py": {"SHAKE", "LEAST_NORM"},
    },
    "choices of units": {
        "goals/goal.py": {"FINEST"},
        "goals/functions.py": {"SMALLEST"},
        "reduce/scaling.py": {"TINY_BOUND"},
        "efficiency/locate.py": {"CROWDED"},
    },
    "heuristics and times": {
        "flow/branching.py": {"LEAST_GAIN", "LEAST_PUSH", "LEAST_MERIT"},
        "flow/relaxation.py": {"STILL"},
        "engines/auto.py": {"STAND_BY"},
        "compare/findings.py": {"SHORTEST"},
    },
    "limits of what is taken": {"efficiency/cones.py": {"FAINTEST"}},
    "evidence of a user's mistake": {"goals/relaxation.py": {"ABOVE_TANGENT"}},
    "Clarabel's settings": {"survey/outcome/conic.py": {"TOLERANCES"}},
}


def is_small(node):
    """Say whether this is a number between 0 and `SMALL`, or a negative power of a number."""
    match node:
        case ast.Constant(float(value)):
            return 0 < value < SMALL and value != NOT_ZERO
        case ast.BinOp(ast.Constant(), ast.Pow(), ast.UnaryOp(ast.USub())):
            return True
    return False


def small_numbers(code):
    """Yield the name of each module constant that holds a small number, and the line of each other such number."""
    for statement in ast.parse(code).body:
        lines = [f"line {node.lineno}" for node in ast.walk(statement) if is_small(node)]
        yield from [ast.unparse(statement.targets[0])] if lines and isinstance(statement, ast.Assign) else lines


def test_small_numbers_are_found_however_they_are_written():
    code = "A = 1e-9\nB = (1, 2**-30)\nC = 0.5\ndef f(x, gap=0.000001):\n    return x < -1e-7\n"
    assert list(small_numbers(code)) == ["A", "B", "line 4", "line 5"]


def test_every_other_small_number_is_named_and_known_to_be_no_tolerance():
    files = {path.relative_to(SOURCE).as_posix(): path.read_text("utf-8") for path in SOURCE.rglob("*.py")}
    del files["model/tolerances.py"], files[FROZEN]
    found = {(file, name) for file, code in files.items() for name in small_numbers(code)}
    known = {(file, name) for kind in NO_TOLERANCES.values() for file, names in kind.items() for name in names}
    assert found == known


def test_the_manual_lists_every_tolerance_with_its_value():
    rows = re.findall(r"^\| `([A-Z_]+)` \| (\S+) \|", MANUAL.read_text("utf-8"), re.MULTILINE)
    named = {name: value for name, value in vars(tolerances).items() if name.isupper()}
    assert {name: float(value) for name, value in rows} == named
