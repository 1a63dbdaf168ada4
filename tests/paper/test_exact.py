"""Enumeration and convolution, against known values, plain NumPy and each other."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import callcenter_rs as cc
from callcenter_rs.methods.evaluator import Evaluator
from centers import CASES, random_small
from paper import plain

both_methods = pytest.mark.parametrize("method", ["enumeration", "convolution"])
MEASURES = ("blocking", "renege_probability", "throughput", "log_normalizer")
KNOWN = {
    "A": ([0.00018126, 0.00139687, 0.01350993], [0.02082399, 0.00695557, 0.00406750], 1.40976198),
    "B": ([0.00653845, 0.00017755, 0.00667257], [0.02868708, 0.02055081, 0.02083038], 6.36752117),
    "C": ([0.06044575, 0.06024819, 0.06135254], [0.02301041, 0.01691568, 0.01948001], 6.27736057),
}


def evaluate(center, agents, method="auto", **options):
    return cc.evaluate(center, agents, model="paper", method=method, **options)


def assert_same(found, expected, atol=1e-100):
    for name in MEASURES:
        # Throughput and log G are differences of nearly equal numbers at the extremes.
        floor = max(atol, 1e-9) if name in ("throughput", "log_normalizer") else atol
        np.testing.assert_allclose(
            getattr(found, name), getattr(expected, name), rtol=1e-6, atol=floor, err_msg=name
        )


def with_channels(center, **changes):
    return replace(center, channels=[replace(channel, **changes) for channel in center.channels])


@both_methods
@pytest.mark.parametrize("case", KNOWN)
def test_known_cases(case, method):
    found = evaluate(*CASES[case], method)
    values = found.blocking, found.renege_probability, found.log_normalizer
    for value, known in zip(values, KNOWN[case], strict=True):
        assert value == pytest.approx(known, abs=1e-8)


@both_methods
def test_random_centers_equal_plain_numpy(method):
    for seed in range(200):
        center, agents = random_small(seed)
        assert_same(evaluate(center, agents, method), plain.enumeration(center, agents))


@both_methods
@given(seed=st.integers(0, 10_000), powers=st.lists(st.floats(-6, 4), min_size=3, max_size=3))
def test_any_load_on_small_centers(method, seed, powers):
    center, agents = random_small(seed)
    channels = [
        replace(channel, arrival_rate=10**power / channel.handle_time)
        for channel, power in zip(center.channels, powers, strict=False)
    ]
    center = replace(center, channels=channels)
    assert_same(evaluate(center, agents, method), plain.enumeration(center, agents))


@both_methods
@pytest.mark.parametrize("seed", range(24))
def test_centers_too_large_to_keep_every_weight(method, seed):
    rng = np.random.default_rng(seed)
    trunks = rng.integers(35, 75, 3) if seed % 2 else rng.integers(100, 500, 2)
    agents = rng.integers(1, trunks)
    center = cc.Center.from_rates(
        agents * 10 ** rng.uniform(-1, 1, len(trunks)),
        1,
        10 ** rng.uniform(-3, 1, len(trunks)),
        trunks,
        processor=[None, cc.Processor(1), cc.Processor(agents.sum() / 2, 0.5)][seed % 3],
        shared_trunks=int(trunks.sum() * rng.uniform(0.2, 0.8)) if seed % 4 < 2 else None,
    )
    assert_same(evaluate(center, agents, method), plain.enumeration(center, agents), atol=1e-9)


@pytest.mark.parametrize("shared_trunks", [None, 0.7])
@pytest.mark.parametrize("patience", [None, "1e6min"])
@pytest.mark.parametrize("trunks", [2000, 30_000])
def test_a_long_flat_queue_has_no_large_weight(trunks, patience, shared_trunks):
    channels = [cc.Channel("a", 10, 1, patience, trunks), cc.Channel("b", 20, 1, trunks=60)]
    processor = cc.Processor(capacity=60, share=0.001)
    center = cc.Center(channels, processor, shared_trunks and int(shared_trunks * trunks))
    found, expected = (evaluate(center, (10, 60), name) for name in ("convolution", "enumeration"))
    assert_same(found, expected, atol=1e-9)


def test_both_peaks_of_a_bistable_center_count():
    """Past 25 calls the processor thrashes, so the center is either light or jammed."""
    processor = cc.Processor(slowdown={25: 1, 40: 4.2})
    center = cc.Center.from_rates((8, 8), 1, 0.5, 80, processor=processor)
    expected = plain.enumeration(center, (45, 45))
    model = plain.Model(center, (45, 45))
    light, between, jammed = model.log_weight(np.array([[8, 8], [14, 14], [33, 33]]))
    assert between < min(light, jammed)
    assert_same(evaluate(center, (45, 45), "convolution"), expected, atol=1e-9)


def test_the_bank_equals_a_plain_convolution():
    bank, agents = cc.example("bank"), (1, 10, 2, 4, 1, 2)
    found = evaluate(bank, agents)
    assert found.method == "convolution"
    assert_same(found, plain.convolution(bank, agents), atol=1e-9)


@both_methods
@pytest.mark.parametrize(("load", "agents"), [(1e-6, 3), (1, 1), (100, 110), (1e4, 9900)])
def test_a_loss_channel_alone_is_erlang_b(method, load, agents):
    blocking = 1.0
    for count in range(1, agents + 1):
        blocking = load * blocking / (count + load * blocking)
    center = cc.Center([cc.Channel("loss", load, 1, waiting_room=0)])
    assert evaluate(center, [agents], method).blocking == pytest.approx([blocking], rel=1e-9, abs=0)


@both_methods
def test_ten_thousand_erlangs_on_a_processor_follow_the_chain(method):
    channel = cc.Channel("sales", 1e4, 1, patience=2, trunks=10_300)
    center = cc.Center([channel], cc.Processor(capacity=9800, share=0.5))
    calls = np.arange(1, 10_301)
    handled = np.minimum(calls, 10_050)
    leaving = handled / center.processor.slowdown_at(handled) + (calls - handled) / 2
    logs = np.append(0, np.log(1e4 / leaving).cumsum())
    found = evaluate(center, [10_050], method)
    assert found.log_normalizer == pytest.approx(np.logaddexp.reduce(logs), rel=1e-10)
    assert found.blocking[0] == pytest.approx(math.exp(logs[-1] - found.log_normalizer), rel=1e-6)


@both_methods
@pytest.mark.parametrize("shared_trunks", [None, 12, 5000])
@pytest.mark.parametrize("patience", [2, None])
def test_unlimited_trunks_are_the_limit_of_many(method, patience, shared_trunks):
    channels = [cc.Channel("a", 0.4, 1, patience), cc.Channel("b", 0.2, 1, patience)]
    channels.append(cc.Channel("menu", 1, 0.5, patience, automated=True))
    processor = cc.Processor(capacity=2, share=0.5) if patience else cc.Processor(slowdown={1: 1.2})
    center = cc.Center(channels, processor, shared_trunks)
    expected = plain.enumeration(with_channels(center, trunks=45), (2, 1))
    assert_same(evaluate(center, (2, 1), method), expected, atol=1e-9)


@both_methods
@pytest.mark.parametrize(
    ("menu", "sales", "processor"),
    [
        ((10, 1, "100min"), (0.1, 1, 1, 2), cc.Processor(slowdown={100: 1, 101: 2})),
        ((0.5, 1, None), (0.01, 1, None, 500), cc.Processor(capacity=1)),
    ],
    ids=["its own calls", "another's queue"],
)
def test_an_unlimited_automated_channel_is_followed_past_a_valley(method, menu, sales, processor):
    def center(trunks):
        channels = [cc.Channel("menu", *menu, trunks, automated=True), cc.Channel("sales", *sales)]
        return cc.Center(channels, processor)

    expected = plain.enumeration(center(1500), (1500, 1))
    assert_same(evaluate(center(None), [1], method), expected, atol=1e-9)


def test_a_processor_that_floods_only_far_out_is_refused():
    menu = cc.Channel("menu", 2, 1, automated=True)
    with pytest.raises(cc.InputError, match=r"channel 'menu'.*give it trunks"):
        evaluate(cc.Center([menu], cc.Processor(slowdown={1000: 1, 1001: 2})), [0])


@both_methods
@pytest.mark.parametrize("case", ["B", "C"])
def test_a_channel_without_calls_changes_nothing(method, case):
    center, agents = CASES[case]
    wider = replace(center, channels=[*center.channels, cc.Channel("idle", 0, 1)])
    found, expected = evaluate(wider, (*agents, 3), method), evaluate(center, agents, method)
    for name in MEASURES[:3]:
        assert getattr(found, name) == pytest.approx([*getattr(expected, name), 0])
    silent = evaluate(with_channels(center, arrival_rate=0), agents, method)
    assert (silent.log_normalizer, *silent.blocking, *silent.throughput) == (0,) * 7


@both_methods
def test_no_agents_serve_nobody(method):
    center, _ = CASES["C"]
    found = evaluate(center, (0, 2), method)
    assert found.throughput[0] == 0
    assert_same(found, plain.enumeration(center, (0, 2)))


@both_methods
def test_patient_callers_without_agents_hold_their_trunks(method):
    center = cc.Center.from_rates((1, 1), 2, 0, (3, 9), shared_trunks=7)
    found = evaluate(center, (0, 1), method)
    assert found.blocking == pytest.approx([1, 0.5**4 / (2 - 0.5**4)])


@pytest.mark.parametrize("method", ["auto", "enumeration", "convolution", "monte-carlo"])
def test_an_infinite_normalizer_is_refused(method):
    center = cc.Center.from_rates((0.4, 0.1), 1, 0, None)
    with pytest.raises(cc.InputError, match=r"channel '1'.*give it trunks"):
        evaluate(center, (1, 3), method)
    with pytest.raises(cc.InputError, match=r"channel '1'.*give it trunks"):
        evaluate(cc.Center.from_rates(2, 1, 0, None, automated=[0]), [0], method)


def test_the_largest_center_of_idle_agents_is_poisson():
    channels = [cc.Channel(str(k), 3, 1, patience=2) for k in range(200)]
    found = evaluate(cc.Center(channels), [100_000] * 200)
    assert found.log_normalizer == pytest.approx(600)


def test_enumeration_of_the_bank_is_refused():
    with pytest.raises(cc.LimitError, match=r"10\^18 states.*'convolution'"):
        evaluate(cc.example("bank"), (1,) * 6, "enumeration")


@both_methods
def test_threads_and_batches_do_not_change_an_answer(method):
    center = cc.Center.from_rates((3, 2, 4, 1), 9, 0.1, 40)
    staffings = np.array([[1, 1, 1, 1], [20, 5, 30, 2]])
    batch = Evaluator(center, "paper", method)(staffings)
    for row, agents in enumerate(staffings):
        one, three = (evaluate(center, agents, method, threads=threads) for threads in (1, 3))
        assert one == three
        assert (batch[row].throughput == one.throughput).all()


@pytest.mark.parametrize(
    ("center", "agents", "options"),
    [
        (cc.Center.from_rates(1, [9] * 5, 0.01, 130), [1] * 5, {"method": "enumeration"}),
        (
            cc.Center.from_rates([95] * 150, 1, 0.5, 200, processor=cc.Processor(13_000, 0.3)),
            [100] * 150,
            {"method": "convolution"},
        ),
        (*CASES["A"], {"samples": 10**10}),
    ],
    ids=["enumeration", "convolution", "monte-carlo"],
)
def test_a_long_sum_can_be_interrupted(center, agents, options):
    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        evaluate(center, agents, progress=interrupt, **options)
