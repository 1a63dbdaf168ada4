"""The methods of the paper model."""

from ..center import Center
from ..record import Ints
from .settings import Method

METHODS: dict[str, Method] = {}


def choose(center: Center, agents: Ints) -> str:
    """The method behind "auto" for this batch of staffings."""
    raise NotImplementedError
