"""Inputs for the solvers."""

from collections.abc import Mapping
from fractions import Fraction
from typing import TypeVar

from hypothesis import strategies as st

from smdp_ref.oracle import strategies
from smdp_ref.oracle.inputs import planted
from smdp_ref.oracle.inputs.digits import with_digits
from smdp_ref.oracle.inputs.numbers import amounts, discounts, exactly
from smdp_ref.oracle.operations.base import Call, dense_arrays
from smdp_ref.oracle.operations.discounted import SolveDiscounted
from smdp_ref.oracle.operations.solvers import Backup, Evaluate, Solve, ValidateModel
from smdp_ref.paper.model import SMDP, Outcome

T = TypeVar("T")

_TINY = 1e-6
"""Just past an edge, and still so in float32."""

_undiscounted = st.just(1.0)
_mild_discounts = st.integers(1, 9).map(lambda tenths: tenths / 10)


def _mixed(*shares: tuple[int, st.SearchStrategy[T]]) -> st.SearchStrategy[T]:
    """Each strategy in proportion to its count. A failure shrinks towards the first."""
    tickets = [strategy for count, strategy in shares for _ in range(count)]
    return st.sampled_from(tickets).flatmap(lambda strategy: strategy)


@st.composite
def _forks(draw: st.DrawFn) -> SMDP:
    """No action leads a transient state to one class alone, and each may leave it transient.

    In other models the best policy heads for the best class, so no mixed gain ever shows.
    """
    model = draw(strategies.smdps(shapes=[strategies.Shape.DENSE], min_states=3))
    size = len(model.rows)
    rooms = draw(st.permutations([0, 1, 2, draw(st.integers(0, 3))][:size]))  # Room 0 is transient.
    rows = []
    for room, choices in zip(rooms, model.rows, strict=True):
        inside = [[x for x in row if room in (0, rooms[x.next_state])] for row in choices]
        rows.append([_normalised(row) for row in inside])
    return SMDP(rows)


def _normalised(row: list[Outcome[Fraction]]) -> list[Outcome[Fraction]]:
    total = sum(each.probability for each in row)
    return [each._replace(probability=each.probability / total) for each in row]


_models = _mixed((5, strategies.smdps()), (1, _forks()))


@st.composite
def _backups(draw: st.DrawFn) -> Backup:
    model = draw(strategies.smdps())
    values = draw(exactly(len(model.rows), amounts))
    discount = draw(discounts | _undiscounted)
    return Backup(*dense_arrays(model), draw(amounts), discount, values)


@st.composite
def _evaluations(draw: st.DrawFn) -> Evaluate:
    model = draw(_models)
    return Evaluate(*dense_arrays(model), list(draw(strategies.policies(model))))


@st.composite
def _solves(draw: st.DrawFn) -> Solve:
    return Solve(*dense_arrays(draw(_models)))


@st.composite
def _discounted_solves(draw: st.DrawFn) -> SolveDiscounted:
    arrays = dense_arrays(draw(strategies.smdps()))
    return SolveDiscounted(*arrays, draw(strategies.rewards().map(float)), draw(discounts))


@st.composite
def _valid_models(draw: st.DrawFn) -> ValidateModel:
    return ValidateModel(*dense_arrays(draw(strategies.smdps())), draw(discounts))


@st.composite
def _doubtful_models(draw: st.DrawFn) -> Call:
    """At most one fault each, so that the order of an adapter's checks cannot matter.

    Some of the changes stop just short of a fault.
    """
    valid = draw(with_digits(_valid_models()))
    arrays = valid.probabilities, valid.rewards, valid.times
    discount = valid.discount
    state = draw(st.integers(0, len(valid.times) - 1))
    action = draw(st.integers(0, len(valid.times[state]) - 1))
    row = valid.probabilities[state][action]
    likeliest = row.index(max(row))
    match draw(st.sampled_from(["none", "sum", "sign", "time", "discount", "actions"])):
        case "sum":
            excesses = [0.5, -0.01, 0.001, -2.0, 2 * _TINY, -2 * _TINY]
            row[draw(st.integers(0, len(row) - 1))] += draw(st.sampled_from(excesses))
        case "sign" if len(row) > 1:
            wanted = draw(st.sampled_from([-0.5, -_TINY, _TINY]))
            row[likeliest] += row[likeliest - 1] - wanted
            row[likeliest - 1] = wanted
        case "time":
            times = [0.0, -1.0, _TINY, -_TINY]
            valid.times[state][action][likeliest] = draw(st.sampled_from(times))
        case "discount":
            discount = draw(st.sampled_from([1.0, -0.5, 2.0, 1 - _TINY, -_TINY, 1 + _TINY]))
        case "actions":
            for array in arrays:
                array[state].clear()
    return ValidateModel(*arrays, discount)


SINGLE: Mapping[str, st.SearchStrategy[Call]] = {
    "backup": _mixed(
        (4, with_digits(_backups())),
        (1, planted.near_ties(_mild_discounts | _undiscounted)),
    ),
    "evaluate": with_digits(_evaluations()),
    "solve": _mixed(
        (9, with_digits(_solves())),
        (4, planted.near_ties(_undiscounted).map(planted.as_solve)),
        (4, planted.ties(_undiscounted).map(planted.as_solve)),
        (3, planted.lures().map(planted.as_solve)),
    ),
    "solve_discounted": _mixed(
        (5, with_digits(_discounted_solves())),
        (3, planted.near_ties(_mild_discounts).map(planted.as_discounted)),
        (2, planted.ties(_mild_discounts).map(planted.as_discounted)),
    ),
    "validate_model": _doubtful_models(),
}
