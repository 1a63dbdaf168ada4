"""Which warnings are given, and for which channels."""

import pandas as pd
import pytest

import callcenter_rs as cc
from histories import calls_on, date, day_of, forecast, history, scaled, warned

SALES, ENDED = history(139), history(42, seed=1, channel="chat")


def test_only_like_findings_share_a_warning():
    lagging = [history(130, seed=2, channel=name) for name in ("mail", "post")]
    chat, mail = sorted(warned(pd.concat([SALES, *lagging, ENDED]))[1].splitlines())
    assert chat.endswith(f"chat:{date(139)}..=open")
    assert mail.endswith(f"mail:{date(130)}..=closed. Likewise 'post'")


@pytest.mark.parametrize("option", [{"ignore": date(138)}, {"adjust": {date(152): "closed"}}])
def test_an_option_for_one_day_hides_no_warning(option):
    assert "taken as ended" in warned(pd.concat([SALES, ENDED]), **option)[1]


def test_a_change_to_a_closed_day_names_what_opens_it():
    sunday = {date(146): "+50%"}
    period, word = warned(SALES, adjust=sunday)[1].split("--adjust ")[1].split("=")
    assert calls_on(forecast(SALES, adjust=sunday | {period: word}), 146) > 0
    assert warned(SALES, adjust={f"{date(144)}..{date(146)}": "+50%"})[1] == ""


def test_closed_is_no_name_of_a_holiday():
    with pytest.raises(cc.InputError, match=f"give --adjust {date(141)}=closed"):
        forecast(SALES, holidays=f"{date(141)}=closed")


def test_the_end_of_a_campaign_is_no_new_step():
    table = history(139, peak=300)
    assert warned(scaled(table, day_of(table).between(112, 125), 1.5))[1] == ""


def test_an_interval_shorter_than_the_rows_draws_a_warning():
    assert "at a higher rate" in warned(SALES, interval="15min")[1]
    assert warned(SALES, interval="60min")[1] == ""
