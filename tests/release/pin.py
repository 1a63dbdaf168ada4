"""Stores what the installed release offers and writes: `python tests/release/pin.py FOLDER`.

`test_release.py` holds every later version to each folder beside this file.
"""

import contextlib
import gzip
import inspect
import io
import json
import os
import pickle
import sys
from pathlib import Path

import pandas as pd
import typer

import callcenter_rs as cc
from callcenter_rs.cli import app, main

SCENARIO = """\
version = 1
period = "2h"
shared_trunks = 40

[processor]
capacity = 9
share = 0.4
speed = 1.1

[[channel]]
name = "sales"
arrival_rate = "90/h"
handle_time = "4min"
patience = "2min"
trunks = 20
revenue = 9
agent_cost = "30/h"
trunk_cost = 0.5
min_agents = 2
max_agents = 15
target = "80/30"
handle_time_distribution = { kind = "lognormal", cv = 1.2 }
patience_distribution = { kind = "empirical", samples = ["10s", "1min", "5min"] }
redial = 0.2
redial_after = "10min"

[[channel]]
name = "support"
arrival_rate = 0.5
service_rate = 0.125
renege_rate = 0.2
waiting_room = 6

[channel.target]
service_level = 0.7
within = "1min"
max_abandonment = 0.1
max_blocking = 0.02
max_mean_wait = "45s"
max_occupancy = 0.9

[[channel]]
name = "menu"
arrival_rate = "60/h"
handle_time = "40s"
trunks = 6
automated = true
"""
COMMANDS = (
    "example shifts.toml calls.csv.gz bank.toml helpdesk.toml retail.toml",
    "fit calls.csv.gz --interval 4h -o fit.toml -o fit.csv -o fit.xlsx -o fit.json",
    "plan day.csv --center scenario.toml --shrinkage 30% --check --runs 64"
    " -o plan.csv -o plan.xlsx -o plan.json",
    "schedule plan.json --shifts shifts.toml -o schedule.json",
)


def day():
    start = pd.date_range("2026-03-02 08:00", periods=8, freq="1h")
    calls = {"sales": [40, 70, 90, 80, 60, 75, 50, 30], "support": [20, 30, 35, 30] * 2}
    return pd.concat(
        pd.DataFrame({"start": start, "channel": name, "calls": counts, "handle_time": "270s"})
        for name, counts in calls.items()
    )


def records(folder):
    """One of each input and result, with every optional part present in at least one."""
    center, desk = cc.load(folder / "scenario.toml"), cc.example("helpdesk")
    small = cc.Center.from_rates((1, 1), (5, 4), (1, 0.5), 6)
    short = cc.Center([cc.Channel("a", 3, 2, max_agents=5, target=cc.Target(0.8))])
    pause = cc.Break("30min", "1h-3h", paid=False)
    shift = cc.Shift("day", ["4h", "6h"], "08:00-12:00", every="1h", breaks=pause, days="mon-fri")
    log = pd.read_csv(Path(cc.__file__).parent / "examples" / "calls.csv.gz")
    plan = cc.plan(day(), center=center, shrinkage=0.3, check=True, runs=64, quiet=True)
    return {
        "center": center,
        "channel": center.channels[0],
        "processor": cc.Processor(slowdown={10: 1, 20: 1.3}),
        "target": center.channels[1].target,
        "distribution": cc.Distribution("gamma", cv=0.5),
        "break": pause,
        "shift": shift,
        "exact performance": cc.evaluate(small, (1, 2)),
        "approximate performance": cc.evaluate(desk, (8, 8), method="approximation"),
        "simulated performance": cc.evaluate(center, (8, 7), calls=20_000),
        "paper performance": cc.evaluate(small, (1, 2), model="paper"),
        "sampled performance": cc.evaluate(small, (1, 2), model="paper", samples=2000),
        "staffing": cc.optimize(small, compare=True),
        "infeasible staffing": cc.optimize(short),
        "sizing": cc.size(small, speed_cost=90_000, model="paper"),
        "sweep": cc.sweep(desk, "volume", [1, "110%"], agents=(8, 8)),
        "queue": cc.erlang.staff(3, 3, service_level=0.8, patience=2, trunks=30, shrinkage=0.3),
        "queues": cc.erlang.evaluate([2, 3], 3, 12, waiting_room=4, retry=0.5),
        "intervals": cc.read_intervals(day().assign(agents=9, patience="2min"), quiet=True),
        "calls": cc.read_calls(log.head(20), quiet=True),
        "fit": cc.fit(log, interval="4h", quiet=True),
        "plan": plan,
        "schedule": cc.schedule(plan, [shift]),
        "reproduction": cc.paper.reproduce(),
    }


def parameters(function):
    """Each parameter's name, kind, and whether it may be left out."""
    listed = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, p.default is not p.empty] for p in listed if p.name != "self"]


def signatures():
    """The parameters of every public function, class and method."""
    found = {}
    for module in (cc, cc.erlang, cc.paper):
        for name in module.__all__:
            if callable(value := getattr(module, name)):
                full = f"{module.__name__}.{name}"
                is_error = inspect.isclass(value) and issubclass(value, Exception)
                found[full] = [] if is_error else parameters(value)
                for method, function in inspect.getmembers(value, inspect.isroutine):
                    if not is_error and not method.startswith("_"):
                        found[f"{full}.{method}"] = parameters(function)
    return found


def flags():
    """Every command's arguments and flags, with whether each must be given."""
    group = typer.main.get_command(app)
    return {
        name: {flag: p.required for p in command.params for flag in p.opts + p.secondary_opts}
        for name, command in ({"": group} | group.commands).items()
    }


def keys(data, path=""):
    """The path of every key in JSON data."""
    if isinstance(data, list):
        return {key for item in data for key in keys(item, path)}
    if not isinstance(data, dict):
        return set()
    return {key for name in data for key in {path + name, *keys(data[name], f"{path}{name}.")}}


def offered(record):
    """A record's attributes, JSON keys and table columns."""
    return {
        "attributes": [name for name in dir(record) if not name.startswith("_")],
        "keys": sorted(keys(record.to_dict())),
        "columns": list(record.to_frame()) if hasattr(record, "to_frame") else [],
    }


def write(name, entries):
    """As JSON, with a line for each entry."""
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    Path(name).write_text("{\n" + ",\n".join(lines) + "\n}\n")


def pin():
    Path("scenario.toml").write_text(SCENARIO)
    day().to_csv("day.csv", index=False)
    for command in COMMANDS:
        with contextlib.suppress(SystemExit), contextlib.redirect_stdout(io.StringIO()):
            main(command.split())
    os.remove("calls.csv.gz")
    made = records(Path())
    Path("records.pickle.gz").write_bytes(gzip.compress(pickle.dumps(made), mtime=0))
    write("records.json", {name: record.to_dict() for name, record in made.items()})
    write("offered.json", {name: offered(record) for name, record in made.items()})
    write("scenarios.json", {p.name: cc.load(p).to_dict() for p in scenarios(Path())})
    write("signatures.json", signatures())
    write("flags.json", flags())


def scenarios(folder):
    return [path for path in sorted(folder.glob("*.toml")) if path.name != "shifts.toml"]


if __name__ == "__main__":
    os.makedirs(sys.argv[1])
    os.chdir(sys.argv[1])
    pin()
