"""An input that differs from a given one in just one field."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TypeAlias

import msgspec

from smdp_ref.oracle.operations.base import Call, mapped, real_fields
from smdp_ref.paper.simulator import PenaltyTiming

Change: TypeAlias = Callable[[object], object]


def _last(change: Callable[[float], float], value: object) -> object:
    """A key that is made from only the start of a field misses this."""
    if isinstance(value, list) and value:
        return [*value[:-1], _last(change, value[-1])]
    return mapped(change, value)


def _reversed_rows(value: object) -> object:
    """A key that is made from a sum misses this."""
    if not isinstance(value, list):
        return value
    if value and isinstance(value[0], list):
        return [_reversed_rows(part) for part in value]
    return value[::-1]


def _reversed_actions(value: object) -> object:
    """This changes a solver's policy, and keeps amounts that ignore the next state so."""
    if isinstance(value, list) and value and isinstance(value[0], list):
        return [own[::-1] for own in value]
    return value


def _other_timing(timing: object) -> object:
    return next(each for each in PenaltyTiming if each != timing)


_SHRUNK = partial(mapped, lambda number: 0.75 * number)
_GROWN = partial(mapped, lambda number: 1.5 * number)
_ONE_LESS = partial(mapped, lambda count: max(count - 1, 0))
_WHOLE_HALF = partial(mapped, lambda money: money // 2)

_OF_REALS: Sequence[Change] = (
    _SHRUNK,
    partial(_last, lambda number: number / 4),
    _reversed_rows,
    _reversed_actions,
    partial(mapped, lambda number: 0.999 * number),  # A key that is rounded misses this.
)
_OF_COUNTS: Sequence[Change] = _ONE_LESS, _reversed_rows
_TO_REFUSE: Sequence[Change] = partial(mapped, lambda x: -x), partial(_last, lambda x: -x)

_OWN_CHANGES: Mapping[str, Sequence[Change]] = {
    "probabilities": [_reversed_rows, _reversed_actions],
    "bound": [_GROWN],
    "fares": [partial(mapped, lambda fare: 2 * fare), partial(_last, lambda x: round(x + 40, 2))],
    "cancel_penalties": [_WHOLE_HALF],
    "bump_penalty": [_WHOLE_HALF],
    "horizon": [_GROWN],
    "arrivals": [_SHRUNK],
    "cancellations": [_GROWN],
    "booking_limits": [_ONE_LESS],
    "divisor": [_GROWN],
    "draws": [partial(mapped, lambda draw: (1 + draw) / 2)],
    "timing": [_other_timing],
}
"""Where the usual changes would break a promise of the protocol, as that money has only cents."""


def neighbour(call: Call, field: str, turn: int, is_faulty: bool = False) -> Call | None:
    """With one of this field's changes, which take turns. None if that leaves the field's range.

    An operation that only validates needs a faulty input for its answer to change.
    """
    usual = _OF_REALS if field in real_fields(type(call)) else _OF_COUNTS
    changes = _TO_REFUSE if is_faulty else _OWN_CHANGES.get(field, usual)
    fields = msgspec.structs.asdict(call)
    fields[field] = changes[turn % len(changes)](fields[field])
    try:
        changed = msgspec.convert(fields, type(call))
    except msgspec.ValidationError:
        return None
    return None if changed == call else changed
