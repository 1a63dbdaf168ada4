"""Which days and hours a forecast takes as open."""

import numpy as np
import pandas as pd
import pytest

from histories import (
    calls_on,
    date,
    day_of,
    forecast,
    history,
    rate_on,
    scaled,
    warned,
    with_sundays,
)

PAST = history(69)  # to a Saturday
WEEK = range(70, 76)


def week(result, channel=None):
    return [calls_on(result, day, channel) for day in WEEK]


def true_week(peak=100, rel=0.1):
    return pytest.approx([rate_on(day, peak) for day in WEEK], rel=rel)


def with_chat(until, peak=100):
    return pd.concat([PAST, history(until, peak=peak, seed=1, channel="chat")])


def test_weekdays_are_open_after_a_long_shutdown():
    assert week(forecast(scaled(PAST, day_of(PAST).between(35, 66), 0))) == true_week()


def test_a_holiday_within_a_shutdown_is_not_learned_as_closed():
    table = scaled(PAST, day_of(PAST).between(28, 55), 0)
    result, said = warned(table, holidays={date(44): "fair", date(72): "fair"})
    assert calls_on(result, 72) > 0.5 * rate_on(72)
    assert "has no fair" in said


@pytest.mark.parametrize("until", [66, 59, 40])
def test_a_channel_whose_rows_lag_is_forecast_as_before(until):
    result, said = warned(with_chat(until))
    assert week(result, "chat") == true_week()
    assert f"--adjust chat:{date(until)}..=closed" in said


def test_a_thin_channel_whose_rows_lag_keeps_its_mean():
    thin = [history(42, peak=1, seed=k, channel=f"c{k}") for k in range(10)]
    result = forecast(pd.concat([PAST, *thin]))
    calls = sum(week(result)) - sum(week(result, "sales"))
    assert calls == pytest.approx(10 * sum(rate_on(day, 1) for day in WEEK), rel=0.1)


def test_a_channel_that_lags_on_a_day_that_has_begun_keeps_the_rest_of_it():
    table = with_chat(67)
    result = forecast(table[table["start"] < f"{date(67)} 11:00"])
    rest = PAST[(day_of(PAST) == 67) & (PAST["start"].dt.hour >= 11)]["rate"].sum()
    assert calls_on(result, 67, "chat") == pytest.approx(rest, rel=0.1)


def test_a_channel_that_is_said_to_have_closed_draws_no_warning():
    result, said = warned(with_chat(59), adjust={f"chat:{date(59)}..": "closed"})
    assert (sum(week(result, "chat")), said) == (0, "")


def test_a_channel_that_lived_for_days_has_ended_within_weeks():
    result, said = warned(
        pd.concat([PAST, history(4, first=pd.Timestamp(date(42)), channel="poll")])
    )
    assert sum(week(result, "poll")) == 0
    assert "taken as ended" in said


def test_a_channel_silent_for_months_has_ended_unless_it_is_opened():
    table = pd.concat([history(139), history(42, seed=1, channel="chat")])
    result, said = warned(table)
    assert not result.calls[result.channel == "chat"].any()
    assert f"--adjust chat:{date(139)}..=open" in said
    result, said = warned(table, adjust={f"chat:{date(139)}..": "open"})
    assert calls_on(result, 141, "chat") == pytest.approx(rate_on(141), rel=0.1)
    assert (calls_on(result, 146), said) == (0, "")


@pytest.mark.parametrize("sundays", [[62], [6, 20, 48, 55, 62], [-1]], ids=str)
def test_stray_calls_do_not_open_a_sunday(sundays):
    starts = [pd.Timestamp(f"{date(day)} 11:00") for day in sundays]
    strays = pd.DataFrame({"start": starts, "calls": 4, "channel": "sales", "handle_time": "5min"})
    result, said = warned(pd.concat([strays, PAST]))
    assert (calls_on(result, 69), calls_on(result, 76), said) == (0, 0, "")


def test_sundays_that_are_always_blank_are_closed():
    result, said = warned(with_sundays(PAST, np.nan))
    assert (calls_on(result, 76), said) == (0, "")


def test_a_holiday_on_the_only_sunday_leaves_sundays_closed():
    assert calls_on(forecast(history(12), holidays=date(6)), 13) == 0


def test_a_new_channel_is_closed_when_the_center_is():
    result = forecast(pd.concat([PAST, history(4, first=pd.Timestamp(date(65)), channel="new")]))
    assert calls_on(result, 76) == 0
    assert calls_on(result, 77, "new") > 0


def test_opening_a_long_period_leaves_its_sundays_closed():
    holidays = {date(38): "shut", date(73): "shut"}
    result = forecast(PAST[day_of(PAST) != 38], holidays=holidays, adjust={f"{date(70)}..": "open"})
    assert calls_on(result, 73) > 0.5 * rate_on(73)
    assert calls_on(result, 76) == 0


def test_a_sunday_opened_by_name_is_a_guess():
    result, said = warned(PAST, adjust={date(76): "open"})
    assert calls_on(result, 76) > 0
    assert f"adjust opens {date(76)}" in said


def test_a_sunday_that_opened_once():
    table = with_sundays(PAST, 30)
    is_sunday = day_of(table) % 7 == 6
    assert calls_on(forecast(table[~is_sunday | (day_of(table) == 55)]), 76) == 0
    result, said = warned(table[~is_sunday | (day_of(table) == 62)])
    assert calls_on(result, 76) == pytest.approx(300, rel=0.1)
    assert f"--ignore sales:{date(62)}" in said


