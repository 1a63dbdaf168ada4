"""What `size` chose, and how it reads."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING

from ...base import display
from ...base.record import Ints
from ...errors import shown
from ...inputs.center import Center
from ...methods.performance import OverGroups, measures_tables, notes
from ..result import Staffing, status_text

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Resource:
    """How much of something to have, and what one more `unit` costs and is worth for a period.

    `worth` is the gain before that cost: with the other agents held for an agent, and with the
    center staffed anew for the rest, but for a channel's trunks where groups are simulated. It is
    None where one more is not allowed, or where no staffing was found that meets the targets. The
    two gains are with the agents held: in its own channels' service level, or else the staffed
    channels' together, and in calls served a minute.
    Agents have a `group` in place of a `channel` where the center has groups.
    """

    resource: str
    channel: str | None
    current: float | None
    amount: float
    unit: float
    cost: float
    worth: float | None = None
    service_level_gain: float | None = None
    throughput_gain: float | None = None
    group: str | None = None

    @property
    def owner(self) -> str:
        """The name of its channel or group, and "" for the whole center's."""
        return self.channel or self.group or ""


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Sizing(OverGroups):
    """`center` with the trunks and processor to have, and its `staffing`.

    `profit` is the staffing's, less `technology_cost` for shared trunks and the processor.
    `status` is "best found" or "none found".
    """

    status: str
    ending: str
    agents: Ints
    profit: float
    technology_cost: float
    resources: tuple[Resource, ...]
    center: Center
    staffing: Staffing

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        frame = pd.DataFrame([asdict(resource) for resource in self.resources])
        groups = frame.pop("group")
        if self.center.groups:
            frame.insert(2, "group", groups)
        return frame

    @property
    def by_group(self) -> "pd.DataFrame":
        return self.staffing.by_group

    def _group_frame(self) -> None:
        """Its own table has the groups' agents."""

    def _summary(self) -> display.Summary:
        money = f"cost {display.amount(-self.profit)}"
        if self.center.has_revenue:
            money = f"profit {display.amount(self.profit)}"
        trunks = sum(row.amount for row in self.resources if row.resource == "trunks")
        bought = [display.counted(self.agents.sum(), "agent")]
        bought += [display.counted(trunks, "trunk")] if trunks else []
        bought += [f"{r.resource} {r.amount:g}" for r in self.resources if not r.owner]
        status = status_text(self.status, self.ending)
        headline = (
            f"{status}: {', '.join(bought)}; {money} {display.per(self.center.period)} in all."
        )
        rows = [
            [
                row.resource,
                row.owner,
                *(display.MISSING if v is None else f"{v:g}" for v in (row.current, row.amount)),
                f"+{row.unit:g}",
                *(display.amount(v and round(v, 4)) for v in (row.cost, row.worth)),
                _signed(row.service_level_gain, 100, " points"),
                _signed(row.throughput_gain, 60),
            ]
            for row in self.resources
        ]
        owner = "group or channel" if self.center.groups else "channel"
        header = ["resource", owner, "now", "best", "one more", "costs", "is worth"]
        header += ["service level", "served/h"]
        performance = self.staffing.performance
        is_simulated = self.center.groups and self.staffing.search_method == "simulation"
        trunks_restaffed = "shared trunks" if is_simulated else "trunks"
        explained = (
            f"Worth is what one more earns or saves before its own cost. For {trunks_restaffed} "
            "and the processor it counts the agents that could then go, and agents go whole. The "
            "last two columns are what it gains with the agents held."
        )
        return display.Summary(
            f"{headline} {self.staffing.message}".strip(),
            [display.Table(header, rows, labels=2), *measures_tables(performance)],
            [explained, *self._passed_over(), *self._targets(), *notes(performance)],
        )

    def _passed_over(self) -> list[str]:
        """Why more was not taken where the table shows that it would pay."""
        names = [
            row.resource + (f" on {shown(row.owner)}" if row.owner else "")
            for row in self.resources
            if row.worth is not None and row.worth > row.cost
        ]
        staffing, reasons = self.staffing, []
        if self.ending == "time limit":
            reasons.append("the search stopped at its time limit")
        if self._targets():
            reasons.append("it would slow a line past its target")
        if staffing.search_method != staffing.performance.method:
            reasons.append(
                f"the worth is by {staffing.search_method}, and the {staffing.performance.method} "
                "method, which has the last word, did not bear it out"
            )
        if not names or not reasons:
            return []
        return [
            f"One more looks worth its cost for {', '.join(names)}. "
            f"It was not taken because {'; or '.join(reasons)}."
        ]

    def _targets(self) -> list[str]:
        names: dict[str, list[str]] = {}
        for channel in self.center.channels:
            if channel.target and channel.target.limits():
                names.setdefault(channel.target.describe(), []).append(channel.name)
        return [f"Target of {', '.join(names[target])}: {target}." for target in names]


def _signed(gain: float | None, scale: float, unit: str = "") -> str:
    return display.MISSING if gain is None else f"{round(gain * scale, 2) + 0:+.2f}{unit}"
