"""What is wrong with a log, and where."""

from dataclasses import dataclass
from typing import NamedTuple


class Mismatch(NamedTuple):
    """One logged number that is wrong."""

    entry: str
    equation: str
    expected: float | None
    actual: float | None
    tolerance: float | None = None
    note: str = ""
    is_explained: bool = False
    """Whether the note gives the cause, so that no other need be looked for."""
    advice: str = ""
    reading: str | None = None


@dataclass(frozen=True)
class Finding:
    """The first thing that is wrong."""

    window: int
    """Counted from 1."""
    after_step: int
    """The k at which the window starts."""
    line: int
    entry: str
    equation: str
    expected: float | None
    actual: float | None
    tolerance: float | None
    note: str
    advice: str = ""
    """What to do next, if the code may be right after all."""
    reading: str | None = None
    """The other reading of the paper that the log matches, as in `first_step=max`."""


@dataclass(frozen=True)
class FlightFinding:
    """The first thing that is wrong."""

    flight: int
    """Counted from 1. For the draws, the flight by which the evidence was enough."""
    line: int
    rule: str
    entry: str
    customer: int | None = None
    """The index in the flight's lists, if the fault is one customer's."""
    expected: float | None = None
    actual: float | None = None
    tolerance: float | None = None
    note: str = ""
