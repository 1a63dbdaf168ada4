"""The paper's printed results, and `callcenter paper`."""

import json
import pickle

import numpy as np
import pytest

import callcenter_rs as cc
from callcenter_rs.paper import printed, reproduce

SMALL = printed.TABLE_1 + printed.TABLE_2
EXACT_PROFITS = {
    ("bank", (1, 1, 2, 1, 1, 1)): 1_009_580,
    ("bank", (1, 10, 2, 4, 1, 2)): 1_009_989,
    ("bank", (2, 5, 1, 1, 1, 1)): 1_008_931,
    ("bank", (15, 10, 2, 4, 1, 2)): 996_712,
    ("bank", (13, 5, 1, 1, 1, 1)): 998_968,
    ("bank", (1, 5, 1, 1, 1, 1)): 1_012_425,
    ("bank-doubled", (1, 1, 2, 1, 4, 1)): 2_007_879,
    ("bank-doubled", (1, 1, 2, 5, 1, 3)): 2_007_232,
    ("bank-doubled", (1, 1, 2, 5, 2, 3)): 2_007_078,
    ("bank-doubled", (1, 15, 1, 2, 1, 1)): 1_989_749,
    ("bank-doubled", (14, 16, 2, 5, 2, 3)): 1_976_961,
    ("bank-doubled", (6, 28, 1, 2, 1, 1)): 1_979_474,
    ("bank-doubled", (1, 1, 1, 2, 1, 1)): 2_008_558,
}


@pytest.fixture(scope="module")
def result():
    return reproduce()


def entries(result, *sources, search=None):
    return [e for e in result.entries if e.source in sources and search in (None, e.search)]


def test_section_5_to_the_last_digit(result):
    found = [round(entry.recomputed, entry.decimals) for entry in entries(result, "Section 5")]
    assert found == [2.9278, 2.91863, 2.95313, 2.9582]


def test_all_percentages_of_the_small_tables(result):
    cells = entries(result, "Table 1", "Table 2")
    assert len(cells) == 80
    assert [entry for entry in cells if not entry.same_value] == []


@pytest.mark.parametrize(
    ("search", "differing"),
    [
        ("exhaustive", []),
        ("individual", []),
        ("proportional", []),
        ("occupancy", [2]),
        ("stepwise", [1, 2, 5, 6]),
    ],
)
def test_the_staffings_of_the_small_tables(result, search, differing):
    cells = entries(result, "Table 1", "Table 2", search=search)
    assert [row for row, e in enumerate(cells, 1) if e.agents != e.printed_agents] == differing
    assert [e.cycled for e in cells] == [e.printed_cycled for e in cells]


@pytest.mark.parametrize(("example", "agents"), EXACT_PROFITS)
def test_exact_bank_profits(example, agents):
    profit = cc.evaluate(cc.example(example), agents, model="paper").profit
    assert profit == pytest.approx(EXACT_PROFITS[example, agents], abs=2)


def test_the_heuristics_on_the_bank(result):
    assert all(e.same_agents for e in entries(result, "Table 4", "Table 5", search="individual"))
    proportional = entries(result, "Table 4", "Table 5", search="proportional")
    assert [e.agents for e in proportional] == [(1, 1, 1, 1, 1, 1), (1, 1, 1, 1, 4, 1)]
    starts = [row.start for row in printed.BANK if row.start]
    assert [entry.agents for entry in entries(result, "Table 6")] == starts


def test_figure_1_has_the_shapes_that_the_paper_describes(result):
    for curve in result.curves:
        assert (np.diff(curve.blocking) > 0).all()
        assert (np.diff(curve.renege_probability) < 0).all()
    assert 0 < np.argmax(result.curves[0].throughput) < len(result.curves[0].agents) - 1


@pytest.mark.parametrize("row", SMALL, ids=lambda row: f"{row.table}.{row.number}")
def test_auto_finds_the_printed_optimum(row):
    assert tuple(cc.optimize(row.center, model="paper").agents) == row.cells["exhaustive"].agents


@pytest.mark.parametrize(("example", "least"), [("bank", 1_012_423), ("bank-doubled", 2_008_556)])
def test_auto_on_the_bank(example, least):
    assert cc.optimize(cc.example(example), model="paper").profit >= least


def test_the_command(result, callcenter, monkeypatch, tmp_path):
    monkeypatch.setattr("callcenter_rs.paper.reproduce", lambda **_: result)
    status, text, _ = callcenter("paper", "-o", tmp_path / "paper.csv")
    assert status == 0
    assert "16 of 16 optima" in " ".join(text.split())
    assert sum(" !" in line for line in text.splitlines() if "ours  " in line) == 4
    assert max(map(len, text.splitlines())) <= 100
    assert len((tmp_path / "paper.csv").read_text().splitlines()) == len(result.entries) + 1
    assert json.loads(callcenter("paper", "--json")[1]) == result.to_dict()
    assert pickle.loads(pickle.dumps(result)) == result
