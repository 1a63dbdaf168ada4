"""The check of a plan by simulation."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import callcenter_rs as cc
from callcenter_rs.planning.plan import plan

PEAK = [20, 20, 20, 300, 300, 20, 20, 20]
OPTIONS = {"service_level": 0.8, "handle_time": "10min", "interval": "15min", "quiet": True}


def day(calls, **columns):
    start = pd.date_range("2025-03-03 08:00", periods=len(calls), freq="15min")
    return pd.DataFrame({"start": start, "calls": calls, **columns})


def delivered(table, agents, **options):
    """By a simulation of its own, with other callers."""
    return plan(table, **OPTIONS, agents=agents, check=True, seed=99, runs=2048, **options)


def test_a_sharp_peak_defeats_the_steady_plan_and_not_the_checked_one():
    table = day(PEAK)
    steady, checked = plan(table, **OPTIONS), plan(table, **OPTIONS, check=True, runs=512)
    assert steady.service_level.min() >= 0.8
    unchecked = delivered(table, steady)
    assert (unchecked.service_level + 2.2 * unchecked.margin.service_level).min() < 0.7
    assert np.array_equal(unchecked.agents, steady.agents)
    assert checked.meets_targets
    assert checked.status[5] == "repaired"
    assert np.array_equal(checked.agents, steady.agents + checked.added)
    assert np.all(checked.service_level[checked.added > 0] < 0.85)
    truth = delivered(table, checked)
    error = np.hypot(truth.margin.service_level, checked.margin.service_level) / 2.04
    assert np.all(truth.service_level + 4.5 * error >= 0.8)


def test_level_demand_settles_at_the_steady_state():
    table = day([15] * 40)
    steady, checked = plan(table, **OPTIONS), plan(table, **OPTIONS, check=True)
    assert not checked.added.any()
    gap = np.abs(checked.service_level - steady.service_level)
    assert np.all((gap <= 2.2 * checked.margin.service_level)[20:])


def test_forecast_error_takes_more_agents():
    table = day([100] * 8)
    sure, unsure = (
        plan(table, **OPTIONS, check=True, forecast_error=e, runs=512) for e in (0, 0.2)
    )
    assert unsure.agents[-1] >= sure.agents[-1] + 8
    assert unsure.meets_targets


def test_the_queue_carries_over_a_short_gap_and_not_over_the_night():
    table = day([30] * 8)
    whole = delivered(table, 22)
    for holed in (table.drop(index=5), table.assign(calls=table.calls.mask(table.index == 5))):
        assert delivered(holed, 22).service_level[-2] == whole.service_level[-2]
    tomorrow = table.assign(start=table.start + pd.Timedelta("1D"))
    both = delivered(pd.concat([table, tomorrow]), 22)
    assert both.service_level[8] == pytest.approx(both.service_level[0], abs=0.02)
    assert both.service_level[8] > both.service_level[7] + 0.2


def test_a_check_with_a_processor_keeps_within_shared_trunks():
    channels = [cc.Channel(name, 1, 10, patience=5) for name in "ab"]
    center = cc.Center(channels, cc.Processor(capacity=40, share=0.3), shared_trunks=90)
    table = pd.concat([day([10, 40, 40, 4, 4], channel=name) for name in "ab"])
    checked = plan(table, **OPTIONS, center=center, check=True, runs=512)
    assert checked.meets_targets
    assert checked.added.any()
    tight = plan(table, **OPTIONS, center=replace(center, shared_trunks=40), check=True, runs=512)
    assert not tight.meets_targets
    assert tight.to_frame().groupby("start").agents.sum().max() <= 40


def level_day(center, intervals=16):
    """The center's own rates, for long enough to settle."""
    return pd.concat(
        [day([15 * c.arrival_rate] * intervals, channel=c.name) for c in center.channels]
    )


@pytest.mark.parametrize("processor", [cc.Processor(capacity=12), None])
def test_every_channel_settles_at_the_exact_steady_state(processor):
    """Neither channel alone would fill the processor."""
    channels = [cc.Channel("a", 3, 2, patience=2), cc.Channel("b", 2, 3, patience=1)]
    center, agents = cc.Center(channels, processor), {"a": 8, "b": 9}
    checked = plan(level_day(center), center=center, agents=agents, check=True, quiet=True)
    truth = cc.evaluate(center, agents, method="exact").service_level
    gap = np.abs(checked.service_level[-2:] - truth)
    assert np.all(gap <= 2.2 * checked.margin.service_level[-2:])


def test_the_work_left_from_a_peak_is_kept_under_the_cap_on_occupancy():
    options = OPTIONS | {"service_level": None, "max_occupancy": 0.7}
    checked = plan(day(PEAK), **options, check=True, runs=256)
    assert checked.meets_targets
    assert checked.added[5] > 20
    assert 0.65 < checked.occupancy[5] <= 0.7


def test_no_agents_are_added_where_nobody_waits_for_one():
    """The menu's calls still hold the trunks after its peak, which no agent can mend."""
    line = cc.Channel("line", 1, 1, min_agents=7, target=cc.Target(max_blocking=0.001))
    center = cc.Center([cc.Channel("menu", 1, 30, automated=True), line], shared_trunks=60)
    table = pd.concat([day([300, 300, 0], channel="menu"), day([0, 0, 15], channel="line")])
    checked = plan(table, center=center, check=True, runs=512, quiet=True)
    assert checked.blocking[-1] > 0.005
    assert not checked.meets_targets
    assert checked.agents[-1] == 7


def test_a_seed_gives_one_plan():
    one, two = (plan(day(PEAK), **OPTIONS, check=True, runs=64, threads=n) for n in (1, 2))
    assert one == two


def test_a_check_of_hours_is_refused():
    with pytest.raises(cc.LimitError, match="fewer runs"):
        plan(day([5000] * 96), **OPTIONS, check=True, runs=10**6)
