"""`evaluate` and `evaluate_many`: the performance of given staffings."""

from collections.abc import Iterable
from dataclasses import replace

from ..base import display, units
from ..base.progress import Meter, Progress
from ..base.record import Ints
from ..errors import InputError, LimitError
from ..inputs.center import Agents, Center, checked_center, staffing_of
from ..inputs.staffings import staffings_of
from . import cost
from .choice import for_batch, with_sampling
from .evaluator import Evaluator
from .performance import Performance, with_warnings
from .performances import Performances
from .settings import Settings

_NOTABLE_GAP = 0.1
_MOST_SECONDS = 7200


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
    proposal: Agents | None = None,
    calls: int | None = None,
    precision: units.Share | None = None,
) -> Performance:
    """How `center` does with `agents`: a mapping by name, or a count for each staffed channel,
    or for each group if the center has groups.

    `model` is "markov" (methods "exact", "approximation", "simulation") or "paper"
    ("enumeration", "convolution", "monte-carlo"). "auto" takes an exact method where that is
    quick, and a slower method where the approximation is weak. `samples` sets the Monte-Carlo
    draws, and `proposal` the staffing that they are tuned to, if not `agents`. A simulation handles
    `calls` callers, or runs until every share is known to within `precision`.
    """
    staffing = staffing_of(checked_center(center), agents)
    with Meter("evaluating", progress, threads) as meter:
        sampling = samples, proposal, calls, precision
        evaluator = _evaluator(center, model, method, meter, seed, *sampling)
        return evaluator.with_second_opinion(staffing)[0]


def evaluate_many(
    center: Center,
    staffings: Iterable[Agents],
    *,
    model: str = "markov",
    method: str = "auto",
    seed: int = 0,
    threads: int | None = None,
    progress: Progress = True,
    samples: int | None = None,
    proposal: Agents | None = None,
    calls: int | None = None,
    precision: units.Share | None = None,
) -> Performances:
    """As `evaluate`, for each row of `staffings`, in parallel and by one method for all.

    So a row where the approximation is weak gets a warning, and no other method. A sampled
    method gives every row the same seed, so that their differences carry less noise.
    """
    agents = staffings_of(checked_center(center), staffings)
    with Meter("evaluating", progress, threads) as meter:
        sampling = samples, proposal, calls, precision
        evaluator = _evaluator(center, model, method, meter, seed, *sampling)
        if evaluator.method == "auto":
            evaluator.method = for_batch(center, model, agents)
        _refuse_hours(evaluator, agents)
        return Performances(**evaluator(agents).fields())


def _evaluator(
    center: Center,
    model: str,
    method: str,
    meter: Meter,
    seed: int,
    samples: int | None,
    proposal: Agents | None,
    calls: int | None,
    precision: units.Share | None,
) -> Evaluator:
    method = with_sampling(
        model, method, samples=samples, proposal=proposal, calls=calls, precision=precision
    )
    settings = replace(Settings.checked(meter, seed, samples, calls, precision), run=meter.run)
    return Evaluator(center, model, method, settings.holding(center, proposal))


def _refuse_hours(evaluator: Evaluator, agents: Ints) -> None:
    totals, method = agents.sum(axis=1), evaluator.method
    extremes = agents[[totals.argmin(), totals.argmax()]]
    each = cost.seconds(evaluator.center, evaluator.model, method, extremes, evaluator.settings)
    # A method that cannot take even one staffing says so itself.
    if each < _MOST_SECONDS < each * len(agents):
        raise LimitError(
            f"method {method!r} would take hours for {len(agents):,} staffings; give at most "
            f"{int(_MOST_SECONDS / each):,} at a time, or choose a quicker method"
        )


def with_reality_check(performance: Performance, settings: Settings | None = None) -> Performance:
    """Adds a warning where the paper's model is far from what the center would really earn."""
    if performance.model != "paper":
        return performance
    real = profit_under("markov", performance.center, performance.agents, settings)
    if real is None or abs(performance.profit - real) <= _NOTABLE_GAP * abs(real):
        return performance
    warning = (
        "The models differ by more than 10%: under the real dynamics (markov) "
        f"the profit is {display.amount(real)}."
    )
    return with_warnings(performance, warning)


def profit_under(
    model: str, center: Center, agents: Ints, settings: Settings | None = None
) -> float | None:
    """A staffing's profit under either model, or None where that model refuses the center."""
    given = settings or Settings()
    plain = Settings(given.run, given.seed, waits=False, estimates_error=False)
    try:
        return float(Evaluator(center, model, "auto", plain)(agents).profit[0])
    except InputError:
        return None
