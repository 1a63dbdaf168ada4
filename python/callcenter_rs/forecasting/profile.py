"""How each weekday's calls spread over its slots, and how far single slots stray from that."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..base.record import Bools, Floats
from ..inputs.uncertainty import MOST_ERROR
from .runs import TELLING_CALLS, from_first_to_last, run_totals

# Tuned with the constants of `totals`.
_KEPT = 0.5 ** (7 / 56)  # of a weekday's past, each week: a half-life of 56 days
_ROOT_NOISE, _SAME_SHAPE = 0.175, 1e-4  # of the squared distance between the roots of two profiles
_SMOOTH_MINUTES = 30
_SMOOTH_CALLS = 15  # the weight of the smooth curve, so a slot is about a quarter off it
_SCATTER_KEPT = 0.5 ** (1 / 21)
_SCATTER_CLIP = 2.2**2
_USUAL_SCATTER = 0.07**2
_TINY = 1e-12


class Profile:
    """Fading sums by channel, weekday and slot: of calls, and of their days' totals."""

    def __init__(self, channels: int, slots: int, interval: float) -> None:
        self._calls, self._totals = np.zeros((2, channels, 7, slots))
        self._reach = _SMOOTH_MINUTES / interval
        self.sightings = np.zeros((channels, 7))

    def has_calls(self, weekday: int) -> Bools:
        return self._calls[:, weekday] > 0

    def shares(self, weekday: int) -> Floats:
        """By channel and slot. They sum to 1, or are all 0 for a channel with no calls."""
        calls, totals = self._pooled(weekday)
        anywhere = self._calls.sum(axis=1)
        usual = anywhere / (self._totals.sum(axis=1) + _TINY)
        rough = (calls + usual) / (totals + 1)
        # Slots that stay silent where their neighbours or other weekdays promise calls are closed.
        is_silent = ~self.has_calls(weekday)
        is_closed = run_totals(is_silent, self._smooth(usual) * self._totals[:, weekday])
        is_open = (is_closed < TELLING_CALLS / 2) & from_first_to_last(anywhere.any(axis=0))
        smooth = self._smooth(rough * is_open) / (self._smooth(is_open.astype(float)) + _TINY)
        shares = is_open * smooth * (calls + _SMOOTH_CALLS) / (totals * smooth + _SMOOTH_CALLS)
        return np.asarray(shares / (shares.sum(axis=1, keepdims=True) + _TINY))

    def observe(self, weekday: int, calls: Floats, total: Floats) -> None:
        """`calls` is NaN in the slots to leave out."""
        is_used = ~np.isnan(calls) & (total > 0)[:, None]
        kept = np.where(is_used, _KEPT, 1)
        for sums, new in ((self._calls, calls), (self._totals, total[:, None])):
            sums[:, weekday] = sums[:, weekday] * kept + np.where(is_used, new, 0)
        self.sightings[:, weekday] += is_used.any(axis=1)

    def change(self, weekday: int, slots: Bools, factor: Floats) -> None:
        """Forgets the `slots`, whose change multiplies the day's total by `factor`."""
        self._totals[:, weekday] *= factor[:, None]
        self._calls[:, weekday][slots] = self._totals[:, weekday][slots] = 0

    def _pooled(self, weekday: int) -> tuple[Floats, Floats]:
        """The sums of all weekdays, each weighted by how far it differs by noise alone."""
        roots = np.sqrt(self._calls / (self._totals + _TINY))
        is_known = self._totals > 0
        gaps = (roots - roots[:, weekday, None]) * (is_known & is_known[:, weekday, None])
        slots = self._calls.any(axis=1).sum(axis=1, keepdims=True)
        noise = _ROOT_NOISE * slots / (self._totals.max(axis=2) + _TINY)
        by_chance = noise + noise[:, weekday, None] + _SAME_SHAPE
        alike = np.minimum(by_chance / (np.einsum("cws,cws->cw", gaps, gaps) + _TINY), 1) ** 2
        return (alike[:, None] @ self._calls)[:, 0], (alike[:, None] @ self._totals)[:, 0]

    def _smooth(self, values: Floats) -> Floats:
        return np.asarray(gaussian_filter1d(values, self._reach, mode="nearest", truncate=3))


class Scatter:
    """The variance of a slot's calls, given its day's total: mean + b mean + a mean².

    It is a fading least-squares fit to the clipped squares of each day's errors.
    """

    def __init__(self, channels: int) -> None:
        self.a, self.b = np.full((channels, 1), _USUAL_SCATTER), np.zeros((channels, 1))
        self._sums = np.zeros((5, channels, 1))

    def relative(self, mean: Floats) -> Floats:
        """The variance of the slots' rates, over their square."""
        return np.asarray(np.minimum(self.a + self.b / np.maximum(mean, 1), MOST_ERROR**2))

    def observe(self, calls: Floats, mean: Floats) -> None:
        is_used = ~np.isnan(calls) & (mean > 1)
        mean = np.where(is_used, mean, 1)
        variance = mean + self.relative(mean) * mean**2
        square = np.minimum(np.where(is_used, calls - mean, 0) ** 2, _SCATTER_CLIP * variance)
        u, v, y = (is_used * term / variance for term in (mean**2, mean, square - mean))
        self._sums *= np.where(is_used.any(axis=1, keepdims=True), _SCATTER_KEPT, 1)
        self._sums += np.sum([u * u, u * v, v * v, u * y, v * y], axis=2, keepdims=True)
        # The usual values count as a few slots, which settles a thin channel.
        uu, uv, vv, uy, vy = self._sums
        uu, uy, vv = uu + 1 / _USUAL_SCATTER**2, uy + 1 / _USUAL_SCATTER, vv + 4
        self.b = np.clip((uu * vy - uv * uy) / (uu * vv - uv**2), 0, vy.clip(0) / vv)
        self.a = np.clip((uy - uv * self.b) / uu, 1e-4, 1)
