"""A report on the invariants, as lines of text and as JSON."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum

from smdp_ref.oracle.invariants.invariant import NO_ANSWER, Invariant
from smdp_ref.oracle.invariants.question import INVARIANTS, THROUGH
from smdp_ref.oracle.judging import Failure, Outcome
from smdp_ref.oracle.reports.failure_report import (
    Replay,
    brief,
    input_line,
    replay_content,
    replay_line,
)
from smdp_ref.oracle.reports.reporting import closing_lines, common_content, narrowed_to
from smdp_ref.oracle.reports.tallies import Report, Tally
from smdp_ref.oracle.vectors import Case

_NO_PROOF = (
    "These are tests on some inputs, and not proofs. In particular, no finite test can prove that "
    "a ratio tends to 0, or that a policy stays optimal as λ tends to 1."
)


class _Status(StrEnum):
    HOLDS = "holds"
    BROKEN = "broken"
    NOT_CHECKED = "not checked"


@dataclass(frozen=True)
class _Result:
    invariant: Invariant
    tallies: Mapping[str, Tally]
    """Of its operations that were offered and tried."""
    lacking: list[str]
    """Its operations that were not offered."""

    @property
    def held(self) -> int:
        return sum(tally.outcomes[Outcome.PASSED] for tally in self.tallies.values())

    @property
    def hard(self) -> int:
        return sum(tally.hard for tally in self.tallies.values())

    @property
    def failed(self) -> int:
        return sum(len(tally.every_failure()) for tally in self.tallies.values())

    @property
    def status(self) -> _Status:
        if self.failed:
            return _Status.BROKEN
        return _Status.HOLDS if self.held else _Status.NOT_CHECKED

    def counter_examples(self) -> list[Failure]:
        return [tally.smallest()[1] for tally in self.tallies.values() if tally.failures]

    def case(self, failure: Failure) -> Case:
        return Case(self.invariant.name, self.invariant.statement, failure.call)


def _results(report: Report) -> Iterator[_Result]:
    for invariant in INVARIANTS:
        own = {name: x for name, x in report.operations.items() if name in invariant.searched}
        tallies = {name: tally for name, tally in own.items() if tally.is_offered}
        yield _Result(invariant, tallies, [name for name in own if name not in tallies])


def _summary(result: _Result) -> str:
    if result.status is _Status.BROKEN:
        return f"BROKEN on {result.failed} of {result.failed + result.held} inputs"
    if result.status is _Status.HOLDS:
        return f"holds on {result.held} inputs, {result.hard} of them hard"
    if result.lacking and not result.tallies:
        return f"not checked, as it needs the operation {' or '.join(result.lacking)}"
    return f"not checked, as no input of {' or '.join(result.invariant.searched)} was judged"


def _detail_lines(result: _Result) -> Iterator[str]:
    for operation, tally in result.tallies.items():
        counts = {
            "held": tally.outcomes[Outcome.PASSED],
            "hard": tally.hard,
            "unsupported": tally.outcomes[Outcome.UNSUPPORTED],
            "set aside": tally.outcomes[Outcome.SET_ASIDE],
            "FAILED": len(tally.every_failure()),
        }
        shown = ", ".join(f"{count} {what}" for what, count in counts.items() if count)
        yield f"through {operation}: {shown or 'nothing answered'}"
        if words := narrowed_to(tally):
            yield f"  covers: {'; '.join(words)}"
        optional = result.invariant.optional_output
        if optional and tally.answered and optional not in tally.coverage.given:
            yield f"  not given, so not checked: {optional}"
    if result.status is _Status.HOLDS and result.hard:
        yield f"a hard input is one in which {result.invariant.hard}"
    elif result.status is _Status.HOLDS:
        yield f"this says little, as there was no input in which {result.invariant.hard}"


def invariant_heading(tally: Tally) -> str:
    """What is wrong with an operation, in one line."""
    failure = tally.smallest()[1]
    fault = "gave no usable answer for" if failure.equation == NO_ANSWER else "breaks"
    return f"{failure.call.name} {fault}: {THROUGH[failure.call.name].statement}"


def _counter_example_lines(result: _Result, tally: Tally, replay: Replay) -> Iterator[str]:
    failure = tally.smallest()[1]
    yield invariant_heading(tally)
    yield f"  {failure.finding}"
    if failure.message:
        yield f"  its message: {brief(failure.message)}"
    if failure.earlier:
        yield f"  this input holds its own outputs from {len(failure.earlier)} call(s) before:"
    yield f"  {input_line(failure.call)}"
    yield f"  {replay_line(replay, result.case(failure))}"
    if failure.slip:
        yield f"  remedy: {failure.slip}"


def invariant_lines(report: Report, replay: Replay) -> Iterator[str]:
    """A line for each invariant, then the smallest counter-examples, and the verdict."""
    results = list(_results(report))
    for result in results:
        yield f"{result.invariant.statement}: {_summary(result)}"
        yield from (f"  {line}" for line in _detail_lines(result))
    for result in results:
        for tally in result.tallies.values():
            if tally.failures:
                yield ""
                yield from _counter_example_lines(result, tally, replay)
    if any(result.status is _Status.HOLDS for result in results):
        yield ""
        yield _NO_PROOF
    yield from closing_lines(report, replay)


def _result_content(result: _Result, replay: Replay) -> dict[str, object]:
    return {
        "name": result.invariant.name,
        "statement": result.invariant.statement,
        "status": result.status,
        "inputs": result.held + result.failed,
        "hard": result.hard,
        "failed": result.failed,
        "needs": list(result.invariant.searched),
        "counter_examples": [
            {
                "operation": failure.call.name,
                "finding": failure.finding,
                "message": failure.message or None,
                "remedy": failure.slip or None,
                "inputs": [*failure.earlier, failure.call],
                **replay_content(replay, result.case(failure)),
            }
            for failure in result.counter_examples()
        ],
    }


def invariant_content(report: Report, replay: Replay) -> dict[str, object]:
    """The same facts for a program to read."""
    invariants = [_result_content(result, replay) for result in _results(report)]
    return common_content(report, replay) | {"invariants": invariants, "note": _NO_PROOF}
