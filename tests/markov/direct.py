"""The Markov chain solved directly with SciPy, waits included. Every channel needs trunks."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply, spsolve

from callcenter_rs.inputs.center import column


class Chain:
    """A row for each state, and a column for each channel."""

    def __init__(self, center, agents):
        self.center = center
        self.arrival = column(center, "arrival_rate")
        self.renege = column(center, "renege_rate")
        automated = column(center, "automated").astype(bool)
        trunks = column(center, "trunks")
        self.agents = np.where(automated, trunks, agents).astype(int)
        trunks = np.minimum(trunks, self.agents + column(center, "waiting_room")).astype(int)
        shared = center.shared_trunks or trunks.sum()

        calls = np.indices(trunks + 1).reshape(len(trunks), -1).T
        self.calls = calls[calls.sum(axis=1) <= shared]
        self.busy = np.minimum(self.calls, self.agents)
        slowdown = center.processor.slowdown_at(self.busy.sum(axis=1)) if center.processor else 1
        self.served = (self.busy * column(center, "service_rate")) / np.reshape(slowdown, (-1, 1))
        self.gone = self.renege * np.where(automated, self.calls, self.calls - self.busy)
        self.blocked = (self.calls == trunks) | (self.calls.sum(axis=1) == shared)[:, None]
        self._shape = trunks + 1
        self._codes = np.ravel_multi_index(self.calls.T, self._shape)

    def step(self, k, by, rates):
        """The matrix of these rates of changing channel k's calls."""
        states = np.flatnonzero(rates)
        codes = self._codes[states] + by * np.prod(self._shape[k + 1 :])
        where = (states, np.searchsorted(self._codes, codes))
        return sparse.csr_array((rates[states], where), shape=(len(rates), len(rates)))

    def arrivals(self, k):
        return self.step(k, 1, self.arrival[k] * ~self.blocked[:, k])

    def rates(self, channels):
        """The matrix of every step of these channels."""
        steps = (
            self.arrivals(k) + self.step(k, -1, (self.served + self.gone)[:, k]) for k in channels
        )
        return sum(steps, sparse.csr_array((len(self.calls), len(self.calls))))

    def stationary(self):
        rates = self.rates(range(len(self.agents)))
        balance = (rates - sparse.diags_array(rates.sum(axis=1))).T.tocsc()
        # Pinning the empty state keeps the matrix sparse, unlike a row of ones.
        rest = spsolve(balance[1:, 1:], -balance[1:, [0]].toarray(), permc_spec="MMD_AT_PLUS_A")
        return np.append(1, rest) / (1 + rest.sum())

    def follow(self, k, pi):
        """Of channel k's arrivals: the share who wait and are answered within the threshold, and
        the mean of the wait times being answered. A caller's state is the center's state and the
        caller's place in the queue."""
        waiting = (self.calls - self.busy)[:, k]
        places, size = waiting.max(), len(pi)
        if not places:
            return 0, 0
        others = self.rates(j for j in range(len(self.agents)) if j != k) + self.arrivals(k)
        blocks = [[None] * places for _ in range(places)]
        for ahead in range(places):
            behind = np.maximum(waiting - ahead - 1, 0)
            moves = others + self.step(k, -1, self.renege[k] * behind)
            forward = (self.served[:, k] + ahead * self.renege[k]) * (waiting > ahead)
            leaving = moves.sum(axis=1) + forward + self.renege[k]
            blocks[ahead][ahead] = moves - sparse.diags_array(leaving)
            if ahead:
                blocks[ahead][ahead - 1] = self.step(k, -1, forward)
        place = np.repeat(np.arange(places), size)
        real = np.flatnonzero(np.tile(waiting, places) > place)
        generator = sparse.block_array(blocks, format="csr")[real][:, real].tocsc()
        joining = np.tile(pi @ self.arrivals(k) / self.arrival[k], places)
        start = (joining * (np.tile(waiting, places) == place + 1))[real]
        answering = (np.tile(self.served[:, k], places) * (place == 0))[real]

        answered = np.atleast_1d(spsolve(-generator, answering))
        late = expm_multiply(generator * self.center.channels[k].within, answered)
        return start @ (answered - late), start @ np.atleast_1d(spsolve(-generator, answered))


def solve(center, agents, waits=True):
    """The measures by name. `agents` has an entry for every channel."""
    chain = Chain(center, agents)
    pi = chain.stationary()
    has_agent = chain.calls < chain.agents
    blocking, throughput = pi @ chain.blocked, pi @ chain.served
    busy = pi @ chain.busy
    measures = {
        "blocking": blocking,
        "abandonment": pi @ chain.gone / chain.arrival,
        "throughput": throughput,
        "wait_probability": pi @ (~chain.blocked & ~has_agent),
        "mean_queue_time": pi @ (chain.calls - chain.busy) / (chain.arrival * (1 - blocking)),
        "occupancy": busy
        / [
            min(s, center.shared_trunks or s) if c.automated else s
            for c, s in zip(center.channels, chain.agents, strict=True)
        ],
        "calls_in_progress": busy.sum(),
        "slowdown": busy.sum() / (throughput @ column(center, "handle_time")),
    }
    if waits:
        in_time, waited = np.transpose([chain.follow(k, pi) for k in range(len(agents))])
        measures["service_level"] = pi @ (~chain.blocked & has_agent) + in_time
        measures["mean_wait"] = waited * chain.arrival / throughput
    return measures
