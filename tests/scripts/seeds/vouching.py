"""Hold the C program to the reference before any of its results is believed."""

import json
import math
import subprocess
import sys
from collections.abc import Mapping
from statistics import fmean

from smdp_ref import SmdpRefError, audit
from smdp_ref.study.reproduction import PAPER_AIRLINE_SETTINGS
from tests.scripts.seeds.program import Program, Run, StudyError


def check_arithmetic(program: Program) -> None:
    """`smdp-ref check`, on the critic and on the sale by booking limits."""
    command = [sys.executable, "-m", "smdp_ref", "check"]
    command += ["--only", "booking_run", "--only", "flight"]
    ran = subprocess.run(
        [*command, "--", str(program.path.resolve()), "adapter"],
        cwd=program.path.parent,
        capture_output=True,
        text=True,
    )
    if ran.returncode != 0:
        raise StudyError(f"the check failed\n{ran.stdout or ran.stderr}")


def audit_run(program: Program, run: Run) -> None:
    """Audit the three logs of a seed, and see that its outcome is what they show."""
    settings = {
        "divisor": run.divisor,
        "timing": run.timing.value,
        "discount": PAPER_AIRLINE_SETTINGS.discount,
        "bound": PAPER_AIRLINE_SETTINGS.bound,
        "schedule": "paper",
    }
    learning = _audited(program, "learn", run, settings)
    tables = json.loads(learning[-1])
    policy = {"divisor": run.divisor, "preferences": tables["preferences"]}
    frozen = _audited(program, "frozen", run, policy)
    limited = _audited(program, "limits", run, {"booking_limits": run.booking_limits})

    [outcome] = program.outcomes(run, 1)
    is_as_logged = (
        outcome.steps == tables["k"]
        and math.isclose(outcome.critic, _revenue_a_day(frozen, run))
        and math.isclose(outcome.emsr, _revenue_a_day(limited, run))
    )
    if not is_as_logged:
        raise StudyError(f"`seeds` does not give what the logs show, {_place(run)}")


def _audited(program: Program, name: str, run: Run, wanted: Mapping[str, object]) -> list[str]:
    """The lines of a log that passes. The audit believes a header, so that must be as `wanted`."""
    lines = program.log(name, run)
    subject = f"the log of `{name}` {_place(run)}"
    try:
        found = audit(run.airline, lines)
    except SmdpRefError as error:
        raise StudyError(f"{subject} can't be audited: {error}") from None
    if not found.passed:
        raise StudyError(f"{subject} failed the audit\n{found}")

    header = json.loads(lines[0])
    for key, value in wanted.items():
        if header.get(key) != value:
            raise StudyError(f"{subject} has the wrong {key} in its header")
    flights = run.learning_flights if name == "learn" else run.evaluation_flights
    if found.covered.flights != flights:
        raise StudyError(f"{subject} has {found.covered.flights} flights, and not {flights}")
    return lines


def _revenue_a_day(lines: list[str], run: Run) -> float:
    return fmean(json.loads(line)["revenue"] for line in lines[1:]) / run.airline.horizon


def _place(run: Run) -> str:
    return f"on {run.system} with the penalty at {run.timing.value}"
