"""A learned booking policy as plain data, which can be stored, drawn and flown."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

from smdp_ref.extensions.booking_critic import pace_observer
from smdp_ref.paper.booking_smdp import Observer, paper_observer
from smdp_ref.paper.fares import Airline
from smdp_ref.paper.simulator import BookingPolicy

__all__ = ["BookingState", "FrozenCritic", "observer"]

BookingState: TypeAlias = tuple[int, ...]


def observer(airline: Airline, divisor: float | None) -> Observer[BookingState]:
    """The paper's state with D = `divisor`, or the pace state if there is none."""
    return pace_observer(airline) if divisor is None else paper_observer(airline, divisor)


@dataclass(frozen=True)
class FrozenCritic:
    """Step 7's decisions."""

    airline: Airline
    """The flight that it learned on, which its states are measured by."""
    divisor: float | None
    """Selects the `observer`."""
    accepts: Mapping[BookingState, bool]
    """For each state that it met. It accepts in any other."""

    def policy(self) -> BookingPolicy:
        """These decisions, ready to fly."""
        observe, accepts = observer(self.airline, self.divisor), self.accepts
        return lambda fare_class, cabin: accepts.get(observe(fare_class, cabin), True)
