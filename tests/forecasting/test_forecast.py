"""Forecasts against the rates that their histories were drawn from."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import callcenter_rs as cc
from callcenter_rs.forecasting.ranges import call_range, is_in_range
from histories import (
    calls_on,
    daily_totals,
    date,
    day_of,
    forecast,
    history,
    log_of,
    scaled,
    with_sundays,
)

WHOLE = history(84)
PAST, COMING = WHOLE[day_of(WHOLE) < 69], WHOLE[day_of(WHOLE) >= 69]
PLAIN = forecast(PAST)


def off(result, truth=COMING):
    """The error against the true rates, as a share of them."""
    both = result.to_frame().merge(truth, on=["start", "channel"])
    return (both["calls_x"] - both["rate"]).abs().sum() / both["rate"].sum()


def test_it_finds_the_rates_and_the_closed_day():
    assert off(PLAIN) < 0.04
    assert calls_on(PLAIN, 69) == calls_on(PLAIN, 76) == 0
    assert (PLAIN.start[0], PLAIN.start[-1]) == (
        np.datetime64(f"{date(69)}T08:00"),
        np.datetime64(f"{date(82)}T17:00"),
    )
    assert PLAIN.handle_time == pytest.approx(5)
    assert list(PLAIN.to_frame())[:6] == ["start", "channel", "calls", "low", "high", "handle_time"]


def test_the_range_holds_four_outcomes_in_five():
    lines = [history(84, peak=300, day_error=0.1, seed=k, channel=f"c{k}") for k in range(30)]
    table = pd.concat(lines)
    result = forecast(table[day_of(table) < 69])
    both = result.to_frame().merge(table, on=["start", "channel"])
    # 360 days, whose intervals miss together: a standard error of about 2 points.
    assert both["calls_y"].between(both["low"], both["high"]).mean() == pytest.approx(0.8, abs=0.06)
    days = both.groupby(["channel", both["start"].dt.date])[["calls_x", "calls_y"]].sum()
    missed_by = (days["calls_y"] / days["calls_x"]).std()
    assert both["day_error"].mean() == pytest.approx(missed_by, rel=0.2)


def test_the_range_widens_for_a_level_that_wanders():
    rng, lines = np.random.default_rng(0), []
    for k in range(40):
        line = history(154, peak=1000, day_error=0.03, seed=k, channel=f"c{k}")
        lines.append(scaled(line, True, np.exp(rng.normal(0, 0.04, 154).cumsum())[day_of(line)]))
    record = forecast(pd.concat(lines)).record
    assert 0.7 < record.inside[pd.isna(record.channel) & (record.days_ahead == 7)] < 0.85


def test_the_range_is_the_negative_binomials():
    rng = np.random.default_rng(0)
    mean, variance = 10 ** rng.uniform(-2, 4, 2000), 10 ** rng.uniform(-4, -0.5, 2000)
    law = stats.nbinom(1 / variance, 1 / (1 + variance * mean))
    for ours, level in zip(call_range(mean, variance), (0.1, 0.9), strict=True):
        assert (np.abs(ours - law.ppf(level)) <= 0.05 * law.std() * (law.std() >= 30)).all()
    came = law.rvs(random_state=rng)
    is_inside = (law.ppf(0.1) <= came) & (came <= law.ppf(0.9))
    np.testing.assert_array_equal(is_in_range(came, mean, variance), is_inside)


def _short_with_daily():
    table = history(27)
    totals = daily_totals(pd.concat([history(63, first=pd.Timestamp(date(-63)), seed=2), table]))
    return table, range(6, 20), {"daily": totals * np.where(totals.index > date(8), 1.5, 1)}


def _one_total_and_a_late_channel():
    table = pd.concat([history(27), history(15, first=pd.Timestamp(date(12)), channel="chat")])
    earlier = history(63, first=pd.Timestamp(date(-63)), seed=2)
    return table, range(7, 20, 2), {"daily": daily_totals(pd.concat([earlier, table]))}


def _weekends_open_late():
    table = history(70)
    holidays = {date(9): "fair", date(30): "fair (observed)", date(53): "fair (observed)"}
    table = scaled(table, day_of(table).isin([9, 30, 53]), 0.3)
    return (
        table[(day_of(table) % 7 < 5) | (day_of(table) > 39)],
        (23, 34, 46),
        {"holidays": holidays},
    )


def _gap_and_lag():
    table = pd.concat([history(70), history(70, peak=1, seed=1, channel="thin")])
    is_lagging = day_of(table).between(45, 58) & (table["channel"] == "thin")
    holidays = [f"{date(day)}=fair" for day in (29, 38)]
    return table[~day_of(table).between(28, 36) & ~is_lagging], (31, 37, 50), {"holidays": holidays}


def _blank_channel():
    chat = history(50, seed=1, channel="chat")
    thin = history(50, peak=1, seed=2, channel="thin")
    return pd.concat([thin, scaled(chat, day_of(chat).between(30, 38), np.nan)]), range(30, 38), {}


def _step_and_shorter_hours():
    table = history(77)
    table = table[(day_of(table) < 28) | (table["start"].dt.hour >= 10)]
    return scaled(table, day_of(table) >= 56, 1.4), (30, 44, 59, 65), {}


@pytest.mark.parametrize(
    "case",
    [
        _short_with_daily,
        _one_total_and_a_late_channel,
        _weekends_open_late,
        lambda: (history(400), (330, 372, 385), {"holidays": "US"}),
        _gap_and_lag,
        _blank_channel,
        _step_and_shorter_hours,
    ],
    ids=["short", "late channel", "late weekends", "over a year", "gap", "blanks", "step"],
)
def test_no_value_after_the_origin_changes_a_forecast(case):
    """Each forecast of the back-test is the one from the history and the totals cut there."""
    table, origins, options = case()
    whole = forecast(table, 30, **options)
    for origin in origins:
        known = {"daily": options["daily"][: date(origin)]} if "daily" in options else {}
        cut = forecast(table[day_of(table) <= origin], 30, **options | known)
        tested = whole.past.week_ahead[whole.past.day == np.datetime64(date(origin + 7))][0]
        made = [calls_on(cut, origin + 7, name) for name in whole.names]
        assert tested == pytest.approx(made, abs=1e-3), origin


def test_the_record_is_that_of_forecasts_made_at_the_time():
    table = with_sundays(history(33), 0)
    ours = rival = came = inside = 0
    for day in (21, 22, 23, 24, 25, 26, 28, 29, 30, 31, 32):
        past, real = table[day_of(table) < day], table[day_of(table) == day]
        made = forecast(past, 2).to_frame().merge(real, on="start")
        like = past[day_of(past) % 7 == day % 7]["calls"].to_numpy().reshape(-1, 10).mean(axis=0)
        ours += (made["calls_x"] - made["calls_y"]).abs().sum()
        rival += (like - real["calls"]).abs().sum()
        came += real["calls"].sum()
        inside += made["calls_y"].between(made["low"], made["high"]).sum()
    record = pd.DataFrame(dict(forecast(table).record)).iloc[0]
    assert (record["days_ahead"], record["days"]) == (1, 11)
    assert record["like_weekdays_error"] == pytest.approx(rival / came)
    assert record["error"] == pytest.approx(ours / came, rel=1e-4)
    assert record["inside"] == pytest.approx(inside / 110)


def test_a_holiday_is_learned_by_its_name():
    table = scaled(PAST, day_of(PAST).isin([16, 44]), 0.3)
    table = table[day_of(table) != 38]
    named = {date(day): "fair" for day in (16, 44, 72)} | {date(d): "shut" for d in (38, 80)}
    result = forecast(table, holidays=named)
    assert calls_on(result, 72) / calls_on(PLAIN, 72) == pytest.approx(0.3, abs=0.04)
    assert calls_on(result, 80) == 0
    assert calls_on(result, 79) == pytest.approx(calls_on(PLAIN, 79), rel=0.03)
    assert dict(zip(result.holidays.name, result.holidays.effect, strict=True)) == pytest.approx(
        {"fair": -0.7, "shut": -1}, abs=0.04
    )


def test_a_holiday_never_seen_warns_and_has_a_wide_range():
    with pytest.warns(UserWarning, match=r"no Memorial Day \(2025-05-26\).*--adjust"):
        result = cc.forecast(PAST.drop(columns="rate"), 80, holidays="US", quiet=True)
    days = result.by_day().set_index("day")
    width = (days["high"] - days["low"]) / days["calls"]
    assert width["2025-05-26"] > 3 * width["2025-05-19"]


def test_growth_and_adjustments_multiply():
    adjust = {f"sales:{date(71)}..{date(72)}": "+20%", date(82): "closed"}
    result = forecast(PAST, growth="1%/week", adjust=adjust)
    for day, factor in ((70, 1), (71, 1.2), (72, 1.2), (73, 1), (82, 0)):
        expected = calls_on(PLAIN, day) * factor * 1.01 ** ((day - 68) / 7)
        assert calls_on(result, day) == pytest.approx(expected, rel=1e-4)


def test_an_ignored_period_leaves_no_trace():
    period = f"{date(58)}..{date(66)}"
    campaign = scaled(PAST, day_of(PAST).between(58, 66), 2)
    assert forecast(campaign, ignore=period) == forecast(PAST, ignore=period)
    assert off(forecast(campaign)) > 2 * off(PLAIN)


def test_a_channel_with_a_comma_can_be_ignored():
    table, ignore = PAST.assign(channel="Sales, EU"), f"Sales, EU:{date(58)}, {date(60)}"
    assert forecast(table, ignore=ignore) == forecast(table, ignore=[date(58), date(60)])


def test_daily_totals_teach_the_season():
    days = pd.date_range(end=date(68), periods=800)

    def season(dates):
        return 1 + 0.3 * np.cos(2 * np.pi * (dates.day_of_year - 170) / 365.25)

    usual = history(800, first=days[0], seed=3).set_index("start")["calls"].resample("D").sum()
    table = scaled(PAST, True, season(PAST["start"].dt))
    truth = PAST[day_of(PAST) == 2]["rate"].sum() * season(pd.Timestamp(date(163)))
    alone = forecast(table, 100)
    helped = forecast(table, 100, daily=usual * season(usual.index))
    assert calls_on(helped, 163) == pytest.approx(truth, rel=0.1)
    assert calls_on(alone, 163) < 0.8 * truth
    assert "Seasons take over a year" in " ".join(alone.notes)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda t: scaled(t, (day_of(t) == 67) & (t["start"].dt.hour > 13), 0),
        lambda t: scaled(t, day_of(t) == 67, 0),
        lambda t: scaled(t, (day_of(t) == 65) & (t["start"].dt.hour == 11), 8),
        lambda t: scaled(t, np.arange(len(t)) % 17 == 3, np.nan),
        lambda t: t[~day_of(t).between(40, 58)],
        lambda t: t[day_of(t) != 64],
    ],
    ids=["outage", "lost day", "spike", "blanks", "gap", "missing day"],
)
def test_faults_in_the_history_do_little_harm(spoil):
    assert off(forecast(spoil(PAST))) < off(PLAIN) + 0.02


def test_new_opening_hours_are_followed():
    closes_early = (day_of(PAST) >= 35) & (PAST["start"].dt.hour >= 16)
    table = forecast(PAST[~closes_early]).to_frame()
    assert not table["calls"][table["start"].dt.hour >= 16].any()
    assert off(forecast(PAST[~closes_early]), COMING[COMING["start"].dt.hour < 16]) < 0.06


def test_a_thin_channel_keeps_its_mean():
    thin = [history(69, peak=0.2, seed=k, channel=f"c{k}") for k in range(20)]
    result = forecast(pd.concat([PAST, *thin]))
    truth = 20 * thin[0][day_of(thin[0]) < 14]["rate"].sum()
    assert result.calls[result.channel != "sales"].sum() == pytest.approx(truth, rel=0.1)


def test_a_history_that_ends_during_a_day_updates_the_rest_of_it():
    large = history(71, peak=2000, day_error=0.1)
    busy = large.assign(calls=large["calls"].mask(day_of(large) == 70, 1.3 * large["rate"] // 1))
    noon = pd.Timestamp(f"{date(70)} 12:00")
    result = forecast(busy[busy["start"] < noon], 0)
    rest = busy[(day_of(busy) == 70) & (busy["start"] >= noon)]
    assert list(result.start) == list(rest["start"])
    assert result.calls.sum() / rest["rate"].sum() == pytest.approx(1.3, abs=0.05)
    assert "ends at 12:00" in " ".join(result.notes)
    zeros = scaled(busy, busy["start"] >= noon, 0)
    assert forecast(zeros, 0).calls == pytest.approx(result.calls)


def test_under_three_weeks_it_is_the_mean_of_like_weekdays_and_says_so():
    table = history(13)
    result = forecast(table, 7)
    mondays = table[day_of(table) % 7 == 0]["calls"].to_numpy().reshape(2, 10)
    assert result.calls[10:20] == pytest.approx(mondays.mean(axis=0))
    assert result.method == "like weekdays"
    assert "under three weeks" in " ".join(result.notes)


@pytest.mark.parametrize(("last", "hours"), [("2025-03-08", 23), ("2025-11-01", 25)])
def test_a_day_on_which_the_clock_changes(last, hours):
    starts = pd.date_range(end=f"{last} 23:00", periods=24 * 28, freq="h")
    table = pd.DataFrame({"start": starts, "calls": 50, "handle_time": "4min"})
    result = forecast(table, 1, timezone="America/New_York")
    assert result.calls == pytest.approx([50] * hours, rel=0.03)
    assert len(cc.plan(result, service_level=0.8).agents) == hours


def test_a_clock_change_in_the_history_leaves_the_hour_as_it_was():
    starts = pd.date_range("2025-10-06", "2025-11-08 23:00", freq="h", tz="America/New_York")
    result = forecast(pd.DataFrame({"start": starts, "calls": 50}), 1, timezone="America/New_York")
    assert result.calls == pytest.approx([50] * 24, rel=0.03)


def test_handle_times_follow_the_time_of_day():
    minutes = np.where(PAST["start"].dt.hour < 12, 4, 6)
    result = forecast(PAST.assign(handle_time=[f"{each}min" for each in minutes])).to_frame()
    expected = np.where(result["start"].dt.hour < 12, 4, 6)
    assert result["handle_time"].to_numpy() == pytest.approx(expected, rel=0.02)


def test_a_call_log_gives_the_forecast_of_its_counts():
    table = history(26, peak=50)
    assert forecast(log_of(table), interval="1h").calls == pytest.approx(forecast(table).calls)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"days": 551}, "550"),
        ({"days": 0}, "1 or more"),
        ({"holidays": "Narnia"}, "country's code"),
        ({"holidays": ["2025-02-30"]}, "give a date"),
        ({"growth": 10}, "such as 10%"),
        ({"growth": {"sails": "5%"}}, "sales"),
        ({"adjust": {date(70): "20%"}}, "with its sign"),
        ({"adjust": {"2031-01-01": "+5%"}}, "no day of the history or the forecast"),
        ({"ignore": date(75)}, "use adjust"),
        ({"ignore": f"{date(0)}.."}, "no day of the history is left"),
        ({"daily": pd.DataFrame({"date": [date(1)] * 2, "calls": [1, 2]})}, "repeats"),
        ({"holiday": "US"}, "holidays"),
    ],
)
def test_bad_input_names_the_fix(options, words):
    with pytest.raises(cc.Error, match=words):
        forecast(PAST, **options)
