"""Columns of durations as minutes, and the unit of those that are bare numbers."""

import numpy as np

from ...base import display
from ...base.record import Floats
from ...base.units import SECONDS_IN, UNIT_NAMES
from ...errors import InputError, shown
from ...inputs.intervals import MEAN_WAITS
from . import headers
from .column import Codes
from .extract import Extract, sample_of
from .options import flag
from .vocabulary import IN_SECONDS

# The typical bare handle time that each unit accounts for. Between these there is doubt.
_PLAUSIBLE = {"d": (0, 0.04), "min": (0.2, 15), "s": (60, 3600)}
# Units differ 60-fold at least, and a few calls of two files by far less than this.
_UNLIKE, _ENOUGH_IN_A_FILE = 20, 3
_LONG_WAIT = 2  # minutes, as a mean over many calls


def minutes(
    extract: Extract,
    field: str,
    *,
    like: str | None = None,
    over: Floats | float = 1,
    signed: bool = False,
) -> Floats:
    """A duration, divided by `over`. Bare numbers lean to the unit of the field `like`."""
    amounts = extract.amounts(field, durations=True, signed=signed)
    values = amounts.values / over
    is_bare = amounts.bare & ((values > 0) | (values < 0))
    bare = values[is_bare]
    if not len(bare) and extract.options.duration_unit == "s" and _is_hours_for_minutes(values):
        extract.units[field] = "minutes:seconds that were stored as hours:minutes"
        return values / 3600
    if not len(bare):
        return values / 60
    stated = _stated_unit(extract, field)
    if not stated and like is None and extract.rows.files:
        _require_one_unit(extract, field, bare, extract.rows.numbers[is_bare])
    unit, why = stated or _likely_unit(extract, field, bare, like)
    extract.bare_units[field] = unit
    extract.units[field] = f"{UNIT_NAMES[unit]}{why}"
    # Dividing by exactly 1 lets minutes read back to the last digit.
    in_a_minute = 60 / SECONDS_IN[unit]
    return values / (in_a_minute if amounts.bare.all() else np.where(amounts.bare, in_a_minute, 60))


def _stated_unit(extract: Extract, field: str) -> tuple[str, str] | None:
    name = headers.heading(extract[field].name)
    if unit := name.unit or extract.options.duration_unit:
        return unit, ""
    if extract.table.is_our_own:
        return "min", ""
    layout = extract.table.layout
    is_sum = name.key in layout.sums.split() and not name.says_mean and extract.options.sums != ()
    return ("s", "") if name.key in IN_SECONDS or layout.unit == "s" or is_sum else None


def _require_one_unit(extract: Extract, field: str, bare: Floats, numbers: Codes) -> None:
    """One guess serves all the files, so their values must be alike in size."""
    file = np.searchsorted([before for before, _ in extract.rows.files], numbers) - 1
    counts = np.bincount(file)
    sizes = np.exp(np.bincount(file, np.log(np.abs(bare))) / np.maximum(counts, 1))
    sizes[counts < _ENOUGH_IN_A_FILE] = np.nan
    if np.fmax.reduce(sizes) > _UNLIKE * np.fmin.reduce(sizes):
        small, large = (
            f"{sizes[at]:.4g} in {extract.rows.files[at][1]}"
            for at in (int(np.nanargmin(sizes)), int(np.nanargmax(sizes)))
        )
        raise InputError(
            f"{shown(extract[field].name)} is typically {small} but {large}, so their units "
            f"likely differ; read them apart, or if not, give "
            f"{flag('duration_unit', 's', 'min')}"
        )


def _likely_unit(extract: Extract, field: str, bare: Floats, like: str | None) -> tuple[str, str]:
    bare = np.abs(bare[sample_of(len(bare))])
    typical = float(bare[bare <= np.quantile(bare, 0.99)].mean())
    if like in extract.bare_units:
        unit = extract.bare_units[like]
        if typical * SECONDS_IN[unit] <= 20 * 60 or unit == "s":
            # Reports often give waits in seconds beside handle times in minutes.
            could_be_seconds = typical > _LONG_WAIT or not (bare % 1).any()
            if field in MEAN_WAITS and unit == "min" and could_be_seconds:
                raise InputError(
                    f"{shown(extract[field].name)} is typically {typical:.4g}, which could be "
                    "seconds or minutes; end its name with (s) or (min)"
                )
            return unit, f", like {like}"
    for unit, (least, most) in _PLAUSIBLE.items():
        if least <= typical <= most and (like is None or unit != "min"):
            return unit, f", judging by its size (typically {display.amount(typical)})"
    if (usual := extract.table.layout.usual_unit) == "s" or (usual and typical > 3600):
        return usual, ""
    name = shown(extract[field].name)
    choices = ("ms", "s") if typical > 3600 else ("s", "min")
    could_be_sum = typical > 3600 and "calls" in extract and not like
    raise InputError(
        f"{name} is typically {typical:.4g}, which could be "
        f"{' or '.join(UNIT_NAMES[unit] for unit in choices)}; "
        f"give {flag('duration_unit', *choices)}"
        + (f", or if it is a sum over the calls, {flag('sums', field)}" if could_be_sum else "")
    )


def _is_hours_for_minutes(seconds: Floats) -> bool:
    """A spreadsheet stores a typed 4:30 as four and a half hours."""
    known = seconds[seconds > 0]
    return bool(len(known) and np.median(known) > 3600 and not (known.round() % 60).any())
