"""Three-valued decisions. True takes a symbolic proof, and False a point that disproves."""

import random
from collections.abc import Iterable, Iterator

import sympy
from sympy import Expr

from proofs_check.claim import Verdict


def _samples(expression: Expr) -> Iterator[Expr]:
    """Values at positive whole points, which every symbol's assumptions here allow."""
    draw = random.Random(0).random
    symbols = sorted(expression.free_symbols, key=str)
    for _ in range(40):
        yield expression.xreplace(
            {each: sympy.Rational(1 + int(30 * draw() ** 3)) for each in symbols}
        )


def identical(left: Expr, right: Expr | int) -> Verdict:
    """Whether the two are equal for all values of their symbols."""
    difference = left - right
    if sympy.cancel(difference) == 0:
        return True
    if any(value.is_positive or value.is_negative for value in _samples(difference)):
        return False
    return True if sympy.simplify(difference) == 0 else None


def nonnegative(expression: Expr) -> Verdict:
    """Whether the expression is at least 0 for all values of its symbols."""
    if any(value.is_negative for value in _samples(expression)):
        return False
    return True if sympy.factor(expression).is_nonnegative else None


def every(verdicts: Iterable[Verdict]) -> Verdict:
    """All of them; undecided if there are none."""
    found = list(verdicts)
    if False in found:
        return False
    return True if found and None not in found else None
