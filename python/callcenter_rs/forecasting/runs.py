"""Runs of neighbouring slots or days."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..base.record import Bools, Floats

# Poisson calls miss so many expected ones once in 20,000 times: they did not come by chance.
TELLING_CALLS = 10.0
# Rules of thumb.
NEXT_TO_NONE = 0.1  # of the calls expected
WEEKS_TO_CHANGE = 3  # not two, as Christmas and New Year fall on one weekday


def run_totals(marked: Bools, values: Floats | float) -> Floats:
    """The sum of `values` over the run along the last axis that each marked cell is in, else 0."""
    begins = marked.copy()
    begins[..., 1:] &= ~marked[..., :-1]
    run = np.cumsum(begins) * marked.ravel()
    totals = np.bincount(run, (values * marked).ravel())
    return np.asarray(totals[run].reshape(marked.shape), dtype=float)


def spans(marked: Bools, side: Bools | bool = True) -> Iterator[tuple[int, int]]:
    """The first and last place of each run of marked cells that are on one `side`."""
    kind = marked * (1 + np.asarray(side))
    edges = np.flatnonzero(np.diff(kind, prepend=0, append=0)).tolist()
    return ((first, end - 1) for first, end in pairwise(edges) if kind[first])


def from_first_to_last(marked: Bools) -> Bools:
    """The marked cells and those between them, along the last axis."""
    onward, back = (np.maximum.accumulate(each, axis=-1) for each in (marked, marked[..., ::-1]))
    return np.asarray(onward & back[..., ::-1])
