"""A Hypothesis strategy for each operation. Each gives a list of calls, to be checked in turn."""

import math
from collections.abc import Mapping, Sequence
from typing import TypeVar

from hypothesis import strategies as st

from smdp_ref.oracle import strategies
from smdp_ref.oracle.operations import booking, equations, flights, learner, protection, solvers
from smdp_ref.oracle.operations.base import Call, dense_arrays
from smdp_ref.paper.booking_smdp import ACCEPT, DENY
from smdp_ref.paper.fares import Airline
from smdp_ref.paper.simulator import PenaltyTiming
from smdp_ref.paper.step_sizes import StepSizes

__all__ = ["CALLS"]

T = TypeVar("T")

_amounts = strategies.rewards().map(float) | st.integers(-(10**9), 10**9).map(lambda n: n / 1000)
_times = strategies.times().map(float)
_discounts = strategies.discounts().map(float)
_step_sizes = st.sampled_from([0.5, 1.0, 0.25, 0.1, 0.03, 0.001, 1e-6])
_bounds = st.sampled_from([100.0, 4.0, 1.0, 0.01])
_preferences = st.lists(
    strategies.rewards().map(float) | st.integers(-1000, 1000).map(float), min_size=1, max_size=5
)
# Off the grid on which a model's boundaries lie, so that few runs have to be set aside.
_clear_draws = st.integers(0, 99).map(lambda hundredths: (hundredths * 100 + 37) / 10_000)


def _exactly(count: int, element: st.SearchStrategy[T]) -> st.SearchStrategy[list[T]]:
    return st.lists(element, min_size=count, max_size=count)


@st.composite
def _runs(draw: st.DrawFn, longest: int) -> learner.Run:
    pairs = draw(st.lists(st.tuples(_clear_draws, _clear_draws), min_size=1, max_size=longest))
    arrays = dense_arrays(draw(strategies.smdps()))
    actions, transitions = ([pair[which] for pair in pairs] for which in (0, 1))
    return learner.Run(*arrays, draw(_discounts), draw(_bounds), actions, transitions)


@st.composite
def _steps(draw: st.DrawFn) -> Sequence[Call]:
    return draw(_runs(8)).as_steps(StepSizes(*draw(_exactly(3, _step_sizes))))


@st.composite
def _backups(draw: st.DrawFn) -> Call:
    model = draw(strategies.smdps())
    values = draw(_exactly(len(model.rows), _amounts))
    discount = draw(_discounts | st.just(1.0))
    return solvers.Backup(*dense_arrays(model), draw(_amounts), discount, values)


@st.composite
def _evaluations(draw: st.DrawFn) -> Call:
    model = draw(strategies.smdps())
    return solvers.Evaluate(*dense_arrays(model), list(draw(strategies.policies(model))))


@st.composite
def _doubtful_models(draw: st.DrawFn) -> Call:
    """At most one fault each, so that the order of an adapter's checks cannot matter."""
    probabilities, _, times = arrays = dense_arrays(draw(strategies.smdps()))
    discount = draw(_discounts)
    row, next_state = probabilities[-1][-1], draw(st.integers(0, len(times) - 1))
    match draw(st.sampled_from(["none", "sum", "time", "discount", "actions"])):
        case "sum":
            row[next_state] += draw(st.sampled_from([0.5, -0.01, 0.001, -2.0]))
        case "time":
            times[-1][-1][row.index(max(row))] = draw(st.sampled_from([0.0, -1.0]))
        case "discount":
            discount = draw(st.sampled_from([1.0, -0.5, 2.0]))
        case "actions":
            for array in arrays:
                array[next_state].clear()
    return solvers.ValidateModel(*arrays, discount)


@st.composite
def _fare_columns(draw: st.DrawFn) -> tuple[list[float], list[float], list[float], list[float]]:
    classes = draw(strategies.fare_structures(normal=draw(st.booleans())))
    return (
        [float(each.fare) for each in classes],
        [float(each.mean_demand) for each in classes],
        [float(each.sd) for each in classes if each.sd is not None],
        [float(each.cancel_probability) for each in classes],
    )


@st.composite
def _doubtful_fares(draw: st.DrawFn) -> Call:
    columns = draw(_fare_columns())
    if column := draw(st.sampled_from([[], *columns])):
        column[draw(st.integers(0, len(column) - 1))] = draw(st.sampled_from([0.0, -1.0, 1.0]))
    return protection.ValidateFares(*columns)


