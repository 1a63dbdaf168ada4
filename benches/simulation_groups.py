"""The simulator against Ciw on one team with two priorities, and its speed with groups.

Times are CPU times.
"""

import time
from dataclasses import replace

import ciw
import numpy as np

import callcenter_rs as cc
import skills
from callcenter_rs.base.display import Table
from harness import Row, best_time, seconds, table

ARRIVAL_RATES, PATIENCE, AGENTS = {"first": 8, "last": 12}, 2, 20
TEAM = cc.Center(
    [cc.Channel(name, rate, 1, PATIENCE) for name, rate in ARRIVAL_RATES.items()],
    groups=[cc.Group("team", [[name] for name in ARRIVAL_RATES])],
)
PEER_MINUTES = 1500
LONG_RUN, SHORT_RUN = 10_000_000, 100_000


def with_ciw() -> tuple[int, list[float]]:
    """The callers simulated, and each line's share who hung up."""

    def exponential(rates: dict[str, float]) -> dict[str, list[ciw.dists.Exponential]]:
        return {name: [ciw.dists.Exponential(rate)] for name, rate in rates.items()}

    ciw.seed(0)
    network = ciw.create_network(
        arrival_distributions=exponential(ARRIVAL_RATES),
        service_distributions=exponential(dict.fromkeys(ARRIVAL_RATES, 1)),
        reneging_time_distributions=exponential(dict.fromkeys(ARRIVAL_RATES, 1 / PATIENCE)),
        priority_classes={name: tier for tier, name in enumerate(ARRIVAL_RATES)},
        number_of_servers=[AGENTS],
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(PEER_MINUTES)
    records = simulation.get_all_records()
    return len(records), [
        np.mean([r.record_type == "renege" for r in records if r.customer_class == name])
        for name in ARRIVAL_RATES
    ]


def ours(center: cc.Center, agents: list[int], calls: int) -> tuple[float, cc.Performance]:
    """Seconds for each caller counted, with the warm-up's time included."""
    elapsed, result = best_time(
        lambda: cc.evaluate(center, agents, calls=calls, threads=1), clock=time.process_time
    )
    return elapsed / result.diagnostics.calls, result


def rows() -> list[Row]:
    elapsed, (calls, abandonment) = best_time(with_ciw, clock=time.process_time)

    def row(work: str, center: cc.Center, goal: float | None) -> Row:
        each, result = ours(center, [AGENTS], LONG_RUN)
        answers = f"abandon {result.abandonment.round(4)} and {np.round(abandonment, 4)}"
        return Row(work, "caller", each, "Ciw", elapsed / calls, goal, answers)

    # A processor that never slows leaves the answer as it is, but needs the event engine.
    slowed = replace(TEAM, processor=cc.Processor(capacity=AGENTS))
    return [
        row("simulation, two priorities", TEAM, 1000),
        row("the same, with a processor", slowed, None),
    ]


def main() -> None:
    print(table(rows()), end="\n\n")

    def speed(name: str, center: cc.Center, agents: list[int]) -> list[str]:
        each, short = (ours(center, agents, calls)[0] for calls in (LONG_RUN, SHORT_RUN))
        size = [str(len(center.channels)), str(len(center.groups))]
        return [name, *size, f"{1e-6 / each:.1f} million", seconds(short * SHORT_RUN)]

    header = ["center", "channels", "groups", "callers a second", f"a run of {SHORT_RUN:,}"]
    print(Table(header, [speed(name, *case) for name, case in skills.staffed().items()]).text())


if __name__ == "__main__":
    main()
