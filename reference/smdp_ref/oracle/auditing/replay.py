"""Judge a learner's windows, whichever kind of log they come from."""

import logging
import math
import warnings
from collections.abc import Callable, Sequence
from typing import TypeAlias

from smdp_ref.formats.logs.run_log import Header
from smdp_ref.oracle.auditing.bound import Bound
from smdp_ref.oracle.auditing.comparison import Comparison
from smdp_ref.oracle.auditing.coverage import WindowCoverage
from smdp_ref.oracle.auditing.findings import THE_LOG, Mismatch
from smdp_ref.oracle.auditing.mistakes import hidden_mistake
from smdp_ref.oracle.auditing.paper_sizes import LOG_THEM, PaperSizes
from smdp_ref.oracle.auditing.precision import Precision
from smdp_ref.oracle.auditing.sharpness import LENGTHS, Sharpness
from smdp_ref.oracle.auditing.snapshots import Snapshot
from smdp_ref.oracle.auditing.trend import RatioWatch
from smdp_ref.oracle.auditing.window import Move, Moves, Window
from smdp_ref.oracle.expectation import Place
from smdp_ref.oracle.readings.choices import Reading
from smdp_ref.oracle.rounding import FLOAT32, Profile, Rounded
from smdp_ref.paper.step_sizes import StepSizes

Bet: TypeAlias = Callable[[Move, Sequence[float], float], object]
"""Told of each step, with Step 2's probabilities and how far rounding can have moved them."""

ASIDE = "(a side step must leave R, T and ρ alone)"
TOTALS = "total_reward", "total_time"
_SLIGHT = 0.1

_log = logging.getLogger(__name__)


class Replay:
    """For one log."""

    def __init__(
        self,
        header: Header,
        profile: Profile,
        bound: Bound,
        readings: Sequence[Reading],
        covered: WindowCoverage,
    ) -> None:
        self.covered = covered
        self.ratios = RatioWatch()
        self.is_paper = header.schedule == "paper"
        self.paper_sizes = PaperSizes(readings)
        self._header, self._profile, self._bound = header, profile, bound
        self._precision = Precision()
        self._sharpness = Sharpness()
        self._tried: set[tuple[int, int]] = set()

    def tables_fault(self, tables: Snapshot, changed: Sequence[int]) -> Mismatch | None:
        """One that shows with no replay."""
        self._precision.include(x for i in changed for x in (tables.value(i), *tables.row(i)))
        return tables.impossible_entry(changed, self._header.bound, self._profile)

    def sizes(self, k: int, logged: Sequence[float]) -> StepSizes[Rounded]:
        """Those of step k."""
        return self.paper_sizes.chosen(k) if self.is_paper else StepSizes(*map(Rounded, logged))

    def logged_sizes_fault(self, k: int, sizes: StepSizes[float], is_side: bool) -> Mismatch | None:
        """For those of step k."""
        for name, size in zip(StepSizes._fields, sizes, strict=True):
            if not math.isfinite(size):
                return Mismatch(name, Place.STEP_SIZES, None, None, note="is not a finite number")
        wrong = self._bound.gamma_fault(sizes.gamma)
        if wrong is None and not is_side:
            self.ratios.include(k, sizes)
        return wrong

    def compare(
        self, start: Snapshot, end: Snapshot, changed: Sequence[int], moves: Moves, bet: Bet
    ) -> Comparison:
        """Replay one window."""
        window = Window(start, self._header, self._profile)
        for move in moves():
            bet(move, *window.chances(move.state))
            window.step(move)
            if window.steps in LENGTHS:
                self._sharpness.include_start(window)
            if move.k % 4096 == 0:
                _log.info("Auditing: step %d", move.k)
        return Comparison(window, end, changed)

    def fault(self, found: Comparison, moves: Moves) -> Mismatch | None:
        """What is wrong with the arithmetic of a window."""
        window, end = found.window, found.end
        wrong = found.fault(self.is_paper)
        if wrong and self.is_paper:
            wrong = self._with_other_sizes(wrong, found, moves)
        outside = self._bound.rho_fault(end.rho, end.k)
        if wrong and outside and wrong.entry == outside.entry:
            return wrong._replace(note=outside.note)
        if wrong and window.side_steps and wrong.equation == Place.AVERAGE:
            return wrong._replace(note=f"{wrong.note} {ASIDE}".lstrip())
        if wrong := wrong or outside or hidden_mistake(found, moves, self.is_paper):
            return wrong
        # This rests on the replay, so it counts only once that has agreed with the log.
        if outside := self._bound.rho_fault(window.farthest_rho, end.k):
            return outside._replace(note=f"at an earlier step of this window {outside.note}")
        return None

    def _with_other_sizes(self, wrong: Mismatch, found: Comparison, moves: Moves) -> Mismatch:
        """`wrong`, with what other step sizes could have to do with it."""
        if wrong.entry in TOTALS or found.strays or wrong.expected is None:
            return wrong
        sizes = self.paper_sizes

        again = found.with_moves(move._replace(sizes=sizes.other(move.k)) for move in moves())
        if (remaining := again.fault(counts_steps=True)) is None:
            return sizes.as_other_reading(wrong, "This window")
        # ρ depends on γ and the totals alone, so it shows the reading whatever P and V do.
        if wrong.entry == "rho" and remaining.entry != "rho":
            return sizes.as_other_reading(wrong, "In this window, ρ")
        # Nobody keeps γ exactly, and changes both α and β just a little.
        if wrong.equation == Place.FEEDBACK and found.largest_share < _SLIGHT:
            return wrong
        advice = f"R and T agree, so other step sizes could explain this.\n{LOG_THEM}"
        return wrong._replace(advice=advice)

    def count(self, found: Comparison) -> None:
        """A window that has passed."""
        covered, window, tables = self.covered, found.window, found.tables
        covered.windows += 1
        covered.steps += window.steps
        covered.last_step = found.end.k
        covered.largest_rho = max(covered.largest_rho, abs(window.farthest_rho))
        covered.side_steps += window.side_steps
        covered.blunt_windows += not found.is_sharp
        covered.unseen_preference_error = max(
            covered.unseen_preference_error, tables["preferences"].tolerance
        )
        covered.unseen_value_error = max(covered.unseen_value_error, tables["values"].tolerance)
        covered.unseen_rho_error = max(covered.unseen_rho_error, tables["rho"].tolerance)
        self._tried.update(window.last_steps)
        self._sharpness.include(window)

    def explained(self, wrong: Mismatch) -> Mismatch:
        """A near miss may come from the printing. Say so only if the numbers show it."""
        if wrong.is_explained or not wrong.tolerance:
            return wrong
        if wrong.expected is None or wrong.actual is None:
            return wrong
        precision, is_single = self._precision, self._profile is FLOAT32
        if precision.explains(wrong.expected, wrong.actual, self._profile):
            note = f"is printed to {precision.digits} digits at most; print 17, or 9 for float32"
            return wrong._replace(equation=THE_LOG, note=note, advice="")
        if precision.is_single and not is_single:
            note = "is in single precision, like all the tables: use --float32"
            return wrong._replace(note=note, advice="")
        return wrong

    def finish(self) -> None:
        """At the end of the log."""
        self.covered.states = len({state for state, _ in self._tried})
        self.covered.actions = len(self._tried)
        self.covered.unchecked_tables = self._sharpness.unchecked()
        if self._profile is FLOAT32 and self._precision.is_double:
            warnings.warn(
                "the logged tables are not single precision, so float32 tolerances can hide a "
                "real fault; audit without --float32",
                stacklevel=4,
            )
