"""Mistakes in Equations (4) to (7) and (14), as changes to a right step of the learner."""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol, TypeAlias

from smdp_ref.oracle.expectation import Place
from smdp_ref.paper.critic import Step
from smdp_ref.paper.step_sizes import StepSizes, paper_step_sizes, printed_step_sizes
from smdp_ref.paper.updates import project


class Terms(Protocol):
    """λ and q_0."""

    @property
    def discount(self) -> float: ...

    @property
    def bound(self) -> float: ...


FloatStep: TypeAlias = Step[int, float]
Spoil: TypeAlias = Callable[[FloatStep, Terms], FloatStep]
Sizes: TypeAlias = Callable[[int], StepSizes[float]]


class WrongUpdate(NamedTuple):
    """One mistake."""

    name: str
    equation: Place
    spoil: Spoil
    """Turns what a right step stores into what this mistake stores."""


def unspoiled(step: FloatStep, _: Terms) -> FloatStep:
    """No mistake."""
    return step


def _actor_shifted(step: FloatStep, terms: Terms, shift: float) -> FloatStep:
    unprojected = step.unprojected + step.step_sizes.alpha * shift
    return step._replace(preference=project(unprojected, terms.bound))


def _critic_shifted(step: FloatStep, shift: float) -> FloatStep:
    return step._replace(value=step.value + step.step_sizes.beta * shift)


def _feedback_off_by(shift: Callable[[FloatStep, float], float]) -> Spoil:
    def spoil(step: FloatStep, terms: Terms) -> FloatStep:
        error = shift(step, terms.discount)
        return _critic_shifted(_actor_shifted(step, terms, error), error)

    return spoil


def _rho_towards(target: Callable[[FloatStep], float]) -> Spoil:
    return lambda s, _: s._replace(rho=s.old_rho + s.step_sizes.gamma * (target(s) - s.old_rho))


def _old_ratio(step: FloatStep) -> float:
    time = step.total_time - step.time
    return (step.total_reward - step.reward) / time if time else 0.0


def _alpha_for_beta(k: int) -> StepSizes[float]:
    alpha, beta, gamma = paper_step_sizes(k)
    return StepSizes(beta, alpha, gamma)


WRONG_UPDATES = [
    WrongUpdate(
        "time dropped from the feedback",
        Place.FEEDBACK,
        _feedback_off_by(lambda step, _: step.old_rho * (step.time - 1)),
    ),
    WrongUpdate(
        "λ dropped from the feedback",
        Place.FEEDBACK,
        _feedback_off_by(lambda step, discount: (1 - discount) * step.next_value),
    ),
    WrongUpdate(
        "ρ t added to the feedback",
        Place.FEEDBACK,
        _feedback_off_by(lambda step, _: 2 * step.old_rho * step.time),
    ),
    WrongUpdate(
        "reward per unit time in the feedback",
        Place.FEEDBACK,
        _feedback_off_by(lambda s, _: (s.reward - s.old_rho * s.time) * (1 / s.time - 1)),
    ),
    WrongUpdate(
        "new V used in the actor",
        Place.ACTOR,
        lambda step, terms: _actor_shifted(step, terms, step.old_value - step.value),
    ),
    WrongUpdate(
        "the policy gradient's factor 1 - p in the actor",
        Place.ACTOR,
        lambda s, terms: _actor_shifted(s, terms, -s.probabilities[s.action] * s.feedback),
    ),
    WrongUpdate(
        "no projection",
        Place.PROJECTION,
        lambda step, _: step._replace(preference=step.unprojected),
    ),
    WrongUpdate(
        "projection from above only",
        Place.PROJECTION,
        lambda step, terms: step._replace(preference=min(step.unprojected, terms.bound)),
    ),
    WrongUpdate(
        "new ρ used in the critic",
        Place.CRITIC,
        lambda step, _: _critic_shifted(step, (step.old_rho - step.rho) * step.time),
    ),
    WrongUpdate(
        "1 - β dropped from the critic",
        Place.CRITIC,
        lambda step, _: _critic_shifted(step, step.old_value),
    ),
    WrongUpdate(
        "a mean of ratios for R/T",
        Place.AVERAGE,
        _rho_towards(lambda step: step.reward / step.time),
    ),
    WrongUpdate("old R and T used for ρ", Place.AVERAGE, _rho_towards(_old_ratio)),
    WrongUpdate(
        "T counts steps",
        Place.AVERAGE,
        lambda step, _: step._replace(total_time=step.total_time - step.time + 1),
    ),
]

WRONG_SIZES: dict[str, Sizes] = {
    "the step index off by one": lambda k: paper_step_sizes(k + 1),
    "logarithms to base 10": lambda k: printed_step_sizes(k + 1.0, math.log10(k + 1)),
    "α and β swapped": _alpha_for_beta,
}
