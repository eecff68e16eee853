import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from effset.lp import gate
from effset.lp.dense.penalties import penalise
from effset.lp.gate import INFEASIBLE, LP, OPTIMAL, TROUBLE, UNBOUNDED
from effset.model import matrices
from effset.model.clock import Clock
from effset.model.status import Stop


def random_bounds(random, centre):
    """Free, one-sided, boxed and fixed variables, mostly tight at `centre`, which makes degenerate vertices."""
    lower = centre - random.choice([0, 0, 1, 3, np.inf], len(centre))
    return lower, centre + random.choice([0, 1, 2, np.inf, np.inf], len(centre))


def reference(lp, matrix):
    m, n = matrix.shape
    arguments = {"A_eq": np.hstack([matrix, -np.eye(m)]), "b_eq": np.zeros(m), "bounds": np.c_[lp.lower, lp.upper]}
    if linprog(np.zeros(n + m), **arguments).status == 2:
        return INFEASIBLE, None
    best = linprog(np.r_[-lp.cost, np.zeros(m)], **arguments)
    return (OPTIMAL, -best.fun) if best.status == 0 else (UNBOUNDED, None)


@pytest.mark.parametrize(("compiled", "dense", "narrow"), [(True, 0, 0), (True, 2, 99), (True, 2, -1), (False, 0, 0)])
@pytest.mark.parametrize("seed", range(12))
def test_warm_solves_agree_with_scipy(seed, compiled, dense, narrow, monkeypatch):
    monkeypatch.setattr(gate, "NARROW", narrow)
    monkeypatch.setattr(matrices, "DENSE", dense)
    monkeypatch.setattr(matrices, "TINY", 0)
    random = np.random.default_rng(seed)
    m, n = random.integers(1, 25, 2)
    matrix = random.integers(-2, 3, (m, n)) * (random.random((m, n)) < 0.6) * 1.0
    x = random.integers(-2, 3, n)
    lp = LP(sparse.csr_array(matrix), *random_bounds(random, np.r_[x, matrix @ x]), Clock(), compiled=compiled)
    for step in range(15):
        if step % 5 == 4:
            matrix = np.vstack([matrix, random.integers(-2, 3, n)])
            lp.add_rows(matrix[-1], matrix[-1] @ x, np.inf)
        elif step % 2:
            lp.lower[:], lp.upper[:] = random_bounds(random, np.r_[x, matrix @ x + (step == 7) * 2])
        outcome = lp.maximize(random.integers(-3, 4, n))
        expected, value = reference(lp, matrix)
        assert outcome == expected
        if outcome != INFEASIBLE:
            assert np.all((lp.lower - 1e-8 <= lp.values) & (lp.values <= lp.upper + 1e-8))
            assert matrix @ lp.x == pytest.approx(lp.values[n:], abs=1e-8)
        if outcome == OPTIMAL:
            assert lp.objective == pytest.approx(value, abs=1e-7)
            assert lp.reduced[:n] + lp.reduced[n:] @ matrix == pytest.approx(lp.cost, abs=1e-8)
            assert np.all(np.where(lp.reduced > 1e-8, lp.upper - lp.values, 0) < 1e-8)
            assert np.all(np.where(lp.reduced < -1e-8, lp.values - lp.lower, 0) < 1e-8)
        if outcome == UNBOUNDED:
            assert lp.cost @ lp.ray[:n] > 1e-9
            assert np.all(lp.ray[np.isfinite(lp.upper)] < 1e-9) and np.all(lp.ray[np.isfinite(lp.lower)] > -1e-9)
    assert not lp.clock.counts["fallbacks"]


def packing(seed, m=8, n=12):
    random = np.random.default_rng(seed)
    lp = LP(random.random((m, n)), np.r_[np.zeros(n), np.full(m, -np.inf)], np.ones(n + m), Clock())
    assert lp.maximize(random.random(n)) == OPTIMAL
    return lp


@pytest.mark.parametrize("seed", range(3))
def test_penalties_never_exceed_the_true_loss(seed):
    lp = packing(seed)
    lp.program.losses[:] = 1.0
    penalise(lp.basis)
    best, losses = lp.objective, lp.program.losses[::2].copy()
    assert losses.max() > 0
    for k in range(lp.n):
        lp.upper[k] = 0
        lp.solve()
        assert losses[k] <= best - lp.objective + 1e-9
        lp.upper[k] = 1


def test_a_damaged_basis_is_noticed_and_rebuilt():
    lp = packing(0)
    best = lp.objective
    lp.basis.primal.inverse.data[:] *= 1.3
    lp.basis.dual.inverse.data[:] *= 0.6
    lp.maximize(lp.cost[::-1].copy())
    lp.maximize(lp.cost[::-1].copy())
    assert lp.objective == pytest.approx(best, abs=1e-12)


@pytest.mark.parametrize(("first", "second", "top"), [(1, 6, 3), (2, 7, 7), (3, 6, 3), (3, 6, 7), (4, 7, 3)])
def test_rounding_in_a_steep_row_is_no_proof_of_infeasibility(first, second, top):
    """Two nearly parallel equations meet exactly on a bound, and the inverse misses that point by some 1e-8."""
    matrix = np.array([[first, second], [first, second + 2.0**-25]])
    sides = matrix @ [5, top]
    lp = LP(matrix, np.r_[0, 0, sides], np.r_[10, top, sides], Clock())
    lp.cost[:] = 1
    assert gate.solve_compiled(lp.program) in (OPTIMAL, TROUBLE)


def test_highs_takes_over_when_the_basis_fails(monkeypatch):
    lp = packing(1)
    best = lp.objective
    monkeypatch.setattr(gate, "solve_compiled", lambda _: TROUBLE)
    for _ in range(10):
        assert lp.solve() == OPTIMAL and lp.objective == pytest.approx(best)
    assert lp.basis is None


def test_a_large_sparse_lp_is_never_made_dense():
    n = 20_000
    lp = LP(sparse.eye_array(n, format="csr"), np.zeros(2 * n), np.ones(2 * n), Clock())
    assert sparse.issparse(lp.matrix) and lp.maximize(np.ones(n)) == OPTIMAL and lp.objective == n


def test_the_deadline_stops_a_solve():
    with pytest.raises(Stop, match="time_limit"):
        LP(np.ones((1, 1)), np.zeros(2), np.ones(2), Clock(0)).solve()
