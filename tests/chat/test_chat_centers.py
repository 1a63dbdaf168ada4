import itertools
import pickle
from dataclasses import replace

import numpy as np
import pytest

import callcenter_rs as cc
from callcenter_rs.files.scenario import dumps
from staffing_problems import random_problem

STRETCH = (1, 1.25, 1.6)
GOAL = cc.Target(service_level=0.8)
CHAT = cc.Channel("chat", 1.2, 6, 3, trunks=30, revenue=2, concurrency=STRETCH)
CALLS = cc.Center(
    [cc.Channel("sales", 1, 3, 4, 10, revenue=3), cc.Channel("menu", 1, 1, 5, 3, automated=True)],
    cc.Processor(capacity=3),
    shared_trunks=8,
)
MIXED = replace(CALLS, channels=(CHAT, *CALLS.channels))
MEASURES = ("service_level", "abandonment", "blocking", "mean_wait", "throughput", "occupancy")


def alone(channel, agents):
    names = ("patience", "trunks", "waiting_room", "concurrency")
    queue = {name: getattr(channel, name) for name in names}
    return cc.erlang.evaluate(channel.arrival_rate, channel.handle_time, agents, **queue)


@pytest.mark.parametrize("method", ["auto", "exact", "approximation", "simulation"])
def test_chat_and_calls_do_not_affect_each_other(method):
    options = {"method": method, "calls": 20_000 if method == "simulation" else None}
    both, calls = cc.evaluate(MIXED, [4, 5], **options), cc.evaluate(CALLS, [5], **options)
    chat = alone(CHAT, 4)
    for name in MEASURES:
        assert getattr(both, name).tolist() == [getattr(chat, name), *getattr(calls, name)]
    assert (both.method, both.slowdown) == (calls.method, calls.slowdown)
    assert both.profit == pytest.approx(calls.profit + 120 * chat.throughput - 4)
    if calls.margin:
        assert both.margin.service_level.tolist() == [0, *calls.margin.service_level]
    only = cc.evaluate(replace(MIXED, channels=[CHAT]), [4], **options)
    assert (only.service_level[0], only.method) == (chat.service_level, "exact")


def test_many_staffings():
    many = cc.evaluate_many(MIXED, [[5, 4], [3, 5], [5, 6]])
    assert many.service_level[:, 0] == pytest.approx(alone(CHAT, [5, 3, 5]).service_level)
    assert many[1] == cc.evaluate(MIXED, [3, 5])


@pytest.mark.parametrize("others", [[], ["sales"], ["sales", "support"]])
def test_chat_has_a_group_of_its_own(others):
    channels = [CALLS.channels[1], *(cc.Channel(name, 1, 3, 4) for name in others)]
    teams = [cc.Group("team", others)] if others else []
    writers = cc.Group("writers", ["chat"], agent_cost=3, handle_time_factor=1.5)
    center = cc.Center([*channels, replace(CHAT, handle_time=4)], groups=[writers, *teams])
    both = cc.evaluate(center, [4, 7][: 1 + len(teams)])
    calls = cc.evaluate(cc.Center(channels, groups=teams or None), [7][: len(teams)])
    assert both.service_level == pytest.approx([*calls.service_level, 0.745689], abs=1e-6)
    assert both.occupancy.tolist() == [alone(CHAT, 4).occupancy, *calls.occupancy[: len(teams)]]
    assert both.cost == 12 + calls.cost


@pytest.mark.parametrize("serves", [[["chat", "sales"]], [["chat"], ["chat"], ["sales"]]])
def test_chat_shares_no_agents(serves):
    groups = [cc.Group(f"group {g}", skills) for g, skills in enumerate(serves)]
    with pytest.raises(cc.InputError, match="one group that serves nothing else"):
        replace(MIXED, groups=groups)


@pytest.mark.parametrize(
    "field",
    [
        {"automated": True},
        {"redial": 0.2},
        {"handle_time_distribution": cc.Distribution("gamma", cv=2)},
        {"patience_distribution": cc.Distribution("gamma", cv=2)},
    ],
)
def test_what_chat_cannot_have(field):
    with pytest.raises(cc.InputError, match=f"remove {next(iter(field))} or concurrency"):
        replace(CHAT, **field)


@pytest.mark.parametrize(
    "ask",
    [
        lambda: cc.evaluate(MIXED, [4, 4], model="paper"),
        lambda: cc.evaluate(MIXED, [4, 4], model="paper", method="monte-carlo"),
        lambda: cc.optimize(MIXED, model="paper"),
        lambda: cc.size(MIXED, model="paper", trunk_cost=1),
        lambda: cc.state_probabilities(MIXED, [4, 4]),
        lambda: cc.state_probabilities(cc.Center([CHAT]), [4], method="exact"),
    ],
)
def test_what_does_not_cover_chat(ask):
    with pytest.raises(cc.InputError, match="channel 'chat' is chat"):
        ask()


def test_files_and_pickles_keep_it(tmp_path):
    (tmp_path / "center.toml").write_text(dumps(MIXED))
    assert cc.load(tmp_path / "center.toml") == MIXED == pickle.loads(pickle.dumps(MIXED))
    found = cc.evaluate(MIXED, [4, 5])
    found.save(tmp_path / "page.html")
    assert "an agent holds up to 3 chats" in (tmp_path / "page.html").read_text()
    assert found._sensitivities()[0].service_level[:3, 0] == pytest.approx(
        alone(CHAT, [1, 2, 3]).service_level
    )


