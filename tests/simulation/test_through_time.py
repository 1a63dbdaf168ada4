"""Simulation through changing intervals, and the call log."""

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.stats import poisson

import callcenter_rs as cc
from callcenter_rs import _core
from callcenter_rs.inputs.horizon import Horizon
from callcenter_rs.methods.performance import MEASURES
from callcenter_rs.methods.simulated_log import simulated_log
from centers import B

MARGINS = 4.5 / 2.04


def through_time(rates, agents, *, patience=np.inf, error=0.0, runs=4000, threads=None, **fields):
    """One channel with a handle time of 3, in intervals of 10 minutes."""
    center = cc.Center([cc.Channel("line", 1, 1, **fields)])
    rates = np.array(rates, float)[:, None]
    times = [np.full_like(rates, time) for time in (3, patience)]
    horizon = Horizon(10, rates, *times, np.zeros(len(rates), np.int64), error)
    measures = _core.simulation.through_time(
        center._native, horizon, np.array(agents)[:, None], runs, 0, _core.Run(threads)
    )
    return [
        {name: getattr(table, name)[:, 0] for name in MEASURES if np.ndim(getattr(table, name)) > 1}
        for table in (measures, measures.margin)
    ]


def test_the_transient_chain():
    rates, agents, calls = [1, 4, 0.5, 2], [4, 6, 6, 9], np.arange(21)
    value, margin = through_time(rates, agents, patience=5, trunks=20)
    state = np.eye(21)[0]
    for i, (rate, staff) in enumerate(zip(rates, agents, strict=True)):
        handled = np.minimum(calls, staff)
        flows = np.diag(np.full(20, rate), 1) + np.diag(
            (handled / 3 + (calls - handled) / 5)[1:], -1
        )
        generator = flows - np.diag(flows.sum(axis=1))
        # The upper right block of this exponential is the integral of exp(Qt).
        blocks = expm(10 * np.block([[generator, np.eye(21)], [np.zeros((21, 42))]]))
        mean, state = state @ blocks[:21, 21:] / 10, state @ blocks[:21, :21]
        exact = {
            "blocking": mean[20],
            "wait_probability": mean[staff:20].sum(),
            "occupancy": mean @ handled / staff,
        }
        for name, truth in exact.items():
            assert abs(value[name][i] - truth) <= MARGINS * margin[name][i], (name, i)


def test_calls_in_progress_outlast_a_drop_in_agents():
    value, margin = through_time([30, 0], [200, 10])
    in_progress = 90 * (1 - np.exp(-10 / 3)) * np.exp(-np.arange(0.005, 10, 0.01) / 3)
    truth = poisson.sf(np.arange(10)[:, None], in_progress).mean()
    assert abs(value["occupancy"][1] - truth) < MARGINS * margin["occupancy"][1]


def test_the_last_agents_clear_the_queue_after_closing():
    value, _ = through_time([3, 0, 0], [2, 0, 0], runs=320)
    assert value["throughput"][0] == pytest.approx(3, rel=0.05)
    assert np.isfinite(value["mean_queue_time"][0])


def test_callers_whom_nobody_answers_count_as_late():
    value, _ = through_time([1, 1], [0, 0], runs=32)
    assert value["service_level"].tolist() == [0, 0]
    assert value["mean_wait"].tolist() == [np.inf, np.inf]


def test_forecast_error_keeps_the_mean_and_adds_its_variance():
    value, margin = through_time([10], [200], error=0.3)
    assert abs(value["throughput"][0] - 10) < MARGINS * margin["throughput"][0]
    deviation = np.sqrt(100 + (0.3 * 100) ** 2) / 10
    assert margin["throughput"][0] == pytest.approx(2.04 * deviation / np.sqrt(4000), rel=0.5)


def test_any_number_of_threads():
    one, three = (through_time([3, 1], [8, 4], runs=64, threads=n)[0] for n in (1, 3))
    assert all(np.array_equal(one[name], three[name]) for name in one)


def test_a_log_shows_the_steady_state():
    rates = np.tile([2, 1.5, 3], (3000, 1))
    log = simulated_log(B, [4, 2, 0], arrival_rates=rates, interval="30min", start="2025-01-06")
    assert log.arrival.is_monotonic_increasing
    assert log.handle_time.notna().equals(log.outcome == "answered")
    first, exact = log[log.channel == "1"], cc.evaluate(B, [4, 2], method="exact")
    assert len(first) == pytest.approx(180_000, abs=4.5 * np.sqrt(180_000))
    assert (first.outcome == "abandoned").mean() == pytest.approx(exact.abandonment[0], abs=0.007)
    assert first.wait[first.outcome == "answered"].mean() == pytest.approx(0.3464, abs=0.015)
    assert first.handle_time.sum() / 90_000 == pytest.approx(4 * exact.occupancy[0], rel=0.01)


@pytest.mark.parametrize("rates", [[[1, 2]], [[1, 2, -1]], [[1, 2, np.nan]], [[1e9, 1, 1]]])
def test_a_log_refuses_bad_rates(rates):
    with pytest.raises(cc.InputError):
        simulated_log(B, 1, arrival_rates=rates, interval=30, start="2025-01-06")
