"""What the five invariants share: their form, and the reading of an answer."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from hypothesis.strategies import SearchStrategy

from smdp_ref.oracle.judging import Failure, Judge, Outcome, Trial, Verdict, as_it_is
from smdp_ref.oracle.operations.base import Call
from smdp_ref.oracle.reports.failure_report import brief
from smdp_ref.oracle.slips import GlueSlip, exception_slip, shape_slip

C = TypeVar("C", bound=Call)

NO_ANSWER = "no answer"
"""Stands where a failure names its equation, if there was nothing to hold to the invariant."""


@dataclass(frozen=True)
class Invariant:
    """One invariant, and how to try it on an adapter."""

    name: str
    statement: str
    hard: str
    """What makes an input hard, to follow "in which"."""
    written: Sequence[Trial]
    searched: Mapping[str, SearchStrategy[Trial]]
    """By the operation through which the invariant is checked."""
    verdict: Callable[[Judge, Trial], Verdict]
    is_chained: bool = False
    """Whether the calls of a trial feed on each other's answers. Otherwise a trial is one call."""
    optional_output: str = ""
    """A field that it is also about, and that an adapter may leave out."""


class TrialEndedError(Exception):
    """The adapter gave nothing that the invariant could be tried on."""

    def __init__(self, verdict: Verdict) -> None:
        super().__init__()
        self.verdict = verdict


@dataclass(frozen=True)
class Answered(Generic[C]):
    """An output, and the call that was asked in the end. An unusable field ends the trial."""

    call: C
    output: Mapping[str, object]
    earlier: Sequence[Call]

    def number(self, field: str) -> float:
        """A field that must be one number. It may be infinite or NaN."""
        value = self.output.get(field)
        if not _is_number(value):
            raise self.unusable(field, shape_slip(self.call, field, "one number", value))
        return _as_float(value)

    def numbers(self, field: str, count: int) -> list[float]:
        """A field that must be a list of so many numbers."""
        value = self.output.get(field)
        if not isinstance(value, list) or len(value) != count:
            raise self.unusable(field, shape_slip(self.call, field, f"a list of {count}", value))
        if not all(map(_is_number, value)):
            raise self.unusable(field)
        return [_as_float(each) for each in value]

    def broken(self, finding: str) -> Failure:
        """A counter-example."""
        return Failure(self.call, "a counter-example", [], finding=finding, earlier=self.earlier)

    def unusable(self, field: str, slip: GlueSlip | None = None) -> TrialEndedError:
        """To be raised."""
        finding = f"its {field} cannot be used: {brief(self.output.get(field))}"
        failure = Failure(self.call, NO_ANSWER, [], finding=finding, earlier=self.earlier)
        return TrialEndedError(failure.with_slip(slip))


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _as_float(value: object) -> float:
    """JSON can hold a whole number that is too large for a float."""
    if isinstance(value, float) or (isinstance(value, int) and abs(value) < 1e300):
        return float(value)
    return math.inf


def ask(
    judge: Judge, call: C, earlier: Sequence[Call] = (), fit: Callable[[Call], Call] = as_it_is
) -> Answered[C]:
    """Put a call, narrowed if need be. A refusal ends the trial."""
    answer = judge.put(call, fit=fit)
    if answer is None:
        raise TrialEndedError(Outcome.UNSUPPORTED)
    if error := answer.reply.error:
        finding = f"it gave the error {brief(error.code)} for a valid input"
        failure = Failure(
            answer.call, NO_ANSWER, [], message=error.message, finding=finding, earlier=earlier
        )
        slip = exception_slip(answer.call, f"{error.code}: {error.message}")
        raise TrialEndedError(failure.with_slip(slip))
    return Answered(of_kind(type(call), answer.call), answer.reply.output or {}, earlier)


def of_kind(kind: type[C], call: Call) -> C:
    """The call, for a type checker that cannot know its operation."""
    if not isinstance(call, kind):
        raise TypeError(f"{call.name} is not {kind.name}")
    return call
