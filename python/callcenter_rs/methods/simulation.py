"""The simulation method of the Markov model."""

from ..center import Center
from ..record import Ints
from .settings import Measures, Settings


def simulate(center: Center, agents: Ints, settings: Settings) -> Measures:
    raise NotImplementedError
