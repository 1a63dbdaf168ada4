"""What a longer history of daily totals may add, and what it may not."""

import pandas as pd
import pytest

import callcenter_rs as cc
from histories import calls_on, daily_totals, date, day_of, forecast, history, rate_on, warned

PAST = history(27)
EARLIER = history(364, first=pd.Timestamp(date(-364)), seed=2)
TOTALS = daily_totals(pd.concat([EARLIER, PAST]))


def test_one_total_gives_no_calls_to_a_channel_on_days_that_it_lacks():
    chat = history(27, peak=50, seed=1, channel="chat")
    table = pd.concat([PAST, chat[(day_of(chat) >= 14) & (day_of(chat) % 7 < 5)]])
    result = forecast(table, daily=daily_totals(pd.concat([EARLIER, table])))
    assert calls_on(result, 33, "chat") == 0
    assert calls_on(result, 30, "chat") == calls_on(forecast(table), 30, "chat")
    assert not (result.past.calls[result.past.day < pd.Timestamp(date(14)), 1] > 0).any()


def test_one_total_does_not_lend_its_weekdays_to_a_channel():
    chat = history(27, peak=30, seed=1, channel="chat")
    chat["calls"] *= 1 + 4 * (day_of(chat) % 7 == 5)
    result = forecast(pd.concat([PAST, chat]), daily=TOTALS * 1.3)
    assert calls_on(result, 33, "chat") == pytest.approx(5 * rate_on(33, 30), rel=0.15)


def test_totals_do_not_open_a_day_that_the_history_has_closed():
    assert calls_on(forecast(history(13), daily=TOTALS.replace(0, 80)), 20) == 0


@pytest.mark.parametrize("factor", [0.1, 5])
def test_totals_that_end_before_the_history_do_not_set_its_level(factor):
    result = forecast(PAST, daily=TOTALS[: date(-1)] * factor)
    assert calls_on(result, 37) == pytest.approx(rate_on(37), rel=0.1)


@pytest.mark.parametrize("totals", [TOTALS * 5, TOTALS.shift(2)], ids=["scale", "dates"])
def test_totals_that_do_not_match_draw_a_warning(totals):
    result, said = warned(PAST, daily=totals)
    assert "daily" in said
    assert calls_on(result, 33) == pytest.approx(rate_on(33), rel=0.1)


def test_totals_that_match_fill_a_gap():
    table = history(41)
    totals = daily_totals(pd.concat([EARLIER, table]))
    result, said = warned(table[~day_of(table).between(14, 24)], daily=totals * 1.1)
    assert result.past.calls[364 + 16, 0] == pytest.approx(totals[date(16)])
    assert said == ""


def test_the_totals_of_another_channel_are_refused():
    daily = TOTALS.reset_index().assign(channel="billing")
    with pytest.raises(cc.InputError, match=r"billing.*same names"):
        forecast(PAST, daily=daily)


def test_a_column_headed_by_a_channel_is_that_channels():
    table = pd.concat([PAST, history(27, seed=1, channel="chat")])
    result = forecast(table, daily=TOTALS.rename("Sales").reset_index())
    assert "The daily totals lack 'chat'." in result.notes


@pytest.mark.parametrize(("period", "apart"), [("W", 7), ("MS", 31)])
def test_weekly_and_monthly_totals_are_refused(period, apart):
    with pytest.raises(cc.InputError, match=f"{apart} days apart.*each day"):
        forecast(PAST, daily=TOTALS.resample(period).sum())


def test_totals_do_not_open_a_holiday_that_the_intervals_have_closed():
    totals = TOTALS.mask(TOTALS.index == date(16), 40)
    holidays = {date(16): "shut", date(30): "shut"}
    assert calls_on(forecast(PAST[day_of(PAST) != 16], daily=totals, holidays=holidays), 30) == 0
