"""What chat's two chains cost, and how far the evenly spread one is off where it takes over."""

import time

import numpy as np

import callcenter_rs as cc
import chats
from callcenter_rs.base.display import Table
from callcenter_rs.inputs.chat import most_exact_agents
from harness import seconds

HANDLE_TIME = 6
STRETCHES = [
    (1, 1.3),
    (1, 1.8),
    (1, 1.25, 1.6),
    (1, 1.6, 2.3),
    (1, 1.3, 2.2),
    (1, 1.2, 1.5, 1.9),
    (1, 1.2, 1.5, 1.9, 2.3),
    (1, 2.5),
]
LOADS = np.linspace(0.7, 1.3, 61)  # as shares of what full agents end


def errors(stretch: tuple[float, ...], agents: int) -> tuple[float, float]:
    """The most, in service level and in agents, where the service level is from 50% to 99%."""
    rates = LOADS * agents * len(stretch) / stretch[-1] / HANDLE_TIME
    found = []
    for patience in (1, 3, 12):
        queue = {"patience": patience, "trunks": agents * len(stretch) + 200, "stretch": stretch}
        exact, fewer = cc.erlang.evaluate(
            rates,
            HANDLE_TIME,
            [[agents], [agents - 1]],
            patience=patience,
            trunks=queue["trunks"],
            concurrency=stretch,
        ).service_level
        for at in np.flatnonzero((exact > 0.5) & (exact < 0.99)):
            even = chats.evenly_spread(rates[at], HANDLE_TIME, agents=agents, **queue)
            error = abs(even["service_level"] - exact[at])
            found.append((error, error / (exact[at] - fewer[at])))
    level, in_agents = np.max(found, axis=0)
    return level, in_agents


def cost(stretch: tuple[float, ...], agents: int) -> float:
    """CPU seconds for one evaluation."""
    rates = LOADS * agents * len(stretch) / stretch[-1] / HANDLE_TIME
    start = time.process_time()
    cc.erlang.evaluate(rates, HANDLE_TIME, agents, patience=3, concurrency=stretch, threads=1)
    return (time.process_time() - start) / len(rates)


def main() -> None:
    rows = []
    for stretch in STRETCHES:
        most = int(most_exact_agents(stretch))
        level, in_agents = errors(stretch, most)
        times = [seconds(cost(stretch, agents)) for agents in (most, most + 1)]
        rows.append([str(stretch), str(most), f"{100 * level:.2f}", f"{in_agents:.2f}", *times])
    header = ["concurrency", "exact up to", "error, points", "agents", "exact", "evenly spread"]
    print(Table(header, rows).text())


if __name__ == "__main__":
    main()
