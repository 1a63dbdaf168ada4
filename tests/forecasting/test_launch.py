"""A channel's first weeks."""

import numpy as np
import pandas as pd
import pytest

from histories import calls_on, date, day_of, forecast, history, rate_on, scaled, warned

OLD, NEW = history(69), history(69, seed=1, channel="new")


def week_of_new(table, **options):
    result = forecast(pd.concat([OLD, table]), **options)
    return np.array([calls_on(result, day, "new") / rate_on(day) for day in range(70, 76)])


@pytest.mark.parametrize(("test", "launch"), [(35, 65), (51, 61), (54, 61), (59, 60)])
def test_calls_before_the_launch_change_nothing(test, launch):
    launched = NEW[day_of(NEW) >= launch]
    tried = pd.concat([NEW[day_of(NEW) == test][3:4].assign(calls=3), launched])
    assert week_of_new(tried) == pytest.approx(week_of_new(launched))
    assert f"new before {date(launch)}" in " ".join(forecast(pd.concat([OLD, tried])).notes)


@pytest.mark.parametrize(("share", "days"), [(0.05, 14), (0.25, 14), (0.25, 7)])
def test_the_volume_after_a_pilot_is_followed(share, days):
    table = scaled(NEW, day_of(NEW) < 56, share)[day_of(NEW) >= 56 - days]
    assert week_of_new(table) == pytest.approx(1, abs=0.2)


def test_a_spike_after_three_weeks_is_no_launch():
    table = history(24)
    result = forecast(scaled(table, day_of(table) >= 21, 15))
    assert calls_on(result, 31) == pytest.approx(rate_on(31), rel=0.3)


def test_a_history_that_begins_on_a_quiet_weekend_keeps_it():
    table = scaled(OLD, day_of(OLD) % 7 == 5, 0.1)[day_of(OLD).between(5, 11)]
    result, _ = warned(table)
    assert calls_on(result, 12) == pytest.approx(0.1 * rate_on(12), rel=0.3)


def test_a_new_channel_closes_on_the_holidays_of_the_others():
    table = pd.concat([OLD[day_of(OLD) != 16], NEW[day_of(NEW) >= 28]])
    assert calls_on(forecast(table, holidays={date(16): "shut", date(72): "shut"}), 72) == 0
