"""The roots of many falling functions, each of which is dear to evaluate and may jump.

SciPy's solvers want a bracket first, which would double the evaluations that most roots need.
"""

import numpy as np

from ..base.record import Floats, Ints

_LONGEST_STEP = 0.1  # before a root is bracketed; a rule of thumb for logarithms of times


class Roots:
    """The secant method, held within a bracket. Where a function jumps across 0, the last `guess`
    is just below the jump."""

    def __init__(
        self, guess: Floats, tolerance: float, longest_step: float = _LONGEST_STEP
    ) -> None:
        self.guess, self._tolerance, self._steps = guess, tolerance, (-longest_step, longest_step)
        self._low, self._high = np.full_like(guess, -np.inf), np.full_like(guess, np.inf)
        self._last = np.full_like(guess, np.nan), np.full_like(guess, np.nan)
        self._last_width = np.full_like(guess, np.inf)

    def advance(self, values: Floats) -> Ints:
        """Takes the functions' values at `guess`, and says which have a new guess."""
        guess, (last_guess, last_values) = self.guess, self._last
        low = self._low = np.where(values > 0, guess, self._low)
        high = self._high = np.where(values < 0, guess, self._high)
        width = high - low
        with np.errstate(invalid="ignore", divide="ignore"):
            slope = (values - last_values) / (guess - last_guess)
            step = (values / np.where(slope < 0, -slope, 1)).clip(*self._steps)
            is_useful = (low < guess + step) & (guess + step < high)
            is_closing = width <= self._last_width / 2  # true of two infinities
            proposed = np.where(is_useful & is_closing, guess + step, (low + high) / 2)
        proposed = np.where(width <= self._tolerance, low, proposed)
        self.guess = np.where(np.abs(values) <= self._tolerance, guess, proposed)
        self._last, self._last_width = (guess, values), width
        return np.flatnonzero(self.guess != guess)
