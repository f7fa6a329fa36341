"""What is wrong with a log, and where."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

from smdp_ref.oracle.readings.choices import Reading, described, how_to_choose

THE_LOG = "the log's format"
"""In place of a rule, when the fault is in how the run was written down."""

JUMPED = "has stalled, wrapped or jumped"

THE_BOUND = "the bound Q of Section 4"
THE_SIZE = "the size of its numbers"

_UNJUDGED = "cannot be judged, because of"
_VERBS = {THE_LOG: _UNJUDGED, THE_SIZE: _UNJUDGED, THE_BOUND: "breaks"}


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
    step: int | None = None
    """Its k, if the fault is one step's."""

    def matching(self, reading: Reading, subject: str) -> "Mismatch":
        """Now that `subject` has been found to fit a reading that the user did not choose."""
        advice = (
            f"{subject} matches another reading of the paper: {described(reading)}.\n"
            f"To check everything else, give {how_to_choose([reading])}."
        )
        return self._replace(advice=advice, reading=reading.setting)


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
    step: int | None = None
    """Its k, if the fault is one step's."""

    def lines(self) -> Iterator[str]:
        """The place and the equation come first."""
        when = f"after step {self.after_step:,}" if self.step is None else f"at step {self.step:,}"
        yield from _lines(f"Window {self.window:,}, {when},", self.equation, self)


@dataclass(frozen=True)
class FlightFinding:
    """The first thing that is wrong."""

    flight: int
    """Counted from 1, among those logged. For the draws, that by which the evidence was enough."""
    line: int
    rule: str
    entry: str
    customer: int | None = None
    """The index in the flight's lists, if the fault is one customer's."""
    expected: float | None = None
    actual: float | None = None
    tolerance: float | None = None
    note: str = ""
    advice: str = ""
    reading: str | None = None
    steps: tuple[int, int] | None = None
    """For wrong tables, the first and last k that can be at fault. The last is this customer's."""

    @classmethod
    def of(cls, wrong: Mismatch, flight: int, line: int, customer: int | None = None) -> Self:
        """`wrong`, with its place."""
        return cls(
            flight, line, wrong.equation, wrong.entry, customer, wrong.expected, wrong.actual,
            wrong.tolerance, wrong.note, wrong.advice, wrong.reading,
        )  # fmt: skip

    def lines(self) -> Iterator[str]:
        """The place and the rule come first."""
        customer = "" if self.customer is None else f", customer {self.customer} (from 0),"
        place = f"Flight {self.flight:,}{customer}"
        if self.steps is None or self.steps[0] == self.steps[1]:
            yield from _lines(place, self.rule, self)
            return
        first, last = self.steps
        yield from _lines(f"{place} or one before,", self.rule, self)
        yield f"The fault lies in steps {first:,} to {last:,}. To narrow it down, log more tables."


def _lines(place: str, rule: str, wrong: Finding | FlightFinding) -> Iterator[str]:
    yield f"{place} {_VERBS.get(rule, 'differs in')} {rule}"
    yield f"  line {wrong.line}: {wrong.entry} {wrong.note}".rstrip()
    if wrong.expected is not None and wrong.actual is not None:
        tolerance = "" if wrong.tolerance is None else f" (tolerance {wrong.tolerance:.2g})"
        yield f"  expected {wrong.expected!r}, got {wrong.actual!r}{tolerance}"
    elif wrong.actual is not None:
        yield f"  got {wrong.actual!r}"
    yield from wrong.advice.splitlines()
