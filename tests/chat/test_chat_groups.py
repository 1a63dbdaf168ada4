"""Chat beside groups, in their searches and their proofs."""

from dataclasses import replace

import numpy as np
import pytest

import callcenter_rs as cc
from callcenter_rs.staffing.cross_training import share_of
from callcenter_rs.staffing.search.searches import separately
from callcenter_rs.staffing.subsets import SubsetProgram
from callcenter_rs.staffing.task import Task
from skills import TARGET, groups, lines

STRETCH = (1, 1.25, 1.6)
CHAT = cc.Channel("chat", 6, 6, 3, target=TARGET, concurrency=STRETCH)
LINES = lines((0.6, 0.4), (3, 3), (3, 3))
TEAM, OVERLAPPING = [(0, 1)], [(0,), (1,), (0, 1)]


def center_of(skills, chat=CHAT, *, most=None, **shared):
    """Chat is the last channel and the first group."""
    writers = cc.Group("writers", ["chat"], max_agents=most)
    return cc.Center([*LINES, chat], groups=[writers, *groups(LINES, skills)], **shared)


def needed(chat):
    queue = {"patience": chat.patience, "concurrency": chat.concurrency}
    return cc.erlang.staff(chat.arrival_rate, chat.handle_time, target=TARGET, **queue).agents


@pytest.mark.parametrize("skills", [TEAM, OVERLAPPING])
@pytest.mark.parametrize(
    "processor", [cc.Processor(4), cc.Processor(slowdown=[(1, 1.3), (9, 1.5)])]
)
def test_chat_takes_just_its_own_agents(skills, processor):
    """Its 36 erlangs are more than its agents, the processor or the trunks could take as calls."""
    shared = {"processor": processor, "shared_trunks": 14}
    found = cc.optimize(center_of(skills, most=needed(CHAT), **shared), check=False)
    calls = cc.optimize(cc.Center(LINES, groups=groups(LINES, skills), **shared), check=False)
    assert (found.agents[0], found.status) == (needed(CHAT), "best found")
    assert found.profit == pytest.approx(calls.profit - needed(CHAT))
    assert found.bound < -36 * 1.6 / 3 * 0.8
    assert found.separate.agents[2] == needed(CHAT)


@pytest.mark.parametrize("revenue", [0, 0.1])
def test_a_cap_counts_chat_with_the_calls(revenue):
    center, least = center_of(OVERLAPPING, replace(CHAT, revenue=revenue)), needed(CHAT)
    found = cc.optimize(center, max_total_agents=least + 5, check=False)
    assert (found.agents[0], found.agents.sum(), found.meets_targets) == (least, least + 5, True)


def test_chat_joins_no_subset_of_several_lines():
    task = Task(center_of(OVERLAPPING))
    cuts = SubsetProgram(task, separately(task)).cuts
    assert [(cut.slopes.tolist(), cut.least) for cut in cuts if cut.slopes[0]] == [
        ([1, 0, 0, 0], needed(CHAT))
    ]


def test_the_start_keeps_the_calls_to_the_shared_trunks():
    task = Task(center_of(OVERLAPPING, shared_trunks=5))
    assert task.bound.flows().best()[0][1:].sum() <= 5
    assert not Task(center_of(OVERLAPPING, shared_trunks=2)).bound.flows().best()


def test_chat_is_never_cross_trained():
    found = cc.optimize(cc.Center([CHAT, *LINES]), cross_train=0.1, check=False)
    assert found.groups == ("chat", "line 0", "line 1", "line 0 + line 1")
    assert found.agents[0] == needed(CHAT)
    assert share_of(found.performance.center, np.array([20, 1, 0, 3])) == 0.75
    with pytest.raises(cc.InputError, match="two lines with calls, not chats"):
        cc.optimize(cc.Center([CHAT, LINES[0]]), cross_train=0.1)


@pytest.mark.parametrize("skills", [TEAM, OVERLAPPING])
def test_chat_earns_the_most_that_it_could_alone(skills):
    chat, counts = replace(CHAT, target=None, revenue=0.1), np.arange(40)
    alone = cc.erlang.evaluate(6, 6, counts, patience=3, concurrency=STRETCH)
    found = cc.optimize(center_of(skills, chat), check=False)
    assert found.agents[0] == (6 * alone.throughput - counts).argmax()


@pytest.mark.parametrize("grouped", [False, True])
@pytest.mark.parametrize("speed", [1, 3])
@pytest.mark.parametrize(
    "chat",
    [
        CHAT,
        replace(CHAT, concurrency=4),
        replace(CHAT, concurrency=(1, 2, 2.1)),
        # A second chat leaves less done, so this needs three agents for each erlang.
        replace(CHAT, arrival_rate=20, patience=None, concurrency=(1, 6)),
        replace(CHAT, arrival_rate=20, concurrency=(1, 1.3)),
    ],
)
def test_no_proof_fires_wrongly(chat, speed, grouped):
    wanted, processor = needed(chat), cc.Processor(slowdown=[(1, 1 / speed), (2, 1 / speed)])

    def optimized(most):
        center = center_of(TEAM, chat, most=most, processor=processor)
        if not grouped:
            center = cc.Center([replace(chat, max_agents=most), *LINES], processor)
        return cc.optimize(center, check=False)

    for found in (optimized(None), optimized(wanted)):
        assert (found.agents[0], found.meets_targets) == (wanted, True)
        assert found.bound >= found.profit
        assert (found.status == "optimal") == (found.performance.method == "exact")
    assert optimized(wanted - 1).status in ("infeasible", "none found")


def test_no_optimum_is_claimed_where_an_uneven_spread_might_earn_more():
    chat = replace(CHAT, arrival_rate=10.5, target=None, revenue=0.15, concurrency=(1, 2, 2.1))
    found = cc.optimize(center_of(TEAM, chat))
    assert (found.performance.method, found.status) == ("exact", "best found")
    assert cc.optimize(center_of(TEAM, chat, most=47)).status == "optimal"


def test_too_few_agents_for_the_fluid_are_infeasible():
    """At their most productive, 15 agents end 78% of the chats, and 16 end 83%."""
    assert Task(center_of(OVERLAPPING, most=15)).bound.infeasibility_proof()
    assert not Task(center_of(OVERLAPPING, most=16)).bound.infeasibility_proof()


def test_chat_alone_needs_no_simulation():
    center = cc.Center([CHAT], groups=[cc.Group("writers", ["chat"])])
    found = cc.optimize(center, method="simulation")
    assert (found.agents[0], found.status) == (needed(CHAT), "optimal")
