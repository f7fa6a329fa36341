"""Slips in evaluating and solving a model."""

from dataclasses import replace as replace_fields
from fractions import Fraction

import numpy as np
from msgspec.structs import replace

from smdp_ref.oracle.expectation import Place
from smdp_ref.oracle.known_wrong.mistake import Mistake, implementing
from smdp_ref.oracle.operations.base import ModelCall, Record, mapped
from smdp_ref.oracle.operations.discounted import SolveDiscounted, SolveDiscountedOutput
from smdp_ref.oracle.operations.float_chains import FloatModel
from smdp_ref.oracle.operations.solvers import (
    Backup,
    Evaluate,
    EvaluateOutput,
    Solve,
    SolveOutput,
    ValidateModel,
)
from smdp_ref.paper.bellman import expected_next_value, first_maximum
from smdp_ref.routes import evaluate, solve, solve_discounted

__all__ = ["MISTAKES"]


def _per_step(call: ModelCall) -> Record:
    return replace(call, times=mapped(lambda _: 1.0, call.times)).answer()


def _mean_of_ratios(call: Evaluate) -> Record:
    rates = [
        [[reward / call.times[i][a][j] for j, reward in enumerate(row)] for a, row in enumerate(rs)]
        for i, rs in enumerate(call.rewards)
    ]
    return _per_step(replace(call, rewards=rates))


def _one_gain(call: Evaluate) -> Record:
    gain = evaluate(call.model(), call.policy).gain
    return EvaluateOutput([float(gain[-1])] * len(gain))


def _discounting_at(discount: str) -> Mistake:
    def answer(call: Solve) -> Record:
        model = call.model()
        policy = solve_discounted(model, solve(model).gain[0], Fraction(discount)).policy
        return SolveOutput(list(policy), [float(each) for each in evaluate(model, policy).gain])

    return Mistake(f"λ = {discount} taken as enough", Place.BELLMAN, implementing(Solve, answer))


def _in_cents(call: Solve) -> Record:
    return replace(call, rewards=mapped(lambda reward: round(reward, 2), call.rewards)).answer()


def _rewards_discounted(call: SolveDiscounted) -> Record:
    later = [[[call.discount * reward for reward in row] for row in own] for own in call.rewards]
    return replace(call, rewards=later, rho=call.discount * call.rho).answer()


def _discounted_by_time(call: SolveDiscounted) -> Record:
    """λ^t in place of λ, as in the usual discounted SMDP."""
    model = FloatModel.of(call)
    shrunk = replace_fields(model, moves=model.moves * call.discount ** np.concatenate(call.times))
    policy, values = shrunk.discounted_solution(call.rho, 1)
    return SolveDiscountedOutput(policy, values.tolist())


def _greedy_for_gain(call: Solve) -> Record:
    model = call.model()
    gain = solve(model).gain
    scores = ([expected_next_value(row, gain) for row in choices] for choices in model.rows)
    return SolveOutput([first_maximum(each) for each in scores], [float(each) for each in gain])


def _always_normalised(call: ValidateModel) -> Record:
    rescaled = [[[p / sum(row) for p in row] for row in rows] for rows in call.probabilities]
    return replace(call, probabilities=rescaled).answer()


MISTAKES = [
    Mistake("reward per step", Place.GAIN, implementing(Evaluate, _per_step)),
    Mistake("a mean of ratios for the gain", Place.GAIN, implementing(Evaluate, _mean_of_ratios)),
    Mistake("one gain for several classes", Place.GAIN, implementing(Evaluate, _one_gain)),
    Mistake("solved as an MDP", Place.BELLMAN, implementing(Solve, _per_step)),
    *map(_discounting_at, ["0.99", "0.9999", "0.999999"]),
    Mistake("rewards rounded to cents", Place.BELLMAN, implementing(Solve, _in_cents)),
    Mistake("the right gain, a wrong policy", Place.BELLMAN, implementing(Solve, _greedy_for_gain)),
    Mistake(
        "λ applied to ρ t as well",
        Place.DISCOUNTED,
        implementing(Backup, lambda call: replace(call, rho=call.rho * call.discount).answer()),
    ),
    *(
        Mistake(name, Place.DISCOUNTED, implementing(SolveDiscounted, answer))
        for name, answer in [
            ("ρ charged for each step, not for its time", _per_step),
            ("ρ t left out", lambda call: replace(call, rho=0.0).answer()),
            ("λ applied to the first reward as well", _rewards_discounted),
            ("λ raised to the power of the time", _discounted_by_time),
        ]
    ),
    Mistake("any row normalised", Place.MODEL, implementing(ValidateModel, _always_normalised)),
]
