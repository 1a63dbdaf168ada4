"""Time and memory of whole searches, each in a process of its own, check included."""

import multiprocessing
import resource
import time
from dataclasses import replace

import numpy as np

import callcenter_rs as cc
from callcenter_rs.base.display import Table


def large_center(earns=False):
    """30 channels and about 3,000 agents, on a processor that they just overfill."""
    rng = np.random.default_rng(0)
    loads = rng.uniform(20, 180, 30)
    loads *= 2750 / loads.sum()
    channels = [
        cc.Channel(
            f"line {k + 1}",
            arrival_rate=load / (handle_time := rng.uniform(3, 8)),
            handle_time=handle_time,
            patience=rng.uniform(2, 6),
            revenue=handle_time * rng.uniform(0.7, 2) * earns,
            agent_cost=30,
            target=cc.Target(service_level=0.8),
        )
        for k, load in enumerate(loads)
    ]
    return cc.Center(channels, cc.Processor(capacity=2400, share=0.3))


CASES = {
    "bank, paper's model": lambda: cc.optimize(cc.example("bank"), model="paper"),
    "bank": lambda: cc.optimize(cc.example("bank")),
    "bank doubled": lambda: cc.optimize(cc.example("bank-doubled")),
    "retail": lambda: cc.optimize(cc.example("retail")),
    "retail, infeasible": lambda: cc.optimize(
        replace(cc.example("retail"), processor=cc.Processor(150))
    ),
    "30 channels, least cost": lambda: cc.optimize(large_center()),
    "30 channels, most profit": lambda: cc.optimize(large_center(earns=True)),
}


def measure(name):
    start = time.perf_counter()
    found = CASES[name]()
    seconds = time.perf_counter() - start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    figures = [f"{found.agents.sum():,}", f"{found.profit:,.0f}", f"{found.evaluations:,}"]
    return [name, found.status, *figures, f"{seconds:.2f} s", f"{megabytes:.0f} MB"]


if __name__ == "__main__":
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        rows = pool.map(measure, CASES, chunksize=1)
    header = ["center", "status", "agents", "profit", "evaluations", "time", "memory"]
    print(Table(header, rows, labels=2).text())
