"""One operation's failures as text and as JSON: the smallest input, and the largest difference."""

import json
import math
from collections import Counter
from collections.abc import Callable, Iterator
from typing import TypeAlias

import msgspec

from smdp_ref.oracle.expectation import Difference
from smdp_ref.oracle.judging import Failure
from smdp_ref.oracle.large.growing import Reach
from smdp_ref.oracle.operations.base import Call
from smdp_ref.oracle.readings.choices import as_mapping, described, how_to_choose
from smdp_ref.oracle.reports.causes import by_equation
from smdp_ref.oracle.reports.tallies import Tally
from smdp_ref.oracle.slips import SlipKind
from smdp_ref.oracle.vectors import Case

Replay: TypeAlias = Callable[[Case], str]
"""Saves a case, and says how to run it again. It raises `OSError` if it cannot save."""

_SHOWN_DIFFERENCES = 6
_LONGEST_VALUE = 200
_LONGEST_INPUT = 10_000


def brief(value: object) -> str:
    """As JSON, and cut short if it is long."""
    text = "nothing" if value is None else json.dumps(value)
    if len(text) > _LONGEST_VALUE:
        return f"{text[:_LONGEST_VALUE]} ..."
    return text


def _difference_line(difference: Difference) -> str:
    expected, actual = difference.expected, brief(difference.actual)
    if difference.tolerance is None and isinstance(expected, list):
        wanted = brief(expected[0]) if len(expected) == 1 else f"one of {brief(expected)}"
        note = "no tolerance" if difference.loss is None else f"which loses {difference.loss:.3g}"
    else:
        wanted, note = brief(expected), f"tolerance {difference.tolerance:.2g}"
    return f"{difference.place}: expected {wanted}, got {actual} ({note})"


def input_line(call: Call) -> str:
    text = json.dumps(msgspec.to_builtins(call))
    return f"input: {text}" if len(text) <= _LONGEST_INPUT else "input: too long to show"


def replay_content(replay: Replay, case: Case) -> dict[str, object]:
    try:
        return {"replay": replay(case)}
    except OSError as error:
        return {"replay": None, "not_saved": error.strerror}


def replay_line(replay: Replay, case: Case, lead: str = "replay:") -> str:
    content = replay_content(replay, case)
    if content["replay"] is None:
        return (
            f"there is no replay, as the input could not be saved: {content['not_saved']}. "
            "Choose another folder with --failures (in Python, failures=)"
        )
    return f"{lead} {content['replay']}"


def reach_text(reach: Reach) -> str:
    agrees = f"agrees up to {reach.agrees_up_to:,} {reach.what}" if reach.agrees_up_to else ""
    for verb, size in ("differs", reach.differs_at), ("breaks", reach.breaks_at):
        if size:
            return f"{agrees}, {verb} at {size:,}" if agrees else f"{verb} at {size:,} {reach.what}"
    return agrees


def _largest(tally: Tally) -> list[tuple[Failure, Difference]]:
    """The worst of each field, worst first. One that has no size does not hide those that have."""
    found = [(failure, each) for failure in tally.every_failure() for each in failure.differences]
    worst: dict[tuple[str, bool], tuple[Failure, Difference]] = {}
    for failure, each in sorted(found, key=lambda pair: -pair[1].size):
        worst.setdefault((each.field, math.isinf(each.size)), (failure, each))
    shown = {(x.field, True) for x in tally.smallest()[1].differences if math.isinf(x.size)}
    return [pair for kind, pair in worst.items() if kind not in shown]


def _is_all_slips(tally: Tally) -> bool:
    return all(each.slip for each in tally.every_failure())


def heading(tally: Tally) -> str:
    """What is wrong with an operation, in one line."""
    failure = tally.smallest()[1]
    operation = failure.call.name
    if tally.reading and not tally.reading.still_failing:
        return f"{operation} follows another reading of the paper"
    if tally.reading:
        return f"{operation} seems to follow another reading of the paper, and has a fault besides"
    if not _is_all_slips(tally):
        return f"{operation} differs in {failure.equation}"
    if failure.differences[0].field == "error":
        return f"{operation} gave no answer, through a slip in the glue"
    if failure.slip_kind in (SlipKind.DIGITS, SlipKind.FLOAT32):
        return f"{operation} differs only in its last digits, through a slip in the glue"
    return f"{operation} differs in {failure.equation}, through a slip in the glue"


def _remedies(tally: Tally) -> list[str]:
    """One remedy for each kind of slip.

    A kind can have many wordings. The one of the input that is shown is best, or else the
    commonest.
    """
    slipped = [each for each in tally.every_failure() if each.slip]
    wordings = Counter((each.slip_kind, each.slip) for each in slipped)
    remedies: dict[SlipKind | None, str] = {}
    shown = tally.smallest()[1]
    if shown.slip:
        remedies[shown.slip_kind] = shown.slip
    for (kind, remedy), _ in wordings.most_common():
        remedies.setdefault(kind, remedy)
    # A float32 in its shortest form often looks like a double that was printed short.
    if SlipKind.FLOAT32 in remedies:
        remedies.pop(SlipKind.DIGITS, None)
    return list(remedies.values())


