"""Call logs with named agents, from a plain simulation that shares no code with the package.

Times are seconds. The log leaves out breaks and wrap-up, as a phone system's does.
"""

import heapq
import itertools
import math
import random
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd

DAY, HOUR = 86_400, 3600
MONDAY = pd.Timestamp("2025-03-10")


@dataclass(frozen=True)
class Line:
    name: str
    calls_an_hour: float  # at the peak
    handle_time: float = 240
    patience: float = 300


@dataclass(frozen=True)
class Team:
    serves: Sequence[str]
    agents: int  # on duty at the peak


@dataclass(frozen=True)
class Floor:
    """A center with one peak a day. A team's later agents work only the hours around it."""

    lines: Sequence[Line]
    teams: Sequence[Team]
    days: int = 5
    hours: tuple[float, float] = (8, 20)
    trough: float = 0.4  # of the peak's calls, at opening and closing
    by_weekday: Sequence[float] = (1,) * 7  # of calls and agents alike
    cv: float = 1  # of handle times, which are gamma
    wrap_up: float = 0
    wrap_up_cv: float = 0.25
    not_wrapped: float = 0  # the share of calls that need none
    break_length: float = 0  # on average, from half to one and a half times it
    break_every: float = 2 * HOUR
    ringing: float = 0  # on average, likewise; it holds the agent and counts as waiting
    pace_spread: float = 0  # of the log of the agents' own factors on handle time
    peak_pace: float = 1  # that factor for a team's last agent, against 1 for its first
    day_spread: float = 0  # likewise, of a further factor for each agent's day
    floor_spread: float = 0  # and of one for everybody's day
    second_skill: float = 1  # the factor on all but the first line that a team serves
    fastest_first: bool = False  # of the idle agents; otherwise the one idle longest
    first_skill_first: bool = False  # likewise
    stuck: float = 0  # the share of calls that take 30 times as long
    slowdown: Callable[[int], float] | None = None  # times as long, by calls in progress

    def log(self, seed=0):
        return Run(self, seed).log

    def demand(self, second):
        """The share of the peak's calls."""
        opens, closes = (hour * HOUR for hour in self.hours)
        return self.trough + (1 - self.trough) * math.sin(
            math.pi * (second - opens) / (closes - opens)
        )

    def shift(self, share):
        """From when to when demand is above this share of the peak."""
        opens, closes = (hour * HOUR for hour in self.hours)
        if share <= self.trough:
            return opens, closes
        late = math.asin((share - self.trough) / (1 - self.trough)) / math.pi * (closes - opens)
        return opens + late, closes - late


def pooled(agents, occupancy=0.85, **options):
    """One team on two lines, with about this load on those who are not on a break."""
    blank = Floor((), (), **options)
    present = agents * blank.break_every / (blank.break_every + blank.break_length)
    calls = occupancy * present * HOUR / (240 + blank.wrap_up + blank.ringing)
    lines = [Line("sales", calls / 3, 180), Line("support", calls * 2 / 3, 270)]
    return Floor(lines, [Team(["sales", "support"], agents)], **options)


def side_by_side(**logs):
    """As one log, in which each is a team of its own with one line of that name."""
    named = (log.assign(queue=name, agent=name + log.agent) for name, log in logs.items())
    return pd.concat(named, ignore_index=True)


def beyond(calls, rise):
    """A slowdown: none up to so many calls in progress, and `rise` at twice as many."""
    return lambda load: 1 + rise * max(load / calls - 1, 0)


@dataclass(eq=False)
class Agent:
    name: str
    serves: Sequence[str]
    pace: float
    leaves: float = -1
    next_break: float = math.inf
    since: float | None = None  # on duty


@dataclass
class Call:
    line: Line
    arrival: float
    gives_up: float
    agent: str | None = None
    answer: float = math.nan
    end: float = math.nan