def with_chat(seed):
    """A random problem whose first channel is chat, and a cap on every third."""
    center, rng = random_problem(seed), np.random.default_rng(seed)
    first, *others = center.channels
    chat = replace(
        first,
        handle_time=first.handle_time * 3,
        trunks=first.trunks + 3,
        waiting_room=rng.choice([None, None, 2]),
        trunk_cost=0.3 * first.agent_cost,
        concurrency=[STRETCH, 2, (1, 2.5)][rng.integers(3)],
    )
    cap = int(rng.integers(4, 12)) if seed % 3 == 0 else None
    return replace(center, channels=(chat, *others[:2])), cap


def best_of_all(center, cap):
    """Puts together every staffing of the chat with every staffing of the calls."""
    chat, *channels = center.channels

    def met(channel, found, at):
        limits = channel.target.limits() if channel.target else {}
        signs = {name: -1 if name == "service_level" else 1 for name in limits}
        misses = [signs[n] * (getattr(found, n)[at] - limit) > 0 for n, limit in limits.items()]
        return ~np.any([found.overloaded[at] & bool(limits), *misses], axis=0)

    counts = np.arange(1, chat.trunks + 1)
    own = alone(chat, counts)
    trunks = np.minimum(chat.trunks, counts * len(chat.concurrency) + (chat.waiting_room or np.inf))
    earned = (
        60 * chat.revenue * own.throughput - counts * chat.agent_cost - trunks * chat.trunk_cost
    )
    rows = itertools.product(*([0] if c.automated else range(1, c.trunks + 1) for c in channels))
    rows = [row for row in rows if sum(row) <= (center.shared_trunks or np.inf)]
    calls = cc.evaluate_many(replace(center, channels=channels), rows, method="exact")
    allowed = np.add.outer(counts, calls.agents.sum(axis=1)) <= (cap or np.inf)
    allowed &= met(chat, own, np.s_[:])[:, None]
    for k, channel in enumerate(channels):
        allowed &= met(channel, calls, np.s_[:, k])
    return np.add.outer(earned, calls.profit)[allowed].max(initial=-np.inf)


@pytest.mark.filterwarnings("ignore:.*has no effect")
@pytest.mark.parametrize("seed", range(30))
def test_optimize_proves_the_true_optimum(seed):
    center, cap = with_chat(seed)
    found, best = (
        cc.optimize(center, max_total_agents=cap, method="exact"),
        best_of_all(center, cap),
    )
    assert found.status == ("optimal" if np.isfinite(best) else "infeasible")
    assert not np.isfinite(best) or found.profit == pytest.approx(best)


def test_chat_takes_none_of_the_processor_or_the_shared_trunks():
    """Its 30 agents and 72 erlangs would break both proofs of infeasibility."""
    chat = cc.Channel("chat", 12, 6, 3, target=GOAL, concurrency=STRETCH)
    calls = replace(CALLS, channels=[cc.Channel("sales", 0.5, 3, 4, target=GOAL)])
    center = replace(calls, channels=(*calls.channels, chat))
    wanted = cc.erlang.staff(12, 6, patience=3, target=GOAL, concurrency=STRETCH).agents
    found = cc.optimize(center, compare=True)
    assert found.agents.tolist() == [*cc.optimize(calls).agents, wanted]
    assert found.status == "optimal"
    assert {row.agents[1] for row in found.comparison} == {wanted}
    sized = cc.size(center, shared_trunk_cost=0.1)
    assert sized.center.shared_trunks == cc.size(calls, shared_trunk_cost=0.1).center.shared_trunks
    assert (sized.agents[1], sized.center.channels[1]) == (wanted, chat)
    swept = cc.sweep(center, "speed", [1, 2])
    assert swept.agents[:, 1].tolist() == [wanted, wanted]


def test_the_evenly_spread_chain_proves_only_what_it_bounds():
    center = cc.Center([cc.Channel("chat", 30, 6, 3, target=GOAL, concurrency=STRETCH)])
    wanted = cc.erlang.staff(30, 6, patience=3, target=GOAL, concurrency=STRETCH).agents
    found = cc.optimize(center)
    assert (found.agents[0], found.status, found.bound) == (wanted, "best found", -wanted)
    assert found.performance.method == "approximation"
    assert "evenly spread" in repr(found)
    assert cc.optimize(center, max_total_agents=wanted - 1).status == "infeasible"
    # A third chat adds more to an agent's pace than a second, so an uneven spread may do better.
    uneven = cc.Center([replace(center.channels[0], concurrency=(1, 2, 2.1))])
    assert cc.optimize(uneven, max_total_agents=100).status == "none found"


def test_a_simulation_checks_the_calls_beside_chat():
    shape = cc.Distribution("lognormal", cv=1)
    calls = cc.Channel("sales", 1, 3, 4, revenue=1, agent_cost=9, handle_time_distribution=shape)
    found = cc.optimize(cc.Center([calls, replace(CHAT, agent_cost=9)]), calls=20_000)
    profit = 120 * alone(CHAT, range(1, 12)).throughput - 9 * np.arange(1, 12)
    assert (found.agents[1], found.performance.method) == (1 + profit.argmax(), "simulation")


def test_too_few_trunks_for_the_chats_are_named():
    found = cc.optimize(cc.Center([replace(CHAT, trunks=7, target=GOAL)]))
    assert found.status == "infeasible"
    (change,) = found.remedies[0].changes
    levels = [alone(replace(CHAT, trunks=t), t).service_level for t in range(7, 20)]
    assert (change.field, change.needed) == ("trunks", 7 + np.argmax(np.array(levels) >= 0.8))
