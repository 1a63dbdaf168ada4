import dataclasses
import json
import math
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import callcenter_rs as cc
from centers import A, B


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: cc.Channel("a", -1, 3), "channel 'a': arrival_rate is -1; give a rate of 0 or"),
        (lambda: cc.Channel("a", math.nan, 3), "arrival_rate is nan"),
        (lambda: cc.Channel("a", 1, 3, trunks=2.5), "trunks is 2.5; give a whole number"),
        (lambda: cc.Channel("a", 1, 3, trunks=100_001), "at most 100,000"),
        (lambda: cc.Channel("a", 1, 3, trunks=2, min_agents=3), "min_agents is 3, above trunks"),
        (lambda: cc.Channel("a", 1, 3, automated="no"), "automated is 'no'; give true or false"),
        (lambda: cc.Channel("a", 1, 3, trunk_cost=1), "trunks are unlimited; give trunks"),
        (lambda: cc.Channel("", 1, 3), "name is ''"),
        (lambda: cc.Target(service_level=80), "service_level is 80; .* 0.8 or 80%"),
        (lambda: cc.Processor(capacity=0), "capacity is 0; give a number above 0"),
        (lambda: cc.Processor(5, slowdown={1: 1}), "give one or the other"),
        (lambda: cc.Processor(slowdown=[(1, 1), (1, 2)]), "one factor for each"),
        (lambda: cc.Distribution("lognormel", 1), "did you mean 'lognormal'"),
        (lambda: cc.Center([]), "no channels"),
        (lambda: cc.Center([cc.Channel("a", 1, 1)] * 2), "'a' is repeated"),
        (lambda: cc.Center.from_rates([1] * 201, 1, 1, 5), "at most 200"),
        (lambda: cc.Center.from_rates((1, 1), (1, 1, 1), 1, 5), "arrival has 2, service has 3"),
        (lambda: cc.Center.from_rates((1, 1), (1, 0), 1, 5), r"service\[1\] is 0"),
        (lambda: cc.evaluate(A, (1, 7, 1)), "'2' is 7, more than its 6 trunks; give at most 6"),
        (lambda: cc.evaluate(B, {4, 2}), "has no order"),
        (lambda: cc.evaluate(A, (1, 1)), "agents has 2 values but the center has 3"),
        (lambda: cc.evaluate(A, {"1": 1, "2": 1}), "no count for '3'"),
        (lambda: cc.evaluate(B, (4, 2, 3)), "it is automated"),
        (lambda: cc.evaluate(A, (1, 1, 1), method="convolution"), "belongs to model 'paper'"),
        (lambda: cc.evaluate(A, (1, 1, 1), samples=1000), "samples is for model 'paper'"),
        (lambda: cc.evaluate(A, (1, 1, 1), threads=0), "threads is 0"),
    ],
)
def test_bad_input_names_the_field_the_value_and_the_fix(build, message):
    with pytest.raises(cc.Error, match=message) as refused:
        build()
    assert isinstance(refused.value, ValueError)


@pytest.mark.parametrize(
    "agents",
    [
        (4, 2),
        [4, 2, 0],
        (4, 2, 6),
        np.array([4.0, 2.0]),
        {"2": 2, "1": 4},
        pd.Series({"2": 2, "1": 4}),
    ],
)
def test_agents_go_in_many_ways_and_come_out_one(agents):
    assert cc.evaluate(B, agents).agents.tolist() == [4, 2, 0]


def test_a_series_is_read_by_its_labels_unless_they_are_row_numbers():
    center = cc.Center([cc.Channel(name, 1, 1) for name in ("sales", "support")])
    assert cc.evaluate(center, pd.Series([6, 3], index=[7, 2])).agents.tolist() == [6, 3]
    with pytest.raises(cc.InputError, match=r"Support.*support"):
        cc.evaluate(center, pd.Series({"Support": 6, "Sales": 3}))


def test_costs_with_units_follow_the_period():
    line = cc.Channel("a", 1, 1, trunks=10, agent_cost="30/h", trunk_cost=2)
    assert cc.evaluate(cc.Center([line], period="8h"), [3]).cost == pytest.approx(3 * 240 + 20)


def test_a_loss_channel_pays_for_a_trunk_for_each_agent():
    line = cc.Channel("a", 1, 1, waiting_room=0, agent_cost=5, trunk_cost=2)
    assert cc.evaluate(cc.Center([line]), [3]).cost == 21


def test_the_slowdown_follows_its_formula():
    slowdown = cc.Processor(capacity=5, share=0.6, speed=1.25).slowdown_at([1, 10])
    assert slowdown == pytest.approx([0.4 + 0.6 / 1.25, 0.4 + 0.6 * 2 / 1.25])


def test_a_checked_long_time_does_not_warn_when_copied():
    assert dataclasses.replace(cc.Channel("a", 1, "2h"), name="b").handle_time == 120


@pytest.mark.parametrize(
    "make",
    [
        lambda: cc.example("retail"),
        lambda: cc.evaluate(B, (4, 2)),
        lambda: cc.evaluate(B, (4, 2), calls=10_000),
        lambda: cc.optimize(A, model="paper"),
    ],
)
def test_inputs_and_results_pickle_compare_print_and_stay_frozen(make):
    made = make()
    copy = pickle.loads(pickle.dumps(made))
    assert copy == made == make()
    assert json.loads(json.dumps(made.to_dict(), allow_nan=False)) == copy.to_dict()
    assert "channel" in str(copy)
    assert "<table>" in copy._repr_html_()
    with pytest.raises(dataclasses.FrozenInstanceError):
        copy.channels = ()
    assert not any(v.flags.writeable for v in vars(copy).values() if isinstance(v, np.ndarray))


def test_names_stay_text_in_a_notebook_and_a_terminal():
    center = cc.Center([cc.Channel("<b>\x1b[2J", 1, 1)])
    assert "&lt;b&gt;" in center._repr_html_()
    assert "\x1b" not in str(center)


def test_importing_loads_nothing_heavier_than_numpy():
    script = "import sys, callcenter_rs; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "numpy" in loaded
    assert not {"pandas", "scipy", "matplotlib", "typer", "highspy", "jinja2"} & set(loaded)


def test_from_rates_gives_a_waiting_room_to_the_staffed_channels():
    center = cc.Center.from_rates(2, 1, (0, 0, 0), 5, waiting_room=(0, 2, None), processor=None)
    assert [channel.waiting_room for channel in center.channels] == [0, 2, None]
    blocking = cc.evaluate(center, (2, 2, 2), model="paper").blocking
    assert blocking[0] == pytest.approx(0.4)  # Erlang B
    mixed = cc.Center.from_rates((2, 2), 1, 0, 5, waiting_room=3, automated=[1])
    assert [channel.waiting_room for channel in mixed.channels] == [3, None]
