"""Put the five invariants to an adapter, through the machinery of a check."""

from collections.abc import Collection, Mapping, Sequence

from hypothesis.strategies import SearchStrategy

from smdp_ref.oracle.accuracy import with_accuracy
from smdp_ref.oracle.adapters.adapter import Adapter
from smdp_ref.oracle.checking import EXAMPLES, Progress, put_question
from smdp_ref.oracle.invariants.discount_limit import DISCOUNT_LIMIT
from smdp_ref.oracle.invariants.invariant import TrialEndedError
from smdp_ref.oracle.invariants.nested_levels import NESTED_LEVELS
from smdp_ref.oracle.invariants.probabilities import PROBABILITIES
from smdp_ref.oracle.invariants.rho_bound import RHO_BOUND
from smdp_ref.oracle.invariants.step_size_ratios import STEP_SIZE_RATIOS
from smdp_ref.oracle.judging import Judge, Trial, Verdict
from smdp_ref.oracle.reports.tallies import Report, Tally
from smdp_ref.oracle.rounding import FLOAT64, Profile
from smdp_ref.oracle.vectors import Case
from smdp_ref.paper.errors import InvalidParameterError

INVARIANTS = (RHO_BOUND, STEP_SIZE_RATIOS, PROBABILITIES, DISCOUNT_LIMIT, NESTED_LEVELS)

THROUGH = {operation: each for each in INVARIANTS for operation in each.searched}


class _Invariants:
    """Whether the adapter's answers keep the invariants. `replayed` replaces the written trials."""

    def __init__(self, replayed: Sequence[Case] | None) -> None:
        self._replayed = replayed

    def written(self, operation: str) -> Sequence[Sequence[Case]]:
        if operation not in THROUGH:
            return []
        invariant = THROUGH[operation]
        if self._replayed is None:
            trials = [each for each in invariant.written if each[0].name == operation]
            return [[Case(invariant.name, "", call) for call in trial] for trial in trials]
        own = [case for case in self._replayed if case.call.name == operation]
        if own and invariant.is_chained and own[0].id == invariant.name:
            return [own]
        return [[case] for case in own]

    def searched(self, operation: str) -> SearchStrategy[Trial]:
        return THROUGH[operation].searched[operation]

    def verdicts(self, judge: Judge, trial: Trial, is_searched: bool) -> Sequence[Verdict]:
        try:
            return [THROUGH[trial[0].name].verdict(judge, trial)]
        except TrialEndedError as ended:
            return [ended.verdict]

    def follow_up(self, judge: Judge, operation: str, tally: Tally) -> None:
        """A counter-example speaks for itself."""


def check_invariants(
    adapter: Adapter,
    profile: Profile = FLOAT64,
    examples: int = EXAMPLES,
    seed: int = 0,
    cases: Sequence[Case] | None = None,
    only: Collection[str] = (),
    progress: Progress | None = None,
    *,
    tolerance: Mapping[str, float] | None = None,
    rtol: Mapping[str, float] | None = None,
) -> Report:
    """As `check`, but for the invariants."""
    for operation in [*only, *(case.call.name for case in cases or ())]:
        if operation not in THROUGH:
            raise InvalidParameterError(
                f"no invariant is checked through {operation}; they need {', '.join(THROUGH)}",
                operation,
            )
    report = Report(with_accuracy(profile, tolerance, rtol))
    put_question(_Invariants(cases), adapter, report, examples, seed, only, progress)
    return report
