"""The Markov model's exact method and approximation beside SciPy and NumPy, and how their cost
grows."""

import numpy as np

import callcenter_rs as cc
from callcenter_rs import _core
from callcenter_rs.base.display import Table
from callcenter_rs.inputs.center import staffing_of
from callcenter_rs.methods.evaluator import Evaluator
from callcenter_rs.methods.settings import Settings
from centers import CASES
from harness import Row, best_time, seconds, table
from markov import direct, fitted


def timed(center, agents, method, waits=True, repeats=10):
    """One evaluation from a cold start."""
    staffing = staffing_of(center, agents)

    def evaluate():
        return Evaluator(center, "markov", method, Settings(_core.Run(1), waits=waits))(staffing)

    time, batch = best_time(evaluate, repeats)
    return time, batch[0]


def busy_center(channels, agents, trunks=None, shared_trunks=None):
    """Channels of `agents` each, offered 90% of them, on a processor a little past capacity."""
    load = 0.9 * agents
    handle_times = np.linspace(3, 5, channels)
    lines = [
        cc.Channel(str(k), load / time, time, 4, trunks) for k, time in enumerate(handle_times)
    ]
    processor = cc.Processor(0.9 * load * channels, share=0.5)
    return cc.Center(lines, processor, shared_trunks), [agents] * channels


def apart(found, peer, names=("blocking", "abandonment")):
    return f"within {max(np.abs(getattr(found, name) - peer[name]).max() for name in names):.0e}"


def exact_row():
    """Three channels of 36 trunks, and no waits on either side. The shape matters to SciPy: its
    factors fill in less with two channels, and far more with four."""
    case = busy_center(3, 24, trunks=36)
    ours, found = timed(*case, "exact", waits=False)
    theirs, peer = best_time(lambda: direct.solve(*case, waits=False), repeats=1)
    work = f"exact chain, {found.diagnostics.states:,} states in 3 channels"
    return Row(work, "solve", ours, "SciPy", theirs, 100, apart(found, peer))


def approximation_row():
    center, agents = CASES["D"]
    ours, found = timed(center, agents, "approximation", repeats=100)
    theirs, peer = best_time(lambda: fitted.approximate(center, found.agents))
    work = f"approximation, {sum(agents)} agents in 4 channels"
    return Row(work, "fit", ours, "NumPy", theirs, 200, apart(found, peer))


def rows():
    return [exact_row(), approximation_row()]


def approximation_growth():
    def cells(channels, agents):
        own = timed(*busy_center(channels, agents), "approximation")[0]
        shared_trunks = round(1.1 * channels * agents)
        shared = timed(*busy_center(channels, agents, None, shared_trunks), "approximation")[0]
        return [f"{channels}", f"{channels * agents:,}", seconds(own), seconds(shared)]

    sizes = [
        (3, 10),
        (3, 100),
        (3, 1000),
        (3, 10_000),
        (10, 100),
        (30, 100),
        (200, 100),
        (200, 500),
    ]
    header = ["channels", "agents", "approximation", "with shared trunks"]
    return Table(header, [cells(*size) for size in sizes], labels=0)


def exact_growth():
    def cells(channels, trunks):
        case = busy_center(channels, round(0.75 * trunks), trunks)
        without = timed(*case, "exact", waits=False)[0]
        time, found = timed(*case, "exact")
        evidence = found.diagnostics
        counts = [f"{channels}", f"{evidence.states:,}", f"{evidence.iterations}"]
        return [*counts, f"{evidence.residual:.0e}", seconds(without), seconds(time)]

    sizes = [(3, 8), (3, 36), (2, 224), (5, 8), (3, 126)]
    header = ["channels", "states", "iterations", "residual", "exact", "with waits"]
    return Table(header, [cells(*size) for size in sizes], labels=0)


if __name__ == "__main__":
    print(table(rows()), approximation_growth().text(), exact_growth().text(), sep="\n\n")
