"""Small files with invented values, in the shapes of real exports, and what each holds."""

import json
from pathlib import Path

import numpy as np
import pytest

import callcenter_rs as cc

CASES = Path(__file__).with_name("cases")

# Rows, calls, channels, and the mean of the rows' handle times in seconds.
INTERVALS = {
    "average-beats-count.csv": (2, 210, 1, 300),
    "connect-totals.csv": (3, 30, 1, 300),
    "filled-down-times.xlsx": (10, 1485, 1, None),
    "genesys-avg-hold.csv": (2, 200, 1, 282),
    "genesys-handle-count-total.csv": (2, 220, 1, 300),
    "hidden-sheet.xlsx": (4, 406, 1, 305),
    "html-as.xls": (24, 16308, 2, None),
    "huge-number-in-duration-format.xlsx": (4, 406, 1, 305),
    "length-in-seconds.csv": (2, 20, 1, 300),
    "looks-like-our-plan.csv": (2, 200, 1, 180),
    "matrix-times-across.csv": (120, 6000, 1, None),
    "matrix-volume-and-aht.xlsx": (60, 3000, 1, 300),
    "matrix-weekdays-across.csv": (60, 3000, 1, None),
    "plan-decimal-comma.csv": (24, 1356, 2, 305),
    "portuguese-headings.csv": (12, 600, 1, 300),
    "prefixed-headings.csv": (12, 600, 1, 300),
    "time-heading-unknown.csv": (12, 600, 1, 300),
    "zipped-csv.zip": (24, 16308, 2, None),
}
# Calls, hang-ups, channels, and the mean handle time in seconds.
LOGS = {
    "3cx-legs.csv": (8, 2, 1, 300),
    "asterisk-cdr-legs.csv": (12, 0, 1, 300),
    "asterisk-master.csv": (12, 0, 1, 300),
    "attended-transfer.queue_log": (3, 0, 2, 120),
    "calltype-as-line.csv": (4, 0, 3, 200),
    "cisco-codes.csv": (2, 1, 1, 270),
    "direction-int.csv": (12, 0, 1, 300),
    "disposition-words.csv": (5, 0, 1, 300),
    "pauses-first.queue_log": (1, 0, 1, 90),
    "queue-log-table.csv": (2, 1, 1, 120),
    "quoted-name.queue_log": (4, 0, 1, 95),
    "ring-all-legs.csv": (2, 0, 1, 150),
    "timeout-loop.queue_log": (1, 0, 1, 100),
    "timestamps-only.csv": (14, 2, 2, 300),
    "withdraw.queue_log": (6, 0, 1, 100),
    "zendesk.csv": (4, 1, 1, 290),
}


@pytest.mark.parametrize("name", INTERVALS)
def test_interval_files(name):
    *counts, seconds = INTERVALS[name]
    found = cc.read_intervals(CASES / name)
    assert [len(found), found.calls.sum(), len(found.names)] == counts
    if seconds:
        assert found.handle_time.mean() * 60 == pytest.approx(seconds)


@pytest.mark.parametrize("name", LOGS)
def test_logs(name):
    found = cc.read_calls(CASES / name)
    seconds = np.nanmean(found.handle_time) * 60
    assert (len(found), found.abandoned.sum(), len(found.names), seconds) == pytest.approx(
        LOGS[name]
    )


@pytest.mark.parametrize(
    ("name", "seconds"), [("queue-log-table.csv", 40), ("timeout-loop.queue_log", 70)]
)
def test_a_wait_runs_from_the_first_entry(name, seconds):
    assert cc.read_calls(CASES / name).wait.max() * 60 == pytest.approx(seconds)


def test_three_decimals_are_not_guessed():
    with pytest.raises(cc.InputError, match="--decimal comma"):
        cc.read_intervals(CASES / "three-decimals.csv")
    assert cc.read_intervals(CASES / "three-decimals.csv", decimal="comma").calls.sum() == 174.5


def test_a_duration_that_hang_ups_have_too_is_doubted():
    with pytest.warns(UserWarning, match="includes the wait"):
        found = cc.read_calls(CASES / "total-duration.csv")
    assert found.abandoned.tolist() == [False, True, False]


def test_chats_are_a_channel_of_their_own():
    found = cc.read_calls(CASES / "connect-ctr.csv")
    assert found.channel.tolist() == ["sales", "sales (chat)", "sales"]
    np.testing.assert_allclose(found.handle_time * 60, [290, 1820, np.nan])


def test_a_voicemail_is_not_answered():
    assert cc.read_calls(CASES / "zendesk.csv").answered.tolist() == [True, False, False, False]


def test_a_log_without_handle_times_takes_one(callcenter):
    path = CASES / "log-without-handle-time.csv"
    status, _, err = callcenter("fit", path)
    assert (status, "--handle-time 5min" in err) == (2, True)
    result = json.loads(callcenter("fit", path, "--handle-time", "4min", "--json")[1])
    (channel,) = result["channels"]
    assert (result["calls"], channel["abandoned"], result["handle_time"]) == (12, 2, 4)
    assert (channel["handle_time_cv"], result["slowdown"]) == (None, None)


def test_a_given_handle_time_leaves_the_scenario_exponential(saved):
    rows = "".join(f"2024-03-18 {9 + i // 60}:{i % 60:02},answered\n" for i in range(300))
    (channel,) = cc.fit(saved(f"start,outcome\n{rows}"), handle_time="3min").center.channels
    assert channel == cc.Channel("all", channel.arrival_rate, 3, target=channel.target)


@pytest.mark.parametrize(("name", "hours"), [("requirement.csv", 44), ("need-in-blocks.csv", 104)])
def test_requirements(name, hours):
    cover = cc.schedule(CASES / name, CASES / "shifts-1-to-4h.toml").cover
    minutes = cc.read_intervals(CASES / name).interval
    assert cover.to_frame()["needed"].sum() * minutes / 60 == hours


def test_rows_of_unequal_length_are_staffed_by_their_own():
    plan = cc.plan(CASES / "mixed-lengths.csv", service_level="80/20")
    assert plan.agents.tolist() == [8] * 4 + [14] * 3


@pytest.mark.parametrize(
    ("command", "name", "right"),
    [
        ("fit", "export-with-abandons.csv", "plan"),
        ("fit", "connect-totals.csv", "plan"),
        ("fit", "matrix-weekdays-across.csv", "plan"),
        ("fit", "matrix-times-across.csv", "plan"),
        ("fit", "requirement.csv", "schedule"),
        ("plan", "timeout-loop.queue_log", "fit"),
        ("plan", "ring-all-legs.csv", "fit"),
        ("plan", "timestamps-only.csv", "fit"),
        ("plan", "asterisk-master.csv", "fit"),
        ("plan", "shifts-1-to-4h.toml", "schedule"),
        ("optimize", "mixed-lengths.csv", "plan"),
    ],
)
def test_a_file_for_another_command_is_sent_there(callcenter, command, name, right):
    status, _, err = callcenter(command, CASES / name)
    assert status == 2
    assert f"`callcenter {right}" in err
