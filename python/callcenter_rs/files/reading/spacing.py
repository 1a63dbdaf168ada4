"""Finds where the spacing of an interval file's rows changes, as from half to quarter hours."""

import numpy as np

from ...base.record import Ints

_LONGEST = 3600  # seconds, of an interval
# Rows left out at random make so long a stretch of wider steps once in a billion tries.
_TELLING_STEPS = 16


def spacings(seconds: Ints, channel: Ints) -> Ints | None:
    """The interval of the row that each step leaves, if one channel has more than one.

    `seconds` are the steps from row to row, a `channel` at a time.
    """
    counts = np.bincount(seconds[seconds <= _LONGEST])
    if len(lengths := np.flatnonzero(counts >= _TELLING_STEPS)) < 2:
        return None
    found, is_first = np.zeros(len(seconds), np.int64), np.diff(channel, prepend=-1) != 0
    for length in lengths:
        fits = seconds % length == 0
        stretch = np.cumsum(~fits | is_first)
        is_telling = np.bincount(stretch, seconds == length) >= _TELLING_STEPS
        found[fits & is_telling[stretch]] = length
    if not found.any():
        return None
    found[found == 0] = found[found > 0].min()
    return found if ((np.diff(found) != 0) & ~is_first[1:]).any() else None


def wider_spacing(seconds: Ints, length: int) -> int | None:
    """The rows' own interval, if their steps show one that is longer than `length`."""
    if len(seconds) < _TELLING_STEPS or not length < (least := seconds.min()) <= _LONGEST:
        return None
    return int(least) if (seconds == least).sum() >= _TELLING_STEPS else None
