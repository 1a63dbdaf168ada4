"""Known calls, written as each phone system would write them, come back as they were."""

import datetime
from dataclasses import dataclass

import numpy as np
import pytest

import callcenter_rs as cc
from callcenter_rs.files.reading import merging
from callcenter_rs.files.reading.layouts import LAYOUTS

MONDAY = int(datetime.datetime(2024, 3, 18, 8, tzinfo=datetime.UTC).timestamp())


@dataclass
class Call:
    """Times are seconds. `rung` are the agents who did not pick up, and `talk` 0 is a hang-up."""

    id: int
    start: int
    queue: str
    wait: int
    talk: int
    agent: int
    rung: list[int]

    @property
    def caller(self):
        return 5550100000 + self.id

    @property
    def answer(self):
        return self.start + self.wait

    @property
    def end(self):
        return self.answer + self.talk


def known_calls(seed):
    rng = np.random.default_rng(seed)
    return [
        Call(
            id=i + 1,
            start=MONDAY + int(start),
            queue=str(rng.choice(["sales", "support"])),
            wait=int(rng.integers(4, 500)),
            talk=int(rng.integers(40, 900)) * (i < 2 or rng.random() < 0.75),
            agent=100 + i,
            rung=[int(agent) for agent in rng.choice(range(200, 210), rng.integers(5), False)],
        )
        for i, start in enumerate(np.cumsum(rng.integers(1, 90, 60)))
    ]


def at(seconds, form="%Y-%m-%d %H:%M:%S"):
    return datetime.datetime.fromtimestamp(seconds, datetime.UTC).strftime(form)


def hms(seconds):
    return at(seconds, "%H:%M:%S")


def iso(seconds):
    return at(seconds, "%Y-%m-%dT%H:%M:%SZ")


def us(seconds):
    return at(seconds, "%m/%d/%Y %I:%M:%S %p")


