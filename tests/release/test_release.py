"""What each release offered still works, and what it wrote still opens whole. See `pin.py`."""

import gzip
import json
import pickle
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import callcenter_rs as cc
from release import pin

FOLDERS = sorted(path.parent for path in Path(__file__).parent.glob("*/records.json"))


@pytest.fixture(params=FOLDERS, ids=lambda folder: folder.name)
def release(request):
    return request.param


def stored(release, name):
    return json.loads((release / f"{name}.json").read_text())


def assert_holds(now, then, where):
    """`now` has all that `then` had, and may have more keys."""
    if isinstance(then, dict):
        for key in then:
            assert_holds(now[key], then[key], f"{where}.{key}")
    elif isinstance(then, list):
        for at, pair in enumerate(zip(now, then, strict=True)):
            assert_holds(*pair, f"{where}[{at}]")
    else:
        assert now == then, where


def test_the_first_release_is_pinned():
    assert "0fff545" in [folder.name for folder in FOLDERS]


def test_every_call_still_binds(release):
    def positional(parameters):
        return [name for name, kind, _ in parameters if kind.startswith("POSITIONAL")]

    def required(parameters):
        return {name for name, kind, optional in parameters if not optional and "VAR" not in kind}

    signatures = pin.signatures()
    for name, then in stored(release, "signatures").items():
        now = signatures[name]
        assert positional(now)[: len(positional(then))] == positional(then), name
        assert {p[0] for p in now} >= {p[0] for p in then}, name
        assert required(now) <= required(then), name


def test_every_flag_remains_and_no_new_one_is_required(release):
    flags = pin.flags()
    for command, then in stored(release, "flags").items():
        assert flags[command].keys() >= then.keys(), command
        assert all(then.get(flag) for flag, required in flags[command].items() if required)


def test_results_keep_their_attributes_keys_and_columns(release):
    records = pin.records(release)
    for name, then in stored(release, "offered").items():
        now = pin.offered(records[name])
        for part in then:
            assert not set(then[part]) - set(now[part]), (name, part)
        assert [c for c in now["columns"] if c in then["columns"]] == then["columns"], name


def test_pickles_open_whole_and_still_print_and_save(release, tmp_path):
    records = pickle.loads(gzip.decompress((release / "records.pickle.gz").read_bytes()))
    offered = stored(release, "offered")
    for name, then in stored(release, "records").items():
        record = records[name]
        assert_holds(record.to_dict(), then, name)
        assert all(hasattr(record, attribute) for attribute in offered[name]["attributes"])
        assert str(record)
        assert pickle.loads(pickle.dumps(record)) == record
        for extension in (".csv", ".xlsx", ".json", ".html") if hasattr(record, "save") else ():
            record.save(tmp_path / f"{name}{extension}")
    assert cc.evaluate(records["center"], (8, 7), calls=20_000).profit > 0
    assert cc.schedule(records["plan"], records["shift"]).cost == records["schedule"].cost


def test_pickles_open_in_a_program_that_has_imported_nothing(release):
    program = "import gzip, pickle, sys; print(pickle.load(gzip.open(sys.argv[1]))['target'])"
    printed = subprocess.check_output(
        [sys.executable, "-c", program, release / "records.pickle.gz"], text=True
    )
    assert printed.startswith("Target: 70% in 60s")


def test_scenarios_open_whole(release):
    for name, then in stored(release, "scenarios").items():
        assert_holds(cc.load(release / name).to_dict(), then, name)


@pytest.mark.parametrize("extension", ["csv", "xlsx", "json"])
def test_a_plan_and_its_shifts_schedule_as_before(release, extension):
    plan = stored(release, "plan")
    schedule = cc.schedule(release / f"plan.{extension}", release / "shifts.toml", quiet=True)
    assert schedule.cover.needed.tolist() == plan["scheduled"]
    assert schedule.cover.channel.tolist() == plan["channel"]
    assert schedule.cover.start.astype(str).tolist() == plan["start"]
    assert (schedule.status, schedule.cost) == ("optimal", stored(release, "schedule")["cost"])


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_a_plan_and_a_typical_week_read_whole(release, extension):
    week = stored(release, "fit")["intervals"]
    for name, then, columns in (
        ("plan", stored(release, "plan"), ["calls", "handle_time", "agents", "scheduled"]),
        ("fit", week, ["calls", "handle_time"]),
    ):
        sheet = "Table" if extension == "xlsx" else None
        now = cc.read_intervals(release / f"{name}.{extension}", sheet=sheet, quiet=True).to_dict()
        assert (now["start"], now["channel"]) == (then["start"], then["channel"])
        for column in columns:
            assert now[column] == pytest.approx(then[column], rel=1e-12), (name, column)


def test_what_fit_wrote_still_plans(release):
    plan = cc.plan(release / "fit.csv", center=release / "fit.toml", quiet=True)
    assert plan.meets_targets
    assert plan.calls.sum() == pytest.approx(pd.read_csv(release / "fit.csv").calls.sum())


def test_pickled_steps_still_make_a_frame(release):
    records = pickle.loads(gzip.decompress((release / "records.pickle.gz").read_bytes()))
    staffings = [record for record in records.values() if isinstance(record, cc.Staffing)]
    assert staffings
    for staffing in staffings:
        assert staffing.steps_frame().agents.sum() == sum(sum(s.agents) for s in staffing.steps)
