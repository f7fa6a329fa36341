"""Exact linear systems by fraction-free (Bareiss) elimination.

Every intermediate entry is a minor of the matrix, so it is a whole number, each division is
exact, and no time goes into reducing fractions.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Generic, TypeAlias

from smdp_ref.paper.errors import UndefinedError
from smdp_ref.paper.scalars import N

__all__ = ["EXACT", "Arithmetic", "Matrix", "Solver", "factorise"]

Matrix: TypeAlias = Sequence[Mapping[int, N]]
"""A square matrix: for each row, its entries by column. The rest are 0."""

Solver: TypeAlias = Callable[[Sequence[N]], list[N]]
"""Takes b to the x with A x = b."""


@dataclass(frozen=True)
class Arithmetic(Generic[N]):
    """All that differs between an exact solve and a float one."""

    factorise: Callable[[Matrix[N]], Solver[N]]
    """Prepares a matrix for any number of right sides."""
    resolution: N
    """The relative difference that counts as a tie; 0 when exact."""


def factorise(matrix: Matrix[Fraction]) -> Solver[Fraction]:
    """Eliminate once; each right side then costs only a quadratic number of operations.

    >>> factorise([{0: Fraction(2), 1: Fraction(1)}, {1: Fraction(3)}])([Fraction(2), Fraction(1)])
    [Fraction(5, 6), Fraction(1, 3)]
    """
    size = len(matrix)
    scales = [math.lcm(*(entry.denominator for entry in row.values())) for row in matrix]
    table = [[int(matrix[i].get(j, 0) * scales[i]) for j in range(size)] for i in range(size)]
    # One column with long denominators would otherwise lengthen all the others.
    factors = [math.gcd(*column) or 1 for column in zip(*table, strict=True)]
    table = [[entry // factors[j] for j, entry in enumerate(row)] for row in table]
    order = _eliminate(table)

    def solve(right: Sequence[Fraction]) -> list[Fraction]:
        common = math.lcm(*(entry.denominator for entry in right))
        numerators = _substitute(table, [int(right[i] * common * scales[i]) for i in order])
        return [Fraction(numerators[j], table[-1][-1] * common * factors[j]) for j in range(size)]

    return solve


def _eliminate(table: list[list[int]]) -> list[int]:
    """Triangulate in place, keeping the multipliers below the diagonal; return the row order."""
    order = list(range(len(table)))
    previous = 1
    for k in range(len(table)):
        chosen = next((i for i in range(k, len(table)) if table[i][k]), None)
        if chosen is None:
            raise UndefinedError("the matrix is singular")
        table[k], table[chosen] = table[chosen], table[k]
        order[k], order[chosen] = order[chosen], order[k]
        top = table[k]
        pivot, columns = top[k], range(k + 1, len(table))
        for row in table[k + 1 :]:
            row[k + 1 :] = [(pivot * row[j] - row[k] * top[j]) // previous for j in columns]
        previous = pivot
    return order


def _substitute(table: list[list[int]], column: list[int]) -> list[int]:
    """The solution times the last pivot, which Cramer's rule makes whole."""
    size = len(table)
    previous = 1
    for k in range(size):
        for i in range(k + 1, size):
            column[i] = (table[k][k] * column[i] - table[i][k] * column[k]) // previous
        previous = table[k][k]
    for i in reversed(range(size)):
        known = sum(table[i][j] * column[j] for j in range(i + 1, size))
        column[i] = (previous * column[i] - known) // table[i][i]
    return column


EXACT = Arithmetic(factorise, Fraction(0))
