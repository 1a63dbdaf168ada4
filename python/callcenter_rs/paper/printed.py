"""What Akşin and Harker (1996) print: their examples' parameters, and their results."""

from typing import NamedTuple

from ..inputs.center import Center

Agents = tuple[int, ...]
Rates = tuple[float, ...]


class Cell(NamedTuple):
    agents: Agents
    value: str  # with the digits that the paper gives
    cycled: bool = False


# Section 5: the total throughput of four staffings.
SECTION_5_CENTER = Center.from_rates((1, 1, 1), (5, 4, 3), (1, 0.5, 0.1), 6)
SECTION_5 = {
    "x": Cell((1, 1, 1), "2.9278"),
    "x + e1": Cell((2, 1, 1), "2.91863"),
    "y": Cell((1, 2, 2), "2.95313"),
    "y + e1": Cell((2, 2, 2), "2.9582"),
}

# Figure 1: one channel at three arrival rates. The paper does not state its trunks.
FIGURE_ARRIVAL_RATES = (1.0, 10.0, 0.2)
FIGURE_SERVICE_RATE = 0.55
FIGURE_RENEGE_RATE = 2.51

# The columns of Tables 1 and 2.
SEARCHES = ("exhaustive", "proportional", "occupancy", "stepwise", "individual")


class SmallRow(NamedTuple):
    table: int
    number: int
    center: Center
    cells: dict[str, Cell]


def _cell(text: str) -> Cell:
    agents, percent = text.split()
    return Cell(tuple(map(int, agents.rstrip("*"))), percent, agents.endswith("*"))


def _rows(table: int, revenue: float, *rows: tuple[Rates, Rates, Rates, str]) -> list[SmallRow]:
    return [
        SmallRow(
            table,
            number,
            Center.from_rates(arrival, service, renege, 8, revenue=revenue),
            dict(zip(SEARCHES, map(_cell, cells.split(",")), strict=True)),
        )
        for number, (arrival, service, renege, cells) in enumerate(rows, start=1)
    ]


# Arrival, service and renege rates, two of each a table. A cell is a digit for each channel's
# agents, a star if the algorithm cycled, and the percentage.
_A1, _A2 = (0.8, 0.5, 1.6), (2.0, 1.51, 1.1)
_S1, _S2 = (6, 6.5, 5.9), (1.6, 1.65, 2.59)
_R1, _R2 = (0.75, 1.5, 0.55), (5, 2.5, 5.5)
TABLE_1 = _rows(
    1,
    1.0,
    (_A1, _S1, _R1, "112 100, 214* 99.72, 213* 99.85, 324* 99.44, 112 100"),
    (_A2, _S1, _R1, "432 100, 454 99.71, 442 99.94, 442 99.94, 221 99.82"),
    (_A2, _S2, _R1, "211 100, 124 99.31, 134 99.03, 134 99.03, 353 96.64"),
    (_A1, _S2, _R1, "114 100, 431 94.01, 432 95.41, 432 95.41, 324 97.54"),
    (_A2, _S1, _R2, "432 100, 554 99.71, 553 99.79, 553 99.79, 322 99.95"),
    (_A1, _S1, _R2, "113 100, 324* 99.60, 213* 99.96, 223* 99.83, 112 99.97"),
    (_A2, _S2, _R2, "211 100, 234 99.42, 234 99.42, 234 99.42, 553 98.62"),
    (_A1, _S2, _R2, "115 100, 234 98.99, 225 99.42, 325 99.08, 325 99.08"),
)

_A3, _A4 = (9.0, 7.5, 3.5), (4.0, 3.5, 6.0)
_S3, _S4 = (8.6, 6.0, 3.0), (4.5, 6.0, 6.0)
_R3, _R4 = (3.5, 1.5, 1.5), (2.0, 1.0, 1.5)
TABLE_2 = _rows(
    2,
    1.5,
    (_A3, _S3, _R3, "211 100, 211 100, 211 100, 211 100, 424 93.3"),
    (_A3, _S4, _R3, "111 100, 115 97.8, 114 98.2, 114 98.2, 225 95.9"),
    (_A4, _S3, _R3, "411 100, 531 99.6, 531 99.6, 531 99.6, 551 98.5"),
    (_A4, _S4, _R3, "112 100, 331 97.7, 331 97.7, 331 97.7, 554 90.3"),
    (_A3, _S3, _R4, "111 100, 111 100, 111 100, 111 100, 324 91.1"),
    (_A3, _S4, _R4, "111 100, 115 95.8, 114 96.5, 114 96.5, 125 94.8"),
    (_A4, _S3, _R4, "211 100, 511 99.7, 421 99.8, 421 99.8, 551 97.7"),
    (_A4, _S4, _R4, "112 100, 221 98.5, 221 98.5, 221 98.5, 554 87.6"),
)


class BankRow(NamedTuple):
    table: int
    example: str
    search: str
    agents: Agents
    profit: int  # a Monte-Carlo estimate
    start: Agents | None = None

    @property
    def case(self) -> str:
        load = "λ1" if self.example == "bank" else "λ2"
        return f"{load} from {','.join(map(str, self.start))}" if self.start else self.search


BANK = (
    BankRow(4, "bank", "proportional", (1, 1, 2, 1, 1, 1), 988_214),
    BankRow(4, "bank", "occupancy", (1, 10, 2, 4, 1, 2), 999_911),
    BankRow(4, "bank", "stepwise", (1, 10, 2, 4, 1, 2), 999_911),
    BankRow(4, "bank", "individual", (2, 5, 1, 1, 1, 1), 991_639),
    BankRow(5, "bank-doubled", "proportional", (1, 1, 2, 1, 4, 1), 1_962_903),
    BankRow(5, "bank-doubled", "occupancy", (1, 1, 2, 5, 1, 3), 1_972_678),
    BankRow(5, "bank-doubled", "stepwise", (1, 1, 2, 5, 2, 3), 1_975_373),
    BankRow(5, "bank-doubled", "individual", (1, 15, 1, 2, 1, 1), 2_006_402),
    BankRow(6, "bank", "improve", (15, 10, 2, 4, 1, 2), 1_122_498, (1, 10, 2, 4, 1, 2)),
    BankRow(6, "bank", "improve", (13, 5, 1, 1, 1, 1), 1_087_880, (2, 5, 1, 1, 1, 1)),
    BankRow(6, "bank-doubled", "improve", (14, 16, 2, 5, 2, 3), 2_311_664, (1, 1, 2, 5, 2, 3)),
    BankRow(6, "bank-doubled", "improve", (6, 28, 1, 2, 1, 1), 2_258_461, (1, 15, 1, 2, 1, 1)),
)

# Table 7: individual, then improved, stepwise, then improved, as percentages of the best.
TABLE_7 = {
    "bank": ("88.34", "96.92", "89.08", "100"),
    "bank-doubled": ("86.79", "97.70", "85.45", "100"),
}
