import csv
import json
import math
import os
import zipfile
from dataclasses import dataclass
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import callcenter_rs as cc
from callcenter_rs.base.display import Summary, Table
from callcenter_rs.base.record import Result
from callcenter_rs.examples import files
from callcenter_rs.files.writing import delimited, output, workbook
from callcenter_rs.report import saving

NAMES = [
    "=SUM(A1)",
    "+1",
    "-x",
    "@cmd",
    "'=quoted",
    'a,"b"',
    "x;=1",
    "<r>&</r>",
    "_x0041_",
    "Zürich\x07",
    " padded ",
    "<r><t>x</t></r>",
]


@dataclass(frozen=True, repr=False, eq=False)
class Sample(Result):
    frame: pd.DataFrame

    def to_frame(self):
        return self.frame

    def _summary(self):
        return Summary("=1+1", [Table(["channel"], [[name] for name in NAMES])], ["A note."])


FRAME = pd.DataFrame(
    {
        "start": pd.date_range("2026-03-02", periods=len(NAMES), freq="15min", unit="s"),
        "channel": NAMES,
        "agents": np.arange(len(NAMES)) - 1,
        "service_level": np.linspace(0, 1, len(NAMES)),
        "mean_wait": [math.nan, 1e-300, 1e300, -1 / 3] + [2.0] * (len(NAMES) - 4),
        "overloaded": np.arange(len(NAMES)) < 2,
    }
)


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(delimited, "_BLOCK", 3)


def sheets(path):
    return pd.read_excel(path, sheet_name=None, engine="calamine")


def test_csv_reads_back_exactly(tmp_path):
    def exact(cell):
        return float(cell or "nan")

    Sample(FRAME).save(tmp_path / "a.csv")
    found = pd.read_csv(
        tmp_path / "a.csv",
        parse_dates=["start"],
        converters={"mean_wait": exact, "service_level": exact},
    )
    assert not found.channel.str.match("[=+@-]").any()
    found["channel"] = found.channel.map(output.unguarded)
    pd.testing.assert_frame_equal(found, FRAME, check_dtype=False, check_exact=True)


@given(st.text("'=+-@\t\r a"))
def test_guarding_can_be_undone(text):
    assert not output.guarded(text).startswith(tuple("=+-@\t\r"))
    assert output.unguarded(output.guarded(text)) == text


def test_a_workbook_holds_values_and_no_formula(tmp_path):
    Sample(FRAME).save(tmp_path / "a.XLSX")
    table, summary = sheets(tmp_path / "a.XLSX").values()
    pd.testing.assert_frame_equal(table, FRAME, check_dtype=False)
    assert summary.columns[0] == "=1+1"
    assert {"=SUM(A1)", "A note."} <= set(summary.iloc[:, 0])
    with zipfile.ZipFile(tmp_path / "a.XLSX") as book:
        parts = {name: ElementTree.fromstring(book.read(name)) for name in book.namelist()}
    assert not any(part.findall(".//{*}f") for part in parts.values())
    sheet = parts["xl/worksheets/sheet1.xml"]
    assert sheet.find(".//{*}pane").get("state") == "frozen"
    assert sheet.find("{*}dimension").get("ref") == f"A1:F{len(FRAME) + 1}"
    assert "0.0%" in {f.get("formatCode") for f in parts["xl/styles.xml"].findall(".//{*}numFmt")}


def test_rows_past_a_sheet_go_on_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 4)
    Sample(FRAME).save(tmp_path / "a.xlsx")
    found = sheets(tmp_path / "a.xlsx")
    assert list(found) == ["Table", "Table 2", "Table 3", "Summary"]
    assert [name for sheet in list(found.values())[:3] for name in sheet.channel] == NAMES


def test_an_empty_table_keeps_its_header(tmp_path):
    for name in ("a.csv", "a.xlsx"):
        Sample(FRAME[:0]).save(tmp_path / name)
    assert list(pd.read_csv(tmp_path / "a.csv")) == list(FRAME)
    assert list(sheets(tmp_path / "a.xlsx")["Table"]) == list(FRAME)


def test_an_endless_wait_is_written_in_every_format(tmp_path):
    result = cc.erlang.evaluate(5, 3, 2)
    for name in ("a.csv", "a.xlsx", "a.json"):
        result.save(tmp_path / name)
    assert json.loads((tmp_path / "a.json").read_text()) == result.to_dict()
    assert next(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))["mean_wait"] == "inf"
    assert float(sheets(tmp_path / "a.xlsx")["Table"].mean_wait[0]) == math.inf


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("a.txt", "end its name in"),
        ("no/a.csv", "no folder"),
        ("dir.csv", "a folder"),
        ("\0.csv", "path"),
    ],
)
def test_a_bad_path_is_refused_beforehand(tmp_path, name, message):
    (tmp_path / "dir.csv").mkdir()
    with pytest.raises(cc.InputError, match=message):
        saving.check_output(tmp_path / name)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def disk_full(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (tmp_path / "a.csv").write_text("old")
    monkeypatch.setattr(type(tmp_path), "write_bytes", disk_full)
    with pytest.raises(cc.InputError, match="No space left"):
        Sample(FRAME).save(tmp_path / "a.csv")
    assert os.listdir(tmp_path) == ["a.csv"]
    assert (tmp_path / "a.csv").read_text() == "old"


def test_a_private_file_stays_private(tmp_path):
    (tmp_path / "a.csv").touch(0o600)
    Sample(FRAME).save(tmp_path / "a.csv")
    assert (tmp_path / "a.csv").stat().st_mode & 0o777 == 0o600


def test_a_tilde_is_the_home_folder_in_writing_as_in_reading(tmp_path, monkeypatch, callcenter):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    assert callcenter("fit", files()["calls.csv.gz"], "-o", "~/a.toml", "-o", "~/a.csv")[0] == 0
    assert callcenter("plan", "~/a.csv", "--center", "~/a.toml", "-o", "~/a.xlsx")[0] == 0
    cc.erlang.evaluate(1, 3, 5).save("~/a.json")
    assert sorted(os.listdir(tmp_path)) == ["a.csv", "a.json", "a.toml", "a.xlsx"]
    for source, target in [("~/a.csv", tmp_path / "a.csv"), (tmp_path / "a.csv", "~/a.csv")]:
        status, _, error = callcenter("plan", source, "--center", "~/a.toml", "-o", target)
        assert (status, "would replace an input" in error) == (2, True)
