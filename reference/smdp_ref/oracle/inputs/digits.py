"""Give a call's round numbers all their digits, so that code that drops some of them shows.

Each real field gets a tail of digits of its own, and Hypothesis shrinks each tail to nothing
where the failure does not need it. Within a field, equal numbers stay equal and 0 stays 0, so
ties and impossible transitions survive.
"""

import zlib
from collections.abc import Callable, Mapping
from itertools import accumulate
from typing import NamedTuple, TypeVar

import msgspec
from hypothesis import strategies as st

from smdp_ref.oracle.operations.base import Record, mapped, real_fields

C = TypeVar("C", bound=Record)

_CLEAN_DIGITS = 15
"""A decimal of this many digits prints as it was written."""

_is_round = st.sampled_from([True, False, False, False])
_tail_lengths = st.integers(0, 1000)


class _Tail(NamedTuple):
    """The digits that one field gets. Any `length` past a float's only picks other digits."""

    field: str
    length: int

    def share(self, number: float) -> float:
        """In [0, 1), and the same for the same number."""
        return zlib.crc32(f"{self.length} {self.field} {number}".encode()) / 2**32

    def clean(self, number: float) -> float:
        """Without the noise that arithmetic leaves on a short decimal."""
        return number if self.length > _CLEAN_DIGITS else float(f"{number:.{_CLEAN_DIGITS}g}")

    def lowered(self, number: float, room: float) -> float:
        """Less up to a tenth of `room`."""
        cut = self.share(number) * room / 10
        if self.length <= _CLEAN_DIGITS:
            cut = float(f"{cut:.{self.length}g}")
        return self.clean(number - cut)

    def cents(self, amount: float) -> float:
        """From 0.01 to 0.99."""
        return (1 + int(99 * self.share(amount))) / 100


def _real(number: float, tail: _Tail) -> float:
    """A little nearer to 0, so that it stays within its range."""
    return tail.lowered(number, room=number)


def _proportion(number: float, tail: _Tail) -> float:
    """1 stays 1, and what is near 1 stays near it without being rounded up to it."""
    return min(tail.lowered(number, room=number * (1 - number)), number)


def _moment(time: float, tail: _Tail) -> float:
    """The whole clock runs a little faster, so that events keep their order."""
    return tail.clean(time * tail.lowered(1.0, room=1.0))


def _penalty(penalty: float, tail: _Tail) -> float:
    """It stays below its fare."""
    return round(penalty - tail.cents(penalty), 2) if penalty >= 1 else penalty


_KINDS: Mapping[str, Callable[[float, _Tail], float]] = {
    "discount": _proportion,
    "cancel_probabilities": _proportion,
    "draw": _proportion,
    "draws": _proportion,
    "action_draws": _proportion,
    "transition_draws": _proportion,
    "horizon": _moment,
    "cancel_penalties": _penalty,
    "bump_penalty": _penalty,
}
"""Any other field is `_real`."""

_SHARED_TAILS = {"arrivals": "horizon", "cancellations": "horizon"}


def _fares(fares: list[float], tail: _Tail) -> list[float]:
    """Money gets cents and no more, since right code may count in cents. No gap narrows."""
    rises = accumulate(map(tail.cents, fares))
    return [round(fare + rise, 2) for fare, rise in zip(fares, rises, strict=True)]


def _distribution(row: list[float], tail: _Tail) -> list[float]:
    """The last possible outcome gets what the others give up."""
    last = max(j for j, probability in enumerate(row) if probability > 0)
    earlier = [_real(probability, tail) for probability in row[:last]]
    return [*earlier, tail.clean(1.0 - sum(earlier)), *row[last + 1 :]]


def _lengthened(value: object, tail: _Tail) -> object:
    if isinstance(value, list) and tail.field == "fares":
        return _fares(value, tail)
    if isinstance(value, list) and tail.field == "probabilities":
        return [[_distribution(row, tail) for row in choices] for choices in value]
    return mapped(lambda number: _KINDS.get(tail.field, _real)(number, tail), value)


@st.composite
def with_digits(draw: st.DrawFn, calls: st.SearchStrategy[C], but: tuple[str, ...] = ()) -> C:
    """Valid `calls`, most of them with digits in every real field `but` those named."""
    call = draw(calls)
    if draw(_is_round):
        return call
    tails: dict[str, _Tail] = {}
    longer = {}
    for field in real_fields(type(call)):
        if field in but:
            continue
        owner = _SHARED_TAILS.get(field, field)
        if owner not in tails:
            tails[owner] = _Tail(owner, draw(_tail_lengths))
        if tails[owner].length:
            longer[field] = _lengthened(getattr(call, field), tails[owner])
    return msgspec.structs.replace(call, **longer)
