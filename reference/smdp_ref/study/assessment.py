"""A policy beside the optimum: exactly where that is quick, and otherwise with true bounds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from smdp_ref.exact.average import Solution, solve
from smdp_ref.exact.chains import communicating_classes, is_closed
from smdp_ref.exact.evaluation import Evaluation, evaluate
from smdp_ref.exact.limits import QUICK_EXACT_WORK, exact_work
from smdp_ref.exact.linear import as_gmp
from smdp_ref.paper.bellman import action_value, expected_next_value
from smdp_ref.paper.model import SMDP, Policy, Row, Rows, convert_rows, policy_rows

Bounds: TypeAlias = Sequence[tuple[float, float]]

_HUGE = mpq(10**300)


@dataclass(frozen=True)
class Assessment:
    """Everything is by start state. There are bounds only if the numbers are floats."""

    policy: Policy
    own: Evaluation[Fraction] | Evaluation[float]
    best: Solution[Fraction] | Solution[float]
    is_optimal: bool | None
    """With bounds: False is proved, True holds to within `most_loss`, None is undecided."""
    bounds: Bounds | None = None
    best_bounds: Bounds | None = None

    @property
    def most_loss(self) -> float:
        """How much more any policy can earn, from any state."""
        if self.bounds and self.best_bounds:
            pairs = zip(self.bounds, self.best_bounds, strict=True)
            return max(high - low for (low, _), (_, high) in pairs)
        return float(max(self.best.gain[i] - self.own.gain[i] for i in range(len(self.policy))))


def _is_quick(rows: Rows[Fraction]) -> bool:
    return exact_work(rows, enough=QUICK_EXACT_WORK) <= QUICK_EXACT_WORK


def optimum(model: SMDP) -> Solution[Fraction] | Solution[float]:
    """The best alone, where there is no policy to judge."""
    if _is_quick(model.rows):
        return solve(model)
    from smdp_ref.exact.floating import solve_float  # SciPy is slow to import.

    return solve_float(model)


def assess(model: SMDP, policy: Policy) -> Assessment:
    """What `policy` truly earns, and what the best one does."""
    chain = [[row] for row in policy_rows(model.rows, policy)]
    if _is_quick(model.rows) and _is_quick(chain):
        own, best = evaluate(model, policy), solve(model)
        return Assessment(policy, own, best, own.gain == best.gain)
    from smdp_ref.exact.floating import ENOUGH, bounded_solution  # SciPy is slow to import.

    earned, most = bounded_solution(chain), bounded_solution(model.rows)
    pairs = list(zip(earned.bounds, most.bounds, strict=True))
    is_optimal = None
    if any(high < best_low for (_, high), (best_low, _) in pairs):
        is_optimal = False
    elif max(earned.widths.max(), most.widths.max()) <= ENOUGH:
        is_optimal = True
    near = Evaluation(earned.solution.gain, earned.solution.bias)
    return Assessment(policy, near, most.solution, is_optimal, earned.bounds, most.bounds)


class Improvement(NamedTuple):
    """What it is worth to take an optimal action once, and then go on with the policy."""

    state: int
    action: int
    gain_rise: float
    """How much higher a gain it leads to."""
    advantage: float
    """How much more reward it brings in all, by Equation (1)'s bracket."""


def _exact(number: Fraction | float) -> mpq:
    """A bias that floats could not find counts as 0."""
    is_lost = isinstance(number, float) and not math.isfinite(number)
    return mpq(0) if is_lost else mpq(*number.as_integer_ratio())


def _worth(
    new: Row[mpq], old: Row[mpq], state: int, gain: Sequence[mpq], bias: Sequence[mpq]
) -> tuple[float, float]:
    is_level = len({gain[outcome.next_state] for outcome in (*new, *old)}) == 1
    rise = 0.0 if is_level else float(expected_next_value(new, gain) - gain[state])
    ahead = action_value(new, gain[state], bias) - action_value(old, gain[state], bias)
    return rise, float(max(min(ahead, _HUGE), -_HUGE))


def improvements(model: SMDP, found: Assessment) -> list[Improvement]:
    """Where an optimal action beats the policy's, the most helpful first.

    States that the optimal policy passes through only for a while come last.
    """
    if found.is_optimal is not False:
        return []
    gain, bias = ([*map(_exact, numbers)] for numbers in (found.own.gain, found.own.bias))
    better = []
    for state, (old, new) in enumerate(zip(found.policy, found.best.policy, strict=True)):
        if old not in found.best.optimal_actions[state]:
            [rows] = convert_rows([[model.rows[state][new], model.rows[state][old]]], as_gmp)
            rise, advantage = _worth(rows[0], rows[1], state, gain, bias)
            if (rise, advantage) > (0, 0):
                better.append(Improvement(state, new, rise, advantage))
    chain = policy_rows(model.rows, found.best.policy)
    lasting = {i for each in communicating_classes(chain) if is_closed(chain, each) for i in each}
    return sorted(
        better, key=lambda each: (-each.gain_rise, each.state not in lasting, -each.advantage)
    )
