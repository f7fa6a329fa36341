"""The airline's customers from draws, and the critic over several flights."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Annotated, Generic, Self, TypeAlias

from msgspec import UNSET, Meta, UnsetType
from msgspec.structs import replace

from smdp_ref.oracle.expectation import Difference, Expectation, Place, exactly, near
from smdp_ref.oracle.operations.base import (
    BorderlineError,
    Call,
    Discount,
    Index,
    Positive,
    Record,
    Uniform,
)
from smdp_ref.oracle.operations.equations import TakesPaperSizes
from smdp_ref.oracle.operations.flights import (
    Action,
    FlightCall,
    jump_offset,
    possible_indices,
    rounded_index,
)
from smdp_ref.oracle.operations.learner import (
    WHOLE_STEP,
    Draws,
    carry_rounding,
    check_action_is_clear,
)
from smdp_ref.oracle.rounding import Profile, Rounded, is_exact_pick, possible_picks
from smdp_ref.paper.booking_smdp import BookingEnvironment
from smdp_ref.paper.booking_state import Cabin, revenue_index
from smdp_ref.paper.critic import Settings, Step, Tables, initial_tables, run_steps
from smdp_ref.paper.environment import Transition
from smdp_ref.paper.errors import InvalidParameterError
from smdp_ref.paper.fares import Airline, FareClass
from smdp_ref.paper.sampling import Draw, exponential_gap
from smdp_ref.paper.scalars import N
from smdp_ref.paper.simulator import PenaltyTiming, draw_customers
from smdp_ref.paper.step_sizes import StepSizes

State: TypeAlias = tuple[int, int]


class CustomersOutput(Record, frozen=True):
    arrivals: list[float]
    classes: list[Index]
    cancellations: list[float]


class Customers(Call, frozen=True):
    """Section 5.4.2: one flight's customers. One who never cancels gets twice the horizon."""

    name = "customers"
    output = CustomersOutput
    has_fixed_lengths = False
    mean_demands: list[float]
    cancel_probabilities: list[float]
    horizon: Positive
    draws: list[Uniform]

    def airline(self) -> Airline:
        """Fares and seats play no part."""
        if len(self.mean_demands) != len(self.cancel_probabilities):
            raise InvalidParameterError("cancel_probabilities needs one number a class")
        pairs = enumerate(zip(self.mean_demands, self.cancel_probabilities, strict=True), start=1)
        classes = tuple(FareClass(fare, mean, None, chance) for fare, (mean, chance) in pairs)
        return Airline(classes, 1, 0, self.horizon)

    def answer(self) -> CustomersOutput:
        try:
            found = draw_customers(self.airline(), iter(self.draws).__next__)
        except StopIteration:
            raise InvalidParameterError("the draws run out before the horizon") from None
        return CustomersOutput(
            [each.arrival for each in found],
            [each.fare_class for each in found],
            [min(each.cancellation, 2 * self.horizon) for each in found],
        )

    def shares(self) -> list[Rounded]:
        """Pr(i) of each class, with its rounding error."""
        shares = self.airline().arrival_probabilities
        return [Rounded(each, len(shares) * each) for each in shares]

    def rounded_gap(self, draw: float) -> Rounded:
        """The time to the next arrival, with its rounding error."""
        rate = sum(self.mean_demands) / self.horizon
        gap = exponential_gap(rate, draw)
        return Rounded(gap, (len(self.mean_demands) + 2) * gap + 1 / (1 - draw) / rate)

    def _check_picks(self, class_draw: float, draw: float, chance: float, profile: Profile) -> None:
        """Refuse a customer whose class, or whose cancelling, rounding could change."""
        possible = [each for each in self.shares() if each > 0]
        # Code may pick by the rates, which are the demands over the horizon.
        is_exact = is_exact_pick(self.mean_demands, class_draw) and is_exact_pick([self.horizon], 0)
        if len(possible_picks(possible, class_draw, profile)) > 1 and not is_exact:
            raise BorderlineError
        is_near = abs(draw - chance) <= profile.tolerance(chance)
        if is_near and not is_exact_pick([chance, 1 - chance], draw):
            raise BorderlineError

    def expect(self, profile: Profile) -> list[Expectation]:
        found = self.answer()
        draws = iter(self.draws)
        clock = Rounded(0)
        errors = []
        for fare_class in [*found.classes, None]:
            clock += self.rounded_gap(next(draws))
            if abs(clock.value - self.horizon) <= profile.tolerance(clock.error):
                raise BorderlineError
            if fare_class is not None:
                errors.append(clock.error)
                chance = self.cancel_probabilities[fare_class]
                class_draw = next(draws)
                draw = next(draws)
                self._check_picks(class_draw, draw, chance, profile)
                if draw < chance:
                    next(draws)
        early = [profile.tolerance(error) for error in errors]
        late = [profile.tolerance(2 * error + 4 * self.horizon) for error in errors]
        return [
            Expectation("arrivals", Place.CUSTOMERS, found.arrivals, early),
            Expectation("classes", Place.CUSTOMERS, found.classes, [0] * len(errors)),
            Expectation("cancellations", Place.CUSTOMERS, found.cancellations, late),
        ]


