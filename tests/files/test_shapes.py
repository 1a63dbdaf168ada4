"""Planners' own files: odd headings, matrices, several files, and what is doubted or missing."""

import gzip
import io
import json
import pickle
import shlex
import zipfile

import numpy as np
import pandas as pd
import pytest

import callcenter_rs as cc
from callcenter_rs.base import limits

CALLS = [20, 35, 50, 80, 120, 95, 60, 40, 25, 10]
TIMES = [f"{9 + i // 2}:{i % 2 * 30:02}" for i in range(len(CALLS))]


def lines(header, row, calls=CALLS):
    return "\n".join([header, *map(row, TIMES, calls)]) + "\n"


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


@pytest.mark.parametrize(
    "header",
    [
        "Fecha;Intervalo;Cola;Llamadas recibidas;Tiempo medio de operación (seg)",
        "Día;Franja horaria;Campaña;Llamadas ofrecidas;TMO",
        "Data;Faixa horária;Fila;Ligações recebidas;Tempo médio de atendimento",
        "Date;Tranche horaire;File d'attente;Nombre d'appels reçus;Durée moyenne de traitement",
        "Jour;Créneau;Campagne;Appels présentés;DMT (s)",
        "Datum;Uhrzeit;Warteschlange;Anzahl Anrufe;Durchschnittliche Bearbeitungszeit",
        "Tag;Zeitfenster;Warteschlange;Eingehende Anrufe;Ø Bearbeitungszeit (Sek.)",
        "q_date;q_when;q_queue;q_calls;q_aht",
        "Report.Date;Report.Bucket;Report.Queue;Report.Offered;Report.AHT",
        "Päivä;Aika;Queue;Calls;AHT",
    ],
)
def test_headings(saved, header):
    found = cc.read_intervals(saved(lines(header, "18.03.2024;{};sales;{};300".format)))
    assert (str(found.start[1]), found.names) == ("2024-03-18T09:30:00", ("sales",))
    assert (found.calls.tolist(), set(found.handle_time)) == (CALLS, {5})


def test_a_column_of_media_is_not_the_queue(saved):
    rows = "9:00,voice,a,100\n9:05,voice,b,100\n9:10,chat,b,900\n"
    found = cc.read_calls(saved(f"start,channel,queue_id,talk (s)\n{rows}"))
    assert found.names == ("a", "b", "b (chat)")


def test_a_timestamp_comes_before_a_time_with_no_date(saved):
    rows = "2024-03-18 09:00:05,0:05:10,300\n2024-03-18 09:20:00,0:03:10,180\n"
    found = cc.read_calls(saved(f"When,Call Time,Talk (s)\n{rows}"))
    assert str(found.start[1]).startswith("2024-03-18T09:20")


def test_outcomes_are_known_by_their_words(saved):
    rows = "9:00,AgentAnswered,5,100\n9:05,Abandoned,9,0\n9:10,Redirected,9,0\n"
    found = cc.read_calls(saved(f"start,Exit_Reason,wait (s),talk (s)\n{rows}"))
    assert found.abandoned.tolist() == [False, True, False]


def test_a_sum_is_doubted_until_it_is_named(saved, callcenter):
    path = saved(lines("time,calls,Handle Time (s)", lambda t, n: f"{t},{n},{n * 300}"))
    with pytest.raises(cc.InputError, match=r"rises in proportion .* --sum handle_time"):
        cc.read_intervals(path)
    plan = callcenter("plan", path, "--sum", "handle_time", "--service-level", "80/20", "--json")
    assert set(json.loads(plan[1])["handle_time"]) == {5}
    with pytest.warns(UserWarning, match="very long"):
        assert cc.read_intervals(path, sums=[]).handle_time[0] == 100


def test_a_slowdown_is_not_taken_for_a_sum(saved):
    path = saved(lines("time,calls,Handle Time (s)", lambda t, n: f"{t},{n},{200 + n}"))
    assert cc.read_intervals(path).handle_time[0] * 60 == pytest.approx(220)


LOG = "start,agent,outcome,wait (s),talk (s)\n"


