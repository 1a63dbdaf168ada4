"""Lasting steps in the volume."""

import numpy as np
import pandas as pd
import pytest

from histories import calls_on, date, day_of, forecast, history, rate_on, scaled, warned

PAST = history(139, peak=300)


def level(result):
    days = range(140, 153)
    return sum(calls_on(result, day) for day in days) / sum(rate_on(day, 300) for day in days)


@pytest.mark.parametrize("factor", [0.3, 0.7, 1.3, 2])
def test_a_clear_step_is_followed_within_two_weeks(factor):
    result, said = warned(scaled(PAST, day_of(PAST) >= 126, factor))
    assert level(result) == pytest.approx(factor, rel=0.05)
    assert "The forecast follows" in said


@pytest.mark.parametrize("factor", [0.6, 1.5])
def test_a_few_days_far_off_name_the_adjustment_that_mends_them(factor):
    table = scaled(PAST, day_of(PAST) >= 135, factor)
    period, change = warned(table)[1].split("--adjust ")[1].split()[0].split("=")
    result, said = warned(table, adjust={period: change})
    assert (period, said) == (f"sales:{date(135)}..", "")
    assert level(result) == pytest.approx(factor, rel=0.1)


def test_a_weekday_that_opens_with_a_step_does_not_take_it_twice():
    table = scaled(PAST, day_of(PAST) < 124, 0.2)
    result = forecast(table[(day_of(table) % 7 != 5) | (day_of(table) >= 124)])
    assert calls_on(result, 145) == pytest.approx(rate_on(145, 300), rel=0.15)


def test_a_busy_week_that_has_passed_is_no_step():
    result, said = warned(scaled(PAST, day_of(PAST).between(119, 123), 1.5))
    assert (level(result), said) == (pytest.approx(1, abs=0.06), "")


def test_steady_channels_seldom_draw_a_warning():
    lines = [history(139, peak=1 + 10 * k, seed=k, channel=f"c{k}") for k in range(40)]
    said = warned(pd.concat(lines))[1]
    assert len(said.splitlines()) + said.count("Likewise") <= 1


def with_handle_times(factors):
    minutes = np.random.default_rng(0).gamma(PAST["calls"], 5 / PAST["calls"]) * factors
    return PAST.assign(handle_time=[f"{each:.3f}min" for each in minutes])


@pytest.mark.parametrize("factor", [0.85, 1.3])
@pytest.mark.parametrize("since", [119, 133])
def test_a_step_in_handle_time_is_followed(factor, since):
    result, said = warned(with_handle_times(np.where(day_of(PAST) >= since, factor, 1)))
    assert np.average(result.handle_time, weights=result.calls) == pytest.approx(5 * factor, 0.03)
    assert f"--ignore sales:{date(since)}.." in said


@pytest.mark.parametrize("days", [(137, 138), (126, 133)])
def test_a_few_days_of_long_calls_are_no_step(days):
    assert warned(with_handle_times(np.where(day_of(PAST).between(*days), 1.3, 1)))[1] == ""


DAYS = day_of(PAST)


@pytest.mark.parametrize(
    ("factors", "minutes"),
    [
        (np.where(DAYS.between(91, 125), 1.3, 1), 5),
        (np.where(DAYS >= 98, 1.2, 1) * np.where(DAYS >= 128, 1.2, 1), 7.2),
        (np.where(DAYS % 7 == 5, 0.75, 1) * np.where(DAYS >= 132, 1.2, 1), 6),
    ],
    ids=["up and back", "two steps", "short Saturdays"],
)
def test_the_last_of_the_handle_times_levels_holds(factors, minutes):
    rows = forecast(with_handle_times(factors)).to_frame()
    rows = rows[rows["start"].dt.day_of_week < 5]
    assert np.average(rows["handle_time"], weights=rows["calls"]) == pytest.approx(minutes, 0.03)
