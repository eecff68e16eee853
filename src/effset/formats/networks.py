"""Reading networks from DIMACS maximum-flow files and TNTP link files."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from numbers import Integral

from effset.flow.network import MAX_ARCS, Network, capacity_fault
from effset.formats.text import Lines, Malformed, opened, shown
from effset.model.errors import FileError, InputError
from effset.store.files import PathLike

_COMMENT = r"^[^\S\n]*[cC<].*|~.*"
_WHOLE = re.compile(r"\+?([0-9]{1,18})(?:\.0*)?")
_DECIMAL = re.compile(r"[+-]?(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?|inf|infinity)", re.IGNORECASE)
_METADATA = re.compile(r"<([^<>]*)>(.*)")
_ROLES = {"s": "source", "t": "sink"}
_MAX_FIELDS = 100


def read_network(path: PathLike, *, source: int | str | None = None, sink: int | str | None = None) -> Network:
    """Read a DIMACS or TNTP file, plain or packed. The content tells which it is.

    Traffic may not pass through the zones of a TNTP file, so links that leave a zone other than the source and the sink
    get capacity 0.

    Args:
        path: The file.
        source: The number of a node. A TNTP file needs it, and in a DIMACS file it replaces the file's own.
        sink: Likewise.

    Returns:
        The network, with its arcs in the file's order.

    Raises:
        FileError: The file cannot be read. The error has its `path` and `line`.
        InputError: The source or the sink is not a node of the file.

    Example:
        >>> network = effset.read_network("examples/roads.max")
    """
    reader = _Reader()
    with opened(path, None, _COMMENT) as text, Lines(text) as lines:
        read = _read_tntp if text.lstrip().startswith(("<", "~")) else _read_dimacs
        read(reader, map(str.strip, lines))
        if len(reader.arcs) != reader.arc_count:
            raise Malformed(
                f"the file ends after {len(reader.arcs)} of the {reader.arc_count} arcs that its header declares; "
                "it is cut off, or the count is wrong"
            )
    ends = reader.terminal("source", source, path), reader.terminal("sink", sink, path)
    if ends[0] == ends[1]:
        raise FileError(f"the source and the sink are both node {ends[0]}; they must differ", path)
    arcs = [(u, v, capacity if u >= reader.first_through or u in ends else 0) for u, v, capacity in reader.arcs]
    return Network(arcs, *ends, nodes=ends)


def _whole(word: str, what: str) -> int:
    if not (match := _WHOLE.fullmatch(word)):
        raise Malformed(f"{what} is {shown(word)}; it must be a whole number of at most 18 digits, without a sign")
    return int(match[1])


@dataclass
class _Reader:
    """What has been read so far, and the checks that both formats share."""

    node_count: int | None = None
    arc_count: int | None = None
    first_through: int = 1
    used: set[int] | None = None  # the nodes so far, in a format whose node numbers may have gaps
    arcs: list[tuple[int, int, float]] = field(default_factory=list)
    terminals: dict[str, int] = field(default_factory=dict)

    def node(self, word: str) -> int:
        node = _whole(word, "the node")
        if self.used is not None and node:
            self.used.add(node)
            if len(self.used) > (self.node_count or 0):
                raise Malformed(f"the header declares {self.node_count} nodes, and node {node} is one more")
        elif not 1 <= node <= (self.node_count or 0):
            raise Malformed(f"there is no node {node}: the header numbers the nodes from 1 to {self.node_count}")
        return node

    def declare_arcs(self, word: str) -> None:
        self.arc_count = _whole(word, "the number of arcs")
        if self.arc_count > MAX_ARCS:
            raise Malformed(f"the network has {self.arc_count:,} arcs, and the limit is {MAX_ARCS:,}")

    def add_arc(self, tail: str, head: str, word: str) -> None:
        if len(self.arcs) == self.arc_count:
            raise Malformed(f"the header declares {self.arc_count} arcs, and this is one more; correct the count")
        ends = self.node(tail), self.node(head)
        if not _DECIMAL.fullmatch(word):
            raise Malformed(f"the capacity is {shown(word)}; write it like 1250 or 12.5, without separators or units")
        if fault := capacity_fault(float(word)):
            raise Malformed(f"the capacity is {shown(word)}; {fault}")
        self.arcs.append((*ends, float(word)))

    def terminal(self, role: str, chosen: object, path: PathLike) -> int:
        if chosen is None:
            if role not in self.terminals:
                raise FileError(f"the file names no {role}; choose a node, as in {role}=1 (--{role} 1)", path)
            return self.terminals[role]
        match = _WHOLE.fullmatch(str(chosen).strip()) if isinstance(chosen, str | Integral) else None
        count = self.node_count or 0
        nodes = self.used if self.used and max(self.used) > count else range(1, count + 1)
        if not (match and int(match[1]) in nodes):
            span = f"{min(nodes)} to {max(nodes)}, with gaps" if nodes is self.used else f"1 to {count}"
            raise InputError(f"the {role} is {chosen!r}, but the nodes of {path} are {span}")
        return int(match[1])


def _read_dimacs(reader: _Reader, lines: Iterator[str]) -> None:
    for line in lines:
        if line[0] in "cC":
            continue
        match line.lower().split(maxsplit=4), reader.arc_count is not None:
            case ["a", tail, head, capacity], True:
                reader.add_arc(tail, head, capacity)
            case ["p", "max", nodes, arcs], False:
                reader.node_count = _whole(nodes, "the number of nodes")
                reader.declare_arcs(arcs)
            case ["n", node, "s" | "t" as letter], True:
                if _ROLES[letter] in reader.terminals:
                    raise Malformed(f"this is a second {_ROLES[letter]}; join them to one new node by large arcs")
                reader.terminals[_ROLES[letter]] = reader.node(node)
            case _, False:
                raise Malformed(
                    f"found {shown(line)}, but a DIMACS network starts with 'p max NODES ARCS', "
                    "and a TNTP network with lines like '<NUMBER OF NODES> 24'"
                )
            case _:
                raise Malformed(f"found {shown(line)}; expected 'a TAIL HEAD CAPACITY', 'n NODE s' or 'n NODE t'")
    if reader.arc_count is None:
        raise Malformed("the file holds only comments; the line 'p max NODES ARCS' is missing")


def _read_tntp(reader: _Reader, lines: Iterator[str]) -> None:
    lines = (content for line in lines if (content := line.partition("~")[0].strip()))
    _read_metadata(reader, lines)
    reader.used = set()
    most, fewest = 0, _MAX_FIELDS + 1
    for line in lines:
        link, closed, rest = line.partition(";")
        words = link.split(maxsplit=_MAX_FIELDS)
        if len(words) < 3 or rest.strip():
            raise Malformed(f"found {shown(line)}; expected one link, as in 'TAIL HEAD CAPACITY ... ;'")
        if len(words) < most and not closed:
            raise Malformed(f"this link has {len(words)} of {most} columns and no ';', so it is cut off")
        cells = link.removesuffix("\t").split("\t", _MAX_FIELDS)  # blanks after the capacity shift nothing that is read
        columns = max(len(words), len(cells) if all(map(str.strip, cells[:3])) else 0)
        most, fewest = max(most, len(words)), min(fewest, columns)
        if fewest < most:
            which = "this link" if columns < most else "an earlier link"
            raise Malformed(f"{which} has {fewest} of {most} columns, so its tail, head or capacity may be blank")
        reader.add_arc(*words[:3])


def _read_metadata(reader: _Reader, lines: Iterator[str]) -> None:
    for line in lines:
        if not (match := _METADATA.fullmatch(line)):
            raise Malformed(f"found {shown(line)}; expected '<KEY> value', or '<END OF METADATA>' before the links")
        key, value = " ".join(match[1].upper().split()), match[2].strip()
        if key == "NUMBER OF NODES":
            reader.node_count = _whole(value, "the number of nodes")
        elif key == "NUMBER OF LINKS":
            reader.declare_arcs(value)
        elif key == "FIRST THRU NODE":
            reader.first_through = _whole(value, "the first through node")
        elif key == "END OF METADATA":
            if reader.node_count is None or reader.arc_count is None:
                raise Malformed(
                    "the metadata lack <NUMBER OF NODES> or <NUMBER OF LINKS>; the file of links, which has both, "
                    "is usually named *_net.tntp"
                )
            return
    raise Malformed("the file ends before <END OF METADATA>, so it is cut off")
