"""The methods of the paper model."""

from .. import _core
from ..center import Center
from ..record import Ints
from .settings import Measures, Method, Settings


def enumeration(center: Center, agents: Ints, settings: Settings) -> Measures:
    return _core.paper.enumerate(center._native, agents, settings.run)


def convolution(center: Center, agents: Ints, settings: Settings) -> Measures:
    return _core.paper.convolve(center._native, agents, settings.run)


METHODS: dict[str, Method] = {"enumeration": enumeration, "convolution": convolution}


def choose(center: Center, agents: Ints) -> str:
    """The method behind "auto" for this batch of staffings: the one that suits its largest."""
    if not len(agents):
        return "enumeration"
    return _core.paper.choose(center._native, agents[agents.sum(axis=1).argmax()].tolist())