def test_saturdays_that_have_begun_to_close_draw_a_warning():
    table = history(72)
    table = table[~day_of(table).isin([61, 68])]
    assert "the last two Saturdays" in warned(table)[1]
    assert calls_on(forecast(table[day_of(table) != 54]), 75) == 0


def test_a_long_adjustment_does_not_hide_a_holiday_never_seen():
    assert (
        "has no fair"
        in warned(PAST, holidays={date(72): "fair"}, adjust={f"{date(70)}..": "+5%"})[1]
    )


@pytest.mark.parametrize("closing", [12, 15])
@pytest.mark.parametrize("weeks", [3, 5])
def test_shorter_hours_leave_the_other_hours_as_they_were(closing, weeks):
    whole = history(77)
    is_open = whole["start"].dt.hour < closing
    result = forecast(whole[(day_of(whole) < 70) & (is_open | (day_of(whole) < 70 - 7 * weeks))], 8)
    is_late = pd.DatetimeIndex(result.start).hour >= closing
    assert not result.calls[is_late].any()
    truth = whole["rate"][is_open & (day_of(whole) >= 70)].sum()
    assert result.calls.sum() == pytest.approx(truth, rel=0.06)


@pytest.mark.parametrize("weeks", [2, 3])
def test_longer_hours_leave_the_other_hours_as_they_were(weeks):
    whole = history(77)
    is_early = whole["start"].dt.hour < 14
    table = whole[(day_of(whole) < 70) & (is_early | (day_of(whole) >= 70 - 7 * weeks))]
    both = forecast(table, 8).to_frame().merge(whole, on="start")
    sums = both.groupby(both["start"].dt.hour < 14)[["calls_x", "rate"]].sum()
    assert sums["calls_x"][True] == pytest.approx(sums["rate"][True], rel=0.06)
    assert sums["calls_x"][False] == pytest.approx(sums["rate"][False] * (weeks == 3), rel=0.1)


@pytest.mark.parametrize(("is_late_gone", "words"), [(True, "no calls"), (False, "calls")])
def test_hours_that_are_not_yet_followed_draw_a_warning(is_late_gone, words):
    table = history(72)
    is_gone = (table["start"].dt.hour < 10) & ((day_of(table) >= 63) == is_late_gone)
    assert f"has had {words} from 08:00 to 10:00" in warned(table[~is_gone])[1]


@pytest.mark.parametrize("closing", [12, 14])
def test_a_holiday_closes_as_early_as_it_did(closing):
    is_shut = (day_of(PAST) == 37) & (PAST["start"].dt.hour >= closing)
    result = forecast(PAST[~is_shut], holidays={date(37): "eve", date(72): "eve"})
    day = result.to_frame().set_index("start").loc[date(72), "calls"]
    morning = PAST["rate"][(day_of(PAST) == 37) & ~is_shut]
    assert not day[day.index.hour >= closing].any()
    assert day.sum() == pytest.approx(morning.sum(), rel=0.15)  # it rests on one day
    assert f"eve ({date(72)})" in " ".join(result.notes)


def test_a_thin_channel_keeps_the_centers_hours():
    table = with_chat(69, peak=2)
    is_late = table["start"].dt.hour >= 14
    result = forecast(table[~is_late | (day_of(table) < 35)])
    assert not result.calls[pd.DatetimeIndex(result.start).hour >= 14].any()
    holidays = {date(37): "eve", date(72): "eve"}
    result = forecast(table[~is_late | (day_of(table) != 37)], holidays=holidays).to_frame()
    assert not result["calls"][result["start"].between(f"{date(72)} 14:00", date(73))].any()


@pytest.mark.parametrize("closing", [11, 14])
def test_saturday_afternoons_that_are_always_blank_are_closed(closing):
    is_late = (day_of(PAST) % 7 == 5) & (PAST["start"].dt.hour >= closing)
    result = forecast(scaled(PAST, is_late, np.nan))
    saturday = result.to_frame().set_index("start").loc[date(75), "calls"]
    assert not saturday[saturday.index.hour >= closing].any()
    assert saturday.sum() == pytest.approx(
        PAST["rate"][~is_late & (day_of(PAST) == 5)].sum(), rel=0.1
    )


def test_a_stray_call_on_the_last_day_does_not_open_a_small_centers_saturdays():
    table = history(69, peak=3)
    stray = table[table["start"] == f"{date(68)} 11:00"].assign(calls=1)
    assert calls_on(forecast(pd.concat([table[day_of(table) % 7 < 5], stray])), 75) == 0


def test_an_outage_within_a_holiday_does_not_come_back():
    is_out = (day_of(PAST) == 37) & (PAST["start"].dt.hour == 12)
    result = forecast(PAST[~is_out], holidays={date(37): "eve", date(72): "eve"})
    assert result.to_frame().set_index("start").loc[date(72), "calls"].all()


def test_a_quiet_holiday_closes_no_hours_by_chance():
    starts = pd.date_range(date(0), periods=56 * 48, freq="30min")
    rate = 20 * (0.04 + np.exp(-(((starts.hour.to_numpy() - 13) / 4) ** 2)))
    rate *= np.where(starts.normalize() == date(37), 0.1, 1)
    for seed in range(15):
        table = pd.DataFrame({"start": starts, "calls": np.random.default_rng(seed).poisson(rate)})
        notes = forecast(table, holidays={date(37): "quiet", date(58): "quiet"}).notes
        assert not any("part of a holiday" in note for note in notes)
