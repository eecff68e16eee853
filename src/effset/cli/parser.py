"""The command line as Typer sees it. The module that carries a command out is loaded only when that command runs."""

import inspect
from importlib import import_module
from typing import Annotated, Any

import typer

import effset
from effset.cli import arguments
from effset.cli.process import emit, nothing_to_lose

# The module has a function of the command's name, which takes an instance of the class and returns the exit status.
COMMANDS = {
    arguments.Info: "tools",
    arguments.Solve: "searches",
    arguments.Nadir: "searches",
    arguments.Ranges: "searches",
    arguments.Front: "searches",
    arguments.Flow: "searches",
    arguments.Check: "tools",
    arguments.Verify: "tools",
    arguments.Convert: "convert",
    arguments.Compare: "compare",
}

app = typer.Typer(
    rich_markup_mode=None,  # Rich's help pages would double the time that `--help` takes
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


def _show_version(asked: bool) -> None:
    if asked:
        emit(f"effset {effset.__version__}\n")
        raise typer.Exit


@app.callback(epilog="Exit status: 0 proved, 1 stopped without proof, 2 bad input, 3 the model has no optimum.")
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Find the best of all efficient (Pareto-optimal) plans of a linear model with several criteria, and prove it best.

    \b
    Start with:
      effset info MODEL
      effset nadir MODEL --criterion min:COST --criterion min:SO2
      effset solve MODEL --minimize "2 x1 + x3" --report answer.html
    """


def _signature(command: type) -> inspect.Signature:
    """Return a class's attributes as parameters: the model, then its own, then those that it inherits."""
    hints: dict[str, Any] = {}
    for base in command.__mro__:
        hints |= {name: hint for name, hint in inspect.get_annotations(base).items() if name not in hints}
    kind, required = inspect.Parameter.KEYWORD_ONLY, inspect.Parameter.empty
    return inspect.Signature(
        [
            inspect.Parameter(name, kind, default=getattr(command, name, required), annotation=hints[name])
            for name in sorted(hints, key=lambda name: name != "model")
        ]
    )


def _add(command: type, module: str) -> None:
    name = command.__name__.lower()

    def run(**given: Any) -> None:
        args = command()
        vars(args).update(given)
        with nothing_to_lose():
            function = getattr(import_module(f"effset.cli.{module}"), name)
        raise typer.Exit(function(args))

    vars(run)["__signature__"] = _signature(command)
    app.command(name, help=inspect.getdoc(command))(run)


for _command, _module in COMMANDS.items():
    _add(_command, _module)
