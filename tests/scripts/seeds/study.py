"""Vouch for the C critic, and then run its seeds."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

from smdp_ref.cli.display import progress_bar
from smdp_ref.paper.published import SYSTEMS
from smdp_ref.paper.simulator import PenaltyTiming
from smdp_ref.study.parallel import run_jobs
from tests.scripts.seeds.program import Outcome, Program, Run
from tests.scripts.seeds.summary import Summary, summarise
from tests.scripts.seeds.vouching import audit_run, check_arithmetic

MOST_SEEDS = 1_000_000
"""Each system has this many seeds to itself, so that no two meet the same customers."""

_SEEDS_A_JOB = 100
_AUDITED_IN_FULL = "3-FS1a", "4-FS1a"
_FLIGHTS_IN_A_SHORT_AUDIT = 20


@dataclass(frozen=True)
class Plan:
    """How much to simulate."""

    seeds: int = 1000
    learning_flights: int = 1000
    evaluation_flights: int = 500
    systems: Sequence[str] = tuple(SYSTEMS)

    def first_runs(self) -> list[Run]:
        """The first seed of each system, under each timing. The timings share their seeds."""
        starts = {name: place * MOST_SEEDS for place, name in enumerate(SYSTEMS)}
        return [
            Run(name, timing, starts[name], self.learning_flights, self.evaluation_flights)
            for timing in PenaltyTiming
            for name in self.systems
        ]


def vouch(program: Program, plan: Plan, pool: Executor) -> None:
    """Raise `StudyError` unless the program passes the check and every audit."""
    with progress_bar("Checking") as progress:
        progress(0, 1)
        check_arithmetic(program)
        progress(1, 1)
    runs = [_as_audited(run) for run in plan.first_runs()]
    with progress_bar("Auditing") as progress:
        run_jobs(partial(audit_run, program), runs, pool, progress)


def run_seeds(program: Program, plan: Plan, pool: Executor) -> list[Summary]:
    """A summary for each system and timing."""
    jobs = [
        _Job(first, skipped, min(_SEEDS_A_JOB, plan.seeds - skipped))
        for first in plan.first_runs()
        for skipped in range(0, plan.seeds, _SEEDS_A_JOB)
    ]
    with progress_bar("Learning") as progress:
        results = run_jobs(partial(_outcomes, program), jobs, pool, progress)
    outcomes: dict[Run, list[Outcome]] = {}
    for job, result in zip(jobs, results, strict=True):
        outcomes.setdefault(job.first, []).extend(result)
    return [summarise(first, found) for first, found in outcomes.items()]


def _as_audited(run: Run) -> Run:
    """The systems differ only in their numbers, and a short log shows that those are right."""
    if run.system in _AUDITED_IN_FULL:
        return run
    flights = _FLIGHTS_IN_A_SHORT_AUDIT
    return replace(run, learning_flights=flights, evaluation_flights=flights)


@dataclass(frozen=True)
class _Job:
    first: Run
    skipped: int
    count: int


def _outcomes(program: Program, job: _Job) -> list[Outcome]:
    return program.outcomes(replace(job.first, seed=job.first.seed + job.skipped), job.count)
