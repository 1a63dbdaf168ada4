"""The methods of each model by name, and which of them "auto" stands for."""

from collections.abc import Callable

from .. import _core
from ..base.record import Ints
from ..errors import InputError, unknown
from ..inputs.center import Center
from ..inputs.chat import without_chat
from . import cost, markov, paper, team
from .chat import beside_chat
from .settings import Evaluated, Settings

METHODS = {"markov": markov.METHODS, "paper": paper.METHODS}
EXACT_METHODS = frozenset({"exact", "enumeration", "convolution"})
_SAMPLED = {"markov": "simulation", "paper": "monte-carlo"}

# What one exact evaluation may cost: alone, about what a user does not notice; among a search's
# hundreds, a few times what the approximation takes.
_SECONDS_FOR_ONE = 0.3
_SECONDS_FOR_ONE_OF_MANY = 0.004
_SECONDS_FOR_AN_EXACT_SUM = 10  # in the paper's model, where the other choice is sampling
_SECONDS_FOR_A_SECOND_OPINION = 3  # about the longest that its simulation would take


def for_batch(center: Center, model: str, agents: Ints) -> str:
    """The method for these staffings, as `evaluate` takes it."""
    if model == "paper":
        return _paper_within(center, agents, _SECONDS_FOR_AN_EXACT_SUM)
    if center.has_chat:
        return _for_the_calls(for_batch, center, agents)
    if not all(channel.is_memoryless for channel in center.channels) or team.obstacle(center):
        return "simulation"
    return without_sampling(center, agents)


def without_sampling(center: Center, agents: Ints) -> str:
    """The method of the Markov model for these staffings, with every time taken as exponential."""
    return _exact_within(center, agents, _SECONDS_FOR_ONE)


def for_many(center: Center, model: str, extremes: Ints) -> str:
    """The method for hundreds of staffings between `extremes`: one, so that they compare.

    The paper's exact methods agree to the digit, so each batch may still choose between them.
    """
    if model == "paper":
        method = _paper_within(center, extremes, cost.worth_of_an_exact_sum(center))
        return "auto" if method in EXACT_METHODS else method
    if center.has_chat:
        return _for_the_calls(for_many, center, extremes)
    if team.obstacle(center):
        return "simulation"
    if not center.is_coupled:
        return "exact"
    return _exact_within(center, extremes, _SECONDS_FOR_ONE_OF_MANY)


def _for_the_calls(choose: Callable[[Center, str, Ints], str], center: Center, agents: Ints) -> str:
    split = without_chat(center)
    return choose(split.calls, "markov", split.of_calls(agents)) if split.calls else "exact"


def evaluated(
    center: Center, model: str, method: str, agents: Ints, settings: Settings
) -> Evaluated:
    """By the named method. Chat is solved beside it, but for the paper's model, which has none."""
    solve = METHODS[model][method]
    if model == "paper":
        return solve(center, agents, settings)
    return beside_chat(solve, center, agents, settings)


def _paper_within(center: Center, agents: Ints, seconds: float) -> str:
    if not len(agents):
        return "enumeration"
    largest = agents[agents.sum(axis=1).argmax()]
    return _core.paper.choose(paper.native(center), largest.tolist(), seconds)


def for_second_opinion(center: Center, agents: Ints) -> str | None:
    """The method to take where the approximation is in doubt, if any is better."""
    if _exact_within(center, agents, _SECONDS_FOR_A_SECOND_OPINION) == "exact":
        return "exact"
    # A simulation can stay in the healthy one of two states, and show no sign of the other.
    return None if _core.markov.can_thrash(center._native) else "simulation"


def _exact_within(center: Center, agents: Ints, seconds: float) -> str:
    return "exact" if markov.exact_seconds(center, agents, seconds) < seconds else "approximation"


def check_names(model: object, method: object) -> None:
    if not isinstance(model, str) or model not in METHODS:
        raise unknown("model", model, METHODS)
    known = ["auto", *METHODS[model]]
    if isinstance(method, str) and method in known:
        return
    for other, methods in METHODS.items():
        if isinstance(method, str) and method in methods:
            raise InputError(
                f"method {method!r} belongs to model {other!r}; choose that model, "
                f"or one of this model's methods: {', '.join(known)}"
            )
    raise unknown("method", method, known)


def with_sampling(model: str, method: str, **options: object) -> str:
    """The method, given that a sampling option asks for the method that reads it."""
    check_sampling(model, method, **options)
    is_sampled = any(value is not None for value in options.values())
    return _SAMPLED[model] if is_sampled else method


def for_search(model: str, method: str, calls: object, precision: object, **options: object) -> str:
    """As `with_sampling`, where `calls` and `precision` are for the check of a search's answer."""
    method = with_sampling(model, method, **options)
    check_sampling(model, "auto", calls=calls, precision=precision)
    return method


def check_sampling(model: str, method: str, **options: object) -> None:
    """Refuses a sampling option that the model and the method would not read."""
    check_names(model, method)
    for option, value in options.items():
        needs = "paper" if option in ("samples", "proposal") else "markov"
        if value is not None and (model != needs or method not in ("auto", _SAMPLED[needs])):
            raise InputError(
                f"{option} is for model {needs!r} with method {_SAMPLED[needs]!r}; "
                "choose those, or leave it out"
            )
