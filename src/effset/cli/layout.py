"""Sentences and tables on a terminal. All text goes in as `Text`, so Rich never reads a name as markup."""

import sys
from collections.abc import Iterable

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table as RichTable
from rich.text import Text

from effset.report.tables import Table
from effset.report.words import label, printable

MAX_ROWS = 20
PIPE_WIDTH = 120
UNLIMITED_WIDTH = 10_000


def sentence(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


def table(content: Table, limit: int | None = MAX_ROWS) -> Iterable[RenderableType]:
    """Yield a table cut to `limit` rows, and its note."""
    drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, border_style="dim")
    for k, heading in enumerate(content.header):
        drawn.add_column(Text(label(heading)), justify="left" if k < content.text_columns else "right")
    for row in content.rows[:limit]:
        drawn.add_row(*(Text(label(cell)) for cell in row))
    if content.rows:
        yield drawn
    hidden = len(content.rows) - drawn.row_count
    notes = [f"{hidden:,} more rows are not shown; --json has them all." if hidden else "", content.note]
    if any(notes):
        yield sentence(" ".join(filter(None, notes)), "dim")


def render(parts: Iterable[RenderableType]) -> str:
    """Lay out a summary for standard output. Tables keep their width, since Rich would cut digits to narrow them."""
    on_terminal = sys.stdout is not None and sys.stdout.isatty()
    console = Console(width=None if on_terminal else PIPE_WIDTH, highlight=False)
    width = console.width
    with console.capture() as captured:
        for part in parts:
            console.width = UNLIMITED_WIDTH if isinstance(part, RichTable) else width
            if isinstance(part, RichTable):
                console.print()
            console.print(part)
    return "".join(f"{line.rstrip()}\n" for line in captured.get().splitlines())
