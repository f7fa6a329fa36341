"""Hold each decision to the policy in a log's header: booking limits, or a frozen critic."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

from smdp_ref.extensions.baselines import NESTINGS
from smdp_ref.formats.logs.flight_log import FrozenCritic
from smdp_ref.oracle.auditing.booking_states import Indices
from smdp_ref.oracle.auditing.findings import Mismatch
from smdp_ref.oracle.auditing.snapshots import number
from smdp_ref.oracle.expectation import Place
from smdp_ref.oracle.readings.choices import INDEX_NEAREST, TIES_ANY, Reading, how_to_choose
from smdp_ref.oracle.rounding import Profile
from smdp_ref.paper.booking_smdp import ACCEPT, DENY
from smdp_ref.paper.critic import Tables, initial_tables, learned_action
from smdp_ref.paper.fares import Airline

Objection: TypeAlias = Callable[[int, Sequence[int], int], Mismatch | None]
"""What is wrong with an action, given the customer's class and the bookings held."""

_VERBS = {ACCEPT: "accepts", DENY: "denies"}


def by_limits(limits: Sequence[float], nesting: str) -> Objection:
    """For a header with booking limits."""
    whole = [math.ceil(min(each, 1e18)) for each in limits]

    def objection(fare_class: int, sold: Sequence[int], action: int) -> Mismatch | None:
        due = ACCEPT if NESTINGS[nesting](whole, fare_class, sold) else DENY
        if action == due:
            return None
        note = f"{_VERBS[action]} class {fare_class} with {[*sold]} held, and limits {whole}"
        return Mismatch("actions", f"the rule of {nesting} nesting", due, action, note=note)

    return objection


class StepSeven:
    """For a header with a frozen critic."""

    def __init__(
        self, airline: Airline, critic: FrozenCritic, profile: Profile, readings: Sequence[Reading]
    ) -> None:
        self.states: set[tuple[int, int]] = set()
        """Those in which a decision was checked."""
        self._allows_ties = TIES_ANY in readings
        self._indices = Indices(airline, critic.divisor, profile, INDEX_NEAREST in readings)
        self._nearest = Indices(airline, critic.divisor, profile, nearest=True)
        self._tables: Tables[tuple[int, int], float] = initial_tables(0.0)
        for fare_class, rows in enumerate(critic.preferences):
            for index, row in enumerate(rows):
                self._tables.preferences[fare_class, index] = [*map(number, row), 0.0, 0.0][:2]

    def table_fault(self) -> Mismatch | None:
        """An entry that no run can have left."""
        for (fare_class, index), row in self._tables.preferences.items():
            if not all(map(math.isfinite, row)):
                entry, note = (
                    f"preferences[{fare_class}][{index}]",
                    "has a number that is not finite",
                )
                return Mismatch(entry, Place.POLICY, None, None, note=note)
        return None

    def __call__(self, fare_class: int, sold: Sequence[int], action: int) -> Mismatch | None:
        states = [(fare_class, index) for index in self._indices.possible(sold)]
        self.states.add(state := states[0])
        if any(self._allows(each, action) for each in states):
            return None
        note = (
            f"{_VERBS[action]} class {fare_class} with {[*sold]} held, "
            f"where PI is {state[1]} and P is {self._row(state)}"
        )
        due = learned_action(self._tables, state)
        advice = "\n".join(self._advice(state, sold, action))
        return Mismatch("actions", Place.POLICY, due, action, note=note, advice=advice)

    def _row(self, state: tuple[int, int]) -> list[float]:
        return self._tables.preferences.get(state, [0.0, 0.0])

    def _is_tie(self, state: tuple[int, int]) -> bool:
        return len({*self._row(state)}) == 1

    def _allows(self, state: tuple[int, int], action: int) -> bool:
        is_open = self._allows_ties and self._is_tie(state)
        return is_open or action == learned_action(self._tables, state)

    def _advice(self, state: tuple[int, int], sold: Sequence[int], action: int) -> Iterator[str]:
        nearest = [(state[0], index) for index in self._nearest.possible(sold)]
        if state not in self._tables.preferences:
            yield "That PI is past the end of the header's table, where every entry is 0."
        elif self._is_tie(state):
            yield _if_it_has(TIES_ANY)
        if any(self._allows(each, action) for each in nearest):
            yield _if_it_has(INDEX_NEAREST)


def _if_it_has(reading: Reading) -> str:
    return f"If your code has {reading.words}, give {how_to_choose([reading])}."
