"""Hypothesis's choices from one seed, and from nothing else.

Its own source of choices mixes in numbers that it finds in whichever local modules are imported.
"""

import math
from random import Random

from hypothesis.internal.conjecture.providers import PrimitiveProvider

_AT_AN_EDGE = 0.15
"""How often a number is 0 or an end of its range, since that is where ties and slips are."""


class SimplestProvider(PrimitiveProvider):
    """Every number as near to 0 as it can be. Our strategies have no text."""

    def draw_boolean(self, p: float = 0.5) -> bool:
        return p == 1

    def draw_integer(
        self, min_value: int | None = None, max_value: int | None = None, **_: object
    ) -> int:
        assert min_value is not None and max_value is not None
        return min(max(0, min_value), max_value)

    def draw_float(
        self, *, min_value: float = -math.inf, max_value: float = math.inf, **_: object
    ) -> float:
        return min(max(0.0, min_value), max_value)

    def draw_string(self, *_: object, **__: object) -> str:
        raise NotImplementedError

    def draw_bytes(self, *_: object, **__: object) -> bytes:
        raise NotImplementedError


class SeededProvider(SimplestProvider):
    """For strategies whose numbers have bounds."""

    def __init__(self, random: Random) -> None:
        super().__init__(None)
        self._random = random

    def draw_boolean(self, p: float = 0.5) -> bool:
        return self._random.random() < p

    def draw_integer(
        self, min_value: int | None = None, max_value: int | None = None, **_: object
    ) -> int:
        assert min_value is not None and max_value is not None
        random = self._random
        if random.random() < _AT_AN_EDGE:
            return random.choice([min_value, max_value, super().draw_integer(min_value, max_value)])
        width = max_value - min_value
        if width > 1000 and random.random() < 0.5:  # Any order of magnitude, not just the top one.
            width >>= random.randrange(width.bit_length())
        low = max(min_value, min(-width // 2, max_value - width))
        return low + random.randint(0, width)

    def draw_float(
        self, *, min_value: float = -math.inf, max_value: float = math.inf, **_: object
    ) -> float:
        anywhere = self._random.uniform(min_value, max_value)
        return self._random.choice([min_value, max_value, anywhere])
