"""Build the airline critic in C, and run it on the paper's systems."""

import csv
import os
import shlex
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from smdp_ref.formats.output import csv_bytes
from smdp_ref.paper.emsr import emsr_b
from smdp_ref.paper.fares import Airline
from smdp_ref.paper.published import SYSTEMS
from smdp_ref.paper.simulator import PenaltyTiming
from smdp_ref.study.reproduction import PAPER_AIRLINE_SETTINGS

SOURCES = Path(__file__).parents[3] / "docs/examples/airline"


class StudyError(Exception):
    """The program did not build, did not run, or can't be trusted."""


@dataclass(frozen=True)
class Run:
    """The critic learns on one system. Then it and EMSR-b sell to the same fresh customers."""

    system: str
    timing: PenaltyTiming = PenaltyTiming.BOOKING
    seed: int = 0
    learning_flights: int = 1000
    evaluation_flights: int = 500

    @property
    def airline(self) -> Airline:
        return SYSTEMS[self.system].airline

    @property
    def divisor(self) -> float:
        return SYSTEMS[self.system].divisor

    @property
    def booking_limits(self) -> list[int]:
        """Those of the reference's EMSR-b. The C program only applies them."""
        return emsr_b(self.airline.classes, self.airline.capacity)


class Outcome(NamedTuple):
    """What came of one seed. Money is revenue a day."""

    steps: int
    critic: float
    emsr: float
    lead_error: float
    """The standard error of `lead`, which comes from the evaluation's customers."""

    @property
    def lead(self) -> float:
        return self.critic - self.emsr


@dataclass(frozen=True)
class Program:
    """The compiled critic. The fares of each system lie beside it."""

    path: Path

    def command(self, name: str, run: Run) -> list[str]:
        """The words that start `learn`, `frozen`, `limits` or `seeds`."""
        options: dict[str, object] = {
            "capacity": run.airline.capacity,
            "bump-penalty": run.airline.bump_penalty,
            "horizon": run.airline.horizon,
            "seed": run.seed,
        }
        if name != "limits":
            options |= _learning_options(run)
        if name != "learn":
            options["evaluate"] = run.evaluation_flights
        if name in ("limits", "seeds"):
            options["limits"] = ",".join(map(str, run.booking_limits))
        words = [str(self.path), name, str(self.fares(run.system))]
        for option, value in options.items():
            words += [f"--{option}", str(value)]
        return words

    def fares(self, system: str) -> Path:
        return self.path.with_name(f"{system}.csv")

    def log(self, name: str, run: Run) -> list[str]:
        """The lines that `learn`, `frozen` or `limits` prints."""
        return _output(self.command(name, run))

    def outcomes(self, first: Run, count: int) -> list[Outcome]:
        """Of `count` seeds, from that of `first` up."""
        lines = _output([*self.command("seeds", first), "--seeds", str(count)])
        rows = list(csv.DictReader(lines))
        if [int(row["seed"]) for row in rows] != list(range(first.seed, first.seed + count)):
            raise StudyError(f"the program did not run the {count} seeds from {first.seed} up")
        return [_outcome(row) for row in rows]


def build(folder: Path, sources: Path = SOURCES) -> Program:
    """Compile with the command in the variable CC, or else with `cc`."""
    program = Program(folder / "airline")
    compiler = shlex.split(os.environ.get("CC") or "cc")
    files = [str(path) for path in sorted(sources.glob("*.c"))]
    _output([*compiler, "-O2", *files, "-lm", "-o", str(program.path)])
    for name, system in SYSTEMS.items():
        program.fares(name).write_bytes(_fares_csv(system.airline))
    return program


def _learning_options(run: Run) -> dict[str, object]:
    return {
        "divisor": run.divisor,
        "timing": run.timing.value,
        "discount": PAPER_AIRLINE_SETTINGS.discount,
        "bound": PAPER_AIRLINE_SETTINGS.bound,
        "flights": run.learning_flights,
    }


def _fares_csv(airline: Airline) -> bytes:
    columns = "fare", "mean_demand", "cancel_probability", "cancel_penalty"
    rows = [{name: float(getattr(each, name)) for name in columns} for each in airline.classes]
    return csv_bytes(rows)


def _outcome(row: Mapping[str, str]) -> Outcome:
    return Outcome(
        steps=int(row["steps"]),
        critic=float(row["critic"]),
        emsr=float(row["limits"]),
        lead_error=float(row["lead_error"]),
    )


def _output(words: Sequence[str]) -> list[str]:
    try:
        ran = subprocess.run(words, capture_output=True, text=True)
    except OSError as error:
        raise StudyError(f"cannot run {words[0]}: {error.strerror}") from None
    if ran.returncode != 0:
        raise StudyError(f"{shlex.join(words)} ended with status {ran.returncode}\n{ran.stderr}")
    return ran.stdout.splitlines()
