"""Chat solved plainly, with limited trunks: each agent's chats as a state, or evenly spread."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply
from scipy.special import softmax


def staying(arrival, handle, patience, agents, stretch, trunks):
    """The measures where chats stay with their agent."""
    full = min(trunks, agents * len(stretch))
    states, moves = {(0,) * agents: 0}, []
    for state in (order := list(states)):
        steps = [(0, 1, arrival)] if sum(state) < full else []
        steps += [(a, -1, n / (handle * stretch[n - 1])) for a, n in enumerate(state) if n]
        for agent, change, rate in steps:
            after = tuple(sorted(n + change * (a == agent) for a, n in enumerate(state)))
            if after not in states:
                states[after] = len(states)
                order.append(after)
            moves.append((states[state], states[after], rate))
    rates = np.zeros((len(states), len(states)))
    for source, target, rate in moves:
        rates[source, target] += rate
    balance = (rates - np.diag(rates.sum(axis=1))).T
    balance[0] = 1
    chances = np.linalg.solve(balance, np.eye(len(states))[0])
    held = np.bincount([sum(state) for state in order], chances)
    return _with_queue(np.log(held), arrival, handle, patience, agents, stretch, trunks)


def evenly_spread(arrival, handle, patience, agents, stretch, trunks):
    pace = np.arange(len(stretch) + 1) / np.array([1, *stretch]) / handle
    chats = np.arange(1, min(trunks, agents * len(stretch)) + 1)
    ending = agents * np.interp(chats / agents, np.arange(len(pace)), pace)
    logs = np.cumsum([0, *np.log(arrival / ending)])
    return _with_queue(logs, arrival, handle, patience, agents, stretch, trunks)


def _with_queue(logs, arrival, handle, patience, agents, stretch, trunks):
    """From the log weights of 0, 1, … chats in progress with nobody waiting."""
    full, slots = len(logs) - 1, agents * len(stretch)
    ahead = np.arange(trunks - full)
    advancing = slots / (handle * stretch[-1]) + ahead / patience
    leaving = advancing + 1 / patience
    chances = softmax([*logs, *(logs[-1] + np.cumsum(np.log(arrival / leaving)))])
    found, in_time = chances[full:-1], 0
    if len(found):  # a waiting caller's place, with 0 for answered
        moves = sparse.diags_array([np.append(0, -leaving), advancing], offsets=[0, 1])
        in_time = expm_multiply(moves.tocsc() / 3, np.append(0, found))[0]
    answered = found * np.cumprod(advancing / leaving)
    return {
        "service_level": chances[:full].sum() + in_time,
        "abandonment": (found - answered).sum(),
        "blocking": chances[-1],
        "wait_probability": found.sum(),
        "mean_wait": answered @ np.cumsum(1 / leaving) / (chances[:full].sum() + answered.sum()),
        "occupancy": chances @ np.minimum(np.arange(trunks + 1), full) / slots,
    }
