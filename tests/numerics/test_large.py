"""The solvers that large tables get, held to the ones that small tables get."""

import signal
import threading
import tracemalloc
from _thread import interrupt_main
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from distributed import Client, LocalCluster
from numpy.testing import assert_allclose
from scipy import sparse

import sam
from sam.numerics import linear_system
from sam.numerics.diagonal_blocks import DiagonalBlocks
from sam.numerics.parallel import interruptibly
from tests.benchmarks.measuring import coefficients, framed, labels, scattered, totals, world
from tests.models import example

N = 1300


def extra_memory(call):
    tracemalloc.start()
    try:
        return call(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.fixture
def unfactorised(monkeypatch):
    monkeypatch.setattr(
        linear_system.System, "_factors", property(lambda _: pytest.fail("it was factorised"))
    )


@pytest.mark.parametrize(
    ("link", "signed", "order"), [(1, False, "C"), (0.001, False, "F"), (0.01, True, "C")]
)
def test_one_demand_takes_no_factors_and_no_copy(link, signed, order, unfactorised):
    A, f = np.asarray(coefficients(N, link), order=order), np.random.default_rng(0).lognormal(size=N)
    if signed:
        # Neither the columns' sums nor the rows' then prove it productive.
        A[:, 7] *= 4
        A[3] *= 8
        A[5, :40] *= -1
    # This comes first, so that the memory measured holds no imports.
    assert_allclose(sam.Leontief(A).prices(f), np.linalg.solve(np.eye(N) - A.T, f), rtol=1e-10)
    table, demand = framed(A), pd.Series(f, labels(N))[::-1]
    found, used = extra_memory(lambda: sam.Leontief(table, copy=False).output(demand))
    assert_allclose(found, np.linalg.solve(np.eye(N) - A, f), rtol=1e-10)
    assert used < A.nbytes / 4


@pytest.mark.parametrize("transposed", [False, True])
def test_the_blocks_on_the_diagonal_are_the_regions(transposed):
    A, b = coefficients(N, 1e-12), np.random.default_rng(0).lognormal(size=N)
    x = DiagonalBlocks(A).solve(b, transposed=transposed)
    assert_allclose(x - (A.T if transposed else A) @ x, b, rtol=1e-7)


def test_iteration_gets_a_tiny_sector_right_to_its_own_size(unfactorised):
    units = 10.0 ** np.random.default_rng(1).uniform(-10, 0, N)
    A = coefficients(N, 0.01)
    found = sam.Leontief(A * units[:, None]).output(units)
    assert_allclose(found, units * np.linalg.solve(np.eye(N) - A * units, np.ones(N)), rtol=1e-9)


@pytest.mark.parametrize("order", "CF")
def test_many_demands_or_a_stall_bring_the_factors(order):
    A = np.asarray(coefficients(N, 0.01), order=order)
    model, F = sam.Leontief(A), np.random.default_rng(0).random((N, 6))
    assert_allclose(model.output(F), np.linalg.solve(np.eye(N) - A, F), rtol=1e-10)
    assert_allclose(model.prices(F[:, :2]), np.linalg.solve(np.eye(N) - A.T, F[:, :2]), rtol=1e-10)
    # In one long ring, each iteration reaches one more sector.
    ring = np.asarray(0.999 * np.roll(np.eye(N), 1, axis=0), order=order)
    assert_allclose(sam.Leontief(ring).output(np.eye(N)[0]), 0.999 ** np.arange(N) / (1 - 0.999**N))


def test_a_large_table_that_is_not_productive_is_refused():
    with pytest.raises(sam.NotProductiveError, match=r"spectral radius is 1\.1"):
        sam.Leontief(coefficients(N, 1) * 2.05)


def test_sparse_stays_sparse(unfactorised):
    A = scattered(20_000, 0.0005)
    x = np.random.default_rng(0).lognormal(size=20_000)
    (found, scaled), used = extra_memory(
        lambda: (sam.Leontief(A).output(x - A @ x), sam.ras(A, A @ x, x * A.sum(axis=0)))
    )
    assert_allclose(found, x, rtol=1e-9)
    assert abs(scaled.table - A @ sparse.diags_array(x)).max() < 1e-7
    assert used < 50e6


@pytest.mark.parametrize("unit", [1, 1e-45, 1e45])
@pytest.mark.parametrize("signed", [False, True])
def test_ras_finds_known_factors_in_any_unit(unit, signed):
    Z, (r, s) = world(1100, 0.01) * unit, np.random.default_rng(2).lognormal(0, 0.4, (2, 1100))
    Z[4] = 0
    Z[9, :30] *= -1 if signed else 1
    before, X = Z.copy(), np.where(Z > 0, Z * np.outer(r, s), Z / np.outer(r, s))
    found, used = extra_memory(lambda: sam.ras(Z, X.sum(axis=1), X.sum(axis=0)))
    assert_allclose(found.table, X, rtol=1e-7)
    assert used < 1.25 * Z.nbytes and found.row_factors[4] == 1 and found.iterations > 10
    pinned = sam.ras(Z, X.sum(axis=1), X.sum(axis=0), fixed={(0, 1): X[0, 1]})
    assert_allclose(pinned.table, X, rtol=1e-7)
    assert np.array_equal(Z, before)


@pytest.mark.parametrize("lags", [None, [0.4, 0.6]])
def test_a_large_steady_state_is_the_sum_of_its_components(lags):
    n, rng = 500, np.random.default_rng(3)
    A, K, f = coefficients(n, 0.01), 3 * coefficients(n, 0.01, 1), rng.lognormal(size=n)
    rates = rng.choice([-0.02, 0, 0.03, 0.2], n)
    found = sam.steady_state(A, K, f, rates, lags=lags)

    def growing(r):
        return A + r * (1 if lags is None else 0.4 + 0.6 * (1 + r)) * K

    parts = {r: np.linalg.solve(np.eye(n) - growing(r), f * (rates == r)) for r in set(rates)}
    assert_allclose(found.output, sum(parts.values()), rtol=1e-9)
    assert_allclose(found.next_output, sum((1 + r) * q for r, q in parts.items()), rtol=1e-9)
    assert_allclose(growing(found.growth_ceiling) @ found.balanced_mix, found.balanced_mix, rtol=1e-6)
    assert found.balanced_mix.min() > 0
    assert not np.shares_memory(found.stock, K) and not np.shares_memory(found.extensions, K)


@pytest.fixture(scope="module")
def client():
    settings = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster, Client(cluster) as found:
        yield found


@pytest.mark.slow
def test_a_dask_array_is_never_gathered(client, monkeypatch):
    A, names = coefficients(200, 1), [f"s{k}" for k in range(200)]
    A[3, :5] *= -1
    lazy, compute = da.from_array(A, chunks=100).persist(), da.Array.compute

    def small_only(self, **options):
        assert self.size <= 400
        return compute(self, **options)

    with monkeypatch.context() as patch:
        patch.setattr(da.Array, "compute", small_only)
        table, f = xr.DataArray(lazy, {"seller": names, "buyer": names}), pd.Series(np.arange(200.0), names)
        output = sam.Leontief(table).output(f[::-1])
        scaled = sam.ras(table, *totals(A))
        for call in (sam.Leontief(lazy).inverse, lambda: sam.SAM(lazy), lambda: sam.ras(lazy, {0: 0})):
            with pytest.raises(sam.SamError, match="compute"):
                call()
    assert_allclose(output, np.linalg.solve(np.eye(200) - A, f))
    assert isinstance(scaled.table.data, da.Array) and list(scaled.row_factors["seller"]) == names
    assert_allclose(scaled.table, sam.ras(A, *totals(A)).table, rtol=1e-8)


@pytest.mark.slow
def test_scenarios_take_any_executor(client):
    model = example()
    alone = sam.grow(model, scenarios=model.scenarios).comparison
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        for executor in (pool, client, client.get_executor()):
            xr.testing.assert_allclose(
                sam.grow(model, scenarios=model.scenarios, executor=executor).comparison, alone
            )


@pytest.mark.parametrize("n", [4, 450])
def test_the_balanced_mix_of_a_cycle_of_capital(n):
    found = sam.steady_state(0.3 * np.eye(n), 2 * np.roll(np.eye(n), 1, 0), np.ones(n), 0.03)
    assert_allclose(found.balanced_mix, 1 / n)
    assert found.growth_ceiling == pytest.approx(0.35)


def test_ctrl_c_ends_the_wait_for_a_long_call():
    done, handler = threading.Event(), signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        interruptibly(lambda: (interrupt_main(), done.wait(60)))
    done.set()
    signal.signal(signal.SIGINT, handler)
    assert interruptibly(lambda: 3) == 3
    with pytest.raises(ZeroDivisionError):
        interruptibly(lambda: 1 / 0)


def test_sparse_chunks_are_refused():
    with pytest.raises(sam.SamError, match="Make them dense"):
        sam.Leontief(da.from_array(0.1 * np.eye(2)).map_blocks(sparse.csr_matrix))
