"""Where the approximation is weak, it warns or gives way to another method."""

from dataclasses import replace

import pandas as pd
import pytest

import callcenter_rs as cc
from banks import bank

# One line offers 98% of the processor, beside automated callers who soon hang up.
NEAR_THE_LIMIT = cc.Center.from_rates(
    (0.47, 0.9), (0.48, 0.75), (5.455, 6), (216, 30), automated=[1]
)
# Its cheapest staffing is one where the approximation is weak.
QUIET_BANK = replace(
    bank(0.08),
    channels=[c if c.automated else replace(c, min_agents=20) for c in bank(0.08).channels],
)


def is_weak(result):
    return "is weak" in " ".join(str(result).split())


def test_the_bank_near_its_limit_is_simulated():
    """The truth is an independent simulation's. The approximation gives 18.5 and 0.681."""
    result = cc.evaluate(bank(0.1), [100] * 6)
    assert (result.method, result.warnings) == ("simulation", ())
    assert result.abandonment[7] == pytest.approx(0.820, abs=0.015)
    assert result.calls_in_progress == pytest.approx(41.8, rel=0.1)


@pytest.mark.parametrize(
    ("center", "agents"),
    [
        (bank(0.1), [100] * 6),
        (bank(0.1), [40] * 6),
        (NEAR_THE_LIMIT, [200]),  # the shares are right, but not the calls in progress
        (bank(20, 39, 11.3, 0.02), [24] * 6),  # line 1 queues in slow spells: 0.07 off
        (bank(3.1, 34, 1, 0.02), [1, 3, 1, 2, 1, 1]),  # as does line 2: 0.05 off
        (bank(0.1, shared_trunks=120), [100] * 6),
    ],
)
def test_a_weak_approximation_says_so(center, agents):
    result = cc.evaluate(center, agents, method="approximation")
    assert result.diagnostics.converged
    assert is_weak(result)


def test_short_calls_that_fill_their_trunks_beside_long_ones_are_simulated():
    """The truth is a long simulation's. The approximation gives 0.641 and 0.057."""
    short = cc.Channel("short", 13.8, 0.1, patience=50, trunks=11)
    long = [cc.Channel(f"long {k}", 0.106, 1, patience=0.3, trunks=9) for k in range(5)]
    center, agents = cc.Center([short, *long], cc.Processor(2)), [2, 7, 7, 7, 7, 7]
    assert is_weak(cc.evaluate(center, agents, method="approximation"))
    result = cc.evaluate(center, agents)
    assert (result.method, result.warnings) == ("simulation", ())
    assert result.service_level[0] == pytest.approx(0.592, abs=0.015)
    assert result.blocking[0] == pytest.approx(0.111, abs=0.015)


@pytest.mark.parametrize(
    ("channels", "capacity", "agents", "share"),
    [
        # Load, handle time, patience and trunks.
        (
            [(0.48, 0.24, None, 16), (1.12, 5.5, 0.9, 9), (0.36, 2.9, 25, 15)],
            2,
            [1, 4, 8],
            "blocking",
        ),
        ([(0.25, 3.5, None, 13), (0.16, 2.9, 0.7, 9), (0.68, 3, 1.5, 8)], 1, [1, 5, 6], "blocking"),
        (
            [(0.43, 0.12, 3.5, 21), (0.17, 0.84, 3.6, 4), (0.59, 6.1, None, 12)],
            1,
            [1, 1, 2],
            "abandonment",
        ),
    ],
)
def test_a_patient_queue_in_slow_spells_draws_a_warning(channels, capacity, agents, share):
    lines = [
        cc.Channel(str(k), load / handle_time, handle_time, patience, trunks=trunks)
        for k, (load, handle_time, patience, trunks) in enumerate(channels)
    ]
    center = cc.Center(lines, cc.Processor(capacity))
    fitted, exact = (cc.evaluate(center, agents, method=m) for m in ("approximation", "exact"))
    assert getattr(exact, share)[0] - getattr(fitted, share)[0] > 0.03
    assert is_weak(fitted)


def test_auto_solves_exactly_where_that_is_affordable():
    slow = cc.Channel("slow", 0.47, 1 / 0.48, patience=0.2, trunks=216)
    menus = [
        cc.Channel(name, 0.45, 4 / 3, patience=1 / 6, trunks=12, automated=True) for name in "ab"
    ]
    center = cc.Center([slow, *menus], cc.Processor(1))
    result = cc.evaluate(center, [200])
    assert result.method == "exact"
    # Two like automated channels are one with twice the calls.
    assert result.calls_in_progress == pytest.approx(49.88, abs=0.01)


def test_many_staffings_keep_one_method_and_warn_of_the_weak_rows():
    many = cc.evaluate_many(bank(0.1), [[1] * 6, [100] * 6])
    assert many.method == "approximation"
    assert [is_weak(row) for row in many] == [False, True]
    assert is_weak(many)


def test_a_page_says_where_its_curves_are_weak(tmp_path):
    def page(center, agents):
        cc.evaluate(center, agents, calls=10_000).save(tmp_path / "page.html")
        return (tmp_path / "page.html").read_text("utf-8")

    assert "is weak" in page(bank(0.1), [100] * 6)
    assert "is weak" not in page(cc.example("retail"), [67, 133, 28])


def test_a_processor_that_can_jam_keeps_the_warning():
    center = replace(bank(0.1), processor=cc.Processor(slowdown={1: 1, 60: 60, 600: 601}))
    result = cc.evaluate(center, [100] * 6)
    assert result.method == "approximation"
    assert is_weak(result)


@pytest.mark.parametrize("name", ["bank", "bank-doubled", "retail", "helpdesk"])
def test_the_examples_draw_no_warning(name):
    center = cc.example(name)
    staffing = cc.optimize(center, check=False, search="local")
    assert not is_weak(staffing)
    assert cc.evaluate(center, staffing.agents, method="approximation").warnings == ()
    volumes = ["90%", "110%"]
    assert not is_weak(cc.sweep(center, "volume", volumes, agents=staffing.agents, check=False))


def test_a_search_warns_unless_it_was_checked():
    assert is_weak(cc.optimize(QUIET_BANK, search="local", check=False).performance)
    checked = cc.optimize(QUIET_BANK, search="local", calls=100_000).performance
    assert checked.method == "simulation"
    assert not is_weak(checked)


@pytest.mark.parametrize("check", [True, False])
def test_sizing_warns_of_what_it_takes_from_the_approximation(check):
    assert is_weak(cc.size(QUIET_BANK, capacity_cost=10**6, check=check))


def test_a_sweep_simulates_only_the_weak_values_or_warns():
    def swept(check):
        return cc.sweep(bank(), "volume", [0.08, 2], agents=[20] * 6, check=check)

    assert [p.method for p in swept(True).performances] == ["simulation", "approximation"]
    assert [is_weak(p) for p in swept(False).performances] == [True, False]
    assert is_weak(swept(False))


def test_a_plan_names_its_weak_intervals():
    center = bank()
    rows = [
        (f"2025-03-03 {time}", channel.name, 30 * channel.arrival_rate * volume)
        for time, volume in [("08:00", 2), ("08:30", 0.08), ("09:00", 0.09)]
        for channel in center.channels
    ]
    volumes = pd.DataFrame(rows, columns=["start", "channel", "calls"])
    agents = {channel.name: 20 for channel in center.channels if not channel.automated}
    options = {"center": center, "agents": agents, "quiet": True}
    assert "weak in 2 intervals, first at 2025-03-03 08:30" in cc.plan(volumes, **options).notes[-1]
    assert not is_weak(cc.plan(volumes, check=True, runs=10, **options))
