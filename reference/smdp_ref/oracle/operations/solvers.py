"""The Bellman equations, policy evaluation and solving."""

import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Annotated, ClassVar, Self

import numpy as np
from msgspec import UNSET, Meta, UnsetType
from msgspec.structs import replace

from smdp_ref.oracle.expectation import Difference, Expectation, Place, as_floats, compare, near
from smdp_ref.oracle.operations.base import (
    Aid,
    BorderlineError,
    Index,
    ModelCall,
    Record,
    expect_verdict,
    stated_error,
)
from smdp_ref.oracle.operations.float_chains import Earned, FloatModel, Floats
from smdp_ref.oracle.operations.right_answers import RightAnswers, as_policy
from smdp_ref.oracle.rounding import FLOAT64, Profile, Rounded
from smdp_ref.paper.bellman import bellman_backup, discounted_backup
from smdp_ref.paper.errors import InvalidParameterError
from smdp_ref.paper.model import Rows, convert_rows
from smdp_ref.paper.scalars import N, check_discount
from smdp_ref.routes import evaluate, solve

__all__ = ["Backup", "Evaluate", "EvaluateOutput", "Solve", "SolveOutput", "ValidateModel"]

MOST_LISTED = 100
"""Past this many policies an expectation lists one, and any other is weighed when it comes."""

_MOST_BLUR = 1e-3
"""A constant in the bias brings its own rounding, but a huge one must not excuse everything."""

_SMALL_DIFFERENCE = 1e-3

_FINEST_RULE = 1e-13
"""A finer one shrinks a model no further, or wrong answers would come within our own 1e-9."""

_USUAL_REWARD = 128
_REWARD_PER_ACCURACY = 2**27
"""With rewards this much larger than an accuracy, a discount of 1 - 1e-7 loses more than that."""


def within(
    field: str, place: Place, right: Floats, tolerance: float, optional: bool = False
) -> Expectation:
    """Expect these values, all with one tolerance."""
    return Expectation(field, place, right.tolist(), [tolerance] * len(right), optional=optional)


class BackupOutput(Record, frozen=True):
    values: list[float]


class Backup(ModelCall, frozen=True):
    """The right side of Equation (2); with a discount of 1, that of Equation (1)."""

    name = "backup"
    output = BackupOutput
    needs_no = (Aid.EDGES,)
    rho: float
    discount: Annotated[float, Meta(ge=0, le=1)]
    values: list[float]

    def _backup(self, rows: Rows[N], rho: N, discount: N, values: Sequence[N]) -> list[N]:
        if len(values) != len(self.probabilities):
            raise InvalidParameterError("values needs one number a state", self.values)
        if self.discount == 1:
            return bellman_backup(rows, rho, values)
        return discounted_backup(rows, rho, discount, values)

    def answer(self) -> Record:
        rows = convert_rows(self.model().rows, float)
        return BackupOutput(self._backup(rows, self.rho, self.discount, self.values))

    def expect(self, profile: Profile) -> list[Expectation]:
        terms = Rounded(self.rho), Rounded(self.discount), [Rounded(each) for each in self.values]
        best = []
        for choices in convert_rows(self.model().rows, Rounded):
            # A nearly best action with larger terms can win after rounding.
            brackets = self._backup([[row] for row in choices], *terms)
            best.append(Rounded(max(brackets).value, max(each.error for each in brackets)))
        place = Place.BELLMAN if self.discount == 1 else Place.DISCOUNTED
        return [near("values", place, best, profile)]