def events(c):
    """A call that waits long goes round its queue twice."""
    entry = c.start + (c.wait // 2 if c.wait > 200 else 0)
    wait = c.answer - entry
    yield c.start, "NONE", "ENTERQUEUE", "", c.caller, 1
    if entry > c.start:
        yield entry, "NONE", "EXITWITHTIMEOUT", 1, 1, entry - c.start
        yield entry, "NONE", "ENTERQUEUE", "", c.caller, 1
    yield from ((entry + 1, f"SIP/{agent}", "RINGNOANSWER", 1000) for agent in c.rung)
    if not c.talk:
        yield c.answer, "NONE", "ABANDON", 1, 1, wait
        return
    yield c.answer, f"SIP/{c.agent}", "CONNECT", wait, "1.2", 3
    ending = ("COMPLETECALLER",) if c.id % 3 else ("BLINDTRANSFER", 300, "internal")
    yield c.end, f"SIP/{c.agent}", *ending, wait, c.talk, 1


def _events_in_order(calls):
    rows = [(t, f"17.{c.id}", c.queue, *rest) for c in calls for t, *rest in events(c)]
    return sorted(rows, key=lambda row: row[0])


def queue_log(calls):
    yield f"{MONDAY}|NONE|NONE|NONE|QUEUESTART|"
    yield from ("|".join(map(str, row)) for row in _events_in_order(calls))


def queue_log_table(calls):
    yield "time,callid,queuename,agent,event,data1,data2,data3,data4,data5"
    yield from (",".join(map(str, [at(t), *rest])) for t, *rest in _events_in_order(calls))


def queue_log_table_newest_first(calls):
    header, *rows = queue_log_table(calls)
    return [header, *rows[::-1]]


def queue_log_table_sorted_by_event(calls):
    header, *rows = queue_log_table(calls)
    return [header, *sorted(rows, key=lambda row: row.split(",")[4])]


def queue_log_table_with_one_data_column(calls):
    yield "id,time,callid,queuename,agent,event,data"
    for i, row in enumerate(_events_in_order(calls)):
        yield ",".join(map(str, [i, *row[:5], "|".join(map(str, row[5:]))]))


def _cdr_legs(c):
    """The line that was rung, its seconds, those billed, and its disposition."""
    yield from ((f"SIP/{agent}-00a{c.id}", c.wait, 0, "NO ANSWER") for agent in c.rung)
    if c.talk:
        yield f"SIP/{c.agent}-00b{c.id}", c.wait + c.talk, c.talk, "ANSWERED"
    else:
        yield "", c.wait, c.wait, "ANSWERED"


def asterisk_table(calls):
    yield (
        "calldate,src,dst,dcontext,channel,dstchannel,lastapp,lastdata,duration,billsec,"
        "disposition,uniqueid,linkedid"
    )
    for c in calls:
        for leg, (rung, lasts, billed, word) in enumerate(_cdr_legs(c)):
            yield (
                f"{at(c.start)},{c.caller},800,ext-queues,SIP/trunk-00{c.id},{rung},Queue,"
                f'"{c.queue},t,,",{lasts},{billed},{word},17.{c.id}0{leg},17.{c.id}'
            )
        yield (
            f"{at(c.start + 1)},101,{c.caller},from-internal,SIP/101-0c{c.id},SIP/trunk-0d{c.id},"
            f"Dial,,70,60,ANSWERED,18.{c.id},18.{c.id}"
        )


def asterisk_master(calls):
    for c in calls:
        for rung, lasts, billed, word in _cdr_legs(c):
            yield (
                f'"","{c.caller}","800","inbound","""A"" <{c.caller}>","SIP/trunk-00{c.id}",'
                f'"{rung}","Queue","{c.queue}","{at(c.start)}","","{at(c.start + lasts)}",'
                f'{lasts},{billed},"{word}","DOCUMENTATION","17.{c.id}",""'
            )


def asterisk_local_lines(calls):
    """As FreePBX rings its agents. The caller's leg is billed from the start."""
    yield "calldate,src,channel,dstchannel,lastapp,lastdata,duration,billsec,disposition,uniqueid"
    for c in calls:
        lasts, local = c.wait + c.talk, f"Local/{c.agent}@from-queue-0{c.id}"
        leg, word = f"{at(c.start)},{c.caller}", "ANSWERED" if c.talk else "NO ANSWER"
        yield f"{leg},SIP/trunk-{c.id},{local};1,Queue,{c.queue},{lasts},{lasts},ANSWERED,1.{c.id}"
        yield f"{leg},{local};2,SIP/{c.agent}-1,Dial,,{lasts},{c.talk},{word},2.{c.id}"


def asterisk_trimmed(calls):
    """No ids and no lines. The queue's row is billed from the start."""
    yield "calldate,src,dst,duration,billsec,disposition"
    for c in calls:
        lasts = c.wait + c.talk
        word = f"{lasts},ANSWERED" if c.talk else "0,NO ANSWER"
        yield f"{at(c.start)},{c.caller},800,{lasts},{word}"
        yield from (f"{at(c.start + 1)},{c.caller},{agent},2,0,NO ANSWER" for agent in c.rung)
        if c.talk:
            yield f"{at(c.answer - 2)},{c.caller},{c.agent},{c.talk + 2},{c.talk},ANSWERED"


def freeswitch(calls):
    for c in calls:
        answer, other = (at(c.answer), f"b{c.id}") if c.talk else ("", "")
        cause = "NORMAL_CLEARING" if c.talk else "ORIGINATOR_CANCEL"
        yield (
            f'"A","{c.caller}","800","public","{at(c.start)}","{answer}","{at(c.end)}",'
            f'"{c.wait + c.talk}","{c.talk}","{cause}","a{c.id}","{other}","","PCMU","PCMU"'
        )
        yield f'"B","1001","1002","default","{at(c.start)}","","","9","5","{cause}","c{c.id}",""'


def freeswitch_queues(calls):
    """Billed from a menu of 12 s, with stamps two hours ahead of the epochs."""
    yield (
        "caller_id_number,start_stamp,duration,billsec,hangup_cause,cc_side,cc_queue,cc_agent,"
        "cc_queue_joined_epoch,cc_queue_answered_epoch"
    )
    for c in calls:
        lasts, taken = 12 + c.wait + c.talk, c.answer - 7200 if c.talk else 0
        begin, end = f"{c.caller},{at(c.start - 12)}", f"{c.start - 7200},{taken}"
        yield f"{begin},{lasts},{lasts},NORMAL_CLEARING,member,{c.queue},{c.agent},{end}"
        yield from (f"{begin},9,0,NO_ANSWER,agent,{c.queue},{agent},," for agent in c.rung)


def three_cx_with_blank_times(calls):
    yield "Call Time,Caller ID,Destination,Status,Ringing,Talking,Totals,Cost,Reason"
    for c in calls:
        number = f"{c.queue} ({801 if c.queue == 'sales' else 803})"
        yield f"{us(c.start - 9)},+1{c.caller},Main line (802),answered,00:00:00,00:00:09,,,"
        yield f",+1{c.caller},{number},answered,00:00:00,{hms(c.wait - 2 * bool(c.talk))},,,"
        if c.talk:
            yield f",+1{c.caller},Desk ({c.agent}),answered,00:00:02,{hms(c.talk)},,,"
        yield f"{us(c.start)},Desk (101),+1{c.caller},answered,00:00:03,00:01:00,,,"


def three_cx_with_ids(calls):
    yield "Call Time,Call ID,From,To,Direction,Status,Ringing,Talking,Cost,Call Activity Details"
    for c in calls[::-1]:
        number = f"{c.queue} ({801 if c.queue == 'sales' else 803})"
        leg, word = f"0000-{c.id},{c.caller}", "Waiting" if c.talk else "Unanswered"
        if c.talk:
            yield f"{at(c.answer)},{leg},Desk ({c.agent}),Inbound,Answered,00:00:00,{hms(c.talk)},,"
        yield f"{at(c.start)},{leg},{number},Inbound Queue,{word},00:00:00,{hms(c.wait)},,"
        yield f"{at(c.start)},1-{c.id},Desk (101),{c.caller},Outbound,Answered,00:00:03,00:01:00,,"


def amazon_connect(calls):
    yield (
        "ContactId,Channel,InitiationMethod,InitiationTimestamp,Queue.Name,Queue.EnqueueTimestamp,"
        "Queue.DequeueTimestamp,Queue.Duration,Agent.Username,Agent.ConnectedToAgentTimestamp,"
        "Agent.AgentInteractionDuration,Agent.CustomerHoldDuration,Agent.AfterContactWorkDuration,"
        "DisconnectTimestamp"
    )
    for c in calls:
        handled = f"{c.agent},{iso(c.answer)},{c.talk - 30},10,20" if c.talk else ",,,,"
        queue = f"{c.queue},{iso(c.start)},{iso(c.answer)},{c.wait}"
        yield f"a{c.id},VOICE,INBOUND,{iso(c.start - 20)},{queue},{handled},{iso(c.end)}"
        yield f"b{c.id},VOICE,OUTBOUND,{iso(c.start)},{queue},{handled},{iso(c.end)}"


def amazon_connect_search(calls):
    yield (
        "Contact ID,Initiation timestamp,Queue,Agent,Disconnect timestamp,Contact duration,"
        "Enqueue timestamp,Connected to agent timestamp,ACW start timestamp,ACW end timestamp"
    )
    for c in calls:
        end = c.end - 20 * bool(c.talk)
        handled = f"{at(c.answer)},{at(end)},{at(c.end)}" if c.talk else ",,"
        yield (
            f"a{c.id},{at(c.start - 45)},{c.queue},{c.agent if c.talk else ''},{at(end)},"
            f"{hms(end - c.start + 45)},{at(c.start)},{handled}"
        )


def genesys(calls):
    yield (
        "Media Type,Users,Remote,Date,Duration,Direction,Queue,Wrap-up,Abandoned,Total Queue,"
        "Total Handle,Conversation ID"
    )
    for c in calls:
        yield (
            f"voice,{c.agent if c.talk else ''},Mobile,{us(c.start)},{(c.end - c.start) * 1000},"
            f"Inbound,{c.queue},Sale,{'NO' if c.talk else 'YES'},{c.wait * 1000},"
            f"{c.talk * 1000 or ''},id-{c.id}"
        )


def cisco(calls):
    yield (
        "Node ID - Session ID - Sequence No,Call Start Time,Call End Time,Contact Type,"
        "Contact Disposition,CSQ Names,Queue Time,Agent Name,Ring Time,Talk Time,Work Time"
    )
    for c in calls:
        yield (
            f"1-{c.id}-0,{us(c.start)},{us(c.end)},1,{2 if c.talk else 1},{c.queue}*,{hms(c.wait)},"
            f"{c.agent if c.talk else ''},00:00:00,{hms(max(c.talk - 20, 0))},"
            f"{hms(20 * bool(c.talk))}"
        )
        yield f"1-9{c.id}-0,{us(c.start)},{us(c.end)},3,2,,00:00:00,7,00:00:00,00:01:00,00:00:00"


def five9(calls):
    yield (
        "CALL ID,TIMESTAMP,CAMPAIGN,CALL TYPE,AGENT,DISPOSITION,ANI,SKILL,CALL TIME,IVR TIME,"
        "QUEUE WAIT TIME,TALK TIME,AFTER CALL WORK TIME,ABANDONED"
    )
    for c in calls:
        when = at(c.start - 15, '"%a, %d %b %Y %H:%M:%S"')
        ending = f"{hms(c.talk - 20)},00:00:20,0" if c.talk else ",,1"
        handled = f"{c.agent},No Answer Needed" if c.talk else "[None],Abandon"
        yield (
            f"{c.id},{when},Main,Inbound,{handled},{c.caller},{c.queue},"
            f"{hms(c.end - c.start + 15)},00:00:15,{hms(c.wait)},{ending}"
        )
        yield f"9{c.id},{when},Main,Manual,7,Sale,1,,00:01:00,,,00:01:00,00:00:05,0"


def zendesk(calls):
    yield (
        "id,created_at,direction,completion_status,call_group_id,agent_id,wait_time,talk_time,"
        "hold_time,wrap_up_time,ivr_time_spent,voicemail,outside_business_hours"
    )
    for c in calls:
        word, agent = ("completed", c.agent) if c.talk else ("abandoned_in_queue", "")
        yield (
            f"{c.id},{iso(c.start - 12)},inbound,{word},{c.queue},{agent},{c.wait},"
            f"{max(c.talk - 20, 0)},0,{20 * bool(c.talk)},12,false,false"
        )
        yield f"9{c.id},{iso(c.start)},inbound,abandoned_in_ivr,,,0,0,0,0,12,false,false"


def technion(calls):
    yield "call_id\ttype\tdate\tvru_entry\tvru_time\tq_time\toutcome\tser_time\tserver"
    for c in calls:
        word, agent = ("AGENT", c.agent) if c.talk else ("HANG", "NO_SERVER")
        cells = c.id % 2, c.queue, 240318, hms(c.start - 6), 6, c.wait, word, c.talk, agent
        yield "\t".join(map(str, cells))


def ringing_everyone(calls):
    yield "Call ID,Start Time,Queue,Agent,Wait (s),Talk (s),Result"
    for c in calls:
        leg = f"c{c.id},{at(c.start)},{c.queue}"
        yield from (f"{leg},{agent},{c.wait},0,Missed" for agent in c.rung)
        yield f"{leg},{c.agent},{c.wait},{c.talk},{'Accepted' if c.talk else 'Missed'}"


def timestamps_with_transfers(calls):
    yield "received,queue,agent,answered,transfer,hangup"
    for c in calls:
        answer = f"{c.agent},{at(c.answer)}" if c.talk else "NULL,NULL"
        ending = f"{at(c.end)},{at(c.end + 400)}" if c.talk and c.id % 2 else f"NULL,{at(c.end)}"
        yield f"{at(c.start)},{c.queue},{answer},{ending}"


def any_events(calls):
    yield "call_id,timestamp,status,queue,agent"
    for c in calls:
        yield f"{c.id},{at(c.start)},queued,{c.queue},"
        yield from (f"{c.id},{at(c.start + 1)},ringing,,{agent}" for agent in c.rung)
        if c.talk:
            yield f"{c.id},{at(c.answer)},answered,,{c.agent}"
        yield f"{c.id},{at(c.end)},hangup,,"


def _events_in(calls, *words):
    text = "\n".join(any_events(calls))
    for english, word in zip(("queued", "answered", "hangup"), words, strict=True):
        text = text.replace(english, word)
    return [text]


def spanish_events(calls):
    return _events_in(calls, "En cola", "Atendida", "Finalizada")


def german_events(calls):
    return _events_in(calls, "Warteschlange", "angenommen", "aufgelegt")


def free_labels_beside_a_flag(calls):
    yield "call id,timestamp,skill,agent,disposition,queue wait time,talk time,abandoned"
    for c in calls:
        agent, label = (c.agent, ("No Answer", "Sale")[c.id % 2]) if c.talk else ("", "Abandon")
        yield f"{c.id},{at(c.start)},{c.queue},{agent},{label},{c.wait},{c.talk},{int(not c.talk)}"


def german_with_zero_dates(calls):
    yield "Beginn;Gruppe;Agent;Richtung;Answer Time;Ende"
    for c in calls:
        answer = at(c.answer) if c.talk else "0000-00-00 00:00:00"
        yield f"{at(c.start)};{c.queue};{c.agent};kommend;{answer};{at(c.end)}"
        yield f"{at(c.start)};{c.queue};7;gehend;{at(c.start)};{at(c.end)}"


def spanish(calls):
    yield "Fecha;Hora;Cola;Agente;Tipo;Tiempo de espera (s);Tiempo de conversación (s);Cierre"
    for c in calls:
        when, word = at(c.start, "%d/%m/%Y;%H:%M:%S"), "Atendida" if c.talk else "Abandonada"
        yield f"{when};{c.queue};{c.agent};Entrante;{c.wait};{c.talk};{word}"
        yield f"{when};{c.queue};7;Saliente;0;60;Atendida"


# Each writer, and the layout that it shows.
LOGS = {
    queue_log: "Asterisk's queue_log",
    queue_log_table: "Asterisk's queue_log",
    queue_log_table_newest_first: "Asterisk's queue_log",
    queue_log_table_sorted_by_event: "Asterisk's queue_log",
    queue_log_table_with_one_data_column: "Asterisk's queue_log",
    asterisk_table: "Asterisk's call detail records",
    asterisk_master: "Asterisk's call detail records",
    asterisk_local_lines: "Asterisk's call detail records",
    asterisk_trimmed: "Asterisk's call detail records",
    freeswitch: "FreeSWITCH's call detail records",
    freeswitch_queues: "FreeSWITCH's call detail records",
    three_cx_with_blank_times: "3CX's call report",
    three_cx_with_ids: "3CX's call report",
    amazon_connect: "Amazon Connect's contact records",
    amazon_connect_search: "Amazon Connect's contact records",
    genesys: "Genesys Cloud's interactions",
    cisco: "Cisco UCCX's call details",
    five9: "Five9's call log",
    zendesk: "Zendesk Talk's calls",
    technion: "the Technion's call log",
    any_events: "a log of events",
    spanish_events: "a log of events",
    german_events: "a log of events",
    free_labels_beside_a_flag: "Five9's call log",
    german_with_zero_dates: None,
    ringing_everyone: None,
    timestamps_with_transfers: None,
    spanish: None,
}
WITHOUT_NAMES = (asterisk_trimmed, freeswitch)


def recognized(found):
    notes = (note for note in found.notes if note.startswith("Recognized as "))
    return next((note.removeprefix("Recognized as ")[:-1] for note in notes), None)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("write", LOGS, ids=lambda write: write.__name__)
def test_known_calls_come_back(saved, monkeypatch, write, seed):
    monkeypatch.setattr(merging, "_CALLS_AT_ONCE", 7**seed * 3)
    calls = known_calls(seed)
    found = cc.read_calls(saved("\n".join(write(calls))))
    assert recognized(found) == LOGS[write]
    assert found.start.astype("datetime64[s]").astype(int).tolist() == [c.start for c in calls]
    assert found.abandoned.tolist() == [not c.talk for c in calls]
    assert found.answered.tolist() == [c.talk > 0 for c in calls]
    np.testing.assert_allclose(found.wait * 60, [c.wait for c in calls])
    np.testing.assert_allclose(found.handle_time * 60, [c.talk or np.nan for c in calls])
    if write not in WITHOUT_NAMES:
        assert [name.split()[0] for name in found.channel] == [c.queue for c in calls]
        pairs = zip(calls, found.agent, strict=True)
        assert all(str(c.agent) in agent if c.talk else agent is None for c, agent in pairs)


# In each, the first half hour has 12 calls, of which 10 are answered in 185 seconds each.
REPORTS = [
    (
        "Amazon Connect's historical metrics",
        "Queue,StartInterval,EndInterval,Contacts queued,Contacts handled,Contact handle time,"
        "Contact duration\nsales,2024-03-18T11:30:00.000Z,2024-03-18T12:00:00.000Z,12,10,1850,2500",
    ),
    (
        "Amazon Connect's historical metrics",
        "Queue,StartInterval,EndInterval,Contacts queued,Contacts handled,Contacts put on hold,"
        "Average agent interaction time,Average customer hold time,Average after contact work time"
        "\nsales,2024-03-18T11:30:00.000Z,2024-03-18T12:00:00.000Z,12,10,2,150,50,25",
    ),
    (
        "Amazon Connect's forecast",
        "QueueName,ChannelType,TimeStamp,IntervalDuration,IncomingContactVolume,AverageHandleTime\n"
        "sales,VOICE,2024-03-18T11:30:00Z,30mins,12,185",
    ),
    (
        "Avaya CMS's intervals",
        "row_date,starttime,intrvl,split,callsoffered,acdcalls,abncalls,acdtime,acwtime,holdtime\n"
        "2024-03-18,1130,30,sales,12,10,2,1500,250,100",
    ),
    (
        "Cisco UCCX's queue activity",
        "CSQ Name,Interval Start Time,Interval End Time,Calls Presented,Calls Handled,"
        "Avg Handle Time\nsales,3/18/24 11:30:00 AM,3/18/24 12:00:00 PM,12,10,00:03:05",
    ),
    (
        "Cisco UCCE's interval tables",
        "DateTime,SkillTargetID,ReportingInterval,CallsOffered,CallsHandled,HandledCallsTime\n"
        "2024-03-18 11:30,sales,30,12,10,1850",
    ),
    (
        "Five9's interval report",
        "DATE,HALF HOUR,SKILL,CALLS count,ABANDONED count,Average HANDLE TIME\n"
        "2024/03/18,11:30,sales,12,2,00:03:05\n2024/03/18,12:00,sales,1,0,00:01:00",
    ),
    (
        "Genesys Cloud's performance export",
        "Interval Start,Interval End,Media Type,Queue Name,Offer,Answer,Avg Handle,Avg Hold,Hold\n"
        "3/18/24 11:30 AM,3/18/24 12:00 PM,voice,sales,12,10,185000,20000,3",
    ),
]


@pytest.mark.parametrize(("layout", "text"), REPORTS, ids=[name for name, _ in REPORTS])
def test_interval_reports(saved, layout, text):
    found = cc.read_intervals(saved(text))
    assert (recognized(found), str(found.start[0])) == (layout, "2024-03-18T11:30:00")
    assert (found.interval, found.channel[0], found.calls[0]) == (30, "sales", 12)
    assert found.handle_time[0] * 60 == pytest.approx(185)


def test_a_report_of_hang_ups_alone_says_so(saved):
    rows = "".join(f"2024-03-18 09:00:00,0:00:40,5550100,Desk ({n}),1\n" for n in (101, 102))
    with pytest.warns(UserWarning, match="only the calls that were abandoned"):
        found = cc.read_calls(
            saved(f"Call Time,Waiting Time,Caller ID,Agent,Polling Attempts\n{rows}")
        )
    assert (recognized(found), found.abandoned.tolist()) == ("3CX's abandoned calls", [True])


@pytest.mark.parametrize(("menu_at", "hung_up"), [("09:00:30", False), ("09:00:40", True)])
def test_calling_again_is_not_going_on_to_a_menu(saved, menu_at, hung_up):
    rows = "Call Time,Caller ID,Destination,Status,Ringing,Talking\n"
    rows += "2024-03-18 09:00:00,5550100,Sales Queue (804),Unanswered,0:00:00,0:00:30\n"
    rows += f"2024-03-18 {menu_at},5550100,Welcome (801),Answered,0:00:00,0:00:07\n"
    assert cc.read_calls(saved(rows)).abandoned.tolist() == [hung_up]


def test_events_in_unknown_words_are_not_taken_for_calls(saved):
    calls = known_calls(0)
    with pytest.raises(cc.InputError, match=r"a row for each event.*'jonossa'"):
        cc.read_calls(saved(*_events_in(calls, "jonossa", "vastattu", "loppu")))
    with pytest.warns(UserWarning, match=r"no end.*'loppu'"):
        cc.read_calls(saved(*_events_in(calls, "queued", "answered", "loppu")))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("calldate,src,dstchannel,lastapp,disposition", "SIP/101-1,Queue,ANSWERED"),
        ("start_stamp,caller_id_number,cc_queue,hangup_cause", "sales,NORMAL_CLEARING"),
    ],
)
def test_a_wait_that_is_billed_as_talk_is_told(saved, header, row):
    path = saved(f"{header},duration,billsec\n{at(MONDAY)},5550100000,{row},300,300\n")
    with pytest.warns(UserWarning, match="the handle time includes the wait"):
        cc.read_calls(path)


