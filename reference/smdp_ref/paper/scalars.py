"""What the equations ask of a number, so that one body serves float, Fraction and SymPy."""

import math
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Rational
from typing import Protocol, Self, TypeVar

from smdp_ref.paper.errors import (
    InvalidDiscountError,
    InvalidNumberError,
    InvalidParameterError,
    TooLargeError,
)

__all__ = [
    "N",
    "Scalar",
    "check_count",
    "check_discount",
    "max_norm",
    "rational",
    "readable",
    "total",
]

MAX_EXPONENT = 100
"""A nonzero input lies between 1e-100 and 1e100 in size, so float sums and ratios stay finite."""

MAX_DIGITS = 400
"""The longest number read from text."""


class Scalar(Protocol):
    """An element of an ordered field."""

    def __add__(self, other: Self | int, /) -> Self: ...
    def __sub__(self, other: Self | int, /) -> Self: ...
    def __rsub__(self, other: int, /) -> Self: ...
    def __mul__(self, other: Self | int, /) -> Self: ...
    def __truediv__(self, other: Self | int, /) -> Self: ...
    def __rtruediv__(self, other: int, /) -> Self: ...
    def __neg__(self) -> Self: ...
    def __lt__(self, other: Self | float, /) -> bool: ...
    def __le__(self, other: Self | float, /) -> bool: ...
    def __gt__(self, other: Self | float, /) -> bool: ...
    def __ge__(self, other: Self | float, /) -> bool: ...
    def __float__(self) -> float: ...


N = TypeVar("N", bound=Scalar)


def total(terms: Iterable[N]) -> N:
    """Σ over one or more terms, in their own number type.

    >>> total([Fraction(1, 2), Fraction(1, 3)])
    Fraction(5, 6)
    """
    remaining = iter(terms)
    result = next(remaining)
    for term in remaining:
        result += term
    return result


def max_norm(terms: Iterable[N]) -> N:
    """The largest absolute value among one or more terms.

    >>> max_norm([2, -5, 3])
    5
    """
    return max(max(term, -term) for term in terms)


def rational(number: object, where: str) -> Fraction:
    """The number as it was written: the float 0.1 means 1/10. Errors begin with `where`.

    >>> rational(0.1, "reward"), rational("1/3", "reward")
    (Fraction(1, 10), Fraction(1, 3))
    """
    if isinstance(number, Rational):
        exact = Fraction(int(number.numerator), int(number.denominator))
    else:
        top, slash, bottom = str(number).partition("/")
        exact = _decimal(top, where)
        if slash:
            divisor = _decimal(bottom, where)
            if divisor == 0:
                raise InvalidNumberError(f"{where}: {number} divides by zero", number)
            exact /= divisor
    size, limit = abs(exact.numerator), 10**MAX_EXPONENT
    if size > exact.denominator * limit or 0 < size * limit < exact.denominator:
        raise _out_of_range(number, where)
    return exact


def _decimal(text: str, where: str) -> Fraction:
    if len(text) > MAX_DIGITS:
        raise TooLargeError(f"{where}: a number may have {MAX_DIGITS} characters; round it", text)
    try:
        decimal = Decimal(text)
    except InvalidOperation:
        raise InvalidNumberError(f"{where}: {text!r} is not a number", text) from None
    if not decimal.is_finite():
        raise InvalidNumberError(f"{where}: {text!r} is not a finite number", text)
    # Expanding 1e999999999 would take hours, so look at the exponent first.
    if decimal and abs(decimal.adjusted()) > MAX_DIGITS:
        raise _out_of_range(text, where)
    return Fraction(decimal.normalize() if decimal.is_zero() else decimal)


def _out_of_range(number: object, where: str) -> TooLargeError:
    return TooLargeError(
        f"{where}: a number must be 0 or between 1e-{MAX_EXPONENT} and 1e{MAX_EXPONENT} in size; "
        "use other units, or 0 for a negligible amount",
        number,
    )


def readable(number: Fraction) -> str:
    """A short decimal for a message.

    >>> readable(Fraction(99, 100))
    '0.99'
    """
    return f"{float(number):.12g}"


def check_discount(discount: Scalar) -> None:
    """Refuse λ outside [0, 1), where Equation (2) has no unique solution.

    >>> check_discount(1.0)
    Traceback (most recent call last):
    smdp_ref.paper.errors.InvalidDiscountError: λ must lie in [0, 1), not 1.0
    """
    if not 0 <= discount < 1:
        raise InvalidDiscountError(f"λ must lie in [0, 1), not {discount}", discount)


def check_count(count: float, name: str, least: int) -> None:
    """Refuse anything but a whole number from `least` up.

    >>> check_count(100, "capacity", least=1)
    """
    if not least <= count < math.inf or count != int(count):
        raise InvalidParameterError(
            f"{name} must be a whole number of at least {least}, not {count}", count
        )
