"""`state_probabilities`, and the method that "auto" takes for them."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ... import _core
from ...base import limits
from ...base.progress import Meter, Progress
from ...base.record import Floats, Ints
from ...errors import InputError, LimitError
from ...inputs.center import Agents, Center, checked_center, staffing_of
from .. import choice, markov
from ..evaluator import Evaluator
from ..settings import Settings
from .joint import Joint, Listed, Product, Weighted
from .result import StateProbabilities, mean
from .space import Space

_METHODS = {"markov": ("exact", "approximation"), "paper": ("convolution", "enumeration")}
_WEAK = (
    "Method 'approximation' is weak here, as the processor's speed swings widely: these "
    "probabilities may be far off. Check their means with evaluate, by method 'simulation'."
)


@dataclass(frozen=True)
class _Solved:
    method: str
    marginals: Sequence[Floats]
    in_progress: Floats
    joint: Joint
    warnings: Sequence[str] = ()


def state_probabilities(
    center: Center,
    agents: Agents,
    *,
    model: str = "markov",
    method: str = "auto",
    threads: int | None = None,
    progress: Progress = True,
) -> StateProbabilities:
    """How likely `center` is to hold each number of calls, in the long run, with `agents`.

    `model` is "markov" (methods "exact", "approximation") or "paper" ("enumeration",
    "convolution"), where they are the paper's equation 1. The methods that sample give none.
    """
    if checked_center(center).groups:
        raise InputError(
            "state_probabilities cannot take groups: with shared agents, the calls on each "
            "channel do not tell who is serving them; use evaluate, or remove the groups"
        )
    staffing = staffing_of(center, agents)
    choice.check_names(model, method)
    if method not in ("auto", *_METHODS[model]):
        raise InputError(
            f"method {method!r} gives no state probabilities; choose one of: auto, "
            + ", ".join(_METHODS[model])
        )
    with Meter("evaluating", progress, threads) as meter:
        solve = _in_the_paper if model == "paper" else _in_the_chain
        solved = solve(center, staffing, method, meter)
    space = Space.of(center, staffing)
    return StateProbabilities(
        center=center,
        model=model,
        method=solved.method,
        channels=center.names,
        agents=staffing,
        marginals=tuple(map(_up_to, solved.marginals, space.most_calls)),
        mean_calls=np.array([mean(marginal) for marginal in solved.marginals]),
        in_progress=_up_to(solved.in_progress, space.most_in_progress),
        states=space.size(),
        warnings=tuple(solved.warnings),
        _space=space,
        _joint=solved.joint,
    )


def _in_the_paper(center: Center, agents: Ints, method: str, meter: Meter) -> _Solved:
    if method == "auto":
        quickest = choice.for_batch(center, "paper", agents[None])
        method = quickest if quickest in choice.EXACT_METHODS else "convolution"
    marginals, in_progress, log_normalizer = _core.paper.state_probabilities(
        center._native, agents.tolist(), method, meter.run
    )
    return _Solved(method, marginals, in_progress, Weighted(center, agents, log_normalizer))


def _in_the_chain(center: Center, agents: Ints, method: str, meter: Meter) -> _Solved:
    if method == "exact":
        return _by(method, center, agents, meter)
    is_auto = method == "auto"
    if is_auto and choice.without_sampling(center, agents) == "exact":
        with contextlib.suppress(LimitError):  # its means can be quick where its states are not
            return _by("exact", center, agents, meter)
    approximate = Evaluator(center, "markov", "approximation", Settings(meter.run_part))
    is_weak = approximate(agents).is_doubtful
    if is_weak and is_auto and choice.for_second_opinion(center, agents) == "exact":
        with contextlib.suppress(LimitError):
            return _by("exact", center, agents, meter)
    return _by("approximation", center, agents, meter, is_weak)


def _by(method: str, center: Center, agents: Ints, meter: Meter, is_weak: bool = False) -> _Solved:
    found = _core.markov.state_probabilities(
        center._native, agents.tolist(), method == "exact", meter.run
    )
    warnings = markov.ignored(center, method)
    if is_weak or not found["converged"]:
        warnings.append(_WEAK if found["converged"] else markov.not_converged(method))
    marginals = found["marginals"]
    joint: Joint
    if "chances" in found:
        calls = found["calls"].reshape(len(found["chances"]), -1)
        joint = Listed(found["channels"], calls, found["chances"], marginals)
    else:
        joint = Product(Space.of(center, agents), found["log_factors"], found["log_coupling"])
    return _Solved(method, marginals, found["in_progress"], joint, warnings)


def _up_to(chances: Floats, most: float) -> Floats:
    """With an entry for 0 to `most` calls, unless no channel could have so many trunks."""
    if most > limits.AGENTS:
        return chances
    length = int(most) + 1
    return np.pad(chances[:length], (0, max(0, length - len(chances))))
