"""The names of seeded models, such as dense-3-50-250, and of their families. It imports nothing heavy."""

import math
import re

from effset.model.errors import InputError, suggestion

MAX_ENTRIES = 10**8
FLOW_METHOD = "flow"  # `min_maximal_flow`, which joins the methods on flow models

# Each is a function in `families`, with these sizes as its arguments.
GENERATORS = {
    "dense": ("criteria", "rows", "columns"),
    "assignment": ("criteria", "size"),
    "transportation": ("criteria", "sources", "sinks"),
    "planning": ("criteria", "products", "periods"),
    "flow": ("layers", "width"),
}
FAMILIES = {
    "published": (
        *("dense-2-10-35", "dense-4-10-35", "dense-3-30-120", "dense-2-50-250", "dense-3-50-250", "dense-4-50-250"),
        *("dense-2-20-100", "dense-3-20-50", "dense-5-20-20", "dense-5-20-100"),
    ),
    "many": ("dense-8-20-40", "dense-12-20-40", "dense-20-20-40", "dense-10-30-60"),
    "degenerate": ("assignment-3-8", "assignment-4-15", "transportation-2-10-20", "transportation-5-6-10"),
    "planning": ("planning-3-10-12", "planning-2-50-52", "planning-4-30-24"),
    "flows": ("flow-2-3", "flow-3-4", "flow-5-5"),
}


def members(name: str) -> tuple[str, ...]:
    """Return the models of a family, or the one model that is named."""
    if name in FAMILIES:
        return FAMILIES[name]
    parse(name)
    return (name,)


def parse(name: str) -> tuple[str, list[int]]:
    """Return a model's generator and sizes."""
    generator, *words = name.split("-")
    if generator not in GENERATORS:
        choices = f"; choose {', '.join(FAMILIES)}, or one model such as dense-3-50-250"
        raise InputError(f"there is no family {name!r}{suggestion(name, FAMILIES) or choices}")
    if len(words) != len(GENERATORS[generator]) or not all(re.fullmatch("[1-9][0-9]{0,8}", word) for word in words):
        pattern = "-".join([generator, *map(str.upper, GENERATORS[generator])])
        raise InputError(f"{name!r} does not name a model: write {pattern}, with positive whole numbers")
    sizes = [int(word) for word in words]
    if _entries(generator, sizes) > MAX_ENTRIES:
        raise InputError(f"the model {name} would hold more than {MAX_ENTRIES:,} numbers, which is the limit")
    return generator, sizes


def _entries(generator: str, sizes: list[int]) -> int:
    """Estimate the size of the largest array that a generator makes."""
    if generator == "dense":
        return (sizes[0] + sizes[1]) * sizes[2]
    if generator == "flow":
        return (4 * math.prod(sizes)) ** 2
    if generator == "planning":
        return max(3 * math.prod(sizes), sizes[1] ** 2)
    return sizes[0] * sizes[1] * sizes[-1]
