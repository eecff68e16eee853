"""The minimum maximal flow: the least value of a flow that cannot be raised on any arc without lowering another.

Take any flow and any cut between source and sink. Raising the flow until it is maximal adds to its value at most the
room left on the cut's arcs, and every maximal flow fills some cut. So the answer is the least, over all cuts, of

    the capacity of the cut − the most that a feasible flow can send back over it.

The search therefore chooses a side for each node. Cycles need no constraints: they are filled at the end.
"""

from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from effset.flow.branching import narrow
from effset.flow.graph import Graph, components
from effset.flow.network import SINK, SOURCE, Network
from effset.flow.paths import filled, greatest_value
from effset.flow.search import Search
from effset.flow.tree import Tree
from effset.flow.units import Scale, whole_graph
from effset.jit import prepare
from effset.model.arrays import Array, Indices, frozen
from effset.model.clock import Clock, Progress, ProgressCallback, relative_gap, require_callback, require_gap
from effset.model.errors import InputError
from effset.model.frames import Frame, Tabular, labelled
from effset.model.results import Stats
from effset.model.status import Status, Stop, Trouble, explain
from effset.model.tolerances import DEFAULT_GAP

NOTICE = "effset is compiling its kernels for flows. This happens once and takes a few seconds."


@dataclass(frozen=True, eq=False)
class FlowResult(Tabular):
    """The answer of `min_maximal_flow`.

    `flow`, in the order of the arcs, is maximal whatever the status, and `value` is its net flow out of the source. No
    maximal flow has a value below `bound` or above `max_flow`. `blocking` holds the positions of full arcs that
    together meet every path from source to sink; none of them can be left out.

    Example:
        >>> result = effset.min_maximal_flow(effset.Network([("s", "a", 3), ("a", "t", 2)], "s", "t"))
        >>> result.flow.tolist(), result.blocking
        ([2.0, 2.0], (1,))
    """

    status: Status
    value: float
    bound: float
    flow: Array = field(repr=False)
    max_flow: float
    blocking: tuple[int, ...]
    stats: Stats
    message: str = ""

    @property
    def gap(self) -> float | None:
        return relative_gap(self.value, self.bound)

    def _take_names(self, model: Network) -> None:
        vars(self).update(_variables=model.arcs)

    def _frames(self) -> dict[str, Frame]:
        arcs = dict(zip(("tail", "head", "capacity"), zip(*self._variables, strict=True), strict=False))
        blocking = np.isin(np.arange(len(self.flow)), self.blocking)
        return {"variables": Frame("arc", (), arcs | {"flow": self.flow, "blocking": blocking})}


@labelled
def min_maximal_flow(
    network: Network,
    *,
    time_limit: float | None = None,
    gap: float = DEFAULT_GAP,
    progress: ProgressCallback | None = None,
    method: str = "auto",
) -> FlowResult:
    """Find a maximal flow of least value, and prove it least to within the relative `gap`.

    Args:
        network: The arcs, the source and the sink.
        time_limit: Seconds. At the limit, or on Ctrl-C, the result holds the best maximal flow found and a valid bound.
        gap: The relative distance from value to bound that counts as a proof.
        progress: Called with a `Progress` about ten times a second.
        method: "outer" is Shi and Yamamoto's outer approximation, for study on small networks.

    Returns:
        The flow, its value and the bound.

    Raises:
        InputError: If an argument is not of the kind described, or the capacities differ too much in size.
        UnsupportedError: If the network is too large for "outer".

    Example:
        >>> arcs = [("s", "a", 1), ("s", "b", 1), ("a", "b", 1), ("a", "t", 1), ("b", "t", 1)]
        >>> result = effset.min_maximal_flow(effset.Network(arcs, "s", "t"))
        >>> result.status, result.value, result.max_flow
        ('optimal', 1.0, 2.0)
    """
    if not isinstance(network, Network):
        raise InputError(f"expected a Network, not a {type(network).__name__}; use Network(arcs, source=…, sink=…)")
    require_gap(gap)
    require_callback(progress)
    if method not in ("auto", "outer"):
        raise InputError(f"there is no method {method!r} for flows; choose from auto, outer")
    Clock(time_limit)  # refuse a bad limit before compiling
    prepare_kernels()
    if method == "outer":
        prepare()
    clock = Clock(time_limit)
    with clock.catching_interrupts():
        return _solve(network, method, float(gap), clock, progress)


