"""Extreme and malformed values through every public function and command.

Each must give a consistent result or a `cc.Error`. `HYPOTHESIS_PROFILE=fuzz` runs many more.
"""

import json
import math
import time
import warnings
from collections import Counter
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import callcenter_rs as cc
from callcenter_rs.cli import main
from centers import B

MALFORMED = [
    *(None, True, -1, 0, 0.5, 2.5, 1e-300, 1e300, 10**30, math.nan, math.inf, -math.inf, 1j),
    *("", " ", "x", "-5s", "0s", "1e99h", "200%", "1/0", "\0", b"3", timedelta(-1), object()),
    *([], [1], [[1, 2]], [math.nan], {}, {"x": 1}, np.zeros((2, 0)), np.array("a"), pd.NA, pd.NaT),
]
DAY = pd.DataFrame(
    {
        "start": pd.date_range("2026-03-02 08:00", periods=4, freq="1h"),
        "calls": [10, 30, 0, 20],
        "handle_time": "3min",
        "agents": [2, 3, 0, 2],
    }
)
LOG = pd.DataFrame(
    {
        "start": pd.date_range("2026-03-02 08:00", periods=40, freq="3min"),
        "wait": ["10s", "50s"] * 20,
        "handle_time": ["3min", None] * 20,
        "outcome": ["answered", "abandoned"] * 20,
    }
)
RUN = "seed threads progress"
TARGET = "service_level within max_abandonment max_blocking max_mean_wait max_occupancy"
QUEUE = "within patience retry definition threads progress"
READING = (
    "columns sheet interval duration_unit date_order year timezone decimal encoding duplicates"
)
LINE = {"name": "a", "arrival_rate": 1, "handle_time": 1}
ERLANG = {"arrival_rate": 2, "handle_time": 3}

# Each function, arguments that work, and the other arguments to spoil.
CALLS = [
    (
        cc.Channel,
        LINE,
        "patience trunks waiting_room automated revenue agent_cost trunk_cost target min_agents "
        "max_agents handle_time_distribution patience_distribution redial redial_after",
    ),
    (cc.Processor, {"capacity": 1}, "share speed slowdown"),
    (cc.Processor(1).slowdown_at, {"calls": 1}, ""),
    (cc.Target, {}, TARGET),
    (cc.Distribution, {"kind": "gamma", "cv": 1}, "samples"),
    (cc.Center, {"channels": B.channels}, "processor shared_trunks period"),
    (
        cc.Center.from_rates,
        {"arrival": [1, 2], "service": 1, "renege": 1, "trunks": 5},
        "automated revenue agent_cost period processor shared_trunks",
    ),
    (cc.Break, {"length": "15min"}, "window paid"),
    (cc.Shift, {"name": "a", "length": "4h"}, "starts every breaks cost max_agents days channels"),
    (cc.load, {"path": "none.toml"}, ""),
    (cc.example, {"name": "bank"}, ""),
    (cc.evaluate, {"center": B, "agents": (4, 2)}, f"model method samples calls {RUN}"),
    (
        cc.optimize,
        {"center": B, "model": "paper"},
        f"search method start max_total_agents budget time_limit check compare samples calls {RUN}",
    ),
    (
        cc.size,
        {"center": B, "model": "paper", "capacity_cost": 900, "time_limit": "0.1s"},
        f"trunk_cost shared_trunk_cost speed_cost max_total_agents check {RUN}",
    ),
    (
        cc.sweep,
        {"center": B, "parameter": "volume", "values": [1], "agents": (4, 2)},
        f"channel model method check {RUN}",
    ),
    (cc.erlang.evaluate, ERLANG | {"agents": 8}, f"trunks waiting_room shrinkage {QUEUE}"),
    (cc.erlang.staff, ERLANG | {"service_level": 0.8}, f"target fractional {TARGET} {QUEUE}"),
    (cc.erlang.least_trunks, ERLANG | {"max_blocking": 0.01}, f"agents {TARGET} {QUEUE}"),
    (cc.erlang.most_calls, {"handle_time": 3, "agents": 8, "service_level": 0.8}, QUEUE),
    (cc.erlang.scheduled, {"agents": 8, "shrinkage": 0.3}, ""),
    (cc.read_intervals, {"source": DAY}, READING),
    (cc.read_calls, {"source": LOG}, READING),
    (cc.forecast, {"history": DAY, "days": 1}, "holidays daily daily_sheet growth adjust ignore"),
    (cc.fit, {"calls": LOG}, "interval target"),
    (
        cc.plan,
        {"intervals": DAY, "service_level": 0.8},
        f"{TARGET} target handle_time patience shrinkage agent_cost center agents check "
        "observed_handle_time "
        f"confidence forecast_error runs {RUN}",
    ),
    (
        cc.schedule,
        {"plan": DAY, "shifts": [cc.Shift("a", "2h")]},
        "max_total_agents cyclic time_limit gap threads progress",
    ),
    (cc.evaluate(B, (4, 2)).save, {"path": "answer.json"}, ""),
]


