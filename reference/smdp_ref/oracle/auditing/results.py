"""The result of an audit. As a string, it is the text that the command prints."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from smdp_ref.oracle.auditing.betting import FALSE_ALARM
from smdp_ref.oracle.auditing.coverage import (
    Coverage,
    FlightCoverage,
    LearningCoverage,
    WindowCoverage,
)
from smdp_ref.oracle.auditing.findings import Finding, FlightFinding
from smdp_ref.oracle.auditing.trend import Trend
from smdp_ref.oracle.rounding import FLOAT64

_NO_WINDOW = "FAIL, as there is no window to check: that takes steps between two tables lines"
_NO_WHOLE_WINDOW = (
    "FAIL, as there is no window to check: that takes two tables lines, and the flight of every "
    "step between them, with k counting the decisions alone"
)
_NO_FLIGHT = "FAIL, as there is no flight to check"


@dataclass(frozen=True)
class Audit:
    """The result of an audit of a run."""

    covered: Coverage
    difference: Finding | None
    step_size_ratios: Trend | None = None
    """Only if the step sizes were logged."""
    readings: Mapping[str, str] = field(default_factory=dict)
    """The other readings of the paper that the log was held to."""
    profile: str = FLOAT64.name
    false_alarm_rate: float = FALSE_ALARM

    @property
    def passed(self) -> bool:
        """Some window was checked, and nothing was wrong."""
        return self.difference is None and self.covered.windows > 0

    @property
    def verdict(self) -> str:
        """The last line of the text."""
        if self.passed or self.difference:
            return _verdict(self)
        return _NO_WINDOW

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> Iterator[str]:
        yield from _body(self)
        if unchecked := self.covered.unchecked_steps:
            yield f"The last {unchecked:,} step(s) are unchecked: no tables follow."
        if self.covered.is_cut_off:
            yield _cut_off("windows")
        yield self.verdict


@dataclass(frozen=True)
class FlightAudit:
    """The result of an audit of flights. Its fields are as those of `Audit`."""

    covered: FlightCoverage
    difference: FlightFinding | None
    step_size_ratios: Trend | None = None
    readings: Mapping[str, str] = field(default_factory=dict)
    profile: str = FLOAT64.name
    false_alarm_rate: float = FALSE_ALARM

    @property
    def passed(self) -> bool:
        """Some flight was checked, or for a learner some window, and nothing was wrong."""
        covered = self.covered
        checked = covered.windows if isinstance(covered, LearningCoverage) else covered.flights
        return self.difference is None and checked > 0

    @property
    def verdict(self) -> str:
        """The last line of the text."""
        if self.passed or self.difference:
            return _verdict(self)
        return _NO_WHOLE_WINDOW if self.covered.flights else _NO_FLIGHT

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> Iterator[str]:
        yield from _body(self)
        if self.covered.is_cut_off:
            yield _cut_off("flights")
        yield self.verdict


def _body(found: Audit | FlightAudit) -> Iterator[str]:
    if found.difference:
        yield from found.difference.lines()
    elif found.passed:
        yield from found.covered.lines(found.false_alarm_rate)
        if found.step_size_ratios:
            yield from found.step_size_ratios.lines()


def _cut_off(units: str) -> str:
    return f"The last line is cut off, so only the whole {units} before it were audited."


def _verdict(found: Audit | FlightAudit) -> str:
    terms = [f"{found.profile} tolerances"]
    terms += [f"reading {name}={choice}" for name, choice in found.readings.items()]
    if not found.passed:
        return f"FAIL ({'; '.join(terms)})"
    verdict = f"PASS ({'; '.join(terms)})"
    if isinstance(found.covered, WindowCoverage) and (limits := [*found.covered.reservations()]):
        return f"{verdict}, but {'; '.join(limits)}"
    return verdict
