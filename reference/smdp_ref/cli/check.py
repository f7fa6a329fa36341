"""`smdp-ref check`: compare an adapter with the reference, or hold it to the invariants."""

import argparse
import shlex
from contextlib import closing
from functools import partial
from pathlib import Path

from smdp_ref.cli.display import print_json, print_lines, progress_bar
from smdp_ref.cli.idle_options import mention_idle
from smdp_ref.cli.messages import notice
from smdp_ref.cli.options import add_seed, real_number, whole_number
from smdp_ref.cli.reading_option import add_reading, given_readings
from smdp_ref.oracle.adapters.client import LineAdapter
from smdp_ref.oracle.adapters.process import LineProcess
from smdp_ref.oracle.checking import EXAMPLES, Progress, Report, check
from smdp_ref.oracle.operations import OPERATIONS
from smdp_ref.oracle.replay import FAILURES, load_cases, save_cases
from smdp_ref.oracle.reports.reporting import report_content, report_lines
from smdp_ref.oracle.rounding import FLOAT32, FLOAT64
from smdp_ref.oracle.slips import exception_slip
from smdp_ref.oracle.vectors import Case

_TIMEOUT = 10.0
_SHOWN_ERROR_LINES = 20


def _allowance(text: str) -> tuple[str, float]:
    field, _, amount = text.partition("=")
    try:
        return field.strip(), float(amount)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not FIELD=X, with a number for X") from None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("command", nargs="+", metavar="COMMAND", help="the adapter, after --")
    parser.add_argument(
        "--invariants", action="store_true",
        help="check the five invariants, and compare nothing with the reference's answers",
    )  # fmt: skip
    parser.add_argument("--float32", action="store_true", help="tolerances for single precision")
    parser.add_argument(
        "--tolerance", type=_allowance, action="append", default=[], metavar="FIELD=X",
        help="the absolute accuracy that your code promises for an output field; can be repeated",
    )  # fmt: skip
    parser.add_argument(
        "--rtol", type=_allowance, action="append", default=[], metavar="FIELD=X",
        help="the same as a share of the right value; it adds to --tolerance",
    )  # fmt: skip
    add_reading(parser)
    parser.add_argument("--large", action="store_true", help="add cases of real size")
    parser.add_argument(
        "--only", action="append", default=[], choices=list(OPERATIONS), metavar="OPERATION",
        help="check just this operation, which the adapter must offer; can be repeated",
    )  # fmt: skip
    parser.add_argument(
        "--examples", type=whole_number(0, 10**6), metavar="N",
        help=f"inputs to search for each operation (default {EXAMPLES}; 0 for the vectors alone)",
    )  # fmt: skip
    add_seed(parser)
    parser.add_argument("--replay", type=Path, metavar="FILE", help="check just this file's cases")
    parser.add_argument(
        "--failures", type=Path, default=Path(FAILURES), metavar="DIR",
        help=f"where failing cases are saved (default {FAILURES})",
    )  # fmt: skip
    parser.add_argument(
        "--timeout", type=real_number(0.001, 86_400), default=_TIMEOUT, metavar="SECONDS",
        help=f"the wait for each reply (default {_TIMEOUT:g})",
    )  # fmt: skip


def _mention_idle_options(options: argparse.Namespace) -> None:
    if options.invariants:
        mention_idle(options, ["--large"], "the invariants have no large cases")
        mention_idle(options, ["--reading"], "--invariants compares nothing with our answers")
    elif options.replay:
        mention_idle(options, ["--large"], "--replay checks just the cases of its file")
    if options.replay:
        mention_idle(options, ["--examples"], "--replay checks just the cases of its file")
    is_random = not options.replay and (options.examples != 0 or options.large)
    if options.seed and not is_random:
        mention_idle(options, ["--seed"], "no inputs are generated")


def _checked(options: argparse.Namespace, process: LineProcess, progress: Progress) -> Report:
    adapter = LineAdapter(process.exchange)
    profile = FLOAT32 if options.float32 else FLOAT64
    cases = load_cases(options.replay) if options.replay else None
    examples = EXAMPLES if options.examples is None else options.examples
    if options.replay:
        examples = 0
    tolerance = dict(options.tolerance)
    rtol = dict(options.rtol)
    if options.invariants:
        from smdp_ref.oracle.invariants.question import check_invariants

        return check_invariants(
            adapter, profile, examples, options.seed, cases, options.only, progress,
            tolerance=tolerance, rtol=rtol,
        )  # fmt: skip

    def restart() -> None:
        process.restart()
        adapter.operations()

    return check(
        adapter, profile, examples, options.seed, cases, options.only, progress,
        large=options.large and not options.replay, restart=restart,
        tolerance=tolerance, rtol=rtol, readings=given_readings(options),
    )  # fmt: skip


def _replay(options: argparse.Namespace, report: Report, case: Case) -> str:
    """Save a case, and give the command that runs it again."""
    profile = report.profile
    path = save_cases(report.with_earlier_calls(case), profile, options.failures)
    flags = []
    if options.invariants:
        flags.append("--invariants")
    if options.float32:
        flags.append("--float32")
    for flag, amounts in ("--tolerance", profile.stated), ("--rtol", profile.relative):
        for field, amount in amounts.items():
            flags += [flag, f"{field}={amount!r}"]
    for reading in report.readings:
        flags += ["--reading", reading.setting]
    flags += ["--replay", str(path)]
    if options.timeout != _TIMEOUT:
        flags += ["--timeout", f"{options.timeout:g}"]
    return shlex.join(["smdp-ref", "check", *flags, "--", *options.command])


def _show_adapter_errors(process: LineProcess, report: Report) -> None:
    """The end of its standard error, and the remedy if that shows why it died."""
    tail = process.error_tail().splitlines()[-_SHOWN_ERROR_LINES:]
    for line in tail:
        notice(f"adapter: {line}")
    if report.breakdown and tail and (slip := exception_slip(report.last_call, tail[-1])):
        report.breakdown += f". That is a slip in the glue: {slip.remedy}"


def _print(options: argparse.Namespace, report: Report) -> None:
    replay = partial(_replay, options, report)
    if options.invariants:
        from smdp_ref.oracle.invariants.reporting import invariant_content, invariant_lines

        if options.json:
            print_json(invariant_content(report, replay))
        else:
            print_lines(*invariant_lines(report, replay))
    elif options.json:
        print_json(report_content(report, replay))
    else:
        print_lines(*report_lines(report, replay))


def run(options: argparse.Namespace) -> int:
    _mention_idle_options(options)
    with (
        closing(LineProcess(options.command, options.timeout)) as process,
        progress_bar("Operations") as progress,
    ):
        report = _checked(options, process, progress)
    for text in report.notices:
        notice(f"notice: {text}")
    if not report.passed:
        _show_adapter_errors(process, report)
    _print(options, report)
    return 0 if report.passed else 1
