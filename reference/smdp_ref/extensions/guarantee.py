"""What can be saved of Theorem 2: how far a rest point can be from ρ*. The result is ours.

If every policy's chain is irreducible, then at every rest point of Steps 1 to 7

    0 ≤ ρ* - ρ ≤ W [ε (|A| - 1)(1 + K) + (1 - λ) K] / t_min,    with ε = exp(-2 q_0).

docs/theorem-2.md has the proof. It says where the learner can rest, not that it gets there.
"""

import logging
import math
from fractions import Fraction
from typing import Generic, NamedTuple

from smdp_ref.paper.bellman import rho_mdp_reward
from smdp_ref.paper.critic import Settings
from smdp_ref.paper.errors import UndefinedError
from smdp_ref.paper.model import SMDP, Outcome, expected_reward, expected_time
from smdp_ref.paper.scalars import N
from smdp_ref.paper.step_sizes import paper_schedule
from smdp_ref.routes import solve

__all__ = ["rest_point_bound"]

ERRATUM_7 = SMDP(
    [
        [[(0, 0.7, 5, 1), (1, 0.3, 5, 1)], [(0, 0.8, 2, 3), (1, 0.2, 2, 3)]],
        [[(0, 0.2, 6, 5), (1, 0.8, 6, 5)], [(0, 0.8, 2, 6), (1, 0.2, 2, 6)]],
    ]
)
"""It meets A1 at λ = 0.9, and has two rest points there."""

_log = logging.getLogger(__name__)


class Constants(NamedTuple, Generic[N]):
    """All that the bound needs to know of a model."""

    spread: N
    """W, the range of r̄ - ρ t̄."""
    passage: N
    """K, the longest mean number of steps that any policy takes from one state to another."""
    least_time: N
    """t_min, the least t̄."""
    actions: int
    """|A|, the most actions in a state."""

    def discounting_loss(self, discount: N) -> N:
        """(1 - λ) W K / t_min."""
        return (1 - discount) * self.spread * self.passage / self.least_time

    def rho_loss(self, discount: N, least_weight: N) -> N:
        """The bound on ρ* - ρ, with `least_weight` ε."""
        exploring = least_weight * (self.actions - 1) * (self.passage + 1) * self.spread
        return exploring / self.least_time + self.discounting_loss(discount)

    def policy_loss(self, discount: N, least_weight: N) -> N:
        """The bound on what the policy of Step 7 earns less than ρ*."""
        return self.rho_loss(discount, least_weight) + self.discounting_loss(discount)


def longest_passage(model: SMDP, target: int) -> Fraction:
    """Let `target` absorb, and pay 1 for each step before. The best bias is then the answer."""
    _log.info("Finding K: state %d of %d", target + 1, len(model.rows))
    zero, one = Fraction(0), Fraction(1)
    rows = [[[Outcome(j, p, one, one) for j, p, _, _ in row] for row in own] for own in model.rows]
    rows[target] = [[Outcome(target, one, zero, one)]]
    _, gain, bias, _ = solve(SMDP(rows))
    if max(gain) > 0:
        raise UndefinedError(
            f"K is infinite, so there is no bound: some policy never reaches state "
            f"{model.states[target]} from state {model.states[gain.index(max(gain))]}, "
            "and the proof needs every policy's chain to be irreducible",
            model.states[target],
        )
    return max(bias)


def constants(model: SMDP) -> Constants[Fraction]:
    """W is convex in ρ, so it is largest at the least or the greatest ρ that a policy can earn."""
    means = [(expected_reward(row), expected_time(row)) for own in model.rows for row in own]
    rates = [reward / time for reward, time in means]
    charged = [[rho_mdp_reward(*each, rho) for each in means] for rho in (min(rates), max(rates))]
    return Constants(
        max(max(each) - min(each) for each in charged),
        max(longest_passage(model, target) for target in range(len(model.rows))),
        min(time for _, time in means),
        max(map(len, model.rows)),
    )


def rest_point_bound(model: SMDP, discount: float, bound: float) -> float:
    """The most that ρ* - ρ can be at a rest point, with `discount` λ and `bound` q_0.

    It takes one exact solve a state, and refuses a model whose K is infinite.

    >>> round(rest_point_bound(ERRATUM_7, discount=0.9999, bound=8), 4)
    0.014
    """
    Settings(discount, bound, paper_schedule)  # It refuses what Step 1 would.
    least_weight = Fraction(math.nextafter(math.exp(-2 * bound), 1))
    loss = constants(model).rho_loss(Fraction(str(discount)), least_weight)
    if loss > 2**1023:
        return math.inf
    return math.nextafter(float(loss), math.inf) if loss else 0.0
