"""The five invariants, each stated once.

The property suite holds the reference to these statements, and `check --invariants` holds other
code to them. A `slack` is the allowance for rounding; exact numbers need none.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from smdp_ref.exact.average import exhaustive_search
from smdp_ref.paper.model import SMDP, Policy

Number = float | Fraction

searched = lru_cache(maxsize=2)(exhaustive_search)
"""A model is asked about several times in a row, and each search tries every policy."""


def rho_is_bounded(rho: Number, bound: Number, slack: Number = 0) -> bool:
    """Section 4: |ρ| ≤ Q, where `bound` Q is the largest |reward| over the least time."""
    return -bound - slack <= rho <= bound + slack


def is_distribution(probabilities: Sequence[float], slack: float = 0) -> bool:
    """Step 2: the probabilities of a state's actions lie in [0, 1] and sum to 1."""
    are_in_range = all(-slack <= each <= 1 + slack for each in probabilities)
    return are_in_range and abs(math.fsum(probabilities) - 1) <= slack


def are_exhaustive_optima(model: SMDP, policies: Sequence[Policy]) -> bool:
    """Assumption A1: above λ̄, trying every policy finds none that earns more than these do."""
    _, optimal = searched(model)
    return all(policy in optimal for policy in policies)


def levels_are_monotone(levels: Sequence[float], slack: float = 0) -> bool:
    """Section 5.3: no fewer seats are protected from a cheaper class than from a dearer one."""
    return all(cheaper >= dearer - slack for cheaper, dearer in pairwise(levels))


def limits_are_nested(limits: Sequence[float], slack: float = 0) -> bool:
    """Section 5.3: 0 ≤ BL_1 ≤ ... ≤ BL_n, so a dearer class may sell all that a cheaper may."""
    return all(cheaper <= dearer + slack for cheaper, dearer in pairwise([0, *limits]))
