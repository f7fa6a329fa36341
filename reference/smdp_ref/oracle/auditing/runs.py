"""Go through the log of a run once, window by window."""

import math
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import cache

from msgspec import UNSET, UnsetType

from smdp_ref.formats.logs.run_log import Entry, LogReader, StepLine, TablesLine
from smdp_ref.oracle.auditing.bound import Bound
from smdp_ref.oracle.auditing.coverage import Coverage
from smdp_ref.oracle.auditing.findings import JUMPED, THE_LOG, Finding, Mismatch
from smdp_ref.oracle.auditing.paper_sizes import LOG_THEM
from smdp_ref.oracle.auditing.precision import is_six_digits
from smdp_ref.oracle.auditing.replay import ASIDE, Replay
from smdp_ref.oracle.auditing.results import Audit
from smdp_ref.oracle.auditing.sampling import SamplingTest
from smdp_ref.oracle.auditing.snapshots import Snapshot, number
from smdp_ref.oracle.auditing.spool import Spool, scratch_file
from smdp_ref.oracle.auditing.window import Move
from smdp_ref.oracle.expectation import Place
from smdp_ref.oracle.readings.choices import Reading, as_mapping
from smdp_ref.oracle.rounding import Profile, Rounded
from smdp_ref.paper.convergence import rho_bound
from smdp_ref.paper.model import SMDP
from smdp_ref.paper.step_sizes import StepSizes

