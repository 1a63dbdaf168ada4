"""A file as people save it gives the same result as a clean one."""

import _thread
import datetime
import gzip
import pickle
import threading

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook

import callcenter_rs as cc
from callcenter_rs.base import limits

HEADER = "start,channel,calls,handle_time\n"
BODY = """\
2024-03-18 08:00,Qualité,950,181.5
2024-03-18 08:00,sales,20,240
2024-03-18 08:30,Qualité,1245,200
2024-03-18 08:30,sales,0,
"""
CLEAN = HEADER + BODY
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def assert_clean(found):
    assert (
        found.start.astype(str).tolist()
        == ["2024-03-18T08:00:00"] * 2 + ["2024-03-18T08:30:00"] * 2
    )
    assert found.channel.tolist() == ["Qualité", "sales"] * 2
    assert found.calls.tolist() == [950, 20, 1245, 0]
    np.testing.assert_allclose(found.handle_time * 60, [181.5, 240, 200, np.nan])
    assert found.interval == 30


SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Unicode Text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.encode("cp1252"),
    "separate accents": CLEAN.replace("é", "e\u0301", 1),
    "gzip": gzip.compress(CLEAN.encode()),
    "old Mac": CLEAN.replace("\n", "\r"),
    "DOS end mark": CLEAN + "\x1a",
    "bars": CLEAN.replace(",", "|"),
    "spaces after commas": CLEAN.replace(",", ", "),
    "quotes": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "decimal comma": GERMAN,
    "sep line": "sep=;\n" + GERMAN,
    "thousands points": GERMAN.replace("1245", "1.245"),
    "thousands spaces": GERMAN.replace("1245", "1\u202f245"),
    "thousands commas": CLEAN.replace("1245", '"1,245"'),
    "upper case": HEADER.upper() + BODY,
    "titles": "Queue report, March\nDate:,18/03/2024\n\n" + CLEAN,
    "units row": HEADER + ",,,(seconds)\n" + BODY,
    "totals": CLEAN + "2024-03-18 08:30,Total,1245,200\nGrand Total,,2215,192\n",
    "subtotals": CLEAN + "2024-03-18 08:30,sales Total,20,240\n",
    "footer": CLEAN + "\nRows:,4\nPrinted on 2024-03-19 at 10:13\n",
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "page breaks": CLEAN.replace("240\n", "240\n" + HEADER),
    "trailing separator": HEADER + BODY.replace("\n", ",\n"),
    "short row": CLEAN.replace("0,\n", "0\n"),
    "dash for no data": CLEAN.replace("0,\n", "0,-\n"),
    "percentages": HEADER.replace("\n", ",Answer %\n") + BODY.replace("\n", ",94.01%\n"),
    "by channel": HEADER + "".join(BODY.splitlines(keepends=True)[i] for i in (2, 0, 3, 1)),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_text(saved, content):
    assert_clean(cc.read_intervals(saved(content)))


def test_data_frames(saved):
    frame = pd.read_csv(saved(CLEAN))
    dated = frame.assign(start=pd.to_datetime(frame["start"]))
    for source in (
        frame,
        frame.convert_dtypes(),
        dated.set_index("start").rename_axis(None),
        dated.set_index(["start", "channel"]),
        dated.assign(start=dated["start"].dt.tz_localize("America/St_Johns")),
        frame.assign(handle_time=pd.to_timedelta(frame["handle_time"], unit="s")),
    ):
        assert_clean(cc.read_intervals(source))


def workbook(path, *names):
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("Empty")
        book.add_worksheet("Notes").write_row(0, 0, ["Exported by", "the phone system"])
        formats = [book.add_format({"num_format": f}) for f in ("d/m/yy", "hh:mm", "[h]:mm:ss")]
        for name in names:
            sheet = book.add_worksheet(name)
            sheet.write_row(2, 1, ["Date", "Time", "Queue", "Calls Offered", "AHT"])
            for row, line in enumerate(BODY.splitlines(), start=3):
                start, channel, calls, seconds = line.split(",")
                start = datetime.datetime.fromisoformat(start)
                sheet.write_datetime(row, 1, start.date(), formats[0])
                sheet.write_datetime(row, 2, start.time(), formats[1])
                sheet.write_row(row, 3, [channel, int(calls)])
                if seconds:
                    sheet.write_number(row, 5, float(seconds) / 86_400, formats[2])
    return path


def test_the_only_sheet_with_data_needs_no_flag(tmp_path):
    assert_clean(cc.read_intervals(workbook(tmp_path / "book.xlsx", "Data")))


