"""The teams, hours and wrap-up that `fit` finds in a log."""

import functools
import json
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import callcenter_rs as cc
from callcenter_rs import examples
from callcenter_rs.fitting.timeline import Spans
from staffed_logs import Floor, Line, Run, Team, pooled, side_by_side

SAMPLE = examples.files()["team-calls.csv.gz"]
fit = functools.partial(cc.fit, quiet=True, groups="pools")


def served(found):
    return sorted("".join(group.skills) for group in found.center.groups)


def written(*rows):
    """A log from (second, wait, handle time, agent), where no handle time is a hang-up."""
    log = pd.DataFrame(rows, columns=["start", "wait", "handle_time", "agent"])
    return log.assign(start=pd.Timestamp("2025-03-10 09:00") + pd.to_timedelta(log.start, unit="s"))


@given(st.lists(st.tuples(st.integers(0, 40), st.integers(0, 15))), st.integers(0, 60))
def test_spans_measure_what_counting_moments_does(stretches, cut):
    begins, lengths = np.array(stretches, np.int64).reshape(-1, 2).T
    depth = np.array([((begins <= t) & (t < begins + lengths)).sum() for t in range(60)])
    edges = np.array([0, cut]), np.array([cut, 60])
    for make, counts in ((Spans, depth), (Spans.union, depth > 0)):
        spans = make(begins, begins + lengths)
        assert spans.between(*edges).tolist() == [counts[:cut].sum(), counts[cut:].sum()]
        assert spans.total == counts.sum()


@pytest.mark.filterwarnings("ignore:.*overlap")
def test_a_gap_is_idle_time_or_time_away_or_off_duty():
    found = fit(
        written(
            (0, 0, 100, "ann"),
            (400, 0, 200, "ann"),  # idle for 300 s
            (650, 130, None, None),
            (1000, 0, 100, "ann"),  # away for 400 s, while that caller waited
            (1150, 110, None, None),
            (1300, 0, 100, "ann"),  # idle for 200 s: that caller waited too briefly to tell
            (1310, 0, 50, "ann"),  # within the last call
            (4000, 0, 100, "ann"),  # off duty
            (4010, 0, 60, "bob"),
        )
    )
    assert found.on_duty_hours * 3600 == pytest.approx(1400 + 100 + 60)
    assert found.available_hours * 3600 == pytest.approx(1560 - 400)
    assert found.shrinkage == pytest.approx(400 / 1560)
    assert found.wrap_up is None
    assert found.groups[0].people == 2


@pytest.mark.parametrize(
    ("agents", "days", "wrap_up"), [(5, 10, 0), (5, 10, 90), (20, 4, 6), (60, 2, 45), (300, 1, 30)]
)
def test_wrap_up_and_breaks_are_recovered(agents, days, wrap_up):
    run = Run(pooled(agents, 1.1, days=days, wrap_up=wrap_up, break_length=900))
    found = fit(run.log)
    assert served(found) == ["salessupport"]
    assert found.wrap_up * 60 == pytest.approx(wrap_up, rel=0.1, abs=0.5)
    assert found.on_duty_hours == pytest.approx(run.on_duty_hours, rel=0.02)
    assert found.available_hours == pytest.approx(run.on_duty_hours - run.break_hours, rel=0.03)
    assert found.shrinkage == pytest.approx(run.break_hours / run.on_duty_hours, abs=0.025)


def test_skewed_wrap_up_is_taken_at_its_mean():
    found = fit(pooled(20, 1, days=3, wrap_up=60, wrap_up_cv=1, break_length=900).log())
    assert found.wrap_up * 60 == pytest.approx(60, rel=0.15)


def test_wrap_up_after_only_some_calls_is_taken_at_its_mean():
    found = fit(pooled(20, 1, days=3, wrap_up=60, not_wrapped=0.6, break_length=900).log())
    assert found.wrap_up * 60 == pytest.approx(0.4 * 60, rel=0.15)


def test_each_team_has_its_own_wrap_up():
    brisk, slow = (pooled(10, 1, days=3, wrap_up=time, break_length=900).log() for time in (0, 90))
    found = fit(side_by_side(brisk=brisk, slow=slow))
    pairs = zip(found.center.channels, found.channels, strict=True)
    added = [(ours.handle_time - logged.handle_time) * 60 for ours, logged in pairs]
    assert added == pytest.approx([0, 90], abs=3)
    assert any("0s in 'brisk'" in note for note in found.notes)


