"""`state_probabilities` against a plain enumeration, in both models."""

import json
import math
import pickle
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.special import softmax

import callcenter_rs as cc
from banks import TRUNKS, bank
from centers import CASES, random_small
from markov.direct import Chain
from paper import plain

both_models = pytest.mark.parametrize("model", ["markov", "paper"])
markov_methods = pytest.mark.parametrize("method", ["exact", "approximation"])


def enumerated(center, agents, model):
    """Every state, its calls in progress and its probability."""
    chain = Chain(center, agents)
    if model == "markov":
        return chain.calls, chain.busy.sum(axis=1), chain.stationary()
    weights = plain.Model(center, agents).log_weight(chain.calls)
    return chain.calls, chain.busy.sum(axis=1), softmax(weights)


def random_center(seed):
    """As `random_small`, with a waiting room in every third."""
    center, agents = random_small(seed)
    if seed % 3 == 0:
        first, *others = center.channels
        center = replace(center, channels=[replace(first, waiting_room=1 + seed % 2), *others])
    return center, agents


def assert_enumerated(center, agents, model, method, atol):
    states, busy, chances = enumerated(center, agents, model)
    found = cc.state_probabilities(center, agents, model=model, method=method)
    for marginal, calls in zip(found.marginals, states.T, strict=True):
        assert_allclose(marginal, np.bincount(calls, chances), atol=atol)
    assert_allclose(found.in_progress, np.bincount(busy, chances), atol=atol)
    assert_allclose(found.mean_calls, chances @ states, atol=10 * atol)
    assert found.states == len(states)
    some = np.random.default_rng(0).permutation(len(states))[:20]
    assert_allclose([found.of(state) for state in states[some]], chances[some], atol=atol)
    assert found.of(states.max(axis=0) + 1) == 0


@pytest.mark.parametrize(
    ("model", "method"), [("markov", "auto"), ("paper", "enumeration"), ("paper", "convolution")]
)
def test_random_small_centers(model, method):
    for seed in range(150):
        assert_enumerated(*random_center(seed), model, method, atol=1e-9)


def test_the_approximation_is_exact_at_a_constant_speed():
    for seed in range(60):
        center, agents = random_center(seed)
        assert_enumerated(replace(center, processor=None), agents, "markov", "approximation", 1e-5)


def test_the_fitted_form_sums_to_one_and_the_marginals_improve_on_its_own():
    refined = fitted = 0
    for seed in range(60):
        center, agents = random_center(seed)
        states, _, truth = enumerated(center, agents, "markov")
        found = cc.state_probabilities(center, agents, method="approximation")
        form = np.array([found.of(state) for state in states])
        assert form.sum() == pytest.approx(1)
        for marginal, calls in zip(found.marginals, states.T, strict=True):
            refined += np.abs(marginal - np.bincount(calls, truth)).sum()
            fitted += np.abs(np.bincount(calls, form - truth)).sum()
    assert refined < 0.9 * fitted


@pytest.mark.parametrize(
    ("center", "agents"), [(bank(), [1, 14, 3, 6, 2, 4]), (bank(3), [216] * 6), CASES["D"]]
)
def test_the_approximation_agrees_with_its_own_measures(center, agents):
    found = cc.state_probabilities(center, agents, method="approximation")
    measures = cc.evaluate(center, agents, method="approximation")
    assert_allclose([marginal[-1] for marginal in found.marginals], measures.blocking, atol=1e-6)
    mean = found.in_progress @ np.arange(len(found.in_progress))
    assert mean == pytest.approx(measures.calls_in_progress)
    for marginal, count, occupancy in zip(
        found.marginals, agents, measures.occupancy, strict=False
    ):
        busy = marginal @ np.minimum(np.arange(len(marginal)), count)
        assert busy / count == pytest.approx(occupancy)


@both_models
def test_the_bank(model):
    found = cc.state_probabilities(bank(), [1, 14, 3, 6, 2, 4], model=model)
    assert found.states == 217**6 * 133 * 13 * 8
    assert [len(marginal) for marginal in found.marginals] == list(TRUNKS + 1)
    assert_allclose([law.sum() for law in (*found.marginals, found.in_progress)], 1)
    assert str(found).startswith("1.44e+18 states")
    assert found.warnings == ()


