"""The command that writes a model in another format. It stands alone, so that it loads neither Rich nor a solver."""

import effset
from effset.cli.arguments import Convert
from effset.cli.inputs import Reader
from effset.cli.paths import require_writable
from effset.cli.process import PROVED, emit
from effset.report.words import printable


def convert(args: Convert) -> int:
    require_writable([args.model], target=args.target)
    notes = effset.write(Reader(args.model, args).problem, args.target, format=args.to)
    emit("".join(f"{printable(line)}\n" for line in [f"Wrote {args.target}.", *(f"note: {note}" for note in notes)]))
    return PROVED
