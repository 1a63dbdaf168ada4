"""`evaluate`: one staffing's performance."""

from .center import Agents, Center, checked_center, staffing_of
from .errors import InputError
from .methods import Evaluator, Settings, check_names
from .performance import Performance
from .progress import Meter, Progress


def evaluate(
    center: Center,
    agents: Agents,
    *,
    model: str = "markov",
    method: str = "auto",
    seed: int = 0,
    threads: int | None = None,
    progress: Progress = True,
    samples: int | None = None,
    calls: int | None = None,
    precision: float | None = None,
) -> Performance:
    """How `center` does with `agents`: a mapping by name, or a count for each staffed channel.

    `model` is "markov" (methods "exact", "approximation", "simulation") or "paper"
    ("enumeration", "convolution", "monte-carlo"). "auto" takes an exact method where that is
    quick. `samples` sets the Monte-Carlo draws. A simulation handles `calls` callers, or runs
    until every share is known to within `precision`.
    """
    staffing = staffing_of(checked_center(center), agents)
    method = sampled_method(model, method, samples=samples, calls=calls, precision=precision)
    with Meter("evaluating", progress, threads) as meter:
        settings = Settings(meter.run, seed, samples, calls, precision)
        return Evaluator(center, model, method, settings)(staffing)[0]


def sampled_method(model: str, method: str, **options: object) -> str:
    """The method, given that a sampling option asks for the method that reads it."""
    check_names(model, method)
    for option in (name for name, value in options.items() if value is not None):
        needs = ("paper", "monte-carlo") if option == "samples" else ("markov", "simulation")
        if model != needs[0] or method not in ("auto", needs[1]):
            raise InputError(
                f"{option} is for model {needs[0]!r} with method {needs[1]!r}; "
                "choose those, or leave it out"
            )
        method = needs[1]
    return method
