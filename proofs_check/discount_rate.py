"""Each step of the proof of A1 in docs/claims.md. An inequality's slack is a symbol that is ≥ 0.

Steps 1 to 5 are `a1-shift`, `a1-monotone`, `a1-averaging`, `a1-rate` and `a1-transient`. They use
chains of three or four states where they need one.

`a1-threshold` is the bound on λ̄ that follows. If span(h) is 0, or if every policy is optimal,
nothing is lost at any λ, and λ̄ is 0. Otherwise take each policy that is not optimal, with its loss
from its worst start, and call the least of these losses the gap. The bound falls below the gap once
λ passes 1 - gap × t_min / span(h). So λ̄ is at most that number, or is 0 if that is negative.
"""

from collections.abc import Sequence
from fractions import Fraction

import sympy
from sympy import Expr

from proofs_check.chains import averages_out, gain_above_rho
from proofs_check.claim import Claim, Status, Verdict
from proofs_check.decide import every, identical, nonnegative
from smdp_ref.exact.average import solve
from smdp_ref.exact.discounted import solve_discounted
from smdp_ref.exact.evaluation import evaluate_chain
from smdp_ref.exact.linear import Arithmetic, Matrix, Solver
from smdp_ref.extensions.discount_rate import Rate
from smdp_ref.paper.bellman import action_value, discounted_action_value
from smdp_ref.paper.model import SMDP, Outcome
from smdp_ref.paper.scalars import total

ZERO: Expr = sympy.Rational(0)
rho, level = sympy.symbols("rho m", real=True)
span, time, gap, odds = sympy.symbols("H t g c", positive=True)
slacks = sympy.symbols("s:3", nonnegative=True)
weights, values = sympy.symbols("p:3", positive=True), sympy.symbols("V:3", real=True)
discount = odds / (1 + odds)
ROW = [
    Outcome(j, weight / total(weights), *sympy.symbols(f"r_{j} t_{j}", real=True))
    for j, weight in enumerate(weights)
]


def shift(sign: int) -> Verdict:
    """A constant passes through Equation (1), and where l ≤ 0 the bracket of (2) is no lower."""
    lowered, below = [each - level for each in values], [-each * sign for each in slacks]
    discounted = discounted_action_value(ROW, rho, discount, below)
    return every(
        [
            identical(action_value(ROW, rho, lowered), action_value(ROW, rho, values) - level),
            nonnegative(discounted - action_value(ROW, rho, below)),
        ]
    )


def monotone(factor: Expr | int) -> Verdict:
    """Raising V by between 0 and d raises the bracket of (2) by between 0 and λ d."""

    def rise(amounts: list[Expr]) -> Expr:
        raised = [each + amount for each, amount in zip(values, amounts, strict=True)]
        before, after = (discounted_action_value(ROW, rho, discount, x) for x in (values, raised))
        return after - before

    most = discount * factor * span
    return every(
        [nonnegative(rise([*slacks])), nonnegative(most - rise([span - each for each in slacks]))]
    )


def averaging(sign: int) -> Verdict:
    """`gain_above_rho`, where the residual is Equation (2)'s bracket less J."""
    return averages_out(
        lambda row, i, r, lam, v: discounted_action_value(row, r, lam, v) - v[i], sign
    )


def rate_follows(longer: int) -> Verdict:
    """On a recurrent class, the loss that `averaging` gives is within the shipped bound.

    A greedy policy has no residual. Its Σ x J is at least -span(h), and its Σ x t̄ at least t_min.
    """
    known = Rate(span, time * longer)
    value_slack, time_slack, _ = slacks
    loss = -gain_above_rho(ZERO, value_slack - span, time + time_slack, discount)
    worst_loss = loss.subs({value_slack: 0, time_slack: 0})
    return every(
        [nonnegative(known.loss(discount) - loss), identical(known.loss(discount), worst_loss)]
    )


def _solver(matrix: Matrix[Expr]) -> Solver[Expr]:
    """SymPy's, so that the shipped evaluation of a chain runs on symbols."""
    unknowns = sympy.symbols(f"u:{len(matrix)}")

    def solve_for(right: Sequence[Expr]) -> list[Expr]:
        left = [total(entry * unknowns[j] for j, entry in row.items()) for row in matrix]
        found = sympy.solve([a - b for a, b in zip(left, right, strict=True)], unknowns)
        return [found[unknown] for unknown in unknowns]

    return solve_for


def transient_states(share: Expr | int) -> Verdict:
    """Two transient states lead to each other and to two classes that lose at most the gap.

    Then they too lose at most the gap. A `share` below 1 claims less, which is wrong.
    """
    one = ZERO + 1
    onward = sympy.symbols("a:2", positive=True)
    chain = []
    for state, weight in enumerate(onward):
        moves = {1 - state: weight, 2: weights[state], 3: one}
        mass = total(moves.values())
        chain.append([Outcome(j, each / mass, level, time) for j, each in moves.items()])
    for state, slack in (2, slacks[0]), (3, slacks[1]):
        chain.append([Outcome(state, one, (rho - gap + slack) * span, span)])
    gain = evaluate_chain(chain, Arithmetic(_solver, ZERO)).gain
    return every(nonnegative(gap * share - (rho - each)) for each in gain[:2])


def threshold_follows(side: int) -> Verdict:
    """The bound equals the gap at the shipped threshold, and is less above it.

    With span(h) = 0 nothing is lost at any λ, and the threshold is 0.
    """
    known = Rate(span, time)
    edge = known.threshold(gap)
    flat = Rate(ZERO, time)
    return every(
        [
            identical(known.loss(edge), gap),
            nonnegative(gap - known.loss(edge + slacks[0] * side)),
            identical(flat.loss(discount), 0),
            flat.threshold(gap) == 0,
        ]
    )


def fails_when_split(slow: int) -> Verdict:
    """A fork leads to a gain of 1, or to one of 2 in slow steps. A third class makes ρ = 3.

    The values behind the fork are -2 / (1 - λ) and -slow / (1 - λ), so no λ is near enough to 1.
    """
    ends = [[[(1, 1, 1, 1)]], [[(2, 1, 2 * slow, slow)]], [[(3, 1, 3, 1)]]]
    model = SMDP([[[(1, 1, 0, 1)], [(2, 1, 0, 1)]], *ends])
    best = solve(model)
    return every(
        found.policy != best.policy and found.values[1:3] == (-2 / rest, -slow / rest)
        for rest in (Fraction(1, 10**power) for power in (1, 3, 30))
        for found in [solve_discounted(model, max(best.gain), 1 - rest)]
    )


CLAIMS = [
    Claim("a1-shift", Status.CHECKED, lambda: shift(1), lambda: shift(-1)),
    Claim("a1-monotone", Status.CHECKED, lambda: monotone(1), lambda: monotone(discount)),
    Claim("a1-averaging", Status.CHECKED, lambda: averaging(1), lambda: averaging(-1)),
    Claim("a1-rate", Status.PROVED, lambda: rate_follows(1), lambda: rate_follows(2)),
    Claim("a1-transient", Status.CHECKED, lambda: transient_states(1), lambda: transient_states(0)),
    Claim(
        "a1-threshold", Status.PROVED, lambda: threshold_follows(1), lambda: threshold_follows(-1)
    ),
    Claim("a1-split", Status.REFUTED, lambda: fails_when_split(10), lambda: fails_when_split(1)),
]
