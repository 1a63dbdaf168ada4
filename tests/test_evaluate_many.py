"""Many staffings in one call."""

import itertools
import json
import pickle

import numpy as np
import pandas as pd
import pytest

import callcenter_rs as cc
from centers import B

GRID = list(itertools.product(range(1, 5), range(1, 4)))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"method": "approximation"},
        {"calls": 20_000, "seed": 3},
        {"model": "paper"},
        {"model": "paper", "samples": 1000},
    ],
)
def test_each_row_is_what_evaluate_gives(options):
    many = cc.evaluate_many(B, GRID, **options)
    assert len(many) == len(many.profit) == len(many.throughput) == len(list(many)) == 12
    for row, agents in enumerate(GRID):
        one = cc.evaluate(B, agents, **options)
        assert many[row].agents.tolist() == many.agents[row].tolist() == [*agents, 0]
        assert many[row].profit == many.profit[row] == pytest.approx(one.profit, rel=1e-6)
        assert many.blocking[row] == pytest.approx(one.blocking, rel=1e-5)
        assert (many[row].method, list(many[row].margin or ())) == (
            one.method,
            list(one.margin or ()),
        )
    assert many[-1] == many[np.int64(11)]
    with pytest.raises(IndexError):
        many[12]


@pytest.mark.parametrize(
    "staffings",
    [
        np.array([[4, 2], [3, 1]]),
        np.array([[4.0, 2, 6], [3, 1, 6]]),
        [(4, 2, 0), (3, 1, 6)],
        [{"2": 2, "1": 4}, (3, 1)],
        iter([[4, 2], [3, 1, 0]]),
        pd.DataFrame({"2": [2, 1], "1": [4, 3]}),
        pd.DataFrame([[4, 2], [3, 1]]),
    ],
)
def test_staffings_go_in_many_ways(staffings):
    assert cc.evaluate_many(B, staffings).agents.tolist() == [[4, 2, 0], [3, 1, 0]]


@pytest.mark.parametrize(
    ("staffings", "message"),
    [
        ([], "empty"),
        (4, "a row for each"),
        ({"1": 4, "2": 2}, "a row for each"),
        ([4, 2], r"staffings\[0\] has 1 value"),
        ([(4, 2), (4,)], r"staffings\[1\] has 1 value"),
        ([(4, 2), (4, 9)], r"staffings\[1\].*8 trunks"),
        ([(4, 2), (-1, 2)], r"staffings\[1\].*whole"),
        ([(1, 1), (2.5, 2), (4, 2)], r"staffings\[1\].*whole"),
        ([(1, 1), (np.nan, 2)], r"staffings\[1\].*whole"),
        ([(4, 2, 0), (4, 2, 3), (4, 2, 6)], r"staffings\[1\].*automated"),
        (pd.DataFrame({"one": [4], "2": [2]}), "one"),
    ],
)
def test_a_bad_row_is_named(staffings, message):
    with pytest.raises(cc.InputError, match=message):
        cc.evaluate_many(B, staffings)


def test_too_much_is_refused_at_once():
    with pytest.raises(cc.LimitError, match="split it"):
        cc.evaluate_many(B, itertools.repeat((4, 2)))
    with pytest.raises(cc.LimitError, match="hours"):
        cc.evaluate_many(B, np.full((100_000, 2), 2), method="simulation")


def test_it_is_a_result_like_the_others(tmp_path):
    mine = np.array([(*agents, 0) for agents in GRID])
    many = cc.evaluate_many(B, mine, calls=2000)
    assert mine.flags.writeable
    assert not many.profit.flags.writeable
    assert pickle.loads(pickle.dumps(many))[3] == many[3]
    rows = (
        many.to_frame().query("staffing == 3").drop(columns=["staffing", "profit", "profit_margin"])
    )
    pd.testing.assert_frame_equal(rows.reset_index(drop=True), many[3].to_frame())
    assert str(many).startswith("12 staffings: profit from")
    x, y = many.plot().axes[0].lines[0].get_data()
    assert (x.tolist(), y.tolist()) == (list(map(sum, GRID)), many.profit.tolist())
    for kind in ("json", "csv", "xlsx", "html"):
        many.save(tmp_path / f"many.{kind}")
    assert json.loads((tmp_path / "many.json").read_text())["profit"] == many.profit.tolist()


def test_the_frame_marks_the_rows_that_cannot_be_trusted():
    near, far = (1, 10, 2, 4, 1, 2), (15, 10, 2, 4, 1, 2)
    many = cc.evaluate_many(cc.example("bank"), [near, far], model="paper", proposal=near)
    frame = many.to_frame().groupby("staffing").first()
    assert frame["warnings"].str.contains("cannot be trusted").tolist() == [False, True]
    assert frame["profit_margin"].tolist() == many.margin.profit.tolist()
    with pytest.raises(cc.InputError, match="give one number"):
        many[0:2]
