"""The statements of an LP file: criteria, rows, bounds and lists of integer variables."""

import math
import re
from collections import defaultdict
from itertools import count
from typing import NoReturn

import numpy as np

from effset.formats import bulk
from effset.formats.draft import NO_TERMS, Draft, Terms, reverse
from effset.formats.lp.sections import sections
from effset.formats.lp.spelling import LIMIT, RELATION, Spelling
from effset.formats.text import BLOCK, Malformed, last_line, shown
from effset.store.files import line_at

_CONSTANT = re.compile(r"\n (Constant\d*) = 1(?= *\n)")  # Gurobi writes a constant as a variable fixed at 1
_GLPK_CONSTANT = re.compile(rf"\\\* constant term = ({LIMIT}) \*\\")
_TITLE = re.compile(r"^\\ ?(?:Problem name:|Model )(.*)", re.MULTILINE)
_SENSE = re.compile(r"(?i)(?:[^\S\n]*+\n)*+([^\S\n]*+)(max|min)(?:imi[sz]e|imum)?(?:[ \t]+multi-objectives?)?(?!\S)")
_SPACE = re.compile(r"\s*+")
_LINE_END = re.compile(r"[^\S\n]*+\n")
_LONG_LABEL = re.compile(r"([^\s:<>=+-][^\s:<>=+]*+(?:[ \t]++[^\s:<>=+-][^\s:<>=+]*+)++)[ \t]*+:(?!\S)")
_ATTRIBUTE = re.compile(rf"\s*+((?i:priority|weight|abstol|reltol))\s*+=\s*+({LIMIT})")
_LEFT_SIDE = re.compile(rf"\s*+({LIMIT})\s*+({RELATION})(?!\s*+{LIMIT}[^\S\n]*+(?:\n|\Z))")


def _limit(field: str) -> float:
    return float("".join(field.split()))


