"""The accuracy that a user states for an output field."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from numbers import Real

from msgspec.structs import replace

from smdp_ref.oracle.expectation import Expectation
from smdp_ref.oracle.operations import OPERATIONS
from smdp_ref.oracle.operations.base import Call, real_fields
from smdp_ref.oracle.rounding import Profile
from smdp_ref.paper.errors import InvalidParameterError

_REAL_FIELDS = {field for call in OPERATIONS.values() for field in real_fields(call.output)}


def with_accuracy(profile: Profile, tolerance: object, rtol: object) -> Profile:
    """The profile with the accuracy that the user states."""
    stated = _stated(tolerance or profile.stated, "tolerance", _REAL_FIELDS | {"booking_limits"})
    relative = _stated(rtol or profile.relative, "rtol", _REAL_FIELDS)
    return dataclasses.replace(profile, stated=stated, relative=relative)


def _stated(amounts: object, option: str, fields: set[str]) -> dict[str, float]:
    """A misspelt field is refused, as it would otherwise allow nothing."""
    if not isinstance(amounts, Mapping):
        raise InvalidParameterError(
            f'{option} must map fields to amounts, as {{"gain": X}}', amounts
        )
    for field, amount in amounts.items():
        if field not in fields:
            advice = f"choose from {', '.join(sorted(fields))}"
            if field == "policy":
                advice = "a policy is judged by what it earns, so state that of gain or values"
            raise InvalidParameterError(f"{field!r} takes no {option}; {advice}", field)
        is_number = isinstance(amount, Real) and not isinstance(amount, bool)
        if not (is_number and 0 <= float(amount) < math.inf):
            raise InvalidParameterError(
                f"the {option} of {field} must be a finite number from 0, not {amount!r}", amount
            )
    return {field: float(amount) for field, amount in amounts.items()}


def expected_of(call: Call, profile: Profile) -> Sequence[Expectation]:
    """What the call expects, with each tolerance widened by the stated relative accuracy."""
    expected = []
    for each in call.expect(profile):
        if share := profile.relative.get(each.field):
            each = replace(each, tolerance=_widened(each.value, each.tolerance, share))
        expected.append(each)
    return expected


def _widened(value: object, tolerance: object, share: float) -> object:
    if isinstance(value, list) and isinstance(tolerance, list):
        return [_widened(*pair, share) for pair in zip(value, tolerance, strict=True)]
    if isinstance(value, int | float) and isinstance(tolerance, int | float):
        return tolerance + share * abs(value)
    return tolerance
