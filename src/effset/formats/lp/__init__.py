"""LP files, with several objectives as CPLEX and Gurobi write them.

The format has two spellings. In the tight one, which is the rule, `2x-y` is two terms. But most programs put spaces
between all terms and write names as they are, and then `2x-y` is a name. This module finds out which one a file has.
"""

import re
from itertools import filterfalse

from effset.formats.draft import Draft
from effset.formats.lp.reader import Reader
from effset.formats.lp.spelling import NUMBER, SPACED, TIGHT, writer_of
from effset.formats.text import Malformed, shown
from effset.store.files import line_at

COMMENT = TIGHT.comment.pattern

_LP_SOLVE = re.compile(r"(?im)^[ \t]*+(?:/[*/]|m(?:ax|in)[a-z]*+[ \t]*+:)")
_OPERATORS = re.compile(rf"(?:^|[-+*/^<>=])+(?:{NUMBER})?")
_DRESSED = re.compile(rf"\((.+)\)|(.+)(?:[,;]|/{NUMBER})")  # (x), x; and x/2 are names, but may not be meant so


def parse(text: str) -> Draft:
    writer = writer_of(text)
    errors = []
    for spelling in (SPACED, TIGHT) if writer else (TIGHT, SPACED):
        reader = Reader(text, spelling, writer)
        try:
            reader.read()
        except Malformed as error:
            errors.append(error)
            continue
        if spelling is SPACED and not writer and not reader.declared.issuperset(_odd_names(reader)):
            break  # nothing shows that these are names, rather than slips
        _require_one_reading(reader)
        return reader.draft
    if _LP_SOLVE.search(text) and re.search(r";[ \t]*+$", text, re.MULTILINE):
        raise Malformed(
            "this is lp_solve's dialect, with a semicolon after each statement, but effset reads the LP format of "
            "CPLEX and Gurobi; convert it with 'lp_solve -parse model.lp -wfmps model.mps'",
            errors[0].line,
        )
    raise max(errors, key=lambda error: error.line or 0) if writer else errors[0]


def _odd_names(reader: Reader) -> list[str]:
    return [name for name in reader.columns if not TIGHT.name.fullmatch(name)]


def _variables_within(name: str) -> list[str]:
    """Return the variables that a name would hold if it were meant as an expression."""
    if TIGHT.name.fullmatch(name) and "\\" not in name:
        return [dressed[1] or dressed[2]] if (dressed := _DRESSED.fullmatch(name)) else []
    expression = name.partition("\\")[0].split(":", 1)[-1]  # without a comment or a label
    return [part for part in _OPERATORS.split(expression) if part]


def _require_one_reading(reader: Reader) -> None:
    """Refuse a variable that may as well be an expression over the others, or the tail of a longer name."""
    names, text = reader.columns, reader.text

    def refuse(word: str, reason: str) -> Malformed:
        found = re.search(rf"(?<!\S){re.escape(word)}", text)
        return Malformed(f"{shown(word)} may be {reason}", line_at(text, found.start() if found else text.index(word)))

    for name in filterfalse(str.isidentifier, names):
        parts = _variables_within(name)
        vouched = name in reader.declared and (reader.writer or name[-1] not in ",;")
        if parts and all(part in names for part in parts) and not vouched:
            remedy = "for a name, give it a line under Bounds; or else write the terms as in '0.5 x - y', with spaces"
            raise refuse(name, f"one name, or may refer to the variable {shown(parts[0])}; {remedy}")
    opened, closed = ([name for name in names if name.count(a) > name.count(b)] for a, b in ("()", ")("))
    if opened and closed and not reader.declared.issuperset(opened + closed):
        raise refuse(opened[0], "a name, or the start of a sum in brackets, which LP files lack; multiply it out")
    tails = {name for name in names if reader.writer or name[0] == "_"} if reader.spelling is TIGHT else set()
    if tails := tails and tails - reader.declared - set(re.split(r"[\s<>=+-]+", text)):
        for glued in re.finditer(rf"(?<![^\s:+-])({NUMBER})({TIGHT.name.pattern})", text):
            if glued[2] in tails:
                product = f"{glued[1]} times {shown(glued[2])}"
                raise refuse(glued[0], f"one name, or {product}; start the name with a letter, or add a space")
