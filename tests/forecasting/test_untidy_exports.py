"""Where a history begins and ends, and what its rows stand for."""

import numpy as np
import pandas as pd
import pytest

import callcenter_rs as cc
from callcenter_rs.forecasting.history import of_calls
from histories import (
    calls_on,
    date,
    day_of,
    forecast,
    history,
    log_of,
    rate_on,
    scaled,
    warned,
    with_sundays,
)

PAST = history(69)


@pytest.mark.parametrize("peak", [1, 100])
@pytest.mark.parametrize("end", [f"{date(45)} 00:00", f"{date(45)} 11:00", f"{date(68)} 00:00"])
def test_rows_of_0_calls_to_the_months_end_are_days_to_come(peak, end):
    table = history(69, peak=peak)
    result, said = warned(scaled(table, table["start"] >= end, 0))
    cut = forecast(table[table["start"] < end])
    assert result.start[-1] == cut.start[-1]
    assert result.calls[-140:] == pytest.approx(cut.calls[-140:], rel=0.02, abs=0.02)
    assert f"to {date(68)} have no calls" in said


@pytest.mark.parametrize("days", [6, 69])
def test_a_closed_sunday_of_zeros_is_history(days):
    result, said = warned(with_sundays(history(days), 0), 7)
    assert (result.start[0], said) == (np.datetime64(f"{date(days + 1)}T08:00"), "")
    assert calls_on(result, days + 7) == 0


def halved(table):
    later = table.assign(start=table["start"] + pd.Timedelta(minutes=30), calls=table["calls"] // 2)
    return pd.concat([table.assign(calls=table["calls"] - table["calls"] // 2), later])


@pytest.mark.parametrize("change", [10, 40, 66])
@pytest.mark.parametrize("is_finer", [True, False])
def test_a_change_of_interval_is_found(change, is_finer):
    is_fine = (day_of(PAST) >= change) == is_finer
    result, said = warned(pd.concat([PAST[~is_fine], halved(PAST[is_fine])]).sort_values("start"))
    halves = result.to_frame().set_index("start").loc[date(72), "calls"].to_numpy()
    assert halves[::2] == pytest.approx(halves[1::2], rel=0.15)
    assert halves.sum() == pytest.approx(rate_on(72), rel=0.05)
    assert "30min" in said
    assert f"from {date(change)} on" in said


def test_rows_that_a_thin_channel_leaves_out_are_no_change_of_interval():
    table = halved(history(400, peak=4)).sort_values("start").drop(columns="rate")
    table["calls"] = np.random.default_rng(0).poisson(0.7, len(table))
    table = table[table["calls"] > 0]
    assert len(cc.read_intervals(table, quiet=True)) == len(table)


@pytest.mark.parametrize("year", [1925, 2024, 2026, 2052])
@pytest.mark.parametrize("is_log", [False, True])
def test_a_row_with_a_mistyped_year_is_refused(year, is_log):
    table = (log_of(history(20, peak=10)) if is_log else PAST).reset_index(drop=True)
    table.loc[100, "start"] = wrong = table["start"][100].replace(year=year)
    with pytest.raises(cc.InputError, match=f"{wrong:%Y-%m-%d}.*year"):
        forecast(table)


@pytest.mark.parametrize("hours", [range(24), range(8, 18)], ids=["all day", "by day"])
@pytest.mark.parametrize("is_zoned", [True, False])
def test_a_log_halves_the_hour_that_the_clock_repeats_and_no_other(hours, is_zoned):
    starts = pd.date_range("2025-11-01", "2025-11-03 23:59", freq="3min", tz="America/New_York")
    starts = starts[starts.hour.isin(hours)]
    log = pd.DataFrame({"start": starts if is_zoned else starts.tz_localize(None)})
    log = log.assign(wait="5s", handle_time="5min", outcome="answered")
    calls = cc.read_calls(log, timezone="America/New_York", quiet=True)
    assert of_calls(calls, 60).calls[1, 0, hours].tolist() == [20] * len(hours)


def test_a_friday_export_that_runs_on_in_zeros_keeps_the_rest_of_friday():
    table = with_sundays(history(83), 0)
    table, end = scaled(table, day_of(table) % 7 == 5, 0), f"{date(67)} 11:00"
    cut, run_on = table[table["start"] < end], scaled(table, table["start"] >= end, 0)
    assert calls_on(forecast(run_on), 67) == calls_on(forecast(cut), 67) > 0


@pytest.mark.parametrize("hour", ["08", "10"])
def test_a_last_interval_that_was_cut_short_is_forecast_again(hour):
    table, last = history(69, peak=2000), f"{date(67)} {hour}:00"
    cut = scaled(table, table["start"] == last, 1 / 6)[table["start"] <= last]
    rest = table[(table["start"] >= last) & (day_of(table) == 67)]
    assert calls_on(forecast(cut), 67) == pytest.approx(rest["calls"].sum(), rel=0.1)
