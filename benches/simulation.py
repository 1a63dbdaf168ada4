"""The simulator against Ciw and SimPy on M/M/20/40 with reneging, and its cost for each caller."""

import random
from dataclasses import replace

import ciw
import numpy as np
import simpy

import callcenter_rs as cc
from harness import Row, best_time, seconds, table

ARRIVAL_RATE, PATIENCE, AGENTS, TRUNKS = 20, 2, 20, 40
QUEUE = cc.Center([cc.Channel("line", ARRIVAL_RATE, 1, PATIENCE, TRUNKS)])
PEER_MINUTES = 1500
OUR_CALLS = 10_000_000


def with_ciw() -> tuple[int, float]:
    """The callers simulated, and the share who hung up."""
    ciw.seed(0)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(ARRIVAL_RATE)],
        service_distributions=[ciw.dists.Exponential(1)],
        reneging_time_distributions=[ciw.dists.Exponential(1 / PATIENCE)],
        number_of_servers=[AGENTS],
        queue_capacities=[TRUNKS - AGENTS],
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(PEER_MINUTES)
    kinds = [record.record_type for record in simulation.get_all_records()]
    return len(kinds), kinds.count("renege") / len(kinds)


def with_simpy() -> tuple[int, float]:
    draw = random.Random(0).expovariate
    clock = simpy.Environment()
    agents = simpy.Resource(clock, AGENTS)
    counts = {"calls": 0, "abandoned": 0}

    def caller():
        with agents.request() as turn:
            if turn in (yield turn | clock.timeout(draw(1 / PATIENCE))):
                yield clock.timeout(draw(1))
            else:
                counts["abandoned"] += 1

    def arrivals():
        while True:
            yield clock.timeout(draw(ARRIVAL_RATE))
            counts["calls"] += 1
            if agents.count + len(agents.queue) < TRUNKS:
                clock.process(caller())

    clock.process(arrivals())
    clock.run(PEER_MINUTES)
    return counts["calls"], counts["abandoned"] / counts["calls"]


def ours(center: cc.Center, agents, calls: int = OUR_CALLS) -> tuple[float, cc.Performance]:
    """Seconds for each caller counted, with the warm-up's time included."""
    elapsed, result = best_time(lambda: cc.evaluate(center, agents, calls=calls, threads=1))
    return elapsed / result.diagnostics.calls, result


def rows() -> list[Row]:
    exact = cc.erlang.evaluate(ARRIVAL_RATE, 1, AGENTS, patience=PATIENCE, trunks=TRUNKS)
    peers = {"Ciw": best_time(with_ciw), "SimPy": best_time(with_simpy)}
    alone = ours(QUEUE, [AGENTS])
    # A processor that never slows leaves the answer as it is, but needs the event engine.
    events = ours(replace(QUEUE, processor=cc.Processor(capacity=TRUNKS)), [AGENTS])

    def row(work: str, timed: tuple[float, cc.Performance], peer: str, goal: float | None) -> Row:
        (each, result), (elapsed, (calls, abandonment)) = timed, peers[peer]
        answers = (
            f"abandon {result.abandonment[0]:.4f} and {abandonment:.4f}; "
            f"exact {exact.abandonment:.4f}"
        )
        return Row(work, "caller", each, peer, elapsed / calls, goal, answers)

    return [
        row("simulation", alone, "Ciw", 2000),
        row("simulation", alone, "SimPy", None),
        row("simulation with a processor", events, "Ciw", None),
    ]


def scaled(channels: int, agents: int) -> tuple[cc.Center, list[int]]:
    """Equal channels at 95% load, on a processor that is just large enough."""
    lines = [cc.Channel(f"{k}", 0.19 * agents, 5, 3) for k in range(channels)]
    return cc.Center(lines, cc.Processor(channels * agents, 0.3)), [agents] * channels


def main() -> None:
    print(table(rows()), end="\n\n")
    cases = {
        "bank": (cc.example("bank"), [1, 14, 3, 6, 2, 4]),
        "retail": (cc.example("retail"), [67, 133, 28]),
        "30 channels of 100 agents": scaled(30, 100),
        "200 channels of 10 agents": scaled(200, 10),
    }
    for name, case in cases.items():
        each, result = ours(*case, calls=5_000_000)
        level = np.max(result.margin.service_level)
        profit = result.margin.profit / abs(result.profit)
        print(
            f"{name}: {seconds(each)} a caller; 5 million give service levels ± {level:.4f}"
            + f" and profit ± {profit:.3%}" * bool(profit)
        )


if __name__ == "__main__":
    main()
