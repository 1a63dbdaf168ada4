"""`reproduce`: evaluates and searches each of the paper's examples."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..base.progress import Meter, Progress
from ..examples import example
from ..inputs.center import Center, staffing_of
from ..methods.evaluator import Evaluator
from ..methods.performance import Performance
from ..methods.settings import Settings
from ..staffing.search.searches import SEARCHES
from ..staffing.task import Task
from . import printed
from .printed import Agents
from .reproduction import Curve, Entry, Reproduction

_FIGURE_TRUNKS = 10


def reproduce(*, threads: int | None = None, progress: Progress = True) -> Reproduction:
    """Section 5's example, Figure 1 and Tables 1-2 and 4-7, each beside the printed value."""
    with Meter("reproducing", progress, threads) as meter:
        model = _PaperModel(meter)
        small = [entry for row in printed.TABLE_1 + printed.TABLE_2 for entry in _small(model, row)]
        bank = [_bank(model, row) for row in printed.BANK]
        return Reproduction(
            entries=(*_section_5(model), *small, *bank, *_table_7(bank)),
            curves=tuple(_curve(model, rate) for rate in printed.FIGURE_ARRIVAL_RATES),
        )


@dataclass(frozen=True)
class _Found:
    agents: Agents
    value: float
    cycled: bool = False


@dataclass(frozen=True)
class _PaperModel:
    meter: Meter

    def evaluate(self, center: Center, agents: Agents) -> Performance:
        evaluator = Evaluator(center, "paper", settings=Settings(self.meter.run_part))
        return evaluator(staffing_of(center, agents))[0]

    def search(self, center: Center, search: str, start: Agents | None = None) -> _Found:
        """The search alone, without the explanations that `optimize` adds to its answer."""
        task = Task(center, "paper", settings=Settings(self.meter.run_part), meter=self.meter)
        outcome = SEARCHES[search](task, None if start is None else staffing_of(center, start))
        counts = zip(outcome.best.agents.tolist(), center.channels, strict=True)
        agents = tuple(count for count, channel in counts if not channel.automated)
        return _Found(agents, outcome.best.profit, outcome.cycled)


def _entry(
    names: tuple[str, str, str | None, str], cell: printed.Cell, recomputed: float, found: _Found
) -> Entry:
    source, case, search, measure = names
    decimals = len(cell.value.partition(".")[2])
    # The paper rounds some figures and cuts others short, and its 100 is exact.
    last_digit = 0.01 if cell.value == "100" else 10.0**-decimals
    return Entry(
        source=source,
        case=case,
        search=search,
        measure=measure,
        printed_agents=cell.agents,
        printed_value=float(cell.value),
        printed_cycled=cell.cycled,
        decimals=decimals,
        recomputed=recomputed,
        same_value=abs(recomputed - float(cell.value)) < last_digit,
        agents=found.agents,
        value=found.value,
        cycled=found.cycled,
        same_agents=found.agents == cell.agents,
    )


def _section_5(model: _PaperModel) -> Iterator[Entry]:
    for case, cell in printed.SECTION_5.items():
        total = float(model.evaluate(printed.SECTION_5_CENTER, cell.agents).throughput.sum())
        yield _entry(
            ("Section 5", case, None, "throughput"), cell, total, _Found(cell.agents, total)
        )


def _small(model: _PaperModel, row: printed.SmallRow) -> Iterator[Entry]:
    results = {search: model.search(row.center, search) for search in row.cells}
    one_percent = results["exhaustive"].value / 100
    for search, found in results.items():
        cell = row.cells[search]
        yield _entry(
            (f"Table {row.table}", f"row {row.number}", search, "percent of optimum"),
            cell,
            model.evaluate(row.center, cell.agents).profit / one_percent,
            _Found(found.agents, found.value / one_percent, found.cycled),
        )


def _bank(model: _PaperModel, row: printed.BankRow) -> Entry:
    center = example(row.example)
    return _entry(
        (f"Table {row.table}", row.case, row.search, "profit"),
        printed.Cell(row.agents, str(row.profit)),
        model.evaluate(center, row.agents).profit,
        model.search(center, row.search, row.start),
    )


def _table_7(bank: list[Entry]) -> Iterator[Entry]:
    by_row = dict(zip(printed.BANK, bank, strict=True))
    for name, percentages in printed.TABLE_7.items():
        rows = [row for row in printed.BANK if row.example == name]
        columns = {}
        for search in ("individual", "stepwise"):
            first = next(row for row in rows if row.search == search)
            columns[search] = by_row[first]
            columns[f"{search}, improved"] = by_row[
                next(r for r in rows if r.start == first.agents)
            ]
        best_printed = max(entry.recomputed for entry in columns.values())
        best_found = max(entry.value for entry in columns.values())
        for (column, entry), percentage in zip(columns.items(), percentages, strict=True):
            yield _entry(
                ("Table 7", f"{name}: {column}", entry.search, "percent of best"),
                printed.Cell(entry.printed_agents, percentage),
                100 * entry.recomputed / best_printed,
                _Found(entry.agents, 100 * entry.value / best_found, entry.cycled),
            )


def _curve(model: _PaperModel, arrival_rate: float) -> Curve:
    center = Center.from_rates(
        arrival_rate, printed.FIGURE_SERVICE_RATE, printed.FIGURE_RENEGE_RATE, _FIGURE_TRUNKS
    )
    agents = tuple(range(1, _FIGURE_TRUNKS + 1))
    points = [model.evaluate(center, (count,)) for count in agents]
    measures = {
        name: tuple(float(getattr(point, name)[0]) for point in points)
        for name in ("blocking", "renege_probability", "throughput")
    }
    return Curve(arrival_rate=arrival_rate, trunks=_FIGURE_TRUNKS, agents=agents, **measures)
