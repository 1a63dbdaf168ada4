"""What one more agent in each group does to the targets and the revenue."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....base.record import Floats, Ints
from ...problem import Problem
from .sample import Sample, Trial

# Rules of thumb; benches/search_groups.py judges them together.
_GROUPS_TO_TELL_NOISE = 12  # of those without a skill, whose effects on its line are mostly nil
_NOISE_IN_ERRORS = 2.5
_LEAST_OF_SKILLED = 0.2  # of the mean effect of the groups with the skill
_REACH = 0.5  # times the root of the agents: the distance over which a plane holds


@dataclass(frozen=True)
class Plane:
    """Room and revenue near `agents`: their levels there, and their slopes by group."""

    agents: Ints
    room: Floats
    room_slopes: Floats
    revenue: float
    revenue_slopes: Floats


def measured(problem: Problem, sample: Sample, base: Trial) -> Plane:
    """From one simulation for each group, with an agent added."""
    steps = np.eye(len(base.agents), dtype=np.int64)[problem.free]
    room, revenue = np.zeros((len(base.agents), len(base.room))), np.zeros(len(base.agents))
    for g, trial in zip(problem.free, sample(base.agents + steps), strict=True):
        room[g], revenue[g] = trial.room - base.room, trial.revenue - base.revenue
    for limit, channel in enumerate(sample.channels):
        skilled = problem.center._serves[problem.free, channel]
        room[problem.free, limit] = _denoised(room[problem.free, limit], skilled)
    return Plane(base.agents, base.room, room, base.revenue, revenue)


def _denoised(slopes: Floats, skilled: np.ndarray) -> Floats:
    """Among many groups, a program would find and exploit the noise in their effects."""
    slopes, others = slopes.copy(), slopes[~skilled]
    if len(others) >= _GROUPS_TO_TELL_NOISE:
        usual = np.median(others)
        noise = 1.48 * np.median(np.abs(others - usual))  # the deviation, if they are normal
        # The noise of the base is in every difference, and so is nearly all of `usual`.
        stands_out = others - usual > _NOISE_IN_ERRORS * noise
        slopes[~skilled] = np.where(stands_out, others - usual, 0)
        slopes[skilled] -= usual
    if skilled.any() and (mean := slopes[skilled].mean()) > 0:
        slopes[skilled] = np.maximum(slopes[skilled], _LEAST_OF_SKILLED * mean)
    return slopes


def refitted(plane: Plane, samples: Sequence[Sample], here: Trial) -> Plane:
    """The plane moved to `here`, a trial of the last sample, and bent toward all trials near it.

    Each sample has a level of its own, since its callers differ.
    """
    groups, reach = len(here.agents), _REACH * np.sqrt(here.agents.sum() + 1)
    prior = np.column_stack([plane.room_slopes, plane.revenue_slopes])
    normal = np.diag(np.r_[np.ones(groups), np.full(len(samples), 1e-9)])
    moments = np.zeros((len(normal), prior.shape[1]))
    for number, sample in enumerate(samples):
        trials = [t for t in sample.trials.values() if t is here or not t.hopeless.any()]
        if not trials:
            continue
        offsets = np.array([trial.agents for trial in trials]) - here.agents
        values = np.array([[*trial.room, trial.revenue] for trial in trials])
        design = np.hstack([offsets, np.tile(np.eye(len(samples))[number], (len(trials), 1))])
        bend = ((offsets**2).sum(axis=1) / reach**2) ** 2
        weighted = design.T / (samples[0].calls / sample.calls + bend)
        normal += weighted @ design
        moments += weighted @ (values - offsets @ prior)
    fit = np.linalg.solve(normal, moments)
    slopes = prior + fit[:groups] * (groups <= 2 * _GROUPS_TO_TELL_NOISE)
    level = fit[-1] if groups <= 2 * _GROUPS_TO_TELL_NOISE else np.r_[here.room, here.revenue]
    return Plane(here.agents, level[:-1], slopes[:, :-1], float(level[-1]), slopes[:, -1])


def prices(problem: Problem, plane: Plane) -> Floats:
    """By limit, what a unit of room costs where it is cheapest."""
    costs = problem.economics.agent_cost
    costs = np.maximum(costs, 0.01 * costs.max() or 1)  # or a free agent would make room free
    room_for_money = (plane.room_slopes / costs[:, None]).max(axis=0)
    return np.asarray(1 / np.maximum(room_for_money, 1e-4 / costs.max()))
