from collections.abc import Callable, Sequence
from typing import final

from ..inputs.channel import Channel
from ..inputs.processor import Processor
from . import erlang as erlang
from . import markov as markov
from . import paper as paper
from . import simulation as simulation
from . import text as text

__version__: str

@final
class Center:
    def __new__(
        cls, channels: Sequence[Channel], processor: Processor | None, shared_trunks: int | None
    ) -> Center: ...

@final
class Run:
    def __new__(
        cls, threads: int | None = None, tick: Callable[[float | None], object] | None = None
    ) -> Run: ...

def slowdown(processor: Processor, calls: Sequence[float]) -> list[float]: ...
