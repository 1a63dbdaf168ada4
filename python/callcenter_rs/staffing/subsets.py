"""Subset cuts: the agents who can serve any of a set of lines must be enough for them pooled.

They are estimates, a few percent under what the routing really needs: a start, and no answer.
"""

import itertools

import numpy as np

from .. import _core
from ..base.record import Bools, Floats, Ints
from ..erlang.result import answer
from ..inputs.center import Center, column
from ..inputs.chat import is_chat
from ..inputs.target import LIMIT_FIELDS
from ..methods.evaluator import Batch
from ..methods.targets import Targets
from .flow_bound import FlowBound
from .flows import Cut, Tangent
from .problem import Problem
from .task import Task

_LINES_FOR_EVERY_SUBSET = 9
_PRICE = 10  # of an agent short, in the dearest agents: only caps and bounds should break a cut


class SubsetProgram:
    """The fluid program with the subset cuts, and any `cuts` and `tangents` that a search adds."""

    def __init__(self, task: Task, separate: Batch) -> None:
        assert isinstance(task.bound, FlowBound)
        self._task = task
        self._flows = task.bound.flows(_slowdown(separate))
        self.cuts = _subset_cuts(task.problem, separate, task.settings.run)
        self.tangents: list[Tangent] = []

    def best(self, box: tuple[Ints, Ints] | None = None) -> Ints:
        """Its best staffing within a `box` of bounds; an ample one if the work is too much."""
        found = self._flows.best(self.cuts, self.tangents, box)
        agents = self._task.upper_guess if found is None else rounded(found[0])
        return self._task.problem.confine(agents)


def _subset_cuts(problem: Problem, separate: Batch, run: _core.Run) -> list[Cut]:
    """`separate` is the answer for separate lines, which gives single lines and the slowdown."""
    center = problem.center
    lines = np.flatnonzero(center._serves.any(axis=0) & (column(center, "arrival_rate") > 0))
    subsets = np.concatenate([np.eye(len(center.names), dtype=bool)[lines], _larger(center, lines)])
    needs = np.r_[separate.agents[0, lines], _pooled_needs(separate, subsets[len(lines) :], run)]
    needs = np.minimum(needs, subsets @ separate.agents[0])
    able = (subsets @ center._serves.T).astype(float)
    price = _PRICE * (problem.economics.agent_cost.max() or 1)
    return [Cut(row, need, price) for row, need in zip(able, needs, strict=True)]


def _slowdown(batch: Batch) -> float:
    slowdown = batch.measures.slowdown
    return float(slowdown[0]) if slowdown is not None and np.isfinite(slowdown[0]) else 1.0


def rounded(agents: Floats) -> Ints:
    """To whole agents, keeping the total."""
    whole = np.floor(agents + 1e-9).astype(np.int64)
    spare = int(np.ceil(agents.sum() - 0.25) - whole.sum())
    whole[np.argsort(whole - agents, kind="stable")[: max(spare, 0)]] += 1
    return whole


def _larger(center: Center, lines: Ints) -> Bools:
    """Sets of several lines, never chat: all where they are few, else those that groups tie."""
    lines = lines[~is_chat(center)[lines]]
    is_line = np.isin(np.arange(len(center.names)), lines)
    if len(lines) <= _LINES_FOR_EVERY_SUBSET:
        subsets = np.zeros((2 ** len(lines), len(is_line)), bool)
        subsets[:, lines] = list(itertools.product((False, True), repeat=len(lines)))
    else:
        serves = center._serves
        subsets = np.unique(np.vstack([serves, serves.T @ serves, is_line]) & is_line, axis=0)
    return np.asarray(subsets[subsets.sum(axis=1) > 1])


def _pooled_needs(separate: Batch, subsets: Bools, run: _core.Run) -> Ints:
    """By Erlang A, for the limits that all lines of a set have, at their loosest."""
    center, needs = separate.center, np.zeros(len(subsets), np.int64)
    rates = subsets * column(center, "arrival_rate")
    with np.errstate(divide="ignore"):
        queue = {
            "arrival_rate": rates.sum(axis=1),
            "handle_time": rates @ column(center, "handle_time") / rates.sum(axis=1),
            "patience": rates.sum(axis=1) / (rates @ column(center, "renege_rate")),
            "within": (subsets * column(center, "within")).max(axis=1, initial=0),
        }
    queue["handle_time"] *= _slowdown(separate)
    for measure, limits in Targets.of(center).limits.items():
        sign = -1 if measure == "service_level" else 1
        loosest = sign * np.where(subsets, sign * limits, -np.inf).max(axis=1, initial=-np.inf)
        if measure != "blocking" and (rows := ~np.isnan(loosest)).any():
            inputs = {name: values[rows] for name, values in queue.items()}
            inputs[LIMIT_FIELDS[measure]] = loosest[rows]
            staffed = answer("agents", "offered", inputs, (rows.sum(),), run)
            needs[rows] = np.maximum(needs[rows], np.where(staffed.feasible, staffed.agents, 0))
    return needs
