"""A wrong implementation, in the form that `assert_conforms` takes."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import msgspec

from smdp_ref.oracle.adapters.adapter import Functions
from smdp_ref.oracle.expectation import Place
from smdp_ref.oracle.operations.base import Call, Record

__all__ = ["Mistake", "implementing"]

C = TypeVar("C", bound=Call)


class Mistake(NamedTuple):
    """One slip."""

    name: str
    equation: Place
    """What a report should name."""
    functions: Functions
    """The operations that have the slip."""


def implementing(kind: type[C], answer: Callable[[C], Record]) -> Functions:
    """`answer` as the function of one operation."""

    def function(**fields: object) -> object:
        return msgspec.to_builtins(answer(msgspec.convert(fields, kind)))

    return {kind.name: function}