@st.composite
def _revenue_indices(draw: st.DrawFn) -> Call:
    fares = draw(_fare_columns())[0]
    sold = draw(_exactly(len(fares), st.integers(0, 120)))
    return flights.RevenueIndex(fares, sold, float(draw(st.integers(1, 2000))))


@st.composite
def _flights(draw: st.DrawFn, airline: Airline | None = None) -> flights.OneFlight:
    airline = airline or draw(strategies.airlines())
    customers = draw(strategies.customers(airline))
    # Move each cancellation a little earlier, by its own amount, so that no two events tie.
    nudge = airline.horizon / 1024
    cancellations = [
        2 * airline.horizon if when == math.inf else when - nudge * (number + 1)
        for number, (_, _, when) in enumerate(customers)
    ]
    return flights.OneFlight(
        list(airline.fares),
        list(airline.cancel_penalties),
        airline.capacity,
        airline.bump_penalty,
        airline.horizon,
        [each.arrival for each in customers],
        [each.fare_class for each in customers],
        cancellations,
        sorted(draw(_exactly(len(airline.classes), st.integers(0, 8)))),
    )


@st.composite
def _booking_rewards(draw: st.DrawFn) -> Call:
    flight = draw(_flights().filter(lambda each: each.arrivals))
    actions = draw(_exactly(len(flight.arrivals), st.sampled_from([ACCEPT, DENY])))
    return flight.with_decisions(actions, draw(st.sampled_from(PenaltyTiming)))


@st.composite
def _customers(draw: st.DrawFn) -> Call:
    count = draw(st.integers(1, 5))
    demands = [draw(st.integers(0, 8)) / 2 for _ in range(count - 1)] + [
        draw(st.integers(1, 8)) / 2
    ]
    chances = [draw(st.integers(0, 9)) / 10 for _ in range(count)]
    # The tail makes sure that the horizon is reached.
    draws = [*draw(st.lists(_clear_draws, max_size=60)), *[0.9637] * 30]
    return booking.Customers(demands, chances, draw(st.sampled_from([1.0, 100.0])), draws)


@st.composite
def _booking_runs(draw: st.DrawFn) -> Call:
    one = _flights(draw(strategies.airlines()))
    several = [*draw(st.lists(one, max_size=3)), draw(one.filter(lambda f: len(f.arrivals) > 1))]
    steps = sum(len(each.arrivals) for each in several) - 1
    return booking.BookingRun.of(
        several, draw(st.sampled_from(PenaltyTiming)), draw(st.sampled_from([128.0, 512.0, 700.0])),
        draw(_discounts), draw(_bounds), draw(_exactly(steps, _clear_draws)),
    )  # fmt: skip


_SINGLE: Mapping[str, st.SearchStrategy[Call]] = {
    "boltzmann": _preferences.map(equations.Boltzmann),
    "select": st.tuples(_preferences, strategies.draws()).map(
        lambda terms: equations.Select(*terms)
    ),
    "feedback": st.tuples(_amounts, _times, _amounts, _discounts, _amounts, _amounts).map(
        lambda terms: equations.Feedback(*terms)
    ),
    "actor": st.tuples(_bounds, st.integers(-4, 4), _step_sizes, _amounts).map(
        lambda terms: equations.Actor(terms[0] * terms[1] / 4, terms[2], terms[3], terms[0])
    ),
    "critic": st.tuples(
        _amounts, _step_sizes, _amounts, _times, _amounts, _discounts, _amounts
    ).map(lambda terms: equations.Critic(*terms)),
    "average_reward": st.tuples(_amounts, _step_sizes, _amounts, _times, _amounts, _times).map(
        lambda terms: equations.Average(*terms)
    ),
    "step_sizes": st.integers(1, 2 * 10**9).map(equations.PaperStepSizes),
    "greedy": _preferences.map(equations.Greedy),
    "run": _runs(40),
    "backup": _backups(),
    "evaluate": _evaluations(),
    "solve": strategies.smdps().map(lambda model: solvers.Solve(*dense_arrays(model))),
    "validate_model": _doubtful_models(),
    "emsr": st.tuples(_fare_columns(), st.integers(1, 200)).map(
        lambda terms: protection.Emsr(*terms[0], terms[1])
    ),
    "validate_fares": _doubtful_fares(),
    "revenue_index": _revenue_indices(),
    "flight": _flights(),
    "booking_rewards": _booking_rewards(),
    "customers": _customers(),
    "booking_run": _booking_runs(),
}

CALLS: Mapping[str, st.SearchStrategy[Sequence[Call]]] = {
    "step": _steps(),
    **{name: st.tuples(strategy) for name, strategy in _SINGLE.items()},
}
