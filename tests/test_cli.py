"""The commands that take a scenario."""

import json
from pathlib import Path

import pytest

import callcenter_rs as cc


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_json_is_the_result_as_a_dict(callcenter):
    status, out, _ = callcenter("evaluate", "helpdesk", "--agents", "faults=8, orders=9", "--json")
    assert status == 0
    assert json.loads(out) == cc.evaluate(cc.example("helpdesk"), (9, 8)).to_dict()


def test_the_papers_model_says_when_it_is_far_from_the_real_dynamics(callcenter):
    _, out, _ = callcenter("evaluate", "bank", "--agents", "1,10,2,4,1,2", "--model", "paper")
    assert "profit 1,009,98" in out
    assert "Method: convolution" in out
    assert "The models differ by more than 10%" in out


def test_compare_shows_every_search_under_both_models(callcenter):
    status, out, _ = callcenter("optimize", "bank", "--model", "paper", "--compare", "--json")
    result = json.loads(out)
    rows = {row["search"]: row for row in result["comparison"]}
    assert status == 0
    assert rows.pop("exhaustive")["ending"] == "too many staffings"
    assert rows["individual"]["agents"][:6] == [2, 5, 1, 1, 1, 1]
    assert rows["individual"]["markov_profit"] == pytest.approx(210_600, rel=0.02)
    assert max(row["paper_profit"] for row in rows.values()) == pytest.approx(result["profit"])


def test_missed_targets_exit_with_3(callcenter):
    status, out, _ = callcenter("optimize", "retail", "--max-total-agents", "200")
    assert status == 3
    assert "The cause is the cap" in " ".join(out.split())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("optimize nowhere.toml", "no scenario file 'nowhere.toml'"),
        ("evaluate retail --agents 1,x,3", "channel 'support' is 'x'"),
        ("evaluate retail --agents sales=1,sales=2", "give each name once"),
        ("evaluate bank --agents 1,1,1,1,1,1 --model paper --method enumeration", "convolution"),
        ("optimize retail --time-limit 5", "needs a unit"),
        ("optimize retail -o answer.doc", ".xlsx"),
        ("sweep retail --parameter handle-time --values 200,300", "needs a unit"),
        ("size retail", "nothing but agents has a cost"),
    ],
)
def test_bad_input_exits_with_2_and_one_line(callcenter, arguments, message):
    status, out, err = callcenter(*arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_an_example_is_copied_but_never_over_an_edited_one(callcenter):
    assert callcenter("example", "retail")[0] == 0
    assert cc.load("retail.toml") == cc.example("retail")
    Path("retail.toml").write_text("mine")
    assert callcenter("example", "retail.toml")[0] == 2
    assert Path("retail.toml").read_text() == "mine"


def test_every_output_is_written_but_never_over_an_input(callcenter):
    volumes = "start,calls,AHT (s)\n2026-03-02 09:00,100,180\n2026-03-02 11:00,100,180\n"
    Path("day.csv").write_text(volumes)
    plan = ["plan", "day.csv", "--interval", "30min", "--service-level", "80/20"]
    assert callcenter(*plan, "-o", "./day.csv")[0] == 2
    assert Path("day.csv").read_text() == volumes
    assert callcenter(*plan, "-o", "plan.csv", "-o", "plan.xlsx")[0] == 0
    for written in ("plan.csv", "plan.xlsx"):
        read = cc.read_intervals(written)
        assert (read.interval, read.agents.tolist()) == (30, [14, 14])
