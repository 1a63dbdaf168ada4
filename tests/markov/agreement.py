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
