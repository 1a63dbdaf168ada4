"""Arrays, units and bad input, the result as an object, and long batches."""

import dataclasses
import json
import math
import multiprocessing
import pickle
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import callcenter_rs as cc
from callcenter_rs import erlang

MANY = np.linspace(0, 50, 20_000)


def test_scalars_give_plain_numbers():
    result = erlang.staff(np.float32(2.5), np.array(3), service_level="80%", trunks=np.int64(30))
    assert [type(v) for v in (result.agents, result.trunks, result.service_level)] == [
        int,
        int,
        float,
    ]


def test_arrays_broadcast_to_the_scalar_answers():
    rates, levels = [[1], [7.5]], [0.5, 0.8, 0.95]
    result = erlang.staff(rates, 3, service_level=levels, patience=[None, 2, math.inf])
    assert result.agents.shape == result.handle_time.shape == result.status.shape == (2, 3)
    assert result.agents.dtype == np.int64
    one = erlang.staff(7.5, 3, service_level=0.8, patience=2)
    assert (result.agents[1, 1], result.mean_wait[1, 1]) == (one.agents, one.mean_wait)
    assert result.abandonment[:, [0, 2]].max() == 0
    assert len(result.to_frame()) == 6


@pytest.mark.parametrize(
    "handle_time",
    [
        (3, 1.5),
        ["3min", "90s"],
        [timedelta(minutes=3), 1.5],
        np.array(["0:03:00", "90 sec"]),
        np.array([180, 90], "timedelta64[s]"),
        pd.Series([3, 1.5], index=[7, 3]),
        pd.Series([3, 1.5], dtype="Float64"),
        pd.Series(pd.to_timedelta(["3min", "90s"])),
    ],
)
def test_any_sequence_and_unit_is_read(handle_time):
    assert erlang.evaluate(1, handle_time, 5) == erlang.evaluate(1, np.array([3, 1.5]), 5)


def test_an_empty_array_gives_an_empty_result():
    result = erlang.staff([], 3, service_level=0.8)
    assert result.agents.shape == (0,)
    assert "0 queues" in str(result)


def test_the_result_does_not_share_the_callers_array():
    times = np.array([3.0, 4.0])
    result = erlang.evaluate(1, times, 9)
    times[0] = 5
    assert result.handle_time[0] == 3


def test_a_target_stands_for_its_fields():
    target = cc.Target(0.9, "10s", max_occupancy=0.7)
    fields = {"service_level": 0.9, "within": "10s", "max_occupancy": 0.7}
    assert erlang.staff(5, 3, target=target) == erlang.staff(5, 3, **fields)


@pytest.mark.parametrize("handle_time", [180, "180", [3, 180], [180, "3min"]])
def test_a_bare_time_that_looks_like_seconds_draws_a_warning(handle_time):
    for _ in range(2):
        with pytest.warns(UserWarning, match="180s"):
            erlang.evaluate(0.01, handle_time, 5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"arrival_rate": -1}, "arrival_rate is -1"),
        ({"arrival_rate": None}, "arrival_rate is None"),
        ({"arrival_rate": True}, "arrival_rate is True"),
        ({"arrival_rate": 10**400}, "arrival_rate is"),
        ({"arrival_rate": [1, math.nan]}, r"arrival_rate\[1\] is nan"),
        ({"arrival_rate": [0, 1e-20, 1]}, r"arrival_rate\[1\] is 1e-20"),
        ({"arrival_rate": [1, {}]}, r"arrival_rate\[1\]"),
        ({"arrival_rate": [[1], [1, 2]]}, r"arrival_rate\[0\]"),
        ({"arrival_rate": np.ma.masked_equal([1, 2], 2)}, "masked"),
        ({"arrival_rate": pd.Series([1, None], dtype="Int64")}, r"arrival_rate\[1\]"),
        ({"arrival_rate": [1, 2], "handle_time": [1, 2, 3]}, "differ in length"),
        ({"arrival_rate": np.ones((4000, 1)), "handle_time": np.ones(4000)}, "10,000,000"),
        ({"arrival_rate": range(10**12)}, "10,000,000"),
        ({"handle_time": [3, 0]}, r"handle_time\[1\] is 0"),
        ({"patience": [math.inf, 0]}, r"patience\[1\] is 0"),
        ({"within": 20}, "needs a unit"),
        ({"within": [0, 20]}, "needs a unit"),
        ({"agents": 100_001}, "past the limit"),
        ({"agents": [4, 9], "trunks": 8}, "agents is 9, above trunks"),
        ({"trunks": [20, 20.5, math.inf]}, r"trunks\[1\] is 20.5"),
        ({"shrinkage": 1}, "below 100%"),
        ({"shrinkage": 30}, "shrinkage is 30"),
        ({"definition": "answerd"}, "did you mean 'answered'"),
        ({"threads": 0}, "threads is 0"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(cc.InputError, match=message):
        erlang.evaluate(**{"arrival_rate": 1, "handle_time": 3, "agents": 5} | arguments)


def test_a_search_needs_one_statement_of_its_targets():
    with pytest.raises(cc.InputError, match="no target"):
        erlang.staff(1, 3)
    with pytest.raises(cc.InputError, match="both target and service_level"):
        erlang.staff(1, 3, target=cc.Target(0.8), service_level=0.9)


@pytest.mark.parametrize("rate", [2, [0, 2, 9]])
def test_a_result_is_a_frozen_record(rate):
    result = erlang.staff(rate, 3, service_level=0.8, trunks=20, shrinkage=0.3)
    copy = pickle.loads(pickle.dumps(result))
    assert (copy, str(copy)) == (result, str(result))
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["method"] == "exact"
    assert "Model: markov" in result._repr_html_()
    assert not np.ndim(rate) or not result.agents.flags.writeable
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.agents = 1


def staff_many(threads=None):
    return erlang.staff(MANY, 3, patience=2, service_level=0.8, threads=threads).mean_wait


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_batch_is_the_same_on_any_threads_and_after_a_fork():
    answer = staff_many()
    assert np.array_equal(staff_many(3), answer)
    assert answer[-1] == erlang.staff(50, 3, patience=2, service_level=0.8).mean_wait
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert np.array_equal(pool.apply_async(staff_many).get(60), answer)


def test_a_long_batch_can_be_interrupted():
    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        erlang.staff(np.full(10**5, 9e4), 1, service_level=0.8, trunks=10**5, progress=interrupt)