def test_a_wait_in_an_earlier_leg_is_not_billed_as_talk(saved):
    found = cc.read_calls(
        saved(
            "calldate,src,dstchannel,lastapp,disposition,duration,billsec,linkedid\n"
            f"{at(MONDAY)},5550100000,SIP/101-1,Queue,NO ANSWER,30,30,7\n"
            f"{at(MONDAY + 30)},5550100000,SIP/102-2,Queue,ANSWERED,300,300,7\n"
        )
    )
    assert (found.wait.tolist(), found.handle_time.tolist()) == ([0.5], [5])


def test_every_layout_is_tried():
    tried = {*LOGS.values(), *(name for name, _ in REPORTS), "3CX's abandoned calls"}
    assert {layout.name for layout in LAYOUTS} == tried - {None, "a log of events"}


LEGS = "call id,start,queue,agent,wait (s),talk (s)\n"


@pytest.mark.parametrize(
    ("rows", "calls"),
    [
        ("1,9:00:00,a,x,10,100\n1,9:01:50,b,y,20,200", [("a", 10, 100), ("b", 20, 200)]),
        ("1,9:00:00,a,x,10,100\n1,9:01:50,a,y,20,200", [("a", 10, 100), ("a", 20, 200)]),
        ("1,9:00:00,a,x,10,5\n1,9:00:15,a,y,20,200", [("a", 10, 205)]),
        ("1,9:00:00,a,,60,0\n1,9:01:00,a,y,20,200", [("a", 80, 200)]),
        ("1,9:00:00,a,,60,0\n1,9:01:00,A,y,20,200", [("A", 80, 200)]),
        ("1,9:00:00,a,x,10,100\n1,11:00:00,a,x,20,200", [("a", 10, 100), ("a", 20, 200)]),
    ],
    ids=[
        "to another queue",
        "to the same",
        "declined",
        "round again",
        "in capitals",
        "an id used again",
    ],
)
def test_a_call_arrives_again_only_after_a_transfer(saved, rows, calls):
    found = cc.read_calls(saved(LEGS + rows))
    seconds = (np.round(minutes * 60) for minutes in (found.wait, found.handle_time))
    assert list(zip(found.channel, *seconds, strict=True)) == calls


def test_a_caller_who_overflows_did_not_hang_up(saved):
    found = cc.read_calls(saved(LEGS + "1,9:00:00,a,,60,0\n1,9:01:00,b,y,20,200"))
    assert (found.answered.tolist(), found.abandoned.any()) == ([False, True], False)


def test_a_log_of_internal_calls_says_what_it_skipped(saved):
    header = "calldate,src,dst,channel,dstchannel,lastapp,duration,billsec,disposition\n"
    rows = "2024-03-18 9:00,101,102,SIP/101-1,SIP/102-2,Dial,9,5,ANSWERED\n"
    rows += "2024-03-18 9:01,101,0,Local/0@x-1;2,,,0,0,NO ANSWER\n"
    with pytest.raises(cc.InputError, match="Skipped 1 row of calls not inbound"):
        cc.read_calls(saved(header + rows))
