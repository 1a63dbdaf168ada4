"""The calculator's settings that have no effect, for want of another."""

import math
from typing import Any

import numpy as np

from ..inputs import empty_limits
from ..inputs.target import LIMIT_FIELDS

MAY_BE_EMPTY = ("max_abandonment", "max_blocking", "max_mean_wait", "retry")


def empty_settings(sought: str, inputs: dict[str, Any]) -> dict[str, str]:
    """A sentence for each that is empty, in any of the queues."""
    room, sizes_trunks = inputs.get("waiting_room", math.inf), sought == "trunks"
    places = np.minimum(inputs.get("trunks", math.inf), room)
    reasons = empty_limits.in_queue(
        has_patience=bool(np.isfinite(inputs.get("patience", math.inf)).all()),
        has_trunks=sizes_trunks or bool(np.isfinite(places).all()),
        has_room="agents" in inputs if sizes_trunks else bool(np.all(room)),
    )
    by_field = {LIMIT_FIELDS[measure]: reason for measure, reason in reasons.items()}
    if "blocking" in reasons and np.any(inputs.get("retry", 0)):
        by_field["retry"] = reasons["blocking"]
    return {f: empty_limits.sentence(f, reason) for f, reason in by_field.items() if f in inputs}