class Reader:
    """`writer` is the program whose heading the file has, if any."""

    def __init__(self, text: str, spelling: Spelling, writer: str | None) -> None:
        self.spelling, self.writer, self.draft = spelling, writer, Draft()
        self.columns = defaultdict[str, int](count().__next__)  # a variable is declared by its first use
        self.declared: set[str] = set()  # the variables with a bound or a type
        self.draft.name = title[1].strip() if (title := _TITLE.search(text[:1000])) else ""
        self.text, self.at = spelling.comment.sub("", _GLPK_CONSTANT.sub(r"+ \1", text)), 0
        before, keyword, bounds = self.text.partition("\nBounds")
        if ones := _CONSTANT.findall(bounds):
            self.text = before + keyword + _CONSTANT.sub("\n", bounds)
        self.ones, self.end = set(ones), len(self.text)
        self.binaries: list[int] = []

    def read(self) -> None:
        start, draft = self._take(_SENSE) or self._fail("expected Minimize or Maximize"), self.draft
        for kind, span in sections(self.text, self.at, len(start[1]), self.columns, self.writer):
            self.at, self.end = span
            while kind != "cuts" and self._more():  # the rows imply any user cuts
                if kind == "criteria":
                    self._criterion(start[2].lower())
                elif kind in ("rows", "lazy"):
                    self._rows()
                elif kind == "bounds":
                    self._bound()
                elif kind in ("integers", "binaries"):
                    self._integer(binary=kind == "binaries")
                elif kind == "end":
                    self._fail("the model goes on after 'End'; remove one of the two, or put a backslash before it")
                else:
                    self._fail("effset solves linear models, and cannot take the section that starts")
        draft.variable_names = list(self.columns)
        for column in self.binaries:
            draft.lower[column] = max(draft.lower.get(column, 0.0), 0.0)
            draft.upper[column] = min(draft.upper.get(column, 1.0), 1.0)

    def _integer(self, *, binary: bool) -> None:
        name = (self._take(self.spelling.variable) or self._fail("expected a variable"))[1]
        if name not in self.ones:
            self.draft.integers.add(column := self._declare(name))
            self.binaries += [column] * binary

    def _declare(self, name: str) -> int:
        if name not in self.columns and not self.writer:  # programs list unused variables; people misspell
            self.draft.strays.append(name)
        self.declared.add(name)
        return self.columns[name]

    def _criterion(self, sense: str) -> None:
        if not (label := self._take(self.spelling.label)):
            self._refuse_long_label()
        if not label and self.draft.senses:
            self._fail("expected + or -, the name of a criterion and a colon, or 'Subject To'")
        weight = 1.0
        while attribute := self._take(_ATTRIBUTE):
            weight = _limit(attribute[2]) if attribute[1].lower() == "weight" else weight
        terms = NO_TERMS
        if not self.spelling.label.match(self.text, self.at, self.end):  # or else it is empty, and the next one starts
            if _LINE_END.match(self.text, self.at):
                self._refuse_long_label()
            terms = self._terms(in_criterion=True)
        self.draft.add_criterion(label[1] if label else "", reverse(sense) if weight < 0 else sense, terms)

    def _refuse_long_label(self) -> None:
        if self._more() and (label := _LONG_LABEL.match(self.text, self.at, self.end)):
            first, last = map(shown, label[1].rsplit(maxsplit=1))
            raise Malformed(
                f"{shown(label[1])} may be the name of a criterion, or the term {first} and then the name {last}; "
                "join the words with underscores, or start a new line",
                line_at(self.text, self.at),
            )

    def _rows(self) -> None:
        """Read about a block of rows."""
        following = self.spelling.next_row.search(self.text, self.at + BLOCK, self.end)
        stop = following.start() if following else self.end
        if self._add_block(bulk.lp_rows(self.text[self.at : stop])):
            self.at = stop
        while self._more() and self.at < stop:
            self._row()

    def _add_block(self, block: bulk.LpRows | None) -> bool:
        if block is None or not self.spelling.labels.fullmatch(" ".join(block.labels) + " "):
            return False
        columns = bulk.indices(block.variables, self.columns)
        fresh = [block.variables[k] for k in np.flatnonzero(columns < 0).tolist()]
        if not all(map(self.spelling.name.fullmatch, fresh)) or not self.ones.isdisjoint(fresh):
            return False
        columns[columns < 0] = [self.columns[name] for name in fresh]
        bulk.extend(self.draft.entries, (block.rows + len(self.draft.row_names), columns, block.values))
        self.draft.row_names += [label[:-1] for label in block.labels]
        self.draft.row_lower += block.lower.tolist()
        self.draft.row_upper += block.upper.tolist()
        return True

    def _row(self) -> None:
        label, left = self._take(self.spelling.label) or self._take(_LONG_LABEL), self._take(_LEFT_SIDE)
        terms = self._terms(in_criterion=False)
        right = self._take(self.spelling.right_side)
        if not right:
            self._fail("expected + or -, or else <=, >= or = and a number that ends the line")
        lower, upper = self._sides(*(left.groups() if left else (None, None)), *right.groups())
        self.draft.add_row(label[1] if label else "", terms, lower, upper)

    def _terms(self, *, in_criterion: bool) -> Terms:
        text, at, end, match, known = self.text, self.at, self.end, self.spelling.term.match, self.columns
        columns, values, constant = [], [], 0.0
        while term := match(text, at, end):
            sign, second_sign, number, name = term.groups()
            if not (number or name) or not (sign or at == self.at):
                break
            value = float(sign + (number or "1"))
            if second_sign == "-":
                value = -value
            if math.isinf(value):
                self.at = at
                self._fail("the coefficient is too large")
            if name and name not in self.ones:
                columns.append(known[name])
                values.append(value)
            else:
                if self.writer and not name and value and (text.startswith(("+", "-"), term.end()) or not in_criterion):
                    self.at = at
                    self._fail(
                        f"{self.writer} writes no constant here, so this may be a constant or a variable's name; "
                        "rename the variable, or remove the heading in the file's comments; the number is"
                    )
                constant += value
            at = term.end()
        self.at = at
        return columns, values, constant

    def _bound(self) -> None:
        bound = self.spelling.bound.match(self.text, self.at, self.end)
        if not bound or not (bound[1] or bound[4] or bound[6]):
            self._fail("expected a bound such as 'x <= 5', '1 <= x <= 5' or 'x free'")
        self.at = bound.end()
        lower, upper = self._sides(bound[1], bound[2], bound[4], bound[5])
        if bound[6]:
            lower, upper = -math.inf if lower is None else lower, math.inf if upper is None else upper
        self.draft.bound(self._declare(bound[3]), lower, upper)

    def _sides(self, *parts: str | None) -> tuple[float | None, float | None]:
        """Return the lower and upper limit in `left relation ... relation right`. Either half may be missing."""
        left, left_relation, right_relation, right = parts
        lower = upper = None
        if left and left_relation:
            lower = None if ">" in left_relation else _limit(left)
            upper = None if "<" in left_relation else _limit(left)
        if right and right_relation:
            sets_lower, sets_upper = "<" not in right_relation, ">" not in right_relation
            if (sets_lower and lower is not None) or (sets_upper and upper is not None):
                raise Malformed("the two relations must both be <= or both be >=", line_at(self.text, self.at))
            lower, upper = _limit(right) if sets_lower else lower, _limit(right) if sets_upper else upper
        return lower, upper

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self.text, self.at, self.end):
            self.at = found.end()
        return found

    def _more(self) -> bool:
        self._take(_SPACE)
        return self.at < self.end

    def _fail(self, reason: str) -> NoReturn:
        if not self._more():
            raise Malformed(f"{reason}, but nothing follows", last_line(self.text[: self.end]))
        rest = self.text[self.at : self.at + 100].partition("\n")[0]
        if re.match(r"[-+]?\s*\[|\^|=\s*[01]\s*<?->", rest):
            reason = "effset solves linear models, and cannot take the quadratic or indicator term"
        elif re.match(r"(?:[<>=]+\s*-?\d+)?,\d", rest):
            reason = "numbers need a decimal point, and no thousands separator"
        elif re.match(r"\d+[^\W\deE]", rest):
            reason += " (a name that starts with a digit needs a line under Bounds)"
        raise Malformed(f"{reason} at {shown(rest)}", line_at(self.text, self.at))
