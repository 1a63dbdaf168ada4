"""A forecast's command, files and page."""

import json
import pickle

import numpy as np
import pytest

import callcenter_rs as cc
from callcenter_rs.inputs.uncertainty import ERRORS
from histories import date, forecast, history

PAST = history(35).drop(columns="rate")
OPTIONS = {"holidays": [f"{date(9)}=<b>fair", f"{date(37)}=<b>fair"], "growth": "10%"}
RESULT = forecast(PAST, 7, **OPTIONS, adjust={date(38): "-10%"}, ignore=date(3))


def test_the_command_is_the_function(callcenter, tmp_path):
    PAST.to_csv(tmp_path / "past.csv", index=False)
    flags = f"--days 7 --growth 10% --adjust {date(38)}=-10% --ignore {date(3)} --json --holidays"
    status, out, _ = callcenter(
        "forecast", tmp_path / "past.csv", *flags.split(), ",".join(OPTIONS["holidays"])
    )
    assert (status, json.loads(out)) == (0, RESULT.to_dict())


@pytest.mark.parametrize("extension", ["csv", "xlsx", "json"])
def test_a_file_reads_back_with_its_errors(extension, tmp_path):
    RESULT.save(path := tmp_path / f"forecast.{extension}")
    rows = cc.read_intervals(path, quiet=True)
    np.testing.assert_array_equal(rows.start, RESULT.start)
    has_calls = RESULT.calls > 0
    for name in ("calls", "handle_time", *ERRORS):
        assert getattr(rows, name)[has_calls] == pytest.approx(getattr(RESULT, name)[has_calls])


def test_it_pickles_and_prints_its_record():
    assert pickle.loads(pickle.dumps(RESULT)) == RESULT
    assert "for the mean of 8 like weekdays, and the 80% range held" in " ".join(
        str(RESULT).split()
    )


def test_the_page_has_the_history_the_back_test_and_the_holidays(tmp_path):
    RESULT.save(tmp_path / "forecast.html")
    page = (tmp_path / "forecast.html").read_text("utf-8")
    for words in ("The history and the forecast", "The back-test", "Holidays", "&lt;b&gt;fair"):
        assert words in page
    assert "<b>fair" not in page


@pytest.mark.parametrize(("days", "lead"), [(12, "a day"), (29, "a day"), (35, "a week")])
def test_the_headline_does_not_rest_on_a_day_or_two_of_a_week_ahead(days, lead):
    assert f"On the history, {lead} ahead" in " ".join(str(forecast(history(days))).split())
