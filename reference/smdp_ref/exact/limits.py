"""What is too big to solve. Each refusal comes before the work, and says what to use instead."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

from smdp_ref.paper.errors import TooLargeError
from smdp_ref.paper.model import Row

__all__ = [
    "MAX_EXACT_STATES",
    "MAX_EXACT_WORK",
    "QUICK_EXACT_WORK",
    "check_exact_size",
    "check_exact_work",
    "check_float_size",
    "check_threshold_size",
    "exact_work",
]

MAX_EXACT_STATES = 300
MAX_FLOAT_STATES = 10_000
MAX_THRESHOLD_STATES = 40
MAX_EXACT_WORK = 2e14
"""Enough for 200 states with a float's full digits."""
QUICK_EXACT_WORK = 2e12
"""A few seconds."""

_USE_FLOAT = "use --float (solve_float in Python)"


def _check(states: int, limit: int, task: str, advice: str) -> None:
    if states > limit:
        raise TooLargeError(
            f"{states:,} states are more than the {limit:,} of {task}; {advice}", states
        )


def check_exact_size(states: int) -> None:
    """For `solve` and `evaluate`."""
    _check(states, MAX_EXACT_STATES, "an exact solve", _USE_FLOAT)


def check_float_size(states: int) -> None:
    """For `solve_float`."""
    _check(states, MAX_FLOAT_STATES, "a float solve", "merge similar states, or use learn")


def check_threshold_size(states: int) -> None:
    """For `lambda_bar`."""
    advice = "try single values of λ with solve_discounted in Python"
    _check(states, MAX_THRESHOLD_STATES, "an exact λ̄", advice)


def _digits(row: Row[Fraction]) -> float:
    return math.log10(math.lcm(*{outcome.probability.denominator for outcome in row}))


def exact_work(rows: Sequence[Iterable[Row[Fraction]]]) -> float:
    """Elimination takes n³ operations on numbers as long as all rows' denominators together."""
    return len(rows) ** 3 * sum(max(map(_digits, choices)) for choices in rows) ** 2


def check_exact_work(rows: Sequence[Iterable[Row[Fraction]]]) -> None:
    """Refuse too many states, or too many digits for this many states."""
    check_exact_size(len(rows))
    if (work := exact_work(rows)) > MAX_EXACT_WORK:
        digits = math.sqrt(MAX_EXACT_WORK / len(rows) ** 5)
        raise TooLargeError(
            f"an exact solve of {len(rows)} states allows probabilities of {digits:.0f} digits; "
            f"round them, or {_USE_FLOAT}",
            work,
        )
