"""Centers whose agents are shared. A specialist costs 1, and an agent with two skills 1.1."""

import itertools
from dataclasses import replace

import numpy as np

import callcenter_rs as cc

TARGET = cc.Target("80/20")


def lines(arrival_rates, handle_times, patience):
    columns = zip(arrival_rates, handle_times, patience, strict=True)
    return [cc.Channel(f"line {k}", *map(float, c), target=TARGET) for k, c in enumerate(columns)]


def groups(channels, skill_sets):
    def group(skills):
        names = [channels[k].name for k in skills]
        return cc.Group(" + ".join(names), names, agent_cost=1 + (len(names) - 1) / 10)

    return [group(skills) for skills in skill_sets]


_OF_THREE = [(0,), (1,), (2,), *itertools.combinations(range(3), 2)]


def small():
    """The best staffing is 6, 6, 1, 2, 4, 3, at 22.9. Separate lines cost 25."""
    channels = lines((2, 1.5, 1), (4, 5, 3), (3, 4, 2))
    return cc.Center(channels, groups=groups(channels, _OF_THREE))


def retail():
    """The best known is 60, 120, 21, 7, 5, 10, at 225.2. Separate lines cost 228."""
    center = cc.example("retail")
    channels = [replace(channel, agent_cost=1) for channel in center.channels]
    return replace(center, channels=channels, groups=groups(channels, _OF_THREE))


def ring():
    """The best known staffing costs 87.6. Separate lines cost 94."""
    channels = lines(
        (4, 3, 3, 2, 2, 1.5, 1, 0.5), (4, 5, 3, 6, 4, 5, 3, 8), (3, 4, 2, 5, 3, 4, 2, 5)
    )
    skill_sets = [(k,) for k in range(8)] + [(k, (k + 1) % 8) for k in range(8)]
    return cc.Center(channels, groups=groups(channels, skill_sets))


def large(seed=0, channels=65, count=89):
    """About 500 erlangs on lines of very unequal size, and groups of 1 to 12 skills."""
    rng = np.random.default_rng(seed)
    loads = rng.lognormal(0, 1, channels)
    handle_times = rng.uniform(3, 8, channels)
    made = lines(
        500 * loads / loads.sum() / handle_times, handle_times, rng.uniform(2, 6, channels)
    )
    sizes = np.sort(rng.integers(0, 12, count))
    skill_sets = [
        tuple(sorted({g % channels, *rng.choice(channels, size, replace=False).tolist()}))
        for g, size in enumerate(sizes)
    ]
    return cc.Center(made, groups=groups(made, skill_sets))


def staffed():
    """Each of these centers by name, with its best known staffing. `large` has a rough one."""
    center = large()
    loads = np.array([channel.arrival_rate * channel.handle_time for channel in center.channels])
    even_shares = center._serves @ (loads / center._serves.sum(axis=0))
    return {
        "small": (small(), [6, 6, 1, 2, 4, 3]),
        "retail": (retail(), [60, 120, 21, 7, 5, 10]),
        "ring": (ring(), [14, 11, 5, 7, 5, 4, 0, 2, 5, 5, 7, 4, 5, 4, 4, 2]),
        "large": (center, np.rint(even_shares).astype(int).tolist()),
    }
