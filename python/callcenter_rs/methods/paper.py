"""The methods of the paper model."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from ..base.record import Ints, Values
from ..errors import InputError
from ..inputs.center import Center
from .settings import Evaluated, Method, Settings

DEFAULT_SAMPLES = 100_000  # as in the paper
_OF_A_COMPONENT = ("share", "tilt", "in_progress", "deviation", "handled")  # in the core's order


def native(center: Center) -> _core.Center:
    """The center as the core takes it, if this model describes it."""
    if center.groups:
        raise InputError(
            "model 'paper' cannot take groups: its product form needs each channel to have its "
            "own agents; use model 'markov', or remove the groups"
        )
    return center._native


def enumeration(center: Center, agents: Ints, settings: Settings) -> Evaluated:
    return _core.paper.enumerate(native(center), agents, settings.run), [()] * len(agents)


def convolution(center: Center, agents: Ints, settings: Settings) -> Evaluated:
    return _core.paper.convolve(native(center), agents, settings.run), [()] * len(agents)


def monte_carlo(center: Center, agents: Ints, settings: Settings) -> Evaluated:
    samples = settings.samples or DEFAULT_SAMPLES
    held = None if settings.proposal is None else settings.proposal.tolist()
    measures, mixtures = _core.paper.sample(
        native(center), agents, held, samples, settings.seed, settings.run
    )
    diagnostics = measures.diagnostics
    assert diagnostics
    tuned_for = agents if held is None else [held] * len(agents)
    diagnostics["proposal"] = np.fromiter(map(_proposal, tuned_for, mixtures), dtype=object)
    evidence = zip(diagnostics["trusted"], diagnostics["effective_sample_size"], strict=True)
    distrust = _distrust if held is None else _distrust_held
    return measures, [[] if trusted else [distrust(effective)] for trusted, effective in evidence]


def _proposal(agents: ArrayLike, components: Iterable[tuple[object, ...]]) -> Values:
    columns = map(np.array, zip(*components, strict=True))
    return Values({"agents": np.array(agents), **dict(zip(_OF_A_COMPONENT, columns, strict=True))})


def _distrust_held(effective_sample_size: float) -> str:
    return (
        "This estimate cannot be trusted: the held proposal is poor for this staffing. Its draws "
        f"(an effective {effective_sample_size:,.0f}) are too few or miss states that matter, so "
        "the intervals may be too narrow. Give a nearer proposal, or leave it out."
    )


def _distrust(effective_sample_size: float) -> str:
    return (
        f"This estimate cannot be trusted: its draws (an effective {effective_sample_size:,.0f}) "
        "may have missed states that matter, so the intervals may be too narrow. Raise samples, "
        "or use method 'convolution'."
    )


METHODS: dict[str, Method] = {
    "enumeration": enumeration,
    "convolution": convolution,
    "monte-carlo": monte_carlo,
}
