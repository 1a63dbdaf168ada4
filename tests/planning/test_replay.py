import functools
import json
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import callcenter_rs as cc
from callcenter_rs import examples
from staffed_logs import Floor, Line, Team, pooled, side_by_side

SAMPLE = examples.files()["team-calls.csv.gz"]
replay = functools.partial(cc.replay, quiet=True)


@pytest.fixture(scope="module")
def week():
    return pooled(12, 0.95, wrap_up=30, break_length=900).log()


def test_one_half_hour_by_hand():
    """Two agents all the while, and patience equal to the handle time, so that the calls in the
    system are Poisson."""
    rows = [(0, 0, 600, agent) for agent in "ab"] + [(1200, 0, 600, agent) for agent in "ab"]
    rows += [(300, 300, 600, agent) for agent in "ab"] + [(1210, 300, None, None)] * 2
    log = pd.DataFrame(rows, columns=["start", "wait", "handle_time", "agent"])
    log["start"] = pd.Timestamp("2025-03-10 09:00") + pd.to_timedelta(log.start, unit="s")
    found = replay(log, within="0s")
    present = stats.poisson(8 * 10 / 30)
    queue = present.expect(lambda calls: np.maximum(calls - 2, 0))
    assert (found.patience, found.on_duty_hours, found.available_hours) == (10, 1, 1)
    assert vars(found.seen) == pytest.approx(
        {"service_level": 4 / 8, "abandonment": 2 / 8, "mean_wait": 10 / 6}
    )
    assert found.predicted.service_level == pytest.approx(present.cdf(1))
    assert found.predicted.abandonment == pytest.approx(queue / 10 / (8 / 30))
    assert found.hourly_error.service_level == pytest.approx(0.5 - present.cdf(1))
    assert (found.erlang_c.service_level, found.erlang_c.mean_wait) == (0, np.inf)
    assert "too short" in str(found)


@pytest.mark.parametrize(
    ("agents", "days", "wrap_up"), [(5, 14, 90), (20, 5, 0), (60, 2, 30), (300, 1, 60)]
)
def test_the_model_predicts_a_center_with_breaks_and_wrap_up(agents, days, wrap_up):
    found = replay(pooled(agents, 1, days=days, wrap_up=wrap_up, break_length=900).log())
    assert abs(found.bias.service_level) < 0.03
    assert abs(found.bias.abandonment) < 0.03
    assert found.hourly_error.service_level < 0.09
    assert found.hourly_error.service_level < found.erlang_c_hourly_error.service_level
    assert not found.warnings


def test_chance_is_the_scatter_of_like_hours_where_the_model_is_true():
    found = replay(Floor([Line("a", 120)], [Team("a", 9)], days=30, trough=1).log())
    hours = found.to_frame("hour")
    missed = hours.predicted_service_level - hours.service_level
    scatter = (missed - missed.groupby(hours.start.dt.hour).transform("mean")).abs().mean()
    assert found.chance_hourly_error.service_level == pytest.approx(scatter, rel=0.2)
    own = re.search(r"leans pessimistic: by (\S+) points", " ".join(found.notes))
    assert float(own[1]) / 100 == pytest.approx(-found.bias.service_level, abs=0.015)


def test_a_center_unlike_the_model_is_told_so(week):
    found = replay(week.assign(wait=week.wait.where(week.index % 2 > 0, week.wait + 30)))
    assert str(found).startswith("Do not rely on the model here")
    assert "too optimistic" in " ".join(str(found).split())
    assert "export every queue" in " ".join(found.notes)


def test_a_bias_near_the_target_is_told_though_the_totals_agree():
    swamped, calm = pooled(10, 3, days=5).log(), pooled(6, 0.7, break_length=900).log()
    calm["start"] += pd.Timedelta(weeks=1)
    assert "near a target" not in str(replay(pd.concat([swamped, calm])))
    held = (calm.index % 7 == 0) & (calm.wait == 0)
    calm.loc[held, "start"] -= pd.Timedelta(seconds=21)
    calm.loc[held, "wait"] = 21
    said = " ".join(str(replay(pd.concat([swamped, calm]))).split())
    assert re.search(r"totals here, but near a target of 80% it is \d+ points too optimistic", said)


def test_pools_whose_errors_cancel_are_not_trusted(week):
    held, spared = week.copy(), week.copy()
    is_held = (week.index % 4 == 0) & (week.wait == 0)
    held.loc[is_held, "start"] -= pd.Timedelta(seconds=21)
    held.loc[is_held, "wait"] = 21
    is_spared = (week.index % 4 == 0) & (week.wait > 20) & week.agent.notna()
    spared.loc[is_spared, "start"] += pd.to_timedelta(week.wait[is_spared] - 20, unit="s")
    spared.loc[is_spared, "wait"] = 20
    found = replay(side_by_side(held=held, spared=spared))
    assert abs(found.bias.service_level) < 0.03
    assert found.to_frame("pool").calls.sum() == found.calls
    assert re.match(r".* for '(held|spared)', .*\d+ points too", str(found))


