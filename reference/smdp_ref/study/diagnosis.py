"""How far a run ended from the optimum, and the likeliest reason."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import StrEnum

from smdp_ref.exact.chains import recurrent_classes
from smdp_ref.extensions.rest_points import find, prediction_load
from smdp_ref.extensions.resting.results import Prediction, RestPoint
from smdp_ref.paper.critic import Settings
from smdp_ref.paper.errors import IterationCapError
from smdp_ref.paper.model import SMDP
from smdp_ref.paper.step_sizes import paper_schedule
from smdp_ref.study.assessment import Assessment, assess
from smdp_ref.study.learning import Learned

_QUICK_LOAD = 0.5
_FEW_VISITS = 1000


class Cause(StrEnum):
    """Why a learned policy is not optimal."""

    PRINTED_STEP_SIZES = "the printed step sizes"
    UNREACHED = "never reached"
    UNSETTLED = "not yet settled"
    POOR_REST = "at a poor rest point"


@dataclass(frozen=True)
class Diagnosis:
    """Each is None where it does not apply."""

    rest_point: float | None
    """The nearest to the run's ρ, if that is quick to find."""
    loss: float | None
    """As a share of |ρ*|, from the start that loses most."""
    cause: Cause | None


def quick_prediction(model: SMDP, settings: Settings[float]) -> Prediction | None:
    """None if it would take more than a few seconds. It shows no progress."""
    if prediction_load(model) <= _QUICK_LOAD:
        with suppress(IterationCapError):
            return find(model, settings, lambda _rho: None)
    return None


def nearest_rest_point(found: Prediction | None, rho: float) -> RestPoint | None:
    """A range gives the ρ in it that is nearest, with the policy of its lower end."""

    def nearest(point: RestPoint) -> RestPoint:
        low, high = point.rho_range or (point.rho, point.rho)
        return replace(point, rho=min(max(rho, low), high))

    points = map(nearest, found.rest_points if found else ())
    return min(points, key=lambda each: abs(each.rho - rho), default=None)


def shortfall(verdict: Assessment) -> tuple[int, float, float | None]:
    """The start that loses most, what it loses, and that as a share of |ρ*| unless ρ* is 0."""
    own, best = verdict.own.gain, verdict.best.gain
    worst = max(range(len(own)), key=lambda i: best[i] - own[i])
    lost = float(best[worst] - own[worst])
    return worst, lost, max(lost, 0) / abs(float(best[worst])) if float(best[worst]) else None


def diagnose(
    model: SMDP,
    settings: Settings[float],
    learned: Learned,
    verdict: Assessment,
    visits: Sequence[int],
) -> Diagnosis:
    """A poor rest point gets the blame if it explains most of the loss.

    Under Equation (14) it never does, since no run of practical length comes near one (Erratum 11).
    """
    rest = nearest_rest_point(quick_prediction(model, settings), learned.rho)
    best, (worst, lost, loss) = verdict.best.gain, shortfall(verdict)
    if verdict.is_optimal is not False:
        return Diagnosis(rest.rho if rest else None, loss, None)
    if settings.schedule is paper_schedule:
        return Diagnosis(rest.rho if rest else None, loss, Cause.PRINTED_STEP_SIZES)
    needed = [i for states in recurrent_classes(model, verdict.best.policy) for i in states]
    wrong = [
        i
        for i in needed
        if not visits[i] or learned.policy[i] not in verdict.best.optimal_actions[i]
    ]
    few = max(min(_FEW_VISITS, sum(visits) / len(visits) / 20), 1)
    neglected = 10 * sum(visits[i] < few for i in wrong or [worst]) >= len(wrong or [worst])
    if rest and best[worst] - assess(model, rest.policy).own.gain[worst] > lost / 2:
        cause = Cause.POOR_REST
    else:
        cause = Cause.UNREACHED if neglected else Cause.UNSETTLED
    return Diagnosis(rest.rho if rest else None, loss, cause)