def test_a_weak_approximation_warns_or_gives_way():
    assert "is weak" in cc.state_probabilities(bank(0.1), [100] * 6).warnings[0]
    rates = (0.47, 0.45, 0.45), (0.48, 0.75, 0.75), (5, 6, 6), (216, 12, 12)
    found = cc.state_probabilities(cc.Center.from_rates(*rates, automated=[1, 2]), [200])
    assert (found.method, found.warnings) == ("exact", ())


def test_what_only_a_simulation_takes_draws_a_warning():
    center = cc.Center([cc.Channel("a", 1, 1, patience=2, trunks=5, redial=0.5)])
    assert "ignores redials" in cc.state_probabilities(center, [2]).warnings[0]


@both_models
def test_unlimited_trunks_give_the_textbook_laws(model):
    channels = [cc.Channel("queue", 0.5, 1), cc.Channel("menu", 3, 2, automated=True)]
    found = cc.state_probabilities(cc.Center(channels), [1], model=model)
    queue, menu = found.marginals
    assert_allclose(queue, 0.5 ** (1 + np.arange(len(queue))), atol=1e-9)
    assert_allclose(menu, stats.poisson(6).pmf(np.arange(len(menu))), atol=1e-9)
    assert_allclose(found.mean_calls, [1, 6], atol=1e-6)
    assert found.of({"menu": 4, "queue": 2}) == pytest.approx(stats.poisson(6).pmf(4) / 8)
    assert (found.states, found.to_dict()["states"]) == (math.inf, None)


@pytest.mark.parametrize(
    ("model", "method"), [("markov", "exact"), ("markov", "approximation"), ("paper", "auto")]
)
def test_channels_without_calls_or_agents_stand_apart(model, method):
    """One has no calls, one is full for good, and one loses all its callers."""
    center, agents = CASES["A"]
    apart = [
        cc.Channel("idle", 0, 1, trunks=2),
        cc.Channel("stuck", 1, 1, trunks=3),
        cc.Channel("left", 1, 1, patience=2, trunks=2),
    ]
    whole = replace(center, channels=[*apart, *center.channels])
    found = cc.state_probabilities(whole, [1, 0, 0, *agents], model=model, method=method)
    assert [marginal.tolist() for marginal in found.marginals[:2]] == [[1, 0, 0], [0, 0, 0, 1]]
    assert found.of([1, 3, 1, 1, 0, 2]) == found.of([0, 2, 1, 1, 0, 2]) == 0
    if model == "markov":  # in the paper's, the speed also weighs those who wait
        rest = cc.state_probabilities(center, agents, method=method)
        assert_allclose(found.marginals[2], [0.2, 0.4, 0.4])
        assert found.of([0, 3, 1, 1, 0, 2]) == pytest.approx(0.4 * rest.of([1, 0, 2]))


@markov_methods
@pytest.mark.parametrize("processor", [None, cc.Processor(1)])
def test_a_queue_that_grows_without_end_has_no_marginal(method, processor):
    """Its agent is always busy, so on the processor the other line runs at half speed."""
    center = cc.Center([cc.Channel("a", 2, 1), cc.Channel("b", 1, 1, trunks=1)], processor)
    found = cc.state_probabilities(center, [1, 1], method=method)
    busy = 2 / 3 if processor else 1 / 2
    assert (len(found.marginals[0]), found.mean_calls[0]) == (0, math.inf)
    assert_allclose(found.in_progress, [0, 1 - busy, busy], atol=1e-7)
    assert "without end: a" in str(found)
    assert len(found.plot().axes) == 2
    with pytest.raises(cc.InputError, match="'a' grows without end"):
        found.of([0, 0])