def test_a_blank_handle_time_is_no_absence():
    log = pooled(10, 1, days=3, wrap_up=30, break_length=900).log()
    blank = fit(log.assign(handle_time=log.handle_time.where(log.index % 10 > 0)))
    assert blank.available_hours == pytest.approx(fit(log).available_hours, rel=0.02)
    assert blank.wrap_up * 60 == pytest.approx(30, rel=0.05)


@pytest.mark.filterwarnings("ignore:.*overlap")
@pytest.mark.parametrize("outcome", ["answered", "abandoned"])
def test_blank_waits_leave_the_patience_as_it_is(outcome):
    log = pooled(10, 1, days=5).log()
    blank = log.assign(wait=log.wait.mask((log.index % 2 == 0) & (log.outcome == outcome)))
    assert fit(blank).patience == pytest.approx(fit(log).patience, rel=0.05)


def test_ringing_is_no_queue():
    found = fit(pooled(40, 0.8, days=2, wrap_up=20, ringing=8).log())
    assert found.wrap_up * 60 == pytest.approx(20 + 8, rel=0.15)
    assert found.shrinkage < 0.01
    assert any("as for ringing" in note for note in found.notes)


def test_groups_add_the_wrap_up_to_the_scenario_and_the_week_only():
    log = pooled(8, 1, days=3, wrap_up=40, cv=0.5).log()
    with pytest.warns(UserWarning, match="--groups pools"):
        alone = fit(log, groups=None)
    found = fit(log)
    assert (alone.center.groups, alone.groups, alone.wrap_up) == (None, (), found.wrap_up)
    assert found.handle_time == alone.handle_time == pytest.approx(log.handle_time.mean() / 60)
    assert found.channels == alone.channels
    assert found.intervals.handle_time == pytest.approx(alone.intervals.handle_time + found.wrap_up)
    for ours, own in zip(found.center.channels, alone.center.channels, strict=True):
        assert ours.handle_time == pytest.approx(own.handle_time + found.wrap_up, rel=1e-4)
    assert fit(log, handle_time="5min").center.channels[0].handle_time == 5


def test_the_warning_counts_the_hours_that_plans_would_waste():
    log = pooled(8, days=2).log()
    with pytest.warns(UserWarning, match="agents are shared") as caught:
        found = fit(log, groups=None)
    week = found.intervals.to_frame()
    apart = cc.plan(week, service_level="80/20", quiet=True).agents.sum() / 2
    calls = week.groupby("start").calls.sum().to_numpy()
    staffed = cc.erlang.staff(
        calls / 30, found.handle_time, service_level=0.8, patience=found.patience
    )
    wasted, needed = (int(word) for word in str(caught[0].message).split() if word.isdigit())
    assert needed == pytest.approx(apart, abs=0.5)
    assert wasted == pytest.approx(apart - staffed.agents.sum() / 2, abs=2)


@pytest.mark.parametrize(
    ("rates", "teams", "pools"),
    [
        ([60, 60], {"a": 5, "b": 5}, ["a", "b"]),
        ([60, 30, 60, 30], {"ab": 7, "cd": 7}, ["ab", "cd"]),
        ([60, 60, 60], {"ab": 7, "bc": 7}, ["abc"]),
        ([200, 12], {"a": 14, "ab": 3}, ["ab"]),
        ([50] * 10, {"abcdefghij": 40}, ["abcdefghij"]),
        ([100, 100, 0.5], {"a": 8, "bc": 8}, ["a", "bc"]),
    ],
)
def test_pools_are_the_channels_that_share_agents(rates, teams, pools):
    lines = [Line(name, rate) for name, rate in zip("abcdefghij", rates, strict=False)]
    floor = Floor(lines, [Team(list(name), size) for name, size in teams.items()], days=2)
    assert served(fit(floor.log())) == pools


def test_separate_teams_draw_no_warning_though_they_help_out():
    log = Floor([Line("a", 60), Line("b", 60)], [Team("a", 5), Team("b", 5)], days=2).log()
    log.loc[::20, "queue"] = "a"
    assert fit(log, groups=None).center.groups is None
    assert served(fit(log)) == ["a", "b"]


def test_people_who_change_teams_from_day_to_day_do_not_join_them():
    log = Floor([Line("a", 60), Line("b", 60)], [Team("a", 5), Team("b", 5)], days=4).log()
    swapped = log.agent.str.translate(str.maketrans("AB", "BA"))
    rotating = log.assign(agent=log.agent.mask(log.start.dt.day % 2 == 0, swapped))
    assert served(fit(rotating)) == ["a", "b"]


