import copy

import numba
import numpy as np
import pytest

from effset.jit import kernel, pointers
from effset.jit.bundle import Bundle
from effset.jit.lanes import (
    LANES,
    aligned_zeros,
    at_least,
    bits,
    counting,
    highest,
    load,
    lowest,
    store,
    total,
    trailing_zeros,
    where,
)


class Inner(Bundle):
    table: np.ndarray


class Outer(Bundle):
    shift: int
    inner: Inner
    sums: np.ndarray


@kernel
def row_sum(table, row):
    return table[row, 0] + table[row, -1]


@numba.njit
def fill(outer):
    for row in range(len(outer.inner.table)):
        outer.sums[row] = row_sum(outer.inner.table, row) + outer.shift


def test_a_kernel_reads_and_writes_a_nested_bundle_and_a_copy_has_its_own_arrays():
    outer = Outer(10, Inner(np.arange(6, dtype=np.int32).reshape(2, 3)), np.zeros(2))
    twin = copy.deepcopy(outer)
    twin.inner.table[:] = 1
    fill(outer)
    fill(twin)
    assert (outer.sums.tolist(), twin.sums.tolist()) == ([12, 18], [12, 12])


class Account(Bundle):
    payments: np.ndarray
    count: int = 0
    balance: float = 1.5
    is_overdrawn: bool = False


@kernel
def pay(account):
    while account.count < len(account.payments) and not account.is_overdrawn:
        account.balance -= account.payments[account.count]
        account.count += 1
        account.is_overdrawn = account.balance < 0


def test_kernels_and_python_share_the_variables_of_a_bundle():
    account = Account(np.ones(5))
    pay(account)
    twin = copy.copy(account)
    account.balance, account.is_overdrawn = 10, np.False_
    pay(account)
    assert (twin.count, twin.balance, twin.is_overdrawn) == (2, -0.5, True)
    assert (account.count, account.balance, account.is_overdrawn) == (5, 7.0, False)


def test_only_the_variables_of_a_bundle_can_be_assigned():
    with pytest.raises(AttributeError, match="payments is no variable"):
        Account(np.ones(5)).payments = np.ones(2)

    @numba.njit
    def shift(outer):
        outer.shift = 1

    with pytest.raises((TypeError, numba.NumbaError), match="shift is no variable"):
        shift(Outer(0, Inner(np.zeros((1, 1))), np.zeros(1)))


@numba.njit
def sweep(source, target):
    values = load(source, 1)
    store(target, 0, where((values > 0.0) | (values == -np.inf), abs(values) / 2.0, counting(10, -1.0)))
    return highest(values), lowest(values), total(at_least(values, 0.0)), bits(values < 0.0)


def test_lanes_act_like_arrays():
    source, target = np.array([99, 3, -1, 0, -np.inf, 8, -2, 5, 1, 99]), aligned_zeros(LANES)
    assert sweep(source, target) == (8, -np.inf, 17, 0b00101010)
    assert target.tolist() == [1.5, 9, 8, np.inf, 4, 5, 2.5, 0.5]
    assert target.ctypes.data % 64 == 0


@kernel
def lowest_bit(outer):
    return trailing_zeros(outer.shift)


@kernel
def doubled(function, argument):
    return 2 * pointers.call(function, argument)


def test_a_kernel_calls_another_through_a_pointer():
    outer = Outer(40, Inner(np.zeros((1, 1))), np.zeros(1))
    assert doubled(pointers.entry(lowest_bit, outer), pointers.address(outer)) == 6
