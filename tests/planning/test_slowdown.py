"""A slowdown is reported where there is one, and nothing else passes for it."""

import re

import numpy as np
import pandas as pd
import pytest

import callcenter_rs as cc
from callcenter_rs.fitting.answered_calls import AnsweredCalls
from staffed_logs import Floor, Line, Team, beyond, pooled

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def fit(log):
    return cc.fit(log, quiet=True)


@pytest.fixture(scope="module")
def slowed():
    return pooled(15, 0.65, cv=0.5, pace_spread=0.3, slowdown=beyond(3, 0.12)).log()


def test_a_true_slowdown_is_measured_among_agents_of_unequal_pace(slowed):
    found = fit(slowed).slowdown
    truth = np.array([beyond(3, 0.12)(load) for load in found.calls])
    error = np.log(found.high / found.factor) / 1.96
    assert found.verdict == found.to_dict()["verdict"] == "found"
    assert (np.abs(np.log(found.factor * truth[0] / truth)) <= 4.5 * error).all()


def test_a_few_very_long_calls_hardly_move_it(slowed):
    stuck = slowed.copy()
    stuck.loc[stuck.dropna().index[::1500], "handle_time"] = 3600
    before, after = (fit(log).slowdown for log in (slowed, stuck))
    assert after.found
    assert after.z == pytest.approx(before.z, rel=0.15)


def test_slow_agents_who_are_rung_last_are_no_slowdown():
    log = pooled(15, 0.6, cv=0.3, pace_spread=0.4, fastest_first=True).log()
    assert fit(log).slowdown.verdict == "none"


BADLY_NAMED = {
    "not at all": lambda log: log.drop(columns="agent"),
    "by team": lambda log: log.assign(agent=log.agent.str[:3]),
    "by session": lambda log: log.assign(agent=log.agent + (log.index // 2).astype(str)),
    "in a few calls": lambda log: log.assign(agent=log.agent.where(log.index % 5 == 0)),
}


@pytest.mark.parametrize("spoil", BADLY_NAMED.values(), ids=BADLY_NAMED)
def test_nor_are_they_where_agents_are_badly_named(spoil):
    log = pooled(15, 0.6, days=3, cv=0.3, pace_spread=0.4, fastest_first=True).log()
    found = fit(spoil(log))
    assert not found.is_slowed
    assert found.center.processor is None


@pytest.mark.parametrize("named", ["not at all", "by team", "in a few calls"])
def test_a_true_slowdown_needs_no_names(named):
    log = pooled(15, 0.6, days=3, cv=0.3, slowdown=beyond(3, 0.12)).log()
    assert fit(BADLY_NAMED[named](log)).is_slowed


@pytest.mark.parametrize("lacking", [[], ["wait"], ["agent"], ["wait", "agent"]])
def test_a_handle_time_that_includes_the_wait_is_no_slowdown(lacking):
    log = pooled(15, 0.95, pace_spread=0.3).log().query("handle_time != 0")
    found = fit(log.assign(handle_time=log.handle_time + log.wait).drop(columns=lacking))
    assert not found.is_slowed
    if "wait" in lacking:
        assert found.slowdown.z > 4
        assert any("the log needs each call's agent" in note for note in found.notes)
    else:
        assert found.handle_time * 60 == pytest.approx(log.handle_time.mean())


def test_a_few_unseen_waits_in_the_handle_time_are_no_slowdown():
    floor = pooled(15, 0.75, pace_spread=0.3, fastest_first=True)
    for log in map(floor.log, range(9)):
        log = log.assign(handle_time=log.handle_time + log.wait).drop(columns="wait")
        assert not fit(log).is_slowed


@pytest.mark.parametrize(
    "more",
    [lambda log: 40 * (log.wait > 20), lambda log: log.wait * (log.queue == "support")],
    ids=["a complaint", "one line's wait in its handle time"],
)
def test_longer_calls_after_a_wait_are_no_slowdown(more):
    log = pooled(12, 0.9, days=10, cv=0.5, pace_spread=0.3).log()
    assert not fit(log.assign(handle_time=log.handle_time + more(log))).is_slowed


def test_a_slowdown_that_unnamed_agents_inflate_is_not_passed_on():
    options = {"cv": 0.3, "pace_spread": 0.4, "fastest_first": True}
    log = pooled(15, 0.55, slowdown=beyond(3, 0.06), **options).log()
    assert fit(log).is_slowed
    assert fit(log.drop(columns="agent")).slowdown.verdict == "cannot tell"


def test_calls_that_overflow_to_a_second_skill_are_no_slowdown():
    lines = [Line("sales", 60), Line("support", 60)]
    teams = [Team(["sales", "support"], 8), Team(["support", "sales"], 8)]
    log = Floor(lines, teams, cv=0.3, second_skill=2, first_skill_first=True).log()
    assert not fit(log).is_slowed


def test_a_slow_day_is_no_slowdown():
    log = pooled(10, 0.6, days=10, cv=0.3, floor_spread=0.3).log()
    assert not fit(log).is_slowed
    assert not fit(log.drop(columns="agent")).is_slowed


def test_a_log_of_neither_channels_nor_agents_needs_a_larger_effect():
    log = Floor([Line("a", 150)], [Team(["a"], 15)], cv=0.1, slowdown=beyond(2, 0.012)).log()
    assert fit(log).is_slowed
    assert fit(log.drop(columns="agent")).slowdown.verdict == "cannot tell"


@pytest.mark.parametrize("seed", range(12))
def test_a_short_log_says_that_it_cannot_tell(seed):
    found = fit(pooled(4, 1.1, days=1 + seed % 2, cv=1.5).log(seed))
    said = found.notes[0]
    assert said.startswith("We cannot tell")
    assert found.center.processor is None
    assert all(float(figure) < 50 for figure in re.findall(r"\d+\.\d+", said))


@pytest.mark.parametrize("seed", range(5))
def test_the_instrument_is_blind_to_the_level_of_each_stratum_and_group(seed):
    rng = np.random.default_rng(seed)
    stratum, agent, day = (pd.factorize(rng.integers(n, size=2000))[0] for n in (40, 12, 5))
    calls = AnsweredCalls(
        rng.uniform(0, 600, 2000), rng.exponential(3, 2000), stratum, [agent, day]
    )
    weights = calls.instrument(calls.load.astype(float))
    for group in (stratum, agent, day):
        assert np.abs(np.bincount(group[calls.order], weights)).max() < 1e-4 * np.abs(weights).sum()