@pytest.mark.parametrize(
    ("rows", "doubt"),
    [
        ("9:00,a,answered,5,100\n9:10,,abandoned,40,40", "talk time in 1 row marked unanswered"),
        ("9:00,a,answered,5,100\n9:10,a,answered,5,90\n9:20,a,answered,5,90000", "over 8h"),
        ("9:00,a,answered,5,2\n9:10,a,answered,5,3", "very short"),
        ("9:00,a,answered,5,400\n9:01,a,answered,5,400", "overlap another of the same agent"),
        ("9:00,a,missed,5,0\n" * 4 + "9:00,b,answered,5,100", "--column call_id=NAME"),
    ],
)
def test_doubts_about_a_log(saved, rows, doubt):
    with pytest.warns(UserWarning, match=doubt):
        assert doubt in cc.read_calls(saved(LOG + rows)).notes[-1]


@pytest.mark.parametrize(
    ("heading", "talks", "hang_ups"),
    [("Status", [9, 9, 0], 3), ("Status", [9, 0, 0], 2), ("Disposition", [9, 9, 0], 1)],
)
def test_talk_time_makes_an_answer_unless_most_hang_ups_have_it(heading, talks, hang_ups):
    log = {"start": TIMES[:4], heading: ["Sale"] + ["Abandoned"] * 3, "Talk (s)": [100, *talks]}
    with pytest.warns(UserWarning, match="marked unanswered"):
        assert cc.read_calls(pd.DataFrame(log)).abandoned.sum() == hang_ups


def test_a_channel_for_every_row_is_refused(saved):
    path = saved("start,line,talk (s)\n" + "".join(f"9:{i:02},SIP/{i},100\n" for i in range(30)))
    with pytest.raises(cc.InputError, match="nearly every row has its own 'line'"):
        cc.read_calls(path)
    assert cc.read_calls(path, columns={"channel": ""}).names == ("all",)


def test_one_message_gives_a_command_that_reads_the_file(saved, callcenter):
    path = saved(lines("When,Demand qty,Length secs,Score", "{},{},300,4".format), "my day.csv")
    status, _, err = callcenter("plan", path, "--service-level", "80/20", "--json")
    command = shlex.split(err.splitlines()[-1].removeprefix("try: callcenter "))
    plan = json.loads(callcenter(*command)[1])
    assert (status, plan["calls"], set(plan["handle_time"])) == (2, CALLS, {5})


@pytest.mark.parametrize(
    ("header", "flags"),
    [
        ("time,foo,bar", "--column calls=NAME --column handle_time=NAME"),
        ("time,demand,cost", "--column calls=demand"),
    ],
)
def test_a_hint_names_a_column_only_if_no_other_is_as_likely(saved, header, flags):
    with pytest.raises(cc.InputError) as refusal:
        cc.read_intervals(saved(lines(header, "{},{},300".format)))
    assert shlex.join(refusal.value.flags) == flags
    assert "Daily" not in str(refusal.value)


def test_a_duration_is_never_offered_as_the_time_of_day(saved):
    rows = "".join(f"2024-03-18,{name},50,0:0{i}:10\n" for i, name in enumerate("abcd"))
    with pytest.raises(cc.InputError, match=r"start=NAME .* Daily totals"):
        cc.read_intervals(saved(f"Date,Person,Calls,Parked\n{rows}"))


def test_a_schedule_asks_for_agents_and_not_for_calls(saved):
    with pytest.raises(cc.InputError, match="--column agents=Seats"):
        cc.schedule(saved(lines("time,Seats", "{},{}".format)), [cc.Shift("half", length="4h")])


MATRICES = {
    "days across": "Time,2024-03-18,2024-03-19,Total\n9:00,1,3,4\n9:30,2,4,6\nTotal,3,7,10\n",
    "times across": "Volume by half hour\n\nDate,9:00,9:30\n18/03/2024,1,2\n19/03/2024,3,4\n",
    "weekdays over dates": ",Mon,Tue\nTime,18-Mar-24,19-Mar-24\n9:00 AM,1,3\n9:30 AM,2,4\n",
    "days as numbers": "Date,9:00,9:30\n45369,1,2\n45370,3,4\n",
    "ranges": "Intervalo;18/03/2024;19/03/2024\n09:00-09:30;1;3\n09:30-10:00;2;4\n",
    "weekdays beside dates": "Day,Date,9:00,9:30\nMon,2024-03-18,1,2\nTue,2024-03-19,3,4\n",
}


