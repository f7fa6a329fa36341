"""Go through the log of a run once, window by window."""

import logging
import math
import warnings
from collections.abc import Sequence
from functools import cache

from msgspec import UNSET, UnsetType

from smdp_ref.formats.logs.run_log import Entry, LogReader, StepLine, TablesLine
from smdp_ref.oracle.auditing.bound import Bound
from smdp_ref.oracle.auditing.coverage import Coverage
from smdp_ref.oracle.auditing.findings import THE_LOG, Finding, Mismatch
from smdp_ref.oracle.auditing.paper_sizes import LOG_THEM, PaperSizes, Trail
from smdp_ref.oracle.auditing.precision import Precision, is_six_digits
from smdp_ref.oracle.auditing.results import Audit
from smdp_ref.oracle.auditing.sampling import SamplingTest
from smdp_ref.oracle.auditing.trend import RatioWatch
from smdp_ref.oracle.auditing.window import (
    Window,
    changed_states,
    impossible_entry,
    number,
)
from smdp_ref.oracle.expectation import Place
from smdp_ref.oracle.readings.choices import Reading, as_mapping
from smdp_ref.oracle.rounding import FLOAT32, Profile, Rounded
from smdp_ref.paper.model import SMDP
from smdp_ref.paper.step_sizes import StepSizes
from smdp_ref.paper.updates import boltzmann_probabilities

_FROM_0 = "shows that steps are numbered from 0; the first step of a run has k = 1"
_ASIDE = "(a side step must leave R, T and ρ alone)"
_SLIGHT = 0.1
_TOTALS = "total_reward", "total_time"
_OPTIONAL = {
    **dict.fromkeys(StepSizes._fields, Place.STEP_SIZES),
    **dict.fromkeys(("reward", "time"), Place.TRANSITION),
}

_log = logging.getLogger(__name__)


def _logged_sizes(line: StepLine) -> StepSizes[float]:
    return StepSizes(number(line.alpha), number(line.beta), number(line.gamma))


