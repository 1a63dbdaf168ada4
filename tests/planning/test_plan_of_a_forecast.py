"""A forecast's way through `plan` to the steps after it."""

import numpy as np
import pandas as pd
import pytest

import callcenter_rs as cc
from callcenter_rs.inputs.uncertainty import ERRORS
from callcenter_rs.planning.stored import read_plan
from histories import forecast, history

PAST = [history(35, peak=80), history(35, peak=30, day_error=0.15, seed=1, channel="support")]
FORECAST = forecast(pd.concat(PAST), 4)
OPTIONS = {"service_level": 0.8, "patience": "6min", "quiet": True}


@pytest.mark.parametrize("extension", ["csv", "xlsx", "json"])
def test_a_forecasts_file_gives_the_plan_of_the_forecast(extension, tmp_path):
    FORECAST.save(path := tmp_path / f"forecast.{extension}")
    pd.testing.assert_frame_equal(
        cc.plan(path, **OPTIONS).to_frame(), cc.plan(FORECAST, **OPTIONS).to_frame()
    )


@pytest.mark.parametrize("pool", [False, True])
def test_a_plan_and_its_files_keep_the_errors(pool, tmp_path):
    plan = cc.plan(FORECAST, **OPTIONS, pool=pool)
    for name in ERRORS:
        np.testing.assert_array_equal(plan.to_frame()[name], getattr(FORECAST, name))
    expected = FORECAST.week_error
    if pool:
        calls = FORECAST.calls.reshape(-1, 2)
        expected = (expected.reshape(-1, 2) * calls).sum(axis=1) / calls.sum(axis=1).clip(1e-9)
    paths = [tmp_path / f"plan.{extension}" for extension in ("csv", "xlsx", "json")]
    for path in paths:
        plan.save(path)
    for source in (plan, *paths):
        assert read_plan(source, {"quiet": True}).week_error == pytest.approx(expected, abs=1e-4)


def test_a_thin_channel_that_was_never_answered_takes_the_others_handle_time():
    lost = history(35, peak=0.1, channel="lost").assign(handle_time=None)
    plan = cc.plan(forecast(pd.concat([PAST[0], lost]), 4), **OPTIONS)
    assert plan.handle_time == pytest.approx(5)
    assert "no handle time for the few calls of lost" in " ".join(plan.notes)
