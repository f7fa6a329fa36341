"""The learner as a whole: one step from given tables, and a run from Step 1."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, islice
from typing import Annotated, Self, TypeAlias

from msgspec import UNSET, Meta, UnsetType
from msgspec.structs import asdict, astuple, replace

from smdp_ref.oracle.expectation import Difference, Expectation, Place, exactly, near
from smdp_ref.oracle.operations.base import (
    BorderlineError,
    Call,
    Discount,
    Index,
    ModelCall,
    Positive,
    Record,
    Uniform,
)
from smdp_ref.oracle.operations.equations import (
    TakesPaperSizes,
    distance_in_words,
    possible_actions,
    projected,
)
from smdp_ref.oracle.rounding import Profile, Rounded, is_exact_pick, possible_picks
from smdp_ref.paper.critic import Settings, Step, Tables, run_steps
from smdp_ref.paper.environment import S, TabularEnvironment
from smdp_ref.paper.errors import InvalidParameterError
from smdp_ref.paper.scalars import N
from smdp_ref.paper.step_sizes import StepSizes

__all__ = ["LearnerCall", "LearnerOutput", "OneStep", "Run"]

Number: TypeAlias = Callable[[float | Fraction], N]
Draws: TypeAlias = Annotated[list[Uniform], Meta(min_length=1)]

WHOLE_STEP = "Steps 2 to 5"


def carry_rounding(
    steps: Iterator[Step[S, Rounded]], tables: Tables[S, Rounded], bound: float, profile: Profile
) -> Iterator[Step[S, Rounded]]:
    """The same steps, with P's error kept past the projection."""
    for step in steps:
        preference = projected(step.unprojected, Rounded(bound), profile)
        tables.preferences[step.state][step.action] = preference
        yield step


def check_action_is_clear(step: Step[S, Rounded], profile: Profile) -> None:
    """Refuse a step whose action rounding could change."""
    if len(possible_actions(step.old_preferences, step.action_draw, profile)) > 1:
        raise BorderlineError


class LearnerOutput(Record, frozen=True):
    """The state reached, and the tables."""

    state: Index
    preferences: list[list[float]]
    values: list[float]
    total_reward: float
    total_time: float
    rho: float

    @classmethod
    def of(cls, state: int, tables: Tables[int, float]) -> Self:
        """From tables that list every state in order."""
        preferences, values = list(tables.preferences.values()), list(tables.values.values())
        return cls(state, preferences, values, tables.total_reward, tables.total_time, tables.rho)


class StepOutput(LearnerOutput, frozen=True):
    """The same. `action` and `feedback` help to name the equation at fault."""

    action: Index | UnsetType = UNSET
    feedback: float | UnsetType = UNSET


