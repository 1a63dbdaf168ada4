"""`callcenter forecast`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import InputError, shown
from .reading import Reading, reads_a_file
from .shared import Json, Output, check_outputs, emit, tell
from .targets import option


@reads_a_file
def command(
    history: Annotated[
        list[Path],
        typer.Argument(
            metavar="HISTORY...", help="Intervals or a call log, in one file or several."
        ),
    ],
    days: Annotated[int, option("N", "Whole days after the history's last, up to 550.")] = 14,
    holidays: Annotated[
        list[str] | None,
        option("US|DATE", "A country, as US or DE-BY, or dates, as 2025-11-28=sale. Repeat it."),
    ] = None,
    daily: Annotated[Path | None, option("FILE", "A longer history of daily totals.")] = None,
    daily_sheet: Annotated[str | None, option("NAME", "Their sheet, in a workbook.")] = None,
    growth: Annotated[
        list[str] | None, option("10%", "A year's change, or sales=10% for each channel.")
    ] = None,
    adjust: Annotated[
        list[str] | None,
        option("PERIOD=CHANGE", "As 2025-12-26=closed, or sales:2025-07-01..2025-07-14=+20%."),
    ] = None,
    ignore: Annotated[
        list[str] | None, option("PERIOD", "Days of the history to leave out. Repeat it.")
    ] = None,
    as_json: Json = False,
    output: Output = None,
    *,
    reading: Reading,
) -> None:
    """Calls and handle times for the days to come, with a range and a back-test."""
    from ..forecasting.forecast import forecast

    check_outputs(output, *history, daily)
    rates: Any = growth[0] if growth else 0
    if growth and (len(growth) > 1 or "=" in growth[0]):
        rates = _pairs(growth, "--growth", "sales=10%")
    result = forecast(
        history,
        days,
        holidays=holidays or None,
        daily=daily,
        daily_sheet=daily_sheet,
        growth=rates,
        adjust=_pairs(adjust or [], "--adjust", "2025-11-28=+20%"),
        ignore=ignore,
        **reading,
    )
    emit(result, as_json, output)
    if not output:
        tell("To plan from this, add: -o forecast.xlsx")


def _pairs(texts: list[str], flag: str, example: str) -> dict[str, str]:
    pairs = {}
    for text in texts:
        key, equals, value = text.rpartition("=")
        if not equals or key in pairs:
            raise InputError(f"{flag} is {shown(text)}; write each once, as in {example}")
        pairs[key] = value
    return pairs