@pytest.fixture(autouse=True)
def _quietly_in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    warnings.simplefilter("ignore", UserWarning)


@pytest.mark.parametrize(("function", "good", "others"), CALLS, ids=[c[0].__name__ for c in CALLS])
def test_a_malformed_argument_gives_a_result_or_our_error(function, good, others):
    escaped = []
    for name in dict.fromkeys([*good, *others.split()]):
        for value in MALFORMED:
            try:
                result = function(**good | {name: value})
                if hasattr(result, "to_dict"):
                    json.dumps(result.to_dict(), allow_nan=False), str(result)
            except cc.Error:
                pass
            except Exception as error:
                escaped.append(f"{name}={value!r}: {error!r}")
    assert not escaped


COMMANDS = {
    "evaluate helpdesk --agents 8,8": "--agents --model --method --calls --precision --seed -o",
    "optimize helpdesk --search greedy": "--start --max-total-agents --budget --time-limit",
    "size helpdesk --capacity-cost 5 --time-limit 0s": "--trunk-cost --speed-cost --threads",
    "sweep helpdesk --agents 8,8 --parameter trunks --values 9": "--parameter --values --channel",
    "erlang --calls 100 --per 1h --handle-time 3min --service-level 80/20": "--calls --per "
    "--handle-time --service-level --patience --agents --trunks --shrinkage --max-occupancy",
    "plan day.csv --service-level 80/20": "--service-level --handle-time --patience --shrinkage "
    "--center --agents --column --sheet --interval --timezone --encoding --forecast-error "
    "--confidence",
    "forecast day.csv --days 1": "--days --holidays --daily --growth --adjust --ignore",
    "fit log.csv": "--interval --column --duration-unit -o",
    "schedule day.csv --shifts shifts.toml": "--shifts --max-total-agents --gap --time-limit",
}


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.split()[0])
def test_a_malformed_flag_gives_a_result_or_exit_status_2(command, callcenter):
    DAY.to_csv("day.csv", index=False)
    LOG.to_csv("log.csv", index=False)
    callcenter("example", "shifts.toml")
    assert callcenter(*command.split())[0] in (0, 3)
    for flag in COMMANDS[command].split():
        for value in ("", "0", "-1", "nan", "inf", "1e400", "9" * 30, "x", "=", "0/0", "150%", "."):
            with pytest.raises(SystemExit) as ended:
                main([*command.split(), flag, value])
            assert ended.value.code in (0, 2, 3), (flag, value)


def magnitudes(low, high):
    return st.floats(low, high).map(lambda exponent: 10**exponent) | st.floats(0.1, 10)


COUNTS = st.integers(0, 12) | st.sampled_from([100, 3000, 100_000])
TIMES = magnitudes(-9, 9).map(lambda minutes: f"{minutes}min")


