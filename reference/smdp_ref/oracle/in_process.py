"""A check as one call inside a test."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from smdp_ref.oracle.adapters.adapter import CallableAdapter, Functions
from smdp_ref.oracle.checking import EXAMPLES, Report, check
from smdp_ref.oracle.readings.choices import as_mapping
from smdp_ref.oracle.replay import FAILURES, load_cases, save_cases
from smdp_ref.oracle.reports.reporting import report_lines, reservations
from smdp_ref.oracle.rounding import FLOAT32, FLOAT64
from smdp_ref.oracle.vectors import Case

__all__ = ["assert_conforms", "assert_invariants"]


def assert_conforms(
    functions: Functions,
    *,
    float32: bool = False,
    examples: int = EXAMPLES,
    seed: int = 0,
    replay: str | PathLike[str] | None = None,
    failures: str | PathLike[str] = FAILURES,
    large: bool = False,
    tolerance: Mapping[str, float] | None = None,
    rtol: Mapping[str, float] | None = None,
    readings: Mapping[str, str] | None = None,
    timeout: float | None = None,
) -> Report:
    """Check `functions`, named by operation; raise `AssertionError` with the report if wrong.

    A failing case is saved in the folder `failures`. With `replay`, only that file is checked.
    `tolerance` states an absolute accuracy for output fields, such as `{"gain": 1e-4}`, and `rtol`
    a relative one. `readings` names other readings of the paper, such as `{"ties": "any"}`.
    With a `timeout` in seconds, an input that hangs a function fails the check.

    >>> assert_conforms({"greedy": lambda preferences: preferences.index(max(preferences))}).passed
    True
    """
    __tracebackhide__ = True
    report = check(
        CallableAdapter(functions, timeout),
        FLOAT32 if float32 else FLOAT64,
        examples if replay is None else 0,
        seed,
        None if replay is None else load_cases(Path(replay)),
        large=large and replay is None,
        tolerance=tolerance,
        rtol=rtol,
        readings=readings,
    )
    again = _Replay("assert_conforms", report, Path(failures), timeout)
    return _passed(report, report_lines(report, again))


def assert_invariants(
    functions: Functions,
    *,
    float32: bool = False,
    examples: int = EXAMPLES,
    seed: int = 0,
    replay: str | PathLike[str] | None = None,
    failures: str | PathLike[str] = FAILURES,
    tolerance: Mapping[str, float] | None = None,
    rtol: Mapping[str, float] | None = None,
    timeout: float | None = None,
) -> Report:
    """Check that `functions` keep the five invariants, as far as their operations reach.

    No answer is compared with the reference's, so a variant of the algorithm can pass. The options
    are those of `assert_conforms`.

    >>> def step_sizes(k):
    ...     return k**-0.6, k**-0.8, 1 / k
    >>> assert_invariants({"step_sizes": step_sizes}).passed
    True
    """
    __tracebackhide__ = True
    # These import Hypothesis, which is slow.
    from smdp_ref.oracle.invariants.question import check_invariants
    from smdp_ref.oracle.invariants.reporting import invariant_lines

    report = check_invariants(
        CallableAdapter(functions, timeout),
        FLOAT32 if float32 else FLOAT64,
        examples if replay is None else 0,
        seed,
        None if replay is None else load_cases(Path(replay)),
        tolerance=tolerance,
        rtol=rtol,
    )
    again = _Replay("assert_invariants", report, Path(failures), timeout)
    return _passed(report, invariant_lines(report, again))


def _passed(report: Report, lines: Iterable[str]) -> Report:
    """Raise unless the check passed, and warn of what weakens a pass."""
    __tracebackhide__ = True
    for notice in report.notices:
        warnings.warn(notice, stacklevel=3)
    if not report.passed:
        raise AssertionError("\n".join(["", *lines]))
    for reservation in reservations(report):
        warnings.warn(f"the check passed, but {reservation}", stacklevel=3)
    return report


@dataclass(frozen=True)
class _Replay:
    """Saves cases, and gives the call that runs them again."""

    function: str
    report: Report
    folder: Path
    timeout: float | None

    def __call__(self, *cases: Case) -> str:
        profile = self.report.profile
        try:
            path = save_cases(cases, profile, self.folder)
        except OSError as error:
            return f"not saved: {error.strerror}"
        options = {
            "float32": profile == FLOAT32,
            "tolerance": profile.stated,
            "rtol": profile.relative,
            "readings": as_mapping(self.report.readings),
            "timeout": self.timeout,
            "replay": str(path),
        }
        given = [f"{name}={value!r}" for name, value in options.items() if value]
        return f"{self.function}(..., {', '.join(given)})"
