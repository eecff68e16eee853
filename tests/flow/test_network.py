import math
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from effset import InputError, Network, min_maximal_flow
from effset.flow.network import MAX_ARCS


def test_arcs_may_be_any_rows_with_any_real_capacities():
    rows = iter([[(0, 0), "t", Fraction(1, 2)], ((0, 0), "t", Decimal("1.5")), ((0, 0), None, np.int8(2))])
    network = Network(rows, (0, 0), "t")
    assert network.arcs == (((0, 0), "t", 0.5), ((0, 0), "t", 1.5), ((0, 0), None, 2.0))
    assert network.nodes == ((0, 0), "t", None)
    assert Network(np.array([[1, 2, 3.5]]), 1, 2).arcs == ((1, 2, 3.5),)


@pytest.mark.parametrize(
    ("arcs", "source", "sink", "message"),
    [
        ("roads.max", 1, 2, "use read_network"),
        ([(1, 2)], 1, 2, r"arcs\[0\] is \(1, 2\)"),
        ([(1, 2, 1), ([1], 2, 1)], 1, 2, r"arcs\[1\].*hashable"),
        ([(1, math.nan, 1)], 1, 2, "NaN cannot name a node"),
        ([(1, pd.NA, 1)], 1, 2, "NaN cannot name a node"),
        (np.array(5), 1, 2, "arcs must be a list"),
        ([(1, 2, -1)], 1, 2, "capacity -1; it must be a number, at least 0"),
        ([(1, 2, math.nan)], 1, 2, "capacity nan"),
        ([(1, 2, "5")], 1, 2, "capacity '5'"),
        ([(1, 2, math.inf)], 1, 2, "must be finite"),
        ([(1, 2, 10**400)], 1, 2, "must be finite"),
        ([(1, 2, 1e-200)], 1, 2, "must be 0, or between"),
        ([(1, 2, 1)], 1, 1, "must differ"),
        ([(1, 2, 1)], "1", 2, "the source '1' is not a node.*did you mean 1"),
        ([(1, 2, 1)], 1, [2], "must be one node"),
        (nx.path_graph(3), 0, 2, "from 0 to 1 has no attribute 'capacity'"),
        ([(1, 2, 1)] * (MAX_ARCS + 1), 1, 2, "more than 200,000 arcs"),
    ],
)
def test_bad_networks(arcs, source, sink, message):
    with pytest.raises(InputError, match=message):
        Network(arcs, source, sink)


@pytest.mark.parametrize("options", [{"nodes": 5}, {"nodes": None}, {"nodes": [[3]]}, {"capacity": ["lanes"]}])
def test_bad_nodes_and_attributes(options):
    with pytest.raises(InputError, match=r"nodes is|no attribute \['lanes'\]"):
        Network(nx.DiGraph([(1, 2, {"capacity": 1})]), 1, 2, **options)


@pytest.mark.parametrize(
    "options", [{"time_limit": -1}, {"time_limit": "1"}, {"gap": -1}, {"gap": math.nan}, {"progress": True}], ids=str
)
def test_bad_options(options):
    with pytest.raises(InputError, match=next(iter(options))):
        min_maximal_flow(Network([(1, 2, 1)], 1, 2), **options)


def test_a_bare_list_of_arcs_is_refused():
    with pytest.raises(InputError, match="expected a Network"):
        min_maximal_flow([(1, 2, 1)])
