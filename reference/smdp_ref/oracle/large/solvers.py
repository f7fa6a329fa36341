"""Large cases of the Bellman equations, of evaluation and solving, and of validation."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from random import Random

from smdp_ref.oracle.extents import Extent
from smdp_ref.oracle.large import models
from smdp_ref.oracle.large.family import Build, Family, spots, up_to
from smdp_ref.oracle.operations.base import Call, dense_arrays
from smdp_ref.oracle.operations.discounted import SolveDiscounted
from smdp_ref.oracle.operations.solvers import Backup, Evaluate, Solve, ValidateModel
from smdp_ref.oracle.rounding import Profile
from smdp_ref.paper.model import SMDP

_DISCOUNT = 0.875


def _policies(model: SMDP, random: Random) -> list[list[int]]:
    """The last actions, and any. With many actions, some more."""
    count = 5 if len(model.rows) == 3 else 2
    chosen = [spots(len(own), random, count) for own in model.rows]
    turns = ([places[turn % len(places)] for places in chosen] for turn in range(count - 1))
    return [*turns, [random.randrange(len(own)) for own in model.rows]]


def _backups(shape: models.Shape) -> Build:
    def build(size: int, random: Random, _profile: Profile) -> list[Call]:
        model, calls = shape(size, random), list[Call]()
        for turn, policy in enumerate(_policies(model, random)):
            probabilities, rewards, times = dense_arrays(model)
            for i, a in enumerate(policy):  # Each of these wins its state.
                rewards[i][a] = [reward + 400 for reward in rewards[i][a]]
            values = [random.uniform(-50, 50) for _ in policy]
            calls.append(Backup(probabilities, rewards, times, 7.5, (1.0, 0.9)[turn % 2], values))
        return calls

    return build


def _evaluations(shape: models.Shape) -> Build:
    def build(size: int, random: Random, _profile: Profile) -> list[Call]:
        model = shape(size, random)
        return [Evaluate(*dense_arrays(model), policy) for policy in _policies(model, random)]

    return build


def _planted(shape: models.Shape, discount: float = 1) -> Build:
    """Cases of `solve`, or with a `discount` of `solve_discounted`."""

    def build(size: int, random: Random, _profile: Profile) -> list[Call]:
        model = shape(size, random)
        calls = list[Call]()
        for policy in _policies(model, random):
            rho = random.randint(5, 15)
            arrays = dense_arrays(models.planted(model, policy, random, rho, Fraction(discount)))
            calls.append(
                SolveDiscounted(*arrays, rho, discount) if discount < 1 else Solve(*arrays)
            )
        return calls

    return build


def _rare_prize_discounted(places: int, random: Random, _profile: Profile) -> list[Call]:
    return [SolveDiscounted(*dense_arrays(models.rare_prize(places, random)), 0.0, _DISCOUNT)]


def _patient(nines: int, random: Random, _profile: Profile) -> list[Call]:
    """Value iteration needs ten times the sweeps for each further nine."""
    return [SolveDiscounted(*dense_arrays(models.small(random)), 0.0, 1 - 10**-nines)]


def _ladder_discounted(size: int, random: Random, _profile: Profile) -> list[Call]:
    """λ is so near 1 that the whole climb still pays."""
    discount = 1 - 2 ** -(size.bit_length() + 1)
    return [SolveDiscounted(*dense_arrays(models.ladder(size, random)), 0.0, discount)]


def _solves(shape: models.Shape) -> Build:
    return lambda size, random, _profile: [Solve(*dense_arrays(shape(size, random)))]


def _validations(shape: models.Shape) -> Build:
    """A valid model, then a fault at the far end of whatever has grown."""

    def build(size: int, random: Random, _profile: Profile) -> list[Call]:
        model = shape(size, random)
        grown = (i for i, own in enumerate(model.rows) if max(len(own), len(own[-1])) > 3)
        i = next(grown, len(model.rows) - 1)
        j = model.rows[i][-1][-1].next_state
        valid, heavy, instant = (ValidateModel(*dense_arrays(model), 0.9) for _ in range(3))
        heavy.probabilities[i][-1][j] += 1e-4
        instant.times[i][-1][j] = 0.0
        return [valid, heavy, instant]

    return build


_SHAPES = {
    Extent.STATES: models.many_states,
    Extent.ACTIONS: models.many_actions,
    Extent.OUTCOMES: models.long_rows,
}
_BUILDERS: dict[str, Callable[[models.Shape], Build]] = {
    "backup": _backups,
    "evaluate": _evaluations,
    "solve": _planted,
    "solve_discounted": partial(_planted, discount=_DISCOUNT),
    "validate_model": _validations,
}
FAMILIES = (
    *(
        Family(operation, what, up_to(257), builder(shape))
        for operation, builder in _BUILDERS.items()
        for what, shape in _SHAPES.items()
    ),
    Family("backup", Extent.RARITY, range(2, 13), _backups(models.rare_prize), 6),
    *(
        family
        for operation, builder in (("evaluate", _evaluations), ("solve", _solves))
        for family in (
            Family(operation, Extent.RARITY, range(2, 13), builder(models.rare_prize), 3),
            Family(operation, Extent.RARE_EXIT, range(2, 7), builder(models.two_rooms), 3),
            Family(operation, Extent.CORRIDOR, up_to(65), builder(models.corridor), 33),
        )
    ),
    Family("solve", Extent.ROUNDS, up_to(257), _solves(models.ladder)),
    Family("solve_discounted", Extent.RARITY, range(2, 13), _rare_prize_discounted, 3),
    Family("solve_discounted", Extent.ROUNDS, up_to(65), _ladder_discounted),
    Family("solve_discounted", Extent.NINES, range(1, 5), _patient, 3),
)
