"""Say where on the airline a wrong window went wrong: which step, and which part of Section 5.2."""

from smdp_ref.formats.logs.flight_log import LearningCritic
from smdp_ref.oracle.auditing.booking_states import BookingSnapshot, Indices
from smdp_ref.oracle.auditing.booking_steps import Rules
from smdp_ref.oracle.auditing.close_calls import CloseCalls
from smdp_ref.oracle.auditing.comparison import Comparison
from smdp_ref.oracle.auditing.findings import THE_LOG, Mismatch
from smdp_ref.oracle.auditing.precision import Precision
from smdp_ref.oracle.auditing.snapshots import PLACES, Cell
from smdp_ref.oracle.expectation import Place
from smdp_ref.oracle.readings.choices import INDEX_NEAREST
from smdp_ref.oracle.rounding import Profile
from smdp_ref.paper.booking_smdp import ACCEPT
from smdp_ref.paper.fares import Airline
from smdp_ref.paper.simulator import PenaltyTiming

_TOTALS = {
    "total_reward": (
        "the rewards that Equation (7) adds up",
        "A step's reward is all the money that moves from its arrival until the next one.",
    ),
    "total_time": (
        "the times that Equation (7) adds up",
        "A step's time runs to the next arrival, through departure and any empty flights.",
    ),
}
_STATES = "A wrong state (c, PI), reward or time at some step would also look like this."
_SHIFTED = (
    "Money or time that goes to the wrong step would also look like this. So would a wrong k, "
    "which counts the decisions of the whole run from 1."
)
_AT_A_JUMP = (
    "PI is a whole number at some steps of this window, where rounding can put it just below. "
    "To rule that out, add up the fares held and divide once, as Equation (13) does."
)
_FAR_BETTER = 100


class Causes:
    """For one log."""

    def __init__(
        self, airline: Airline, critic: LearningCritic, profile: Profile, is_nearest: bool
    ) -> None:
        self.times = Precision()
        self._profile, self._is_nearest = profile, is_nearest
        self._other_indices = Indices(airline, critic.divisor, profile, not is_nearest)

    def of(
        self,
        wrong: Mismatch,
        found: Comparison,
        end: BookingSnapshot,
        calls: CloseCalls,
        rules: Rules,
    ) -> Mismatch:
        """`wrong`, with its step and its likeliest cause."""
        if wrong.is_explained and wrong.entry not in _TOTALS:
            return wrong
        if cause := self._other_rules(wrong, calls, rules) or self._few_digits(wrong):
            return cause
        if wrong.entry in _TOTALS:
            equation, advice = _TOTALS[wrong.entry]
            return wrong._replace(equation=equation, advice=advice)
        cause = _wrong_state(found, end) or _with_other_causes(_earliest(wrong, found), found)
        if not calls.count or found.tables["rho"].wrong or not found.tables["values"].wrong:
            return cause
        return cause._replace(advice=f"{cause.advice}\n{_AT_A_JUMP}".lstrip())

    def _other_rules(self, wrong: Mismatch, calls: CloseCalls, rules: Rules) -> Mismatch | None:
        if wrong.entry == "total_time":
            return None
        enough = calls.misfit(rules) / _FAR_BETTER
        [timing] = {*PenaltyTiming} - {rules.timing}
        if calls.misfit(rules._replace(timing=timing)) < enough:
            advice = f'This window fits "timing":"{timing.value}", which the header does not have.'
            return wrong._replace(equation=Place.BOOKS, is_explained=True, advice=advice)
        if wrong.entry in _TOTALS:
            return None
        other = Rules(rules.timing, self._other_indices, unlogged_class=rules.unlogged_class)
        if not calls.misfit_by_habit(other) < enough:
            return None
        wrong = wrong._replace(equation=Place.INDEX, is_explained=True)
        if self._is_nearest:
            advice = f"This window has PI rounded down. Audit it without {INDEX_NEAREST.setting}."
            return wrong._replace(advice=advice)
        return wrong.matching(INDEX_NEAREST, "This window")

    def _few_digits(self, wrong: Mismatch) -> Mismatch | None:
        if wrong.entry == "total_reward" or wrong.expected is None or wrong.actual is None:
            return None
        if not self.times.explains(wrong.expected, wrong.actual, self._profile):
            return None
        note = f"rests on times with {self.times.digits} digits at most; print 17, or 9 for float32"
        return wrong._replace(equation=THE_LOG, note=note, is_explained=True, advice="")


def _wrong_state(found: Comparison, end: BookingSnapshot) -> Mismatch | None:
    """A state that the steps have left is as it was, or one that they have not left has moved."""
    window, wrong = found.window, found.tables["values"].wrong
    unmoved = [
        cell
        for cell in wrong
        if cell.state is not None
        and (cell.state, ACCEPT) in window.last_steps  # A denial may rightly move nothing.
        and window.start.row(cell.state) == end.row(cell.state)
        and window.start.entry(cell) == end.entry(cell)
    ]
    if unmoved:
        cell = min(unmoved, key=lambda each: window.last_step_of(each) or 0)
        fare_class, index = end.index(cell.state or 0)
        note = f"has not moved, though this customer of class {fare_class} finds PI at {index}"
        if index >= (length := end.length(fare_class)):
            note += f"; the table has only {length:,} indices"
        step = window.last_step_of(cell)
        return wrong[cell]._replace(equation=Place.INDEX, note=note, is_explained=True, step=step)
    for cell in wrong:
        if cell.state not in window.visits:
            note = "has moved, though no customer of this window finds that class and PI"
            return wrong[cell]._replace(equation=Place.INDEX, note=note, is_explained=True)
    return None


def _earliest(wrong: Mismatch, found: Comparison) -> Mismatch:
    """Of the wrong entries in its table, the one that was written last the longest ago."""

    def last_step(cell: Cell) -> int:
        return found.window.last_step_of(cell) or found.end.k

    table = wrong.entry.partition("[")[0]
    if table not in PLACES or not (cells := found.tables[table].wrong):
        return wrong
    cell = min(cells, key=last_step)
    return cells[cell]._replace(equation=wrong.equation, advice=wrong.advice, step=last_step(cell))


def _with_other_causes(wrong: Mismatch, found: Comparison) -> Mismatch:
    """On the airline, the inputs of a right equation can be wrong too."""
    if wrong.entry != "rho":
        return _advised(wrong, _STATES) if found.tables["values"].wrong else wrong
    if wrong.equation == Place.AVERAGE and found.tables["preferences"].wrong:
        wrong = wrong._replace(equation="Equation (7), or in its rewards, times or step sizes")
    return _advised(wrong, _SHIFTED)


def _advised(wrong: Mismatch, first: str) -> Mismatch:
    return wrong._replace(advice="\n".join([first, *wrong.advice.splitlines()]))
