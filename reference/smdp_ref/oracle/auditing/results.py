"""The result of an audit."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from smdp_ref.oracle.auditing.coverage import Coverage, FlightCoverage
from smdp_ref.oracle.auditing.findings import Finding, FlightFinding
from smdp_ref.oracle.auditing.trend import Trend


@dataclass(frozen=True)
class Audit:
    """The result of an audit."""

    covered: Coverage
    difference: Finding | None
    step_size_ratios: Trend | None = None
    """Only if the step sizes were logged."""
    readings: Mapping[str, str] = field(default_factory=dict)
    """The other readings of the paper that the log was held to."""

    @property
    def passed(self) -> bool:
        """Some window was checked, and nothing was wrong."""
        return self.difference is None and self.covered.windows > 0


@dataclass(frozen=True)
class FlightAudit:
    """The result of an audit of flights."""

    covered: FlightCoverage
    difference: FlightFinding | None

    @property
    def passed(self) -> bool:
        """Some flight was checked, and nothing was wrong."""
        return self.difference is None and self.covered.flights > 0
