"""One verdict on every target, whichever way the question is asked."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import callcenter_rs as cc
from callcenter_rs import erlang

IDLE = cc.Processor(capacity=1_000_000)
NO_EFFECT = "ignore:.* has no effect"


def half_hour(channel):
    """A file of one interval, which leaves all but the calls to the center."""
    start = pd.date_range("2026-03-02 09:00", periods=1)
    calls = channel.arrival_rate * 30
    return pd.DataFrame({"start": start, "channel": channel.name, "calls": calls})


def plan_of(center, **options):
    table = half_hour(center.channels[0])
    return cc.plan(table, center=center, interval="30min", quiet=True, **options)


def random_queue(seed):
    """Each kind of target in turn, alone or with a second, and now and then a perfect one."""
    rng = np.random.default_rng(seed)
    load, handle_time = 10 ** rng.uniform(-0.5, 1.8), rng.uniform(0.5, 8)
    limits = {
        "service_level": rng.choice([rng.uniform(0.05, 0.99), 1], p=[0.9, 0.1]),
        "max_abandonment": rng.choice([rng.uniform(0.002, 0.4), 0], p=[0.9, 0.1]),
        "max_blocking": rng.choice([rng.uniform(0.002, 0.4), 0], p=[0.9, 0.1]),
        "max_mean_wait": 10 ** rng.uniform(-2, 0.7),
        "max_occupancy": rng.choice([rng.uniform(0.4, 0.99), 1], p=[0.9, 0.1]),
    }
    kinds = [list(limits)[seed % 5], *rng.choice(list(limits), rng.integers(2))]
    room = [{}, {}, {"trunks": int(load * rng.uniform(0.8, 2)) + 2}]
    room += [{"waiting_room": int(rng.choice([0, 1, 10]))}]
    return {
        "arrival_rate": (np.ceil(load) if rng.random() < 0.2 else load) / handle_time,
        "handle_time": handle_time,
        "patience": None if rng.random() < 0.5 else rng.uniform(0.2, 6),
        "target": cc.Target(**{str(kind): float(limits[kind]) for kind in kinds}),
        **room[rng.integers(4)],
    }


@pytest.mark.filterwarnings(NO_EFFECT)
@pytest.mark.parametrize("seed", range(100))
def test_the_calculator_the_search_and_the_plan_agree(seed):
    queue = random_queue(seed)
    calculated = erlang.staff(**queue)
    for processor in (None, IDLE):
        center = cc.Center([cc.Channel("line", **queue)], processor)
        found, planned = cc.optimize(center, check=False), plan_of(center)
        assert found.meets_targets == planned.meets_targets == calculated.feasible
        if calculated.feasible:
            assert found.agents[0] == planned.agents[0] == max(calculated.agents, 1)


@pytest.mark.filterwarnings(NO_EFFECT)
@pytest.mark.parametrize("processor", [None, IDLE])
@pytest.mark.parametrize("limit", ["max_abandonment", "max_blocking"])
def test_an_overloaded_queue_meets_no_target(processor, limit):
    """30 erlangs need 31 agents to be stable."""
    line = cc.Channel("line", 10, 3, target=cc.Target(**{limit: 0.05}))
    center = cc.Center([line], processor)
    assert cc.optimize(center).agents[0] == plan_of(center).agents[0] == 31
    assert not plan_of(center, agents=30).meets_targets
    assert not cc.optimize(center, max_total_agents=30).meets_targets


@pytest.mark.parametrize(
    ("limit", "missing", "given", "agents"),
    [
        ("max_abandonment", "patience", {"patience": "1min"}, 108),
        ("max_blocking", "trunks", {"trunks": 115}, 106),
    ],
)
def test_a_limit_that_cannot_bind_names_what_is_missing(limit, missing, given, agents):
    queue = {"arrival_rate": "2000/h", "handle_time": "3min", "target": cc.Target(**{limit: 0.02})}
    center = cc.Center([cc.Channel("line", **queue)])
    asks = [
        lambda: erlang.staff(**queue),
        lambda: cc.optimize(center),
        lambda: plan_of(center),
        lambda: cc.size(replace(center, processor=cc.Processor(1000)), capacity_cost=1),
        lambda: cc.sweep(center, "arrival_rate", [1]),
    ]
    for ask in asks:
        with pytest.warns(UserWarning, match=f"{limit}.* has no effect.*{missing}"):
            result = ask()
        assert "has no effect" in str(result)
        assert "at most 2%" not in str(result).splitlines()[0]
        assert "meeting" not in str(result)
    binding = cc.Center([cc.Channel("line", **queue, **given)])
    assert erlang.staff(**queue, **given).agents == cc.optimize(binding).agents[0] == agents


def test_only_the_limits_that_bind_are_claimed():
    with pytest.warns(UserWarning, match="max_abandonment has no effect"):
        result = erlang.staff("2000/h", 3, service_level=0.8, max_abandonment=0.02)
    assert str(result).startswith("107 agents for 80% in 20s.")
    assert result.to_dict()["warnings"] == list(result.warnings) != []


def test_retries_without_trunks_have_no_effect():
    with pytest.warns(UserWarning, match="retry has no effect.*trunks"):
        erlang.evaluate(10, 3, 35, retry=0.5)


def test_the_commands_warn_and_claim_nothing(callcenter, tmp_path):
    scenario = tmp_path / "center.toml"
    scenario.write_text(
        '[[channel]]\nname = "line"\narrival_rate = "2000/h"\nhandle_time = "3min"\n'
        "target = { max_abandonment = 0.02 }"
    )
    queue = "--calls", "2000/h", "--handle-time", "3min", "--max-abandonment", "2%"
    for command in (("erlang", *queue), ("optimize", scenario)):
        with warnings.catch_warnings():
            warnings.simplefilter("default")
            status, out, err = callcenter(*command)
        assert status == 0
        assert "101 agents" in out.splitlines()[0]
        assert "nothing is promised" in out.splitlines()[0]
        assert "Give a patience" in err


def test_a_target_without_a_threshold_keeps_the_scenarios():
    center = cc.Center([cc.Channel("line", 8, 3, target=cc.Target("80/120"))])
    by_keyword = plan_of(center, max_occupancy=0.99)
    assert by_keyword.agents[0] == erlang.staff(8, 3, service_level=0.8, within="120s").agents
    assert plan_of(center, target=cc.Target(max_occupancy=0.99)).agents == by_keyword.agents
    stricter = plan_of(center, target=cc.Target(max_occupancy=0.99, within="20s"))
    assert stricter.agents[0] == erlang.staff(8, 3, service_level=0.8).agents > by_keyword.agents[0]
    assert cc.Target(max_occupancy=0.99).within == pytest.approx(1 / 3)
    with pytest.raises(cc.InputError, match="has its threshold"):
        cc.Target("80/30", within="20s")


def test_a_checked_plan_does_not_pass_an_overload_on_a_limit_of_100_percent():
    table = pd.DataFrame({"start": ["2026-03-02 09:00"], "calls": [300], "AHT (min)": [3]})
    options = {"interval": "30min", "max_occupancy": 1, "check": True, "runs": 20, "quiet": True}
    statuses = [cc.plan(table, agents=agents, **options).status[0] for agents in (1, 31)]
    assert statuses == ["missed", "ok"]
