"""Assumption A2, and the usual conditions Σ = ∞ and Σ² < ∞, for each shipped schedule."""

from collections.abc import Iterator

import sympy
from sympy import Expr

from proofs_check.claim import Claim, Status, Verdict
from proofs_check.decide import every, identical
from smdp_ref.extensions.booking_critic import visit_step_sizes
from smdp_ref.extensions.schedules import scaled_step_sizes
from smdp_ref.paper.step_sizes import StepSizes, a2_ratios, printed_step_sizes

k = sympy.Symbol("k", positive=True)

# The scale of the feedback stays between positive constants, and a state gets its share of visits.
scale, share = sympy.symbols("scale share", positive=True)

SCHEDULES = {
    "paper": printed_step_sizes(k + 1, sympy.log(k + 1)),
    "scaled": scaled_step_sizes(k, scale),
    "visit": visit_step_sizes(k, share * k, scale),
}


def _limit(expression: Expr) -> Expr:
    return sympy.limit(sympy.nsimplify(expression, rational=True), k, sympy.oo)


def meets_a2(sizes: StepSizes[Expr]) -> Verdict:
    return every(_limit(ratio).is_zero for ratio in a2_ratios(sizes))


def sum_diverges(term: Expr) -> Verdict:
    """By limit comparison: Σ 1/(k log k) diverges, and Σ 1/(k log² k) converges."""
    if _limit(term * k * sympy.log(k)).is_extended_positive:
        return True
    return False if _limit(term * k * sympy.log(k) ** 2).is_finite else None


def sums_are_right(sizes: StepSizes[Expr]) -> Verdict:
    squares = [sum_diverges(size**2) for size in sizes]
    converge = [None if verdict is None else not verdict for verdict in squares]
    return every([*map(sum_diverges, sizes), *converge])


def _schedule_claims(name: str, sizes: StepSizes[Expr]) -> Iterator[Claim]:
    yield Claim(
        f"a2-{name}",
        Status.PROVED,
        f"the {name} schedule meets A2",
        lambda: meets_a2(sizes),
        lambda: meets_a2(sizes._replace(gamma=sizes.beta / 10)),
    )
    yield Claim(
        f"sums-{name}",
        Status.PROVED,
        f"each step size of the {name} schedule has Σ = ∞ and Σ² < ∞",
        lambda: sums_are_right(sizes),
        lambda: any_right([sizes._replace(gamma=sizes.gamma / k), sizes._replace(alpha=k**-0.5)]),
    )


def any_right(variants: list[StepSizes[Expr]]) -> Verdict:
    return any(sums_are_right(variant) is not False for variant in variants)


def gamma_sums_like(growth: Expr) -> Verdict:
    return identical(printed_step_sizes(k, sympy.log(k)).gamma, growth.diff(k))


def is_undefined_at(step: int) -> Verdict:
    return not printed_step_sizes(sympy.Rational(step), sympy.log(step)).gamma.is_finite


CLAIMS = [
    *(claim for name, sizes in SCHEDULES.items() for claim in _schedule_claims(name, sizes)),
    Claim(
        "slow-gamma",
        Status.PROVED,
        "Equation (14)'s Σγ grows only like 0.01 log log k (Erratum 11)",
        lambda: gamma_sums_like(sympy.log(sympy.log(k)) / 100),
        lambda: gamma_sums_like(sympy.log(k) / 100),
    ),
    Claim(
        "first-step",
        Status.REFUTED,
        "Equation (14) gives step sizes from k = 1 (Erratum 3)",
        lambda: is_undefined_at(1),
        lambda: is_undefined_at(2),
    ),
]
