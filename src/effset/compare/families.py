"""Seeded models with invented data. Each generator returns a problem and a linear objective to maximise.

They draw from `RandomState`, whose stream never changes between NumPy versions.
"""

import numpy as np
from scipy import sparse

from effset.flow.generate import layered_network
from effset.flow.network import as_problem
from effset.model.arrays import Array
from effset.model.problem import Problem

Generated = tuple[Problem, Array]

ZERO_SHARE = 0.25
RESOURCES_USED = 2  # by each product of a planning model
PRODUCTS_PER_RESOURCE = 5
SPARE_CAPACITY = 1.2


def random_objective(random: np.random.RandomState, columns: int) -> Array:
    return random.randint(-1000, 1001, columns) / 100


def dense(criteria: int, rows: int, columns: int, seed: int) -> Generated:
    """Maximise criteria of mixed signs over x ≥ 0 and rows of whole numbers up to 20, a quarter of them zero."""
    random = np.random.RandomState(seed)
    usage = random.randint(1, 21, (rows, columns))
    usage[random.rand(rows, columns) <= ZERO_SHARE] = 0
    usage[0] = random.randint(1, 21, columns)  # a row without zeros bounds the region
    stocks = 10 * random.randint(50, 101, rows)
    gains = random.randint(-1000, 2001, (criteria, columns)) / 100
    return Problem(gains, "max", usage, stocks), random_objective(random, columns)


def assignment(criteria: int, size: int, seed: int) -> Generated:
    """Assign `size` people to as many tasks. Every vertex is highly degenerate, and one row is redundant."""
    return _shipping(criteria, np.ones(size), np.ones(size), np.random.RandomState(seed))


def transportation(criteria: int, sources: int, sinks: int, seed: int) -> Generated:
    """Ship all supplies to the sinks. Amounts are a few lots each, so partial sums tie and vertices are degenerate."""
    random = np.random.RandomState(seed)
    lots = 2 * max(sources, sinks)
    supplies, demands = (10 + 10 * random.multinomial(lots - k, np.full(k, 1 / k)) for k in (sources, sinks))
    return _shipping(criteria, supplies.astype(float), demands.astype(float), random)


def _shipping(criteria: int, supplies: Array, demands: Array, random: np.random.RandomState) -> Generated:
    sources, sinks = len(supplies), len(demands)
    sent = sparse.kron(sparse.eye_array(sources), np.ones((1, sinks)))
    received = sparse.kron(np.ones((1, sources)), sparse.eye_array(sinks))
    costs = random.randint(1, 21, (criteria, sources * sinks))
    problem = Problem(costs, "min", A_eq=sparse.vstack([sent, received]), b_eq=np.concatenate([supplies, demands]))
    return problem, random_objective(random, sources * sinks)


def planning(criteria: int, products: int, periods: int, seed: int) -> Generated:
    """Meet each period's demand by making, storing or buying, where making draws on shared resources.

    The variables are the amounts made, then stored, then bought, each by product and period. A criterion's rate for a
    product is the same in all periods.
    """
    random = np.random.RandomState(seed)
    size, resources = products * periods, RESOURCES_USED + products // PRODUCTS_PER_RESOURCE
    demands = random.randint(10, 101, (products, periods))
    usage = np.zeros((resources, products))
    for product in range(products):
        usage[random.choice(resources, RESOURCES_USED, replace=False), product] = random.randint(1, 6, RESOURCES_USED)
    capacities = np.ceil(SPARE_CAPACITY * usage @ demands.mean(axis=1)).repeat(periods)
    carried = sparse.kron(sparse.eye_array(products), sparse.eye_array(periods, k=-1) - sparse.eye_array(periods))
    balance = sparse.hstack([sparse.eye_array(size), carried, sparse.eye_array(size)])
    load = sparse.hstack([sparse.kron(usage, sparse.eye_array(periods)), sparse.csr_array((len(capacities), 2 * size))])
    spans = (5, 21), (1, 4), (10, 41)
    rates = np.hstack([random.randint(*span, (criteria, products)) for span in spans]).repeat(periods, axis=1)
    most = np.concatenate([np.full(size, np.inf), np.full(size, 200.0), demands.ravel()])
    bounds = np.column_stack([np.zeros(3 * size), most])
    problem = Problem(rates, "min", load, capacities, balance, demands.ravel(), bounds)
    return problem, random_objective(random, 3 * products).repeat(periods)


def flow(layers: int, width: int, seed: int) -> Generated:
    """Raise the flow on every arc of a layered network. The objective's maximum is minus the minimum maximal flow."""
    problem, value = as_problem(layered_network(layers, width, seed))
    return problem, -value