class _Converted(Generic[N]):
    """The simulator, with its floats as another type of number."""

    def __init__(
        self,
        inner: BookingEnvironment[State],
        money: Callable[[float], N],
        time: Callable[[float], N],
    ) -> None:
        self.start, self.actions = inner.start, inner.actions
        self._inner, self._money, self._time = inner, money, time

    def transition(self, state: State, action: int, draw: Draw, /) -> Transition[State, N]:
        next_state, reward, time = self._inner.transition(state, action, draw)
        return Transition(next_state, self._money(reward), self._time(time))


class BookingRunOutput(Record, frozen=True):
    """The tables are indexed by class and PI. The lists by step help to name the fault."""

    state: list[Index]
    preferences: list[list[list[float]]]
    values: list[list[float]]
    total_reward: float
    total_time: float
    rho: float
    actions: list[Action] | UnsetType = UNSET
    rewards: list[float] | UnsetType = UNSET
    times: list[float] | UnsetType = UNSET


class BookingRun(TakesPaperSizes, Call, frozen=True):
    """Section 5.2: Steps 1 to 6 on the state (c, PI), over flights whose customers are given."""

    name = "booking_run"
    output = BookingRunOutput
    refusal_is_in = WHOLE_STEP
    fares: list[float]
    cancel_penalties: list[float]
    capacity: int
    bump_penalty: float
    horizon: float
    arrivals: list[list[float]]
    classes: list[list[Index]]
    cancellations: list[list[float]]
    timing: PenaltyTiming
    divisor: Positive
    indices: Annotated[int, Meta(ge=1, le=100_000)]
    discount: Discount
    bound: Positive
    action_draws: Draws

    @classmethod
    def of(
        cls,
        flights: Sequence[FlightCall],
        timing: PenaltyTiming,
        divisor: float,
        discount: float,
        bound: float,
        draws: list[float],
    ) -> Self:
        """Over these flights, which differ only in their customers."""
        one = flights[0]
        return cls(
            one.fares, one.cancel_penalties, one.capacity, one.bump_penalty, one.horizon,
            [each.arrivals for each in flights], [each.classes for each in flights],
            [each.cancellations for each in flights], timing, divisor, 1, discount, bound, draws,
        ).with_room()  # fmt: skip

    def with_room(self) -> Self:
        """With tables that hold any PI, even if all are accepted and PI is rounded up."""
        most = max(sum(self.fares[each] for each in classes) for classes in self.classes)
        return replace(self, indices=max(self.indices, math.ceil(most / self.divisor) + 1))

    def whole_index(self, index: float) -> int:
        """PI as a whole number (Reading 10)."""
        return math.floor(index)

    def run_length(self) -> int:
        return len(self.action_draws)

    def prefix(self, steps: int) -> Self:
        return replace(self, action_draws=self.action_draws[:steps])

    def flights(self) -> list[FlightCall]:
        """Each flight with its own customers."""
        if len({len(self.arrivals), len(self.classes), len(self.cancellations)}) > 1 or len(
            self.action_draws
        ) >= sum(map(len, self.classes)):
            raise InvalidParameterError(
                "each flight needs three lists, and each step a next customer"
            )
        shared = self.fares, self.cancel_penalties, self.capacity, self.bump_penalty, self.horizon
        return [
            FlightCall(*shared, *customers)
            for customers in zip(self.arrivals, self.classes, self.cancellations, strict=True)
        ]

    def _begin(
        self,
        number: Callable[[float], N],
        money: Callable[[float], N],
        time: Callable[[float], N],
        sizes: Callable[[int], StepSizes[N]],
        draw: Draw,
        watch: Callable[[Cabin], object],
    ) -> tuple[Tables[State, N], Iterator[Step[State, N]]]:
        flights = self.flights()
        airline, waiting = flights[0].airline(), iter([each.customers() for each in flights])

        def observe(fare_class: int, cabin: Cabin) -> State:
            watch(cabin)
            index = self.whole_index(revenue_index(self.fares, cabin.sold, self.divisor))
            if index >= self.indices:
                raise InvalidParameterError(f"PI reaches {index}, past the given indices")
            return fare_class, index

        inner = BookingEnvironment(airline, observe, self.timing, lambda *_: next(waiting))
        settings = Settings(
            number(self.discount), number(self.bound), lambda: lambda k, _i, _f: sizes(k)
        )
        tables: Tables[State, N] = initial_tables(number(0))
        steps = run_steps(_Converted(inner, money, time), settings, tables, inner.start(draw), draw)
        return tables, islice(steps, len(self.action_draws))

    def _dense(
        self, tables: Tables[State, N], zero: N
    ) -> tuple[list[list[list[N]]], list[list[N]]]:
        states = [[(c, index) for index in range(self.indices)] for c in range(len(self.fares))]
        return (
            [[tables.preferences.get(state, [zero, zero]) for state in row] for row in states],
            [[tables.values.get(state, zero) for state in row] for row in states],
        )

    def answer(self) -> BookingRunOutput:
        draw = iter(self.action_draws).__next__
        tables, run = self._begin(float, float, float, self.sizes, draw, lambda _: None)
        steps = list(run)
        return BookingRunOutput(
            [*steps[-1].next_state], *self._dense(tables, 0.0),
            tables.total_reward, tables.total_time, tables.rho, [each.action for each in steps],
            [each.reward for each in steps], [each.time for each in steps],
        )  # fmt: skip

    def cabins(self) -> list[list[int]]:
        """The seats sold in each class, as each customer finds them."""
        found: list[list[int]] = []
        draw = iter(self.action_draws).__next__
        _, steps = self._begin(
            float, float, float, self.sizes, draw, lambda cabin: found.append([*cabin.sold])
        )
        deque(steps, maxlen=0)
        return found

    def begin_rounded(
        self, profile: Profile, draw: Draw
    ) -> tuple[Tables[State, Rounded], Iterator[Step[State, Rounded]]]:
        """The tables, and the steps that update them, with bounds on their rounding."""
        slack = max(each.money_tolerance(profile) for each in self.flights())
        amounts = [*self.fares, *self.cancel_penalties, self.bump_penalty]
        most = max(map(len, self.classes)) * 3 * max(amounts)
        # Sums of small whole numbers are exact in any order, as is division by a power of 2.
        is_whole = all(each == int(each) for each in amounts) and most * profile.unit < 1
        money_error = 0.0 if is_whole else slack / profile.tolerance(1)

        def watch(cabin: Cabin) -> None:
            index = rounded_index(self.fares, cabin.sold, self.divisor)
            is_exact = is_whole and math.frexp(self.divisor)[0] == 0.5
            # Rounding to the nearest may take an exact half either way.
            is_tie = jump_offset(self.whole_index) > 0 and index.value % 1 == 0.5
            if is_exact and not is_tie:
                return
            if len(possible_indices(index, self.whole_index, profile)) > 1:
                raise BorderlineError

        tables, steps = self._begin(
            Rounded, lambda money: Rounded(money, money_error),
            lambda time: Rounded(time, 2 * (time + self.horizon)), self.rounded_sizes, draw, watch,
        )  # fmt: skip
        return tables, carry_rounding(steps, tables, self.bound, profile)

    def expect(self, profile: Profile) -> list[Expectation]:
        tables, run = self.begin_rounded(profile, iter(self.action_draws).__next__)
        steps = []
        for step in run:
            check_action_is_clear(step, profile)
            steps.append(step)
        preferences, values = self._dense(tables, Rounded(0))
        actions = [each.action for each in steps]
        return [
            Expectation("actions", Place.SELECTION, actions, [0] * len(steps), optional=True),
            near("rewards", Place.BOOKS, [each.reward for each in steps], profile, optional=True),
            near("times", Place.ROLLING, [each.time for each in steps], profile, optional=True),
            near("total_reward", Place.BOOKS, tables.total_reward, profile),
            near("total_time", Place.ROLLING, tables.total_time, profile),
            exactly("state", Place.INDEX, [*steps[-1].next_state]),
            near("rho", Place.AVERAGE, tables.rho, profile),
            near("preferences", Place.ACTOR, preferences, profile),
            near("values", Place.CRITIC, values, profile),
        ]

    def blame(self, differences: Sequence[Difference]) -> Place:
        """P and V are both wrong if the feedback is."""
        both = {each.field for each in differences} == {"preferences", "values"}
        return Place.FEEDBACK if both else differences[0].equation