_FROM_0 = "shows that steps are numbered from 0; the first step of a run has k = 1"
_OPTIONAL = {
    **dict.fromkeys(StepSizes._fields, Place.STEP_SIZES),
    **dict.fromkeys(("reward", "time"), Place.TRANSITION),
}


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
        self._false_alarm, self._readings = false_alarm, readings
        self._sampling = SamplingTest(model, false_alarm, log.header.side_steps)
        self._bound = Bound(float(rho_bound(model.rows)), profile)
        self._covered = Coverage(rho_bound=self._bound.q)
        self._replay = Replay(log.header, profile, self._bound, readings, self._covered)
        self._start: Snapshot | None = None
        self._waiting = Spool[tuple[int, int, int, int, tuple[float, ...], bool]](scratch_file())
        self._steps = 0
        """Since the last tables line."""
        self._state: int | None = None
        self._outcomes = cache(self._outcomes_of)

    def _outcomes_of(self, i: int, a: int) -> dict[int, tuple[int, Rounded, Rounded]]:
        row = enumerate(self._model.rows[i][a])
        return {j: (index, Rounded(reward), Rounded(time)) for index, (j, _, reward, time) in row}

    def run(self) -> Audit:
        """It stops at the first fault."""
        with closing(self._waiting):
            finding = self._first_finding()
        self._replay.finish()
        covered = self._covered
        covered.unseen_rho_excess = (
            self._bound.allowance(covered.last_step) if covered.steps else 0.0
        )
        covered.unchecked_steps = 0 if finding else self._steps
        covered.all_states = len(self._model.rows)
        covered.all_actions = sum(map(len, self._model.rows))
        covered.unseen_action_fault, covered.unseen_transition_fault = self._sampling.blind_spots()
        covered.is_cut_off = self._log.lines.is_cut_off
        return Audit(
            covered,
            finding,
            self._replay.ratios.trend(),
            as_mapping(self._readings),
            self._profile.name,
            self._false_alarm,
        )

    def _first_finding(self) -> Finding | None:
        for line in self._log:
            after_step = self._start.k if self._start else int(line.k)
            if isinstance(line, TablesLine):
                wrong = self._tables(Snapshot(line))
            else:
                wrong = self._step(line)
            if wrong:
                return self._finding(self._replay.explained(wrong), after_step)
        return None

    def _finding(self, wrong: Mismatch, after_step: int) -> Finding:
        return Finding(
            window=self._replay.covered.windows + 1,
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
            step=wrong.step,
        )

    def _tables(self, end: Snapshot) -> Mismatch | None:
        start, steps = self._start, self._steps
        self._start, self._steps = end, 0
        changed = end.changed_since(start)
        wrong = self._replay.tables_fault(end, changed)
        due = start.k + steps if start else 0
        if start is None and end.k == -1:
            return Mismatch("k", THE_LOG, 0, end.k, note=_FROM_0)
        if end.k < due or (steps and end.k > due):
            return Mismatch("k", Place.LOOP, due, end.k, note=JUMPED)
        if wrong or start is None or end.k > due:
            self._state = None
            return wrong or self._bound.rho_fault(end.rho, end.k)
        found = self._replay.compare(start, end, changed, self._moves, self._bet)
        wrong = self._replay.fault(found, self._moves) or self._sampling.fault()
        if steps and not wrong:
            self._replay.count(found)
        self._waiting.clear()
        return wrong

    def _moves(self) -> Iterator[Move]:
        for k, i, a, j, logged, is_side in self._waiting:
            _, reward, time = self._outcomes(i, a)[j]
            yield Move(k, i, a, j, reward, time, self._replay.sizes(k, logged), is_side)

    def _bet(self, move: Move, chances: Sequence[float], slack: float) -> None:
        outcome, _, _ = self._outcomes(move.state, move.action)[move.next_state]
        self._sampling.add(move.state, move.action, outcome, chances, slack)
        if self._log.header.side_steps:
            self._sampling.add_start(move.state if move.is_side else None)

    def _step(self, line: StepLine) -> Mismatch | None:
        i, a, j, k = int(line.state), int(line.action), int(line.next_state), int(line.k)
        is_side = bool(line.side)
        if wrong := self._count_fault(k) or self._path_fault(k, i, a, j, is_side):
            return wrong
        if is_side and line.gamma != 0:
            return Mismatch("gamma", Place.AVERAGE, 0, number(line.gamma), note=ASIDE)
        logged: tuple[float, ...] = ()
        if self._replay.is_paper:
            wrong = self._paper_sizes_fault(line)
        else:
            logged = number(line.alpha), number(line.beta), number(line.gamma)
            wrong = self._replay.logged_sizes_fault(k, StepSizes(*logged), is_side)
        _, reward, time = self._outcomes(i, a)[j]
        wrong = wrong or self._compare("reward", line.reward, reward)
        wrong = wrong or self._compare("time", line.time, time)
        self._waiting.append((k, i, a, j, logged, is_side))
        self._steps += 1
        if not is_side:
            self._state = j
        return wrong

    def _count_fault(self, k: int) -> Mismatch | None:
        if self._start is None:
            cause = "a step before any tables; a window starts with a tables line"
            raise self._log.lines.refusal(cause)
        due = self._start.k + self._steps + 1
        if not (self._steps or self._replay.covered.windows) and k == due - 1:
            return Mismatch("k", THE_LOG, due, k, note=_FROM_0)
        if k != due:
            return Mismatch("k", Place.LOOP, due, k, note=JUMPED)
        return None

    def _path_fault(self, k: int, i: int, a: int, j: int, is_side: bool) -> Mismatch | None:
        if not is_side and self._state not in (None, i):
            return Mismatch("state", Place.LOOP, self._state, i, note="is not the last next_state")
        count = len(self._model.rows[i])
        if not 0 <= a < count:
            note = f"is not among the {count} action(s) of state {i}, which count from 0"
            advice = "If your arrays are padded, give the padding a probability of 0."
            return Mismatch("action", Place.SELECTION, None, a, note=note, advice=advice, step=k)
        if j not in self._outcomes(i, a):
            note = f"has probability 0 from state {i} under action {a}"
            return Mismatch("next_state", Place.TRANSITION, None, j, note=note, step=k)
        return None

    def _paper_sizes_fault(self, line: StepLine) -> Mismatch | None:
        if line.alpha is line.beta is line.gamma is UNSET:
            return None
        paper, k = self._replay.paper_sizes, int(line.k)
        wrong = self._compare_sizes(line, paper.chosen(k))
        if wrong is None or wrong.is_explained or wrong.actual is None:
            return wrong
        if self._compare_sizes(line, paper.other(k)) is None:
            return paper.as_other_reading(wrong, "This step")
        return wrong._replace(advice=LOG_THEM)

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
