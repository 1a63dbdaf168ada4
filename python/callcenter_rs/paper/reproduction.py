"""The paper's results beside ours, and how they read."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from itertools import groupby
from typing import TYPE_CHECKING

from ..base import display
from ..base.record import Result
from . import printed
from .printed import Agents

if TYPE_CHECKING:
    import pandas as pd

_DIFFERS = " !"


@dataclass(frozen=True, kw_only=True)
class Entry:
    """One printed result: a `measure` of a staffing, which a `search` may have chosen.

    `recomputed` is our exact value for the printed staffing, and `same_value` says whether it is
    the printed one to within its last digit. `agents` and `value` are what the search gives here.
    """

    source: str
    case: str
    search: str | None
    measure: str
    printed_agents: Agents
    printed_value: float
    decimals: int
    recomputed: float
    same_value: bool
    agents: Agents
    value: float
    same_agents: bool
    printed_cycled: bool = False
    cycled: bool = False


@dataclass(frozen=True, kw_only=True)
class Curve:
    """One column of Figure 1: a single channel's measures by its agents."""

    arrival_rate: float
    trunks: int
    agents: Agents
    blocking: tuple[float, ...]
    renege_probability: tuple[float, ...]
    throughput: tuple[float, ...]


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Reproduction(Result):
    """Section 5's example and Tables 1-2 and 4-7 as `entries`, and Figure 1 as `curves`."""

    model: str = "paper"
    method: str = "enumeration and convolution"
    entries: tuple[Entry, ...]
    curves: tuple[Curve, ...]

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        def row(entry: Entry) -> dict[str, object]:
            staffings = {"printed_agents": entry.printed_agents, "agents": entry.agents}
            return asdict(entry) | {name: f"({_listed(s)})" for name, s in staffings.items()}

        return pd.DataFrame(map(row, self.entries))

    def _of(self, *sources: str) -> list[Entry]:
        return [entry for entry in self.entries if entry.source in sources]

    def _summary(self) -> display.Summary:
        tables = [
            _values_table(self._of("Section 5"), "Section 5: total throughput"),
            _figure_table(self.curves),
            _small_table(self._of("Table 1"), "Table 1: lower load"),
            _small_table(self._of("Table 2"), "Table 2: higher load"),
            _bank_table(self._of("Table 4"), "Table 4: the bank"),
            _bank_table(self._of("Table 5"), "Table 5: the bank with twice the calls"),
            _bank_table(
                self._of("Table 6"), "Table 6: improving the bank (λ1) and the doubled (λ2)"
            ),
            _values_table(self._of("Table 7"), "Table 7: percentage of the best of four profits"),
        ]
        notes = [
            "! marks a difference from the paper, and * a search that cycled. Tables 1 and 2 give "
            "each staffing's percentage of the optimal profit. Algorithms 4.1 to 4.4 are the "
            "searches proportional, occupancy, stepwise and improve.",
            "The paper's bank profits are Monte-Carlo estimates, and ours are exact. It does not "
            "print its stationary weights, which are our reconstruction, nor Figure 1's trunks.",
            f"Model: paper (Akşin and Harker, 1996). Methods: {self.method}.",
        ]
        return display.Summary(self._headline(), tables, notes)

    def _headline(self) -> str:
        def count(flags: list[bool]) -> str:
            return f"{sum(flags)} of {len(flags)}"

        small = self._of("Table 1", "Table 2")
        optima = [entry for entry in small if entry.search == "exhaustive"]
        heuristics = [entry for entry in small if entry.search != "exhaustive"]
        gaps = [abs(_gap(entry)) for entry in self._of("Table 4", "Table 5", "Table 6")]
        return (
            f"Reproduced: {count([e.same_value for e in self._of('Section 5')])} throughputs of "
            f"section 5, and in Tables 1 and 2 {count([e.same_agents for e in optima])} optima, "
            f"{count([e.same_value for e in heuristics])} percentages and "
            f"{count([e.same_agents for e in heuristics])} heuristic staffings. The bank's exact "
            f"profits lie {min(gaps):.1%} to {max(gaps):.1%} from the paper's sampled ones."
        )


def _listed(agents: Agents, cycled: bool = False) -> str:
    text = ",".join(map(str, agents))
    return f"{text}*" if cycled else text


def _mark(is_same: bool) -> str:
    return " " * len(_DIFFERS) if is_same else _DIFFERS


def _gap(entry: Entry) -> float:
    return entry.recomputed / entry.printed_value - 1


def _values_table(entries: Sequence[Entry], title: str) -> display.Table:
    rows = [
        [
            entry.case,
            _listed(entry.printed_agents),
            f"{entry.printed_value:.{entry.decimals}f}",
            f"{entry.recomputed:.{entry.decimals or 2}f}{_mark(entry.same_value)}",
        ]
        for entry in entries
    ]
    return display.Table(["case", "agents", "printed", "exact  "], rows, title, labels=2)


def _small_table(entries: Sequence[Entry], title: str) -> display.Table:
    def theirs(entry: Entry) -> str:
        staffing = _listed(entry.printed_agents, entry.printed_cycled)
        return f"{staffing:6} {entry.printed_value:.{entry.decimals}f}"

    def ours(entry: Entry) -> str:
        text = f"{_listed(entry.agents, entry.cycled):6} {entry.value:.{entry.decimals}f}"
        return text + _mark(entry.same_agents and entry.same_value).rstrip()

    rows = []
    for case, group in groupby(entries, lambda entry: entry.case):
        cells = list(group)
        rows += [[case, "printed", *map(theirs, cells)], ["", "ours", *map(ours, cells)]]
    header = ["case", "", *printed.SEARCHES]
    return display.Table(header, rows, title, labels=len(header))


def _bank_table(entries: Sequence[Entry], title: str) -> display.Table:
    rows = [
        [
            entry.case,
            _listed(entry.printed_agents),
            _listed(entry.agents, entry.cycled) + _mark(entry.same_agents).rstrip(),
            display.amount(entry.printed_value),
            f"{display.amount(entry.recomputed)} ({_gap(entry):+.1%}){_mark(entry.same_value)}",
            display.amount(entry.value),
        ]
        for entry in entries
    ]
    header = ["case", "printed agents", "our agents", "printed", "exact  ", "our profit"]
    return display.Table(header, rows, title, labels=3)


def _figure_table(curves: Sequence[Curve]) -> display.Table:
    measures = {
        "blocking": "blocking",
        "renege_probability": "reneging",
        "throughput": "throughput",
    }
    rows = [
        [f"{curve.arrival_rate:g}", label, *(f"{value:.4f}" for value in getattr(curve, measure))]
        for curve in curves
        for measure, label in measures.items()
    ]
    header = ["λ", "agents", *map(str, curves[0].agents)]
    return display.Table(
        header, rows, f"Figure 1: one channel, {curves[0].trunks} trunks", labels=2
    )
