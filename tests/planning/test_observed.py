"""Handle times that were measured on the loaded system."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import callcenter_rs as cc

TARGET = cc.Target("80/20")
ONE_LINE = cc.Center(
    [cc.Channel("line", 40, 3, patience=1, target=TARGET)], cc.Processor(100, share=0.8)
)


def export(center, agents, *, with_answered, method="simulation"):
    """The half hour that a phone system would report, by default from a simulation."""
    seen = cc.evaluate(center, agents, method=method)
    table = pd.DataFrame(
        {
            "start": pd.Timestamp("2026-03-02 09:00"),
            "channel": center.names,
            "calls": [30 * channel.arrival_rate for channel in center.channels],
            "AHT (min)": [seen.slowdown * channel.handle_time for channel in center.channels],
        }
    )
    return table.assign(answered=30 * seen.throughput) if with_answered else table


def planned(table, center, **options):
    return cc.plan(table, center=center, interval="30min", quiet=True, **options)


def random_center(seed):
    """Its processor slows the calls by up to a half or so."""
    rng = np.random.default_rng(seed)
    loads = 10 ** rng.uniform(0.7, 2.1, rng.integers(1, 4))
    channels = [
        cc.Channel(
            f"line {k}",
            load / (handle_time := rng.uniform(2, 8)),
            handle_time,
            patience=rng.uniform(0.5, 5),
            target=cc.Target(rng.uniform(0.6, 0.9)),
        )
        for k, load in enumerate(loads)
    ]
    capacity = int(loads.sum() * rng.uniform(0.7, 1.05))
    return cc.Center(channels, cc.Processor(capacity, share=rng.uniform(0.1, 0.6)))


@pytest.mark.parametrize("with_answered", [False, True])
@pytest.mark.parametrize("name", ["retail", "one line", *range(12)])
def test_the_times_seen_at_the_best_staffing_give_it_again(name, with_answered):
    known = {"retail": cc.example("retail"), "one line": ONE_LINE}
    center = known[name] if name in known else random_center(name)
    best = cc.optimize(center, check=False).agents
    table = export(center, best, with_answered=with_answered)
    again = planned(table, center, observed_handle_time=True).agents
    staffed = best > 0
    assert np.all(
        np.abs(again[: staffed.sum()] - best[staffed]) <= np.maximum(1, best[staffed] / 100)
    )


@pytest.mark.parametrize("with_answered", [False, True])
@pytest.mark.parametrize(
    ("rate", "handle_time", "patience", "capacity", "share"),
    [
        (33, 3, 5, 100, 1),
        (8.8, 3, 2, 27, 1),
        (36.9, 3, 5, 111, 0.8),
        (8.2, 3, 5, 24, 1),
        (20, 5, None, 103, 1),
        (6, 5, None, 32, 1),
        (20, 5, 3, 97, 1),
    ],
)
def test_exact_times_give_it_again_near_the_processors_limit(
    rate, handle_time, patience, capacity, share, with_answered
):
    line = cc.Channel("line", rate, handle_time, patience, target=TARGET)
    center = cc.Center([line], cc.Processor(capacity, share))
    best = cc.optimize(center).agents
    table = export(center, best, with_answered=with_answered, method="exact")
    plan = planned(table, center, observed_handle_time=True)
    assert plan.agents == pytest.approx(best, abs=1)


def test_own_agents_on_a_saturated_processor_deliver_what_they_did():
    center = replace(ONE_LINE, processor=cc.Processor(100))
    table = export(center, [150], with_answered=False, method="exact")
    plan = planned(table, center, observed_handle_time=True, agents=150)
    assert plan.service_level == pytest.approx(cc.evaluate(center, [150]).service_level, abs=0.005)
    assert "near all that it can do" in " ".join(plan.notes)


def test_blocked_calls_are_no_load_where_only_hang_ups_are_counted():
    line = cc.Channel("line", 20, 5, 2, trunks=110, target=cc.Target(0.6))
    center = cc.Center([line], cc.Processor(50, share=0.5))
    best = cc.optimize(center)
    table = export(center, best.agents, with_answered=False, method="exact")
    table["abandoned"] = table["calls"] * best.performance.abandonment
    assert planned(table, center, observed_handle_time=True).agents == pytest.approx(
        best.agents, abs=1
    )


def test_a_processor_that_is_too_small_is_not_explained_away():
    center = replace(ONE_LINE, processor=cc.Processor(80))
    table = export(center, [120], with_answered=True, method="exact")
    plan = planned(table, center, observed_handle_time=True)
    assert not plan.meets_targets
    assert plan.handle_time == pytest.approx([3], rel=0.01)


def test_the_calls_answered_undo_an_understaffed_history():
    center = cc.example("retail")
    table = export(center, [60, 118, 25], with_answered=True)
    plan = planned(table, center, observed_handle_time=True)
    assert np.abs(plan.agents[:3] - [67, 133, 28]).max() <= 1
    assert "calls answered is taken out" in " ".join(plan.notes)
    assert "near all that it can do" not in " ".join(plan.notes)


def test_without_the_flag_the_slowdown_counts_twice_and_the_plan_says_so():
    plan = planned(export(ONE_LINE, [136], with_answered=False), ONE_LINE)
    assert not plan.meets_targets or plan.agents[0] > 150
    assert "counts twice" in " ".join(plan.notes)


def test_a_processor_with_room_leaves_the_times_as_they_are():
    center = replace(ONE_LINE, processor=cc.Processor(1000))
    table = export(center, [130], with_answered=False).assign(**{"AHT (min)": 3})
    assert planned(table, center, observed_handle_time=True).handle_time == pytest.approx([3])