class SolverCall(ModelCall, frozen=True):
    """An input that code may answer by iterating until a stopping rule is met."""

    needs_no = (Aid.EDGES,)
    stops_on: ClassVar[str] = "gain"
    """The output whose stated accuracy stands for the stopping rule."""

    def made_fair(self, profile: Profile) -> Self:
        """An iteration never stops if its rule is finer than the rounding of its own numbers.

        So money gets a larger unit. It is a power of 2, which loses no digit and keeps every tie.
        """
        accuracy = profile.stated.get(self.stops_on, 0.0)
        excess = self.needless_size(accuracy)
        if accuracy:
            accuracy = max(accuracy, _FINEST_RULE, profile.unit)
            excess = max(excess, self.sweep_rounding(profile) / accuracy)
        return self.in_unit(2.0 ** math.ceil(math.log2(excess))) if excess > 1 else self

    def needless_size(self, accuracy: float) -> float:
        """How many times larger the rewards are than any fault needs, to exceed this accuracy."""
        return 1.0

    def sweep_rounding(self, profile: Profile) -> float:
        """How far rounding can move what the stopping rule compares with the accuracy."""
        raise NotImplementedError

    def in_unit(self, unit: float) -> Self:
        """With all money divided by `unit`."""
        rewards = [[[reward / unit for reward in row] for row in own] for own in self.rewards]
        return replace(self, rewards=rewards)

    def differences(
        self, expected: Sequence[Expectation], output: Mapping[str, object], profile: Profile
    ) -> list[Difference]:
        if isinstance(gain := output.get("gain"), int | float):  # The same from every state
            output = {**output, "gain": [gain] * len(self.times)}
        found = (self._judged(each, profile) for each in compare(expected, output, profile.stated))
        return [each for each in found if each is not None]

    def excuses(self, difference: Difference, profile: Profile) -> bool:
        return self._judged(difference, profile) is None

    def _judged(self, difference: Difference, profile: Profile) -> Difference | None:
        policy = as_policy(difference.actual, self) if difference.field == "policy" else None
        return self.weighed(difference, policy, profile) if policy else difference

    def weighed(
        self, difference: Difference, policy: list[int], profile: Profile
    ) -> Difference | None:
        """An unlisted policy with its loss; None if that is within the accuracy."""
        raise NotImplementedError

    def advice(self, place: str, largest_difference: float) -> str:
        if largest_difference >= _SMALL_DIFFERENCE:
            return ""
        return (
            "every difference is small. If your code iterates and stops early on purpose, state "
            "the accuracy that it promises, with --tolerance (in Python, tolerance=)"
        )

    def why_no_answer(self) -> str:
        stopping = (
            "if it hangs or gives up, a likely cause is a stopping rule that is never met. State "
            f"the accuracy of {self.stops_on} that the rule asks for, with --tolerance (in Python, "
            "tolerance=), and the inputs are scaled so that rounding lets it be met"
        )
        if not self._has_ties():
            return stopping
        return (
            f"{stopping}. Also, several policies tie on this input. Policy iteration can switch "
            "between them for ever, unless it keeps its action when another is better only by "
            "rounding"
        )

    def _has_ties(self) -> bool:
        """By the finest tolerance, since a wider one takes near ties for ties."""
        try:
            return len(self.expect(FLOAT64)[0].one_of or ()) > 1
        except BorderlineError:
            return False


def _gain_rounding(
    floats: FloatModel, policy: Sequence[int], earned: Earned, profile: Profile
) -> float:
    """The usual way to make an SMDP into an MDP divides the values by the least time."""
    return floats.chain(policy).residual(earned, profile) / min(float(floats.time.min()), 1.0)


class EvaluateOutput(Record, frozen=True):
    gain: list[float] | float
    bias: list[float] | UnsetType = UNSET


class Evaluate(SolverCall, frozen=True):
    """Definition 1: what a policy earns from each state."""

    name = "evaluate"
    output = EvaluateOutput
    policy: list[Index]

    def answer(self) -> Record:
        gain, bias = evaluate(self.model(), self.policy)
        return EvaluateOutput([*map(float, gain)], [*map(float, bias)])

    def sweep_rounding(self, profile: Profile) -> float:
        right = RightAnswers(self)
        return _gain_rounding(right.floats, self.policy, right.earned(self.policy), profile)

    def expect(self, profile: Profile) -> list[Expectation]:
        right = RightAnswers(self)
        earned = right.earned(self.policy)
        chain = right.floats.chain(self.policy)
        gain_error = chain.gain_error(earned, profile) + right.floats.stopping_error()
        bias_error = chain.bias_error(earned, gain_error, profile)
        return [
            within("gain", Place.GAIN, earned.gain, gain_error),
            within("bias", Place.BELLMAN, earned.bias, bias_error, optional=True),
        ]

    def differences(
        self, expected: Sequence[Expectation], output: Mapping[str, object], profile: Profile
    ) -> list[Difference]:
        found = super().differences(expected, output, profile)
        bias = as_floats(output.get("bias"), len(self.policy))
        if bias and any(each.field == "bias" for each in found):
            shifted = [
                self._shifted(x, bias, profile) if x.field == "bias" else x for x in expected
            ]
            return super().differences(shifted, output, profile)
        return found

    def _shifted(self, ours: Expectation, given: list[float], profile: Profile) -> Expectation:
        """The bias with the constants that bring it nearest. Transient states inherit them."""
        bias, tolerance = np.array(ours.value), np.array(ours.tolerance)
        long_run = FloatModel.of(self).chain(self.policy).long_run
        endings = long_run.endings
        gaps = [(given - bias)[chances >= min(1 - 1e-12, chances.max())] for chances in endings]
        shift = np.array([(each.min() + each.max()) / 2 for each in gaps]) @ endings
        magnified = len(given) * long_run.amplification * abs(shift).max()
        blur = min(profile.tolerance(magnified), _MOST_BLUR)
        if abs(shift).max() * profile.unit > _MOST_BLUR + tolerance.max():
            return ours
        return replace(ours, value=(bias + shift).tolist(), tolerance=(tolerance + blur).tolist())


