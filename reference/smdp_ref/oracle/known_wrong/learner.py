"""Slips in Steps 1 to 7. Most are made in the real loop, by overwriting what a step has stored."""

import math
from collections.abc import Callable

from smdp_ref.oracle.adapters.adapter import Functions
from smdp_ref.oracle.expectation import Place
from smdp_ref.oracle.known_wrong.mistake import Mistake, implementing
from smdp_ref.oracle.known_wrong.updates import WRONG_SIZES, WRONG_UPDATES, Sizes, Spoil, unspoiled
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
from smdp_ref.paper.sampling import invert_cdf
from smdp_ref.paper.updates import project

__all__ = ["MISTAKES"]


def _learn(call: LearnerCall, spoil: Spoil, sizes: Sizes) -> LearnerOutput:
    tables, steps = call.begin(float, sizes)
    for step in steps:
        wrong = spoil(step, call)
        tables.preferences[step.state][step.action] = wrong.preference
        tables.values[step.state] = wrong.value
        tables.total_time, tables.rho = wrong.total_time, wrong.rho
    return LearnerOutput.of(step.next_state, tables)


def _spoiling(spoil: Spoil) -> Functions:
    def answer(call: LearnerCall) -> LearnerOutput:
        return _learn(call, spoil, call.sizes)

    return {**implementing(OneStep, answer), **implementing(Run, answer)}


def _with_sizes(sizes: Sizes) -> Functions:
    return {
        **implementing(PaperStepSizes, lambda call: StepSizesOutput(*sizes(call.k))),
        **implementing(Run, lambda call: _learn(call, unspoiled, sizes)),
    }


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
    *(Mistake(name, equation, _spoiling(spoil)) for name, equation, spoil in WRONG_UPDATES),
    *(Mistake(name, Place.STEP_SIZES, _with_sizes(sizes)) for name, sizes in WRONG_SIZES.items()),
    Mistake("ties to the last action", Place.POLICY, implementing(Greedy, _last_maximum)),
]
