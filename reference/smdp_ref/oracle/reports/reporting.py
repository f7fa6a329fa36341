"""A report as lines of text, and as JSON."""

from collections.abc import Callable, Iterable, Iterator

from smdp_ref.oracle.judging import Outcome
from smdp_ref.oracle.narrowing import in_words
from smdp_ref.oracle.operations import OPERATIONS
from smdp_ref.oracle.readings.choices import as_mapping
from smdp_ref.oracle.reports.failure_report import (
    Replay,
    failure_content,
    failure_lines,
    input_line,
    reach_text,
    replay_content,
    replay_line,
)
from smdp_ref.oracle.reports.tallies import Report, Tally
from smdp_ref.oracle.resolution import DISCOUNTING
from smdp_ref.oracle.vectors import Case

__all__ = ["Replay", "report_content", "report_lines"]


def _unchecked_large(report: Report) -> list[str]:
    return [
        f"{name} from {reach.unchecked_from:,} {reach.what}"
        for name, tally in report.operations.items()
        for reach in tally.reaches
        if reach.unchecked_from
    ]


def _counts(tallies: Iterable[Tally]) -> dict[str, int]:
    counts = dict.fromkeys([*(outcome.name.lower() for outcome in Outcome), "failed"], 0)
    for tally in tallies:
        for outcome in Outcome:
            counts[outcome.name.lower()] += tally.outcomes[outcome]
        counts["failed"] += len(tally.every_failure())
    return counts


def reservations(report: Report) -> list[str]:
    """What makes a pass say less than it seems to."""
    found = []
    if report.thin:
        shares = (f"{name} {each.answered} of {each.asked}" for name, each in report.thin.items())
        found.append(f"under half of the inputs were answered ({', '.join(shares)})")
    if _unchecked_large(report):
        found.append("large cases went unchecked")
    for name, tally in report.operations.items():
        excused = tally.coverage.worst_policy_passes[True]
        telling = tally.coverage.worst_policy_passes.total()
        if 2 * excused > telling:
            found.append(
                f"the stated accuracy is so wide that the worst policy would pass {name} "
                f"on {excused} of {telling} inputs"
            )
    return found


def narrowed_to(tally: Tally) -> list[str]:
    """The kinds of input that a pass is limited to."""
    return in_words(tally.coverage.narrowings, tally.answered)


def _not_given(name: str, tally: Tally) -> list[str]:
    given = tally.coverage.given
    if not given:
        return []
    return [each for each in OPERATIONS[name].output.__struct_fields__ if each not in given]


def _coverage_lines(name: str, tally: Tally) -> Iterator[str]:
    if words := narrowed_to(tally):
        yield f"covers: {'; '.join(words)}"
    if missing := _not_given(name, tally):
        yield f"not given, so not checked: {', '.join(missing)}"
    yield from filter(None, map(reach_text, tally.reaches))


def _verdict(report: Report) -> str:
    if report.passed:
        limits = reservations(report)
        return f"PASS, but {', and '.join(limits)}" if limits else "PASS"
    if report.failed or report.breakdown:
        return "FAIL"
    if not report.count(Outcome.PASSED):
        return "FAIL, as no case was checked"
    return f"FAIL, as {', '.join([*report.missing, *report.unanswered])} went unchecked"


def headline(report: Report, heading: Callable[[Tally], str]) -> str:
    """What failed, in one line."""
    reasons = [heading(tally) for tally in report.operations.values() if tally.failures]
    if report.breakdown:
        reasons.append(f"the check stopped: {report.breakdown}")
    if len(reasons) > 1:
        return f"{reasons[0]} (and {len(reasons) - 1} more)"
    return reasons[0] if reasons else _verdict(report)


def _conditions(report: Report) -> str:
    """Everything that the user chose and that the verdict depends on."""
    stated = [f"{field}={amount!r}" for field, amount in report.profile.stated.items()]
    stated += [f"rtol {field}={share!r}" for field, share in report.profile.relative.items()]
    text = f"{report.profile.name} tolerances"
    if stated:
        text += f", plus the stated {', '.join(stated)}"
    for reading in report.readings:
        text += f"; reading {reading.setting}"
    return text


