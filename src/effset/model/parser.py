"""The text of linear expressions and conditions."""

import re
from typing import NoReturn

from effset.model.errors import InputError
from effset.model.names import Names, Term

MAX_DEPTH = 50

_NUMBER = re.compile(r"(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_QUOTED = re.compile(r"""(["'])(.+?)\1""")
_WORD = re.compile(r"(?:\[[^\]]*\]|\([^)]*\)|[^\s+*/)<>=≤≥−-])+")
_BOUNDARY = re.compile(r"[\s+*/)<>=≤≥−-]|$")
_SIGNS = {"+": 1.0, "-": -1.0, "−": -1.0}
_ENDS = {"", *"),&<>=≤≥", *_SIGNS}  # what may follow a constant
_RELATIONS = {"<=": "<=", "=<": "<=", "≤": "<=", ">=": ">=", "=>": ">=", "≥": ">=", "==": "=", "=": "="}
_RELATION = re.compile("|".join(_RELATIONS))
_SUM = re.compile(r"[+*/(−-]|^[\d.]")  # a name with one of these might be read as an expression


class Parser:
    """Reads a sum of terms, each a number, a name or a sum in brackets, scaled by numbers: `2 x1 - (x3 + f2)/4 + 7`."""

    def __init__(self, text: str, names: Names, what: str, *, spelling: bool = False) -> None:
        """With `spelling`, the text as a whole is not taken for a name."""
        self.text, self.names, self.what, self.spelling, self.at = text, names, what, spelling, 0

    def expression(self) -> list[Term]:
        terms = self._sum()
        return self._fail("expected + or -") if self._peek() else terms

    def condition(self) -> tuple[list[list[Term]], list[str]]:
        """Return two or more sums, and the relations between them."""
        sums, relations = [self._sum()], []
        while relation := self._match(_RELATION):
            relations.append(_RELATIONS[relation[0]])
            sums.append(self._sum())
        if self._peek() in ("<", ">"):
            self._fail(f"a strict inequality may have no best plan; write {self._peek()}=")
        if self._peek() == "," or self.text.startswith(("and ", "&"), self.at):
            self._fail("give each condition on its own")
        if self._peek() or not relations:
            self._fail("expected +, -, <=, >= or =")
        return sums, relations

    def _sum(self, depth: int = 0) -> list[Term]:
        terms = self._term(depth)
        while self._peek() in _SIGNS:
            terms += self._term(depth)
        return self._fail("expected +, - or )") if depth and not self._skip(")") else terms

    def _term(self, depth: int) -> list[Term]:
        factor = self._sign()
        name = self._known_name()
        if name is None and (number := self._match(_NUMBER)):
            factor *= float(number[0]) / (self._divisor() if self._skip("/") else 1.0)
            if self._peek() == "," and self.text[self.at + 1 : self.at + 2].isdigit():
                self._fail("write numbers with a decimal point and no commas")
            if not self._skip("*") and (self._peek() in _ENDS or self.text.startswith("and ", self.at)):
                return [(None, factor)]
        name = name or self._known_name()
        if name is None and self._skip("("):
            terms = self._sum(depth + 1) if depth < MAX_DEPTH else self._fail("the brackets nest too deeply")
        else:
            terms = [(name or self._other_name(), 1.0)]
        while self._peek() in ("*", "/"):
            operator, self.at = self._peek(), self.at + 1
            factor = factor * self._factor() if operator == "*" else factor / self._divisor()
        return [(name, factor * inner) for name, inner in terms]

    def _factor(self) -> float:
        return self._sign() * float((self._match(_NUMBER) or self._fail("expected a number, as it must be linear"))[0])

    def _divisor(self) -> float:
        return self._factor() or self._fail("it divides by zero")

    def _sign(self) -> float:
        sign = 1.0
        while self._peek() in _SIGNS:
            sign *= _SIGNS[self._peek()]
            self.at += 1
        return sign

    def _known_name(self) -> str | None:
        """Take the longest name of the model that stands here, so that names may hold spaces and hyphens."""
        self._peek()
        number = _NUMBER.match(self.text, self.at)  # a name that is a bare number has to be quoted
        for end in range(min(len(self.text), self.at + self.names.longest), number.end() if number else self.at, -1):
            name = self.text[self.at : end]
            if _BOUNDARY.match(self.text, end) and self.names.find(name) and not self._is_spelt_out(name):
                self.at = end
                return name
        return None

    def _is_spelt_out(self, name: str) -> bool:
        """A criterion may be named by its expression, `a + b`. Taken for a name, `2 a + b` would be twice that."""
        if name not in self.names.kinds["criterion"] or not _SUM.search(name):
            return False
        if name == self.text:
            return self.spelling
        try:
            spelt = Parser(name, self.names.with_rows, self.what, spelling=True).expression()
            return self.names.with_rows.agree(spelt, [(f"criterion:{name}", 1.0)])
        except InputError:
            return False

    def _other_name(self) -> str:
        quoted = self._match(_QUOTED)
        name = quoted[2] if quoted else (self._match(_WORD) or self._fail("expected a number or a name"))[0]
        self.names.find_one(name)  # a misspelt name is the likelier fault than whatever follows it
        return name

    def _peek(self) -> str:
        while self.text[self.at : self.at + 1].isspace():
            self.at += 1
        return self.text[self.at : self.at + 1]

    def _skip(self, symbol: str) -> bool:
        found = self._peek() == symbol
        self.at += found
        return found

    def _match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        self._peek()
        if found := pattern.match(self.text, self.at):
            self.at = found.end()
        return found

    def _fail(self, reason: str) -> NoReturn:
        raise InputError(f"cannot read {self.what} {self.text!r} at character {self.at + 1}: {reason}")
