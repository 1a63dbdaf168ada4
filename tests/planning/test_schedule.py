"""`schedule` against a program that lists every pattern, and against its own printed rows."""

import itertools
import json
import multiprocessing
import pickle
import threading

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import callcenter_rs as cc
from callcenter_rs import examples

MONDAY = pd.Timestamp("2026-03-02")
HOUR, MINUTE = pd.Timedelta("1h"), pd.Timedelta("1min")


def plan_of(agents, first=8, interval="1h", channel="sales", day=MONDAY):
    start = pd.date_range(day + first * HOUR, periods=len(agents), freq=interval)
    return pd.DataFrame({"start": start, "channel": channel, "agents": agents})


def schedule(plan, shifts, **options):
    return cc.schedule(plan, shifts, **{"quiet": True, "time_limit": None} | options)


def assert_rows_give_the_cover(result):
    """Counts, minute by minute, who is at work according to the table that a planner gets."""
    origin, at_work = MONDAY - 48 * HOUR, {}
    for row in result.to_frame().itertuples():
        first, last = ((at - origin) // MINUTE for at in (row.start, row.end))
        working = np.zeros(20 * 1440, int)
        working[first:last] = 1
        for pause in filter(None, row.breaks.split(", ")):
            begin, end = (pd.Timedelta(f"{at}:00") // MINUTE for at in pause.split("-"))
            at = first + (begin - first) % 1440
            working[at : at + (end - begin) % 1440] -= 1
        assert working.min() == 0
        at_work[row.channel] = at_work.get(row.channel, 0) + row.agents * working
    for row in result.cover.to_frame().itertuples():
        first = (row.start - origin) // MINUTE
        minutes = at_work.get(row.channel, np.zeros(20 * 1440))[first:][
            : int(result.cover.interval)
        ]
        assert row.covered == minutes.min()
    assert result.shift_cost.sum() == pytest.approx(result.cost)


def every_pattern(need, cap):
    """The least (shortfall, cost) of the shifts of the next test, from hour 0 of 14."""
    patterns = [([start <= at < start + 3 for at in range(14)], 4, 1) for start in range(-2, 14)]
    for start, first, second in itertools.product(range(8), (1, 2, 3), (2, 3, 4, 5)):
        if first < second:
            hours = [0 <= at - start < 7 and at - start not in (first, second) for at in range(14)]
            patterns.append((hours, 6, 0))
    cover, cost, is_short = (np.array(column, float) for column in zip(*patterns, strict=True))
    rows = [
        optimize.LinearConstraint(np.hstack([cover.T, np.eye(14)]), lb=need),
        optimize.LinearConstraint(np.r_[is_short, np.zeros(14)], ub=cap),
        optimize.LinearConstraint(np.r_[1 - is_short, np.zeros(14)], ub=6),
    ]
    weights = np.r_[cost, np.full(14, 1000)]
    best = optimize.milp(weights, constraints=rows, integrality=1, options={"mip_rel_gap": 0})
    return divmod(round(best.fun), 1000)


@pytest.mark.parametrize("seed", range(10))
def test_shortfall_and_cost_equal_those_over_every_pattern(seed):
    rng = np.random.default_rng(seed)
    need, cap = rng.integers(0, 6, 14), int(rng.integers(0, 12))
    breaks = [cc.Break("1h", "1h-3h", paid=False), cc.Break("1h", "2h-5h")]
    shifts = [
        cc.Shift("short", "3h", cost=4, max_agents=cap),
        cc.Shift("long", "7h", "08:00-15:00", breaks=breaks, max_agents=6),
    ]
    result = schedule(plan_of(need), shifts, gap=0)
    assert (result.uncovered_hours, result.cost) == pytest.approx(every_pattern(need, cap))
    assert result.status == ("infeasible" if result.uncovered_hours else "optimal")
    assert_rows_give_the_cover(result)


def test_a_break_shorter_than_an_interval_is_covered_throughout():
    shift = cc.Shift("day", "4h", "08:00", breaks=[cc.Break("15min", "09:00-10:45")])
    result = schedule(plan_of([7] * 4), [shift])
    assert result.agents.sum() == 8
    assert len(set(result.breaks)) == 8
    assert_rows_give_the_cover(result)


NIGHT_AND_DAY = [
    cc.Shift("night", "8h", "10pm", breaks=[cc.Break("30min", "23:30-02:00")], cost=10),
    cc.Shift("day", "8h", ["06:00", "14:00"], cost=1),
]


def test_night_shifts_run_past_midnight_and_chain_the_days():
    plan = pd.concat([plan_of([2] * 96, 0, channel=name) for name in ("a", "b")])
    result = schedule(plan, NIGHT_AND_DAY)
    assert result.start.min() == MONDAY - 2 * HOUR
    nights = 2 + 3 * 3 + 2  # on the first and the last, breaks can fall outside the plan
    assert (result.cost, result.uncovered_hours) == (2 * (nights * 10 + 4 * 4), 0)
    assert_rows_give_the_cover(result)


def test_in_a_cycle_the_last_night_covers_the_first_morning():
    result = schedule(plan_of([2] * 24, 0), NIGHT_AND_DAY, cyclic=True)
    assert (result.cost, result.status) == (3 * 10 + 4, "optimal")
    assert result.cover.covered.min() == 2


def test_a_shift_keeps_its_length_when_the_clock_changes():
    start = pd.date_range("2026-10-24 22:00", periods=9, freq="1h", tz="Europe/Paris")
    plan = pd.DataFrame({"start": start, "agents": 1})
    result = schedule(plan, [cc.Shift("night", "8h", "22:00")])
    assert result.end[0] == pd.Timestamp("2026-10-25 05:00")
    assert result.cover.short.tolist() == [0] * 8 + [1]


def test_days_channels_and_lengths_limit_a_shift():
    days = (MONDAY, MONDAY + 5 * 24 * HOUR)
    plan = pd.concat(plan_of([1] * 4, channel=name, day=day) for name in "ab" for day in days)
    shifts = [
        cc.Shift("cheap", ["3h", "4h", "5h"], "08:00", days="sun-fri", channels="a"),
        cc.Shift("dear", "4h", "08:00", cost="2/h"),
    ]
    result = schedule(plan, shifts)
    assert result.shift.tolist() == ["cheap", "dear", "dear", "dear"]
    assert result.cost == 4 + 3 * 8


def test_a_cap_counts_all_channels_of_a_day():
    plan = pd.concat(plan_of([3] * 4, channel=name) for name in "ab")
    result = schedule(plan, [cc.Shift("day", "4h")], max_total_agents=5)
    assert (result.status, result.agents.sum(), result.uncovered_hours) == ("infeasible", 5, 4)
    assert "raise a cap" in str(result)


@pytest.mark.parametrize("starts", ["08:00", "20:00"])
def test_uncovered_intervals_are_named(starts):
    result = schedule(plan_of([1, 2, 0, 4, 3]), [cc.Shift("day", "3h", starts)])
    assert result.status == "infeasible"
    assert result.uncovered.short.tolist()[-2:] == [4, 3]
    assert "Mon 2026-03-02 11:00  Mon 2026-03-02 13:00" in str(result)
    assert result.to_dict()["uncovered"][-1]["start"] == "2026-03-02T12:00:00"


def test_no_need_takes_no_shift(tmp_path):
    result = schedule(plan_of([0, 0]), [cc.Shift("day", "8h")])
    assert (result.status, result.cost, len(result.to_frame())) == ("optimal", 0, 0)
    assert str(result).startswith("0 shifts")
    result.save(tmp_path / "none.xlsx")


def test_scheduled_agents_come_before_those_on_the_phones():
    plan = plan_of([2, 2]).assign(scheduled=[2.2, 3])
    assert schedule(plan, [cc.Shift("day", "2h")]).cover.needed.tolist() == [3, 3]


def test_a_blank_need_is_not_passed_over_in_silence():
    with pytest.warns(UserWarning, match="blank in 1 interval"):
        assert "blank" in str(schedule(plan_of([2, None, 2]), [cc.Shift("day", "3h")]))


@pytest.mark.parametrize("cost", [0, 1e-9, 1e11])
def test_the_scale_of_costs_does_not_matter(cost):
    result = schedule(plan_of([1, 3, 2, 1]), [cc.Shift("day", "2h", cost=cost)])
    assert (result.status, result.cost) == ("optimal", pytest.approx(4 * cost))


def hard_days():
    need = np.ceil(20 - 17 * np.cos(np.arange(3 * 96) * np.pi / 48))
    return plan_of(need, 0, "15min"), examples.files()["shifts.toml"]


def test_no_time_gives_no_claim():
    result = schedule(*hard_days(), time_limit="1ms")
    assert result.status == "none found"
    assert "time limit" in str(result)


def test_a_gap_stops_the_search_with_a_bound():
    result = schedule(*hard_days(), gap="10%")
    assert result.status == "best found"
    assert 0.9 * result.cost <= result.bound < result.cost
    assert_rows_give_the_cover(result)


def test_an_interrupt_stops_the_solver():
    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        schedule(*hard_days(), gap=0, progress=interrupt)
    for thread in threading.enumerate():
        if thread.name == "highs":
            thread.join(60)
            assert not thread.is_alive()


def small_schedule(threads=None):
    plan = pd.concat(plan_of([1, 4, 2, 5, 3, 3, 1], channel=name) for name in "ab")
    return schedule(plan, [cc.Shift("day", "4h", breaks=[cc.Break("1h")])], threads=threads)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_the_answer_is_the_same_on_any_threads_and_after_a_fork():
    answer = small_schedule(1)
    assert pickle.loads(pickle.dumps(answer)) == small_schedule(2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(small_schedule).get(60) == answer


def test_too_many_placements_are_refused():
    shift = cc.Shift("day", "8h", every="1min", breaks=[cc.Break("5min", "0min-7h")])
    with pytest.raises(cc.LimitError, match="a few weeks"):
        schedule(plan_of([1] * 24 * 60, 0), [shift])


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (plan_of([1, 2]).rename(columns={"agents": "calls"}), "no agents"),
        (plan_of([1, 1e15]), "agents"),
        (cc.erlang.evaluate(1, 1, 2), "result of cc.plan"),
    ],
)
def test_what_is_not_a_plan_is_refused(plan, message):
    with pytest.raises(cc.InputError, match=message):
        schedule(plan, [cc.Shift("day", "8h")])


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx", "plan.json"])
def test_a_saved_plan_gives_the_same_schedule(tmp_path, name):
    volumes = plan_of([40, 0, 90, 60], channel="=SUM(A1)").rename(columns={"agents": "calls"})
    volumes = cc.read_intervals(volumes, quiet=True)
    plan = cc.plan(volumes, handle_time="3min", target=cc.Target(0.8), shrinkage=0.3)
    plan.save(tmp_path / name)
    shifts = [cc.Shift("day", "2h")]
    result = schedule(plan, shifts)
    assert result.cover.needed.tolist() == plan.scheduled.tolist()
    assert schedule(tmp_path / name, shifts) == result


def test_the_command_writes_shifts_and_cover(callcenter, tmp_path):
    plan, shifts, book = (tmp_path / name for name in ("plan.csv", "shifts.toml", "out.xlsx"))
    plan_of([1, 2, 2]).to_csv(plan, index=False)
    shifts.write_text('[[shift]]\nlength = "2h"\nstarts = "08:00-09:00"\n')
    status, out, _ = callcenter("schedule", plan, "--shifts", shifts, "--json", "-o", book)
    assert (status, json.loads(out)["cost"]) == (0, 6)
    assert list(pd.read_excel(book, None, engine="calamine")) == ["Table", "Cover", "Summary"]
    cover = tmp_path / "cover.csv"
    status, _, _ = callcenter(
        "schedule", plan, "--shifts", shifts, "--max-total-agents", 2, "--cover", cover
    )
    assert (status, pd.read_csv(cover).short.sum()) == (3, 1)


def test_costs_too_far_apart_to_compare_are_refused():
    plan = pd.DataFrame({"start": ["2026-03-02 08:00", "2026-03-02 09:00"], "agents": 2})
    with pytest.raises(
        cc.LimitError, match="'last resort' costs over 1,000 times as much as 'day'"
    ):
        cc.schedule(plan, [cc.Shift("day", "2h", cost=50), cc.Shift("last resort", "2h", cost=1e9)])
