"""The learner's equations, one at a time."""

import math
from collections.abc import Sequence
from itertools import accumulate as running_sums
from typing import Annotated, TypeAlias

from msgspec import Meta
from msgspec.structs import astuple

from smdp_ref.oracle.expectation import Expectation, Place, near
from smdp_ref.oracle.operations.base import (
    Aid,
    Call,
    Index,
    Positive,
    Record,
    Uniform,
    stated_error,
)
from smdp_ref.oracle.rounding import Profile, Rounded, possible_picks
from smdp_ref.paper.bellman import first_maximum
from smdp_ref.paper.sampling import invert_cdf
from smdp_ref.paper.scalars import N
from smdp_ref.paper.step_sizes import StepSizes, paper_step_sizes, printed_step_sizes
from smdp_ref.paper.updates import (
    accumulate,
    boltzmann_probabilities,
    feedback,
    project,
    update_preference,
    update_rho,
    update_value,
)

__all__ = [
    "ActionOutput",
    "Actor",
    "Average",
    "Boltzmann",
    "BoltzmannOutput",
    "Critic",
    "Feedback",
    "Greedy",
    "PaperStepSizes",
    "Select",
    "StepSizesOutput",
    "possible_actions",
    "projected",
    "rounded_step_sizes",
]

Preferences: TypeAlias = Annotated[list[float], Meta(min_length=1)]
DiscountOrOne: TypeAlias = Annotated[float, Meta(ge=0, le=1)]
"""1 is sent only to code that has declined every λ below it."""

_MOST_BLUR = 1e-3
"""A wide stated accuracy must not excuse every action."""

_NEAR = 1e-3


def _inputs(call: Call) -> list[Rounded]:
    return [Rounded(number) for number in astuple(call)]


def stated_blur(preferences: Sequence[Rounded], profile: Profile) -> float:
    """How far the accuracy that the user states can move a boundary of Step 2."""
    largest = max(abs(each.value) for each in preferences)
    blur = len(preferences) * stated_error("probabilities", 1.0, profile)
    return blur + stated_error("preferences", largest, profile)


def possible_actions(preferences: Sequence[Rounded], draw: float, profile: Profile) -> list[int]:
    """The actions that Step 2 can take on this draw."""
    probabilities = boltzmann_probabilities(preferences, Rounded.exp)
    blur = min(stated_blur(preferences, profile), _MOST_BLUR)
    if not blur:
        return possible_picks(probabilities, draw, profile)
    lowest = possible_picks(probabilities, max(draw - blur, 0.0), profile)
    highest = possible_picks(probabilities, min(draw + blur, 1.0), profile)
    return [*range(lowest[0], highest[-1] + 1)]


def distance_in_words(name: str, draw: float, probabilities: Sequence[float]) -> str:
    """From a draw to the nearest boundary. Empty unless it is near."""
    boundary = min([0.0, *running_sums(probabilities)], key=lambda each: abs(each - draw))
    distance = abs(draw - boundary)
    if not 0 < distance < _NEAR:
        return ""
    side = "below" if draw < boundary else "above"
    return (
        f"the {name} lies only {distance:.1g} {side} a boundary, at {boundary:.12g}, "
        "so a small error in a probability is enough"
    )


def projected(unprojected: Rounded, bound: Rounded, profile: Profile) -> Rounded:
    """The projection wipes out an error only if the whole margin lies beyond q_0."""
    if abs(unprojected.value) - profile.tolerance(unprojected.error) > bound.value:
        return project(unprojected, bound)
    return Rounded(project(unprojected, bound).value, unprojected.error)


def rounded_step_sizes(k: int) -> StepSizes[Rounded]:
    """Equation (14) for iteration k."""
    return printed_step_sizes(Rounded(k + 1), Rounded(math.log(k + 1)))


class TakesPaperSizes:
    """A call whose step sizes are those of Equation (14)."""

    __slots__ = ()

    def counted_as(self, k: int) -> int:
        """The reference's step that has this one's sizes. Another reading counts otherwise."""
        return k

    def sizes(self, k: int) -> StepSizes[float]:
        """α, β and γ of the k-th step."""
        return paper_step_sizes(self.counted_as(k))

    def rounded_sizes(self, k: int) -> StepSizes[Rounded]:
        """`sizes` with their rounding errors."""
        return rounded_step_sizes(self.counted_as(k))


class BoltzmannOutput(Record, frozen=True):
    probabilities: list[float]


class Boltzmann(Call, frozen=True):
    """Step 2: the probability of each action."""

    name = "boltzmann"
    output = BoltzmannOutput
    needs_no = Aid.EDGES, Aid.NARROWINGS
    preferences: Preferences

    def answer(self) -> Record:
        return BoltzmannOutput(list(boltzmann_probabilities(self.preferences)))

    def expect(self, profile: Profile) -> list[Expectation]:
        exact = boltzmann_probabilities([Rounded(each) for each in self.preferences], Rounded.exp)
        # Taking one probability as 1 less the rest is right too, and is off by u however small.
        loose = [Rounded(each.value, each.error + 1) for each in exact]
        return [near("probabilities", Place.SELECTION, loose, profile)]


class ActionOutput(Record, frozen=True):
    action: Index


