"""Monte Carlo's proposal: what is shown of it, and holding it for other staffings."""

import json
import pickle

import numpy as np
import pytest

import callcenter_rs as cc
from centers import CASES, random_small
from paper import plain
from paper.test_monte_carlo import WIDER

BANK, START = cc.example("bank"), (1, 10, 2, 4, 1, 2)
MEASURES = ("blocking", "renege_probability", "throughput", "log_normalizer", "profit")


def held(center, agents, proposal, **options):
    return cc.evaluate(center, agents, model="paper", proposal=proposal, **options)


def is_right(found):
    exact = cc.evaluate(found.center, found.agents, model="paper")
    errors = {name: np.abs(getattr(found, name) - getattr(exact, name)) for name in MEASURES}
    return all(np.all(errors[name] <= WIDER * found.margin[name] + 1e-12) for name in MEASURES)


def test_the_proposal_shown_lies_where_the_weight_does():
    center, agents = CASES["B"]
    found = cc.evaluate(center, agents, model="paper", method="monte-carlo")
    proposal = found.diagnostics.proposal
    marginals, in_progress, _ = plain.state_probabilities(center, agents)
    most = zip(marginals, plain.Model(center, agents).agents, strict=True)
    handled = [p @ np.arange(len(p)).clip(max=servers) for p, servers in most]
    assert proposal.agents.tolist() == [4, 2, 0]
    assert proposal.share.sum() == pytest.approx(1)
    assert proposal.share @ proposal.handled == pytest.approx(handled, rel=0.1)
    assert proposal.handled.sum(axis=1) == pytest.approx(proposal.in_progress)
    assert (np.diff(proposal.in_progress) > 0).all()
    assert proposal.deviation.max() < len(in_progress) / 4
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize(("center", "agents"), [(BANK, START), CASES["C"]])
def test_held_at_its_own_staffing_it_is_the_tuned_one(center, agents):
    own = cc.evaluate(center, agents, model="paper", method="monte-carlo")
    found = held(center, agents, agents)
    assert found.diagnostics.trusted
    for name in MEASURES:
        assert getattr(found, name) == pytest.approx(getattr(own, name), rel=1e-10)


def test_a_near_proposal_serves_with_fewer_effective_draws():
    near = (2, 10, 2, 4, 1, 2)
    own, found = held(BANK, START, START), held(BANK, START, near)
    assert found.diagnostics.proposal == held(BANK, near, near).diagnostics.proposal
    assert found.diagnostics.effective_sample_size < 0.8 * own.diagnostics.effective_sample_size
    found = held(BANK, (1, 9, 1, 4, 2, 2), START)
    assert found.diagnostics.trusted
    assert not found.warnings
    assert is_right(found)


def test_on_random_centers_an_estimate_is_right_or_says_that_it_is_not():
    trusted = 0
    for seed in range(60):
        center, agents = random_small(seed)
        rng = np.random.default_rng(seed)
        staffed = [channel for channel in center.channels if not channel.automated]
        proposal = [rng.integers(1, channel.trunks + 1) for channel in staffed]
        found = held(center, agents, proposal, samples=20_000, seed=seed)
        assert is_right(found) or not found.diagnostics.trusted, seed
        assert bool(found.warnings) != found.diagnostics.trusted
        trusted += found.diagnostics.trusted
    assert trusted >= 40


def test_draws_that_look_healthy_but_cannot_reach_the_states_are_called_poor():
    loss = cc.Center.from_rates((1, 2), 2, 0, None, waiting_room=0)
    found = held(loss, (3, 3), (2, 3))
    assert found.diagnostics.effective_sample_size > 50_000
    assert not is_right(found)
    assert "the held proposal is poor" in found.warnings[0]
    assert is_right(held(loss, (2, 3), (3, 3)))


@pytest.mark.parametrize("agents", [(15, 10, 2, 4, 1, 2), (216,) * 6])
def test_a_far_proposal_is_called_poor(agents):
    found = held(BANK, agents, START)
    assert np.isfinite([found.profit, found.margin.profit]).all()
    assert "the held proposal is poor" in found.warnings[0]


def test_an_unlimited_patient_queue():
    center = cc.Center.from_rates((1, 2), 3, 0, None, processor=None)
    found = held(center, (2, 2), (1, 1))
    assert found.diagnostics.trusted
    assert is_right(found)
    with pytest.raises(cc.InputError, match=r"agents of proposal.*no steady state"):
        held(center, (2, 2), (0, 1))


def test_threads_do_not_change_the_answer():
    one, three = (held(BANK, (2,) * 6, START, samples=5000, threads=n) for n in (1, 3))
    assert one == three


def test_a_search_holds_the_proposal_and_says_when_that_may_have_misled_it():
    options = {"model": "paper", "search": "improve", "start": START, "samples": 10_000}
    found = cc.optimize(BANK, proposal=START, **options)
    assert found.performance.diagnostics.proposal.agents[:6].tolist() == list(START)
    assert found.alone.diagnostics.trusted
    assert "The held proposal is poor for them" in " ".join(found.performance.warnings)
    assert "misled" not in " ".join(cc.optimize(BANK, **options).performance.warnings)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"proposal": START}, "proposal is for model 'paper'"),
        ({"proposal": START, "model": "paper", "method": "convolution"}, "method 'monte-carlo'"),
        ({"proposal": (1, 2), "model": "paper"}, "proposal has 2 values"),
    ],
)
def test_a_proposal_that_cannot_be_used_is_refused(options, message):
    with pytest.raises(cc.InputError, match=message):
        cc.evaluate(BANK, START, **options)
    with pytest.raises(cc.InputError, match=message):
        cc.optimize(BANK, **options)
    with pytest.raises(cc.InputError, match=message):
        cc.evaluate_many(BANK, [START], **options)


def test_a_proposal_that_draws_no_possible_state_is_refused():
    loss = cc.Center.from_rates(100, 1, 0, None, waiting_room=0, processor=None)
    with pytest.raises(cc.InputError, match="give a proposal nearer"):
        held(loss, [5], [100])


def test_the_flags(callcenter):
    flags = "bank", "--model", "paper", "--proposal", "1,5,1,1,1,1", "--samples", "2000", "--json"
    evaluated = json.loads(callcenter("evaluate", *flags, "--agents", "1,4,1,1,1,1")[1])
    searched = json.loads(callcenter("optimize", *flags, "--search", "individual")[1])
    for performance in (evaluated, searched["performance"]):
        assert performance["diagnostics"]["proposal"]["agents"] == [1, 5, 1, 1, 1, 1, 0, 0, 0]


def test_many_staffings_share_one_held_proposal():
    staffings, options = [START, (1, 9, 1, 4, 2, 2), (15, 10, 2, 4, 1, 2)], {"samples": 20_000}
    many = cc.evaluate_many(BANK, staffings, model="paper", proposal=START, **options)
    assert list(many) == [held(BANK, agents, START, **options) for agents in staffings]
    assert many.diagnostics.trusted.tolist() == [True, True, False]
    assert pickle.loads(pickle.dumps(many)) == many
    tuned = cc.evaluate_many(BANK, staffings, model="paper", **options).to_dict()
    assert [tuple(p["agents"][:6]) for p in tuned["diagnostics"]["proposal"]] == staffings