@st.composite
def staffed_centers(draw):
    channels, agents = [], []
    for k in range(draw(st.integers(1, 3))):
        automated, trunks = draw(st.sampled_from([False] * 4 + [True])), draw(st.none() | COUNTS)
        channels.append(
            cc.Channel(
                str(k),
                draw(st.just(0) | magnitudes(-9, 9)),
                draw(TIMES),
                draw(st.none() | TIMES),
                trunks,
                None if automated else draw(st.sampled_from([None, None, 0, 3])),
                automated,
                revenue=1,
                target=draw(st.sampled_from([None, cc.Target(0.8), cc.Target(max_blocking=0.01)])),
            )
        )
        agents.append(0 if automated else min(draw(COUNTS), 10**6 if trunks is None else trunks))
    formula = st.builds(cc.Processor, magnitudes(-3, 6), st.floats(0, 1), magnitudes(-3, 3))
    curve = st.dictionaries(COUNTS, magnitudes(-2, 3), min_size=1, max_size=3)
    processor = draw(st.none() | formula | curve.map(lambda c: cc.Processor(slowdown=c)))
    return cc.Center(channels, processor, draw(st.none() | COUNTS.filter(bool))), agents


class StillWorking(Exception):
    pass


def watchdog(seconds=0.5):
    """Gives up on long work. It can only do so if the work keeps reporting and can be stopped."""
    deadline = time.process_time() + seconds

    def watch(_):
        if time.process_time() > deadline:
            raise StillWorking

    return watch


def assert_most_are_answered(solve, share_of_examples):
    """`solve` gets extreme centers. It may refuse a few, for their size or for an endless queue."""
    outcomes = Counter()

    @settings(max_examples=round(settings().max_examples * share_of_examples))
    @given(staffed_centers())
    def attempt(case):
        try:
            solve(*case)
            outcomes["answered"] += 1
        except StillWorking:
            outcomes["long"] += 1
        except cc.Error as error:
            if not isinstance(error, cc.LimitError) and "no steady state" not in str(error):
                raise
            outcomes["refused"] += 1

    attempt()
    assert outcomes["answered"] > outcomes.total() / 2, outcomes
    assert outcomes["refused"] < outcomes.total() / 4, outcomes


def assert_consistent(performance):
    offered = np.array([channel.arrival_rate for channel in performance.center.channels])
    for name, values in vars(performance).items():
        if isinstance(values, np.ndarray | float):
            assert not np.isnan(values).any(), name
            assert name in ("profit", "log_normalizer") or np.all(values >= 0), name
    for name in ("blocking", "abandonment", "service_level", "occupancy", "renege_probability"):
        shares = getattr(performance, name)
        assert shares is None or np.all(shares <= 1 + 1e-9), name
    served = performance.throughput / np.where(offered > 0, offered, 1)
    doubt = 1e-5 if performance.margin is None else 0.1
    if not performance.warnings:
        assert np.all(served <= 1 + doubt)
    if performance.model == "markov" and not performance.warnings:
        settled = (offered > 0) & ~performance.overloaded
        total = served + performance.blocking + performance.abandonment
        assert total[settled] == pytest.approx(1, abs=doubt)
    assert "nan" not in str(performance)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "auto"},
        {"method": "exact"},
        {"method": "approximation"},
        {"calls": 20_000},
        {"model": "paper"},
        {"model": "paper", "method": "enumeration"},
        {"model": "paper", "method": "convolution"},
        {"model": "paper", "samples": 2000},
    ],
    ids=lambda options: "-".join(map(str, options.values())),
)
def test_an_extreme_center_is_evaluated_consistently(options):
    def evaluate(center, agents):
        assert_consistent(cc.evaluate(center, agents, progress=watchdog(), **options))

    assert_most_are_answered(evaluate, 1 / 2)


@pytest.mark.parametrize(
    "options", [{"calls": 20_000}, {"model": "paper"}], ids=["markov", "paper"]
)
def test_an_extreme_center_is_staffed_consistently(options):
    def staff(center, _):
        if "model" in options:  # which takes no target but blocking
            blocking = cc.Target(max_blocking=0.01)
            channels = [replace(c, target=blocking) if c.target else c for c in center.channels]
            center = replace(center, channels=channels)
        found = cc.optimize(center, progress=watchdog(), **options)
        assert_consistent(found.performance)
        assert not found.meets_targets or found.profit <= found.bound
        assert found.meets_targets or found.message

    assert_most_are_answered(staff, 1 / 4)
