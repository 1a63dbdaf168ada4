"""Plans for volumes that may be off, against days drawn one by one and against all staffings."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import callcenter_rs as cc

QUEUE = {"handle_time": "5min", "patience": "6min"}
ERROR, DRAWS = 0.12, 4000
CALLS = np.array([150, 420, 900, 1100, 700, 260])


def day(calls=CALLS, channel="sales", date="2025-03-03"):
    starts = pd.date_range(f"{date} 09:00", periods=len(calls), freq="30min")
    return pd.DataFrame({"start": starts, "channel": channel, "calls": calls})


def plan(table, **options):
    return cc.plan(table, **{"service_level": 0.8, **QUEUE, "quiet": True} | options)


def sure(table, confidence=0.9, **options):
    return plan(table, confidence=confidence, forecast_error=ERROR, **options)


def drawn_days(calls, agents, within_day=0.0, **queue):
    """Each drawn day's counts, and Erlang A at those counts and at the day's mean handle time."""
    rng = np.random.default_rng(0)
    rates = calls * rng.gamma(ERROR**-2, ERROR**2, (DRAWS, 1))
    if within_day:
        came = rng.poisson(rates * rng.gamma(within_day**-2, within_day**2, rates.shape))
    else:
        came = rates * rng.poisson(rates.sum(axis=1, keepdims=True)) / rates.sum(axis=1)[:, None]
    total = came.sum(axis=1, keepdims=True)
    minutes = pd.to_timedelta(rng.gamma(total, 5 / total).ravel(), "min").to_numpy()[:, None]
    found = cc.erlang.evaluate(came / 30, minutes, agents=agents, patience="6min", **queue)
    return came, found


def share_met(calls, agents, within_day=0.0, **queue):
    came, found = drawn_days(calls, agents, within_day, **queue)
    return np.mean(np.average(found.service_level, axis=1, weights=came) >= 0.8)


def noise(share):
    """Three standard errors, and a point for the steps of whole agents."""
    return 3 * (share * (1 - share) / DRAWS) ** 0.5 + 0.01


@pytest.mark.parametrize("confidence", [0.7, 0.9, 0.99])
def test_the_target_holds_on_that_share_of_drawn_days(confidence):
    result = sure(day(), confidence)
    assert share_met(CALLS, result.agents) == pytest.approx(confidence, abs=noise(confidence))
    assert result.days_held == pytest.approx(confidence, abs=0.01)


def test_it_holds_where_each_interval_is_off_too():
    calls = np.tile(CALLS // 3, 4)
    table = day(calls).assign(day_error=ERROR, interval_error=0.1)
    assert share_met(calls, plan(table, confidence=0.9).agents, 0.1) == pytest.approx(
        0.9, abs=noise(0.9)
    )


def test_it_holds_for_chat():
    result = sure(day(calls := CALLS[1:4] // 3), concurrency=(1, 1.3))
    met = share_met(calls, result.agents, concurrency=(1, 1.3))
    assert met == pytest.approx(0.9, abs=noise(0.9))


def test_it_holds_a_limit_on_abandonment():
    result = sure(day(), service_level=None, max_abandonment=0.03)
    came, found = drawn_days(CALLS, result.agents)
    met = np.mean(np.average(found.abandonment, axis=1, weights=came) <= 0.03)
    assert met == pytest.approx(0.9, abs=noise(0.9))


@pytest.mark.parametrize("agents", [None, [32, 80, 165, 200, 130, 52], 150])
def test_any_plan_of_uncertain_volumes_says_how_often_it_holds(agents):
    result = plan(day().assign(day_error=ERROR), agents=agents)
    met = share_met(CALLS, result.agents)
    assert result.days_held == pytest.approx(met, abs=noise(met))
    assert f"hold on about {result.days_held:.0%} of days" in " ".join(str(result).split())


def test_known_volumes_have_no_such_share():
    assert plan(day()).days_held is None


@pytest.mark.parametrize("seed", range(6))
def test_no_staffing_of_a_short_day_is_cheaper(seed):
    calls = np.random.default_rng(seed).integers(30, 500, 3)
    least, result = plan(day(calls)).agents, sure(day(calls))
    variance = ERROR**2 + 2 / calls.sum()
    rates = calls * stats.gamma(1 / variance, scale=variance).ppf(0.9) / 30
    every = least + np.array(list(itertools.product(range(24), repeat=3)))
    levels = cc.erlang.evaluate(rates, agents=every, **QUEUE).service_level
    assert result.agents.sum() == every[levels @ calls >= 0.8 * calls.sum()].sum(axis=1).min()


@pytest.mark.parametrize("seed", range(5))
def test_more_confidence_takes_more_hours_and_none_takes_an_agent_away(seed):
    rng = np.random.default_rng(seed)
    table = pd.concat(
        day(rng.poisson(size * rng.random(12)), channel, date)
        for channel, size in (("thin", 3), ("busy", 300))
        for date in ("2025-03-03", "2025-03-04")
    )
    options = {"patience": "2min" if seed % 2 else None, "max_occupancy": 0.9}
    mean, *plans = plan(table, **options), *(sure(table, c, **options) for c in (0.05, 0.8, 0.95))
    assert all((each.agents >= mean.agents).all() and each.meets_targets for each in plans)
    assert mean.agent_hours == plans[0].agent_hours < plans[1].agent_hours < plans[2].agent_hours


def test_it_says_what_the_confidence_costs():
    options = {"agent_cost": "25/h", "shrinkage": 0.3}
    mean, result = plan(day(), **options), sure(day(), **options)
    assert result.confidence_hours == result.agent_hours - mean.agent_hours
    assert result.confidence_cost == pytest.approx(result.cost - mean.cost)
    assert f"and costs {result.confidence_cost:,.0f}." in " ".join(str(result).split())


def test_a_pool_of_like_lines_is_one_queue():
    halves = pd.concat([day(CALLS / 2, "a"), day(CALLS / 2, "b")])
    assert sure(halves, pool=True).agent_hours == sure(day()).agent_hours


def test_on_a_processor_each_line_holds_on_the_day_of_that_rank():
    lines = [cc.Channel(name, 1, "5min", patience="6min") for name in "ab"]
    center = cc.Center(lines, processor=cc.Processor(capacity=100, share=0.3))
    calls = np.array([150, 260, 200])
    table = pd.concat([day(calls, "a"), day(calls, "b")])
    result, variance = sure(table, center=center), ERROR**2 + 2 / calls.sum()
    factor = stats.gamma(1 / variance, scale=variance).ppf(0.9)
    busy = plan(table.assign(calls=table["calls"] * factor), center=center, agents=result)
    for _, rows in busy.to_frame().groupby("channel"):
        assert 0.8 <= np.average(rows["service_level"], weights=rows["calls"]) < 0.82
    assert result.agent_hours > sure(table).agent_hours


def test_a_cap_that_keeps_a_day_from_holding_is_a_miss(callcenter, tmp_path):
    cap = plan(day([600, 600])).agents.max() + 1
    scenario = f'name = "sales"\narrival_rate = "1/h"\nhandle_time = "5min"\nmax_agents = {cap}'
    (tmp_path / "center.toml").write_text(f"[[channel]]\n{scenario}")
    day([600, 600]).to_csv(tmp_path / "day.csv", index=False)
    flags = "--service-level 80/20 --patience 6min --confidence 90% --forecast-error 12% --json"
    status, out, _ = callcenter(
        "plan", tmp_path / "day.csv", "--center", tmp_path / "center.toml", *flags.split()
    )
    assert (status, json.loads(out)["agents"]) == (3, [cap, cap])
    assert json.loads(out)["days_held"] < 0.7


def test_the_check_keeps_the_confidence():
    result = sure(day(), check=True, runs=64)
    assert (result.agents >= sure(day()).agents).all()
    assert result.days_held >= 0.895


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"confidence": 0.9}, "--forecast-error 10%"),
        ({"confidence": 1, "forecast_error": 0.1}, "from 1% to 99.9%"),
        ({"confidence": 0.9, "forecast_error": 0.1, "agents": 50}, "only judged"),
        ({"forecast_error": 0.1}, "--confidence 90%"),
    ],
)
def test_bad_input_names_the_fix(options, words):
    with pytest.raises(cc.InputError, match=words):
        plan(day(), **options)
