"""Slips in Steps 1 to 7. Most are made in the real loop, by overwriting what a step has stored."""

import math
from collections.abc import Callable
from typing import TypeAlias

from smdp_ref.oracle.adapters.adapter import Functions
from smdp_ref.oracle.expectation import Place
from smdp_ref.oracle.known_wrong.mistake import Mistake, implementing
from smdp_ref.oracle.operations.equations import (
    ActionOutput,
    Boltzmann,
    BoltzmannOutput,
    Greedy,
    PaperStepSizes,
    Select,
    StepSizesOutput,
)
from smdp_ref.oracle.operations.learner import LearnerCall, LearnerOutput, OneStep, Run
from smdp_ref.paper.bellman import first_maximum
from smdp_ref.paper.critic import Step
from smdp_ref.paper.sampling import invert_cdf
from smdp_ref.paper.step_sizes import StepSizes, paper_step_sizes, printed_step_sizes
from smdp_ref.paper.updates import project

__all__ = ["MISTAKES"]

FloatStep: TypeAlias = Step[int, float]
Slip: TypeAlias = Callable[[FloatStep, LearnerCall], FloatStep]
Sizes: TypeAlias = Callable[[int], StepSizes[float]]


def _learn(call: LearnerCall, slip: Slip, sizes: Sizes) -> LearnerOutput:
    tables, steps = call.begin(float, sizes)
    for step in steps:
        wrong = slip(step, call)
        tables.preferences[step.state][step.action] = wrong.preference
        tables.values[step.state] = wrong.value
        tables.total_time, tables.rho = wrong.total_time, wrong.rho
    return LearnerOutput.of(step.next_state, tables)


def _slipping(slip: Slip) -> Functions:
    def answer(call: LearnerCall) -> LearnerOutput:
        return _learn(call, slip, call.sizes)

    return {**implementing(OneStep, answer), **implementing(Run, answer)}


def _with_sizes(sizes: Sizes) -> Functions:
    return {
        **implementing(PaperStepSizes, lambda call: StepSizesOutput(*sizes(call.k))),
        **implementing(Run, lambda call: _learn(call, lambda step, _: step, sizes)),
    }


def _actor_shifted(step: FloatStep, call: LearnerCall, shift: float) -> FloatStep:
    unprojected = step.unprojected + step.step_sizes.alpha * shift
    return step._replace(preference=project(unprojected, call.bound))


def _critic_shifted(step: FloatStep, shift: float) -> FloatStep:
    return step._replace(value=step.value + step.step_sizes.beta * shift)


def _feedback_off_by(shift: Callable[[FloatStep, float], float]) -> Functions:
    def slip(step: FloatStep, call: LearnerCall) -> FloatStep:
        error = shift(step, call.discount)
        return _critic_shifted(_actor_shifted(step, call, error), error)

    return _slipping(slip)


def _rho_towards(target: Callable[[FloatStep], float]) -> Functions:
    return _slipping(
        lambda s, _: s._replace(rho=s.old_rho + s.step_sizes.gamma * (target(s) - s.old_rho))
    )


def _old_ratio(step: FloatStep) -> float:
    time = step.total_time - step.time
    return (step.total_reward - step.reward) / time if time else 0.0


def _with_weights(weight: Callable[[float], float]) -> Functions:
    def probabilities(call: Boltzmann | Select) -> list[float]:
        weights = [weight(preference) for preference in call.preferences]
        return [each / sum(weights) for each in weights]

    return {
        **implementing(Boltzmann, lambda call: BoltzmannOutput(probabilities(call))),
        **implementing(Select, lambda c: ActionOutput(invert_cdf(probabilities(c), c.draw))),
    }


def _last_maximum(call: Greedy) -> ActionOutput:
    return ActionOutput(len(call.preferences) - 1 - first_maximum(call.preferences[::-1]))


def _alpha_for_beta(k: int) -> StepSizes[float]:
    alpha, beta, gamma = paper_step_sizes(k)
    return StepSizes(beta, alpha, gamma)


MISTAKES = [
    Mistake("softmax overflow", Place.SELECTION, _with_weights(math.exp)),
    Mistake(
        "preferences clamped against overflow",
        Place.SELECTION,
        _with_weights(lambda preference: math.exp(project(preference, 50.0))),
    ),
    Mistake(
        "greedy in place of Boltzmann selection",
        Place.SELECTION,
        implementing(Select, lambda call: ActionOutput(first_maximum(call.preferences))),
    ),
    Mistake(
        "time dropped from the feedback",
        Place.FEEDBACK,
        _feedback_off_by(lambda step, _: step.old_rho * (step.time - 1)),
    ),
    Mistake(
        "λ dropped from the feedback",
        Place.FEEDBACK,
        _feedback_off_by(lambda step, discount: (1 - discount) * step.next_value),
    ),
    Mistake(
        "ρ t added to the feedback",
        Place.FEEDBACK,
        _feedback_off_by(lambda step, _: 2 * step.old_rho * step.time),
    ),
    Mistake(
        "reward per unit time in the feedback",
        Place.FEEDBACK,
        _feedback_off_by(lambda s, _: (s.reward - s.old_rho * s.time) * (1 / s.time - 1)),
    ),
    Mistake(
        "new V used in the actor",
        Place.ACTOR,
        _slipping(lambda step, call: _actor_shifted(step, call, step.old_value - step.value)),
    ),
    Mistake(
        "the policy gradient's factor 1 - p in the actor",
        Place.ACTOR,
        _slipping(lambda s, c: _actor_shifted(s, c, -s.probabilities[s.action] * s.feedback)),
    ),
    Mistake(
        "no projection",
        Place.PROJECTION,
        _slipping(lambda step, _: step._replace(preference=step.unprojected)),
    ),
    Mistake(
        "projection from above only",
        Place.PROJECTION,
        _slipping(lambda step, call: step._replace(preference=min(step.unprojected, call.bound))),
    ),
    Mistake(
        "new ρ used in the critic",
        Place.CRITIC,
        _slipping(lambda step, _: _critic_shifted(step, (step.old_rho - step.rho) * step.time)),
    ),
    Mistake(
        "1 - β dropped from the critic",
        Place.CRITIC,
        _slipping(lambda step, _: _critic_shifted(step, step.old_value)),
    ),
    Mistake(
        "a mean of ratios for R/T",
        Place.AVERAGE,
        _rho_towards(lambda step: step.reward / step.time),
    ),
    Mistake("old R and T used for ρ", Place.AVERAGE, _rho_towards(_old_ratio)),
    Mistake(
        "T counts steps",
        Place.AVERAGE,
        _slipping(lambda step, _: step._replace(total_time=step.total_time - step.time + 1)),
    ),
    Mistake(
        "the step index off by one",
        Place.STEP_SIZES,
        _with_sizes(lambda k: paper_step_sizes(k + 1)),
    ),
    Mistake(
        "logarithms to base 10",
        Place.STEP_SIZES,
        _with_sizes(lambda k: printed_step_sizes(k + 1.0, math.log10(k + 1))),
    ),
    Mistake("α and β swapped", Place.STEP_SIZES, _with_sizes(_alpha_for_beta)),
    Mistake("ties to the last action", Place.POLICY, implementing(Greedy, _last_maximum)),
]
