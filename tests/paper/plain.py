"""The paper's model in plain NumPy, with an array row for each state or draw.

Every channel needs trunks, calls, and an agent or some patience.
"""

from types import SimpleNamespace

import numpy as np
from scipy.special import logsumexp

from callcenter_rs.inputs.center import column, staffing_of


class Model:
    def __init__(self, center, agents):
        agents = staffing_of(center, agents)
        self.arrival, self.service, self.renege, self.automated = (
            column(center, name)
            for name in ("arrival_rate", "service_rate", "renege_rate", "automated")
        )
        trunks = np.minimum(column(center, "trunks"), agents + column(center, "waiting_room"))
        self.trunks = np.where(self.automated, column(center, "trunks"), trunks).astype(int)
        self.agents = np.where(self.automated, self.trunks, agents)
        self.patient = np.where(self.automated, 0, agents)
        self.pool = center.shared_trunks or np.inf
        levels = np.arange(self.agents.sum() + 1)
        processor = center.processor
        self.slowdown = processor.slowdown_at(levels) if processor else np.ones(len(levels))
        self.log_slowdowns = np.append(0, np.log(self.slowdown[1:]).cumsum())
        self.tables = [self._log_weights(k) for k in range(len(agents))]

    def _log_weights(self, k):
        """One channel's factor of ψ, by M and n."""
        calls, slowdown = np.arange(1, self.trunks[k] + 1), self.slowdown[:, None]
        handled = np.minimum(calls, self.agents[k])
        reneging = self.renege[k] * np.maximum(calls - self.patient[k], 0)
        ratios = self.arrival[k] / (self.service[k] * handled + reneging * slowdown)
        logs = np.log(ratios).cumsum(axis=1) + (calls - handled) * np.log(slowdown)
        return np.pad(logs, ((0, 0), (1, 0)))

    def states(self):
        return np.indices(self.trunks + 1).reshape(len(self.trunks), -1).T

    def log_weight(self, states):
        level = np.minimum(states, self.agents).sum(axis=1)
        factors = sum(table[level, states[:, k]] for k, table in enumerate(self.tables))
        return np.where(
            states.sum(axis=1) <= self.pool, self.log_slowdowns[level] + factors, -np.inf
        )

    def average(self, states, log_weight):
        handled = np.minimum(states, self.agents)
        reneging = self.renege * np.maximum(states - self.patient, 0)
        finishing = handled @ self.service / self.slowdown[handled.sum(axis=1)]
        rate = finishing + reneging.sum(axis=1) + self.arrival.sum()
        full = (states == self.trunks) | (states.sum(axis=1) == self.pool)[:, None]
        log_total = logsumexp(log_weight)
        chance = np.exp(log_weight - log_total)
        return self.measures(chance @ full, chance / rate @ reneging, log_total)

    def measures(self, blocking, reneging, log_normalizer):
        return SimpleNamespace(
            blocking=blocking,
            renege_probability=reneging,
            throughput=self.arrival * (1 - blocking) * (1 - reneging) * (self.agents > 0),
            log_normalizer=log_normalizer,
        )


def enumeration(center, agents):
    model = Model(center, agents)
    states = model.states()
    return model.average(states, model.log_weight(states))


def state_probabilities(center, agents):
    """Each channel's marginal, that of M, and log G."""
    model = Model(center, agents)
    states = model.states()
    log_weight = model.log_weight(states)
    chance = np.exp(log_weight - logsumexp(log_weight))
    in_progress = np.bincount(np.minimum(states, model.agents).sum(axis=1), chance)
    return [np.bincount(calls, chance) for calls in states.T], in_progress, logsumexp(log_weight)


def convolution(center, agents):
    """Without shared trunks or a tilt. A polynomial has a row for each t of the quadrature."""
    model = Model(center, agents)
    most = (
        model.arrival + (model.service / model.slowdown.min() + model.renege) * model.trunks
    ).sum()
    times = np.exp(np.arange(np.log(1e-8 / most), np.log(20 / model.arrival.sum()), 0.5))
    times = np.append(0, times)
    sums = [_level_sums(model, level, times) for level in range(len(model.slowdown))]
    log_units, totals, full, reneging = map(np.array, zip(*sums, strict=True))
    log_total = logsumexp(log_units, b=totals)
    scale = np.exp(np.minimum(log_units - log_total, 700))
    return model.measures(scale @ full, scale @ reneging, log_total)


def _level_sums(model, level, times):
    log_unit, polynomials, marked = model.log_slowdowns[level], [], []
    for k, table in enumerate(model.tables):
        calls, agents = np.arange(model.trunks[k] + 1), model.agents[k]
        reneging = model.renege[k] * np.maximum(calls - model.patient[k], 0)
        rate = model.service[k] * np.minimum(calls, agents) / model.slowdown[level] + reneging
        log_unit += table[level].max()
        weights = np.exp(table[level] - table[level].max() - np.outer(times, rate))
        folded = [
            np.add.reduceat(weights * mark, np.arange(agents + 1), axis=1)
            for mark in (1, calls == calls[-1], reneging)
        ]
        polynomials.append(folded[0])
        marked.append(folded[1:])
    before, after = ([np.eye(1, level + 1).repeat(len(times), axis=0)] for _ in range(2))
    for first, last in zip(polynomials, polynomials[::-1], strict=True):
        before.append(_product(before[-1], first))
        after.append(_product(after[-1], last))
    quadrature = 0.5 * times * np.exp(-times * model.arrival.sum())
    full, reneging = [], []
    for k, marks in enumerate(marked):
        rest = after[len(marked) - 1 - k][:, ::-1]
        if_full, if_reneging = ((_product(before[k], mark) * rest).sum(axis=1) for mark in marks)
        full.append(if_full[0])
        reneging.append(quadrature @ if_reneging)
    return log_unit, before[-1][0, level], full, reneging


def _product(first, second):
    product, size = np.zeros_like(first), first.shape[1]
    for power in range(min(second.shape[1], size)):
        product[:, power:] += first[:, : size - power] * second[:, power, None]
    return product


def monte_carlo(center, agents, samples, seed):
    """From a product of one table for each channel, fitted by cross-entropy."""
    model, rng = Model(center, agents), np.random.default_rng(seed)
    level = 1
    for _ in range(20):  # the mean field gives the first tables
        tables = [np.exp(logs - logsumexp(logs)) for logs in mean_field(model, level)]
        means = zip(tables, model.agents, strict=True)
        level = round(sum(p @ np.minimum(np.arange(len(p)), most) for p, most in means))
    for _ in range(3):
        states, log_weight = draw(model, tables, samples // 10, rng)
        chance = np.exp(log_weight - logsumexp(log_weight))
        tables = [
            0.8 * np.bincount(calls, chance, len(table)) + 0.2 * table
            for calls, table in zip(states.T, tables, strict=True)
        ]
    states, log_weight = draw(model, tables, samples, rng)
    return model.average(states, log_weight - np.log(samples))


def mean_field(model, level):
    """The logarithm of each channel's weights, if M stayed at `level`."""
    return [
        table[level] + np.minimum(np.arange(table.shape[1]), most) * np.log(model.slowdown[level])
        for table, most in zip(model.tables, model.agents, strict=True)
    ]


def draw(model, tables, samples, rng):
    states = np.column_stack([rng.choice(len(table), samples, p=table) for table in tables])
    log_density = sum(np.log(table[calls]) for table, calls in zip(tables, states.T, strict=True))
    return states, model.log_weight(states) - log_density
