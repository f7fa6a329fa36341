"""Put calls to an adapter one at a time, and say what is wrong with an answer."""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import NamedTuple, TypeAlias

from smdp_ref.oracle.accuracy import expected_of
from smdp_ref.oracle.adapters.adapter import Adapter, AdapterError
from smdp_ref.oracle.adapters.protocol import Reply
from smdp_ref.oracle.expectation import Difference, Expectation
from smdp_ref.oracle.narrowing import narrowed
from smdp_ref.oracle.narrowing.rule import Narrowing
from smdp_ref.oracle.operations.base import BorderlineError, Call
from smdp_ref.oracle.readings.calls import is_as_we_read_it, under
from smdp_ref.oracle.readings.choices import Reading
from smdp_ref.oracle.resolution import Resolution
from smdp_ref.oracle.rounding import Profile
from smdp_ref.oracle.slips import GlueSlip, SlipKind, answer_slip, exception_slip

__all__ = ["Failure", "Judge", "Outcome"]

SHRINK_SECONDS = 15.0
_ONE_BY_ONE = 150
_REPEATS = 10
"""How often a choice of action is asked again, since code that explores is seldom wrong."""


class Outcome(Enum):
    """How a call can end short of failing."""

    PASSED = "passed"
    UNSUPPORTED = "unsupported"
    SET_ASIDE = "set aside"
    """Not judged: correct programs could differ on it."""


@dataclass(frozen=True)
class Failure:
    """A wrong answer."""

    call: Call
    equation: str
    differences: Sequence[Difference]
    step: int | None = None
    """For the learner, the step that went wrong."""
    last_agreed_step: int | None = None
    """0 if the first step went wrong; None if no earlier step was checked."""
    message: str = ""
    """The wording of an error that the adapter gave."""
    slip: str = ""
    """What to mend, if the fault is in the glue and not in the answer."""
    reply: Reply | None = None
    slip_kind: SlipKind | None = None
    finding: str = ""
    """What is wrong, where the differences alone do not say it."""
    earlier: Sequence[Call] = ()
    """The calls that must come before it, for it to fail."""
    is_stale: bool = False
    """Whether its answer is that of the call before."""

    def with_slip(self, slip: GlueSlip | None) -> "Failure":
        """The same failure, put down to a slip in the glue if there is one."""
        if slip is None:
            return self
        return replace(self, slip=slip.remedy, slip_kind=slip.kind)


class Held(NamedTuple):
    """An invariant held on an input."""

    is_hard: bool
    """Whether the input came near to where the invariant would break."""


Verdict: TypeAlias = Outcome | Held | Failure
Trial: TypeAlias = Sequence[Call]
"""Calls that come together, as the steps of one run do."""


class Answer(NamedTuple):
    """A reply, and the call that was asked in the end."""

    call: Call
    reply: Reply


@dataclass
class Coverage:
    """What one operation's answers have been about."""

    narrowings: Counter[Narrowing] = field(default_factory=Counter)
    """How many inputs needed each."""
    given: set[str] = field(default_factory=set)
    """The output fields that came back."""
    agreed: list[Answer] = field(default_factory=list)
    """The right answers, large cases aside."""
    worst_policy_passes: Counter[bool] = field(default_factory=Counter)
    """On how many inputs the stated accuracy would, and would not, excuse the worst policy."""


def as_it_is(call: Call) -> Call:
    """For a call in which no field follows from the others."""
    return call


