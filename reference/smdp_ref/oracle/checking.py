"""A whole check: written cases and then a search, for each operation that the adapter offers."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, Protocol

from smdp_ref.oracle.accuracy import with_accuracy
from smdp_ref.oracle.adapters.adapter import Adapter, AdapterError
from smdp_ref.oracle.edges import on_edge
from smdp_ref.oracle.judging import Failure, Judge, Outcome, Trial, Verdict, as_it_is, until_failure
from smdp_ref.oracle.known_wrong.matching import matching_mistake
from smdp_ref.oracle.large import FAMILIES
from smdp_ref.oracle.large.growing import Growth, Reach
from smdp_ref.oracle.operations import OPERATIONS
from smdp_ref.oracle.operations.base import Call
from smdp_ref.oracle.readings.choices import chosen_readings
from smdp_ref.oracle.readings.matching import matching_reading
from smdp_ref.oracle.reports.causes import leading_failures, smallest_leading
from smdp_ref.oracle.reports.tallies import Report, Tally
from smdp_ref.oracle.rounding import FLOAT64, Profile
from smdp_ref.oracle.staleness import PAIR, after, pair_verdicts, stale_answers
from smdp_ref.oracle.vectors import Case, shipped_cases
from smdp_ref.paper.errors import InvalidParameterError
from smdp_ref.paper.scalars import check_count

if TYPE_CHECKING:  # Hypothesis is slow to import, and the vectors alone do not need it.
    from hypothesis.strategies import SearchStrategy

__all__ = ["EXAMPLES", "Report", "Tally", "check"]

EXAMPLES = 100
"""The default number of searched inputs for each operation."""

_MOST_MATCHED = 10
_MOST_ASKED_AGAIN = 120

Progress = Callable[[int, int], object]


class Question(Protocol):
    """What a check wants to know: whether the answers are ours, or whether they keep invariants."""

    def written(self, operation: str) -> Sequence[Sequence[Case]]:
        """The trials that every check makes before its search."""

    def searched(self, operation: str) -> "SearchStrategy[Trial]":
        """The trials to search through."""

    def verdicts(self, judge: Judge, trial: Trial, is_searched: bool) -> Sequence[Verdict]:
        """Put a trial to the adapter. Only the last verdict can be a failure."""

    def follow_up(self, judge: Judge, operation: str, tally: Tally) -> None:
        """Whatever is left to do once the search has ended."""


@dataclass(frozen=True)
class _Agreement:
    """Whether the adapter gives the reference's answers."""

    cases: Sequence[Case]
    is_searched: bool
    large: bool
    seed: int
    restart: Callable[[], object] | None

    def written(self, operation: str) -> Sequence[Sequence[Case]]:
        own = [case for case in self.cases if case.call.name == operation]
        return [own] if [case.id for case in own] == [PAIR, PAIR] else [[case] for case in own]

    def searched(self, operation: str) -> "SearchStrategy[Trial]":
        from smdp_ref.oracle.inputs import CALLS

        return CALLS[operation]

    def verdicts(self, judge: Judge, trial: Trial, is_searched: bool) -> Sequence[Verdict]:
        # A vector or a saved case is asked just as it is written.
        fit = partial(on_edge, profile=judge.profile) if is_searched else as_it_is

        def verdict_on(call: Call) -> Verdict:
            verdict = judge.judge(call, fit=fit)
            return judge.first_wrong_step(verdict) if isinstance(verdict, Failure) else verdict

        verdicts = until_failure(verdict_on, trial)
        is_saved_pair = not is_searched and len(verdicts) == 2 and verdicts[0] is Outcome.PASSED
        if is_saved_pair and isinstance(failure := verdicts[1], Failure):
            verdicts[1] = after(judge.coverage[trial[0].name].agreed[0], failure)
        return verdicts

    def follow_up(self, judge: Judge, operation: str, tally: Tally) -> None:
        if tally.failures:
            _explain(judge, operation, tally, self.seed)
            return
        if self.is_searched:
            for verdict in chain(*pair_verdicts(judge, operation, self.seed)):
                tally.count(verdict, PAIR)
        if self.large and tally.answered:
            _check_large(Growth(judge, self.seed, self.restart), operation, tally)


def _explain(judge: Judge, operation: str, tally: Tally, seed: int) -> None:
    """Look for a known mistake, another reading or a stale cache that gives the same answers."""
    agreed = [each.call for each in tally.coverage.agreed[:_MOST_ASKED_AGAIN]]
    every_failure = tally.every_failure()
    first = every_failure[:_MOST_MATCHED]
    leading = leading_failures(every_failure)[:_MOST_MATCHED]
    mistake = matching_mistake(first, agreed, tally.coverage.given, judge.profile)
    if mistake is None and leading != first:
        mistake = matching_mistake(leading, agreed, tally.coverage.given, judge.profile)
    tally.mistake = mistake.name if mistake else None
    if every_failure[0].earlier:  # A saved pair
        return
    # A vector is asked whole, since its failure may have been cut down to its first wrong step.
    failed = [case.call for case, _ in tally.failures] + [each.call for each in tally.further]
    tally.reading = matching_reading(judge, failed[:_MOST_ASKED_AGAIN], agreed)
    if not tally.mistake and not tally.reading:
        for failure in stale_answers(judge, operation, seed):
            tally.count(failure, PAIR)


