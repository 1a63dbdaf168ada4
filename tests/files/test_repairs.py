"""Faults of a file that its own numbers prove."""

import numpy as np
import pandas as pd
import pytest

import callcenter_rs as cc
from staffed_logs import Floor, Line, Team, pooled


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
    with_ids = log.assign(call_id=log.index, agent=log.index % 500)
    assert len(read(pd.concat([with_ids, with_ids]), duplicates="drop")) == len(log)


def test_calls_that_are_alike_by_chance_all_count():
    log = pooled(100, 0.7, days=1).log().dropna()
    coarse = {"start": log.start.dt.floor("min"), "handle_time": 60 * (log.handle_time // 60 + 1)}
    assert (coarse := pd.DataFrame(coarse)).duplicated().mean() > 0.3
    assert len(read(coarse)) == len(log)


def test_announcements_of_one_length_all_count(log):
    heard = log.assign(queue="news", outcome="answered", wait=0, handle_time=30)
    both = pd.concat([log.dropna(), heard]).drop(columns="agent")
    assert len(read(both.assign(start=both.start.dt.floor("min")))) == len(both)


def test_a_wait_within_the_handle_time_is_taken_out(log):
    log = log[log.handle_time != 0]
    with pytest.warns(UserWarning, match="includes the wait"):
        found = read(whole := log.assign(handle_time=log.handle_time + log.wait))
    pd.testing.assert_frame_equal(found, read(log))
    kept = read(whole.drop(columns="agent"), columns={"handle_time": "handle_time"})
    assert kept.handle_time.mean() * 60 == pytest.approx(whole.handle_time.mean())


def test_a_wait_within_the_handle_time_of_one_queue_is_taken_out_there(log):
    log = log[log.handle_time != 0]
    with pytest.warns(UserWarning, match="in some channels.*includes the wait"):
        found = read(log.assign(handle_time=log.handle_time + log.wait * (log.queue == "sales")))
    pd.testing.assert_frame_equal(found, read(log))


@pytest.mark.parametrize("seed", range(4))
def test_a_longer_kind_of_call_that_waits_more_is_left_as_it_is(seed):
    lines, teams = [Line("a", 40, 600, 2000), Line("b", 80, 200)], [Team("a", 7), Team("b", 9)]
    log = Floor(lines, teams, cv=0.3).log(seed).dropna().drop(columns="queue")
    assert np.allclose(read(log).handle_time * 60, log.handle_time)


def test_a_blank_wait_is_none_where_no_wait_is_written_as_0(log):
    log = log[(log.wait > 0) | log.agent.notna()]
    with pytest.warns(UserWarning, match="a blank one is taken as 0"):
        found = read(log.assign(wait=log.wait.where(log.wait > 0)))
    pd.testing.assert_frame_equal(found, read(log))


@pytest.mark.filterwarnings("ignore:.*overlap")
def test_waits_that_are_missing_stay_unknown(log):
    log = log[(log.wait > 0) | log.agent.notna()]
    rung = log.wait + 1
    for wait in (log.wait.where(log.index % 50 > 0), rung.where(log.start.dt.day == 10)):
        assert read(log.assign(wait=wait)).wait.isna().sum() == wait.isna().sum()


def test_times_that_are_those_of_the_answer_give_the_arrivals(log):
    log = log.dropna().query("handle_time > 0")
    with pytest.warns(UserWarning, match="that of the answer"):
        found = read(log.assign(start=log.start + pd.to_timedelta(log.wait, unit="s")))
    assert found.start.tolist() == read(log).start.tolist()


def test_agents_that_differ_by_case_or_spaces_are_one(log):
    log = log.assign(agent="Agent " + log.agent)
    mixed = log.assign(
        agent=log.agent.mask(log.start.dt.day == 11, log.agent.str.lower().str.replace(" ", "  "))
    )
    pd.testing.assert_frame_equal(read(mixed), read(log))


def hang_ups(calls, abandoned, **options):
    start = pd.date_range("2025-03-03 09:00", periods=len(calls), freq="30min")
    table = pd.DataFrame({"start": start, "offered": calls, "abandoned": abandoned})
    return cc.read_intervals(table, quiet=True, **options).abandoned.tolist()


@pytest.mark.parametrize(("whole", "decimals"), [(100, 1), (100, 2), (1, 3), (1, 15)])
def test_shares_under_a_plain_heading_give_the_hang_ups(whole, decimals):
    calls, left = np.array([210, 97, 143, 61, 88, 52]), np.array([19, 4, 11, 0, 7, 2])
    shares = (left / calls * whole).round(decimals)
    with pytest.warns(UserWarning, match="read as a share"):
        assert hang_ups(calls, shares) == left.tolist()
    assert hang_ups(calls, shares, columns={"abandoned": "abandoned"}) == pytest.approx(shares)


@pytest.mark.parametrize(
    ("calls", "means"),
    [
        ([210, 97, 143], [19.5, 4.5, 11.5]),
        ([1680, 1508, 1409], [81.6, 43.5, 64.1]),
        ([20, 20, 24], [0.4, 0.6, 0.7]),
        ([200, 200, 100, 400], [7.5, 8, 4, 12.5]),
    ],
)
def test_mean_counts_are_no_shares(calls, means):
    assert hang_ups(calls, means) == means