def failure_lines(tally: Tally, replay: Replay) -> Iterator[str]:
    """A heading, and the rest indented."""
    yield heading(tally)
    for line in _details(tally, replay):
        yield f"  {line}"


def _details(tally: Tally, replay: Replay) -> Iterator[str]:
    if tally.reading:
        for reading in tally.reading.readings:
            yield f"its answers match {described(reading)}"
        yield f"to check everything else, give {how_to_choose(tally.reading.readings)}"
        yield from _smallest_lines(tally, replay)
        return
    counts = by_equation(tally.every_failure())
    if len(counts) > 1:
        listed = "; ".join(f"{count} in {equation}" for equation, count in counts.items())
        yield f"failures by equation: {listed}"
    yield from _smallest_lines(tally, replay)
    if tally.smallest()[1].earlier:  # A cache's other failures might not show in a replay.
        return
    yield from _largest_lines(tally, replay)
    if advice := _advice(tally):
        yield advice
    lead = "remedy" if _is_all_slips(tally) else "some failures are a slip in the glue"
    for remedy in _remedies(tally):
        yield f"{lead}: {remedy}"
    if tally.mistake:
        yield f"there is a known mistake that gives these answers: {tally.mistake}"


def _advice(tally: Tally) -> str:
    failure = tally.smallest()[1]
    if failure.slip:
        return ""
    sizes = [each.size for own in tally.every_failure() for each in own.differences]
    return failure.call.advice(failure.equation, max(sizes))


def _smallest_lines(tally: Tally, replay: Replay) -> Iterator[str]:
    case, failure = tally.smallest()
    yield from map(reach_text, tally.reaches[-1:])
    if failure.step is not None:
        agreed = {None: "none was checked", 0: "none, this is the first"}.get(
            failure.last_agreed_step, str(failure.last_agreed_step)
        )
        yield f"at step {failure.step}; last step that agreed: {agreed}"
    yield from map(_difference_line, failure.differences[:_SHOWN_DIFFERENCES])
    if (hidden := len(failure.differences) - _SHOWN_DIFFERENCES) > 0:
        yield f"and {hidden} more"
    if failure.finding:
        yield failure.finding
    if failure.message:
        yield f"its message: {brief(failure.message)}"
    for call in failure.earlier:
        yield f"the call before had the {input_line(call)}"
    yield input_line(failure.call)
    yield replay_line(replay, case._replace(call=failure.call))


def _largest_lines(tally: Tally, replay: Replay) -> Iterator[str]:
    shown, cases = [tally.smallest()[1].call], 0
    for failure, each in _largest(tally):
        if math.isinf(each.size):
            yield f"on another input, {_difference_line(each)}"
        else:
            size = f"largest difference in {each.field}: {each.size:.3g}"
            yield f"{size}, at {_difference_line(each)}"
        if failure.message:
            yield f"  its message: {brief(failure.message)}"
        if failure.call not in shown and not cases:
            yield f"  {input_line(failure.call)}"
            yield "  " + replay_line(replay, Case("largest", "", failure.call), "replay it with")
        cases += math.isfinite(each.size)
        shown.append(failure.call)


def _storable(value: object) -> object:
    """JSON has no NaN, and a garbled answer can be long."""
    text = json.dumps(value)
    return value if len(text) <= _LONGEST_VALUE and _is_plain(value) else brief(value)


def _is_plain(value: object) -> bool:
    if isinstance(value, list):
        return all(map(_is_plain, value))
    return value is None or (isinstance(value, int | float) and math.isfinite(value))


def _difference_content(difference: Difference) -> dict[str, object]:
    return {
        "field": difference.place,
        "expected": difference.expected,
        "actual": _storable(difference.actual),
        "tolerance": difference.tolerance,
        "size": difference.size if math.isfinite(difference.size) else None,
    }


def failure_content(tally: Tally, replay: Replay) -> dict[str, object]:
    """The same facts for a program to read."""
    case, failure = tally.smallest()
    return {
        "operation": failure.call.name,
        "equation": failure.equation,
        "step": failure.step,
        "last_agreed_step": failure.last_agreed_step,
        "differences": [*map(_difference_content, failure.differences)],
        "largest": [_difference_content(x) | {"input": own.call} for own, x in _largest(tally)],
        "by_equation": by_equation(tally.every_failure()),
        "slips": _remedies(tally),
        # A fair reading is no mistake, though the vectors are made to tell it from ours.
        "known_mistake": None if tally.reading else tally.mistake,
        "other_reading": as_mapping(tally.reading.readings) if tally.reading else None,
        "boundary": reach_text(tally.reaches[-1]) if tally.reaches else None,
        "finding": failure.finding or None,
        "inputs_before": failure.earlier,
        "input": failure.call,
        **replay_content(replay, case._replace(call=failure.call)),
        "failed_cases": [each.id for each, _ in tally.failures],
    }
