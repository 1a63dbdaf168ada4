"""Monte-Carlo summation against the exact methods."""

from dataclasses import replace

import numpy as np
import pytest

import callcenter_rs as cc
from banks import SECOND_PEAK_AGENTS, with_a_second_peak
from callcenter_rs.inputs.center import staffing_of
from callcenter_rs.methods.evaluator import Evaluator
from callcenter_rs.methods.settings import Settings
from callcenter_rs.paper import printed
from centers import CASES, random_small
from paper import plain

BANKS = sorted({(row.example, row.agents) for row in printed.BANK})
# From a 95% half-width to 4.5 standard errors.
WIDER = 4.5 / 1.96


def evaluator(center, method="monte-carlo", **settings):
    evaluate = Evaluator(center, "paper", method, Settings(**settings))
    return lambda agents: evaluate(staffing_of(center, agents))[0]


def assert_agrees(center, agents, seed=0):
    exact, found = evaluator(center, "convolution")(agents), evaluator(center, seed=seed)(agents)
    assert found.diagnostics.trusted
    assert not found.warnings
    for name in ("blocking", "renege_probability", "throughput", "log_normalizer", "profit"):
        error = np.abs(getattr(found, name) - getattr(exact, name))
        assert np.all(error <= WIDER * found.margin[name] + 1e-12), name
    return found


@pytest.mark.parametrize(("example", "agents"), BANKS)
def test_the_printed_bank_staffings(example, agents):
    found = assert_agrees(cc.example(example), agents)
    assert 0 < found.margin.profit <= 0.001 * found.profit
    assert 50_000 < found.diagnostics.effective_sample_size <= found.diagnostics.samples == 100_000


def test_intervals_cover_the_exact_profit():
    covered = []
    for example, agents in BANKS:
        bank = cc.example(example)
        exact = evaluator(bank, "convolution")(agents).profit
        for seed in range(len(covered), len(covered) + 20):
            found = evaluator(bank, seed=seed, samples=10_000)(agents)
            covered.append(abs(found.profit - exact) <= found.margin.profit)
    assert np.mean(covered) >= 0.9


@pytest.mark.parametrize("seed", range(40))
def test_random_small_centers(seed):
    assert_agrees(*random_small(seed), seed=seed)


@pytest.mark.parametrize(
    ("center", "agents"),
    [
        CASES["D"],
        (replace(CASES["D"][0], shared_trunks=200), (50, 90, 20)),
        (replace(cc.example("bank-doubled"), shared_trunks=25), (6, 8, 1, 2, 1, 1)),
        (
            cc.Center.from_rates(
                8, (1, 1), 0.5, 80, processor=cc.Processor(slowdown={25: 1, 40: 4.2})
            ),
            (45, 45),
        ),
        (cc.Center.from_rates((1e-6, 1e4), 1, 1, (4, None)), (1, 30)),
        (cc.Center.from_rates(1, 1.001, 0.1, 3000), [2500]),
    ],
    ids=["large", "large, shared", "bank, shared", "two peaks", "extreme loads", "critical"],
)
def test_hard_centers(center, agents):
    assert_agrees(center, agents)


@pytest.mark.parametrize(
    ("capacity", "log_normalizer"), [(95, 204.254529), (95.5, 204.250139), (96, 204.247846)]
)
def test_a_second_peak_too_light_at_every_level_is_found(capacity, log_normalizer):
    found = assert_agrees(with_a_second_peak(capacity), SECOND_PEAK_AGENTS)
    assert found.log_normalizer == pytest.approx(log_normalizer, abs=2e-4)


def test_an_event_that_only_light_draws_show_keeps_its_upper_bound():
    # Half of channel 2's blocking of 3 in a million lies in the second peak.
    center = cc.Center.from_rates(
        (11.5, 10.46, 22.24, 12.2),
        1,
        (0.27, 0.048, 0.58, 0.54),
        (39, 68, 131, 70),
        processor=cc.Processor(slowdown={74: 1, 80: 1.136}),
    )
    for seed in range(3):
        assert_agrees(center, (34, 67, 107, 38), seed)


def test_a_rare_event_gets_an_upper_bound_and_an_impossible_one_none():
    center = cc.Center.from_rates((0.1, 0.1), 5, (1, 0), (30, None))
    found = evaluator(center)((20, 1))
    assert found.blocking[0] == found.renege_probability[0] == 0
    for margin in (found.margin.blocking, found.margin.renege_probability):
        assert 3e-5 < margin[0] < 1e-4
        assert margin[1] == 0


def test_too_few_draws_are_not_trusted():
    found = evaluator(cc.example("bank"), samples=100)((1,) * 6)
    assert not found.diagnostics.trusted
    assert "cannot be trusted" in found.warnings[0]


def test_an_answer_depends_on_its_seed_alone():
    bank, agents = cc.example("bank"), (1, 5, 1, 1, 1, 1)

    def profit(**options):
        return cc.evaluate(bank, agents, model="paper", samples=5000, **options).profit

    batch = np.array([staffing_of(bank, (2,) * 6), staffing_of(bank, agents)])
    in_batch = Evaluator(bank, "paper", "monte-carlo", Settings(seed=7, samples=5000))(batch)[1]
    assert profit(seed=7, threads=1) == profit(seed=7, threads=3) == in_batch.profit
    assert profit(seed=8) != in_batch.profit


def test_the_plain_version_that_the_benchmark_times_is_right():
    exact, found = plain.enumeration(*CASES["C"]), plain.monte_carlo(*CASES["C"], 100_000, seed=0)
    assert found.throughput == pytest.approx(exact.throughput, rel=0.01)
