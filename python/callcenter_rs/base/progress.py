"""A line of progress in a terminal or a notebook, for work that lasts more than a second."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Self

from .. import _core
from . import limits, units

Progress = bool | Callable[[float | None], object]

# Rules of thumb: a wait is noticed after a second, and ten redraws a second look smooth.
_QUIET_SECONDS = 1.0
_REDRAW_SECONDS = 0.1


class OutOfTime(Exception):
    """Raised by a tick that comes after the deadline."""


def in_notebook() -> bool:
    return type(sys.stderr).__module__.startswith("ipykernel.")


def _in_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


class Meter:
    """Shows progress inside a `with` block, and gives the core its `run` argument.

    `progress` is True (draw in a terminal or a notebook), False, or a function that is given the
    share done, or None where that is unknown.
    """

    def __init__(self, label: str, progress: Progress = True, threads: int | None = None) -> None:
        if threads is not None:
            threads = units.count(threads, "threads", least=1, most=limits.THREADS)
        self.label = label
        self.threads = threads
        self._callback = progress if callable(progress) else None
        self.is_wanted = self._callback is None and units.flag(progress, "progress")
        self._draws = self.is_wanted and (in_notebook() or _in_terminal())
        self._started = time.monotonic()
        self._next_draw = self._started + _QUIET_SECONDS
        self._width = 0
        self._deadline = math.inf

    @property
    def run(self) -> _core.Run:
        return _core.Run(self.threads, self.tick)

    @property
    def run_part(self) -> _core.Run:
        """As `run`, for one of many calls, whose own progress says nothing of the whole."""
        return _core.Run(self.threads, lambda _: self.tick())

    @contextmanager
    def until(self, deadline: float) -> Iterator[None]:
        """Stops the block's work with `OutOfTime` once `time.monotonic` passes the deadline."""
        before, self._deadline = self._deadline, min(deadline, self._deadline)
        try:
            yield
        finally:
            self._deadline = before

    def tick(self, done: float | None = None) -> None:
        if time.monotonic() > self._deadline:
            raise OutOfTime
        if self._callback:
            self._callback(done)
        if self._draws and (now := time.monotonic()) >= self._next_draw:
            share = "" if done is None else f" {done:.0%}"
            self._draw(f"{self.label}{share} ({now - self._started:.0f}s)")
            self._next_draw = now + _REDRAW_SECONDS

    def _draw(self, line: str) -> None:
        print(f"\r{line:<{self._width}}\r", end="", file=sys.stderr, flush=True)
        self._width = len(line)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._width:
            self._draw("")