@pytest.mark.parametrize("text", MATRICES.values(), ids=MATRICES)
def test_matrices(saved, text):
    found = cc.read_intervals(saved(text))
    assert (found.calls.tolist(), str(found.start[-1])) == ([1, 2, 3, 4], "2024-03-19T09:30:00")


def test_bare_hours_across(saved):
    found = cc.read_intervals(saved("Day,8,9,10\nMon,1,2,3\nTue,4,5,6\n"))
    assert (found.calls.tolist(), str(found.start[-1])) == ([*range(1, 7)], "2001-01-02T10:00:00")


@pytest.mark.parametrize(
    "header",
    [
        "Time,Mon Calls,Mon AHT,Tue Calls,Tue AHT",
        "Time,calls_mon,aht_mon,calls_tue,aht_tue",
        ",Monday,,Tuesday,\nTime,Calls,AHT,Calls,AHT",
    ],
)
def test_columns_for_each_day(saved, header):
    found = cc.read_intervals(saved(f"{header}\n9:00,1,240,3,180\n9:30,2,120,4,60\n"))
    assert found.calls.tolist() == [1, 2, 3, 4]
    assert (found.handle_time.tolist(), str(found.start[2])) == (
        [4, 2, 3, 1],
        "2001-01-02T09:00:00",
    )


def test_two_matrices_one_under_the_other(saved):
    block = "{}\nTime,Mon,Tue\n9:00,{},{}\n9:30,{},{}\n\n".format
    found = cc.read_intervals(saved(block("Calls", 1, 3, 2, 4) + block("AHT", 240, 120, 180, 60)))
    assert found.calls.tolist() == found.handle_time.tolist()[::-1] == [1, 2, 3, 4]


def test_volume_and_handle_time_on_two_sheets(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "week.xlsx") as book:
        pd.DataFrame({"time": TIMES, "calls": CALLS}).to_excel(book, sheet_name="V", index=False)
        times = pd.DataFrame({"time": TIMES, "AHT (min)": range(3, 13)})
        times[::-1].to_excel(book, sheet_name="H", index=False)
    found = cc.read_intervals(path)
    assert (found.calls.tolist(), found.handle_time.tolist()) == (CALLS, list(range(3, 13)))


DAY = lines("time,calls,AHT", "{},{},300".format)
DAYS = {"calls 2024-03-19.csv": DAY, "calls 2024-03-18.csv": DAY}


def test_a_file_for_each_day_as_a_list_or_a_zip(saved):
    found = cc.read_intervals([saved(text, name) for name, text in DAYS.items()])
    assert (found.calls.tolist(), str(found.start[-1])) == (CALLS * 2, "2024-03-19T13:30:00")
    clutter = {"README.txt": "Two days.", "__MACOSX/._calls.csv": b"\0\5"}
    assert cc.read_intervals(saved(zipped(DAYS | clutter), "days.zip")) == found


@pytest.mark.parametrize("name", ["license renewals 2024-03-20.csv", "./2024-03-20.csv"])
def test_a_zip_loses_no_table_and_names_what_it_skips(saved, name):
    found = cc.read_intervals(saved(zipped(DAYS | {name: DAY, "how.pdf": "%PDF"}), "days.zip"))
    assert found.calls.tolist() == CALLS * 3
    assert "Skipped in the zip: 'how.pdf'." in found.notes