class LearnerCall(ModelCall, frozen=True):
    """Steps 2 to 5 on a model, some number of times."""

    refusal_is_in = WHOLE_STEP
    discount: Discount
    bound: Positive

    def start(self) -> LearnerOutput:
        """The state and the tables before the first step."""
        raise NotImplementedError

    def draws(self) -> list[tuple[float, float]]:
        """For each step, the draws for its action and its transition."""
        raise NotImplementedError

    def sizes(self, k: int) -> StepSizes[float]:
        """α, β and γ of this call's k-th step."""
        raise NotImplementedError

    def rounded_sizes(self, k: int) -> StepSizes[Rounded]:
        """`sizes` with their rounding errors."""
        return StepSizes(*map(Rounded, self.sizes(k)))

    def begin(
        self, number: Number[N], sizes: Callable[[int], StepSizes[N]]
    ) -> tuple[Tables[int, N], Iterator[Step[int, N]]]:
        """The tables, and the steps that update them."""
        start, model = self.start(), self.model()
        shape = [len(choices) for choices in model.rows]
        if [len(row) for row in start.preferences] != shape or len(start.values) != len(shape):
            raise InvalidParameterError("preferences and values must have the model's shape")
        if start.state >= len(shape):
            raise InvalidParameterError(f"there is no state {start.state}", start.state)
        tables = Tables(
            {i: number(value) for i, value in enumerate(start.values)},
            {i: [number(each) for each in row] for i, row in enumerate(start.preferences)},
            0,
            *map(number, (start.total_reward, start.total_time, start.rho)),
        )
        settings = Settings(
            number(self.discount), number(self.bound), lambda: lambda k, _i, _f: sizes(k)
        )
        draws = self.draws()
        environment = TabularEnvironment(model, number)
        steps = run_steps(environment, settings, tables, start.state, chain(*draws).__next__)
        return tables, islice(steps, len(draws))

    def begin_rounded(
        self, profile: Profile
    ) -> tuple[Tables[int, Rounded], Iterator[Step[int, Rounded]]]:
        """The tables, and the steps that update them, with bounds on their rounding."""
        tables, steps = self.begin(Rounded, self.rounded_sizes)
        return tables, carry_rounding(steps, tables, self.bound, profile)

    def transition_chances(self, step: Step[int, Rounded]) -> list[Rounded]:
        """The probabilities of the outcomes that this step could have had."""
        return [Rounded(p) for p in self.probabilities[step.state][step.action] if p > 0]

    def finish(self) -> tuple[LearnerOutput, Step[int, float]]:
        """The reference's output, and the record of its last step."""
        tables, steps = self.begin(float, self.sizes)
        last = deque(steps, maxlen=1)[0]
        return LearnerOutput.of(last.next_state, tables), last

    def answer(self) -> Record:
        return self.finish()[0]

    def expect(self, profile: Profile) -> list[Expectation]:
        return self._expect(profile)[0]

    def _expect(self, profile: Profile) -> tuple[list[Expectation], Step[int, Rounded]]:
        tables, steps = self.begin_rounded(profile)
        for step, (_, draw) in zip(steps, self.draws(), strict=True):
            check_action_is_clear(step, profile)
            is_near = len(possible_picks(self.transition_chances(step), draw, profile)) > 1
            if is_near and not is_exact_pick(self.probabilities[step.state][step.action], draw):
                raise BorderlineError
        return [
            exactly("state", Place.TRANSITION, step.next_state),
            near("preferences", Place.ACTOR, list(tables.preferences.values()), profile),
            near("values", Place.CRITIC, list(tables.values.values()), profile),
            near("total_reward", Place.AVERAGE, tables.total_reward, profile),
            near("total_time", Place.AVERAGE, tables.total_time, profile),
            near("rho", Place.AVERAGE, tables.rho, profile),
        ], step

    def blame(self, differences: Sequence[Difference]) -> Place:
        """Read the cause off the set of tables that the last step got wrong."""
        step = self.finish()[1]
        fields = {each.field for each in differences}
        entries = {each.index for each in differences if each.field == "preferences"}
        other_action = any(i[:1] == (step.state,) and i[1:] != (step.action,) for i in entries)
        clipped = step.preference != step.unprojected
        if "action" in fields or (other_action and len(fields) > 1):
            return Place.SELECTION
        if "state" in fields:
            return Place.TRANSITION
        if fields & {"total_reward", "total_time"}:
            return Place.TRANSITION if "values" in fields else Place.AVERAGE
        if isinstance(self, Run) and len(fields) > 1:
            shifts = _feedback_shifts(differences, step.step_sizes)
            if "rho" in fields or not (clipped or math.isclose(*shifts, rel_tol=0.1)):
                return Place.STEP_SIZES
        if "feedback" in fields or fields >= {"preferences", "values"}:
            return Place.FEEDBACK
        if clipped and "preferences" in fields:
            return Place.PROJECTION
        if clipped and "values" in fields:
            return Place.FEEDBACK_OR_CRITIC
        return differences[0].equation

    def nearness(self, place: Place) -> str:
        """Of the last step's draw."""
        if place not in (Place.SELECTION, Place.TRANSITION):
            return ""
        step = self.finish()[1]
        action_draw, transition_draw = self.draws()[-1]
        if place == Place.SELECTION:
            return distance_in_words("action draw", action_draw, step.probabilities)
        row = self.probabilities[step.state][step.action]
        return distance_in_words("transition draw", transition_draw, row)


