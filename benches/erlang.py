"""The one-queue calculator beside line-solver and pyworkforce, each called from Python."""

import numpy as np
from line_solver.api.qsys import qsys_erlanga
from pyworkforce.queuing import ErlangA, ErlangC

import callcenter_rs as cc
from harness import Row, best_time, table

REPEATS = 200


def each(work):
    """The time of one call, which is too short to be timed alone."""
    seconds, answers = best_time(lambda: [work() for _ in range(REPEATS)], repeats=20)
    return seconds / REPEATS, answers[0]


def erlang_a_evaluation():
    """1,000 calls in 30 minutes on 102 agents, with the service level in 20 seconds."""
    ours, found = each(lambda: cc.erlang.evaluate(1000 / 30, 3, 102, patience=5))
    theirs, peer = best_time(lambda: qsys_erlanga(1000 / 30, 1 / 3, 1 / 5, 102, wPoints=[1 / 3]))
    apart = max(
        abs(found.service_level - peer["cdfWaitServed"][0] * peer["probServed"]),
        abs(found.abandonment - peer["probAbandon"]),
        abs(found.mean_wait - peer["meanWaitServed"]),
    )
    work = "Erlang A evaluation, 102 agents"
    return Row(work, "call", ours, "line-solver", theirs, 1000, f"within {apart:.0e}")


def erlang_a_staffing():
    """With a patience of 5 minutes the answer is above the load, where the peer starts."""
    ours, found = each(lambda: cc.erlang.staff(1000 / 30, 3, patience=5, service_level=0.8))
    queue = ErlangA(transactions=1000, aht=3, asa=1 / 3, interval=30, patience=5)
    theirs, peer = best_time(lambda: queue.required_positions(service_level=0.8))
    apart = abs(found.service_level - peer["service_level"])
    answers = f"{found.agents} and {peer['raw_positions']} agents, within {apart:.0e}"
    work = "Erlang A staffing, 1,000 calls"
    return Row(work, "call", ours, "pyworkforce", theirs, 10_000, answers)


def erlang_c_staffing():
    """From 50 to 2,000 calls in 30 minutes, with handle times from 2 to 6 minutes."""
    rng = np.random.default_rng(0)
    calls, handle_time = rng.uniform(50, 2000, 1000), rng.uniform(2, 6, 1000)
    rates = calls / 30
    ours, found = best_time(
        lambda: cc.erlang.staff(rates, handle_time, service_level=0.8, threads=1), repeats=200
    )
    theirs, peer = best_time(
        lambda: [
            ErlangC(transactions=n, aht=h, asa=1 / 3, interval=30).required_positions(0.8)
            for n, h in zip(calls.tolist(), handle_time.tolist(), strict=True)
        ]
    )
    equal = np.sum(found.agents == [one["raw_positions"] for one in peer])
    work = "Erlang C staffing, 1,000 scenarios"
    return Row(work, "batch", ours, "pyworkforce", theirs, 100, f"{equal:,} of 1,000 equal")


def rows():
    return [erlang_a_evaluation(), erlang_a_staffing(), erlang_c_staffing()]


if __name__ == "__main__":
    print(table(rows()))
