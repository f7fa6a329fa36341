"""What the tests of λ̄ share."""

from fractions import Fraction
from itertools import product

from smdp_ref.exact.average import exhaustive_search
from smdp_ref.exact.discounted import solve_discounted
from smdp_ref.exact.roots import narrowed


def greedy_is_optimal(model, discount):
    """Whether every greedy policy of Equation (2), with ρ = ρ*, is an exhaustive optimum."""
    gain, optimal_policies = exhaustive_search(model)
    greedy = solve_discounted(model, gain[0], discount).greedy_actions
    return set(product(*greedy)) <= set(optimal_policies)


def bracket(root):
    """Two fractions, very close together, with the root between them."""
    while root.high - root.low > Fraction(1, 10**20):
        root = narrowed(root)
    return root.low, root.high
