"""A log's half hours through the model."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...base import units
from ...base.progress import Meter, Progress
from ...errors import InputError
from ...files.reading.calls import read_calls
from ...files.reading.table import Source
from ...inputs.calls import Calls
from ...methods.settings import Settings
from ..presence import find_presence
from ..service import mean_error
from ..teams import checked_kind, find_teams
from ..timeline import Timeline
from . import notes, tables
from .half_hours import half_hours
from .near_target import NearTarget
from .prediction import Model
from .result import Replay


def replay(
    calls: Source | Calls,
    *,
    within: units.Duration = "20s",
    groups: str = "pools",
    seed: int = 0,
    threads: int | None = None,
    progress: Progress = True,
    **reading: Any,
) -> Replay:
    """Predicts the service in each half hour of a call log, and sets it beside what was seen.

    `calls` and `reading` are as for `read_calls`, and the log must have agents and waits. The
    model is given each half hour's calls and handle time, and the agents who were available.
    With `groups="pools"`, channels that share agents are one queue, solved by Erlang A. With
    "skills", the log's groups of like skills are simulated through time.
    """
    threshold = float(units.duration(within, "within", bare=False, zero=True))
    kind = checked_kind(groups)
    with Meter("replaying", progress, threads) as meter:
        settings = Settings.checked(meter, seed)
        timeline = Timeline.of(read_calls(calls, **reading))
        _require_columns(timeline)
        pools, skills = find_teams(timeline, "pools"), find_teams(timeline, "skills")
        teams = pools if kind == "pools" else skills
        presence = find_presence(timeline, pools)
        rows = half_hours(timeline, pools, presence, threshold)
        model = Model(rows, pools, threshold, presence.channel_wrap_ups, presence.ringing, settings)
        if kind == "pools":
            predicted = model.erlang_a()
        else:
            presence = find_presence(timeline, teams)
            rows = half_hours(timeline, teams, presence, threshold)
            predicted = replace(model, wrap_ups=presence.channel_wrap_ups).simulated(
                teams, rows.available
            )
        erlang_c, (hourly_chance, daily_chance, own_bias) = model.erlang_c(), model.chance()
    doubts = tuple(notes.doubts(timeline, teams, rows))
    hour, day = rows.hour[rows.row], rows.day[rows.row]
    tallies = {"": rows.seen, "predicted_": predicted, "erlang_c_": erlang_c}
    figures = tables.tables(rows, timeline.channels, pools, tallies)
    seen, expected = rows.seen.service(), predicted.service()
    near = NearTarget.of(figures.hour)
    return Replay(
        calls=round(rows.seen.calls.sum()),
        within=threshold,
        groups=teams.names,
        method="exact" if kind == "pools" else "simulation",
        handle_time=float(rows.talk.sum() / rows.handled.sum()),
        patience=float(rows.patience(np.zeros(len(rows.left), np.int64))[0]),
        wrap_up=presence.wrap_up or 0.0,
        on_duty_hours=presence.on_duty_hours,
        available_hours=presence.available_hours,
        seen=seen,
        predicted=expected,
        hourly_error=mean_error(predicted, rows.seen, hour),
        daily_error=mean_error(predicted, rows.seen, day),
        erlang_c=erlang_c.service(),
        erlang_c_hourly_error=mean_error(erlang_c, rows.seen, hour),
        erlang_c_daily_error=mean_error(erlang_c, rows.seen, day),
        chance_hourly_error=hourly_chance,
        chance_daily_error=daily_chance,
        warnings=doubts,
        notes=(
            *([near.note()] if near else []),
            *notes.on_other_work(expected.service_level - seen.service_level),
            *(notes.on_own_bias(own_bias) if kind == "pools" else ()),
            *notes.on_channels(
                figures.channel, may_try_skills=set(skills.names) != set(teams.names)
            ),
            *notes.notes(timeline, teams, presence, rows),
        ),
        _tables=figures,
    )


def _require_columns(timeline: Timeline) -> None:
    log = timeline.log
    if not log.answered.any():
        raise InputError("no call in the log was answered; export the answered calls too")
    lacking = {
        "agent": not timeline.agents,
        "wait": not timeline.has_waits,
        "handle_time": not (log.handle_time > 0).any(),
    }
    if fields := [field for field, lacks in lacking.items() if lacks]:
        raise InputError(
            f"the log has no {' and no '.join(field.replace('_', ' ') for field in fields)} for "
            "its answered calls, and a replay needs them. Export a row for each call, hang-ups "
            "too, with its start, queue, wait (or time of answer), handle time (or end) and the "
            "agent who answered. If the log has them, give "
            + " ".join(f"--column {field}=NAME" for field in fields)
        )
    timeline.require_agents("a replay")
    if not timeline.has_gaps:
        raise InputError("no call has both an agent and a handle time; export both for each call")
