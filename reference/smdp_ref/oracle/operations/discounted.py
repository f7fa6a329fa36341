"""Solving Equation (2).

A policy is judged by its regret: how far the bracket of its action falls short of the largest
bracket of that state, at the exact solution J. Values that are right to within ε move each
bracket by at most ε, so a policy that is greedy for them has a regret of at most 2 ε. A policy
whose own values are within ε of J has a regret of at most ε.
"""

import math
from itertools import product
from typing import NamedTuple, Self

import numpy as np
from msgspec import UNSET, UnsetType
from msgspec.structs import replace

from smdp_ref.oracle.expectation import Difference, Expectation, Place
from smdp_ref.oracle.operations.base import Discount, Index, Record, stated_error
from smdp_ref.oracle.operations.float_chains import STOPPING_ERROR, FloatModel, Floats
from smdp_ref.oracle.operations.right_answers import RightAnswers
from smdp_ref.oracle.operations.solvers import MOST_LISTED, SolverCall, within
from smdp_ref.oracle.rounding import Profile
from smdp_ref.routes import solve_discounted


class _Solved(NamedTuple):
    values: Floats
    tolerance: float
    """For the values, before any accuracy that the user states."""
    regrets: list[Floats]
    """For each state, those of its actions."""

    def allowed_regret(self, profile: Profile) -> float:
        stated = stated_error("values", float(abs(self.values).max()), profile)
        return 2 * (self.tolerance + stated)


class SolveDiscountedOutput(Record, frozen=True):
    policy: list[Index]
    values: list[float] | UnsetType = UNSET


class SolveDiscounted(SolverCall, frozen=True):
    """Equation (2): its solution, and any policy that is greedy for it."""

    name = "solve_discounted"
    output = SolveDiscountedOutput
    stops_on = "values"
    rho: float
    discount: Discount

    def answer(self) -> Record:
        policy, values, _ = solve_discounted(self.model(), self.rho, self.discount)
        return SolveDiscountedOutput(list(policy), [float(value) for value in values])

    def sweep_rounding(self, profile: Profile) -> float:
        floats = FloatModel.of(self)
        _, values = floats.discounted_solution(self.rho, self.discount)
        return floats.discounted_residual(self.rho, values, profile) / (1 - self.discount)

    def in_unit(self, unit: float) -> Self:
        return replace(super().in_unit(unit), rho=self.rho / unit)

    def _solved(self, profile: Profile) -> _Solved:
        right = RightAnswers(self)
        values = right.discounted_values(self.rho, self.discount)
        rounding = right.floats.discounted_residual(self.rho, values, profile)
        stopping = STOPPING_ERROR * max(right.floats.discounted_terms(self.rho), 1.0)
        # A contraction magnifies a residual by at most 1 / (1 - λ).
        tolerance = (rounding + stopping) / (1 - self.discount)
        brackets = right.floats.brackets(self.rho, self.discount, values)
        return _Solved(values, tolerance, [own.max() - own for own in brackets])

    def expect(self, profile: Profile) -> list[Expectation]:
        values, tolerance, regrets = self._solved(profile)
        greedy = [np.flatnonzero(own <= 2 * tolerance).tolist() for own in regrets]
        if math.prod(map(len, greedy)) > MOST_LISTED:
            greedy = [[int(own.argmin())] for own in regrets]
        return [
            Expectation("policy", Place.DISCOUNTED, one_of=[*map(list, product(*greedy))]),
            within("values", Place.DISCOUNTED, values, tolerance, optional=True),
        ]

    def excuses_every_policy(self, profile: Profile) -> bool | None:
        solved = self._solved(profile)
        worst = float(np.concatenate(solved.regrets).max())
        if worst <= 2 * solved.tolerance:
            return None
        return worst <= solved.allowed_regret(profile)

    def weighed(
        self, difference: Difference, policy: list[int], profile: Profile
    ) -> Difference | None:
        """A policy's values fall short of J by the discounted sum of its regrets."""
        solved = self._solved(profile)
        regrets = np.array([solved.regrets[state][action] for state, action in enumerate(policy)])
        if regrets.max() <= solved.allowed_regret(profile):
            return None
        losses = FloatModel.of(self).chain(policy).discounted_sum(regrets, self.discount)
        return replace(difference, loss=float(losses.max()))
