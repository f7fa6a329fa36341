"""The log of flights: JSON Lines with a header, and then a line for each flight.

Version 2 adds a critic. One that learns also has tables lines, and one that is frozen has its
preferences in the header.
"""

from collections.abc import Iterator, Sequence
from typing import Annotated, Literal, TypeAlias

import msgspec
from msgspec import UNSET, Meta, UnsetType

from smdp_ref.formats.errors import warn
from smdp_ref.formats.logs.lines import LONGEST_TABLES, Log
from smdp_ref.formats.logs.run_log import Entry, Header, check_whole
from smdp_ref.formats.versions import check_version
from smdp_ref.paper.fares import Airline, FareClass
from smdp_ref.paper.simulator import PenaltyTiming

FORMAT_VERSION = 2

Divisor: TypeAlias = Annotated[float, Meta(ge=1e-100, le=1e300)]
Preferences: TypeAlias = list[list[Annotated[list[Entry], Meta(max_length=2)]]]
"""By class, PI and action."""

_OF_A_CRITIC = {"divisor", "preferences", "discount", "schedule"}


class FlightsHeader(msgspec.Struct):
    """The first line."""

    format_version: int | float
    capacity: int | float
    bump_penalty: float
    horizon: float = 100.0
    booking_limits: list[Annotated[float, Meta(ge=0)]] | None = None
    nesting: Literal["paper", "standard", "theft"] | None = None


class LearningCritic(Header, kw_only=True):
    """What the first line says of a critic that learns."""

    divisor: Divisor
    timing: PenaltyTiming


class FrozenCritic(msgspec.Struct):
    """What the first line says of a critic that learns no more."""

    divisor: Divisor
    preferences: Preferences


class FlightLine(msgspec.Struct):
    """One flight. The lists have an entry for each customer."""

    arrivals: list[float]
    classes: list[int | float]
    cancellations: list[float | None]
    actions: list[int | float]
    revenue: float | None
    boarded: float | UnsetType = UNSET
    bumped: float | UnsetType = UNSET


class LearningFlightLine(FlightLine, kw_only=True):
    """A flight that comes after k decisions."""

    k: int | float
    alpha: list[Entry] = []
    beta: list[Entry] = []
    gamma: list[Entry] = []


class BookingTablesLine(msgspec.Struct):
    """The tables after k steps. An entry past the end of a list is 0."""

    k: int | float
    preferences: Preferences
    values: list[list[Entry]]
    total_reward: Entry
    total_time: Entry
    rho: Entry


def is_of_flights(log: Log) -> bool:
    """Whether the header says so. That of a run has no kind."""
    header = log.header if isinstance(log.header, dict) else {}
    looks_so = "capacity" in header and ("discount" not in header or "divisor" in header)
    if looks_so and header.get("kind") != "flights":
        raise log.refusal('the header of a log of flights needs "kind":"flights"')
    return header.get("kind") == "flights"


class FlightReader:
    """Lines that are well formed and fit the fares. Whether they are right is for the audit."""

    def __init__(self, log: Log, classes: Sequence[FareClass]) -> None:
        self.lines = log
        try:
            check_version(log.header, FORMAT_VERSION)
            self.header = header = msgspec.convert(log.header, FlightsHeader)
            if not 1 <= header.capacity < 1e18 or header.capacity % 1:
                raise ValueError(f"capacity must be a whole number from 1, not {header.capacity}")
            limits = header.booking_limits
            if limits is None and header.nesting:
                raise ValueError("nesting needs booking_limits")
            if limits is not None and len(limits) != len(classes):
                raise ValueError(f"it has {len(limits)} booking limits for {len(classes)} classes")
            terms = int(header.capacity), header.bump_penalty, header.horizon
            self.airline = Airline(tuple(classes), *terms)
            self.critic = self._critic()
        except (ValueError, msgspec.ValidationError) as error:
            raise log.refusal(f"not a header for these fares: {error}") from None
        log.longest += 400 * int(self.airline.demand)
        if isinstance(self.critic, LearningCritic):
            log.longest += LONGEST_TABLES

    def _critic(self) -> LearningCritic | FrozenCritic | None:
        content = self.lines.header if isinstance(self.lines.header, dict) else {}
        if _OF_A_CRITIC.isdisjoint(content):
            return None
        if self.header.format_version == 1:  # It could have any other fields.
            warn(f'{self.lines.name}: a critic is checked only with "format_version":2')
            return None
        if self.header.booking_limits is not None:
            raise ValueError("it has both booking_limits and a critic")
        if "preferences" in content:
            frozen = msgspec.convert(content, FrozenCritic)
            self._check_classes("preferences", frozen.preferences)
            return frozen
        if content.keys() & _OF_A_CRITIC == {"divisor"}:
            raise ValueError("a frozen critic needs preferences, and one that learns a discount")
        return msgspec.convert(content, LearningCritic)

    def _check_classes(self, name: str, table: Sequence[object]) -> None:
        if len(table) > (count := len(self.airline.classes)):
            raise ValueError(
                f"{name} has {len(table)} lists for {count} classes; class comes first"
            )

    def __iter__(self) -> Iterator[FlightLine | BookingTablesLine]:
        learns = isinstance(self.critic, LearningCritic)
        for content in self.lines:
            is_tables = learns and isinstance(content, dict) and "arrivals" not in content
            try:
                line = self._tables(content) if is_tables else self._flight(content)
            except (ValueError, OverflowError, msgspec.ValidationError) as error:
                what = "neither a flight nor tables" if is_tables else "not a flight"
                raise self.lines.refusal(f"{what}: {error}") from None
            yield line

    def _tables(self, content: object) -> BookingTablesLine:
        line = msgspec.convert(content, BookingTablesLine)
        check_whole("k", line.k)
        self._check_classes("preferences", line.preferences)
        self._check_classes("values", line.values)
        return line

    def _flight(self, content: object) -> FlightLine:
        if isinstance(self.critic, LearningCritic):
            line: FlightLine = _learning_flight(content, self.critic)
        else:
            line = msgspec.convert(content, FlightLine)
        length, count = len(line.arrivals), len(self.airline.classes)
        _check_list("classes", line.classes, length, count, "0 (the cheapest)")
        _check_list("actions", line.actions, length, 2, "0 (accept)")
        _check_list("cancellations", line.cancellations, length)
        return line


def _learning_flight(content: object, critic: LearningCritic) -> LearningFlightLine:
    line = msgspec.convert(content, LearningFlightLine)
    check_whole("k", line.k)
    if critic.schedule == "logged":
        _check_list("entries in alpha", line.alpha, len(line.arrivals))
        _check_list("entries in beta", line.beta, len(line.arrivals))
        _check_list("entries in gamma", line.gamma, len(line.arrivals))
    return line


def _check_list(
    name: str, entries: Sequence[object], length: int, count: int = 0, first: str = ""
) -> None:
    if len(entries) != length:
        raise ValueError(f"it has {length} arrivals, but {len(entries)} {name}")
    if count and (strays := set(entries).difference(range(count))):
        place = next(n for n, each in enumerate(entries) if each in strays)
        raise ValueError(f"{name}[{place}] is {entries[place]}, not from {first} to {count - 1}")
