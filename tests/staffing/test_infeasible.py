from dataclasses import replace

import pytest

import callcenter_rs as cc

EIGHTY_TWENTY = cc.Target(service_level=0.8)


def only_change(found):
    (remedy,) = found.remedies
    (change,) = remedy.changes
    return change


def test_too_small_a_processor_is_proven_and_sized():
    retail = cc.example("retail")
    found = cc.optimize(replace(retail, processor=cc.Processor(150)))
    assert (found.status, found.bound) == ("infeasible", None)
    assert "The cause is the processor." in found.message
    assert "'support' misses 80% in 20s" in found.message
    capacity = found.remedies[0].changes[0]
    assert (capacity.field, capacity.current) == ("capacity", 150)
    for spare, is_met in ((0, True), (-1, False)):
        center = replace(retail, processor=cc.Processor(capacity.needed + spare))
        assert cc.optimize(center, check=False).meets_targets == is_met


def test_too_few_trunks_are_sized_as_erlang_b_would():
    line = cc.Channel("a", 8.1, 1, trunks=10, waiting_room=0, target=cc.Target(max_blocking=0.01))
    found = cc.optimize(cc.Center([line]))
    change = only_change(found)
    assert (found.status, change.cause, change.channel) == ("infeasible", "trunks", "a")
    assert (change.field, change.needed) == ("trunks", 15)


@pytest.mark.parametrize(
    ("line", "caps", "field", "needed"),
    [
        ({}, {"max_total_agents": 12}, "max_total_agents", 14),
        ({}, {"max_total_agents": 0}, "max_total_agents", 14),
        ({"max_agents": 12}, {}, "max_agents", 14),
        ({"agent_cost": 10}, {"budget": 100}, "budget", 140),
    ],
)
def test_a_cap_is_named_with_what_would_do(line, caps, field, needed):
    center = cc.Center([cc.Channel("a", "100/30min", 3, target=EIGHTY_TWENTY, **line)])
    found = cc.optimize(center, **caps)
    change = only_change(found)
    assert (found.status, change.cause) == ("infeasible", "cap")
    assert (change.field, change.needed) == (field, needed)


def test_two_shortages_are_named_together():
    line = cc.Channel("a", 10, 2, patience=2, trunks=12, target=EIGHTY_TWENTY)
    (remedy,) = cc.optimize(cc.Center([line]), max_total_agents=10).remedies
    assert {change.cause for change in remedy.changes} == {"cap", "trunks"}


def test_no_staffing_answers_everyone_in_time():
    line = cc.Channel("a", 1, 1, target=cc.Target(service_level=1))
    found = cc.optimize(cc.Center([line]))
    assert (found.status, found.remedies) == ("infeasible", ())
    assert "will always wait" in found.message


def test_a_miss_without_proof_is_only_none_found():
    center = replace(cc.example("retail"), processor=cc.Processor(185))
    found = cc.optimize(center, check=False)
    assert found.status == "none found"
    assert "The cause is the processor" in found.message


@pytest.mark.filterwarnings("ignore:.* has no effect")
def test_perfection_is_feasible_where_nobody_need_wait():
    line = cc.Channel("a", 1, 2, patience=1, trunks=70, target=cc.Target(max_abandonment=0))
    menu = cc.Channel("menu", 1, 1, automated=True, target=cc.Target(service_level=1))
    found = cc.optimize(cc.Center([line, menu]))
    assert found.status == "optimal"
    assert found.performance.abandonment[0] == 0
