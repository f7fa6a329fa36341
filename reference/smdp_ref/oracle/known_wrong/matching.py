"""Whether wrong answers are those of a known mistake."""

from collections.abc import Collection, Mapping, Sequence

from msgspec.structs import replace

from smdp_ref.oracle.accuracy import expected_of
from smdp_ref.oracle.adapters.adapter import CallableAdapter
from smdp_ref.oracle.adapters.protocol import Reply
from smdp_ref.oracle.expectation import Expectation, compare
from smdp_ref.oracle.judging import Failure, fault
from smdp_ref.oracle.known_wrong import MISTAKES
from smdp_ref.oracle.known_wrong.mistake import Mistake
from smdp_ref.oracle.operations.base import Call
from smdp_ref.oracle.rounding import Profile


def matching_mistake(
    failures: Sequence[Failure], agreed: Sequence[Call], given: Collection[str], profile: Profile
) -> Mistake | None:
    """One that gives each wrong answer, and is right where the code was, in the `given` fields."""

    def reply(mistake: Mistake, call: Call) -> Reply:
        whole = CallableAdapter(mistake.functions).ask(call)
        kept = whole.output and {name: x for name, x in whole.output.items() if name in given}
        return replace(whole, output=kept)

    def explains(mistake: Mistake, failure: Failure) -> bool:
        call, theirs, own = failure.call, failure.reply, reply(mistake, failure.call)
        expected = expected_of(call, profile)
        if theirs is None or fault(call, expected, own, profile) is None:
            return False
        if theirs.output is None or not own.output:
            codes = [each.error.code if each.error else None for each in (theirs, own)]
            return theirs.output == own.output and codes[0] == codes[1]
        moved = [_moved(each, own.output) for each in expected]
        is_same = not compare(moved, theirs.output, profile.stated)
        return is_same or not call.differences(moved, theirs.output, profile)

    def is_right(mistake: Mistake, call: Call) -> bool:
        return fault(call, expected_of(call, profile), reply(mistake, call), profile) is None

    for mistake in MISTAKES:
        if (
            failures[0].call.name in mistake.functions
            and all(explains(mistake, each) for each in failures)
            and all(is_right(mistake, each) for each in agreed)
        ):
            return mistake
    return None


def _moved(expectation: Expectation, output: Mapping[str, object]) -> Expectation:
    """The same tolerance, about the mistake's answer."""
    if expectation.field not in output:
        return expectation
    if expectation.one_of is None:
        return replace(expectation, value=output[expectation.field])
    return replace(expectation, one_of=[output[expectation.field]])