def _solve(network: Network, method: str, gap: float, clock: Clock, progress: ProgressCallback | None) -> FlowResult:
    """Search the core in whole units, fill the cycles of the whole network, check that flow, and map it back."""
    graph, scale = whole_graph(network)
    core, core_arcs = graph.core()
    search, max_flow = Search(core, scale, gap, clock, progress), scale(greatest_value(core))
    stop = _run(search, method)
    flow = np.zeros_like(graph.capacities)
    flow[core_arcs] = search.flow
    flow = filled(graph, flow)
    value, bound = scale(graph.value(flow)), search.user_bound
    if not (_is_maximal(graph, flow) and search.bound <= graph.value(flow) <= search.value):
        stop = Trouble("the flow that was found failed the last check")
    elif value - bound <= search.gap * search.size(value):
        stop = Stop(Status.OPTIMAL)
    if progress:
        progress(Progress(clock.elapsed, value, bound))
    capacities = np.array([arc[2] for arc in network.arcs], dtype=float)
    amounts, blocking = _amounts(graph, flow, scale, capacities), _blocking(graph, flow, capacities)
    message = explain(stop.status, stop.reason)
    return FlowResult(stop.status, value, bound, amounts, max_flow, blocking, clock.stats(), message)


def _run(search: Search, method: str) -> Stop:
    """Run a method, and return the reason for any gap that it leaves open."""
    search.clock.counts["nodes"] = 0
    try:
        search.report()
        if search.bound < search.value and method == "outer":
            from effset.flow.outer import approximate

            approximate(search)
        elif search.bound < search.value:
            Tree(search).run()
    except (Stop, MemoryError) as error:
        return Stop.of(error)
    return Trouble("the capacities have too many digits to close the gap")


def _is_maximal(graph: Graph, flow: Indices) -> bool:
    """Check that a flow is feasible, and that its arcs with room hold no cycle once source and sink are joined."""
    if np.any((flow < 0) | (flow > graph.capacities)) or graph.net_outflow(flow)[2:].any():
        return False
    tails, heads = graph.tails[flow < graph.capacities], graph.heads[flow < graph.capacities]
    labels = components(graph.size, tails, heads)
    return not np.any(labels[tails] == labels[heads])


def _amounts(graph: Graph, flow: Indices, scale: Scale, capacities: Array) -> Array:
    """Return a flow in the user's units, in which full arcs carry their capacities to the last digit."""
    amounts = flow.astype(float) * float(scale.unit.numerator) / float(scale.unit.denominator)
    return frozen(np.where(flow == graph.capacities, capacities, np.minimum(amounts, capacities)))


def _blocking(graph: Graph, flow: Indices, capacities: Array) -> tuple[int, ...]:
    """Return the full arcs nearest to the source that cut it off from the sink."""
    near = graph.reached(flow < graph.capacities, SOURCE)
    far = graph.reached((capacities > 0) & ~near[graph.tails], SINK, backwards=True)
    return tuple(np.flatnonzero((capacities > 0) & near[graph.tails] & far[graph.heads]).tolist())


def prepare_kernels() -> None:
    """Compile the kernels, or load them from the cache, so that no time limit is spent on it."""
    prepare(("flow.solve",), NOTICE)


def warm_up() -> None:
    graph = Graph(3, np.array([SOURCE, 2]), np.array([2, SINK]), np.array([1, 1]))
    search = Search(graph, Scale(Fraction(1)), 0.0, Clock(), None)
    search.anneal(np.array([1, 0, 0]))
    Tree(search).run()
    narrow(np.zeros(3, dtype=np.int8), np.zeros(3), 0.0, graph.tails, graph.heads, graph.capacities > 0)
