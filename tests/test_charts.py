"""What the charts plot: the result's own figures, or those of a separate evaluation."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import callcenter_rs as cc
from callcenter_rs.examples import files

SALES = cc.Channel("sales", 3, 2, patience=1, trunks=12, revenue=2, target=cc.Target(0.8))
HELP = cc.Channel("help", 1, 3, patience=4, trunks=8, revenue=3, target=cc.Target(0.7))
CENTER = cc.Center([SALES, HELP], cc.Processor(8, 0.3))
CALLS = np.array([[10, 20, 30, 40], [5, 15, 0, 25]])  # by channel, on the second of two days


def charts(result):
    return {axes.get_title("left"): axes for axes in result.plot().axes}


def series(axes):
    """The lines, steps and groups of bars, by label."""
    return {each.get_label(): each for each in [*axes.lines, *axes.patches, *axes.containers]}


@pytest.fixture(scope="module")
def plan():
    start = pd.date_range("2026-03-03 08:00", periods=4, freq="1h")
    days = [
        pd.DataFrame({"start": start - pd.Timedelta(days=back), "channel": name, "calls": calls})
        for back, volumes in [(1, CALLS // 5), (0, CALLS)]
        for name, calls in zip(["sales", "help"], volumes, strict=True)
    ]
    return cc.plan(pd.concat(days), handle_time="6min", service_level=0.8, shrinkage=0.3)


def test_curves_against_agents_are_the_evaluations_of_those_staffings():
    agents = np.array([8, 5])
    drawn = charts(cc.evaluate(CENTER, agents, method="exact"))
    for k, name in enumerate(CENTER.names):
        changes, levels = series(drawn["Service level against agents"])[name].get_data()
        staffings = agents + np.outer(changes, np.arange(2) == k)
        truth = [cc.evaluate(CENTER, each, method="exact") for each in staffings]
        assert min(changes) < 0 < max(changes)
        assert_allclose(levels, [each.service_level[k] for each in truth], atol=1e-6)
        profits = series(drawn["Profit against agents"])[name].get_ydata()
        assert_allclose(profits, [each.profit for each in truth], rtol=1e-6)
    lines = drawn["Service level against agents"].lines
    assert [line.get_ydata()[0] for line in lines if line.get_linestyle() == "--"] == [0.7, 0.8]


def test_bars_of_a_staffing_are_its_losses_and_service_levels():
    found = cc.optimize(CENTER)
    drawn = charts(found)
    losses, levels = drawn["Where calls are lost"], drawn["Each line alone, or all together"]
    assert [name.get_text() for name in losses.get_yticklabels()] == ["sales", "help"]
    assert_allclose(series(losses)["found no trunk"].datavalues, found.performance.blocking)
    assert_allclose(series(losses)["hung up"].datavalues, found.performance.abandonment)
    assert_allclose(series(levels)["staffed alone"].datavalues, found.alone.service_level)
    assert_allclose(series(levels)["staffed together"].datavalues, found.performance.service_level)


def test_a_sweep_is_drawn_in_the_order_of_its_values():
    sweep = cc.sweep(CENTER, "capacity", [9, 5, 7], agents=(8, 5))
    drawn, order = charts(sweep), [1, 2, 0]
    capacities, profits = drawn["Profit against capacity"].lines[0].get_data()
    assert list(capacities) == [5, 7, 9]
    assert_allclose(profits, sweep.profit[order])
    levels = series(drawn["Service level against capacity"])["help"].get_ydata()
    assert_allclose(levels, [sweep.performances[i].service_level[1] for i in order])


def test_one_queue_is_drawn_with_its_own_threshold_and_patience():
    queue = {"arrival_rate": 4, "handle_time": 3, "patience": 2, "within": "45s"}
    [axes] = charts(cc.erlang.staff(**queue, service_level=0.8)).values()
    for name in ("service_level", "abandonment", "occupancy"):
        agents, values = series(axes)[name.replace("_", " ")].get_data()
        assert_allclose(values, getattr(cc.erlang.evaluate(**queue, agents=agents), name))


def test_a_plan_shows_its_busiest_day(plan):
    drawn, frame = charts(plan), plan.to_frame()
    day = frame[frame.start.dt.day == 3].pivot(index="start", columns="channel")
    for title, column in [("Demand", "calls"), ("Agents", "agents")]:
        for name in ("sales", "help"):
            top, hours, bottom = series(drawn[f"{title} through the day"])[name].get_data()
            assert list(hours) == [8, 9, 10, 11, 12]
            assert_allclose(top - bottom, day[column][name])
    scheduled = series(drawn["Agents through the day"])["scheduled"].get_data().values
    assert_allclose(scheduled, day.scheduled.sum(axis=1))
    level = series(drawn["Service level through the day"])["service level"].get_data().values
    assert_allclose(level, (day.service_level * day.calls).sum(axis=1) / CALLS.sum(axis=0))
    [bars] = drawn["Agent hours by day"].containers
    assert_allclose(bars.datavalues, frame.groupby(frame.start.dt.day).agents.sum())


def test_a_schedule_shows_the_agents_whom_its_shifts_bring(plan):
    schedule = cc.schedule(plan, [cc.Shift("any", "2h")])
    cover = series(charts(schedule)["Shift cover through the day"])
    on_shift, hours, _ = cover["on shift"].get_data()
    shifts, frame = schedule.to_frame(), plan.to_frame()
    times = pd.Timestamp("2026-03-03") + pd.to_timedelta(hours[:-1], "h")
    present = [shifts.agents[(shifts.start <= at) & (at < shifts.end)].sum() for at in times]
    assert list(on_shift) == present
    needed = [frame.scheduled[frame.start == at].sum() for at in times]
    assert list(cover["needed"].get_data().values) == needed


def test_a_fit_is_drawn_in_seconds():
    fit = cc.fit(files()["calls.csv.gz"])
    drawn = charts(fit)
    seconds = [60 * channel.handle_time for channel in fit.channels]
    assert_allclose(drawn["Handle time"].containers[-1].datavalues, seconds)
    waited, holding = series(drawn["Patience"])["fitted (exponential)"].get_data()
    assert_allclose(holding, np.exp(-waited / 60 / fit.patience))
