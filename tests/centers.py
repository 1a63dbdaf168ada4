"""Centers that many tests and benchmarks use."""

from dataclasses import replace

import numpy as np

import callcenter_rs as cc

A = cc.Center.from_rates((1, 1, 1), (5, 4, 3), (1, 0.5, 0.1), 6)
B = cc.Center.from_rates(
    (2, 1.5, 3),
    (0.5, 1, 2),
    (0.5, 1, 0.2),
    (10, 8, 6),
    automated=[2],
    processor=cc.Processor(capacity=5, share=0.6, speed=1.25),
)
C = replace(B, shared_trunks=11)
D = cc.Center.from_rates(
    (12, 20, 6, 30),
    1 / np.array([5, 6, 4, 1.5]),
    1 / np.array([3, 4, 2, 20]),
    (120, 220, 60, 90),
    automated=[3],
    processor=cc.Processor(capacity=240),
)
CASES = {"A": (A, (1, 2, 2)), "B": (B, (4, 2)), "C": (C, (4, 2)), "D": (D, (66, 130, 28))}


def loss_channel(slowdown=None, cv=None):
    """300 erlangs on 100 trunks. Blocking is the same for any `cv` of the lognormal work."""
    shape = {"handle_time_distribution": cc.Distribution("lognormal", cv=cv)} if cv else {}
    processor = cc.Processor(capacity=100 / slowdown) if slowdown else None
    return cc.Center([cc.Channel("line", 100, 3, trunks=100, revenue=1, **shape)], processor)


def random_processor(rng):
    capacity = rng.uniform(1, 5)
    return [
        None,
        cc.Processor(capacity=1),
        cc.Processor(capacity, rng.uniform(0.2, 1), rng.uniform(0.7, 1.5)),
        cc.Processor(slowdown={1: 1, 1 + capacity: rng.uniform(1, 2), 8: rng.uniform(2, 4)}),
    ][rng.integers(4)]


def random_small(seed, shared_trunks=None):
    """A center of up to three channels of every kind, and a staffing over all of them."""
    rng = np.random.default_rng(seed)
    channels, agents = [], []
    for k in range(rng.integers(1, 4)):
        kind = rng.choice(["queue", "queue", "queue", "loss", "automated"]) if k else "queue"
        trunks = int(rng.integers(2, 8))
        channels.append(
            cc.Channel(
                f"line {k}",
                arrival_rate=rng.uniform(0.2, 3),
                handle_time=rng.uniform(0.2, 2),
                patience=None if rng.random() < 0.2 else rng.uniform(0.2, 4),
                trunks=trunks,
                waiting_room=0 if kind == "loss" else None,
                automated=bool(kind == "automated"),
                revenue=rng.uniform(0.5, 3),
                agent_cost=rng.uniform(1, 20),
            )
        )
        agents.append(0 if kind == "automated" else int(rng.integers(1, trunks + 1)))
    if shared_trunks is None:
        shared_trunks = rng.random() < 0.3
    shared = int(rng.integers(len(channels), 1 + sum(c.trunks for c in channels)))
    return cc.Center(channels, random_processor(rng), shared if shared_trunks else None), agents