def closing_lines(report: Report, replay: Replay) -> Iterator[str]:
    """What was promised and is lacking, how the adapter broke down if it did, and the verdict."""
    if report.missing or report.unanswered:
        yield ""
    for name in report.missing:
        yield f"{name} was asked for, but the adapter does not offer it."
    for name in report.unanswered:
        yield (
            f"{name} is offered, but every input was declined, however far it was narrowed. "
            "Answer some, or do not offer it."
        )
    if report.breakdown:
        yield ""
        yield f"The check stopped: {report.breakdown}"
    if report.last_call:
        yield f"  operation: {report.last_call.name}"
        for reach in report.operations[report.last_call.name].reaches[-1:]:
            yield f"  {reach_text(reach)}"
        if warning := report.last_call.why_no_answer():
            yield f"  {warning}"
        yield f"  {input_line(report.last_call)}"
        yield f"  {replay_line(replay, Case('breakdown', '', report.last_call))}"
    counts = _counts(tally for tally in report.operations.values() if tally.is_offered)
    summary = ", ".join(f"{count} {name.replace('_', ' ')}" for name, count in counts.items())
    yield ""
    yield f"{_verdict(report)}: {summary} ({_conditions(report)})"


def _unseen_lines(report: Report) -> Iterator[str]:
    """The largest slips first, since those are what a pass says least about."""
    unseen = dict(report.unseen)
    rate = unseen.pop(DISCOUNTING, None)
    if rate == 1:
        yield "This rules out no discount in place of the average reward in solve."
    elif rate:
        yield f"This rules out a discount of {1 - rate:.7g} or less in place of the average reward."
    for size in sorted(set(unseen.values()), reverse=True):
        kinds = [kind for kind, own in unseen.items() if own == size]
        slip = "A slip of any size" if size == 1 else f"A slip below {size:g}"
        yield f"{slip} could have gone unseen in: {'; '.join(kinds)}."


def _not_offered(report: Report) -> list[str]:
    return [name for name, tally in report.operations.items() if not tally.is_offered]


def report_lines(report: Report, replay: Replay) -> Iterator[str]:
    """Each operation's counts and what they cover, its failures, and the verdict."""
    for name, tally in report.operations.items():
        counts = {outcome.value: tally.outcomes[outcome] for outcome in Outcome}
        counts["FAILED"] = len(tally.every_failure())
        if tally.is_offered and any(counts.values()):
            yield f"{name:<16} " + ", ".join(f"{n} {what}" for what, n in counts.items() if n)
            yield from (f"  {text}" for text in _coverage_lines(name, tally))
    if not_offered := _not_offered(report):
        yield f"not offered, so not checked: {', '.join(not_offered)}"
    yield from (f"large cases unchecked: {each}" for each in _unchecked_large(report))
    for tally in report.operations.values():
        if tally.failures:
            yield ""
            yield from failure_lines(tally, replay)
    if report.passed and report.unseen:
        yield ""
        yield from _unseen_lines(report)
    yield from closing_lines(report, replay)


def common_content(report: Report, replay: Replay) -> dict[str, object]:
    """What the JSON of any check holds."""
    breakdown: dict[str, object] = {"message": report.breakdown}
    if call := report.last_call:
        breakdown |= {"operation": call.name, **replay_content(replay, Case("breakdown", "", call))}
    return {
        "verdict": "pass" if report.passed else "fail",
        "profile": report.profile.name,
        "tolerance": report.profile.stated,
        "rtol": report.profile.relative,
        "counts": _counts(report.operations.values()),
        "operations": {name: _counts([tally]) for name, tally in report.operations.items()},
        "not_offered": _not_offered(report),
        "missing": report.missing,
        "never_answered": report.unanswered,
        "covers": {
            name: {"narrowed_to": narrowed_to(tally), "not_given": _not_given(name, tally)}
            for name, tally in report.operations.items()
            if tally.answered
        },
        "under_half_answered": [*report.thin],
        "reservations": reservations(report),
        "breakdown": breakdown if report.breakdown else None,
    }


def report_content(report: Report, replay: Replay) -> dict[str, object]:
    """The same facts for a program to read."""
    tallies = report.operations
    reaches = {name: tally.reaches for name, tally in tallies.items() if tally.reaches}
    return common_content(report, replay) | {
        "readings": as_mapping(report.readings),
        "failures": [failure_content(each, replay) for each in tallies.values() if each.failures],
        "unseen": report.unseen if report.passed else None,
        "large": reaches if report.large else None,
        "large_unchecked": _unchecked_large(report),
    }