class Judge:
    """`current` is the call in progress, which is the one to blame if the adapter breaks."""

    def __init__(
        self, adapter: Adapter, profile: Profile, readings: Sequence[Reading] = ()
    ) -> None:
        self.current: Call | None = None
        self.coverage: defaultdict[str, Coverage] = defaultdict(Coverage)
        self.profile = profile
        self.readings = readings
        self.resolution = Resolution()
        self._adapter = adapter
        self._last_passed: Call | None = None

    def ask(self, call: Call) -> Reply:
        """Just as it is, with no narrowing."""
        self.current = call
        reply = self._adapter.ask(call)
        _check_fields(call, reply)
        self.coverage[call.name].given.update(reply.output or ())
        return reply

    def put(
        self, call: Call, keeping: str = "", fit: Callable[[Call], Call] = as_it_is
    ) -> Answer | None:
        """Ask. An unsupported call is narrowed, but not in what it is `keeping`.

        `fit` sets the fields that follow from the others, and so must change with a narrowing.
        """

        def fair(each: Call) -> Call:
            """A large case is meant to be hard, and would take long to solve once more."""
            return each if keeping else each.made_fair(self.profile)

        fitted = fair(fit(call))
        reply = self.ask(fitted)
        if not reply.unsupported:
            return Answer(fitted, reply)
        found = narrowed(call, lambda each: self.ask(fair(each)), keeping)
        if found is None:
            return None
        self.coverage[call.name].narrowings.update(found.by)
        if (refitted := fit(found.call)) != found.call:
            refitted = fair(refitted)
            reply = self.ask(refitted)
            if not reply.unsupported:
                return Answer(refitted, reply)
        self.current = fair(found.call)
        return Answer(self.current, found.reply)

    def judge(
        self, call: Call, keeping: str = "", fit: Callable[[Call], Call] = as_it_is
    ) -> Outcome | Failure:
        """Put the call, and compare its answer with the reference's."""
        if is_as_we_read_it(call):
            call = under(self.readings, call)
        try:
            fitted = fit(call)
            expected = expected_of(fitted, self.profile)
            answer = self.put(call, keeping, lambda each: fitted if each is call else fit(each))
            if answer and answer.call is not fitted:
                expected = expected_of(answer.call, self.profile)
        except BorderlineError:
            return Outcome.SET_ASIDE
        previous = self._last_passed
        self._last_passed = None
        if answer is None:
            return Outcome.UNSUPPORTED
        failure = fault(answer.call, expected, answer.reply, self.profile)
        failure = failure or self._wavering(answer, expected)
        if failure:
            step, agreed = answer.call.step_numbers(previous)
            return replace(failure, step=step, last_agreed_step=agreed)
        self._last_passed = answer.call
        if not keeping:
            self.resolution.note(answer.call, expected, answer.reply.output or {}, self.profile)
            self.coverage[call.name].agreed.append(answer)
            self.note_accuracy(answer.call)
        return Outcome.PASSED

    def _wavering(self, answer: Answer, expected: Sequence[Expectation]) -> Failure | None:
        """A wrong choice of action, from code that has just made a right one for the same input."""
        if not answer.call.is_a_choice():
            return None
        for _ in range(_REPEATS):
            reply = self.ask(answer.call)
            if reply == answer.reply or reply.unsupported:
                continue
            if failure := fault(answer.call, expected, reply, self.profile):
                finding = (
                    "it answered the same input rightly before; does it make draws of its own?"
                )
                return replace(failure, finding=finding)
        return None

    def note_accuracy(self, call: Call) -> None:
        """Count whether the stated accuracy leaves anything to check in a solver's policy."""
        if self.profile.stated or self.profile.relative:
            worst_passes = call.excuses_every_policy(self.profile)
            if worst_passes is not None:
                self.coverage[call.name].worst_policy_passes[worst_passes] += 1

    def first_wrong_step(self, failure: Failure) -> Failure:
        """Cut a failed run down to its first wrong step. Only final tables come back, so retry."""
        call = failure.call
        if not call.run_length():
            return failure
        # A fault can be hidden again later, so a short run is tried step by step.
        agreed, wrong, deadline = 0, call.run_length(), time.monotonic() + SHRINK_SECONDS
        while agreed + 1 < wrong and (wrong <= _ONE_BY_ONE or time.monotonic() < deadline):
            steps = agreed + 1 if wrong <= _ONE_BY_ONE else (agreed + wrong) // 2
            if isinstance(verdict := self.judge(call.prefix(steps)), Failure):
                failure, wrong = verdict, steps
            elif verdict is Outcome.PASSED:
                agreed = steps
            else:
                break
        return replace(failure, step=wrong, last_agreed_step=agreed)

    narrow = first_wrong_step  # Its name in earlier releases


def until_failure(judge: Callable[[Call], Verdict], trial: Trial) -> list[Verdict]:
    """The verdict on each call of a trial, which ends at its first failure."""
    verdicts = []
    for call in trial:
        verdicts.append(judge(call))
        if isinstance(verdicts[-1], Failure):
            break
    return verdicts


def _check_fields(call: Call, reply: Reply) -> None:
    """Otherwise a misspelt optional field would go unchecked."""
    if unknown := sorted(set(reply.output or ()) - set(call.output.__struct_fields__)):
        known = ", ".join(call.output.__struct_fields__) or "none"
        raise AdapterError(f"{call.name} has no output {unknown[0][:80]!r}; its outputs: {known}")


def fault(
    call: Call, expected: Sequence[Expectation], reply: Reply, profile: Profile
) -> Failure | None:
    """What is wrong with a reply, if anything."""
    if reply.error is None:
        differences = call.differences(expected, reply.output or {}, profile)
        if not differences:
            return None
        place = call.blame(differences)
        failure = Failure(call, place, differences, reply=reply)
        if slip := answer_slip(call, reply.output or {}, differences, profile):
            return failure.with_slip(slip)
        return replace(failure, finding=call.nearness(place))
    place = expected[0].equation
    allowed = expected[0].one_of if expected[0].field == "error" else [None]
    if reply.error.code in (allowed or ()):
        return None
    difference = Difference("error", (), place, allowed, reply.error.code, None)
    equation = call.refusal_is_in or place
    failure = Failure(call, equation, [difference], message=reply.error.message, reply=reply)
    if slip := exception_slip(call, f"{reply.error.code}: {reply.error.message}"):
        return failure.with_slip(slip)
    return replace(failure, finding=call.why_no_answer())