def test_the_commands_take_several_files_and_name_the_layout(saved, callcenter, tmp_path):
    paths = [saved(text, name) for name, text in DAYS.items()]
    out = callcenter("plan", *paths, "--service-level", "80/20", "--json")[1]
    assert json.loads(out)["calls"] == CALLS * 2
    assert callcenter("plan", *paths, "--service-level", "80/20", "-o", paths[1])[0] == 2

    needs = [saved(lines("time,agents", "{},{}".format, [2] * 10), name) for name in DAYS]
    shifts = saved('[[shift]]\nlength = "5h"\n', "shifts.toml")
    out = callcenter("schedule", *needs, "--shifts", shifts, "--json")[1]
    assert json.loads(out)["paid_hours"] == [10, 10]

    # The call is answered in one file and ends in the next.
    first = saved("1710752400|1|q|NONE|ENTERQUEUE||5\n1710752410|1|q|a|CONNECT|10\n", "log.1")
    second = saved("1710752530|1|q|a|COMPLETEAGENT|10|120|1\n", "log")
    _, out, err = callcenter("fit", second, first, "--json")
    assert (json.loads(out)["handle_time"], "as Asterisk's queue_log" in err) == (2, True)


def test_a_log_with_agents_pickles_and_saves(saved, tmp_path):
    found = cc.read_calls(saved(LOG + "9:00,ann,answered,5,100\n9:10,,abandoned,40,0\n"))
    assert pickle.loads(pickle.dumps(found)) == found
    found.save(tmp_path / "calls.json")
    assert json.loads((tmp_path / "calls.json").read_text())["agent"] == ["ann", None]


def test_calls_that_two_files_have_count_once(saved):
    rows = [f"2024-03-18 9:{minute}0,a,answered,5,100\n" for minute in range(3)]
    paths = [saved(LOG + "".join(rows[i : i + 2]), f"{i}.csv") for i in range(2)]
    assert len(cc.read_calls(paths)) == 3


@pytest.mark.parametrize(
    ("second", "why"),
    [
        (DAY.replace("AHT", "AHT (min)"), "give files with the same columns"),
        (DAY.replace(",35,", ",many,"), "row 3 of 2024-03-19.csv has 'many'"),
        ("", "2024-03-19.csv: it is empty"),
    ],
)
def test_a_fault_in_one_of_several_files_names_it(saved, second, why):
    with pytest.raises(cc.InputError, match=why):
        cc.read_intervals([saved(DAY, "2024-03-18.csv"), saved(second, "2024-03-19.csv")])


@pytest.mark.parametrize("packing", ["list", "gzips", "zip", "zips"])
@pytest.mark.parametrize(("limit", "each"), [("ROWS", 10), ("BYTES", len(DAY)), ("FILES", 1)])
def test_limits_hold_for_all_files_together(saved, monkeypatch, packing, limit, each):
    days = {f"2024-03-{day}.csv": DAY.encode() for day in range(18, 22)}
    names = list(days)
    files = {
        "list": days,
        "gzips": {f"{name}.gz": gzip.compress(day) for name, day in days.items()},
        "zip": {"all.zip": zipped(days)},
        "zips": {f"{i}.zip": zipped(dict.fromkeys(names[i::2], DAY)) for i in range(2)},
    }[packing]
    paths = [saved(content, name) for name, content in files.items()]
    monkeypatch.setattr(limits, limit, 4 * each)
    assert np.sum(cc.read_intervals(paths).calls) == 4 * sum(CALLS)
    monkeypatch.setattr(limits, limit, 4 * each - 1)
    with pytest.raises(cc.LimitError, match="past the limit"):
        cc.read_intervals(paths)


def test_a_workbook_counts_as_it_unpacks(tmp_path, monkeypatch):
    pd.DataFrame({"time": TIMES, "calls": CALLS}).to_excel(path := tmp_path / "a.xlsx")
    monkeypatch.setattr(limits, "BYTES", path.stat().st_size)
    with pytest.raises(cc.LimitError, match="unpacks to more"):
        cc.read_intervals(path)


@pytest.mark.parametrize(
    ("content", "why"),
    [
        (b"time,calls\n9:00," + b"1" * (3 << 20), "row 2 is over 1 MB"),
        (b"<table><tr><td>" + b"a" * (20 << 20), "without a row"),
        (b"<table><tr>" + b"<td colspan=1000>a" * 5, "more than 4,000 cells"),
    ],
    ids=["text", "page", "spans"],
)
def test_a_packed_row_without_end_is_refused(saved, content, why):
    with pytest.raises(cc.InputError, match=why):
        cc.read_intervals(saved(zipped({"a.csv": content}), "a.zip"))
