"""What became of the cases of a check."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from smdp_ref.oracle.judging import Coverage, Failure, Held, Outcome, Verdict
from smdp_ref.oracle.large.growing import Reach
from smdp_ref.oracle.operations.base import Call
from smdp_ref.oracle.readings.choices import Reading
from smdp_ref.oracle.readings.matching import OtherReading
from smdp_ref.oracle.reports.causes import smallest_leading
from smdp_ref.oracle.rounding import Profile
from smdp_ref.oracle.vectors import Case


@dataclass
class Tally:
    """What became of one operation's cases."""

    outcomes: Counter[Outcome] = field(default_factory=Counter)
    failures: list[tuple[Case, Failure]] = field(default_factory=list)
    reaches: list[Reach] = field(default_factory=list)
    """How far each family of large cases got."""
    further: list[Failure] = field(default_factory=list)
    """The search's other failures, which were not shrunk."""
    coverage: Coverage = field(default_factory=Coverage, repr=False)
    asked: int = 0
    """The inputs that were put to it, large ones aside."""
    answered: int = 0
    mistake: str | None = None
    """The known mistake that gives the same answers."""
    reading: OtherReading | None = None
    """The other reading of the paper that gives the same answers, or most of them."""
    is_offered: bool = True
    hard: int = 0
    """On how many hard inputs an invariant held."""

    def count(self, verdict: Verdict, case: Case | str) -> None:
        """A failure is kept with its case, or as a new case of this name."""
        if isinstance(verdict, Held):
            self.outcomes[Outcome.PASSED] += 1
            self.hard += verdict.is_hard
        elif isinstance(verdict, Outcome):
            self.outcomes[verdict] += 1
        else:
            own = Case(case, "", verdict.call) if isinstance(case, str) else case
            self.failures.append((own, verdict))

    def every_failure(self) -> list[Failure]:
        """Shrunk or not."""
        return [*(failure for _, failure in self.failures), *self.further]

    def smallest(self) -> tuple[Case, Failure]:
        """The smallest input among the failures with the commonest cause."""
        smallest = smallest_leading(self.every_failure())
        for case, failure in self.failures:
            if failure is smallest:
                return case, failure
        return Case("search", "", smallest.call), smallest


@dataclass
class Report:
    """The result of a check."""

    profile: Profile
    operations: dict[str, Tally] = field(default_factory=dict)
    breakdown: str | None = None
    """How the adapter broke the protocol, which ended the check."""
    last_call: Call | None = None
    """What it had been asked when it did."""
    large: bool = False
    """Whether large cases were asked for."""
    readings: Sequence[Reading] = ()
    """The other readings of the paper that the user chose."""
    missing: Sequence[str] = ()
    """The operations that the user asked for by name, and that the adapter does not offer."""
    unseen: Mapping[str, float] = field(default_factory=dict)
    """For each kind of slip, the size below which it could have gone unseen."""
    notices: set[str] = field(default_factory=set)
    """About the checker itself."""
    text: str = field(default="", repr=False)
    """As the command prints it. `assert_conforms` and `assert_invariants` fill it in."""

    def __str__(self) -> str:
        return self.text or repr(self)

    def with_earlier_calls(self, case: Case) -> list[Case]:
        """All that must be asked again for this case to fail again."""
        failures = (each for tally in self.operations.values() for each in tally.every_failure())
        earlier = next((each.earlier for each in failures if each.call is case.call), ())
        return [case._replace(call=call) for call in (*earlier, case.call)]

    def count(self, outcome: Outcome) -> int:
        """The cases that ended so."""
        return sum(tally.outcomes[outcome] for tally in self.operations.values())

    @property
    def failed(self) -> int:
        """The cases answered wrongly."""
        return sum(len(tally.every_failure()) for tally in self.operations.values())

    @property
    def thin(self) -> dict[str, Tally]:
        """The operations for which under half of the inputs were answered, narrowed or not."""
        return {name: x for name, x in self.operations.items() if 2 * x.answered < x.asked}

    @property
    def unanswered(self) -> list[str]:
        """The operations that were offered, and then declined every input."""
        return [name for name, x in self.operations.items() if x.asked and not x.answered]

    @property
    def passed(self) -> bool:
        """Something was checked, nothing was wrong, and nothing that was promised is lacking."""
        if self.breakdown is not None or self.missing or self.unanswered:
            return False
        return self.failed == 0 and self.count(Outcome.PASSED) > 0
