"""Which column of an interval file is which measure, and whether it is a sum or a mean."""

import re

import numpy as np
import pytest

import callcenter_rs as cc

CALLS = [20, 35, 50, 80, 120, 95, 60, 40, 25, 10]


def table(header, row, calls=CALLS):
    rows = (f"{9 + i // 2}:{i % 2 * 30:02},{row(n)}" for i, n in enumerate(calls))
    return "\n".join([f"Time,{header}", *rows]) + "\n"


def assert_read(found, seconds):
    assert found.calls.tolist() == CALLS
    np.testing.assert_allclose(found.handle_time * 60, seconds)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Calls,Total AHT", "{},260".format),
        ("Calls,AHT Total", "{},0:04:20".format),
        ("Llamadas,TMO total", "{},260".format),
        ("Total Calls,Inbound Calls,AHT", lambda n: f"{n + 10},{n},260"),
        ("Calls,Inbound,Outbound,AHT", lambda n: f"{n + 10},{n},10,260"),
        ("Anrufe gesamt,Angenommen,AHT", lambda n: f"{n},{n - 2},260"),
        ("Llamadas,Tiempo hablado,Tiempo de retención,Tiempo de ACW", "{},220,10,30".format),
        ("Calls,Avg Talk and Hold Time,Avg Hold Time,Avg ACW", "{},230,10,30".format),
        (
            "Contacts queued,Agent interaction and hold time,After contact work time",
            lambda n: f"{n},{230 * n},{30 * n}",
        ),
        (
            "Contacts queued,Average agent interaction and customer hold time,"
            "Average after contact work time",
            "{},230,30".format,
        ),
    ],
)
def test_headings_that_need_no_flag(saved, header, row):
    assert_read(cc.read_intervals(saved(table(header, row))), 260)


@pytest.mark.parametrize("name", ["Compétence", "Gruppe", "Habilidad"])
def test_channels_abroad(saved, name):
    text = f"Time,{name},Calls\n9:00,a,5\n9:00,b,6\n9:30,a,7\n9:30,b,8\n"
    assert cc.read_intervals(saved(text)).names == ("a", "b")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Avg Talk Time,Hold Time,Wrap Time", lambda n: f"220,{10 * n},{30 * n}"),
        ("Avg Talk Time,Hold Time,Wrap Time", lambda n: f"220,10,{30 * n}"),
        ("Talk Time,Hold Time,Wrap Time", lambda n: f"{220 * n},10,{30 * n}"),
        ("Total Talk Time,Hold Time,Avg Wrap Time", lambda n: f"{220 * n},{10 * n},30"),
    ],
)
def test_each_part_is_checked_for_a_sum_and_the_hint_mends_it(saved, header, row):
    path = saved(table(f"Calls,{header}", lambda n: f"{n},{row(n)}"))
    with pytest.raises(cc.InputError, match="in proportion") as refusal:
        cc.read_intervals(path)
    sums = re.findall(r"--sum (?!none)(\w+)", str(refusal.value))
    assert_read(cc.read_intervals(path, sums=sums), 260)


def test_naming_one_sum_does_not_hide_another(saved):
    path = saved(table("Calls,Avg Talk,Hold,Wrap", lambda n: f"{n},220,{10 * n},{30 * n}"))
    with pytest.warns(UserWarning, match="'Hold' rises .* --sum hold"):
        cc.read_intervals(path, sums=["wrap_up"])


def test_a_total_of_the_parts_is_a_mean(saved):
    path = saved(table("Calls,Total Handle Time", lambda n: f"{n},{260 + n % 7}"))
    with pytest.warns(UserWarning, match="does not rise with the calls"):
        assert_read(cc.read_intervals(path), [260 + n % 7 for n in CALLS])


def test_the_total_of_agents_who_are_always_busy_is_a_sum(saved):
    path = saved(table("Calls,Total Handle Time (min)", "{},120".format))
    assert_read(cc.read_intervals(path), [7200 / n for n in CALLS])


def test_a_mean_may_keep_pace_with_calls_that_hardly_vary(saved):
    calls = [113, 123, 135, 142, 130, 121, 118, 138, 132, 143]
    found = cc.read_intervals(saved(table("Calls,AHT", lambda n: f"{n},{2 * n}", calls)))
    np.testing.assert_allclose(found.handle_time * 30, calls)


def test_wrap_up_under_an_unknown_heading_is_told(saved):
    path = saved(table("Calls,Talk Time,Agent wrap secs", "{},220,40".format))
    with pytest.warns(UserWarning, match="'Agent wrap secs' is not read.* wrap_up=4"):
        cc.read_intervals(path)
    assert_read(cc.read_intervals(path, columns={"wrap_up": "4"}), 260)


@pytest.mark.parametrize(
    ("header", "row", "flags"),
    [
        ("Presentate,Calls in SL,AHT", lambda n: f"{n},{n - 9},260", ["calls=Presentate"]),
        ("Saapuneet,Good calls,AHT", lambda n: f"{n},{n - 9},260", ["calls=NAME"]),
        (
            "Demand qty,Agent's mean secs",
            "{},260".format,
            ["calls=Demand qty", "handle_time=Agent's mean secs"],
        ),
    ],
)
def test_a_hint_never_takes_a_part_for_the_whole(saved, header, row, flags):
    with pytest.raises(cc.InputError) as refusal:
        cc.read_intervals(saved(table(header, row)))
    assert list(refusal.value.flags[1::2]) == flags


def test_a_staffing_names_what_may_be_its_calls(saved):
    found = cc.read_intervals(saved(table("Demand qty,Agents", "{},9".format)))
    assert "If 'Demand qty' is the calls, give --column calls=NAME." in found.notes


@pytest.mark.parametrize(("end", "is_cut"), [(-6, True), (-1, False), (None, False)])
def test_a_file_cut_inside_its_last_row_is_told(saved, end, is_cut):
    found = cc.read_intervals(saved(table("Calls,Talk,Wrap", "{},2200,40".format)[:end]))
    assert any("cut short" in note for note in found.notes) == is_cut


def test_a_header_of_two_rows_in_a_web_page(saved):
    head = "<tr><th rowspan=2>Time<th colspan=2>Calls<th rowspan=2>AHT<tr><th>Offered<th>Answered"
    rows = "".join(f"<tr><td>{8 + i}:00<td>{n}<td>{n - 1}<td>260" for i, n in enumerate(CALLS))
    assert_read(cc.read_intervals(saved(f"<table>{head}{rows}</table>", "report.xls")), 260)
