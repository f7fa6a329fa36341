"""What all operations share."""

from collections.abc import Callable, Mapping, Sequence
from enum import Enum, auto
from functools import cache, lru_cache
from typing import Annotated, ClassVar, Self, TypeAlias, get_args

import msgspec
from msgspec import Meta

from smdp_ref.extensions.normalising import normalise
from smdp_ref.oracle.expectation import Difference, Expectation, Place, compare, exactly
from smdp_ref.oracle.rounding import Profile
from smdp_ref.paper.errors import InvalidModelError, SmdpRefError
from smdp_ref.paper.model import SMDP

__all__ = [
    "BorderlineError",
    "Call",
    "Discount",
    "Index",
    "ModelCall",
    "Positive",
    "Record",
    "Uniform",
    "dense_arrays",
    "expect_verdict",
]

Index: TypeAlias = Annotated[int, Meta(ge=0)]
Positive: TypeAlias = Annotated[float, Meta(gt=0)]
Uniform: TypeAlias = Annotated[float, Meta(ge=0, lt=1)]
Discount: TypeAlias = Uniform
Array: TypeAlias = list[list[list[float]]]
_Outcomes: TypeAlias = tuple[tuple[int, float, float, float], ...]


class BorderlineError(Exception):
    """Correct programs can part ways on this input, so it is no fair test."""


class Record(msgspec.Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """A JSON object with fixed keys."""


def _holds_floats(kind: object) -> bool:
    return kind is float or any(map(_holds_floats, get_args(kind)))


@cache
def real_fields(kind: type[Record]) -> tuple[str, ...]:
    """The fields of an input or an output that hold real numbers."""
    return tuple(field.name for field in msgspec.structs.fields(kind) if _holds_floats(field.type))


def mapped(change: Callable[[float], float], value: object) -> object:
    """A field's value, with each of its numbers changed."""
    if isinstance(value, list):
        return [mapped(change, part) for part in value]
    assert isinstance(value, int | float)
    return change(value)


class Aid(Enum):
    """What the check has for each operation. A test sees that none is left out unawares."""

    EDGES = auto()
    NARROWINGS = auto()
    RESOLUTION = auto()


class Call(Record, frozen=True):
    """The input of an operation, which knows the reference's answer and how to judge another."""

    name: ClassVar[str]
    output: ClassVar[type[Record]]
    needs_no: ClassVar[tuple[Aid, ...]] = ()
    has_fixed_lengths: ClassVar[bool] = True
    """False if the length of an output list is part of the answer."""
    answers_by_class: ClassVar[bool] = False
    """Whether its output lists run from the cheapest fare class to the dearest."""
    refusal_is_in: ClassVar[str] = ""
    """The place to blame when there is no output, if not the equation of the first field."""

    def answer(self) -> Record:
        """The reference's output."""
        raise NotImplementedError

    def expect(self, profile: Profile) -> list[Expectation]:
        """What any correct output satisfies, earliest equation first."""
        raise NotImplementedError

    def differences(
        self, expected: Sequence[Expectation], output: Mapping[str, object], profile: Profile
    ) -> list[Difference]:
        """What is wrong with `output`, under whichever of the allowed conventions it follows."""
        found = compare(expected, output, profile.stated)
        return [each for each in found if not self.excuses(each, profile)]

    def excuses(self, difference: Difference, profile: Profile) -> bool:
        """Whether this is a right answer after all, of which there were too many to list."""
        return False

    def blame(self, differences: Sequence[Difference]) -> Place:
        """The equation that best explains these differences."""
        return differences[0].equation

    def nearness(self, place: Place) -> str:
        """For a wrong answer in `place`: how near the input lies to a jump there, if it is near."""
        return ""

    def made_fair(self, profile: Profile) -> Self:
        """The same problem, in a form on which right code can meet the accuracy that it states."""
        return self

    def advice(self, place: str, largest_difference: float) -> str:
        """For wrong answers that often come of a choice, and not of a bug."""
        return ""

    def why_no_answer(self) -> str:
        """The likely causes, if code hangs or gives up on this input."""
        return ""

    def is_a_choice(self) -> bool:
        """Whether it asks for one of several actions, which code might pick by its own draws."""
        return False

    def excuses_every_policy(self, profile: Profile) -> bool | None:
        """Whether the stated accuracy lets the worst policy pass. None if it passes without."""
        return None

    def run_length(self) -> int:
        """The steps of a run, which `prefix` can cut short. 0 if it is no run."""
        return 0

    def prefix(self, steps: int) -> Self:
        """The same run, cut short."""
        raise NotImplementedError

    def step_numbers(self, last_passed: "Call | None") -> tuple[int | None, int | None]:
        """For a single step: its number, and that of the step before if that is known to agree."""
        return None, None


def stated_error(field: str, size: float, profile: Profile) -> float:
    """The error that the user allows in a `field` whose numbers are of this `size`."""
    return profile.stated.get(field, 0.0) + profile.relative.get(field, 0.0) * size


def expect_verdict(call: Call, place: Place) -> list[Expectation]:
    """Expect the reference's error code, or no error."""
    try:
        call.answer()
    except SmdpRefError as error:
        return [exactly("error", place, error.code)]
    return [exactly("error", place, None)]


class ModelCall(Call, frozen=True):
    """An input with a model, as three arrays indexed [i][a][j]."""

    probabilities: Array
    rewards: Array
    times: Array

    def has_shape(self) -> bool:
        """Whether the arrays fit together."""
        shape = [[len(self.probabilities)] * len(choices) for choices in self.probabilities]
        arrays = self.probabilities, self.rewards, self.times
        return all([[len(row) for row in own] for own in array] == shape for array in arrays)

    def model(self) -> SMDP:
        """The model in exact numbers. Thirds do not sum to 1 as floats, so rows are normalised."""
        if not self.has_shape():
            raise InvalidModelError("the three arrays must share one shape [i][a][j]")
        rows = [
            tuple(self._outcomes(i, a) for a in range(len(choices)))
            for i, choices in enumerate(self.probabilities)
        ]
        return _exact_model(tuple(rows))

    def _outcomes(self, i: int, a: int) -> _Outcomes:
        rewards, times = self.rewards[i][a], self.times[i][a]
        row = enumerate(self.probabilities[i][a])
        return tuple((j, p, rewards[j], times[j]) for j, p in row if p)


@lru_cache(maxsize=2)
def _exact_model(rows: tuple[tuple[_Outcomes, ...], ...]) -> SMDP:
    """Reading floats as fractions is slow, and the same model is needed several times running."""
    return SMDP(normalise(rows)[0])


def dense_arrays(model: SMDP) -> tuple[Array, Array, Array]:
    """The arrays of a `ModelCall`. An impossible transition has reward 0 and time 1."""

    def array(column: int, absent: float) -> Array:
        result = [[[absent] * len(model.rows) for _ in choices] for choices in model.rows]
        for i, choices in enumerate(model.rows):
            for a, row in enumerate(choices):
                for outcome in row:
                    result[i][a][outcome.next_state] = float(outcome[column])
        return result

    return array(1, 0.0), array(2, 0.0), array(3, 1.0)
