"""Random small staffing problems, and their true optimum by plain enumeration."""

import itertools
from dataclasses import replace

import numpy as np

import callcenter_rs as cc
from callcenter_rs.methods.evaluator import Evaluator
from callcenter_rs.methods.settings import Settings
from centers import random_processor


def random_problem(seed, model="markov"):
    """Two to four channels; about half have targets, and a third shared trunks."""
    rng = np.random.default_rng(seed)
    size, has_targets = int(rng.choice([2, 3, 3, 4])), rng.random() < 0.5
    earns = not has_targets or rng.random() < 0.5
    channels = []
    for k in range(size):
        kind = rng.choice(["queue"] * 6 + ["loss", "automated"]) if k else "queue"
        channels.append(
            cc.Channel(
                f"line {k}",
                arrival_rate=rng.uniform(0.2, 3),
                handle_time=rng.uniform(0.1, 0.6 if has_targets else 1.5),
                patience=None if rng.random() < 0.15 else rng.uniform(0.2, 4),
                trunks=int(rng.integers(*{2: (6, 15), 3: (4, 9), 4: (3, 6)}[size])),
                waiting_room=0 if kind == "loss" else None,
                automated=bool(kind == "automated"),
                revenue=rng.uniform(0.5, 3) * earns,
                agent_cost=10 ** rng.uniform(-0.5, 1.3),
                target=_target(rng, model)
                if has_targets and (k == 0 or rng.random() < 0.7)
                else None,
            )
        )
    trunks = sum(channel.trunks for channel in channels)
    shared = int(rng.integers(trunks // 2, trunks)) if rng.random() < 1 / 3 else None
    return cc.Center(channels, random_processor(rng), shared)


def _target(rng, model):
    blocking = cc.Target(max_blocking=rng.uniform(0.01, 0.2))
    if model == "paper":
        return blocking
    return [
        cc.Target(service_level=rng.uniform(0.6, 0.95)),
        replace(blocking, service_level=rng.uniform(0.6, 0.9)),
        cc.Target(max_abandonment=rng.uniform(0.01, 0.15)),
        cc.Target(max_mean_wait=rng.uniform(0.02, 0.4)),
        cc.Target(max_occupancy=rng.uniform(0.4, 0.85)),
        blocking,
    ][rng.integers(6)]


def true_optimum(center, model="markov", max_total_agents=np.inf, budget=np.inf):
    """The highest profit of any staffing that meets the targets, or None."""
    ranges = [[0] if c.automated else range(1, c.trunks + 1) for c in center.channels]
    agents = np.array(list(itertools.product(*ranges)))
    agents = agents[agents.sum(axis=1) <= min(center.shared_trunks or np.inf, max_total_agents)]
    if not len(agents):
        return None
    settings = Settings(waits=any(channel.target for channel in center.channels))
    batch = Evaluator(center, model, "exact" if model == "markov" else "enumeration", settings)(
        agents
    )
    allowed = batch.cost.sum(axis=1) <= budget
    for k, channel in enumerate(center.channels):
        for measure, limit in (channel.target.limits() if channel.target else {}).items():
            values = batch.measures[measure][:, k]
            allowed &= values >= limit if measure == "service_level" else values <= limit
    return batch.profit[allowed].max() if allowed.any() else None