def test_skills_are_advised_only_where_the_agents_differ(week):
    is_held = (week.queue == "sales") & (week.wait <= 20) & (week.index % 2 == 0)
    held = week.copy()
    held.loc[is_held, "start"] -= pd.Timedelta(seconds=21)
    held.loc[is_held, "wait"] += 21
    assert "knows of no priorities" in " ".join(replay(held).notes)
    lines = [Line("a", 110), Line("b", 60)]
    log = Floor(lines, [Team("a", 8), Team("ab", 5)], days=3).log()
    assert "try --groups skills" in " ".join(replay(log).notes)


def test_the_tables_add_up_to_the_log(week):
    found = replay(week, within="45s")
    log = week[(week.wait > 0) | week.agent.notna()]
    in_time = log.agent.notna() & (log.wait <= 45)
    for by, key in {
        "half hour": log.start.dt.floor("30min"),
        "hour": log.start.dt.floor("h"),
        "day": log.start.dt.floor("D"),
        "channel": log.queue,
    }.items():
        frame, expected = found.to_frame(by), in_time.groupby(key).agg(["size", "mean"])
        assert frame.iloc[:, 0].tolist() == expected.index.tolist()
        assert frame.calls.tolist() == expected["size"].tolist()
        assert frame.service_level.tolist() == pytest.approx(expected["mean"].tolist())
        predicted = np.average(frame.predicted_service_level, weights=frame.calls)
        assert predicted == pytest.approx(found.predicted.service_level)
    days = found.to_frame("day")
    missed = (days.predicted_abandonment - days.abandonment).abs()
    assert np.average(missed, weights=days.calls) == pytest.approx(found.daily_error.abandonment)


def test_separate_pools_replay_as_they_do_alone():
    lines = [Line("a", 130, patience=100), Line("b", 40, 400, 900)]
    first = Floor(lines[:1], [Team("a", 9)], days=3, break_length=600).log()
    second = Floor(lines[1:], [Team("b", 7)], days=3, wrap_up=60, break_length=600).log()
    log = side_by_side(a=first, b=second)
    together = replay(log)
    assert together.groups == ("a", "b")
    for row in together.to_frame("channel").itertuples():
        alone = replay(log[log.queue == row.channel]).predicted
        assert row.predicted_service_level == pytest.approx(alone.service_level)
        assert row.predicted_mean_wait == pytest.approx(alone.mean_wait)


def test_agents_lent_to_another_pool_for_a_day_count_there():
    log = Floor([Line("a", 80), Line("b", 80)], [Team("a", 6), Team("b", 6)], days=8).log()
    swapped = log.agent.str.translate(str.maketrans("AB", "BA"))
    lent = log.assign(agent=log.agent.mask(log.start.dt.day == 12, swapped))
    assert replay(lent).predicted == replay(log).predicted


@pytest.mark.parametrize(("day", "half_hours"), [("2025-03-30", 46), ("2025-10-26", 50)])
def test_a_change_of_the_clock_changes_nothing_but_the_labels(day, half_hours):
    log = pooled(8, 1, days=2, hours=(0, 24), trough=1, wrap_up=20, break_length=900).log()
    midnight = pd.Timestamp(day, tz="Europe/Paris")
    moved = log.assign(start=midnight + (log.start - pd.Timestamp("2025-03-10")))
    found, plain = replay(moved), replay(log)
    assert found.to_frame("half hour").start.dt.date.value_counts()[midnight.date()] == half_hours
    assert (found.predicted, found.hourly_error) == (plain.predicted, plain.hourly_error)
    assert found.available_hours == plain.available_hours


def test_a_year_of_silence_changes_nothing(week):
    later = week.start + pd.Timedelta(weeks=52) * (week.start.dt.day > 12).astype(int)
    assert replay(week.assign(start=later)).predicted == replay(week).predicted


def test_wrap_up_that_the_log_records_is_not_added_again():
    recorded = pooled(12, 0.95, wrap_up=30, wrap_up_cv=0, break_length=900).log()
    found = replay(recorded.rename(columns={"handle_time": "talk"}).assign(wrap_up=30))
    assert found.wrap_up == 0
    hidden = replay(recorded)
    assert found.predicted.service_level == pytest.approx(hidden.predicted.service_level, abs=0.01)


def test_ringing_counts_against_the_threshold():
    found = replay(pooled(10, 0.8, wrap_up=20, ringing=12, break_length=900).log())
    assert abs(found.bias.service_level) < 0.05
    assert abs(found.bias.mean_wait) * 60 < 12 / 2