class Run:
    """Gives the `log`, and the true `on_duty_hours` and `break_hours`."""

    def __init__(self, floor, seed=0):
        self.floor, self.random = floor, random.Random(seed)
        self.now = self.work_done = self.on_duty_hours = self.break_hours = 0.0
        self.order = itertools.count()
        self.events, self.talking = [], []  # by time, and by the work done when each call ends
        self.idle, self.calls = [], []
        self.moods = {}  # factors on handle time, by day and by agent's day
        self.queues = {line.name: deque() for line in floor.lines}
        for number, team in enumerate(floor.teams):
            self.add_shifts(number, team)
        for day, line in itertools.product(range(floor.days), floor.lines):
            self.add_calls(day, line)
        while self.events or self.talking:
            self.step()
        self.log = self.as_exported()

    def at(self, time, action, *arguments):
        heapq.heappush(self.events, (time, next(self.order), action, arguments))

    def add_shifts(self, number, team):
        floor = self.floor
        for rank in range(team.agents):
            pace = floor.peak_pace ** (rank / team.agents)
            pace *= self.random.lognormvariate(-(floor.pace_spread**2) / 2, floor.pace_spread)
            agent = Agent(f"{chr(ord('A') + number)}{rank + 1:03}", team.serves, pace)
            for day in range(floor.days):
                if rank / team.agents < (busy := floor.by_weekday[day % 7]):
                    comes, leaves = floor.shift(rank / team.agents / busy)
                    self.at(day * DAY + comes, self.come, agent, day * DAY + leaves)
                    self.at(day * DAY + leaves, self.leave_if_idle, agent)

    def add_calls(self, day, line):
        second, closes = (hour * HOUR for hour in self.floor.hours)
        peak = line.calls_an_hour / HOUR * self.floor.by_weekday[day % 7]
        while peak and (second := second + self.random.expovariate(peak)) < closes:
            if self.random.random() < self.floor.demand(second):
                self.at(day * DAY + second, self.arrive, line)

    def step(self):
        slowdown = self.floor.slowdown
        factor = slowdown(len(self.talking)) if slowdown and self.talking else 1
        ends = self.now + (self.talking[0][0] - self.work_done) * factor if self.talking else None
        if ends is not None and (not self.events or ends <= self.events[0][0]):
            time, (_, _, action, arguments) = ends, heapq.heappop(self.talking)
        else:
            time, _, action, arguments = heapq.heappop(self.events)
        self.work_done += (time - self.now) / factor
        self.now = time
        action(*arguments)

    def come(self, agent, leaves):
        agent.leaves = leaves
        if self.floor.break_length:
            agent.next_break = self.now + self.random.uniform(0.1, 1) * self.floor.break_every
        if agent.since is None:
            agent.since = self.now
            self.free(agent)

    def leave_if_idle(self, agent):
        if agent in self.idle:
            self.idle.remove(agent)
            self.free(agent)

    def arrive(self, line):
        call = Call(line, self.now, self.now - line.patience * math.log(1 - self.random.random()))
        self.calls.append(call)
        idle = sorted(self.idle, key=lambda a: a.pace) if self.floor.fastest_first else self.idle
        if self.floor.first_skill_first:
            idle = sorted(idle, key=lambda agent: agent.serves[0] != line.name)
        if agent := next((agent for agent in idle if line.name in agent.serves), None):
            self.idle.remove(agent)
            self.ring(agent, call)
        else:
            self.queues[line.name].append(call)

    def free(self, agent):
        queues = [self.queues[name] for name in agent.serves]
        for queue in queues:
            while queue and queue[0].gives_up < self.now:
                queue.popleft()
        longest = min(filter(None, queues), key=lambda queue: queue[0].arrival, default=None)
        is_closed = not self.floor.hours[0] <= self.now % DAY / HOUR < self.floor.hours[1]
        if self.now >= agent.leaves and not (longest and is_closed):
            self.on_duty_hours += (self.now - agent.since) / HOUR
            agent.since = None
        elif agent.next_break <= self.now < agent.leaves - 2 * self.floor.break_length:
            length = self.around(self.floor.break_length)
            self.break_hours += length / HOUR
            agent.next_break = self.now + length + self.around(self.floor.break_every)
            self.at(self.now + length, self.free, agent)
        elif longest:
            self.ring(agent, longest.popleft())
        else:
            self.idle.append(agent)

    def ring(self, agent, call):
        self.at(self.now + self.around(self.floor.ringing), self.answer, agent, call)

    def answer(self, agent, call):
        call.agent, call.answer = agent.name, self.now
        work = self.gamma(call.line.handle_time * self.pace(agent, call.line), self.floor.cv)
        entry = (self.work_done + work, next(self.order), self.end, (agent, call))
        heapq.heappush(self.talking, entry)

    def pace(self, agent, line):
        floor, day = self.floor, self.now // DAY
        pace = agent.pace * (1 if line.name == agent.serves[0] else floor.second_skill)
        for key, spread in ((day, floor.floor_spread), ((agent, day), floor.day_spread)):
            if spread and key not in self.moods:
                self.moods[key] = self.random.lognormvariate(-(spread**2) / 2, spread)
            pace *= self.moods.get(key, 1)
        return pace * (30 if floor.stuck and self.random.random() < floor.stuck else 1)

    def end(self, agent, call):
        call.end = self.now
        floor = self.floor
        is_done = floor.not_wrapped and self.random.random() < floor.not_wrapped
        wrap_up = 0 if is_done else self.gamma(floor.wrap_up, floor.wrap_up_cv)
        self.at(self.now + wrap_up, self.free, agent)

    def around(self, mean):
        return mean * self.random.uniform(0.5, 1.5)

    def gamma(self, mean, cv):
        return self.random.gammavariate(cv**-2, mean * cv**2) if mean and cv else mean

    def as_exported(self):
        """Every moment is cut to the second."""
        rows = [
            (
                int(call.arrival),
                call.line.name,
                "answered" if call.agent else "abandoned",
                int(call.answer if call.agent else call.gives_up) - int(call.arrival),
                int(call.end) - int(call.answer) if call.agent else None,
                call.agent,
            )
            for call in self.calls
        ]
        log = pd.DataFrame(
            rows, columns=["start", "queue", "outcome", "wait", "handle_time", "agent"]
        )
        return log.assign(start=MONDAY + pd.to_timedelta(log["start"], unit="s"))
