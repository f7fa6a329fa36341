"""How far rounding can move a result.

`Rounded` is a number that carries a first-order bound on its own error. The paper's functions
run on it unchanged, so each output gets a tolerance from its own terms, cancelled or not.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Self

__all__ = ["FLOAT32", "FLOAT64", "MARGIN", "Profile", "Rounded", "possible_picks"]

MARGIN = 16
"""Covers other orders of the same terms, and an exp or log that is a few places off."""


class Rounded:
    """A float, and its error in units of the rounding unit u. An input is off by |x| u."""

    __slots__ = ("error", "value")

    def __init__(self, value: float | Fraction, inherited: float = 0.0) -> None:
        self.value = float(value)
        self.error = inherited + abs(self.value)

    def _parts(self, other: Self | float) -> tuple[float, float]:
        return (other.value, other.error) if isinstance(other, Rounded) else (other, 0.0)

    def __add__(self, other: Self | int, /) -> Self:
        value, error = self._parts(other)
        return type(self)(self.value + value, self.error + error)

    def __sub__(self, other: Self | int, /) -> Self:
        value, error = self._parts(other)
        return type(self)(self.value - value, self.error + error)

    def __rsub__(self, other: int, /) -> Self:
        return -self + other

    def __mul__(self, other: Self | int, /) -> Self:
        value, error = self._parts(other)
        return type(self)(self.value * value, self.error * abs(value) + error * abs(self.value))

    def __truediv__(self, other: Self | int, /) -> Self:
        value, error = self._parts(other)
        quotient = self.value / value
        return type(self)(quotient, (self.error + error * abs(quotient)) / abs(value))

    def __rtruediv__(self, other: int, /) -> Self:
        return type(self)(other) / self

    def __neg__(self) -> Self:
        return type(self)(-self.value, self.error - abs(self.value))

    def __eq__(self, other: object, /) -> bool:
        return self.value == (other.value if isinstance(other, Rounded) else other)

    def __lt__(self, other: Self | float, /) -> bool:
        return self.value < self._parts(other)[0]

    def __le__(self, other: Self | float, /) -> bool:
        return self.value <= self._parts(other)[0]

    def __gt__(self, other: Self | float, /) -> bool:
        return self.value > self._parts(other)[0]

    def __ge__(self, other: Self | float, /) -> bool:
        return self.value >= self._parts(other)[0]

    def __float__(self) -> float:
        return self.value

    def exp(self) -> Self:
        """e to this power."""
        power = math.exp(self.value)
        return type(self)(power, power * self.error)


@dataclass(frozen=True)
class Profile:
    """The float type that an implementation computes in, and the accuracy that it promises."""

    name: str
    unit: float
    """u, the largest relative error of one rounding."""
    smallest: float
    """The smallest normal number; anything below it may be flushed to 0."""
    stated: Mapping[str, float] = field(default_factory=dict, compare=False)
    """The user's absolute allowance on an output field, on top of ours."""
    relative: Mapping[str, float] = field(default_factory=dict, compare=False)
    """A further allowance, as a share of the size of each right value."""

    def tolerance(self, error: float) -> float:
        """For an `error` in units of u."""
        return MARGIN * (self.unit * error + self.smallest)


FLOAT64 = Profile("float64", 2.0**-53, 2.0**-1022)
FLOAT32 = Profile("float32", 2.0**-24, 2.0**-126)


def boundary_slack(probabilities: Sequence[Rounded], profile: Profile) -> float:
    """How far rounding can move a boundary of this CDF."""
    return profile.tolerance(len(probabilities) + sum(each.error for each in probabilities))


def is_exact_pick(weights: Sequence[float], draw: float) -> bool:
    """Whether no arithmetic rounds, so that even a draw on a boundary has one right pick.

    >>> is_exact_pick([1, 3], 0.25), is_exact_pick([1, 4], 0.25), is_exact_pick([0.2, 0.8], 0.5)
    (True, False, False)
    """
    are_short = all(256 * each % 1 == 0 and each < 256 for each in (*weights, draw))
    return are_short and math.frexp(sum(weights))[0] == 0.5


def possible_picks(probabilities: Sequence[Rounded], draw: float, profile: Profile) -> list[int]:
    """Every index that inverting this CDF can give, whichever way the sums round."""
    slack, picks, low = boundary_slack(probabilities, profile), [], 0.0
    for index, probability in enumerate(probabilities):
        high = low + probability.value
        if low - slack <= draw <= high + slack:
            picks.append(index)
        low = high
    return picks
