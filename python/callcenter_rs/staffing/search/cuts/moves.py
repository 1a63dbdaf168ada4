"""The staffings most worth simulating next, as a plane predicts them."""

from dataclasses import dataclass

import numpy as np

from ....base.record import Floats, Ints
from ...problem import Problem
from .slopes import Plane, prices

# Rules of thumb; benches/search_groups.py judges them together.
_FEWEST_MOVES = 3  # in a row, and one more for every ten groups
_PREDICTIONS = 1_500_000  # at each move, which takes some milliseconds
_BEAM = (2, 40)
_KEPT = 8  # times the beam


@dataclass(frozen=True)
class Prospects:
    """Staffings near a plane's, with their predicted profit and room above the aim."""

    agents: Ints
    profit: Floats
    room: Floats
    merit: Floats  # the profit, less the price of any room that is short


def prospects(problem: Problem, plane: Plane, aim: Floats, severity: float) -> Prospects:
    """A beam search over adding, dropping and moving one agent at a time.

    Room that is short is priced at `severity` times what it would cost to buy.
    """
    one = np.eye(len(plane.agents), dtype=np.int64)[problem.free]
    to, source = np.nonzero(~np.eye(len(one), dtype=bool))
    moves = np.concatenate([one, -one, one[to] - one[source]])
    gains = plane.revenue_slopes - problem.economics.agent_cost
    price = severity * prices(problem, plane)
    move_gain, move_room = moves @ gains, moves @ plane.room_slopes
    width = int(np.clip(_PREDICTIONS // (move_room.size + 1), *_BEAM))

    def merit(gain: Floats, room: Floats) -> Floats:
        return np.asarray(gain + np.minimum(room, 0) @ price)

    def room_at(offsets: Ints) -> Floats:
        return plane.room - aim + offsets @ plane.room_slopes

    beam = np.zeros((1, len(gains)), np.int64)
    seen = {beam.tobytes(): beam[0]}
    for _ in range(_FEWEST_MOVES + len(one) // 10):
        merits = merit((beam @ gains)[:, None] + move_gain, room_at(beam)[:, None] + move_room)
        at = plane.agents + beam
        merits[
            (at <= problem.lower) @ (moves < 0).T | (at >= problem.upper) @ (moves > 0).T
        ] = -np.inf
        order = np.argsort(-merits, axis=None, kind="stable")[: 4 * _KEPT * width]
        offsets = beam[order // len(moves)] + moves[order % len(moves)]
        offsets = offsets[problem.allows(plane.agents + offsets)]
        new = {row.tobytes(): row for row in offsets if row.tobytes() not in seen}
        if not new:
            break
        seen |= new
        beam = np.array(list(new.values())[:width])
    offsets = np.array(list(seen.values()))
    agents, room = plane.agents + offsets, room_at(offsets)
    revenue = plane.revenue + offsets @ plane.revenue_slopes
    profit = revenue - problem.economics.cost(agents).sum(axis=1)
    return Prospects(agents, profit, room, merit(profit, room))
