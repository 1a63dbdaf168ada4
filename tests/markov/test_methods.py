"""How a method is chosen, and how it runs."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import callcenter_rs as cc
from callcenter_rs import _core
from callcenter_rs.methods.choice import for_batch
from callcenter_rs.methods.evaluator import Evaluator
from callcenter_rs.methods.markov import exact_seconds
from callcenter_rs.methods.settings import Settings
from centers import CASES, A, C, D


def test_auto_is_exact_only_where_that_is_quick():
    def center(trunks):
        return cc.Center.from_rates([trunks / 2] * 3, 1, 1, trunks, processor=cc.Processor(trunks))

    assert cc.evaluate(center(12), [7] * 3).method == "exact"
    assert cc.evaluate(center(90), [50] * 3).method == "approximation"
    assert exact_seconds(center(12), [7] * 3) < exact_seconds(center(90), [50] * 3) < np.inf
    assert exact_seconds(D, [66, 130, 28, 0]) == np.inf


def test_auto_minds_the_costliest_staffing_of_a_batch():
    channels = [cc.Channel(str(k), 1.3, 1) for k in range(3)]
    center = cc.Center(channels, cc.Processor(capacity=2, share=0.05))
    barely_stable = [2, 2, 2]
    batch = np.array([[1, 1, 1], barely_stable, [1, 1, 9]])
    assert for_batch(center, "markov", batch[[0, 2]]) == "exact"
    assert (
        exact_seconds(center, batch)
        == exact_seconds(center, barely_stable)
        > exact_seconds(center, batch[[0, 2]])
    )


@pytest.mark.parametrize(
    "change", [{"redial": 0.3}, {"handle_time_distribution": cc.Distribution("gamma", cv=0.5)}]
)
def test_what_the_chain_lacks_is_simulated_or_named(change):
    center = replace(A, channels=[replace(A.channels[0], name="odd", **change), *A.channels[1:]])
    assert for_batch(center, "markov", np.array([[1, 2, 2]])) == "simulation"
    for method in ("exact", "approximation"):
        result = cc.evaluate(center, (1, 2, 2), method=method)
        assert "odd" in result.warnings[0]
        assert result.profit == cc.evaluate(*CASES["A"], method=method).profit


@pytest.mark.parametrize("method", ["exact", "approximation"])
def test_threads_do_not_change_the_answer(method):
    batch = np.array([[a, b, 0] for a in range(1, 5) for b in range(1, 4)])

    def evaluate(threads):
        evaluator = Evaluator(C, "markov", method, Settings(_core.Run(threads)))
        evaluator(batch[::-1])
        return [evaluator(batch)[row] for row in (0, 5, 11)]

    assert evaluate(1) == evaluate(3)


def test_a_long_solve_can_be_stopped():
    def stop(_):
        raise KeyboardInterrupt

    center = cc.Center.from_rates([60] * 3, 1, 1, 100, processor=cc.Processor(100))
    with pytest.raises(KeyboardInterrupt):
        cc.evaluate(center, [60] * 3, method="exact", progress=stop)


def test_a_batch_is_refused_for_its_first_staffing_that_fails():
    batch = np.array([[66 + extra, 130, 28 + 3 * extra, 0] for extra in range(8)])

    def refusal(staffings, threads):
        with pytest.raises(cc.LimitError) as caught:
            Evaluator(D, "markov", "exact", Settings(_core.Run(threads)))(staffings)
        return str(caught.value)

    assert {refusal(batch, 4) for _ in range(20)} == {refusal(batch[:1], 1)}


def test_a_call_does_not_wait_for_the_work_of_another_thread():
    """The long run ends only once the short one has, or else when it gives up on it."""
    started, answered = threading.Event(), threading.Event()
    ticks = iter(range(400))

    def watch(_):
        started.set()
        if answered.is_set() or next(ticks, None) is None:
            raise InterruptedError(answered.is_set())

    with ThreadPoolExecutor(1) as pool:
        long = pool.submit(cc.evaluate, *CASES["B"], calls=10**10, threads=1, progress=watch)
        assert started.wait(60)
        cc.evaluate(*CASES["A"], method="exact", threads=1)
        answered.set()
        assert long.exception().args == (True,)