def test_voicemail_at_night_is_not_staffed():
    log = pooled(5, days=3).log()
    night = log[::10].assign(outcome="voicemail", wait=0, handle_time=None, agent=None)
    night["start"] -= pd.Timedelta(hours=12)
    night = night[night.start.dt.hour.between(1, 6)]
    found = fit(pd.concat([log, night]))
    assert found.intervals == fit(log).intervals
    assert any(f"Left out: {len(night)} calls" in note for note in found.notes)


def test_hang_ups_without_waits_give_no_bound_on_the_patience():
    log = pooled(5, 1, days=3).log()
    with pytest.warns(UserWarning, match="every hang-up has a wait of 0"):
        found = fit(log.assign(wait=log.wait.where(log.agent.notna(), 0)))
    assert (found.calls, found.patience, found.patience_ci) == (len(log), None, (0, np.inf))


@pytest.mark.parametrize("size", [1, 10])
def test_skills_are_recovered(size):
    lines = [Line(name, 45 * size) for name in "abc"]
    teams = [Team(skills, agents * size) for skills, agents in (("a", 3), ("bc", 5), ("abc", 3))]
    log = Floor(lines, teams, days=10 // size, wrap_up=30, break_length=600).log()
    found = fit(log, groups="skills")
    people = {"".join(group.serves): group.people for group in found.groups}
    assert people == pytest.approx({team.serves: team.agents for team in teams}, rel=0.1)
    assert found.wrap_up * 60 == pytest.approx(30, rel=0.1)
    assert found.center.routing == "longest idle"


def test_thin_and_unnamed_channels_and_agents_of_one_call():
    log = pooled(10, 1, days=5).log()
    hung_up, answered = (log.index[log.agent.isna() == it] for it in (True, False))
    log.loc[hung_up[5], ["queue", "wait"]] = "lost", 1
    log.loc[answered[:200], ["queue", "agent"]] = "outsourced", None
    log.loc[answered[300:303], ["queue", "agent"]] = "test", "tester"
    log.loc[answered[400], "agent"] = "visitor"
    found = fit(log)
    assert [group.skills for group in found.center.groups] == [
        ("lost", "sales", "support", "test"),
        ("outsourced",),
    ]
    # One hang-up after a second is no patience to staff a team for.
    assert found.channels[0].patience == pytest.approx(1 / 60)
    assert found.center.channels[0].patience == pytest.approx(found.patience, rel=1e-4)


def test_a_log_without_agents_says_how_to_pool_them():
    log = pooled(5, days=1).log()
    found = fit(log.drop(columns="agent"), groups=None)
    assert (found.wrap_up, found.on_duty_hours, found.shrinkage) == (None, None, None)
    assert found.seen.service_level == pytest.approx(
        (log.agent.notna() & (log.wait <= 20)).mean(), abs=0.005
    )
    assert any("--pool" in note for note in found.notes)
    with pytest.raises(cc.InputError, match=r"names no agents.*--column agent=NAME"):
        fit(log.drop(columns="agent"))
    with pytest.raises(cc.InputError, match="did you mean 'pools'"):
        fit(log, groups="pool")


@pytest.mark.filterwarnings("ignore:.*overlap")
def test_a_log_without_waits_still_shows_its_teams():
    found = fit(pooled(5, days=1).log().dropna().drop(columns="wait"))
    assert served(found) == ["salessupport"]
    assert (found.seen, found.wrap_up, found.available_hours) == (None, None, None)


def test_the_scenario_keeps_the_slowdown_that_the_log_had():
    found = fit(SAMPLE)
    assert found.is_slowed
    more = 1 + found.wrap_up / found.handle_time
    factors = found.center.processor.slowdown_at(found.slowdown.calls * more)
    assert factors == pytest.approx(found.slowdown.factor, rel=1e-3)


def test_the_sample_is_written_in_a_planners_units(callcenter, tmp_path):
    status, out, _ = callcenter(
        "fit", SAMPLE, "--groups", "pools", "--json", "-o", path := tmp_path / "center.toml"
    )
    found = fit(SAMPLE)
    assert (status, json.loads(out)) == (0, found.to_dict())
    assert cc.load(path) == found.center
    assert pickle.loads(pickle.dumps(found)) == found
    billing = found.center.channels[0]
    assert f'arrival_rate = "{billing.arrival_rate * 60:.5g}/h"' in path.read_text()
    assert f'handle_time = "{billing.handle_time * 60:.5g}s"' in path.read_text()
    assert "min" not in path.read_text()
