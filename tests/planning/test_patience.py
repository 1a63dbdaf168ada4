"""Patience from an export's hang-ups and waits."""

import numpy as np
import pandas as pd
import pytest

import callcenter_rs as cc
from exports import COLUMNS, estimate, half_hours
from staffed_logs import Floor, Line, Team


def export(**columns):
    """Four half hours in which 90 callers wait 20 s, and 10 hang up after 30 s."""
    rows = {
        "start": pd.date_range("2025-03-03 09:00", periods=4, freq="30min"),
        "offered": 100,
        "aht (s)": 240,
        "abandoned": 10,
        "asa (s)": 20,
        "time to abandon (s)": 30,
    }
    return pd.DataFrame({name: of for name, of in (rows | columns).items() if of is not None})


def plan(table, **options):
    return cc.plan(table, quiet=True, **options)


def seconds(planned):
    return [channel.patience and channel.patience * 60 for channel in planned.center.channels]


def test_patience_is_all_time_waited_over_the_hang_ups():
    found = plan(export(), service_level=0.8, patience="auto")
    assert seconds(found) == pytest.approx([(90 * 20 + 10 * 30) / 10])
    given = plan(export(), service_level=0.8, patience="210s")
    assert found.agents.tolist() == given.agents.tolist()


def test_calls_not_answered_stand_for_the_hang_ups():
    table = export(abandoned=None, answered=90, **{"time to abandon (s)": None})
    found = plan(table, service_level=0.8, patience="auto")
    assert seconds(found) == pytest.approx([200])
    assert "All calls not answered count as hang-ups" in " ".join(found.notes)


def test_calls_that_went_elsewhere_are_mentioned():
    found = plan(export(answered=80), service_level=0.8, patience="auto")
    assert "no waits of 40 calls" in " ".join(found.notes)


@pytest.mark.parametrize("seed", range(3))
def test_it_recovers_the_patience_of_a_simulated_center(seed):
    log = Floor([Line("calls", 270, 240, 150)], [Team(["calls"], 20)], days=5).log(seed)
    found, low, high = estimate(half_hours(log)[COLUMNS["both mean waits"]])
    error = np.log(high / low) / 2 / 1.96
    assert error < 0.06
    assert abs(np.log(found / 150)) < 4 * error


def test_service_levels_of_erlang_a_give_its_patience_back():
    rates, agents = np.array([100, 140, 200, 60]) / 30, np.array([14, 18, 27, 9])
    truth = cc.erlang.evaluate(rates, 4, agents, patience=2.5)
    waits = {"asa (s)": None, "time to abandon (s)": None, "service level": truth.service_level}
    table = export(offered=30 * rates, abandoned=30 * rates * truth.abandonment, **waits)
    with pytest.warns(UserWarning, match="patience is rough"):
        found = plan(table, service_level=0.8, patience="auto")
    assert seconds(found) == pytest.approx([150], rel=0.01)


def test_a_limit_on_abandonment_makes_it_the_default():
    found = plan(export(), max_abandonment=0.03)
    assert seconds(found) == pytest.approx([210])
    assert "since abandonment has a limit" in " ".join(found.notes)
    assert seconds(plan(export(), max_abandonment=0.03, patience="1min")) == pytest.approx([60])


def test_without_such_a_limit_it_is_only_mentioned():
    found = plan(export(), service_level=0.8)
    assert seconds(found) == [None]
    assert "--patience auto" in " ".join(found.notes)
    declined = plan(export(), service_level=0.8, patience="unlimited")
    assert "--patience auto" not in " ".join(declined.notes)


def test_a_channel_of_few_hang_ups_leans_on_the_whole_file():
    thin = export(queue="thin", offered=5, abandoned=[1, 0, 0, 0], **{"asa (s)": 100})
    found = plan(pd.concat([export(queue="busy"), thin]), service_level=0.8, patience="auto")
    own, whole = 19 * 100 + 30, (8400 + 1930) / 41
    assert seconds(found) == pytest.approx([210, (own + 19 * whole) / 20])


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        ({"abandoned": None}, "has no hang-ups"),
        ({"asa (s)": None}, "has no waits"),
        ({"abandoned": 0}, "nobody hung up"),
        ({"asa (s)": 0}, "has no waits"),
        ({"asa (s)": 0.01, "time to abandon (s)": 0.01}, "check their columns and units"),
        ({"asa (s)": [20, 20, 20, 86_400]}, "check their columns and units"),
        ({"asa (s)": np.nan}, "has no waits"),
        ({"asa (s)": [20, None, None, None], "abandoned": [None, 0, 9, 9]}, "no row has both"),
        ({"abandoned": [10, 10, 9999, 10]}, "2025-03-03T10:00 makes 9,999 hang-ups of 100"),
        ({"abandoned": [1, 0, 0, 0], "asa (s)": 1}, "too few or too uneven"),
        ({"abandoned": None, "answered": [80, 115, 80, 115]}, "too few or too uneven"),
    ],
)
def test_a_file_that_cannot_tell_is_refused(columns, said):
    with pytest.raises(cc.InputError, match=said):
        plan(export(**columns), service_level=0.8, patience="auto")


@pytest.mark.parametrize("wait", [1, 12.5])
def test_a_bare_wait_beside_minutes_is_not_taken_for_minutes(wait):
    table = export(**{"aht (s)": None, "aht (min)": 4, "asa (s)": None, "asa": wait})
    read = cc.read_intervals(table, quiet=True)
    assert read.speed_of_answer is None
    assert "end its name with (s) or (min)" in " ".join(read.notes)


def test_a_fraction_of_a_minute_beside_minutes_is_minutes():
    table = export(**{"aht (s)": None, "aht (min)": 4, "asa (s)": None, "asa": 1 / 3})
    assert seconds(plan(table, service_level=0.8, patience="auto")) == pytest.approx([210])


@pytest.mark.parametrize("name", ["Abandon %", "Abandon rate"])
def test_a_share_is_refused_as_the_hang_ups(name):
    with pytest.raises(cc.InputError, match="which is a share"):
        plan(export(abandoned=None, **{name: 5}), service_level=0.8, columns={"abandoned": name})


def test_the_word_unlimited_is_no_patience_everywhere(callcenter):
    assert cc.Channel("a", 1, 3, patience="Unlimited").patience is None
    assert cc.erlang.evaluate(1, 3, 5, patience="unlimited") == cc.erlang.evaluate(1, 3, 5)
    flags = ["erlang", "--calls", "60/h", "--handle-time", "3min", "--agents", "5"]
    status, out, _ = callcenter(*flags, "--patience", "unlimited")
    assert (status, out.splitlines()[0]) == (0, callcenter(*flags)[1].splitlines()[0])
