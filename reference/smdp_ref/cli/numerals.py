"""Numbers for people to read."""

from decimal import Context, Decimal
from fractions import Fraction

from smdp_ref.exact.linear import as_gmp

__all__ = ["decimal", "exact_and_decimal", "places", "storable"]


def decimal(number: Fraction | float, digits: int = 10) -> str:
    """To this many significant digits. An exact bias can be too large for a float."""
    try:
        return f"{float(number) + 0.0:.{digits}g}"
    except OverflowError:
        top, bottom = number.as_integer_ratio()
        return f"{Context(prec=digits).divide(Decimal(top), Decimal(bottom)):g}"


def exact_and_decimal(number: Fraction | float, longest: int | None = None) -> str:
    """The fraction with its decimal; the decimal alone for a float or past `longest` characters.

    >>> exact_and_decimal(Fraction(2, 3)), exact_and_decimal(Fraction(2))
    ('2/3 = 0.6666666667', '2')
    """
    exact, rounded = str(storable(number)), decimal(number)
    if isinstance(number, float) or exact == rounded or len(exact) > (longest or len(exact)):
        return rounded
    return f"{exact} = {rounded}"


def places(size: float) -> int:
    """The decimal places that show five digits of a positive number this large.

    >>> places(143.8), places(0.5), places(1e7)
    (2, 5, 0)
    """
    return max(4 - Decimal(size).adjusted(), 0)


def storable(number: Fraction | float) -> str | float:
    """For JSON: a fraction as text, and a float as it is."""
    return number if isinstance(number, float) else str(as_gmp(number))