def _slack(right: RightAnswers, profile: Profile) -> float:
    """The gain that a policy may lose to rounding, and to an iteration that stops."""
    chain = right.floats.chain(right.best.policy)
    return chain.gain_error(right.best.earned, profile) + right.floats.stopping_error()


def _earns_enough(right: RightAnswers, policy: Sequence[int], slack: float) -> bool:
    """Floats decide, unless their own rounding could turn the verdict."""
    chain = right.floats.chain(policy)
    earned = chain.earned()
    loss = (right.best.earned.gain - earned.gain).max()
    if not abs(loss - slack) > chain.gain_error(earned, FLOAT64):
        loss = (right.best.earned.gain - right.earned(policy).gain).max()
    return bool(loss <= slack)


def _is_within_accuracy(losses: Floats, right: RightAnswers, profile: Profile) -> bool:
    stated = [stated_error("gain", abs(gain), profile) for gain in right.best.earned.gain]
    return bool((losses <= _slack(right, profile) + np.array(stated)).all())


class SolveOutput(Record, frozen=True):
    policy: list[Index]
    gain: list[float] | float | UnsetType = UNSET


class Solve(SolverCall, frozen=True):
    """Equation (1): the best gain from each state, and any policy that earns it."""

    name = "solve"
    output = SolveOutput

    def answer(self) -> Record:
        solution = solve(self.model())
        return SolveOutput(list(solution.policy), [*map(float, solution.gain)])

    def needless_size(self, accuracy: float) -> float:
        """The models that punish discounting are made for the widest accuracy."""
        largest = max(abs(reward) for own in self.rewards for row in own for reward in row)
        return largest / max(_USUAL_REWARD, _REWARD_PER_ACCURACY * accuracy)

    def sweep_rounding(self, profile: Profile) -> float:
        right = RightAnswers(self)
        return _gain_rounding(right.floats, *right.best, profile)

    def expect(self, profile: Profile) -> list[Expectation]:
        right = RightAnswers(self)
        slack = _slack(right, profile)
        good = [right.best.policy]
        if math.prod(map(len, self.times)) <= MOST_LISTED:
            policies = product(*(range(len(own)) for own in self.times))
            good = [list(policy) for policy in policies if _earns_enough(right, policy, slack)]
        # The gain is computed from whichever of these the solver ends on.
        chains = map(right.floats.chain, good)
        rounding = max(chain.gain_error(chain.earned(), profile) for chain in chains)
        tolerance = slack + rounding + right.floats.stopping_error()
        return [
            Expectation("policy", Place.BELLMAN, one_of=[*good]),
            within("gain", Place.BELLMAN, right.best.earned.gain, tolerance, optional=True),
        ]

    def weighed(
        self, difference: Difference, policy: list[int], profile: Profile
    ) -> Difference | None:
        right = RightAnswers(self)
        losses = right.best.earned.gain - right.earned(policy).gain
        if _is_within_accuracy(losses, right, profile):
            return None
        return replace(difference, loss=float(losses.max()))

    def excuses_every_policy(self, profile: Profile) -> bool | None:
        right = RightAnswers(self)
        costs = [[[-reward for reward in row] for row in own] for own in self.rewards]
        worst = -RightAnswers(replace(self, rewards=costs)).best.earned.gain
        losses = right.best.earned.gain - worst
        if losses.max() <= _slack(right, profile):
            return None
        return _is_within_accuracy(losses, right, profile)


class ValidateModel(ModelCall, frozen=True):
    """Accept a model and its λ, or refuse them with an error code."""

    name = "validate_model"
    output = Record
    needs_no = Aid.EDGES, Aid.RESOLUTION
    discount: float

    def answer(self) -> Record:
        self.model()
        check_discount(self.discount)
        return Record()

    def expect(self, profile: Profile) -> list[Expectation]:
        return expect_verdict(self, Place.MODEL)
