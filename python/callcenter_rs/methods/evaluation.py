"""`evaluate`: one staffing's performance."""

from dataclasses import replace

from ..base import display, units
from ..base.progress import Meter, Progress
from ..base.record import Ints
from ..errors import InputError
from ..inputs.center import Agents, Center, checked_center, staffing_of
from .choice import with_sampling
from .evaluator import Evaluator
from .performance import Performance
from .settings import Settings

_NOTABLE_GAP = 0.1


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
    precision: units.Share | None = None,
) -> Performance:
    """How `center` does with `agents`: a mapping by name, or a count for each staffed channel.

    `model` is "markov" (methods "exact", "approximation", "simulation") or "paper"
    ("enumeration", "convolution", "monte-carlo"). "auto" takes an exact method where that is
    quick. `samples` sets the Monte-Carlo draws. A simulation handles `calls` callers, or runs
    until every share is known to within `precision`.
    """
    staffing = staffing_of(checked_center(center), agents)
    method = with_sampling(model, method, samples=samples, calls=calls, precision=precision)
    with Meter("evaluating", progress, threads) as meter:
        settings = replace(Settings.checked(meter, seed, samples, calls, precision), run=meter.run)
        return Evaluator(center, model, method, settings)(staffing)[0]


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
    return replace(performance, warnings=(*performance.warnings, warning))


def profit_under(
    model: str, center: Center, agents: Ints, settings: Settings | None = None
) -> float | None:
    """A staffing's profit under either model, or None where that model refuses the center."""
    plain = (
        Settings(settings.run, settings.seed, waits=False) if settings else Settings(waits=False)
    )
    try:
        return float(Evaluator(center, model, "auto", plain)(agents).profit[0])
    except InputError:
        return None