class RunAuditor:
    """For one log."""

    def __init__(
        self,
        model: SMDP,
        log: LogReader,
        profile: Profile,
        false_alarm: float,
        readings: Sequence[Reading] = (),
    ) -> None:
        self._log, self._profile, self._model = log, profile, model
        self._sampling = SamplingTest(model, false_alarm, log.header.side_steps)
        self._bound = Bound(model, profile)
        self._covered = Coverage(rho_bound=self._bound.q)
        self._covered.all_states = len(model.rows)
        self._covered.all_actions = sum(map(len, model.rows))
        self._false_alarm = false_alarm
        self._ratios = RatioWatch()
        self._readings = readings
        self._is_paper = log.header.schedule == "paper"
        self._paper = PaperSizes(readings)
        self._trail = Trail()
        self._precision = Precision()
        self._window: Window | None = None
        self._state: int | None = None
        self._tried: set[tuple[int, int]] = set()
        self._trying: set[tuple[int, int]] = set()
        self._outcomes = cache(self._outcomes_of)

    def _outcomes_of(self, i: int, a: int) -> dict[int, tuple[int, Rounded, Rounded]]:
        row = enumerate(self._model.rows[i][a])
        return {j: (index, Rounded(reward), Rounded(time)) for index, (j, _, reward, time) in row}

    def run(self) -> Audit:
        covered, finding = self._covered, None
        for line in self._log:
            start = int(self._window.start.k if self._window else line.k)
            wrong = self._tables(line) if isinstance(line, TablesLine) else self._step(line)
            if wrong:
                finding = self._finding(self._explained(wrong), start)
                break
        else:
            covered.unchecked_steps = self._window.steps if self._window else 0
        covered.states, covered.actions = len({i for i, _ in self._tried}), len(self._tried)
        covered.unseen_action_fault, covered.unseen_transition_fault = self._sampling.blind_spots()
        covered.is_cut_off = self._log.lines.is_cut_off
        if self._profile is FLOAT32 and self._precision.is_double:
            warnings.warn(
                "the logged tables are not single precision, so float32 tolerances can hide a "
                "real fault; audit without --float32",
                stacklevel=3,
            )
        return Audit(
            covered,
            finding,
            self._ratios.trend(),
            as_mapping(self._readings),
            self._profile.name,
            self._false_alarm,
        )

    def _finding(self, wrong: Mismatch, after_step: int) -> Finding:
        return Finding(
            window=self._covered.windows + 1,
            after_step=after_step,
            line=self._log.lines.number,
            entry=wrong.entry,
            equation=wrong.equation,
            expected=wrong.expected,
            actual=wrong.actual,
            tolerance=wrong.tolerance,
            note=wrong.note,
            advice=wrong.advice,
            reading=wrong.reading,
        )

    def _explained(self, wrong: Mismatch) -> Mismatch:
        """A near miss may come from the printing. Say so only if the numbers show it."""
        if wrong.is_explained or not wrong.tolerance:
            return wrong
        if wrong.expected is None or wrong.actual is None:
            return wrong
        precision, is_single = self._precision, self._profile is FLOAT32
        if precision.explains(wrong.expected, wrong.actual, 8 if is_single else 15):
            note = f"is printed to {precision.digits} digits at most; print 17, or 9 for float32"
            return wrong._replace(equation=THE_LOG, note=note, advice="")
        if precision.is_single and not is_single:
            note = "is in single precision, like all the tables: use --float32"
            return wrong._replace(note=note, advice="")
        return wrong

    def _tables(self, line: TablesLine) -> Mismatch | None:
        changed = changed_states(self._window.start if self._window else None, line)
        self._precision.include(line, changed)
        wrong = impossible_entry(line, changed, self._log.header.bound, self._profile)
        window, self._window = self._window, Window(line, self._log.header, self._profile)
        due = window.start.k + window.steps if window else 0
        if window is None and line.k == -1:
            return Mismatch("k", THE_LOG, 0, line.k, note=_FROM_0)
        if line.k < due or (window and window.steps and line.k > due):
            return Mismatch("k", Place.LOOP, due, line.k, note="has stalled, wrapped or jumped")
        if wrong or window is None or line.k > due:
            self._state = None
            return wrong or self._bound.rho_fault(number(line.rho), int(line.k))
        return self._close(window, line, changed)

    def _close(self, window: Window, end: TablesLine, changed: Sequence[int]) -> Mismatch | None:
        k = int(end.k)
        wrong, is_sharp = window.close(end, changed)
        if wrong and self._is_paper:
            wrong = self._with_other_sizes(wrong, window, end, changed)
        self._trail = Trail()
        outside = self._bound.rho_fault(number(end.rho), k)
        if wrong and outside and wrong.entry == outside.entry:
            return wrong._replace(note=outside.note)
        if wrong and window.side_steps and wrong.equation == Place.AVERAGE:
            return wrong._replace(note=f"{wrong.note} {_ASIDE}".lstrip())
        if wrong or outside or not window.steps:
            return wrong or outside
        # These rest on the replay, so they count only once that has agreed with the log.
        if outside := self._bound.rho_fault(window.farthest_rho, k):
            return outside._replace(note=f"at an earlier step of this window {outside.note}")
        if wrong := self._sampling_fault():
            return wrong
        self._count(window, k, is_sharp)
        return None

    def _with_other_sizes(
        self, wrong: Mismatch, window: Window, end: TablesLine, changed: Sequence[int]
    ) -> Mismatch:
        """`wrong`, with what other step sizes could have to do with it."""
        start = window.start
        if wrong.entry in _TOTALS or not self._trail.covers(start, end, changed):
            return wrong
        again = Window(start, self._log.header, self._profile)
        for k, (i, a, j) in enumerate(self._trail, start=int(start.k) + 1):
            _, reward, time = self._outcomes(i, a)[j]
            again.step(i, a, j, reward, time, self._paper.other(k), is_side=False)
        remaining, _ = again.close(end, changed)
        if remaining is None:
            return self._paper.as_other_reading(wrong, "This window")
        # ρ depends on γ and the totals alone, so it shows the reading whatever P and V do.
        if wrong.entry == "rho" and remaining.entry != "rho":
            return self._paper.as_other_reading(wrong, "In this window, ρ")
        # Nobody keeps γ exactly, and changes both α and β just a little.
        if wrong.equation == Place.FEEDBACK and window.largest_share < _SLIGHT:
            return wrong
        advice = f"R and T agree, so other step sizes could explain this.\n{LOG_THEM}"
        return wrong._replace(advice=advice)

    def _count(self, window: Window, last_step: int, is_sharp: bool) -> None:
        covered = self._covered
        covered.windows += 1
        covered.steps += window.steps
        covered.last_step = last_step
        covered.largest_rho = max(covered.largest_rho, abs(window.farthest_rho))
        covered.unseen_rho_excess = self._bound.allowance(last_step)
        covered.side_steps += window.side_steps
        covered.blunt_windows += not is_sharp
        unseen = window.tolerances
        covered.unseen_preference_error = max(
            covered.unseen_preference_error, unseen["preferences"]
        )
        covered.unseen_value_error = max(covered.unseen_value_error, unseen["values"])
        covered.unseen_rho_error = max(covered.unseen_rho_error, unseen["rho"])
        self._tried |= self._trying
        self._trying.clear()

    def _sampling_fault(self) -> Mismatch | None:
        self._sampling.settle()
        if (alarm := self._sampling.alarm) is None:
            return None
        places = {"action": Place.SELECTION, "start": "the side steps"}
        place = places.get(alarm.subject, Place.TRANSITION)
        return Mismatch("the draws", place, None, None, note=f"fail: {alarm.detail}")

    def _step(self, line: StepLine) -> Mismatch | None:
        if (window := self._window) is None:
            cause = "a step before any tables; a window starts with a tables line"
            raise self._log.lines.refusal(cause)
        i, a, j, k = int(line.state), int(line.action), int(line.next_state), int(line.k)
        due = int(window.start.k) + window.steps + 1
        if not (window.steps or self._covered.windows) and k == due - 1:
            return Mismatch("k", THE_LOG, due, k, note=_FROM_0)
        if k != due:
            return Mismatch("k", Place.LOOP, due, k, note="has stalled, wrapped or jumped")
        if not line.side and self._state not in (None, i):
            return Mismatch("state", Place.LOOP, self._state, i, note="is not the last next_state")
        if j not in (outcomes := self._outcomes(i, a)):
            note = f"has probability 0 from state {i} under action {a}"
            return Mismatch("next_state", Place.TRANSITION, None, j, note=note)
        outcome, reward, time = outcomes[j]
        if line.side and line.gamma != 0:
            return Mismatch("gamma", Place.AVERAGE, 0, number(line.gamma), note=_ASIDE)
        if self._is_paper:
            sizes = self._paper.chosen(k)
            wrong = self._paper_sizes_fault(line, sizes)
            self._trail.add(i, a, j)
        else:
            sizes = StepSizes(*map(Rounded, _logged_sizes(line)))
            wrong = self._logged_sizes_fault(line, sizes)
        wrong = wrong or self._compare("reward", line.reward, reward)
        wrong = wrong or self._compare("time", line.time, time)
        if wrong:
            return wrong

        preferences = window.preferences(i)
        chances = boltzmann_probabilities([each.value for each in preferences])
        slack = self._profile.unit * max([each.error for each in preferences])
        self._sampling.add(i, a, outcome, chances, min(slack, 1.0))
        if self._log.header.side_steps:
            self._sampling.add_start(i if line.side else None)
        window.step(i, a, j, reward, time, sizes, bool(line.side))
        self._state = self._state if line.side else j
        self._trying.add((i, a))
        if k % 4096 == 0:
            _log.info("Auditing: line %d", self._log.lines.number)
        return None

    def _paper_sizes_fault(self, line: StepLine, sizes: StepSizes[Rounded]) -> Mismatch | None:
        wrong = self._compare_sizes(line, sizes)
        if wrong is None or wrong.is_explained or wrong.actual is None:
            return wrong
        if self._compare_sizes(line, self._paper.other(int(line.k))) is None:
            return self._paper.as_other_reading(wrong, "This step")
        return wrong._replace(advice=LOG_THEM)

    def _logged_sizes_fault(self, line: StepLine, sizes: StepSizes[Rounded]) -> Mismatch | None:
        # Compared with themselves, they fail only if one is not finite.
        wrong = self._compare_sizes(line, sizes) or self._bound.gamma_fault(sizes.gamma.value)
        if wrong is None and not line.side:
            self._ratios.include(int(line.k), _logged_sizes(line))
        return wrong

    def _compare_sizes(self, line: StepLine, due: StepSizes[Rounded]) -> Mismatch | None:
        return (
            self._compare("alpha", line.alpha, due.alpha)
            or self._compare("beta", line.beta, due.beta)
            or self._compare("gamma", line.gamma, due.gamma)
        )

    def _compare(self, name: str, logged: Entry | UnsetType, due: Rounded) -> Mismatch | None:
        if logged is UNSET:
            return None
        actual, tolerance = number(logged), self._profile.tolerance(due.error)
        if not math.isfinite(actual):
            return Mismatch(name, _OPTIONAL[name], None, None, note="is not a finite number")
        if abs(actual - due.value) > tolerance:
            if is_six_digits(actual, due.value):
                note = "is rounded to six digits; print 17, or 9 for float32"
                return Mismatch(
                    name, THE_LOG, due.value, actual, tolerance, note, is_explained=True
                )
            return Mismatch(name, _OPTIONAL[name], due.value, actual, tolerance)
        return None
