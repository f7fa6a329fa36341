"""What a narrowing is."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from msgspec.structs import replace

from smdp_ref.oracle.extents import Extent
from smdp_ref.oracle.operations.base import Call, mapped

C = TypeVar("C", bound=Call)


@dataclass(frozen=True, eq=False)
class Narrowing:
    """A map from valid inputs to valid inputs of a smaller kind. It leaves other calls alone."""

    words: str
    """The smaller kind, for the report."""
    apply: Callable[[Call], Call]
    implies: tuple["Narrowing", ...] = ()
    """Wider kinds, which then go without saying."""
    undoes: tuple[Extent, ...] = ()
    """The families of large cases that it would make small."""
    may_be_refused: bool = False
    """It leaves what the paper allows, so an error in reply only means unsupported."""


def changed(call: C, **changes: Callable[[list[float]], object]) -> C:
    """With each of these fields that it has put through its function."""
    own = [field for field in changes if field in call.__struct_fields__]
    return replace(call, **{field: changes[field](getattr(call, field)) for field in own})


def each_changed(call: C, change: Callable[[float], float], *fields: str) -> C:
    """With every number changed, in each of these fields that it has."""
    return changed(call, **dict.fromkeys(fields, partial(mapped, change)))