def test_callers_sent_elsewhere_are_no_hang_ups(week):
    left = week.index[(week.outcome == "abandoned") & (week.wait > 0)]
    log = week.copy()
    log.loc[left[::2], "outcome"] = "voicemail"
    found, plain = replay(log), replay(week)
    assert found.predicted.service_level == pytest.approx(plain.predicted.service_level)
    assert found.predicted.abandonment == pytest.approx(plain.predicted.abandonment / 2, rel=0.01)


def test_hang_ups_without_waits_still_give_a_patience(week):
    found = replay(week.assign(wait=week.wait.where(week.agent.notna())))
    assert found.patience == pytest.approx(5, rel=0.2)


@pytest.mark.parametrize(
    ("spoil", "why"),
    [
        (lambda log: log.dropna(), "no hang-ups"),
        (lambda log: log.assign(agent=log.agent.where(log.index % 5 > 0)), "name no agent"),
        (lambda log: log.assign(wait=log.wait.where(log.index % 5 > 0)), "have no wait"),
        (
            lambda log: log.assign(handle_time=log.handle_time[log.queue != "sales"]),
            "no handle time",
        ),
        (lambda log: log.assign(agent=log.agent.str[:3]), "overlap"),
        (lambda log: log.assign(agent=log.agent + log.index.astype(str)), "more than one call"),
        (lambda log: log.assign(start=log.start.dt.floor("min")), "whole minutes"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*overlap")
def test_a_log_that_cannot_test_the_model_says_so_first(week, spoil, why):
    found = replay(spoil(week))
    assert str(found).startswith("This log is no fair test")
    assert any(why in warning for warning in found.warnings)
    json.dumps(found.to_dict(), allow_nan=False)


def test_a_machine_that_answers_under_a_name_is_left_out_as_in_fit(week):
    is_answered = week.agent.notna()
    menu = week.assign(queue="menu", agent=is_answered.map({True: "IVR", False: None}))
    menu.loc[is_answered, "wait"] = 0
    log = pd.concat([week, menu[::2]])
    with pytest.warns(UserWarning, match="overlap"):
        found, fitted = replay(log), cc.fit(log, groups="pools", quiet=True)
    assert (found.predicted, found.warnings) == (replay(week).predicted, ())
    assert vars(found.seen) == pytest.approx(vars(fitted.seen))
    assert found.available_hours == fitted.available_hours


def test_a_channel_without_agents_is_left_out(week):
    menu = week.iloc[::9].assign(queue="menu", agent=None)
    found = replay(pd.concat([week, menu]))
    assert (found.predicted, found.warnings) == (replay(week).predicted, ())
    assert any("'menu'" in note for note in found.notes)


@pytest.mark.parametrize("groups", ["pools", "skills"])
@pytest.mark.parametrize("calls", [1, 3, 40])
def test_a_few_calls_are_enough_to_run(week, calls, groups, tmp_path):
    found = replay(week[:calls], groups=groups)
    assert found.calls == calls
    assert 0 < found.predicted.service_level <= 1
    found.save(tmp_path / "replay.json")


@pytest.mark.filterwarnings("ignore:.*overlap")
@pytest.mark.parametrize("column", ["agent", "wait", "handle_time"])
def test_a_log_that_lacks_a_column_says_what_to_export(week, column):
    with pytest.raises(cc.InputError, match=f"Export a row for each call.*--column {column}=NAME"):
        replay(week.drop(columns=column), duration_unit="s")


def test_the_command_gives_what_the_function_does(callcenter, tmp_path):
    outputs = [tmp_path / f"replay.{kind}" for kind in ("csv", "xlsx", "html")]
    flags = [word for path in outputs for word in ("-o", path)]
    status, out, _ = callcenter("replay", SAMPLE, "--within", "30s", "--json", *flags)
    found = replay(SAMPLE, within="30s", threads=1)
    assert (status, json.loads(out)) == (0, found.to_dict())
    assert pickle.loads(pickle.dumps(found)) == found != replay(SAMPLE, within="30s", seed=1)
    assert pd.read_csv(outputs[0]).calls.sum() == found.calls
    page = outputs[2].read_text("utf-8")
    parts = ["You can trust", "Day by day", "hour by hour", "The hours missed worst", "Assumptions"]
    assert sorted(parts, key=page.index) == parts


@pytest.mark.parametrize(
    ("flags", "why"),
    [
        (["--within", "20"], "needs a unit"),
        (["--groups", "teams"], "use one of: pools, skills"),
        (["-o", "replay.toml"], "cannot tell how to write"),
        (["-o", SAMPLE], "would replace an input"),
    ],
)
def test_bad_flags(callcenter, flags, why):
    status, out, err = callcenter("replay", SAMPLE, *flags)
    assert (status, out) == (2, "")
    assert why in err
