"""What a log shows of its agents, as `fit` reports it and puts it into a scenario."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..base.record import Floats
from ..inputs.center import Center
from ..inputs.group import Group
from .presence import Presence, find_presence
from .presence_notes import doubts_on_agents, doubts_on_presence, on_presence
from .result import ChannelFit, GroupFit
from .service import Service, Tally, steady_patience
from .teams import Teams, find_teams, team_names
from .timeline import HOUR, Timeline


@dataclass(frozen=True)
class Staff:
    """`kind` is the groups that were asked for. Without any, `teams` are the pools.

    `teams` is None where the log names no agents, and `presence` also where it lacks their times.
    """

    timeline: Timeline
    kind: str | None
    teams: Teams | None
    presence: Presence | None

    @property
    def wrap_up(self) -> float | None:
        return self.presence.wrap_up if self.presence else None

    @property
    def is_known(self) -> bool:
        """Whether the log tells who was on which call, and when."""
        if self.timeline.hides_waits:
            return False
        return self.teams is not None and not any(doubts_on_agents(self.timeline, self.teams))

    @property
    def _added(self) -> Floats:
        """By call, the wrap-up that the scenario adds."""
        timeline = self.timeline
        added = self.presence.channel_wrap_ups if self.presence and self.kind else 0.0
        return np.where(timeline.automated, 0.0, added)[timeline.channel]

    def with_wrap_up(self, minutes: Floats) -> Floats:
        """Handle times before or after the slowdown. A scenario slows its wrap-up too."""
        speed = np.nansum(minutes) / np.nansum(self.timeline.log.handle_time)
        return np.asarray(minutes + self._added * speed)

    @property
    def more_in_progress(self) -> float:
        """How many times the log's calls in progress the scenario has, wrap-up being among them."""
        logged = self.timeline.log.handle_time
        return float(np.nansum(logged + self._added) / np.nansum(logged))

    def patience(self, channels: Sequence[ChannelFit]) -> list[float | None]:
        """A shared team is staffed to its most demanding channel, so with groups a patience that
        rests on a few hang-ups gives way to that of all."""
        if self.kind is None:
            return [channel.patience for channel in channels]
        log, codes = self.timeline.log, self.timeline.channel
        wait = self.timeline.filled_waits()
        waited = (wait > 0) & ~self.timeline.automated[codes]
        queued, left = (
            np.bincount(codes[waited], counts[waited], len(channels)).astype(float)
            for counts in (wait, log.abandoned)
        )
        return [
            channel.patience if channel.automated else float(steady) if steady < np.inf else None
            for channel, steady in zip(channels, steady_patience(queued, left), strict=True)
        ]

    def grouped(self, center: Center) -> Center:
        if not (groups := self.groups()):
            return center
        routing = "in order" if self.kind == "pools" else "longest idle"
        return replace(
            center, groups=tuple(Group(g.name, g.serves) for g in groups), routing=routing
        )

    def groups(self) -> tuple[GroupFit, ...]:
        """A staffed channel whose calls name no agent keeps agents of its own."""
        if self.kind is None or self.teams is None:
            return ()
        teams, presence, channels = self.teams, self.presence, np.array(self.timeline.channels)
        alone = np.eye(len(channels), dtype=bool)[~teams.is_served & ~self.timeline.automated]
        serves = np.vstack([teams.serves, alone])
        people = np.bincount(teams.of_agent, minlength=len(serves))
        is_timed = np.arange(len(serves)) < (len(teams.names) if presence else 0)
        return tuple(
            GroupFit(
                name,
                tuple(channels[serves[g]].tolist()),
                int(people[g]),
                presence.on_duty[g].total / HOUR if presence and is_timed[g] else None,
                presence.available[g].total / HOUR if presence and is_timed[g] else None,
            )
            for g, name in enumerate(team_names(serves, self.timeline))
        )

    def seen(self, within: float) -> Service | None:
        """On the channels that have agents."""
        timeline, log = self.timeline, self.timeline.log
        calls = timeline.reached_queue & ~self.timeline.automated[timeline.channel]
        if not timeline.has_waits:
            return None
        outcomes = log.answered[calls], log.abandoned[calls]
        return Tally.of_calls(log.wait[calls], *outcomes, within).service()

    def notes(self) -> Iterator[str]:
        if self.teams is None:
            if (~self.timeline.automated).sum() > 1:
                yield (
                    "The log names no agents, so each channel is given its own. If they share "
                    "agents, plan with --pool, or export who answered and fit with --groups pools."
                )
            return
        if self.presence:
            yield from doubts_on_presence(self.timeline, self.teams)
            yield from on_presence(self.teams, self.presence)
        if self.wrap_up and self.kind:
            yield "The handle times of the scenario and the week include that wrap-up."
        elif self.wrap_up:
            yield "With --groups pools, the scenario and the week would include that wrap-up."
        if self.kind:
            yield "Only the scenario has the groups, so plan the week with it as --center."
        if self.kind == "skills" and len(self.teams.names) > 1:
            yield (
                "The groups cost the same, so a plan will choose those with the most skills; "
                "give each an agent_cost or max_agents in the scenario."
            )


def staff_in(timeline: Timeline, kind: str | None, *, is_timed: bool) -> Staff:
    """`is_timed` says that the handle times are the log's own."""
    if kind is not None:
        timeline.require_agents(f"--groups {kind}")
    teams = find_teams(timeline, kind or "pools") if timeline.names_agents else None
    is_known = is_timed and timeline.has_gaps
    presence = find_presence(timeline, teams) if teams and is_known else None
    return Staff(timeline, kind, teams, presence)
