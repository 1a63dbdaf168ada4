"""Faults of a call log that its own numbers prove."""

import numpy as np
import pandas as pd
import pytest

import callcenter_rs as cc
from staffed_logs import pooled


def read(log, **options):
    return cc.read_calls(log, quiet=True, **options).to_frame()


@pytest.fixture(scope="module")
def log():
    return pooled(10, 1, days=2).log()


@pytest.mark.parametrize("every", [1, 10])
@pytest.mark.parametrize("lacking", [[], ["agent"]])
def test_repeated_rows_count_once(log, every, lacking):
    log = log.drop(columns=lacking)
    with pytest.warns(UserWarning, match="repeat another.*--duplicates add"):
        found = read(pd.concat([log, log[::every]]))
    pd.testing.assert_frame_equal(found, read(log))


def test_the_user_may_say_what_repeated_rows_are(log):
    log = log.dropna().drop(columns="agent")
    assert len(read(pd.concat([log, log]), duplicates="add")) == 2 * len(log)
    assert len(read(pd.concat([log, log[:3]]), duplicates="drop")) == len(log)


def test_calls_that_are_alike_by_chance_all_count():
    log = pooled(100, 0.7, days=1).log().dropna()
    coarse = {"start": log.start.dt.floor("min"), "handle_time": 60 * (log.handle_time // 60 + 1)}
    assert (coarse := pd.DataFrame(coarse)).duplicated().mean() > 0.3
    assert len(read(coarse)) == len(log)


def test_a_wait_within_the_handle_time_is_taken_out(log):
    log = log[log.handle_time != 0]
    with pytest.warns(UserWarning, match="includes the wait"):
        found = read(log.assign(handle_time=log.handle_time + log.wait))
    pd.testing.assert_frame_equal(found, read(log))


def test_long_calls_after_long_waits_are_left_as_they_are(log):
    log = log.dropna().drop(columns="agent")
    log["handle_time"] = 100 + 2 * log.wait
    assert np.allclose(read(log).handle_time * 60, log.handle_time)


def test_a_blank_wait_is_none_where_no_wait_is_written_as_0(log):
    log = log[(log.wait > 0) | log.agent.notna()]
    pd.testing.assert_frame_equal(read(log.assign(wait=log.wait.where(log.wait > 0))), read(log))
    some = log.assign(wait=log.wait.where(log.index % 50 > 0))
    assert read(some).wait.isna().sum() == some.wait.isna().sum()


def test_agents_that_differ_by_case_are_one(log):
    mixed = log.assign(agent=log.agent.mask(log.start.dt.day == 11, log.agent.str.lower()))
    pd.testing.assert_frame_equal(read(mixed), read(log))