def _feedback_shifts(
    differences: Sequence[Difference], sizes: StepSizes[float]
) -> tuple[float, float]:
    """The error in F that P's error implies, and the one that V's does. A wrong F gives both."""
    errors = {
        each.field: each.actual - each.expected
        for each in differences
        if isinstance(each.actual, int | float) and isinstance(each.expected, int | float)
    }
    return errors.get("preferences", 0) / sizes.alpha, errors.get("values", 0) / sizes.beta


class OneStep(LearnerCall, frozen=True):
    """Steps 2 to 5 once, from tables that the reference itself reached."""

    name = "step"
    output = StepOutput
    k: Annotated[int, Meta(ge=1)]
    alpha: float
    beta: float
    gamma: float
    action_draw: Uniform
    transition_draw: Uniform
    state: Index
    preferences: list[list[float]]
    values: list[float]
    total_reward: float
    total_time: Annotated[float, Meta(ge=0)]
    rho: float

    def start(self) -> LearnerOutput:
        return LearnerOutput(*(getattr(self, field) for field in LearnerOutput.__struct_fields__))

    def draws(self) -> list[tuple[float, float]]:
        return [(self.action_draw, self.transition_draw)]

    def sizes(self, k: int) -> StepSizes[float]:
        return StepSizes(self.alpha, self.beta, self.gamma)

    def answer(self) -> Record:
        tables, step = self.finish()
        return StepOutput(**asdict(tables), action=step.action, feedback=step.feedback)

    def expect(self, profile: Profile) -> list[Expectation]:
        tables, step = self._expect(profile)
        return [
            exactly("action", Place.SELECTION, step.action, optional=True),
            near("feedback", Place.FEEDBACK, step.feedback, profile, optional=True),
            *tables,
        ]

    def step_numbers(self, last_passed: Call | None) -> tuple[int, int | None]:
        follows = isinstance(last_passed, OneStep) and last_passed.finish()[0] == self.start()
        return self.k, self.k - 1 if follows or self.k == 1 else None


class Run(TakesPaperSizes, LearnerCall, frozen=True):
    """Steps 1 to 6 from state 0, with the step sizes of Equation (14)."""

    name = "run"
    output = LearnerOutput
    action_draws: Draws
    transition_draws: Draws

    def start(self) -> LearnerOutput:
        preferences = [[0.0] * len(choices) for choices in self.probabilities]
        return LearnerOutput(0, preferences, [0.0] * len(preferences), 0.0, 0.0, 0.0)

    def draws(self) -> list[tuple[float, float]]:
        if len(self.action_draws) != len(self.transition_draws):
            raise InvalidParameterError("each step needs an action draw and a transition draw")
        return list(zip(self.action_draws, self.transition_draws, strict=True))

    def run_length(self) -> int:
        return len(self.action_draws)

    def prefix(self, steps: int) -> Self:
        return replace(
            self,
            action_draws=self.action_draws[:steps],
            transition_draws=self.transition_draws[:steps],
        )

    def as_steps(self, sizes: StepSizes[float]) -> list[OneStep]:
        """A call for each step under constant `sizes`, each from where the last one ends."""
        shared = self.probabilities, self.rewards, self.times, self.discount, self.bound
        calls, tables = [], self.start()
        for k, draws in enumerate(self.draws(), start=1):
            calls.append(OneStep(*shared, k, *sizes, *draws, *astuple(tables)))
            tables = calls[-1].finish()[0]
        return calls
