"""A check as one call inside a test."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from os import PathLike
from pathlib import Path

from smdp_ref.oracle.adapters.adapter import CallableAdapter, Functions
from smdp_ref.oracle.checking import EXAMPLES, Report, Tally, check
from smdp_ref.oracle.readings.choices import as_mapping
from smdp_ref.oracle.replay import FAILURES, load_cases, save_cases
from smdp_ref.oracle.reports.failure_report import heading
from smdp_ref.oracle.reports.reporting import headline, report_lines, reservations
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
    again = partial(_replay, "assert_conforms", report, Path(failures), timeout)
    return _passed(report, report_lines(report, again), heading)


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
    from smdp_ref.oracle.invariants.reporting import invariant_heading, invariant_lines

    report = check_invariants(
        CallableAdapter(functions, timeout),
        FLOAT32 if float32 else FLOAT64,
        examples if replay is None else 0,
        seed,
        None if replay is None else load_cases(Path(replay)),
        tolerance=tolerance,
        rtol=rtol,
    )
    again = partial(_replay, "assert_invariants", report, Path(failures), timeout)
    return _passed(report, invariant_lines(report, again), invariant_heading)


def _passed(report: Report, lines: Iterable[str], heading: Callable[[Tally], str]) -> Report:
    """Raise unless the check passed, and warn of what weakens a pass."""
    __tracebackhide__ = True
    report.text = "\n".join(lines)
    for notice in report.notices:
        warnings.warn(notice, stacklevel=3)
    if not report.passed:
        raise AssertionError(f"{headline(report, heading)}\n\n{report}")
    for reservation in reservations(report):
        warnings.warn(f"the check passed, but {reservation}", stacklevel=3)
    return report


def _replay(function: str, report: Report, folder: Path, timeout: float | None, case: Case) -> str:
    """Save a case, and give the call that runs it again."""
    profile = report.profile
    options = {
        "float32": profile == FLOAT32,
        "tolerance": profile.stated,
        "rtol": profile.relative,
        "readings": as_mapping(report.readings),
        "timeout": timeout,
        "replay": str(save_cases(report.with_earlier_calls(case), profile, folder)),
    }
    given = [f"{name}={value!r}" for name, value in options.items() if value]
    return f"{function}(..., {', '.join(given)})"
