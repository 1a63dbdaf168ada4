"""A plain exact solve of tiny centers with groups, and random such centers.

A state holds the waiting callers' channels in order of arrival, the idle agents' groups from the
longest idle on, and the (group, channel) of each call in progress. For waits the chain follows one
caller through the queue.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import expm_multiply, splu

import callcenter_rs as cc

MACHINE = ""  # the group of an automated call
ANSWERED, GONE = "answered", "gone"


class Caller(NamedTuple):
    channel: str
    is_followed: bool = False


class State(NamedTuple):
    queue: tuple[Caller, ...]
    idle: tuple[str, ...]
    busy: tuple[tuple[str, str], ...]


def without(items, index):
    return items[:index] + items[index + 1 :]


class Chain:
    """Where nothing else limits the queue, callers beyond `most_waiting` are turned away."""

    def __init__(self, center, most_waiting):
        self.center, self.most_waiting = center, most_waiting
        self.channels = {channel.name: channel for channel in center.channels}
        self.groups = {group.name: group for group in center.groups}
        self.mixes_queues = any(len(tier) > 1 for g in center.groups for tier in g.serves)

    def state(self, queue, idle, busy):
        """Forgets the orders that decide nothing."""
        queue = queue if self.mixes_queues else sorted(queue, key=lambda caller: caller.channel)
        idle = idle if self.center.routing == "longest idle" else sorted(idle)
        return State(tuple(queue), tuple(idle), tuple(sorted(busy)))

    def after_arrival(self, state, caller):
        """None if the caller is blocked."""
        (queue, idle, busy), name = state, caller.channel
        channel = self.channels[name]
        waiting = sum(other.channel == name for other in queue)
        held = waiting + sum(of == name for _, of in busy)
        if held == channel.trunks or len(queue) + len(busy) == self.center.shared_trunks:
            return None
        if channel.automated:
            return self.state(queue, idle, (*busy, (MACHINE, name)))
        order = idle if self.center.routing == "longest idle" else channel.route or self.groups
        for group in order:
            if group in idle and name in self.groups[group].skills:
                return self.state(queue, without(idle, idle.index(group)), (*busy, (group, name)))
        if waiting == channel.waiting_room or len(queue) == self.most_waiting:
            return None
        return self.state((*queue, caller), idle, busy)

    def after_call(self, state, index):
        queue, idle, busy = state
        group, busy = busy[index][0], without(busy, index)
        if group == MACHINE:
            return self.state(queue, idle, busy)
        for tier in self.groups[group].serves:
            for place, caller in enumerate(queue):
                if caller.channel in tier:
                    taken = without(queue, place), idle, (*busy, (group, caller.channel))
                    return ANSWERED if caller.is_followed else self.state(*taken)
        return self.state(queue, (*idle, group), busy)

    def moves(self, state):
        """Each rate, and where it leads."""
        queue, idle, busy = state
        for name, channel in self.channels.items():
            yield channel.arrival_rate, self.after_arrival(state, Caller(name)) or state
        for place, caller in enumerate(queue):
            left = GONE if caller.is_followed else State(without(queue, place), idle, busy)
            yield self.channels[caller.channel].renege_rate, left
        for index, (group, name) in enumerate(busy):
            channel = self.channels[name]
            rate = 1 / (channel.handle_time * self.slowdown(len(busy)))
            if group == MACHINE:
                rate += channel.renege_rate
            else:
                rate /= (self.groups[group].handle_time_factor or {}).get(name, 1)
            yield rate, self.after_call(state, index)

    def slowdown(self, calls):
        if (processor := self.center.processor) is None:
            return 1
        stretch = max(1, calls / processor.capacity) / processor.speed
        return 1 - processor.share + processor.share * stretch

    def generator(self, first):
        """Over the states that those in `first` lead to, which come first. Also each's number."""
        states = list(dict.fromkeys(first))
        numbers, entries = {state: i for i, state in enumerate(states)}, []
        for i, state in enumerate(states):
            for rate, after in () if state in (ANSWERED, GONE) else self.moves(state):
                if rate and after not in numbers:
                    numbers[after] = len(states)
                    states.append(after)
                entries += [(rate, i, numbers[after]), (-rate, i, i)] if rate else []
        rates, rows, columns = np.array(entries).reshape(-1, 3).T
        at = rows.astype(int), columns.astype(int)
        return sp.csc_array((rates, at), shape=(len(states),) * 2), numbers

    def waits(self, channel, entered):
        """Of callers who join the queue in these states with these probabilities: the shares that
        are answered in time and at all, and the minutes that the answered and all wait."""
        if not entered:
            return 0, 0, 0, 0
        flows, numbers = self.generator([ANSWERED, GONE, *(state for state, _ in entered)])
        start = np.bincount([numbers[s] for s, _ in entered], [p for _, p in entered], len(numbers))
        in_time = expm_multiply(flows.T * channel.within, start)[0]
        solve = splu(-flows[2:, 2:]).solve
        answered = solve(flows[2:, [0]].toarray()[:, 0])
        totals = answered, solve(answered), solve(np.ones_like(answered))
        return in_time, *(start[2:] @ total for total in totals)