def test_several_sheets_need_one(tmp_path):
    path = workbook(tmp_path / "book.xlsx", "East", "West")
    with pytest.raises(cc.InputError, match=r"--sheet .* 'East', 'West'"):
        cc.read_intervals(path)
    with pytest.raises(cc.InputError, match="no sheet 'North'"):
        cc.read_intervals(path, sheet="North")
    assert_clean(cc.read_intervals(path, sheet="west"))


def test_a_stray_cell_far_away_is_refused_before_it_takes_the_memory(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "start")
        sheet.write("XFD1048576", "oops")
    with pytest.raises(cc.LimitError, match="XFD1048576"):
        cc.read_intervals(tmp_path / "book.xlsx")


def test_how_it_was_understood_goes_to_standard_error(saved, capsys):
    found = cc.read_intervals(saved("Report\n" + CLEAN + "Total,,2215,\n"))
    out, err = capsys.readouterr()
    assert not out
    for said in ("30-minute", "'handle_time' in seconds", "1 row above", "1 row of totals (row 7)"):
        assert said in " ".join(err.split())
    assert cc.read_intervals(saved(CLEAN), quiet=True) == pickle.loads(pickle.dumps(found))
    assert not capsys.readouterr().err


def test_columns_can_be_named_or_numbered(saved):
    names = {"start": "When", "channel": "who", "calls": "N", "handle_time": 4}
    assert_clean(cc.read_intervals(saved("When,Who,N,Secs\n" + BODY), columns=names))
    numbers = dict(zip(names, "1234", strict=True))
    assert_clean(cc.read_intervals(saved(BODY), columns=numbers))


REFUSED = [
    ("", {}, "it is empty"),
    (HEADER, {}, "no rows"),
    (bytes(range(256)) * 9, {}, "not a table"),
    (gzip.compress(CLEAN.encode())[:-9], {}, "cut short"),
    (b"PK\x03\x04 and no more", {}, "cannot be opened as a workbook"),
    (CLEAN.replace("sales,20", '"sales,20'), {}, "never closed"),
    (CLEAN.replace("181.5", "181,5"), {}, "row 2 has 5 cells"),
    (CLEAN.replace("950", "about 950"), {}, "row 2 has 'about 950' under 'calls'"),
    (CLEAN.replace("950", "-950"), {}, "write 0 or more"),
    (CLEAN.replace("950", "1e999"), {}, "write a number"),
    (CLEAN.replace("handle_time", "Calls"), {}, "--column calls=3 or --column calls=4"),
    ("start;calls\n8:00;1.245\n8:30;2.000\n", {}, "--decimal point or --decimal comma"),
    (CLEAN, {"columns": {"calls": "Offered"}}, "no column 'Offered'; its columns are 'start'"),
    (CLEAN, {"columns": {"handletime": "x"}}, "did you mean 'handle_time'"),
    (CLEAN, {"columns": "calls"}, "columns is 'calls'"),
    (CLEAN, {"sheet": "Data"}, "not a workbook"),
    (CLEAN, {"time_zone": "UTC"}, "did you mean 'timezone'"),
    (CLEAN, {"timezone": "../Mars"}, "Europe/Paris"),
    (CLEAN, {"duration_unit": 60}, "unknown duration_unit"),
    (CLEAN, {"encoding": "ascii"}, "--encoding"),
]


@pytest.mark.parametrize(("content", "options", "why"), REFUSED, ids=[case[2] for case in REFUSED])
def test_refusals_name_the_cause(saved, content, options, why):
    with pytest.raises(cc.InputError, match=why):
        cc.read_intervals(saved(content), **options)


def test_too_many_rows_are_refused_before_any_is_parsed(saved):
    path = saved(gzip.compress(b"x\n" * (limits.ROWS + 1000), compresslevel=1))
    with pytest.raises(cc.LimitError, match="10,000,000 rows"):
        cc.read_calls(path)


def test_too_many_channels_are_refused():
    frame = pd.DataFrame({"start": "2024-03-18 08:00", "queue": range(201), "calls": 1})
    with pytest.raises(cc.LimitError, match="201 channels"):
        cc.read_intervals(frame)


@pytest.mark.usefixtures("_ctrl_c_interrupts")
def test_ctrl_c_does_not_wait_for_a_sheet_to_load(tmp_path, monkeypatch):
    pd.DataFrame({"time": ["9:00"], "calls": [1]}).to_excel(path := tmp_path / "a.xlsx")
    released, loaded = threading.Event(), threading.Event()

    def load(_):
        try:
            _thread.interrupt_main()
            released.wait(10)
        finally:
            loaded.set()

    monkeypatch.setattr(CalamineWorkbook, "get_sheet_by_name", staticmethod(load))
    with pytest.raises(KeyboardInterrupt):
        cc.read_intervals(path)
    assert not loaded.is_set()
    released.set()
