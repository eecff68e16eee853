"""Which variable enters a basis, and which leaves. Each choice is one sweep over padded vectors.

No sweep asks which variables are basic: those have price 0, and the others lie within their bounds.
"""

from typing import Any

from effset.jit import kernel
from effset.jit.lanes import LANES, at_least, bits, counting, highest, load, where
from effset.lp.solution import BasicSolution


@kernel
def choose_entering(b: BasicSolution, flat: float) -> int:
    """Return the variable with the steepest improving edge, or −1."""
    best, chosen = counting(0.0, 0.0), counting(-1.0, 0.0)
    for j in range(0, len(b.price), LANES):
        price, level = load(b.price, j), load(b.level, j)
        improving = ((price > flat) & (level < load(b.high, j))) | ((price < -flat) & (level > load(b.low, j)))
        if bits(improving):
            score = where(improving, price * price / load(b.edge_norms, j), 0.0)
            best, chosen = at_least(score, best), where(score > best, counting(j, 1.0), chosen)
    return winner(best, chosen)


@kernel
def choose_leaving(b: BasicSolution, room: float) -> int:
    """Return the variable that misses a bound most steeply, or −1."""
    best, chosen = counting(0.0, 0.0), counting(-1.0, 0.0)
    for j in range(0, len(b.level), LANES):
        miss = at_least(load(b.low, j) - load(b.level, j), load(b.level, j) - load(b.high, j))
        if bits(miss > room):
            score = where(miss > room, miss * miss / load(b.row_norms, j), 0.0)
            best, chosen = at_least(score, best), where(score > best, counting(j, 1.0), chosen)
    return winner(best, chosen)


@kernel
def winner(best: Any, chosen: Any) -> int:
    """Of the choices of all lanes, return the one with the best score."""
    return int(highest(where(best == highest(best), chosen, -1.0)))