def solve(center, agents, most_waiting=math.inf):
    """The measures by name, as `evaluate` has them."""
    chain = Chain(center, most_waiting)
    idle = [name for name, count in zip(chain.groups, agents, strict=True) for _ in range(count)]
    flows, states = chain.generator([chain.state((), idle, ())])
    balance = sp.vstack([np.ones((1, len(states))), flows.T[1:]], format="csc")
    shares = dict(zip(states, splu(balance).solve(np.eye(1, len(states))[0]), strict=True))

    def mean(of):
        return sum(share * of(state) for state, share in shares.items())

    def of_channel(channel):
        caller = Caller(channel.name, is_followed=True)
        after = [(chain.after_arrival(state, caller), share) for state, share in shares.items()]
        entered = [(state, share) for state, share in after if state and caller in state.queue]
        admitted = sum(share for state, share in after if state)
        waiting = sum(share for _, share in entered)
        in_time, answered, wait, queue_time = chain.waits(channel, entered)
        served = admitted - waiting + answered
        on_machines = mean(lambda state: state.busy.count((MACHINE, channel.name)))
        served -= on_machines * channel.renege_rate / channel.arrival_rate
        return {
            "blocking": 1 - admitted,
            "abandonment": admitted - served,
            "throughput": channel.arrival_rate * served,
            "service_level": admitted - waiting + in_time,
            "wait_probability": waiting,
            "mean_wait": wait / served,
            "mean_queue_time": queue_time / admitted,
        }

    rows = [of_channel(channel) for channel in center.channels]
    spare = [mean(lambda state, name=name: state.idle.count(name)) for name in chain.groups]
    return {name: np.array([row[name] for row in rows]) for name in rows[0]} | {
        "occupancy": (np.array(agents) - spare) / np.maximum(agents, 1),
        "calls_in_progress": mean(lambda state: len(state.busy)),
    }


def random_groups(seed):
    """A center, a staffing and their true measures. The groups come in no order of the channels.

    Every other center has no limits and shares only agents, so both engines get their turn.
    """
    rng = np.random.default_rng(seed)
    has_limits = seed % 2 == 0
    names = ["a", "b", "c"][: rng.integers(2, 4) if has_limits else 2]

    def group(number, skills):
        skills = rng.permutation(sorted(skills)).tolist()
        cut = rng.integers(len(skills))
        factors = {name: rng.uniform(0.6, 1.8) for name in skills} if seed % 4 < 3 else None
        tiers = [tier for tier in (skills[:cut], skills[cut:]) if tier]
        return cc.Group(f"group {number}", tiers, handle_time_factor=factors)

    # The last group may have no agents, and the others cover every channel.
    skill_sets = [names[:2], {names[-1], rng.choice(names)}, set(rng.choice(names, 2))]
    groups = [group(number, map(str, skills)) for number, skills in enumerate(skill_sets)]
    agents = [rng.integers(1, 3), 1, rng.integers(0, 2)]

    def channel(name):
        route = rng.permutation([g.name for g in groups if name in g.skills]).tolist()
        times = rng.uniform(0.4, 1), rng.uniform(0.8, 2), rng.uniform(0.1, 0.3)
        line = cc.Channel(name, *times, route=route if rng.random() < 0.7 else None)
        if not has_limits:
            return line
        room = rng.integers(0, 2) if rng.random() < 0.3 else None
        patience = rng.uniform(0.3, 3) if rng.random() < 0.7 else None
        return replace(line, patience=patience, trunks=rng.integers(2, 4), waiting_room=room)

    order, channels = rng.permutation(3), [channel(name) for name in names]
    center = cc.Center(
        channels,
        groups=[groups[g] for g in order],
        routing=str(rng.choice(["in order", "longest idle"])),
    )
    if has_limits:
        menu = [cc.Channel("menu", 0.8, 1, 3, 2, automated=True)] * (rng.random() < 0.3)
        processor = cc.Processor(2, 0.6, 1.2) if rng.random() < 0.5 else None
        trunks = 5 if len(names) + len(menu) > 2 or rng.random() < 0.5 else None
        center = replace(
            center, channels=menu + channels, processor=processor, shared_trunks=trunks
        )
    agents = [int(agents[g]) for g in order]
    if has_limits:
        return center, agents, solve(center, agents)
    # The solve turns away the few callers in 100,000 who find 5 waiting, but the center does not.
    return center, agents, solve(center, agents, most_waiting=5) | {"blocking": np.zeros(2)}
