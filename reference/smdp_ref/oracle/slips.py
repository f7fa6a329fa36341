"""Tell a slip in the glue from a wrong answer, and say how to mend it.

The glue is the code that passes inputs to an implementation and its answers back.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from smdp_ref.oracle.accuracy import expected_of
from smdp_ref.oracle.expectation import Difference, as_floats
from smdp_ref.oracle.operations.base import BorderlineError, Call
from smdp_ref.oracle.rounding import FLOAT32, FLOAT64, Profile


class SlipKind(Enum):
    """The slips that we can recognise."""

    IMPORT = auto()
    KEYWORDS = auto()
    LISTS = auto()
    UNEVEN_ACTIONS = auto()
    SHAPE = auto()
    ORDER = auto()
    DIGITS = auto()
    FLOAT32 = auto()


class GlueSlip(NamedTuple):
    """A slip, and what to do about it."""

    kind: SlipKind
    remedy: str


# An adapter's exception reaches us only as text, so these are signs and not proof.
_EXCEPTIONS = {
    r"(NameError|ImportError|ModuleNotFoundError):": GlueSlip(
        SlipKind.IMPORT, "import what it names, or install it"
    ),
    r"TypeError:.*(keyword argument|required (positional|keyword-only) arg)": GlueSlip(
        SlipKind.KEYWORDS,
        "a function gets the keywords {keywords}, and no others. End its parameters with **_ "
        "to ignore some, and check the names in any call that it makes",
    ),
    r"(TypeError|AttributeError):.*('list'|list indices|multiply sequence)": GlueSlip(
        SlipKind.LISTS, "inputs are plain lists; wrap them in numpy.array"
    ),
    r"ValueError:.*inhomogeneous": GlueSlip(
        SlipKind.UNEVEN_ACTIONS,
        "states can have different numbers of actions; answer unsupported to those, "
        "in Python by raising NotImplementedError",
    ),
}
_REVERSED = GlueSlip(
    SlipKind.ORDER, "the lists are in reverse order; the cheapest class comes first"
)
_FEW_DIGITS = GlueSlip(
    SlipKind.DIGITS,
    "the results are right to the digits that they show, but they show too few. Print 17 "
    "significant digits, as %.17g does in C, and do not round them",
)
_SINGLE = GlueSlip(
    SlipKind.FLOAT32,
    "the results are float32, and right to that precision. Compute in float64, "
    "or declare it with --float32 (in Python, float32=True)",
)
_SHORT_FORMATS = [f".{digits}{style}" for digits in range(6, 16) for style in "fg"]
"""From printf's defaults up. With fewer digits, a wrong answer would often fit by chance."""


def exception_slip(call: Call | None, last_line: str) -> GlueSlip | None:
    """The slip behind a Python exception, which is given as the last line of its traceback."""
    keywords = ", ".join(call.__struct_fields__) if call else "of its input"
    for sign, slip in _EXCEPTIONS.items():
        if re.match(sign, last_line):
            return GlueSlip(slip.kind, slip.remedy.format(keywords=keywords))
    return None


def answer_slip(
    call: Call, output: Mapping[str, object], found: Sequence[Difference], profile: Profile
) -> GlueSlip | None:
    """The slip, if the form of the answer explains all that is wrong with it."""
    if all(_is_misshapen(call, each) for each in found):
        first = found[0]
        return shape_slip(call, first.place, _shape(_due(first)), first.actual)
    if _has_few_digits(output, found):
        return _FEW_DIGITS
    with suppress(BorderlineError):
        if call.answers_by_class and _is_right(call, _reversed(output), profile):
            return _REVERSED
        if profile == FLOAT64 and all(map(_looks_single, found)):
            single = replace(FLOAT32, stated=profile.stated, relative=profile.relative)
            if _is_right(call, output, single):
                return _SINGLE
    return None


def shape_slip(call: Call, place: str, due: str, actual: object) -> GlueSlip:
    """For an output at `place` that has another shape than is `due`."""
    order = ", ".join(call.output.__struct_fields__)
    return GlueSlip(
        SlipKind.SHAPE,
        f"the shape is wrong: {place} must be {due}, not {_shape(actual)}. "
        f"Name the fields in a dict, or keep to their order: {order}",
    )


def _is_right(call: Call, output: Mapping[str, object], profile: Profile) -> bool:
    return not call.differences(expected_of(call, profile), output, profile)


def _reversed(output: Mapping[str, object]) -> dict[str, object]:
    return {name: each[::-1] if isinstance(each, list) else each for name, each in output.items()}


def _shape(value: object) -> str:
    if isinstance(value, list):
        if value and isinstance(value[0], list):
            return f"a list of {len(value)} lists"
        return f"a list of {len(value)}"
    if value is None:
        return "nothing"
    kinds = {bool: "true or false", int: "one number", float: "one number", str: "text"}
    return kinds.get(type(value), "an object")


def _due(difference: Difference) -> object:
    """One right value."""
    expected = difference.expected
    return expected[0] if difference.tolerance is None and isinstance(expected, list) else expected


def _is_misshapen(call: Call, difference: Difference) -> bool:
    """Accepting what should be refused is a wrong answer."""
    if difference.field == "error":
        return False
    if not call.has_fixed_lengths and isinstance(difference.actual, list):
        return False
    return _shape(_due(difference)) != _shape(difference.actual)


def _floats_in(value: object) -> Iterator[float]:
    if isinstance(value, list):
        for each in value:
            yield from _floats_in(each)
    elif isinstance(value, float):
        yield value


def _has_few_digits(output: Mapping[str, object], found: Sequence[Difference]) -> bool:
    """Whether one short format gives every number of the output, from a right value."""
    numbers = list(_floats_in(list(output.values())))
    for short in _SHORT_FORMATS:
        is_printed_so = all(_printed(number, short) == number for number in numbers)
        if is_printed_so and all(_is_printed_from_right(each, short) for each in found):
            return True
    return False


def _printed(number: float, short: str) -> float:
    return float(format(number, short))


def _is_printed_from_right(difference: Difference, short: str) -> bool:
    if difference.tolerance is None or math.isinf(difference.size):
        return False
    expected = difference.expected
    actual = difference.actual
    if not isinstance(expected, int | float) or not isinstance(actual, int | float):
        return False
    lowest = _printed(expected - difference.tolerance, short)
    highest = _printed(expected + difference.tolerance, short)
    return lowest <= actual <= highest


def _looks_single(difference: Difference) -> bool:
    """One whole number in place of another is a jump in the answer, and no sign of float32."""
    pair = as_floats([difference.expected, difference.actual], 2)
    if pair and all(each.is_integer() and abs(each) < 2**24 for each in pair):
        return False
    return _is_single(difference.actual)


def _is_single(value: object) -> bool:
    """A float32, in full or in up to the nine digits that tell it from its neighbours."""
    if not isinstance(value, float) or not abs(value) < 1e38:
        return False
    single = np.float32(value)
    return value in (float(single), float(str(single)), float(f"{single:.9g}"))
