from dataclasses import replace

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

import callcenter_rs as cc
from callcenter_rs.paper.printed import TABLE_1, TABLE_2
from centers import A
from staffing_problems import random_problem, true_optimum


def assert_is_optimum(found, truth):
    assert found.meets_targets == (truth is not None)
    if truth is not None:
        assert found.profit == pytest.approx(truth, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.filterwarnings("ignore:.* has no effect")
def test_every_full_search_finds_the_true_optimum(seed):
    model = "paper" if seed % 4 == 3 else "markov"
    center = random_problem(seed, model)
    truth = true_optimum(center, model)
    method = "exact" if model == "markov" else "auto"
    for search in ("exhaustive", "auto", "local", "annealing"):
        found = cc.optimize(center, model=model, search=search, method=method)
        assert_is_optimum(found, truth)
        if search == "exhaustive":
            assert found.status == ("infeasible" if truth is None else "optimal")
        if truth is not None:
            assert found.bound >= truth - 1e-6


@pytest.mark.parametrize("seed", range(100, 120))
@pytest.mark.parametrize("is_separable", [True, False])
@pytest.mark.filterwarnings("ignore:.* has no effect")
def test_caps_give_the_true_optimum_under_them(seed, is_separable):
    center = random_problem(seed)
    if is_separable:
        center = replace(center, processor=None, shared_trunks=None)
    free = cc.optimize(center)
    caps = {"max_total_agents": max(int(free.agents.sum()) - 1, 0)}
    caps = [caps, {"budget": 0.85 * free.performance.cost}][seed % 2]
    found = cc.optimize(center, **caps)
    assert_is_optimum(found, true_optimum(center, **caps))
    assert found.status in ("optimal", "infeasible") or not is_separable


# The rows of Tables 1 and 2 under the real dynamics, from a direct solve of every staffing.
MARKOV_OPTIMA = [
    *[((3, 2, 4), 123_192), ((6, 5, 4), 194_864), ((1, 2, 6), 85_525), ((1, 2, 7), 89_906)],
    *[((7, 6, 5), 194_507), ((3, 2, 5), 122_854), ((1, 3, 8), 84_960), ((2, 2, 8), 89_628)],
    *[((8, 1, 1), 485_494), ((1, 8, 7), 378_587), ((8, 7, 1), 432_515), ((1, 7, 8), 378_512)],
    *[((8, 1, 1), 485_497), ((1, 8, 7), 378_569), ((8, 7, 1), 432_566), ((1, 7, 8), 378_433)],
]


@pytest.mark.parametrize(("row", "optimum"), [*zip(TABLE_1 + TABLE_2, MARKOV_OPTIMA, strict=True)])
def test_local_search_finds_the_optimum_of_the_papers_small_centers(row, optimum):
    paper = cc.optimize(row.center, model="paper", search="local")
    assert tuple(paper.agents) == row.cells["exhaustive"].agents
    for search in ("local", "auto"):
        found = cc.optimize(row.center, search=search)
        assert (tuple(found.agents), round(found.profit)) == optimum
    assert found.status == "optimal"


def test_the_answer_can_lie_below_the_offered_load():
    line = cc.Channel("a", "1000/30min", 3, patience=1, target=cc.Target(service_level=0.8))
    found = cc.optimize(cc.Center([line]))
    assert (found.status, found.agents.tolist()) == ("optimal", [90])


def test_bounds_on_agents_hold_in_every_search():
    first, second, third = A.channels
    center = replace(
        A, channels=[replace(first, min_agents=4), replace(second, max_agents=1), third]
    )
    for row in cc.optimize(center, model="paper", compare=True).comparison:
        assert row.agents[0] >= 4
        assert row.agents[1] == 1


def test_the_comparison_is_in_the_frames_and_the_workbook(tmp_path):
    found = cc.optimize(A, model="paper", compare=True)
    greedy = cc.optimize(A, model="paper", search="greedy")
    row = found.comparison_frame().set_index("search").loc["greedy"]
    assert row["paper_profit"] == greedy.profit
    assert [row[f"agents_{name}"] for name in A.names] == greedy.agents.tolist()
    assert found.to_frame()["agents_greedy"].tolist() == greedy.agents.tolist()
    left_out = replace(found.comparison[0], ending="time limit", agents=None, paper_profit=None)
    replace(found, comparison=(left_out, *found.comparison[1:])).save(tmp_path / "found.xlsx")
    sheet = CalamineWorkbook.from_path(tmp_path / "found.xlsx").get_sheet_by_name("Searches")
    assert [cells[-1] for cells in sheet.to_python()[1:3]] == ["", found.comparison[1].agents[-1]]
    with pytest.raises(cc.InputError, match="compare=True"):
        greedy.comparison_frame()


def test_shared_trunks_cap_the_agents_in_every_search():
    center = cc.Center.from_rates((4, 3, 2), (1, 1, 1), 1, 8, processor=None, shared_trunks=5)
    for model in ("paper", "markov"):
        for row in cc.optimize(center, model=model, compare=True).comparison:
            assert sum(row.agents) <= 5


def test_a_center_that_nobody_calls_needs_nobody():
    found = cc.optimize(cc.Center([cc.Channel("a", 0, 3, target=cc.Target(service_level=0.8))]))
    assert (found.status, found.agents.tolist()) == ("optimal", [0])


def test_free_agents_are_not_hired_for_nothing():
    line = cc.Channel("a", 2, 1, patience=1, revenue=1, agent_cost=0)
    assert cc.optimize(cc.Center([line], cc.Processor(100))).agents[0] < 25


def test_greedy_is_not_optimal_for_every_loss_system():
    channels = [
        cc.Channel(name, rate, time, waiting_room=0, revenue=revenue, agent_cost=0.05, max_agents=6)
        for name, rate, time, revenue in [("a", 0.5, 0.2, 3), ("b", 3.5, 1, 2)]
    ]
    center = cc.Center(channels, cc.Processor(capacity=1), period=1)
    greedy, best = (cc.optimize(center, model="paper", search=s) for s in ("greedy", "auto"))
    assert (greedy.agents.tolist(), greedy.status) == ([2, 2], "best found")
    assert (best.agents.tolist(), best.status) == ([3, 3], "optimal")
    assert [greedy.profit, best.profit] == pytest.approx([2.959343, 2.962309], abs=1e-6)


@pytest.mark.parametrize(("name", "profit"), [("bank", 1_012_423), ("bank-doubled", 2_008_556)])
def test_the_bank_in_the_papers_model(name, profit):
    found = cc.optimize(cc.example(name), model="paper")
    assert found.status == "best found"
    assert profit <= found.profit <= found.bound
    assert "differ by more than 10%" in str(found)


def test_auto_ends_where_no_single_or_paired_move_gains():
    bank = cc.example("bank")
    found = cc.optimize(bank, model="paper")
    moves = np.concatenate([np.zeros((1, 6)), np.eye(6), -np.eye(6)]).astype(int)
    around = {tuple(found.agents[:6] + one + other) for one in moves for other in moves}
    for agents in (agents for agents in around if min(agents) >= 1):
        assert cc.evaluate(bank, agents, model="paper").profit <= found.profit + 1e-3


def test_improve_adds_only_where_calls_outrun_one_agent():
    center = cc.Center.from_rates((6, 0.5), (1, 1), 1, 20, processor=cc.Processor(20))
    found = cc.optimize(center, model="paper", search="improve", start=(1, 1))
    assert found.agents[0] > 6
    assert found.agents[1] == 1
    assert found.steps[1].agents == (6, 1)
    assert np.all(np.diff([step.profit for step in found.steps]) >= 0)


def test_improve_runs_on_monte_carlo():
    found = cc.optimize(
        cc.example("bank"),
        model="paper",
        search="improve",
        start=(2, 5, 1, 1, 1, 1),
        samples=100_000,
    )
    assert found.performance.method == "monte-carlo"
    assert found.profit == pytest.approx(1_008_931, rel=1e-3)


def test_a_time_limit_returns_the_best_so_far_and_says_so():
    found = cc.optimize(cc.example("bank"), time_limit="0s")
    assert (found.status, found.ending) == ("best found", "time limit")
    assert "time limit" in str(found)


@pytest.mark.parametrize(
    ("center", "options", "message"),
    [
        (cc.Center([cc.Channel("a", 1, 1)]), {}, "no channel has a revenue or a target"),
        (cc.example("retail"), {"model": "paper"}, "takes only max_blocking"),
        (cc.example("bank"), {"model": "paper", "search": "exhaustive"}, r"10\^14 staffings"),
        (cc.Center.from_rates([500] * 30, 1, 1, None), {"search": "greedy"}, "one at a time"),
        (A, {"search": "gredy"}, "did you mean 'greedy'"),
        (A, {"search": "greedy", "start": (1, 1, 1)}, "takes no start"),
        (A, {"time_limit": 5}, "needs a unit"),
        (A, {"budget": -1}, "budget is -1"),
    ],
)
def test_what_cannot_be_searched_is_refused(center, options, message):
    with pytest.raises(cc.InputError, match=message):
        cc.optimize(center, **options)


def test_profit_that_rests_on_an_endless_queue_is_called_out():
    line = cc.Channel("a", "600/h", 3, revenue=5, agent_cost="20/h")
    assert "give it a patience or a target" in cc.optimize(cc.Center([line]))._summary().headline
