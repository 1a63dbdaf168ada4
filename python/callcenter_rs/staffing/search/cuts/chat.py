"""Keeps chat out of a search by simulation, whose planes would only blur its exact figures."""

from dataclasses import replace

from ....inputs.center import Center
from ....inputs.chat import without_chat
from ...alone import lone_curve
from ...problem import Caps
from ...task import Task


def with_chat_settled(task: Task) -> Task:
    """The task with each chat's agents held at their own best, or under a cap between that and
    the least that meet its target."""
    if not task.center.has_chat:
        return task
    settled = replace(task)  # with a problem of its own
    problem = settled.problem
    is_capped = replace(task.caps, cross_trained=(0, 1)) != Caps()
    for chat in without_chat(task.center).chats:
        g, least = chat.group, problem.lower.copy()
        alone = Center([chat.alone], period=task.center.period)
        curve = lone_curve(alone, int(least[g]), int(problem.upper[g]), task.settings)
        least[g] = curve.least if is_capped else curve.best
        if not is_capped or problem.allows(least):
            problem.lower[g], problem.upper[g] = least[g], curve.best
    return settled
