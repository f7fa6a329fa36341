"""Each step of the proof in docs/theorem-2.md. An inequality's slack is a symbol that is ≥ 0."""

from collections.abc import Iterator, Sequence

import sympy
from sympy import Expr

from proofs_check.chains import averages_out, gain_above_rho
from proofs_check.claim import Claim, Status, Verdict
from proofs_check.decide import every, identical, nonnegative
from smdp_ref.extensions.guarantee import Constants
from smdp_ref.paper.bellman import expected_next_value, rho_mdp_reward
from smdp_ref.paper.convergence import actor_drift, critic_drift
from smdp_ref.paper.model import Outcome, Row
from smdp_ref.paper.scalars import total
from smdp_ref.paper.updates import boltzmann_probabilities

ONE = sympy.Rational(1)
rho, level = sympy.symbols("rho V", real=True)
W, K, q_0, epsilon, time, odds = sympy.symbols("W K q_0 epsilon t c", positive=True)
a, b, c, d, e = sympy.symbols("s:5", nonnegative=True)
discount = odds / (1 + odds)


def _shares(name: str, count: int) -> list[Expr]:
    """Any probabilities above 0."""
    weights = sympy.symbols(f"{name}:{count}", positive=True)
    return [each / total(weights) for each in weights]


def _row(chances: Sequence[Expr], charged: Expr, duration: Expr = time) -> Row[Expr]:
    """An action whose r̄ - ρ t̄ is `charged`."""
    return [Outcome(j, p, charged + rho * duration, duration) for j, p in enumerate(chances)]


def balance(power: int) -> Verdict:
    """The critic's drift is a positive multiple of Σ f⁺ - ε Σ f⁻. So max f ≤ ε (|A| - 1) max f⁻."""

    def verdicts(rising: int, falling: int) -> Iterator[Verdict]:
        sizes = sympy.symbols(f"f:{rising + falling}", positive=True)
        drifts = [*sizes[:rising], *(-each for each in sizes[rising:])]
        choices = [_row([ONE], each + (1 - discount) * level) for each in drifts]
        chances = boltzmann_probabilities([q_0] * rising + [-q_0] * falling, sympy.exp)
        least = sympy.exp(-power * q_0)
        yield identical(
            critic_drift(choices, chances, 0, rho, discount, [level]) / chances[0],
            total(sizes[:rising]) - least * total(sizes[rising:]),
        )
        # Now let each f⁻ be W less a slack, and solve the balance for the first f⁺.
        below = total(W - slack for slack in sizes[rising:])
        first = epsilon * below - total([ONE * 0, *sizes[1:rising]])
        yield nonnegative(epsilon * (len(sizes) - 1) * W - first)

    return every(each for pair in ((1, 1), (1, 3), (2, 2), (3, 1)) for each in verdicts(*pair))


def averaging(sign: int) -> Verdict:
    """Σ x f = (ρ_μ - ρ) Σ x t̄ - (1 - λ) Σ x V, for any chain of three states and its law x."""
    return averages_out(actor_drift, sign)


def span(steps: int) -> Verdict:
    """If V(k) - V(j) ≤ W m(k) at each next state k, then V(i) - V(j) ≤ W (1 + Σ p m(k))."""
    chances, passages = _shares("p", 3), sympy.symbols("m:3", positive=True)
    values = [level + W * m - slack for m, slack in zip(passages, (a, b, c), strict=True)]
    row = _row(chances, (1 - discount) * level + W - d)
    here = actor_drift(row, 3, rho, discount, [*values, ONE * 0])  # The V(i) at which f = 0
    return nonnegative(W * (steps + expected_next_value(row, passages)) - (here - level))


def deepest_drift(passage: Expr) -> Verdict:
    """f ≥ -W (1 + K), if the span of V is at most W K."""
    values = [level - W * K + slack for slack in (a, b, c)]
    row = _row(_shares("p", 3), (1 - discount) * level - W + d)
    return nonnegative(actor_drift(row, 3, rho, discount, [*values, level]) + W * (1 + passage))


def spread_is_convex(share: Expr) -> Verdict:
    """A difference in r̄ - ρ t̄ that is at most W at two ρ is at most W between them."""
    low, width = rho, K
    slope = (b - a) / width
    actions = (W - a + low * slope + low * time, time + slope), (low * time, time)

    def difference(at: Expr) -> Expr:
        first, second = (rho_mdp_reward(*each, at) for each in actions)
        return first - second

    ends = identical(difference(low), W - a), identical(difference(low + width), W - b)
    return every([*ends, nonnegative(W - difference(low + share * width))])


def _largest_drift(actions: int) -> Expr:
    """The bound of `balance`, with that of `deepest_drift` for max f⁻."""
    return epsilon * (actions - 1) * W * (1 + K)


def _rho_loss(actions: int) -> Expr:
    """ρ* - ρ by averaging, with the largest Σ x f and Σ x V, and the least Σ x t̄."""
    return gain_above_rho(_largest_drift(actions), W * K, time, discount)


def rho_is_near(fewer: int) -> Verdict:
    """The shipped bound is what the steps add up to, and any slack only lowers ρ* - ρ."""
    verdicts = []
    for actions in 2, 3, 17:
        bound = Constants(W, K, time, actions - fewer).rho_loss(discount, epsilon)
        loss = gain_above_rho(_largest_drift(actions) - a, W * K - b, time + c, discount)
        verdicts += [identical(bound, _rho_loss(actions)), nonnegative(bound - loss)]
    return every(verdicts)


def policy_is_near(extra: int) -> Verdict:
    """Under Step 7's policy f ≥ 0 and Σ x V ≥ -W K, so its gain is not far below ρ."""
    lead = gain_above_rho(a, b - W * K, time + c, discount)
    known = Constants(W, K, time, 3)
    bound = known.policy_loss(discount, epsilon) if extra else known.rho_loss(discount, epsilon)
    return nonnegative(bound - (_rho_loss(3) - e - lead))


CLAIMS = [
    Claim("rest-balance", Status.CHECKED, lambda: balance(2), lambda: balance(1)),
    Claim("rest-averaging", Status.CHECKED, lambda: averaging(1), lambda: averaging(-1)),
    Claim("rest-span", Status.CHECKED, lambda: span(1), lambda: span(0)),
    Claim("rest-drift", Status.CHECKED, lambda: deepest_drift(K), lambda: deepest_drift(K / 10)),
    Claim(
        "rest-spread",
        Status.PROVED,
        lambda: spread_is_convex(1 / (1 + c)),
        lambda: spread_is_convex(1 + c),
    ),
    Claim("rest-rho", Status.CHECKED, lambda: rho_is_near(0), lambda: rho_is_near(1)),
    Claim("rest-policy", Status.CHECKED, lambda: policy_is_near(1), lambda: policy_is_near(0)),
]
