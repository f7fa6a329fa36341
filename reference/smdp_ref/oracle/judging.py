"""Put calls to an adapter one at a time, and say what is wrong with an answer."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum

from smdp_ref.oracle.adapter import Adapter, AdapterError
from smdp_ref.oracle.expectation import Difference, Expectation, compare
from smdp_ref.oracle.operations.base import BorderlineError, Call
from smdp_ref.oracle.operations.learner import OneStep, Run
from smdp_ref.oracle.protocol import Reply
from smdp_ref.oracle.rounding import Profile

__all__ = ["Failure", "Judge", "Outcome"]


class Outcome(Enum):
    """How a call can end short of failing."""

    PASSED = "passed"
    UNSUPPORTED = "unsupported"
    SET_ASIDE = "set aside"
    """Never sent: correct programs could differ on it."""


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


class Judge:
    """`current` is the call in progress, which is the one to blame if the adapter breaks."""

    def __init__(self, adapter: Adapter, profile: Profile) -> None:
        self.current: Call | None = None
        self._adapter = adapter
        self._profile = profile
        self._last_passed: Call | None = None

    def judge(self, call: Call) -> Outcome | Failure:
        """Ask once, and compare."""
        try:
            expected = call.expect(self._profile)
        except BorderlineError:
            return Outcome.SET_ASIDE
        self.current = call
        reply = self._adapter.ask(call)
        previous, self._last_passed = self._last_passed, None
        if reply.unsupported:
            return Outcome.UNSUPPORTED
        if (failure := _fault(call, expected, reply)) is None:
            self._last_passed = call
            return Outcome.PASSED
        if isinstance(call, OneStep):
            follows = isinstance(previous, OneStep) and previous.finish()[0] == call.start()
            agreed = call.k - 1 if follows or call.k == 1 else None
            return replace(failure, step=call.k, last_agreed_step=agreed)
        return failure

    def narrow(self, failure: Failure) -> Failure:
        """Cut a failed run down to its first wrong step. Only final tables come back, so retry."""
        if isinstance(failure.call, Run):
            agreed = 0
            for steps in range(1, len(failure.call.action_draws) + 1):
                verdict = self.judge(failure.call.prefix(steps))
                if isinstance(verdict, Failure):
                    return replace(verdict, step=steps, last_agreed_step=agreed)
                agreed = steps if verdict is Outcome.PASSED else agreed
        return failure


def _fault(call: Call, expected: Sequence[Expectation], reply: Reply) -> Failure | None:
    if unknown := sorted(set(reply.output or ()) - set(call.output.__struct_fields__)):
        # Otherwise a misspelt optional field would go unchecked.
        known = ", ".join(call.output.__struct_fields__) or "none"
        raise AdapterError(f"{call.name} has no output {unknown[0][:80]!r}; its outputs: {known}")
    if reply.error is None:
        differences = compare(expected, reply.output or {})
        return Failure(call, call.blame(differences), differences) if differences else None
    place = expected[0].equation
    allowed = expected[0].one_of if expected[0].field == "error" else [None]
    if reply.error.code in (allowed or ()):
        return None
    difference = Difference("error", (), place, allowed, reply.error.code, None)
    equation = "Steps 2 to 5" if isinstance(call, OneStep | Run) else place
    return Failure(call, equation, [difference], message=reply.error.message)
