"""From a forecast through its plan to each week's hours, and its chance of falling short."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import callcenter_rs as cc
from histories import forecast, history

# The history ends on a Saturday, so the forecast begins with a closed Sunday.
FORECAST = forecast(history(41, peak=300, day_error=0.1), 29)
OPTIONS = {"service_level": 0.8, "patience": "6min", "shrinkage": 0.3, "quiet": True}
MEAN, SURE = (cc.plan(FORECAST, **OPTIONS, confidence=confidence) for confidence in (None, 0.9))


def by_week(plan):
    return plan.to_frame().set_index("start").iloc[10:].resample("W")


HOURS = by_week(MEAN)["scheduled"].sum().to_numpy()
TEAM = cc.Team("sales", round(HOURS.mean() / 40), class_size=0, max_overtime="3%")


def test_the_chance_is_that_the_forecasts_week_needs_more_than_the_team_gives():
    result = cc.hire(MEAN, TEAM, quiet=True)
    assert_allclose(result.required_hours, HOURS)
    sigma = np.sqrt(np.log1p(by_week(MEAN)["week_error"].mean().to_numpy() ** 2))
    need = stats.lognorm(sigma, scale=HOURS * np.exp(-(sigma**2) / 2))
    assert_allclose(result.chance_short, need.sf(TEAM.agents * 40 * 1.03), atol=0.001)
    assert result.chance_short.min() > 0.05


def test_a_plans_confidence_is_not_taken_for_demand():
    """One team has one chance against one forecast, whatever it was asked to cover."""
    mean, sure = (cc.hire(plan, TEAM, quiet=True) for plan in (MEAN, SURE))
    assert (sure.required_hours > 1.05 * mean.required_hours).all()
    assert_allclose(sure.chance_short, mean.chance_short, atol=0.03)


@pytest.mark.parametrize("extension", ["csv", "xlsx", "json"])
@pytest.mark.parametrize("pool", [False, True])
def test_a_plans_file_gives_the_hiring_of_the_plan(extension, pool, tmp_path):
    plan = cc.plan(FORECAST, **OPTIONS, confidence=0.9, pool=True) if pool else SURE
    team = cc.Team(plan.groups[0], TEAM.agents, attrition="1%/week")
    plan.save(path := tmp_path / f"plan.{extension}")
    read, own = (cc.hire(need, team, quiet=True).to_frame() for need in (path, plan))
    pd.testing.assert_frame_equal(read, own)
    assert "chance_short" in read


VOLUMES = FORECAST.to_frame()[["start", "channel", "calls", "handle_time"]].assign(
    handle_time="5min"
)


@pytest.mark.parametrize(
    ("volumes", "options", "extension"),
    [
        (VOLUMES, {"confidence": 0.9}, "csv"),
        (VOLUMES, {"confidence": 0.9, "pool": True}, "xlsx"),
        (FORECAST, {"confidence": 0.9}, "json"),
    ],
    ids=["no forecast", "by group", "in place of a forecast's"],
)
def test_a_forecast_error_that_is_given_is_that_of_the_week(volumes, options, extension, tmp_path):
    plan = cc.plan(volumes, **OPTIONS, **options, forecast_error="30%")
    plan.save(path := tmp_path / f"plan.{extension}")
    team = cc.Team(plan.groups[0], round(1.2 * TEAM.agents), class_size=0)
    sigma = np.sqrt(np.log1p(0.3**2))
    need = stats.lognorm(sigma, scale=HOURS * np.exp(-(sigma**2) / 2))
    for source in (plan, path):
        chance = cc.hire(source, team, quiet=True).chance_short
        # The hours for the mean are found from rounded agents, which is worth about a point.
        assert_allclose(chance, need.sf(team.agents * 40), atol=0.02)


def test_a_handle_time_that_is_given_has_no_error():
    unsure = FORECAST.to_frame().assign(handle_time_error=0.3)
    plan = cc.plan(unsure, **OPTIONS, handle_time="5min")
    chances = (cc.hire(need, TEAM, quiet=True).chance_short for need in (plan, MEAN))
    assert_allclose(*chances, atol=0.001)
