"""Staffings simulated on the same callers, and how much room each leaves under its targets."""

from dataclasses import dataclass

import numpy as np

from ....base.record import Bools, Floats, Ints
from ....inputs.target import Measure
from ....methods.evaluator import Batch
from ...problem import Score
from ...task import Task

_LOWEST_LEVEL = 0.01  # a service level below it says nothing of how far off the target is
_SMALLEST_LIMIT = 1e-4  # stands in for a limit of 0
_MOST_EXCESS = 100  # times a limit
# Below this room, as with under a fifth of a service level, one agent more shows no difference.
_HOPELESS = {"service_level": -1.6, "abandonment": -10, "blocking": -10, "mean_wait": -10}
_MOST_NOISE_TO_AIM_OVER = 0.006  # or the noise of a thin channel would buy agents
_ERRORS_IN_A_MARGIN = 2


@dataclass(frozen=True)
class Trial:
    """One simulated staffing. `room` and `noise`, its standard error, are by limit of a channel."""

    score: Score
    revenue: float
    room: Floats
    noise: Floats
    hopeless: Bools  # by channel

    @property
    def agents(self) -> Ints:
        return self.score.agents


class Sample:
    """`calls` callers, who are the same for each staffing. No staffing is simulated twice.

    A staffing passes with `caution` standard errors of room, since the one that is picked from
    many has had luck.
    """

    def __init__(self, task: Task, number: int, calls: int, caution: float = 0) -> None:
        self.calls = calls
        self.caution = caution
        self.trials: dict[bytes, Trial] = {}
        self.evaluate = task.simulator(number, calls=calls, precision=None)
        self._problem = task.problem
        limits = task.problem.targets.limits
        self._limited = {measure: ~np.isnan(values) for measure, values in limits.items()}
        # The channel of each entry of `room`.
        self.channels = np.concatenate([[], *map(np.flatnonzero, self._limited.values())]).astype(
            int
        )

    def __call__(self, staffings: Ints) -> list[Trial]:
        rows = np.atleast_2d(staffings)
        if new := {row.tobytes(): row for row in rows if row.tobytes() not in self.trials}:
            self._problem.tick()
            self.record(self.evaluate(np.array(list(new.values()))))
        return [self.trials[row.tobytes()] for row in rows]

    def aim(self, trial: Trial) -> Floats:
        return self.caution * np.minimum(trial.noise, _MOST_NOISE_TO_AIM_OVER)

    def passes(self, trial: Trial) -> bool:
        return trial.score.meets_targets and bool((trial.room >= self.aim(trial)).all())

    def rank(self, trial: Trial) -> tuple[bool, bool, tuple[float, float]]:
        """The better of two trials has the greater."""
        return bool(self._problem.allows(trial.agents)), self.passes(trial), trial.score.rank

    def record(self, batch: Batch) -> None:
        targets, measures = self._problem.targets, batch.measures
        assert measures.margin is not None
        assert measures.overloaded is not None
        none = np.zeros((len(batch.agents), 0))
        rooms, noises, hopeless = [none], [none], self._problem.unserved(batch.agents)
        for measure, limited in self._limited.items():
            values, limits = targets.by_channel(measures, measure), targets.limits[measure]
            margin = np.nan_to_num(targets.by_channel(measures.margin, measure), posinf=0)
            worse = values - margin if measure == "service_level" else values + margin
            room = _room(measure, values, limits)
            hopeless |= limited & (measures.overloaded | (room < _HOPELESS.get(measure, -np.inf)))
            rooms.append(room[:, limited])
            noises.append((room - _room(measure, worse, limits))[:, limited] / _ERRORS_IN_A_MARGIN)
        parts = batch.revenue.sum(axis=1), np.hstack(rooms), np.hstack(noises), hopeless
        for trial in map(Trial, self._problem.scores_of(batch), *parts):
            self.trials[trial.agents.tobytes()] = trial


def _room(measure: Measure, values: Floats, limits: Floats) -> Floats:
    """At least 0 where a limit is met, on a scale that is nearly straight in the agents and that
    near the limit is the relative gap."""
    if measure == "service_level":
        return np.asarray(np.log(values.clip(_LOWEST_LEVEL) / limits.clip(_LOWEST_LEVEL)))
    excess = np.minimum(values / np.maximum(limits, _SMALLEST_LIMIT), _MOST_EXCESS)
    return np.asarray(2 - 2 * np.sqrt(excess))