def _check_large(growth: Growth, operation: str, tally: Tally) -> None:
    for family in FAMILIES:
        if family.operation == operation and not tally.failures:
            reach = Reach(family.what)
            tally.reaches.append(reach)
            if failure := growth.climb(family, reach, tally.outcomes):
                tally.count(failure, f"large/{family.what.name.lower()}")


def check(
    adapter: Adapter,
    profile: Profile = FLOAT64,
    examples: int = EXAMPLES,
    seed: int = 0,
    cases: Sequence[Case] | None = None,
    only: Collection[str] = (),
    progress: Progress | None = None,
    *,
    large: bool = False,
    restart: Callable[[], object] | None = None,
    tolerance: Mapping[str, float] | None = None,
    rtol: Mapping[str, float] | None = None,
    readings: Mapping[str, str] | None = None,
) -> Report:
    """Check `cases` (the vectors unless given), then search. No `examples`, no search.

    `large` adds cases of real size. With `restart`, a crash on one of them is shrunk too.
    `tolerance` and `rtol` are the user's absolute and relative allowances on output fields, which
    are added to ours. `readings` names where the code reads the paper in another way.
    """
    if problem := _unknown(only):
        raise InvalidParameterError(problem, only)
    cases = shipped_cases() if cases is None else cases
    profile = with_accuracy(profile, tolerance, rtol)
    report = Report(profile, large=large, readings=chosen_readings(readings))
    question = _Agreement(cases, examples != 0, large, seed, restart)
    put_question(question, adapter, report, examples, seed, only, progress)
    return report


def put_question(
    question: Question,
    adapter: Adapter,
    report: Report,
    examples: int,
    seed: int,
    only: Collection[str],
    progress: Progress | None,
) -> None:
    """Fill in the report: for the operations in `only`, or else for all with written trials."""
    examples = check_count(examples, "examples", least=0)
    wanted = only or [name for name in OPERATIONS if question.written(name)]
    names = [name for name in OPERATIONS if name in wanted]
    judge = Judge(adapter, report.profile, report.readings)
    try:
        offered = adapter.operations()
        if problem := _unknown(offered):
            raise AdapterError(problem)
        report.missing = [name for name in names if name in only and name not in offered]
        for done, name in enumerate(names, start=1):
            tally = Tally(coverage=judge.coverage[name], is_offered=name in offered)
            report.operations[name] = tally
            if tally.is_offered:
                _try_written(question, judge, name, tally)
                report.notices |= _search(question, judge, name, examples, seed, tally)
                tally.answered = tally.outcomes[Outcome.PASSED] + len(tally.every_failure())
                tally.asked = tally.answered + tally.outcomes[Outcome.UNSUPPORTED]
                question.follow_up(judge, name, tally)
            else:
                tally.outcomes[Outcome.UNSUPPORTED] = len(question.written(name))
            if progress is not None:
                progress(done, len(names))
    except AdapterError as error:
        report.breakdown = str(error)
        report.last_call = judge.current
    report.unseen = judge.resolution.unseen()


def _unknown(names: Collection[str]) -> str | None:
    for name in names:
        if name not in OPERATIONS:
            return f"there is no operation {str(name)[:80]!r}; choose from {', '.join(OPERATIONS)}"
    return None


def _try_written(question: Question, judge: Judge, name: str, tally: Tally) -> None:
    for cases in question.written(name):
        for verdict in question.verdicts(judge, [case.call for case in cases], is_searched=False):
            tally.count(verdict, cases[0])


def _search(
    question: Question, judge: Judge, name: str, examples: int, seed: int, tally: Tally
) -> set[str]:
    """Also gives any notices about the search itself."""
    if examples == 0:
        return set()
    from smdp_ref.oracle.searching.search import Search

    def verdicts(trial: Trial) -> Sequence[Verdict]:
        return question.verdicts(judge, trial, is_searched=True)

    search = Search(question.searched(name), verdicts, examples, f"{seed}/{name}")
    failures = []
    for verdict in search.survey():
        if isinstance(verdict, Failure):
            failures.append(verdict)
        else:
            tally.count(verdict, "search")
    if failures:
        # The shrunk failure stands for the one that it came from, so that the count stays true.
        origin = smallest_leading(failures)
        tally.count(search.shrink(origin), f"search-seed-{seed}")
        tally.further = [each for each in failures if each is not origin]
    return search.notices