def test_the_states_of_a_large_pool_are_counted():
    center = cc.Center([cc.Channel(str(k), 1, 1) for k in range(30)], shared_trunks=80)
    assert cc.state_probabilities(center, [80] * 30).states == math.comb(110, 30)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "simulation"}, "choose one of: auto, exact, approximation"),
        ({"model": "paper", "method": "monte-carlo"}, "auto, convolution, enumeration"),
        ({"method": "convolution"}, "belongs to model 'paper'"),
        ({"model": "papers"}, "paper"),
    ],
)
def test_a_method_without_them_is_refused(options, message):
    with pytest.raises(cc.InputError, match=message):
        cc.state_probabilities(*CASES["A"], **options)


def test_a_center_too_large_for_every_method_is_refused():
    center = cc.Center([cc.Channel(str(k), 90_000, 1, patience=2) for k in range(200)])
    with pytest.raises(cc.LimitError, match="use evaluate for its means"):
        cc.state_probabilities(center, [90_000] * 200)


def test_the_exact_method_s_refusal_names_what_works():
    with pytest.raises(cc.LimitError, match="'approximation', or evaluate for its means"):
        cc.state_probabilities(bank(), [20] * 6, method="exact")
    assert cc.state_probabilities(bank(), [20] * 6, method="approximation").warnings == ()


def test_a_flooded_processor_is_refused():
    center = cc.Center([cc.Channel("menu", 2, 1, automated=True)], cc.Processor(1))
    with pytest.raises(cc.InputError, match="trunks or a patience"):
        cc.state_probabilities(center, [])


@pytest.mark.parametrize(
    ("state", "message"),
    [
        ([1], "1 value; give the calls in each of: a, menu"),
        ([1, -1], "state for channel 'menu' is -1"),
        ([0.5, 1], "state for channel 'a' is 0.5"),
        ({"a": 1}, "no count for 'menu'"),
        ({"a": 1, "menus": 1}, "menus"),
        ({1, 2}, "no order"),
    ],
)
def test_a_bad_state_is_refused(state, message):
    center = cc.Center([cc.Channel("a", 1, 0.5), cc.Channel("menu", 1, 1, automated=True)])
    with pytest.raises(cc.InputError, match=message):
        cc.state_probabilities(center, [1]).of(state)


@pytest.mark.parametrize(
    "options", [{"method": "exact"}, {"method": "approximation"}, {"model": "paper"}]
)
def test_it_is_a_result_like_the_others(options, tmp_path):
    found = cc.state_probabilities(*CASES["C"], **options)
    copy = pickle.loads(pickle.dumps(found))
    assert copy == found
    assert copy.of([2, 1, 1]) == found.of([2, 1, 1]) > 0
    for result in (found, copy):
        with pytest.raises(ValueError, match="read-only"):
            result.marginals[1][0] = 1
    with pytest.raises(FrozenInstanceError):
        found.states = 1

    for kind in ("json", "csv", "xlsx"):
        found.save(tmp_path / f"a.{kind}")
    saved = json.loads((tmp_path / "a.json").read_text())
    assert (saved["marginals"][1], saved["states"]) == (found.marginals[1].tolist(), found.states)
    sheet = pd.read_excel(tmp_path / "a.xlsx", "Table", engine="calamine")
    for frame in (pd.read_csv(tmp_path / "a.csv"), sheet):
        assert_allclose(frame.probability[frame.channel.isna()], found.in_progress)
        means = (frame.calls * frame.probability).groupby(frame.channel, sort=False).sum()
        assert_allclose(means, found.mean_calls)


def test_the_charts_draw_the_probabilities_and_mark_the_queue():
    found = cc.state_probabilities(*CASES["B"])
    in_progress, channels = found.plot().axes
    laws = [found.in_progress, *found.marginals]
    for axes, law in zip([in_progress, *channels.child_axes], laws, strict=True):
        drawn = 0
        for values, edges, _ in (patch.get_data() for patch in axes.patches):
            assert_allclose(values, law[(edges[:-1] + 0.5).astype(int)])
            drawn += values.sum()
        assert drawn > 0.999
    assert channels.child_axes[0].patches[1].get_data().edges[0] == found.agents[0] + 0.5
