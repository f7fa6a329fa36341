"""What the numbers in a log show of how they were computed and printed."""

import math
from collections.abc import Iterable
from decimal import Decimal
from itertools import islice

import numpy as np

from smdp_ref.oracle.rounding import FLOAT32, Profile

_ENOUGH = 200
_MAGNIFIED = 10**4
"""How many units of the last printed place a window can turn into."""


def is_six_digits(logged: float, due: float) -> bool:
    """Whether `logged` is `due` as printf gives it by default."""
    return any(logged == float(f"{due:.6{style}}") for style in "gfe")


class Precision:
    """Judged by the first few hundred numbers that it is shown."""

    def __init__(self) -> None:
        self._count = self.digits = self._decimals = self._doubles = 0
        self._largest = 0.0

    def include(self, entries: Iterable[float]) -> None:
        """As many of these as are still wanted."""
        usable = (entry for entry in entries if entry and math.isfinite(entry))
        for entry in islice(usable, _ENOUGH - self._count):
            self._include(entry)

    def _include(self, entry: float) -> None:
        _, digits, exponent = Decimal(repr(entry)).normalize().as_tuple()
        self._count, self._largest = self._count + 1, max(self._largest, abs(entry))
        self.digits, self._decimals = (
            max(self.digits, len(digits)),
            max(self._decimals, -int(exponent)),
        )
        with np.errstate(over="ignore"):
            self._doubles += float(f"{float(np.float32(entry)):.{len(digits)}g}") != entry

    @property
    def is_single(self) -> bool:
        """Whether each is a float32. Any number of up to seven digits could be one."""
        return self.digits > 7 and not self._doubles

    @property
    def is_double(self) -> bool:
        """Whether some have more precision than a float32."""
        return self.digits > 9 and self._doubles > 0

    def explains(self, expected: float, actual: float, profile: Profile) -> bool:
        """Whether printing too few digits for this precision can have made this difference."""
        needed = 8 if profile is FLOAT32 else 15
        if not 3 < self.digits < needed or self.is_single:
            return False
        size = max(abs(expected), self._largest)
        unit = max(size * 10.0**-self.digits, 10.0**-self._decimals)
        return abs(actual - expected) <= min(_MAGNIFIED * unit, size / 20)
