"""Simulation with groups, against independent figures within 4.5 standard errors."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import callcenter_rs as cc
import skills
from callcenter_rs import _core
from callcenter_rs.inputs.horizon import Horizon
from callcenter_rs.methods.settings import Settings
from callcenter_rs.methods.simulated_log import simulated_log
from callcenter_rs.methods.through_time import through_time
from plain_groups import random_groups, solve

ERRORS = 4.5
MARGIN = 2.04  # in standard errors, for 32 replications
MEASURES = ("service_level", "abandonment", "mean_wait", "blocking")


def center_of(lines, *groups, **fields):
    """Lines are named by their numbers, and a group is its tiers of {line: factor}."""

    def group(number, tiers):
        factors = {str(k): factor for tier in tiers for k, factor in tier.items()}
        serves = [[str(k) for k in tier] for tier in tiers]
        return cc.Group(f"group {number}", serves, handle_time_factor=factors)

    channels = [
        c if isinstance(c, cc.Channel) else cc.Channel(str(k), *c) for k, c in enumerate(lines)
    ]
    return cc.Center(channels, groups=[group(*each) for each in enumerate(groups)], **fields)


def in_one_tier(center):
    """With no priorities and no limit on trunks."""
    channels = [replace(channel, trunks=None) for channel in center.channels]
    return replace(
        center, channels=channels, groups=[replace(g, serves=g.skills) for g in center.groups]
    )


STAFFED = skills.staffed()
N_GROUPS = [{0: 1}], [{1: 1}, {0: 1.2}]
TWO_LINES = [(1, 3, 4, 10), (0.6, 4, 2, 8)]
N = center_of([(1, 3, 4, 12), (0.6, 4, 2, 9)], *N_GROUPS)
M = center_of(TWO_LINES, [{0: 1}], [{1: 1}], [{0: 1.1}, {1: 1.25}])
W = center_of(
    [(0.4, 3, 4, 5), cc.Channel("1", 0.6, 2, 3, 7, route=["group 1", "group 0"]), (0.3, 4, 2, 5)],
    [{0: 1}, {1: 1}],
    [{1: 1.2}, {2: 1}],
)
V = center_of([(0.5, 4, 5, 12), (1, 3, 3, 14)], [{0: 1}, {1: 1}])
SLOWED = center_of(
    [*TWO_LINES, cc.Channel("2", 1, 1, 5, 3, automated=True)],
    *N_GROUPS,
    processor=cc.Processor(capacity=5, share=0.6, speed=1.25),
)
V_TIERS = center_of([(2, 4, 5), (4, 3, 3), (3, 5, 2)], [{0: 1}, {1: 1, 2: 1}])

# From an independent exact solve: each of MEASURES by line, then the busy agents by group.
# fmt: off
EXACT = {
    "N": (N, [3, 4], [(.809825, .652003), (.052614, .170182), (.178290, .255993),
                      (.000174, .000097), (2.088847, 2.894678)]),
    "M": (M, [3, 2, 2], [(.731637, .683887), (.075786, .169653), (.261627, .230936),
                         (.001635, .000773), (2.143056, 1.401757, 1.423680)]),
    "W": (W, [2, 3], [(.589182, .826397, .666563), (.150729, .056721, .178750),
                      (.497232, .138862, .239992), (.009290, .000644, .002611),
                      (1.273059, 2.021663)]),
    "V": (V, [6], [(.748748, .685593), (.049341, .128562), (.226968, .297278),
                   (.000002, .000003), (4.515618,)]),
    "processor": (SLOWED, [3, 4], [(.761527, .622841, .948678), (.071903, .191511, .166520),
                                   (.240160, .284650, 0), (.003116, .000667, .051322),
                                   (2.115129, 2.894569)]),
}
SAMPLED = {
    "M": (in_one_tier(M), [3, 2, 2]),
    "W": (in_one_tier(W), [2, 3]),
    "V": (V_TIERS, [36]),
    "small": STAFFED["small"],
}
# From an independent simulator: the first three of MEASURES by line, each with a standard error.
LONG_RUNS = {
    "M": [(.7200, .6864, .0004), (.0822, .1617, .0003), (.2817, .2297, .0005)],
    "W": [(.5740, .8167, .6695, .0004), (.1656, .0602, .1648, .0003), (.5425, .1480, .2410, .0008)],
    "V": [(.9572, .7527, .7489, .0007), (.0108, .0632, .0883, .0003), (.0534, .1745, .1566, .0006)],
    "small": [(.8048, .8043, .8193, .0006), (.0543, .0481, .0715, .0003),
              (.1432, .1699, .1147, .0006)],
}
# From ContactCenters 0.9.9 of the Université de Montréal: the same measures, and the standard error
# of the service level.
CONTACT_CENTERS = {
    "M": ([(.7230, .6890), (.0809, .1601), (.2777, .2278)], .0014),
    "W": ([(.5741, .8164, .6702), (.1667, .0601, .1640), (.5418, .1488, .2408)], .0011),
    "V": ([(.9570, .7534, .7491), (.0107, .0630, .0889), (.0535, .1737, .1562)], .0027),
    "small": ([(.8048, .8019, .8185), (.0542, .0491, .0714), (.1440, .1711, .1156)], .0015),
}
# fmt: on

random_case = cache(random_groups)


def simulate(center, agents, calls=400_000, **options):
    return cc.evaluate(center, agents, method="simulation", calls=calls, **options)


def assert_near(simulated, name, truth, its_error=0.0):
    error = np.hypot(simulated.margin[name] / MARGIN, its_error)
    assert np.all(np.abs(getattr(simulated, name) - truth) <= ERRORS * error + 1e-6), name


def by_events(center):
    """The same center, which trunks that never bind keep from the shortcut."""
    return replace(center, shared_trunks=10**7)


both_engines = pytest.mark.parametrize("engine", [lambda center: center, by_events])


@pytest.mark.parametrize("name", EXACT)
def test_the_exact_check_values(name):
    center, agents, (*values, busy) = EXACT[name]
    simulated = simulate(center, agents, 1_000_000)
    for measure, truth in zip(MEASURES, values, strict=True):
        assert_near(simulated, measure, truth)
    assert_near(simulated, "occupancy", np.divide(busy, agents))
    assert simulated.margin.service_level.max() < 0.004


def test_the_plain_solve_gives_the_check_values():
    center, agents, (*values, busy) = EXACT["M"]
    solved = solve(center, agents)
    assert np.array([solved[name] for name in MEASURES]) == pytest.approx(
        np.array(values), abs=1e-6
    )
    assert solved["occupancy"] * agents == pytest.approx(busy, abs=1e-6)


@pytest.mark.parametrize("name", SAMPLED)
def test_the_figures_of_two_other_simulators(name):
    simulated = simulate(*SAMPLED[name], 2_000_000)
    theirs, their_error = CONTACT_CENTERS[name]
    noisier = their_error / LONG_RUNS[name][0][-1]
    for measure, (*long_run, error), values in zip(MEASURES, LONG_RUNS[name], theirs, strict=False):
        assert_near(simulated, measure, long_run, error)
        assert_near(simulated, measure, values, noisier * error)


@pytest.mark.parametrize(
    ("name", "levels", "error"),
    [
        ("retail", (0.8027, 0.8055, 0.8051), 0.0013),
        ("ring", (0.809, 0.806, 0.824, 0.817, 0.817, 0.831, 0.807, 0.832), 0.002),
    ],
)
def test_centers_of_real_size(name, levels, error):
    simulated, staffed = simulate(*STAFFED[name], 2_000_000), slice(len(levels))
    errors = np.hypot(simulated.margin.service_level[staffed] / MARGIN, error)
    assert np.all(np.abs(simulated.service_level[staffed] - levels) < ERRORS * errors)


@pytest.mark.parametrize("seed", range(16))
def test_random_centers_agree_with_a_plain_exact_solve(seed):
    center, agents, exact = random_case(seed)
    simulated = simulate(center, agents, 300_000)
    for name, truth in exact.items():
        assert_near(simulated, name, truth)


def test_intervals_cover_the_exact_values():
    covered = []
    for case, seed in np.ndindex(16, 20):
        center, agents, exact = random_case(case)
        run = simulate(center, agents, 30_000, seed=case * 20 + seed)
        for name, truth in exact.items():
            gaps, margins = np.atleast_1d(np.abs(getattr(run, name) - truth), run.margin[name])
            covered.extend((gaps <= margins)[margins > 0])
    assert 0.93 <= np.mean(covered) < 0.995


@pytest.mark.parametrize(
    "fields",
    [
        {"handle_time_distribution": cc.Distribution("lognormal", cv=1.5)},
        {"patience_distribution": cc.Distribution("gamma", cv=0.4)},
        {"redial": 0.6, "redial_after": 4},
    ],
)
def test_one_slow_team_on_like_lines_is_one_slow_line(fields):
    lines = [cc.Channel(name, 1, 2, 2, **fields) for name in "01"]
    team = center_of(lines, [{0: 1.5, 1: 1.5}], [{1: 1.5, 0: 1.5}], routing="longest idle")
    line = simulate(cc.Center([cc.Channel("line", 2, 3, 2, **fields)]), [7], seed=1)
    simulated = simulate(team, [2, 5])
    for name in (*MEASURES, "occupancy"):
        assert_near(simulated, name, getattr(line, name), line.margin[name] / MARGIN)


@both_engines
def test_a_crowd_of_idle_agents_shares_the_calls_evenly(engine):
    center = center_of([(1, 5, 2)], [{0: 1}], [{0: 1}], routing="longest idle")
    simulated = simulate(engine(center), [3000, 1000], 20_000)
    assert simulated.occupancy == pytest.approx(5 / 4000, rel=0.1)


@both_engines
def test_a_channel_whose_groups_have_no_agents_loses_every_caller(engine):
    simulated = simulate(engine(in_one_tier(N)), [4, 0], 100_000)
    alone = cc.erlang.evaluate(1, 3, 4, patience=4)
    assert_near(simulated, "service_level", [alone.service_level, 0])
    assert_near(simulated, "abandonment", [alone.abandonment, 1])
    assert_near(simulated, "occupancy", [alone.occupancy, 0])
    assert simulated.mean_wait[1] == np.inf
    assert simulated.mean_queue_time[1] == pytest.approx(2, rel=0.03)


def test_more_channels_and_groups_than_a_word_has_bits():
    center, agents = STAFFED["large"]
    one, other = simulate(center, agents, 100_000), simulate(by_events(center), agents, 100_000)
    for name in ("service_level", "occupancy"):
        assert_near(one, name, getattr(other, name), other.margin[name] / MARGIN)


@both_engines
def test_staffings_meet_the_same_callers_whatever_the_batch_and_threads(engine):
    center, staffings = engine(skills.small()), [[6, 6, 1, 2, 4, 3], [6, 6, 1, 3, 4, 3], [0] * 6]
    batch = cc.evaluate_many(center, staffings, calls=30_000, threads=3)
    for row, agents in enumerate(staffings):
        alone = simulate(center, agents, 30_000, threads=1)
        assert alone.service_level.tolist() == batch.service_level[row].tolist()
    assert np.ptp(batch.diagnostics.calls) == 0


def test_the_gain_from_an_agent_is_known_more_closely_than_a_level():
    """On callers of their own, it would be known 1.4 times less closely."""
    staffings = [[6, 6, 1, 2, 4, 3], [6, 6, 2, 2, 4, 3]]
    runs = [cc.evaluate_many(skills.small(), staffings, calls=10_000, seed=s) for s in range(30)]
    fewer, more = np.array([run.service_level[:, 0] for run in runs]).T
    assert np.std(more - fewer) < np.std(fewer)


def test_a_run_to_a_precision_covers_the_groups():
    simulated = cc.evaluate(N, [3, 1], precision=0.004)
    assert max(simulated.margin.occupancy.max(), simulated.margin.service_level.max()) <= 0.004


def test_perfection_needs_agents_of_a_channel_s_own():
    """Only three specialists ensure that nobody on three trunks waits."""
    center = center_of([(1, 1, 1, 3), (1, 1, 1, 3)], [{0: 1, 1: 1}], [{1: 1}], [{0: 1}])
    agents, zeros = np.array([[3, 0, 0], [1, 0, 3], [1, 3, 2]]), np.zeros((3, 2))
    missed = _core.miss(center._native, agents, "abandonment", [0, 0], zeros, None, zeros) > 0
    assert missed.tolist() == [[True, True], [False, True], [True, False]]


def test_the_core_s_other_methods_refuse_groups():
    center, agents, run = N._native, np.array([[3, 4]]), _core.Run()
    for method in (
        lambda: _core.markov.solve(center, agents, True, run),
        lambda: _core.markov.state_probabilities(center, [3, 4], True, run),
        lambda: _core.paper.enumerate(center, agents, run),
        lambda: _core.paper.convolve(center, agents, run),
        lambda: _core.paper.choose(center, [3, 4], 1),
    ):
        with pytest.raises(cc.InputError, match="has groups"):
            method()


def over_time(center, rates, agents, runs, patience=None):
    """In intervals of 20 minutes."""
    rates = np.array(rates, float)
    times = np.array([[c.handle_time, patience or c.patience] for c in center.channels]).T
    times = [np.tile(row, (len(rates), 1)) for row in times]
    horizon = Horizon(20, rates, *times, np.zeros(len(rates), np.int64))
    return through_time(center, horizon, np.array(agents), runs, Settings())


@pytest.mark.parametrize("routing", ["in order", "longest idle"])
def test_through_time_groups_of_one_skill_are_a_channel_s_own_agents(routing):
    lines = [cc.Channel("0", 1, 3, 9, 12, redial=0.5), cc.Channel("1", 1, 4, 2, 9)]
    processor = cc.Processor(capacity=6)
    grouped = center_of(lines, [{1: 1}], [{0: 1}], processor=processor, routing=routing)
    rates, agents = [[2, 1], [3, 0], [0, 2], [1, 1]], np.array([[7, 2], [3, 0], [0, 5], [2, 0]])
    ours = over_time(grouped, rates, agents[:, ::-1].copy(), 64)
    theirs = over_time(cc.Center(lines, processor), rates, agents, 64)
    for name in (*MEASURES, "throughput"):
        assert ours[name] == pytest.approx(theirs[name], rel=1e-9)
    assert ours.occupancy[:, ::-1] == pytest.approx(theirs.occupancy, rel=1e-9)


def test_through_time_level_intervals_reach_the_check_values():
    center, agents, (*values, busy) = EXACT["W"]
    run = over_time(center, [[0.4, 0.6, 0.3]] * 4, [agents] * 4, 6000)
    truths = dict(zip(MEASURES, values, strict=True)) | {"occupancy": np.divide(busy, agents)}
    for name, truth in truths.items():
        assert np.all(np.abs(run[name][2] - truth) <= ERRORS / MARGIN * run.margin[name][2]), name


def test_a_team_stays_after_closing_until_its_queues_are_gone():
    center = center_of([(1, 3), (1, 3)], [{0: 1}, {1: 1}])
    run = over_time(center, [[1, 1], [0, 0]], [[2], [0]], 320, patience=np.inf)
    assert run.throughput[0] == pytest.approx(1, rel=0.06)
    assert np.isfinite(run.mean_queue_time[0]).all()


def test_a_log_shows_who_answered_and_at_what_pace():
    center, agents, (levels, *_, busy) = EXACT["N"]
    rates = np.tile([1, 0.6], (4000, 1))
    log = simulated_log(center, agents, arrival_rates=rates, interval=30, start="2025-01-06")
    assert log.group.notna().equals(log.outcome == "answered")
    paces = log.groupby(["group", "channel"], observed=True).handle_time.mean().to_dict()
    truth = {("group 0", "0"): 3, ("group 1", "0"): 3.6, ("group 1", "1"): 4}
    assert paces == pytest.approx(truth, rel=0.03)
    worked = log.groupby("group", observed=True).handle_time.sum() / 120_000
    assert worked.tolist() == pytest.approx(busy, rel=0.015)
    in_time = ((log.outcome == "answered") & (log.wait <= 1 / 3)).groupby(
        log.channel, observed=True
    )
    assert in_time.mean().tolist() == pytest.approx(levels, abs=0.012)
