import numpy as np
import pandas as pd
import pytest

import callcenter_rs as cc

# Each has a call at 23:59:50 that waits 20 s and takes 185 s, and one that hangs up after 45 s.
LAYOUTS = {
    "plain": """\
start,channel,wait,handle_time,outcome
2024-03-18 23:59:50,sales,20,185,answered
2024-03-19 00:01:00,sales,45,,abandoned
""",
    "no outcome": """\
Arrival Time;Queue;Wait (min);Handle Time
19.03.2024 00:01:00;sales;0,75;0:00
18.03.2024 23:59:50;sales;0,333333333;3:05
""",
    "times of day only": """\
date,queue,call_started,call_answered,call_ended
2024-03-18,sales,11:59:50 PM,12:00:10 AM,12:03:15 AM
2024-03-19,sales,12:01:00 AM,,12:01:45 AM
""",
    "Technion": """\
vru+line\ttype\tdate\tvru_entry\tvru_time\tq_start\tq_time\toutcome\tser_start\tser_time
AA01\tsales\t240318\t23:59:44\t6\t23:59:50\t20\tAGENT\t0:00:10\t185
AA01\tsales\t240318\t23:59:55\t65\t0:01:00\t45\tHANG\t0:00:00\t0
AA02\tsales\t240319\t0:02:00\t9\t0:00:00\t0\tHANG\t0:00:00\t0
AA03\tsales\t240319\t0:03:00\t9\t0:03:09\t30\tPHANTOM\t0:03:39\t12
""",
    "Amazon Connect": """\
Queue,InitiationTimestamp,EnqueueTimestamp,DequeueTimestamp,ConnectedToAgentTimestamp,\
DisconnectTimestamp,AgentInteractionDuration,CustomerHoldDuration,AfterContactWorkDuration
sales,2024-03-18T23:59:00Z,2024-03-18T23:59:50Z,2024-03-19T00:00:10Z,2024-03-19T00:00:10Z,\
2024-03-19T00:03:00Z,160,10,15
sales,2024-03-19T00:00:00Z,2024-03-19T00:01:00Z,2024-03-19T00:01:45Z,,2024-03-19T00:01:45Z,,,
,2024-03-19T00:00:00Z,,,,2024-03-19T00:00:09Z,,,
""",
    "Five9": """\
CALL ID,TIMESTAMP,CAMPAIGN,CALL TYPE,DISPOSITION,CALL TIME,QUEUE WAIT TIME,RING TIME,TALK TIME,\
HOLD TIME,AFTER CALL WORK TIME,ABANDONED
1,"Mon, 18 Mar 2024 23:59:50",sales,Inbound,Sale,00:03:10,00:00:20,,00:02:40,00:00:10,00:00:15,0
2,"Tue, 19 Mar 2024 00:01:00",sales,Inbound,Abandon,00:00:45,00:00:45,,,,,1
3,"Tue, 19 Mar 2024 00:02:00",sales,Outbound,Sale,00:01:00,,,00:01:00,,,0
""",
    "3CX": """\
Call Time,From,To,Direction,Status,Ringing,Talking
2024-03-18T23:59:50,0123,800,Inbound,Answered,00:00:20,00:03:05
2024-03-19T00:01:00,0124,800,Inbound,Unanswered,00:00:45,00:00:00
Totals,,,,,00:01:05,00:03:05
""",
    "Zendesk Talk": """\
id,created_at,direction,completion_status,call_group_id,wait_time,time_to_answer,talk_time,\
hold_time,wrap_up_time,ivr_time_spent,duration
1,2024-03-18T23:59:40Z,inbound,completed,7,20,30,160,10,15,10,200
2,2024-03-19T00:01:00Z,inbound,abandoned_in_queue,7,45,,0,0,0,,45
3,2024-03-19T00:02:00Z,inbound,abandoned_in_ivr,7,3,,0,0,0,8,8
""",
    "Cisco UCCX": """\
startDateTime,CSQ Name,contactDisposition,queueTime,talkTime,holdTime,workTime
2024-03-18 23:59:50,sales,2,20,160,10,15
2024-03-19 00:01:00,sales,1,45,0,0,0
""",
    "Asterisk": """\
1710806000|NONE|NONE|NONE|QUEUESTART|
1710806380|0.1|sales|SIP/2|COMPLETECALLER|5|60|1
1710806390|1.1|sales|NONE|ENTERQUEUE||0123|1
1710806405|1.1|sales|SIP/2|RINGNOANSWER|15000
1710806410|1.1|sales|SIP/1|CONNECT|20|1.2|3
1710806460|2.1|sales|NONE|ENTERQUEUE||0124|1
1710806505|2.1|sales|NONE|ABANDON|1|1|45
1710806595|1.1|sales|SIP/1|BLINDTRANSFER|200|inside|20|185|1
1710806595|1.1|sales|SIP/1|COMPLETEAGENT|20|185|1
1710806600|3.1|sales|NONE|ENTERQUEUE||0125|1
""",
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_layouts(saved, text):
    calls = cc.read_calls(saved(text))
    assert calls.start.astype("datetime64[s]").astype(str).tolist() == [
        "2024-03-18T23:59:50",
        "2024-03-19T00:01:00",
    ]
    np.testing.assert_allclose(calls.wait * 60, [20, 45])
    np.testing.assert_allclose(calls.handle_time * 60, [185, np.nan])
    assert (calls.answered.tolist(), calls.abandoned.tolist()) == ([True, False], [False, True])
    assert len(calls.names) == 1
    assert cc.read_calls(calls.to_frame()) == calls


def read(options=None, **columns):
    starts = {"start": ["2024-03-18 08:00:00", "2024-03-18 08:00:30"]}
    return cc.read_calls(pd.DataFrame(starts | columns), **options or {})


def test_a_timeout_is_no_hang_up():
    calls = read(wait=60, handle_time=[200, None], outcome=["answered", "timeout"])
    assert (calls.answered | calls.abandoned).tolist() == [True, False]


def test_zero_is_a_handle_time_only_with_a_time_of_answer():
    columns = {"wait": 5, "handle_time": [200, 0]}
    assert read(**columns, answered_at=["8:00:05", "8:00:35"]).handle_time[1] == 0
    assert np.isnan(read(**columns, outcome="answered").handle_time[1])


def test_waits_that_do_not_suit_the_handle_times_unit_need_a_flag():
    with pytest.raises(cc.InputError, match="'wait' is typically 45"):
        read(wait=45, handle_time=3.5)


def test_a_log_in_order_shows_the_clock_going_back():
    times = ["2024-11-03 01:50", "2024-11-03 01:10"]
    calls = read({"timezone": "America/Chicago"}, start=times, handle_time=200)
    assert calls.elapsed.tolist() == [0, 20]


@pytest.mark.parametrize(
    ("columns", "why"),
    [
        ({"calls": 12, "AHT": 200}, "callcenter plan"),
        ({"wait": 5}, "--column handle_time=NAME"),
        ({"start": ["2024-03-18", "2024-03-19"], "talk": 200}, "no time of day"),
        ({"talk": 200, "abandoned": ["no", "perhaps"]}, "row 2 has 'perhaps'"),
        ({"talk": 200, "Kind": ["Queue", "Conversation"]}, "segments"),
        ({"talk": 200, "direction": "outbound"}, "only rows of calls not inbound"),
    ],
)
def test_refusals(columns, why):
    with pytest.raises(cc.InputError, match=why):
        read(**columns)
