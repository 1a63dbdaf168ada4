"""Seeds, threads, precision, coverage and limits."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import callcenter_rs as cc
from callcenter_rs.methods.evaluator import Evaluator
from callcenter_rs.methods.settings import Settings
from centers import CASES, B

SHARES = ("blocking", "abandonment", "service_level", "wait_probability", "occupancy")
SATURATED = cc.Center([cc.Channel("line", 9.5, 1, patience=50, trunks=60)])


@pytest.mark.parametrize(("center", "agents"), [CASES["C"], (SATURATED, [10])])
def test_one_seed_gives_one_answer_on_any_number_of_threads(center, agents):
    one, three, other = (
        cc.evaluate(center, agents, calls=100_000, seed=seed, threads=threads)
        for seed, threads in ((5, 1), (5, 3), (6, 1))
    )
    assert one == three != other


@pytest.mark.parametrize(("center", "agents"), [CASES["C"], (SATURATED, [10])])
def test_intervals_cover_the_exact_values(center, agents):
    exact = cc.evaluate(center, agents, method="exact")
    runs = [cc.evaluate(center, agents, calls=40_000, seed=seed) for seed in range(100)]
    coverage = [
        np.mean([abs(getattr(r, name) - getattr(exact, name)) <= r.margin[name] for r in runs])
        for name in (*SHARES, "mean_wait", "mean_queue_time", "throughput")
    ]
    assert min(coverage) >= 0.87
    assert 0.93 <= np.mean(coverage) < 0.995


def test_staffings_meet_the_same_callers():
    def revenues(agents, seed):
        evaluate = Evaluator(B, "markov", "simulation", Settings(seed=seed, calls=12_000))
        return evaluate(np.array(agents)).measures.replicated_revenue

    first, second = revenues([[4, 2, 0], [5, 2, 0]], seed=0)
    assert np.array_equal(second, revenues([[5, 2, 0]], seed=0)[0])
    unrelated = revenues([[5, 2, 0]], seed=1)[0]
    assert np.std(first - second) < 0.6 * np.std(first - unrelated)


def test_a_run_to_a_precision():
    simulated = cc.evaluate(*CASES["B"], precision=0.002)
    assert 0.0005 < max(simulated.margin[name].max() for name in SHARES) <= 0.002


def test_calls_cap_a_run_to_a_precision():
    simulated = cc.evaluate(*CASES["B"], precision=0.0001, calls=50_000)
    assert simulated.diagnostics.calls == pytest.approx(50_000, rel=0.03)
    assert "short of 0.0001" in simulated.warnings[0]


def test_an_exception_in_progress_stops_the_run():
    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cc.evaluate(*CASES["D"], calls=10**11, progress=interrupt)


@pytest.mark.parametrize(
    ("channel", "options", "words"),
    [
        (cc.Channel("a", 9.5, 1), {"precision": 1e-5}, "wider precision"),
        (cc.Channel("a", 1e9, 1, automated=True), {}, "2 million calls"),
        (cc.Channel("a", 99, 1, waiting_room=0, redial=0.99999, redial_after=1e-6), {}, "redial"),
    ],
)
def test_what_would_take_hours_or_gigabytes_is_refused(channel, options, words):
    with pytest.raises(cc.LimitError, match=words):
        cc.evaluate(
            cc.Center([channel]), [0 if channel.automated else 10], method="simulation", **options
        )


@settings(max_examples=25)
@given(
    rates=st.lists(st.sampled_from([0, 1e-9, 0.3, 4]), min_size=2, max_size=2),
    patience=st.sampled_from([None, 1e-6, 2]),
    trunks=st.sampled_from([None, 3, 50]),
    agents=st.lists(st.integers(0, 3), min_size=2, max_size=2),
    processor=st.sampled_from([None, cc.Processor(capacity=2)]),
)
def test_any_center_gives_consistent_figures(rates, patience, trunks, agents, processor):
    channels = [cc.Channel(f"{k}", rate, 1, patience, trunks) for k, rate in enumerate(rates)]
    simulated = cc.evaluate(cc.Center(channels, processor), agents, calls=20_000)
    assert not simulated.to_frame().isna().any(axis=None)
    assert all(0 <= share <= 1 for name in SHARES for share in getattr(simulated, name))
    assert np.all(simulated.throughput <= rates)
    assert np.all(simulated.service_level + simulated.blocking <= 1 + 1e-4)


@pytest.mark.parametrize("processor", [None, cc.Processor(capacity=100)])
def test_the_same_callers_come_whatever_the_warm_up(processor):
    center = cc.Center([cc.Channel("a", 10, 1)], processor)
    counts = [cc.evaluate(center, [n], calls=200_000).diagnostics.calls for n in (11, 12, 13, 16)]
    assert max(counts) - min(counts) < 100  # independent runs would differ by about 900
