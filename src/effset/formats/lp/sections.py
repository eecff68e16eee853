"""Where the sections of an LP file begin. Keywords may be indented, and variables may be called `gen` or `end`."""

import re
from collections.abc import Container, Iterator

from effset.formats.lp.spelling import LIMIT, NUMBER
from effset.formats.text import Malformed, last_line, shown
from effset.store.files import line_at

KEYWORDS = {
    "rows": r"subject[ \t]+to:?|such[ \t]+that:?|s\.t\.:?|st\.?",
    "lazy": r"lazy[ \t]+constraints(?:[ \t]+\d(?=[ \t]*\n))?",
    "cuts": r"user[ \t]+cuts",
    "bounds": r"bounds?",
    "other": r"semi-continuous|semis?|sos|pwl(?:obj)?|general[ \t]+constraints?|gencons",
    "integers": r"generals?|gen|integers?",
    "binaries": r"binary|binaries|bin",
    "end": r"end(?![^\S\n]*+\S)",
}

_CANDIDATE = re.compile(
    r"(?i)\n(?P<indent>[^\S\n]*+)(?=[beglipsu])(?:"
    + "|".join(f"(?P<{kind}>{words})" for kind, words in KEYWORDS.items())
    + r")(?!\S)"
)
_PULP_KEYWORDS = ("Generals", "Binaries")
_NEAR = 300  # characters around a keyword that tell what it is
_AWAITS_A_NAME = re.compile(rf"(?i)(?:^|:|(?:^|[\s:+-]){NUMBER}|=\s*{LIMIT})\Z")
_ROW_IS_WHOLE = re.compile(rf"(?:^|[<>=]\s*{LIMIT})\Z")


def sections(
    text: str, start: int, indent: int, variables: Container[str], writer: str | None
) -> Iterator[tuple[str, tuple[int, int]]]:
    """Yield the kind, start and end of each section, from the criteria to what follows `End`.

    `indent` is that of the first keyword. The caller reads each section, and so adds to `variables`, before the next.
    """
    candidates = list(_CANDIDATE.finditer(text, start))
    if not any(word["end"] for word in candidates):
        raise _cut_off(text)
    last_rows = max((word.start() for word in candidates if word["rows"]), default=0)
    kind = "criteria"
    for word in candidates:
        place = _Place(word, start, indent)
        if len(place.word.split()) > 1 and (word["rows"] or ":" not in place.rest):
            is_keyword = True
        elif kind in ("integers", "binaries"):
            is_keyword = _ends_a_list(place, variables, writer)
        else:
            is_keyword = _ends_statements(place, kind, word.start() < last_rows)
        if is_keyword:
            yield kind, (start, word.start())
            kind, start, indent = str(word.lastgroup), word.end(), len(word["indent"])
            if kind == "end":
                break
    if kind != "end":
        raise _cut_off(text)
    yield kind, (start, len(text))


def _cut_off(text: str) -> Malformed:
    return Malformed("the file ends without 'End', so it seems cut off", last_line(text))


class _Place:
    """A word at the start of a line that may be a keyword, and the text around it."""

    def __init__(self, found: re.Match[str], start: int, indent: int) -> None:
        self.found, self.word, self.kind = found, found[0].strip(), found.lastgroup
        self.before = found.string[max(start, found.start() - _NEAR) : found.start()].rstrip()
        self.after = found.string[found.end() : found.end() + _NEAR]
        self.rest = self.after.partition("\n")[0].strip()
        self.indented = len(found["indent"]) > indent

    def stands_out(self) -> bool:
        """Whether it is alone on its line, and the line above or below is indented further."""
        lines = self.before.rpartition("\n")[2], *[line for line in self.after.split("\n") if line.strip()][:1]
        return not self.rest and any(len(line) - len(line.lstrip()) > len(self.found["indent"]) for line in lines)


def _ends_statements(place: _Place, kind: str, rows_follow: bool) -> bool:
    """Among criteria, rows and bounds, the grammar tells whether a variable can stand in a place."""
    if place.before.endswith(tuple("+-<>=")) or place.after.lstrip().startswith(tuple("<>=:")):
        return False
    if not place.indented and not place.rest:
        return True
    if kind == "criteria":
        if not _AWAITS_A_NAME.search(place.before):
            return ":" not in place.rest or place.kind == "rows"
        uses = re.findall(rf"(?<![^\s:+-]){re.escape(place.word)}(?![^\s<>=+-])", place.found.string)
        return not rows_follow and len(uses) == 1
    if place.rest and (place.rest[0] in "+-" or ":" in place.rest or place.rest.lower() == "free"):
        return False
    return kind in ("bounds", "other") or bool(_ROW_IS_WHOLE.search(place.before))


def _ends_a_list(place: _Place, variables: Container[str], writer: str | None) -> bool:
    """In a list of variables, only the model's names and the layout can tell."""
    if place.kind == "end" and not place.after.strip():
        return True
    if place.word not in variables:
        if not (writer and place.indented):
            return True
    elif place.indented or place.kind in ("rows", "end") or (writer == "PuLP" and place.word not in _PULP_KEYWORDS):
        return False
    elif place.stands_out() or (writer and writer != "PuLP"):
        return True
    raise Malformed(
        f"{shown(place.word)} may be a variable in this list, or the keyword of another section; indent the "
        "variables and not the keywords, or rename the variable",
        line_at(place.found.string, place.found.end()),
    )
