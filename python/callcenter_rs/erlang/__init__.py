"""The one-queue calculator: Erlang B, C and A, finite trunks with abandonment, and chat.

Every number may be an array, a list or a Series, and they broadcast together. Bare times are
minutes and bare rates are per minute, but `within` needs a unit. `patience`, `trunks` and
`waiting_room` are unlimited when None or infinite. `concurrency` is one setting for all queues.
"""

from .calculator import evaluate, least_trunks, most_calls, staff
from .result import QueuePerformance
from .shrinkage import scheduled

__all__ = ["QueuePerformance", "evaluate", "least_trunks", "most_calls", "scheduled", "staff"]
