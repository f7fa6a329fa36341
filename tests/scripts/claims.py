"""Run every claim of docs/claims.md, and print a line for each."""

import argparse
import contextlib
import io
import logging
import os
import re
import shlex
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TextIO

import pytest

from proofs_check.catalogue import ASSUMED, CLAIMS
from proofs_check.claim import Status
from smdp_ref.annotated.notes import Claim, Whose, claims
from smdp_ref.cli.messages import progress_shown
from smdp_ref.cli.options import whole_number

ROOT = Path(__file__).resolve().parents[2]
_KINDS = {each.name: each.status.value for each in CLAIMS} | dict.fromkeys(ASSUMED, "assumed")
_BLOB = re.compile(r"@reproduce_failure\(.*, b'(.*)'\)")

_log = logging.getLogger("smdp_ref.claims")


def node(check: str) -> str:
    """Where pytest finds a proof or a property."""
    if not check.startswith("test_"):
        return f"tests/test_proofs.py::test_claim[{check}]"
    tests = ROOT.glob("tests/**/test_*.py")
    [path] = [each for each in tests if f"def {check}(" in each.read_text(encoding="utf-8")]
    return f"{path.relative_to(ROOT).as_posix()}::{check}"


def status(claim: Claim) -> str:
    """What it has earned once all its checks pass."""
    return "; ".join(dict.fromkeys(_KINDS.get(check, "tested") for check in claim.checks))


def _check_of(nodeid: str) -> str:
    name, _, case = nodeid.partition("::")[2].partition("[")
    return case.removesuffix("]") if name == "test_claim" else name


def _failure_lines(report: pytest.TestReport) -> Iterator[str]:
    said = dict(report.user_properties).get("failure")
    text = "\n".join(said) if isinstance(said, list) else report.longreprtext
    blob = _BLOB.search(text)
    yield f"{_check_of(report.nodeid)} fails:"
    yield from (
        f"  {line}" for line in text.partition("\nYou can reproduce")[0].splitlines() if line
    )
    replay = f"CLAIMS_REPLAY={shlex.quote(blob[1])} " if blob else ""
    yield f"To replay it: {replay}.venv/bin/pytest {shlex.quote(report.nodeid)}"


def _meaning_of_failure(check: str) -> str:
    if _KINDS.get(check) == Status.REFUTED.value:
        return (
            "This statement is listed as false, but the counter-example no longer checks out. "
            "That points to a change in the code, and does not show that the statement is true."
        )
    return "This statement is listed as true, but the code does not bear it out."


def _remark(claim: Claim, reports: Sequence[pytest.TestReport]) -> str:
    """What follows the statement of a claim whose checks have passed."""
    if status(claim) == Status.REFUTED.value:
        source = "the paper says" if claim.whose is Whose.PAPER else "the paper does not say"
        return f" ({source} this; it is false, as our counter-example shows)"
    properties = [dict(report.user_properties) for report in reports]
    examples = sum(int(str(each.get("examples", 0))) for each in properties)
    hard = sum(int(str(each.get("hard", 0))) for each in properties)
    return f" ({examples:,} examples, {hard:,} hard)" if examples else ""


class Report:
    """A plugin that prints a failure at once, and each claim that stands in the page's order.

    A check is a proof or a property. One with parameters runs as several tests, and counts once.
    """

    def __init__(self, chosen: Sequence[Claim], out: TextIO) -> None:
        self.waiting = list(chosen)
        self.failed: list[Claim] = []
        self._chosen = chosen
        self._out = out
        self._tests: dict[str, set[str]] = {}
        self._reports: dict[str, pytest.TestReport] = {}

    def pytest_xdist_node_collection_finished(self, ids: Sequence[str]) -> None:
        for test in ids:
            self._tests.setdefault(_check_of(test), set()).add(test)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.passed and report.when != "call":
            return
        self._reports[report.nodeid] = report
        done = sum(map(self._is_done, self._tests))
        _log.info("%d of %d checks are done", done, len(self._tests))
        if not report.passed:
            self._print_failure(report)
        while self.waiting and all(map(self._is_done, self.waiting[0].checks)):
            self._print_standing(self.waiting.pop(0))
        self._out.flush()

    def _is_done(self, check: str) -> bool:
        if check in ASSUMED:
            return True
        return check in self._tests and self._tests[check] <= self._reports.keys()

    def _print_failure(self, report: pytest.TestReport) -> None:
        check = _check_of(report.nodeid)
        for claim in self._chosen:
            if check in claim.checks:
                print(f"{'FAILED':<16} {claim.statement}", file=self._out)
                if claim in self.waiting:
                    self.waiting.remove(claim)
                    self.failed.append(claim)
        for line in _meaning_of_failure(check), *_failure_lines(report):
            print(f"    {line}", file=self._out)

    def _print_standing(self, claim: Claim) -> None:
        tests = [test for check in claim.checks for test in self._tests.get(check, ())]
        remark = _remark(claim, [self._reports[test] for test in tests])
        print(f"{status(claim):<16} {claim.statement}{remark}", file=self._out)


def main() -> int:
    parser = argparse.ArgumentParser(prog="make claims", description=__doc__)
    parser.add_argument("--seed", type=whole_number(0))
    parser.add_argument("--examples", type=whole_number(1), help="for each property; 40 by default")
    parser.add_argument(
        "--only", default="", help="the claims whose words or checks hold this text"
    )
    parser.add_argument("--proofs", action="store_true", help="leave out the properties")
    options = parser.parse_args()
    for name in "seed", "examples":
        if (value := getattr(options, name)) is not None:
            os.environ[f"CLAIMS_{name.upper()}"] = str(value)
    chosen = [x for x in claims() if options.only.lower() in f"{x.statement} {x.checks}".lower()]
    if options.proofs:
        kept = (x._replace(checks=tuple(filter(_KINDS.get, x.checks))) for x in chosen)
        chosen = [claim for claim in kept if claim.checks]
    checks = dict.fromkeys(x for claim in chosen for x in claim.checks if x not in ASSUMED)
    if not checks:
        parser.error(f"no claim with a check matches {options.only!r}")

    os.chdir(ROOT)
    print(f"Running {len(checks)} checks of {len(chosen)} claims.", file=sys.stderr)
    report = Report(chosen, sys.stdout)
    words = ["-n", "auto", "--maxschedchunk", "1"]
    with progress_shown(), contextlib.redirect_stdout(said := io.StringIO()):
        pytest.main([*words, "-p", "no:logging", *map(node, checks)], [report])
    if report.waiting:
        print(f"{said.getvalue()}\nFAILED: {len(report.waiting)} claims could not be run")
        return 1
    if report.failed:
        print(f"\n{len(report.failed)} of {len(chosen)} claims FAILED:")
        for claim in report.failed:
            print(f"    {claim.statement}")
        return 1
    print(f"\nNone of {len(chosen)} claims failed. docs/claims.md explains each status.")
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
