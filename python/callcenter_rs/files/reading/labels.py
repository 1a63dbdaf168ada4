"""What a matrix holds, by its labels: the name of its sheet, a title, or a column of them."""

import re
from collections.abc import Sequence

from . import headers
from .options import DURATION_UNITS
from .vocabulary import INTERVALS

# The measure of a matrix of results, such as service levels, which no reader wants.
UNWANTED = "unwanted"

_DURATIONS = ["handle_time", "talk", "hold", "wrap_up"]
_FAMILIES = ([*_DURATIONS, "patience"], ["abandoned", "answered", "calls"], ["scheduled", "agents"])
# If a title has words for several, the first of these is meant.
_MEASURES = [name for family in _FAMILIES for name in family]
_MEASURES_BY_NAME = headers.fields_by_name({name: INTERVALS[name] for name in _MEASURES})
# Calls as the heading of a column, but a title may say them of anything.
_VAGUE = re.compile(r"forecast(?:ed)?|expected|inbound|incoming", re.IGNORECASE)
_RESULT = re.compile(
    r"\b(?:service ?levels?|sla?|svl|occupancy|utili[sz]ation|shrinkage|adherence|asa|wait(?:ing)?"
    r"|speed of answer|abandonment|percent(?:age)?|share|variance|accuracy|costs?|csat"
    r"|(?<!arrival )(?<!call )rates?|(?:nivel|nível|niveau) de servi\w+|taux|tasa|taxa"
    r"|auslastung)\b|(?<!\d)(?<!\d )%",
    re.IGNORECASE,
)
_SETTING = re.compile(r"\d ?%|\d\d/\d\d")
_AIM = re.compile(r"\b(?:for|at|to|with)\b", re.IGNORECASE)


def measure_of(text: str, unit: str | None = None) -> str | None:
    """The heading for a column of the measure that a whole label names."""
    found = headers.heading(text)
    fields = _MEASURES_BY_NAME.get(found.whole) or _MEASURES_BY_NAME.get(found.key)
    if not fields:
        return None
    name, unit = min(fields, key=_MEASURES.index), found.unit or unit
    is_sum = found.is_total and not found.says_mean and name in _DURATIONS
    return f"{'total ' if is_sum else ''}{name}{f' ({unit})' if unit else ''}"


def measure_in(titles: Sequence[str]) -> tuple[str, str] | None:
    """The first measure that some words of a title name, as in "AHT by half hour (s)", and that
    title."""
    setting = None
    for title in titles:
        text = title[:200]
        measure = _named_in(text)
        # "Agents for a service level of 80/20" are agents.
        if names_a_result(_AIM.split(text)[0] if measure else text):
            if not _SETTING.search(text):
                return UNWANTED, title
            setting = setting or (UNWANTED, title)  # "SLA: 80/20" gives way to "Call volume"
        elif measure:
            return measure, title
    return setting


def names_a_result(text: str) -> bool:
    return bool(_RESULT.search(text))


def is_vague(text: str) -> bool:
    return bool(_VAGUE.fullmatch(text))


def are_akin(measure: str, other: str) -> bool:
    """Whether both are durations, both counts of calls, or both counts of agents."""
    return any(_field(measure) in family and _field(other) in family for family in _FAMILIES)


def _named_in(title: str) -> str | None:
    words = re.findall(r"[^\W_]+", title)
    unit = next((DURATION_UNITS.get(w.lower()) for w in re.findall(r"\((\w+)\)", title)), None)
    for length in (len(words), 3, 2, 1):
        runs = (" ".join(words[i : i + length]) for i in range(len(words) - length + 1))
        if found := [name for run in runs if not is_vague(run) and (name := measure_of(run, unit))]:
            return min(found, key=lambda name: _MEASURES.index(_field(name)))
    return None


def _field(measure: str) -> str:
    return measure.removeprefix("total ").split()[0]
