"""Comparisons between results."""

import numpy as np

SHARES = ("blocking", "abandonment", "service_level", "wait_probability", "occupancy")
MEASURES = (*SHARES, "throughput", "mean_wait", "mean_queue_time", "calls_in_progress", "slowdown")


def assert_same(found, expected, tolerance, names=MEASURES):
    """`expected` is a result, or measures by name."""
    if not isinstance(expected, dict):
        expected = {name: getattr(expected, name) for name in names}
    for name, values in expected.items():
        np.testing.assert_allclose(
            getattr(found, name),
            values,
            rtol=tolerance,
            atol=tolerance,
            equal_nan=False,
            err_msg=name,
        )


def assert_near(found, simulated, error, names):
    """Each figure is within `error`, the approximation's own, and 4.5 standard errors."""
    for name in names:
        apart = np.abs(getattr(found, name) - getattr(simulated, name))
        assert np.all(apart <= error + 4.5 / 1.96 * simulated.margin[name]), (name, apart)
