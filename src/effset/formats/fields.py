"""What the model readers share: numbers and size limits."""

import math
import re

from effset.formats.text import Malformed, shown

MAX_SIZES = {"variables": 2_000_000, "rows": 2_000_000, "criteria": 10_000, "cone generators": 10_000}
MAX_DENSE_ENTRIES = 50_000_000  # the criteria are kept as a dense matrix


def limit(field: str) -> float:
    """Read a bound or a right-hand side, which may be infinite."""
    try:
        value = float(field)
    except ValueError:
        value = _fortran(field)
    if math.isnan(value) or "_" in field:
        hint = "; write a decimal point, and no thousands separator" if "," in field else ""
        raise Malformed(f"{shown(field)} is not a number{hint}")
    return value


def coefficient(field: str) -> float:
    if math.isinf(value := limit(field)):
        raise Malformed(f"the coefficient {shown(field)} is not finite")
    return value


def _fortran(field: str) -> float:
    """Old MPS files write 1.5D+2."""
    parts = re.fullmatch(r"([-+]?(?:\d++\.?\d*+|\.\d+))[dD]([-+]?\d+)", field)
    return float(f"{parts[1]}e{parts[2]}") if parts else math.nan


def require_sizes(criteria: int, rows: int, variables: int, generators: int = 0) -> None:
    for (what, most), count in zip(MAX_SIZES.items(), (variables, rows, criteria, generators), strict=True):
        if count > most:
            raise Malformed(f"the model has {count:,} {what}, and the limit is {most:,}")
    if criteria * max(variables, generators) > MAX_DENSE_ENTRIES:
        raise Malformed(
            f"{criteria:,} criteria of {max(variables, generators):,} entries each "
            f"exceed the limit of {MAX_DENSE_ENTRIES:,} entries"
        )
    if not criteria or not variables:
        raise Malformed(f"the model has no {'variables' if criteria else 'criteria'}")
