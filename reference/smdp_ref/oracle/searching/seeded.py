"""A Hypothesis backend whose choices come from one seed, and from nothing else.

Hypothesis's own mixes in numbers that it finds in whichever local modules have been imported.
Shrinking is still left to it.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from random import Random

from hypothesis.internal.conjecture.providers import AVAILABLE_PROVIDERS, PrimitiveProvider

_BACKEND = "smdp-ref"
_AT_AN_EDGE = 0.15
"""How often a number is 0 or an end of its range, since that is where ties and slips are."""

_random: ContextVar[Random] = ContextVar("random")


class SeededProvider(PrimitiveProvider):
    """For the strategies of `inputs.py`, which have no text and no unbounded numbers."""

    def draw_boolean(self, p: float = 0.5) -> bool:
        return _random.get().random() < p

    def draw_integer(
        self, min_value: int | None = None, max_value: int | None = None, **_: object
    ) -> int:
        assert min_value is not None and max_value is not None
        random = _random.get()
        if random.random() < _AT_AN_EDGE:
            return random.choice([min_value, max_value, min(max(0, min_value), max_value)])
        width = max_value - min_value
        if width > 1000 and random.random() < 0.5:  # Any order of magnitude, not just the top one.
            width >>= random.randrange(width.bit_length())
        low = max(min_value, min(-width // 2, max_value - width))
        return low + random.randint(0, width)

    def draw_float(
        self, *, min_value: float = -math.inf, max_value: float = math.inf, **_: object
    ) -> float:
        random = _random.get()
        return random.choice([min_value, max_value, random.uniform(min_value, max_value)])

    def draw_string(self, *_: object, **__: object) -> str:
        raise NotImplementedError

    def draw_bytes(self, *_: object, **__: object) -> bytes:
        raise NotImplementedError


AVAILABLE_PROVIDERS[_BACKEND] = f"{__name__}.{SeededProvider.__name__}"


@contextmanager
def seeded_backend(seed: str) -> Iterator[str]:
    """The name to give as the `backend` setting."""
    token = _random.set(Random(seed))
    try:
        yield _BACKEND
    finally:
        _random.reset(token)
