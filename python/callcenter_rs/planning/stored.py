"""Reads a plan back, from the result or any of its files, for the steps that follow it."""

import contextlib
import json
import os
from collections import Counter
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..base.record import Result
from ..errors import InputError
from ..files.encoding import open_bytes, read_text
from ..files.reading.intervals import read_staffing
from ..files.reading.layouts import LAYOUTS
from ..files.reading.options import Options
from ..files.reading.sheet import Wanted
from ..files.reading.table import Source, tables
from ..files.reading.vocabulary import INTERVALS
from ..files.reading.workbook import Workbook
from ..inputs.intervals import Intervals
from ..inputs.uncertainty import CARRIED
from .result import Plan, Status

PlanSource = Plan | Intervals | Source

_COLUMNS = ("start", "channel", "agents", "scheduled", "utc_offset", *CARRIED)
_FIELDS = (*_COLUMNS, "calls", "handle_time", "interval")


def read_plan(plan: PlanSource, reading: dict[str, Any], groups: Collection[str] = ()) -> Intervals:
    """The plan's agents. Where it has groups, those stand in `channel`, and there are no calls."""
    if isinstance(plan, Plan):
        if reading.keys() - {"quiet"}:  # such as `columns`, which only the reader knows
            return _from_columns(plan.to_dict(), reading)
        if (rows := plan._group_rows) is None:
            return Intervals(**{name: getattr(plan, name) for name in _FIELDS})
        blank = np.full(len(rows.start), np.nan)
        return Intervals(
            *(rows.start, rows.name, blank, blank, plan.interval),
            agents=plan.agents,
            scheduled=plan.scheduled,
            utc_offset=rows.utc_offset,
            of_groups=True,
            confidence_share=plan.confidence_share,
            **dict(plan._group_errors or {}),
        )
    if isinstance(plan, Result) and not isinstance(plan, Intervals):
        raise InputError(f"plan is a {type(plan).__name__}; give the result of cc.plan")
    if isinstance(plan, list | tuple) and len(plan) == 1:
        plan = plan[0]
    if isinstance(plan, str | os.PathLike):
        extension = Path(plan).suffix.lower()
        if extension == ".json":
            return _from_columns(_json(plan), reading)
        if extension == ".xlsx" and _is_our_workbook(plan):
            reading = {"sheet": "Table"} | reading
    return read_staffing(plan, groups, **reading)


def missed_rows(plan: PlanSource, reading: dict[str, Any], *, of_groups: bool) -> Counter[str]:
    """By channel, how many rows have the status "missed", in a plan that `read_plan` has read."""
    if isinstance(plan, list | tuple):
        return sum((missed_rows(one, reading, of_groups=of_groups) for one in plan), Counter())
    if isinstance(plan, Intervals):
        return Counter()
    if isinstance(plan, Plan):
        return _missed({"status": plan.status, "channel": plan.channel})
    if isinstance(plan, str | os.PathLike) and Path(plan).suffix.lower() == ".json":
        return _missed({k: v for k, v in _json(plan).items() if isinstance(v, list)})
    if of_groups:  # the status is in the channels' rows, whichever sheet has the agents
        reading = reading | {"sheet": None}
    wanted = Wanted(INTERVALS, LAYOUTS, Options.checked(**reading), is_staffing=not of_groups)
    missed: Counter[str] = Counter()
    for table in tables(plan, wanted):
        if {"status", "channel"} <= set(table.header):
            read = table.read([table.header.index(name) for name in ("status", "channel")])
            missed += _missed({column.name: column.cells() for column in read.values()})
    return missed


def _missed(columns: Mapping[str, Any]) -> Counter[str]:
    rows = zip(columns.get("channel", ()), columns.get("status", ()), strict=False)
    return Counter(channel for channel, status in rows if status == Status.MISSED)


def _is_our_workbook(path: str | os.PathLike[str]) -> bool:
    """Its summary may list intervals too. The reader explains a file that cannot be opened."""
    with contextlib.suppress(OSError, ValueError), open_bytes(path) as file:
        return Workbook(file).sheets == ["Table", "Summary"]
    return False


def _json(path: str | os.PathLike[str]) -> dict[str, Any]:
    text = read_text(path)
    try:
        content = json.loads(text)
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict) or not isinstance(content.get("start"), list):
        raise InputError(f"{os.fspath(path)} is not a plan; write one with `callcenter plan -o`")
    return content


def _from_columns(content: dict[str, Any], reading: dict[str, Any]) -> Intervals:
    if isinstance(by_group := content.get("by_group"), dict):
        given = {name: cells for name, cells in by_group.items() if isinstance(cells, list)}
    else:
        given = {name: content[name] for name in _COLUMNS if isinstance(content.get(name), list)}
    frame = pd.DataFrame({name: pd.Series(cells) for name, cells in given.items()})
    length = None if content.get("interval") is None else f"{content['interval']}min"
    known: dict[str, Any] = {"quiet": True, "interval": length}
    return read_staffing(frame, **known | reading)
