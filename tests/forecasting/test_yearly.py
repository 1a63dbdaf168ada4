"""Peaks, lulls and shutdowns that come back each year."""

import numpy as np
import pandas as pd
import pytest

from histories import MONDAY, date, day_of, forecast, history, scaled, warned

YEARS = history(1120, peak=300)
DATES = YEARS["start"].dt.strftime("%m-%d")
ENROLMENT = np.where(DATES.between("10-15", "12-07"), 2.2, 1)
SHAPES = {
    "sharp": ENROLMENT,
    "smooth": 1 + 0.8 * np.exp(-(((YEARS["start"].dt.day_of_year - 330) / 18) ** 2)),
    "a lull over the new year": np.where((DATES > "12-14") | (DATES < "01-09"), 0.55, 1),
}


def weekly_miss(result, factors):
    """Of the forecast's worst week, as a share of its true calls."""
    truth = (YEARS["rate"] * factors).set_axis(YEARS["start"])
    made = result.to_frame().set_index("start")["calls"].reindex(truth.index).dropna()
    return (made.resample("W").sum() / truth[made.index].resample("W").sum() - 1).abs().max()


def until(end, factors, first=0):
    return scaled(YEARS, True, factors)[day_of(YEARS).between(first, end - 1)]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("end", [994, 1050, 1078], ids=["before", "in November", "in December"])
def test_what_two_years_agree_on_is_repeated(shape, end):
    result, said = warned(until(end, SHAPES[shape]), 1120 - end - 1)
    assert (weekly_miss(result, SHAPES[shape]), said) == (pytest.approx(0, abs=0.15), "")


def test_daily_totals_teach_a_peak():
    table = until(994, ENROLMENT)
    daily = table.set_index("start")["calls"].resample("D").sum()
    result = forecast(table[day_of(table) >= 900], 90, daily=daily)
    assert weekly_miss(result, ENROLMENT) < 0.15
    assert "more calls in sales from 2027-10-1" in " ".join(result.notes)


@pytest.mark.parametrize("year", [2025, 2026])
def test_a_peak_of_one_year_in_two_is_not_repeated(year):
    once = np.where(YEARS["start"].dt.year == year, ENROLMENT, 1)
    assert weekly_miss(forecast(until(994, once), 90), 1) < 0.15


def peak(first, last, factor=1.6):
    return np.where(YEARS["start"].between(first, f"{last} 23:59"), factor, 1)


def test_a_few_busy_days_do_not_bring_back_last_years_campaign():
    factors = peak("2026-10-07", "2026-12-07") * peak("2027-10-07", "2027-10-09")
    assert weekly_miss(forecast(until(1007, factors, first=510), 56), 1) < 0.15


def test_peaks_that_overlap_in_part_are_no_pattern():
    factors = peak("2025-10-12", "2025-10-26") * peak("2026-10-20", "2026-11-03")
    assert weekly_miss(forecast(until(994, factors), 56), 1) < 0.15


@pytest.mark.parametrize("end", [1050, 1071])
def test_a_peak_that_fails_to_come_is_no_fall(end):
    factors = np.where(YEARS["start"].dt.year < 2027, ENROLMENT, 1)
    assert weekly_miss(forecast(until(end, factors), 42), 1) < 0.15


def test_an_adjustment_on_top_of_the_pattern_draws_a_warning():
    assert "on top" in warned(until(994, ENROLMENT), 56, adjust={"2027-10-15..": "+120%"})[1]


def test_a_pattern_loses_no_interval_that_was_cut_short():
    table, last = until(995, ENROLMENT), f"{date(994)} 08:00"
    cut = scaled(table, table["start"] == last, 1 / 6)[table["start"] <= last]
    assert forecast(cut, 1).start[0] == pd.Timestamp(last)


def test_growth_and_steps_are_no_pattern():
    days = day_of(YEARS)
    for factors in (
        1.35 ** (days / 365),
        np.where(days > 200, 1.6, 1) * np.where(days > 565, 1.6, 1),
    ):
        assert not any("year" in note for note in forecast(until(994, factors), 30).notes)


def advice(said):
    return dict(part.split()[0].split("=") for part in said.split("--adjust ")[1:])


def test_a_peak_seen_once_names_the_adjustments_that_repeat_it():
    table = until(994, ENROLMENT, first=560)
    given = advice(warned(table, 90, adjust={"2027-11-25": "closed", "2027-10-01..": "+5%"})[1])
    result, said = warned(table, 90, adjust=given)
    assert (weekly_miss(result, ENROLMENT), said) == (pytest.approx(0, abs=0.15), "")


def test_last_years_shutdown_names_the_adjustment_that_repeats_it():
    table = until(560, 1)
    table = table[~day_of(table).between(209, 223)]
    assert advice(warned(table, 28)[1]) == {f"{date(574)}..{date(586)}": "closed"}
    assert warned(table, 7)[1] == ""


def test_the_back_test_knows_nothing_of_a_later_peak():
    """The second peak makes a pattern of the first, and begins after the day that is compared."""
    table, day = until(700, ENROLMENT), np.datetime64(MONDAY + pd.Timedelta(days=652), "D")
    past = forecast(table).past
    cut = forecast(table[day_of(table) <= 645], 7)
    assert past.week_ahead[past.day == day].sum() == pytest.approx(
        cut.calls[cut.start.astype("M8[D]") == day].sum(), rel=1e-6
    )
