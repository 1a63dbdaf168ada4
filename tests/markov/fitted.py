"""The fitted product form in plain NumPy, with no shared trunks. Every channel needs trunks.

Unlike the core, it leaves every weight of every factor free, and works in logarithms on whole
ranges with a damped fixed point.
"""

import numpy as np

from callcenter_rs.inputs.center import column


def logsumexp(logs, axis=0):
    most = logs.max(axis, keepdims=True)
    return np.log(np.exp(logs - most).sum(axis)) + most.squeeze(axis)


def softmax(logs, axis=0):
    weights = np.exp(logs - logs.max(axis, keepdims=True))
    return weights / weights.sum(axis, keepdims=True)


def convolve(*factors):
    total = np.zeros(1)
    for factor in factors:
        total = logsumexp(staggered(factor, total), axis=0)
    return total


def staggered(factor, rest):
    """The logarithms of the weights of (m, M), given those of m and of M - m."""
    joint = np.full((len(factor), len(factor) + len(rest) - 1), -np.inf)
    busy = np.arange(len(factor))[:, None]
    joint[busy, busy + np.arange(len(rest))] = factor[:, None] + rest
    return joint


def birth_death(up, down):
    return np.append(0, np.cumsum(np.log(up) - np.log(down)))


class Line:
    def __init__(self, channel, agents):
        self.channel = channel
        self.agents = channel.trunks if channel.automated else agents
        room = np.inf if channel.waiting_room is None else channel.waiting_room
        calls = np.arange(min(channel.trunks, self.agents + room) + 1, dtype=int)
        self.busy = np.minimum(calls, self.agents)
        self.gone = channel.renege_rate * (calls if channel.automated else calls - self.busy)
        self.served = channel.service_rate * self.busy
        self.factor = self.balanced()

    def balanced(self):
        return birth_death(self.channel.arrival_rate, (self.served + self.gone)[1:])

    def by_busy(self):
        return np.append(self.factor[: self.agents], logsumexp(self.factor[self.agents :]))

    def refit(self, rest, coupling, speeds, damping):
        """Moves the factor toward balance. Returns its flows up and down from each M."""
        own = self.by_busy()
        joint = staggered(own, rest) + coupling
        self.served = (
            self.channel.service_rate * self.busy * (softmax(joint, 1) @ speeds)[self.busy]
        )
        given_total = softmax(joint, 0)
        up = self.channel.arrival_rate * given_total[:-1].sum(axis=0)
        given_total[-1] *= np.exp(self.factor[self.agents] - own[-1])
        down = self.channel.service_rate * speeds * (np.arange(len(own)) @ given_total)
        marginal = self.factor + (logsumexp(joint, 1) - own)[self.busy]
        self.factor = self.factor + damping * (self.balanced() - marginal + marginal[0])
        return up, down + self.gone[: len(own)] @ given_total


def approximate(center, agents, tolerance=1e-8, damping=0.5):
    """Blocking, abandonment and throughput. `agents` has an entry for every channel."""
    lines = [Line(*pair) for pair in zip(center.channels, agents, strict=True)]
    totals = np.arange(1 + sum(line.agents for line in lines))
    speeds = 1 / center.processor.slowdown_at(totals)
    arrival = column(center, "arrival_rate")
    coupling, last = np.zeros(len(totals)), np.inf
    for _ in range(1000):
        factors = [line.by_busy() for line in lines]
        rests = [convolve(*factors[:k], *factors[k + 1 :]) for k in range(len(lines))]
        total = convolve(rests[0], factors[0]) + coupling
        flows = [
            line.refit(rest, coupling, speeds, damping)
            for line, rest in zip(lines, rests, strict=True)
        ]
        up, down = np.maximum(np.sum(flows, axis=0), 1e-300)
        coupling = coupling + damping * (birth_death(up[:-1], down[1:]) - total + total[0])

        marginals = [(softmax(line.balanced()), line) for line in lines]
        throughput = np.array([pi @ line.served for pi, line in marginals])
        if np.abs((throughput - last) / arrival).max() < tolerance:
            return {
                "blocking": np.array([pi[-1] for pi, _ in marginals]),
                "abandonment": np.array([pi @ line.gone for pi, line in marginals]) / arrival,
                "throughput": throughput,
            }
        last = throughput
    raise ArithmeticError("the fit did not converge")