class Select(Call, frozen=True):
    """Step 2: the action that a draw selects."""

    name = "select"
    output = ActionOutput
    needs_no = (Aid.NARROWINGS,)
    preferences: Preferences
    draw: Uniform

    def answer(self) -> Record:
        return ActionOutput(invert_cdf(boltzmann_probabilities(self.preferences), self.draw))

    def expect(self, profile: Profile) -> list[Expectation]:
        actions = possible_actions([Rounded(each) for each in self.preferences], self.draw, profile)
        return [Expectation("action", Place.SELECTION, one_of=[*actions])]

    def nearness(self, place: Place) -> str:
        return distance_in_words("draw", self.draw, boltzmann_probabilities(self.preferences))

    def is_a_choice(self) -> bool:
        return len(self.preferences) > 1


class FeedbackOutput(Record, frozen=True):
    feedback: float


class Feedback(Call, frozen=True):
    """Equation (4)."""

    name = "feedback"
    output = FeedbackOutput
    needs_no = (Aid.EDGES,)
    reward: float
    time: Positive
    rho: float
    discount: DiscountOrOne
    value: float
    next_value: float

    def answer(self) -> Record:
        return FeedbackOutput(feedback(*astuple(self)))

    def expect(self, profile: Profile) -> list[Expectation]:
        return [near("feedback", Place.FEEDBACK, feedback(*_inputs(self)), profile)]


class ActorOutput(Record, frozen=True):
    preference: float


class Actor(Call, frozen=True):
    """Equation (5), then the projection."""

    name = "actor"
    output = ActorOutput
    needs_no = (Aid.EDGES,)
    preference: float
    alpha: float
    feedback: float
    bound: Positive

    def answer(self) -> Record:
        unprojected = update_preference(self.preference, self.alpha, self.feedback)
        return ActorOutput(project(unprojected, self.bound))

    def expect(self, profile: Profile) -> list[Expectation]:
        *terms, bound = _inputs(self)
        unprojected = update_preference(*terms)
        place = Place.PROJECTION if abs(unprojected.value) > self.bound else Place.ACTOR
        return [near("preference", place, projected(unprojected, bound, profile), profile)]


class CriticOutput(Record, frozen=True):
    value: float


class Critic(Call, frozen=True):
    """Equation (6)."""

    name = "critic"
    output = CriticOutput
    needs_no = (Aid.EDGES,)
    value: float
    beta: float
    reward: float
    time: Positive
    rho: float
    discount: DiscountOrOne
    next_value: float

    def answer(self) -> Record:
        return CriticOutput(update_value(*astuple(self)))

    def expect(self, profile: Profile) -> list[Expectation]:
        return [near("value", Place.CRITIC, update_value(*_inputs(self)), profile)]


class AverageOutput(Record, frozen=True):
    total_reward: float
    total_time: float
    rho: float


def _equation_7(rho: N, gamma: N, *terms: N) -> tuple[N, N, N]:
    totals = accumulate(*terms)
    return (*totals, update_rho(rho, gamma, *totals))


class Average(Call, frozen=True):
    """Equation (7)."""

    name = "average_reward"
    output = AverageOutput
    needs_no = (Aid.EDGES,)
    rho: float
    gamma: float
    total_reward: float
    total_time: Annotated[float, Meta(ge=0)]
    reward: float
    time: Positive

    def answer(self) -> Record:
        return AverageOutput(*_equation_7(*astuple(self)))

    def expect(self, profile: Profile) -> list[Expectation]:
        results = zip(AverageOutput.__struct_fields__, _equation_7(*_inputs(self)), strict=True)
        return [near(field, Place.AVERAGE, result, profile) for field, result in results]


class StepSizesOutput(Record, frozen=True):
    alpha: float
    beta: float
    gamma: float


class PaperStepSizes(TakesPaperSizes, Call, frozen=True):
    """Equation (14) for iteration k, which evaluates it at k + 1."""

    name = "step_sizes"
    output = StepSizesOutput
    needs_no = Aid.EDGES, Aid.NARROWINGS
    k: Annotated[int, Meta(ge=1, le=2**53)]

    def answer(self) -> Record:
        return StepSizesOutput(*self.sizes(self.k))

    def expect(self, profile: Profile) -> list[Expectation]:
        sizes = self.rounded_sizes(self.k)._asdict()
        return [near(field, Place.STEP_SIZES, size, profile) for field, size in sizes.items()]


class Greedy(Call, frozen=True):
    """Step 7: the first action with the largest preference."""

    name = "greedy"
    output = ActionOutput
    needs_no = (Aid.NARROWINGS,)
    preferences: Preferences

    def answer(self) -> Record:
        return ActionOutput(first_maximum(self.preferences))

    def expect(self, profile: Profile) -> list[Expectation]:
        best = first_maximum(self.preferences)
        # Read in as narrower floats, an earlier preference can come to equal the largest.
        least = self.preferences[best] - 2 * profile.unit * abs(self.preferences[best])
        actions = [a for a in range(best + 1) if self.preferences[a] >= least]
        return [Expectation("action", Place.POLICY, one_of=[*actions])]

    def is_a_choice(self) -> bool:
        return len(self.preferences) > 1
