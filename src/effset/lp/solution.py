"""The basic solution that both compiled solvers move, and what they do with it alike."""

from effset.jit import kernel
from effset.jit.bundle import Bundle
from effset.lp.program import Program
from effset.lp.vectors import clear, copy, largest
from effset.model.arrays import Array
from effset.model.tolerances import PRICE_NOISE

CORRECTIONS = 3  # rounds of refinement against the matrix
LEAST_NORM = 0.01  # cancellation can leave an updated norm near zero, which would make its edge irresistible


class BasicSolution(Bundle):
    """Each solver adds its own means of solving with the basis. The vectors are padded, and in the order of z."""

    lp: Program
    n: int
    is_basic: Array
    level: Array  # the current values
    price: Array  # and reduced costs
    priced: Array  # the cost that `price` belongs to
    low: Array  # the working bounds, which a solve may widen
    high: Array
    edge_norms: Array  # for the primal's steepest-edge pricing: the squared length of each edge
    row_norms: Array  # for the dual's: that of each row of B⁻¹
    jitter: Array  # random numbers between 1 and 2


@kernel
def take_bounds(b: BasicSolution) -> None:
    copy(b.low, b.lp.lower, len(b.lp.lower))
    copy(b.high, b.lp.upper, len(b.lp.upper))


@kernel
def take_cost(b: BasicSolution) -> bool:
    """If the prices belong to another cost than the LP's, clear them and say so."""
    n, cost, changes = b.n, b.lp.cost, 0
    for j in range(n):
        changes += b.priced[j] != cost[j]
    if not changes and not largest(b.priced[n:]):
        return False
    clear(b.priced[n:])
    clear(b.price)
    copy(b.priced, cost, n)
    return True


@kernel
def publish(b: BasicSolution) -> None:
    copy(b.lp.values, b.level, len(b.lp.values))
    copy(b.lp.reduced, b.price, len(b.lp.reduced))


@kernel
def least_price(b: BasicSolution) -> float:
    """Return the price below which the LP's owner sees a tie."""
    return b.lp.flat * largest(b.lp.cost) + 1e-300


@kernel
def flat_price(b: BasicSolution, least: float) -> float:
    """Return the price that counts as zero: the least one, and the noise from the prices of the rows."""
    return least + PRICE_NOISE * largest(b.price[b.n :])


@kernel
def is_steep(b: BasicSolution) -> bool:
    """Say whether a price is so large that its rounding could hide another."""
    return largest(b.price) > b.lp.steep * largest(b.lp.cost)
