"""Six booking policies on the same customers, under the two revenue bounds."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from statistics import fmean

from smdp_ref.extensions.baselines import nested_policy, tuned_limits, weighted_limits
from smdp_ref.extensions.bid_prices import bid_price_policy
from smdp_ref.extensions.booking_critic import BEST_SETTINGS, PromptEnvironment
from smdp_ref.extensions.bounds import Bound, tighter_bound, upper_bound
from smdp_ref.extensions.frozen import BookingState, FrozenCritic, observer
from smdp_ref.extensions.tight_flights import RentedEnvironment, is_tight, tight_settings
from smdp_ref.paper.booking_smdp import ACCEPT, BookingEnvironment
from smdp_ref.paper.booking_state import Cabin
from smdp_ref.paper.critic import Step, learned_action
from smdp_ref.paper.emsr import emsr_b
from smdp_ref.paper.errors import InvalidParameterError, TooLargeError
from smdp_ref.paper.fares import Airline
from smdp_ref.paper.scalars import check_count
from smdp_ref.paper.simulator import BookingPolicy, FlightResult, PenaltyTiming, draw_customers, fly
from smdp_ref.study.flights import fly_together, stream, train
from smdp_ref.study.intervals import differences, estimate
from smdp_ref.study.parallel import Progress
from smdp_ref.study.reproduction import FULL, PAPER_AIRLINE_SETTINGS

__all__ = [
    "BEST_STEPS",
    "Comparison",
    "Effort",
    "Score",
    "compare",
    "default_divisor",
    "is_resolved",
]

BEST_STEPS = 1_000_000
MAX_SIMULATED_DEMAND = 5000
MAX_SIMULATED_CAPACITY = 10_000

# Revenue varies about as the square root of the customers flown, whatever the size of the flight.
_CUSTOMERS = 400_000
_EXTRA_BATCHES = 8
_FEWEST_FLIGHTS = 100
_STAGES = 100


@dataclass(frozen=True)
class Effort:
    """How much to simulate, and from which seed."""

    seed: int = 0
    steps: int = BEST_STEPS
    """About how long critic-best learns."""
    flights: int | None = None
    """For the evaluation; by default 400,000 customers, and up to three times that if needed."""
    timing: PenaltyTiming = PenaltyTiming.BOOKING
    paper_flights: int = FULL.learning_flights
    """How long critic-paper learns, whatever `steps` is."""

    def __post_init__(self) -> None:
        check_count(self.steps, "steps", least=1)
        check_count(self.paper_flights, "paper_flights", least=1)
        check_count(2 if self.flights is None else self.flights, "flights", least=2)


@dataclass(frozen=True)
class Score:
    """What a policy earned. A `_ci` is the half-width of a 95% interval over flights."""

    rho: float
    """Revenue a day."""
    rho_ci: float
    difference: float
    """From EMSR-b, flight by flight."""
    difference_ci: float
    load_factor: float
    bumped: float
    """Passengers a flight."""


@dataclass(frozen=True)
class Comparison:
    """The result for one flight."""

    policies: Mapping[str, Score]
    upper_bound: Bound
    tighter_bound: Bound
    flights: int
    booking_limits: Mapping[str, Sequence[int]]
    critics: Mapping[str, FrozenCritic]
    nesting: Mapping[str, str] = field(default_factory=dict)
    """The rule by which each set of limits sells."""
    oversold: int = 0
    """The bookings that emsr-b took when it already held as many as its top limit."""


def default_divisor(airline: Airline) -> float:
    """The D of Section 5.4.2 for three classes, or its D for four if there are more."""
    return 500.0 if len(airline.classes) <= 3 else 1000.0


def compare(
    airline: Airline,
    effort: Effort,
    divisor: float | None = None,
    critics: Mapping[str, FrozenCritic] | None = None,
    progress: Progress = lambda _done, _total: None,
) -> Comparison:
    """Tune, learn unless `critics` are given, and evaluate, each on a stream of its own."""
    _check_size(airline)
    flights = effort.flights or max(math.ceil(_CUSTOMERS / airline.demand), _FEWEST_FLIGHTS)
    tuned, tuned_nesting = _tune(airline, flights, effort.seed)
    nesting = {"emsr-b": "paper", "emsr-b-weighted": "standard", "emsr-b-tuned": tuned_nesting}
    limits = {
        "emsr-b": emsr_b(airline.classes, airline.capacity),
        "emsr-b-weighted": weighted_limits(airline),
        "emsr-b-tuned": tuned,
    }
    critics = critics or {
        "critic-paper": _learn(
            airline,
            divisor or default_divisor(airline),
            effort,
            lambda share: progress(int(20 * share), _STAGES),
        ),
        "critic-best": _learn(
            airline, None, effort, lambda share: progress(20 + int(55 * share), _STAGES)
        ),
    }
    policies = {name: nested_policy(each, nesting[name]) for name, each in limits.items()}
    policies["emsr-b"] = watched = _Overselling(policies["emsr-b"], limits["emsr-b"][-1])
    policies |= {name: critic.policy() for name, critic in critics.items()}
    policies["bid-price"] = bid_price_policy(airline)
    bound, draw = upper_bound(airline), stream(effort.seed, "evaluate")
    flown: list[list[FlightResult]] = [[] for _ in policies]
    for batch in [flights] + [flights // 4] * (0 if effort.flights else _EXTRA_BATCHES):
        for index, more in enumerate(fly_together(airline, [*policies.values()], batch, draw)):
            flown[index] += more
        scores = {name: _score(airline, flown[n], flown[0]) for n, name in enumerate(policies)}
        if is_resolved(scores, bound):
            break
    progress(_STAGES, _STAGES)
    return Comparison(
        scores,
        bound,
        tighter_bound(airline),
        len(flown[0]),
        limits,
        critics,
        nesting,
        watched.count,
    )


@dataclass
class _Overselling:
    """A policy, and how often it sold past `top`."""

    policy: BookingPolicy
    top: int
    count: int = 0

    def __call__(self, fare_class: int, cabin: Cabin) -> bool:
        accepts = self.policy(fare_class, cabin)
        self.count += accepts and sum(cabin.sold) >= self.top
        return accepts


def is_resolved(scores: Mapping[str, Score], bound: Bound) -> bool:
    """Each interval is within half a percent of the bound, or tiny beside its difference."""
    return all(
        max(each.rho_ci, each.difference_ci) <= max(bound.value / 200, abs(each.difference) / 20)
        for each in scores.values()
    )


def _check_size(airline: Airline) -> None:
    if airline.demand > MAX_SIMULATED_DEMAND or airline.capacity > MAX_SIMULATED_CAPACITY:
        raise TooLargeError(
            f"a simulated flight can have {MAX_SIMULATED_DEMAND:,} customers and "
            f"{MAX_SIMULATED_CAPACITY:,} seats; count both in blocks, or use emsr",
            airline,
        )
    if airline.demand < 1:
        raise InvalidParameterError(
            f"total mean demand is {airline.demand:g}, and must be at least 1; "
            "give it for the whole horizon, not for a day",
            airline.demand,
        )


def _tune(airline: Airline, most_flights: int, seed: int) -> tuple[list[int], str]:
    """The limits and the nesting that earn most. A tie goes to standard nesting."""
    draw = stream(seed, "tune")
    count = min(most_flights, math.ceil(_CUSTOMERS / 3 / airline.demand))
    flights = [draw_customers(airline, draw) for _ in range(count)]

    @cache
    def earned(nesting: str, *limits: int) -> float:
        policy = nested_policy(limits, nesting)
        return math.fsum(fly(airline, each, policy).revenue for each in flights)

    def tuned(nesting: str) -> tuple[list[int], str]:
        return tuned_limits(airline, lambda limits: earned(nesting, *limits)), nesting

    return max(map(tuned, ("standard", "theft")), key=lambda each: earned(each[1], *each[0]))


def _learn(
    airline: Airline, divisor: float | None, effort: Effort, report: Callable[[float], object]
) -> FrozenCritic:
    flights = math.ceil(effort.steps / airline.demand)
    settings, purpose = BEST_SETTINGS, "learn/best"
    if divisor is not None:
        flights = effort.paper_flights
        settings, purpose = PAPER_AIRLINE_SETTINGS, "learn/paper"
    is_fine = divisor is None and is_tight(airline)
    observe = observer(airline, divisor, is_fine)
    simulator = PromptEnvironment if divisor is None else BookingEnvironment
    environment = simulator(airline, observe, effort.timing)
    if is_fine:
        settings = tight_settings(airline)
        environment = RentedEnvironment(airline, observe, effort.timing)

    def watch(step: Step[BookingState, float]) -> None:
        if step.k % 20_000 == 0:
            report(environment.departures / flights)

    tables = train(environment, settings, flights, stream(effort.seed, purpose), watch)
    accepts = {state: learned_action(tables, state) == ACCEPT for state in tables.preferences}
    return FrozenCritic(airline, divisor, accepts, is_fine, is_cautious=divisor is None)


def _score(
    airline: Airline, flown: Sequence[FlightResult], baseline: Sequence[FlightResult]
) -> Score:
    own, other = ([each.revenue / airline.horizon for each in run] for run in (flown, baseline))
    rho, difference = estimate(own), estimate(differences(own, other))
    return Score(
        rho=rho.mean,
        rho_ci=rho.half_width,
        difference=difference.mean,
        difference_ci=difference.half_width,
        load_factor=fmean(each.boarded for each in flown) / airline.capacity,
        bumped=fmean(each.bumped for each in flown),
    )
