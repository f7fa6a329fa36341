"""Exact sparse linear systems, in GMP's numbers."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from numbers import Rational
from typing import Generic, NamedTuple, TypeAlias, cast

from gmpy2 import lcm, mpq, mpz

from smdp_ref.exact.lifting import lifting_solver
from smdp_ref.paper.scalars import N

__all__ = ["EXACT", "Arithmetic", "Matrix", "Solver", "factorise"]

Matrix: TypeAlias = Sequence[Mapping[int, N]]
"""A square matrix: for each row, its entries by column. The rest are 0."""

Solver: TypeAlias = Callable[[Sequence[N]], list[N]]
"""Takes b to the x with A x = b."""


@dataclass(frozen=True)
class Arithmetic(Generic[N]):
    """All that policy iteration needs to know of a number type."""

    factorise: Callable[[Matrix[N]], Solver[N]]
    """Prepares a matrix for any number of right sides."""
    resolution: N
    """The relative difference that counts as a tie; 0 when exact."""


def as_gmp(number: Fraction) -> mpq:
    """The same number, in the type that is quicker when it gets long."""
    return mpq(number.numerator, number.denominator)


@Rational.register
class _Reduced(NamedTuple):
    """`Fraction` takes these as they are. Reducing them again would take longer than the solve."""

    numerator: int
    denominator: int


def as_fractions(numbers: Iterable[mpq]) -> tuple[Fraction, ...]:
    """And back."""
    return tuple(
        Fraction(cast("Rational", _Reduced(int(each.numerator), int(each.denominator))))
        for each in numbers
    )


def _factorise(matrix: Matrix[mpq]) -> Solver[mpq]:
    if len(matrix) == 1 and (only := matrix[0].get(0)):  # as are most classes of a sparse chain
        return lambda right: [right[0] / only]
    scales = [lcm(*(entry.denominator for entry in row.values())) for row in matrix]
    rows = [{j: (x * scales[i]).numerator for j, x in row.items()} for i, row in enumerate(matrix)]
    solve_whole, known = lifting_solver(rows), mpz(1)

    def solve(right: Sequence[mpq]) -> list[mpq]:
        # The last denominator is most of the determinant, so it need not be found again.
        nonlocal known
        common = lcm(*(entry.denominator for entry in right)) * known
        sides = [x.numerator * scales[i] * (common // x.denominator) for i, x in enumerate(right)]
        numerators, denominator = solve_whole(sides)
        known *= denominator
        return [mpq(numerator, denominator * common) for numerator in numerators]

    return solve


def factorise(matrix: Matrix[Fraction]) -> Solver[Fraction]:
    """Eliminate once, for any number of right sides.

    >>> factorise([{0: Fraction(2), 1: Fraction(1)}, {1: Fraction(3)}])([Fraction(2), Fraction(1)])
    [Fraction(5, 6), Fraction(1, 3)]
    """
    solve = _factorise([{j: as_gmp(entry) for j, entry in row.items()} for row in matrix])
    return lambda right: list(as_fractions(solve([as_gmp(entry) for entry in right])))


EXACT = Arithmetic(factorise, Fraction(0))
GMP = Arithmetic(_factorise, mpq(0))
