"""What the model gives for each cell of a log's half hours."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ... import _core
from ...base.record import Floats, Ints
from ...erlang.result import answer
from ...inputs.center import Center
from ...inputs.channel import Channel
from ...inputs.group import Group
from ...inputs.horizon import Horizon
from ...methods.settings import Settings
from ..service import Service, Tally, mean_distance, misses_by
from ..teams import Teams
from .half_hours import MINUTES, HalfHours

_RUNS = 16  # whose own noise adds about 3% to the error of an hour
_CALLS_FOR_CHANCE = 200_000  # which give its error to a few percent
_CLOSED_ROWS = 8  # enough of a closed time for its queues to empty


@dataclass(frozen=True)
class Model:
    """A log's half hours and what was found in it. Times are minutes."""

    rows: HalfHours
    pools: Teams
    within: float
    wrap_ups: Floats  # by channel
    ringing: float
    settings: Settings

    def erlang_c(self) -> Tally:
        """As planners work: the log's handle time, the agents on duty, and nobody hangs up."""
        rows, column = self.rows, self.pools.of_channel
        calls, handle_time = rows.table(rows.seen.calls, column), rows.handle_times(column)
        queues = _queues(calls, handle_time, np.inf, rows.on_duty, self.within, self.settings)
        return self._by_cell(queues, column)

    def erlang_a(self) -> Tally:
        calls, times, patience = self._demand(self.pools.of_channel)
        queues = _queues(calls, times, patience, self.rows.available, self._left, self.settings)
        return self._as_logged(self._by_cell(queues, self.pools.of_channel))

    def simulated(self, teams: Teams, available: Floats) -> Tally:
        """Through time, with each call going to the longest idle agent who has its skill."""
        served = np.flatnonzero(teams.is_served)
        column, serves = np.cumsum(teams.is_served).clip(1) - 1, teams.serves[:, served]
        groups = [Group(str(g), map(str, np.flatnonzero(own))) for g, own in enumerate(serves)]
        center = replace(_lines(len(served)), groups=tuple(groups), routing="longest idle")
        calls, times, patience = self._demand(column)

        def staffed(agents: Ints) -> Ints:
            for k, able in enumerate(serves.T):
                agents[(calls[:, k] > 0) & (agents @ able == 0), able.argmax()] = 1
            return agents

        runs = self._runs(center, calls, times, patience, available, staffed, _RUNS)
        total = sum((np.array(run.tally) for run in runs), np.zeros((len(Tally._fields), 1)))
        place = self.rows.row * len(served) + column[self.rows.channel]
        # The formula stands in as one call, where the runs happened to have none.
        formula = np.array(self.erlang_a()) / self.rows.seen.calls
        cells = np.where(total[0, place] > 0, self._as_logged(Tally(*total[:, place])), formula)
        return Tally(*cells).shared_out(np.arange(len(place)), self.rows.seen.calls)

    def chance(self) -> tuple[Service, Service, float]:
        """The errors by hour and by day that the order and timing of calls alone would give, and
        the bias in service level of a replay where the model is true.

        Logs are simulated from the model, and replayed. What two of them miss alike, such as a
        queue that carries over, is the formula's fault and not chance, so it is taken out.
        """
        rows = self.rows
        calls, times, patience = self._demand(self.pools.of_channel)
        width = calls.shape[1]
        count = int(np.clip(_CALLS_FOR_CHANCE / calls.sum(), 2, _RUNS))
        lines = _lines(width)
        replays = []
        for run in self._runs(lines, calls, times, patience, rows.available, _one_or_more, count):
            made, talk = (counts.reshape(calls.shape) for counts in (run.tally.calls, run.talk))
            own = np.where(talk > 0, talk / run.tally.answered.reshape(calls.shape).clip(1), times)
            queues = _queues(made, own, patience, run.agents, self._left, self.settings)
            replays.append((queues, run.tally))

        def error(group: Ints) -> Service:
            cells = group.repeat(width)
            misses = np.array([misses_by(predicted, seen, cells) for predicted, seen in replays])
            misses[np.isinf(misses)] = np.nan
            apart = np.hstack(list(np.diff(misses, axis=0))) / np.sqrt(2)
            return mean_distance(apart, np.tile(np.bincount(cells, calls.ravel()), count - 1))

        too_many = sum(predicted.in_time.sum() - seen.in_time.sum() for predicted, seen in replays)
        return error(rows.hour), error(rows.day), float(too_many / (count * calls.sum()))

    @property
    def _left(self) -> float:
        """Of the threshold, after the ringing."""
        return max(self.within - self.ringing, 0)

    def _demand(self, column: Ints) -> tuple[Floats, Floats, Floats]:
        """The calls, their handle time with its wrap-up, and their patience."""
        rows = self.rows
        times = rows.handle_times(column) + rows.mean(self.wrap_ups, column)
        return rows.table(rows.seen.calls, column), times, rows.patience(column)

    def _by_cell(self, queues: Tally, column: Ints) -> Tally:
        place = self.rows.row * (column.max() + 1) + column[self.rows.channel]
        return queues.shared_out(place, self.rows.seen.calls)

    def _as_logged(self, cells: Tally) -> Tally:
        """A log's waits include the ringing, and those whom it sent elsewhere did not hang up."""
        rows = self.rows
        hang_ups = np.bincount(rows.channel, rows.seen.abandoned, len(rows.left))
        share = np.where(rows.left > 0, hang_ups / rows.left.clip(1), 1)
        return cells._replace(
            in_time=cells.in_time * (self.ringing <= self.within),
            abandoned=cells.abandoned * share[rows.channel],
            waited=cells.waited + self.ringing * cells.answered,
        )

    def _runs(
        self,
        center: Center,
        calls: Floats,
        handle_times: Floats,
        patience: Floats,
        agents: Floats,
        staffed: Callable[[Ints], Ints],
        count: int,
    ) -> Iterator["_Run"]:
        """Each rounds the agents another way, so that their mean is that of `agents`."""
        steps = np.append(np.diff(self.rows.slot).clip(max=1 + _CLOSED_ROWS), 1)
        row = np.arange(len(steps)).repeat(steps)
        is_open = np.append(True, np.diff(row) > 0)
        horizon = Horizon(
            MINUTES,
            calls[row] * is_open[:, None] / MINUTES,
            handle_times[row],
            np.tile(patience, (len(row), 1)),
            np.zeros(len(row), np.int64),
        )
        for run in range(count):
            sums = np.floor(agents.cumsum(axis=1) + (run + 0.5) / count).astype(np.int64)
            whole = staffed(np.diff(sums, axis=1, prepend=0))
            seed = (self.settings.seed * _RUNS + run) % 2**64
            log = _core.simulation.call_log(
                center._native, horizon, whole[row], seed, self.settings.run
            )
            came = row[(log["arrival"] // MINUTES).astype(np.int64).clip(max=len(row) - 1)]
            place, answered = came * calls.shape[1] + log["channel"], ~np.isnan(log["handle_time"])
            tally = Tally.of_calls(log["wait"], answered, ~answered, self._left)
            talk = np.bincount(place, np.nan_to_num(log["handle_time"]), calls.size)
            yield _Run(whole, tally.by(place, calls.size), talk.astype(float))


@dataclass(frozen=True)
class _Run:
    """Its sums run over the rows and columns of the demand."""

    agents: Ints
    tally: Tally
    talk: Floats


def _lines(count: int) -> Center:
    """Channels whose rates and times a horizon gives."""
    return Center(Channel(str(k), 1, 1) for k in range(count))


def _one_or_more(agents: Ints) -> Ints:
    return agents.clip(1)


def _queues(
    calls: Floats,
    handle_time: Floats,
    patience: Floats | float,
    agents: Floats | Ints,
    within: float,
    settings: Settings,
) -> Tally:
    """Each row and column as one queue in steady state, with at least one agent."""
    tables = {
        "arrival_rate": calls / MINUTES,
        "handle_time": handle_time,
        "patience": np.broadcast_to(patience, calls.shape),
        "agents": np.maximum(agents, 1.0),
    }
    inputs = {name: table.ravel() for name, table in tables.items()} | {"within": float(within)}
    queues = answer("measures", "offered", inputs, (calls.size,), settings.run)
    offered = calls.ravel()
    answered = offered * (1 - queues.abandonment)
    waited = answered * np.where(answered > 0, queues.mean_wait, 0)
    return Tally(offered, offered * queues.service_level, offered - answered, answered, waited)
