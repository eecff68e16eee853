"""Results as labelled tables: pandas objects, and HTML for a notebook, which needs no pandas."""

import functools
import html
import inspect
from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any, NamedTuple, ParamSpec, Self, TypeVar

import numpy as np

from effset.model.errors import InputError, import_extra
from effset.model.objectives import Space

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer", bound="Tabular")

SHOWN_ROWS, SHOWN_COLUMNS = 20, 12


class Frame(NamedTuple):
    """A table with a row for each `subject`, a variable say. A column of None is not known."""

    subject: str
    names: Sequence[Any]
    columns: dict[Any, Any]

    @classmethod
    def of_rows(cls, subject: str, names: Sequence[Any], rows: np.ndarray, headers: Sequence[Any] = ()) -> Self:
        """Make a column of each row of a matrix."""
        return cls(subject, names, dict(zip(headers or range(len(rows)), rows, strict=True)))

    def filled(self) -> tuple[Sequence[Any], dict[Any, Any]]:
        index = self.names or range(
            max((len(cells) for cells in self.columns.values() if cells is not None), default=0)
        )
        unknown = np.full(len(index), np.nan)
        return index, {name: unknown if cells is None else cells for name, cells in self.columns.items()}


class Tabular:
    """What all results share: they convert to pandas, and show as a table in a notebook.

    The names come from `labelled`. A result without them is indexed by position.
    """

    _variables: Sequence[Any] = ()
    _criteria: Sequence[str] = ()

    def _take_names(self, model: Any) -> None:
        vars(self).update(_variables=model.variable_names, _criteria=model.criterion_names)

    def _frames(self) -> dict[str, Frame]:
        """Return the result's tables by space, the main one first."""
        raise NotImplementedError

    def to_pandas(self, space: Space | None = None) -> Any:
        """Return the result as a table indexed by the model's names. Entries that are not known are NaN.

        Args:
            space: "variables" for the plans, or "outcomes" for the criteria. The default is the plan of `maximize` and
                `minimize`, and otherwise the main table.

        Returns:
            A `pandas.Series` for a single plan, and otherwise a `pandas.DataFrame`.

        Raises:
            InputError: The result has no table for that space.
            UnsupportedError: pandas is not installed.

        Example:
            >>> problem = effset.read("examples/workshop.mop")
            >>> effset.maximize(problem, "shelves").to_pandas().round(2)["shelves"].item()
            25.71
        """
        pandas, frames = import_extra("pandas", "pandas"), self._frames()
        if space not in (None, *frames):
            known = " or ".join(map(repr, frames))
            raise InputError(f"space is {space!r}, but a {type(self).__name__} has a table only for {known}")
        frame = next(iter(frames.values())) if space is None else frames[space]
        index, columns = frame.filled()
        table = pandas.DataFrame(columns, pandas.Index(index, name=frame.subject))
        return table["value"] if frame.subject == "variable" and list(columns) == ["value"] else table

    def _repr_html_(self) -> str:
        known = {name: vars(self).get(name) for name in ("status", "value", "bound", "feasible", "efficient")}
        facts = [f"{name} <b>{_cell(fact)}</b>" for name, fact in known.items() if isinstance(fact, str | Real)]
        heading = f"<p>{', '.join([type(self).__name__, *facts])}<br>{_cell(getattr(self, 'message', ''))}</p>"
        frames = self._frames()
        shown = sorted(frames.keys() & {"outcomes", next(iter(frames))})  # the criteria, and the main table
        return "\n".join([heading, *(_table(frames[space]) for space in shown)])


def labelled(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Give a public function's result the names of the model that is its first argument."""
    first = next(iter(inspect.signature(function).parameters))

    @functools.wraps(function)
    def call(*arguments: Arguments.args, **options: Arguments.kwargs) -> Answer:
        result = function(*arguments, **options)
        result._take_names(arguments[0] if arguments else options[first])
        return result

    return call


def _table(frame: Frame) -> str:
    index, columns = frame.filled()
    shown = dict(list(columns.items())[:SHOWN_COLUMNS])
    head = "".join(f"<th>{_cell(name)}</th>" for name in (frame.subject, *shown))
    body = "".join(
        f"<tr><th>{_cell(name)}</th>{''.join(f'<td>{_cell(cells[k])}</td>' for cells in shown.values())}</tr>"
        for k, name in enumerate(index[:SHOWN_ROWS])
    )
    is_cut = len(index) > SHOWN_ROWS or len(columns) > SHOWN_COLUMNS
    note = f"<p>Part of {len(index):,} rows × {len(columns):,} columns; <code>to_pandas()</code> gives all.</p>"
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{note if is_cut else ''}"


def _cell(value: Any) -> str:
    """Notebooks read TeX between dollar signs, unless each stands in an element of its own."""
    text = f"{value + 0.0:,.7g}" if isinstance(value, float) else str(value)
    return html.escape(text).replace("$", "<span>$</span>")
