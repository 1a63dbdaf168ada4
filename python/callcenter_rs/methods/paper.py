"""The methods of the paper model."""

from .. import _core
from ..base.record import Ints
from ..inputs.center import Center
from .settings import Evaluated, Method, Settings

DEFAULT_SAMPLES = 100_000  # as in the paper


def enumeration(center: Center, agents: Ints, settings: Settings) -> Evaluated:
    return _core.paper.enumerate(center._native, agents, settings.run), [()] * len(agents)


def convolution(center: Center, agents: Ints, settings: Settings) -> Evaluated:
    return _core.paper.convolve(center._native, agents, settings.run), [()] * len(agents)


def monte_carlo(center: Center, agents: Ints, settings: Settings) -> Evaluated:
    samples = settings.samples or DEFAULT_SAMPLES
    measures = _core.paper.sample(center._native, agents, samples, settings.seed, settings.run)
    diagnostics = measures.diagnostics
    assert diagnostics
    evidence = zip(diagnostics["trusted"], diagnostics["effective_sample_size"], strict=True)
    warnings = [[] if trusted else [_distrust(effective)] for trusted, effective in evidence]
    return measures, warnings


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
