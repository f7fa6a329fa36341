"""The answers that a solver is compared with.

They come from the exact solvers, and are rounded at the end. The exception is a large model in
which every transition is possible, as narrowing makes for a solver that takes no other. Exact work
on one takes many seconds, so floats go first. Their answer is put back into its equation, and
stands only if the residual is a small part of what we allow anyone for rounding.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from smdp_ref.oracle.expectation import as_floats
from smdp_ref.oracle.operations.base import ModelCall
from smdp_ref.oracle.operations.float_chains import Earned, FloatModel, Floats, improved
from smdp_ref.oracle.rounding import FLOAT64
from smdp_ref.paper.model import SMDP
from smdp_ref.routes import evaluate, solve, solve_discounted

_MOST_EXACT_STATES = 16
_OUR_SHARE = 1 / 8
"""Of the residual that rounding is allowed to leave."""


class Best(NamedTuple):
    """A solution of Equation (1)."""

    policy: list[int]
    earned: Earned


def _is_large_and_dense(call: ModelCall) -> bool:
    """It must also be plainly valid, since only the exact route says what is wrong with a model."""
    if len(call.times) <= _MOST_EXACT_STATES or not call.has_shape() or not all(call.times):
        return False
    moves = np.concatenate(call.probabilities)
    sums_to_1 = abs(moves.sum(1) - 1).max() < 1e-9
    return bool(sums_to_1 and moves.min() > 0 and np.concatenate(call.times).min() > 0)


def _fits(brackets: list[Floats], values: Floats, residual: float) -> bool:
    largest = np.array([own.max() for own in brackets])
    return bool(abs(largest - values).max() <= _OUR_SHARE * residual)


class RightAnswers:
    """For the model of one call. An invalid model raises its error at once."""

    def __init__(self, call: ModelCall) -> None:
        self._call = call
        self._tries_floats = _is_large_and_dense(call)
        self._exact = None if self._tries_floats else call.model()
        self.floats = FloatModel.of(call)

    def _model(self) -> SMDP:
        self._exact = self._exact or self._call.model()
        return self._exact

    def earned(self, policy: Sequence[int]) -> Earned:
        """Definition 1."""
        if self._tries_floats and as_policy(list(policy), self._call):
            chain = self.floats.chain(policy)
            gain, bias = earned = chain.earned()
            gap = chain.reward - gain * chain.time + chain.moves @ bias - bias
            if abs(gap).max() <= _OUR_SHARE * chain.residual(earned, FLOAT64):
                return earned
        return Earned(*np.array(evaluate(self._model(), policy), float))

    @cached_property
    def best(self) -> Best:
        """Equation (1)."""
        if self._tries_floats and (found := self._best_in_floats()):
            return found
        solution = solve(self._model())
        return Best(list(solution.policy), Earned(*np.array([solution.gain, solution.bias], float)))

    def _best_in_floats(self) -> Best | None:
        def brackets_of(policy: list[int]) -> list[Floats]:
            gain, bias = self.floats.chain(policy).earned()
            return self.floats.brackets(gain[0], 1, bias)

        policy = improved(len(self._call.times), brackets_of)
        chain = self.floats.chain(policy)
        earned = chain.earned()
        # A residual costs the most gain on the quickest action, which the policy need not take.
        residual = chain.residual(earned, FLOAT64) * self.floats.time.min() / chain.time.min()
        return Best(policy, earned) if _fits(brackets_of(policy), earned.bias, residual) else None

    def discounted_values(self, rho: float, discount: float) -> Floats:
        """Equation (2)."""
        if self._tries_floats and 0 <= discount < 1:
            _, values = self.floats.discounted_solution(rho, discount)
            residual = self.floats.discounted_residual(rho, values, FLOAT64)
            if _fits(self.floats.brackets(rho, discount, values), values, residual):
                return values
        return np.array(solve_discounted(self._model(), rho, discount).values, float)


def as_policy(value: object, call: ModelCall) -> list[int] | None:
    """None unless it names one of each state's own actions."""
    given = as_floats(value, len(call.times))
    if given is None or any(a not in range(len(call.times[i])) for i, a in enumerate(given)):
        return None
    return [int(action) for action in given]
