"""The comparison of booking policies on all twenty systems, under both penalty timings."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from statistics import fmean, stdev

from smdp_ref.paper.published import SYSTEMS
from smdp_ref.paper.simulator import PenaltyTiming
from smdp_ref.study.comparison import Comparison, Effort, compare
from smdp_ref.study.intervals import Estimate, differences, estimate
from smdp_ref.study.parallel import Progress, run_jobs

__all__ = ["SystemSummary", "compare_systems"]


@dataclass(frozen=True)
class SystemSummary:
    """Revenue a day in one system."""

    system: str
    upper_bound: float
    tighter_bound: float
    published_rho_ac: float
    by_seed: Mapping[str, Sequence[float]]
    """A name ending in "-departure" learned with bumping charged at departure."""

    def mean(self, policy: str) -> float:
        """Over the seeds."""
        return fmean(self.by_seed[policy])

    def spread(self, policy: str) -> float | None:
        """The standard deviation between seeds, if there are several."""
        return stdev(self.by_seed[policy]) if len(self.by_seed[policy]) > 1 else None

    def lead(self, policy: str, rival: str) -> Estimate | None:
        """Over the seeds, each of which has its own learning and customers; None with one seed."""
        gaps = differences(self.by_seed[policy], self.by_seed[rival])
        return estimate(gaps) if len(gaps) > 1 else None


def _compare(job: tuple[str, Effort]) -> Comparison:
    system = SYSTEMS[job[0]]
    return compare(system.airline, job[1], system.divisor)


def compare_systems(
    effort: Effort, seeds: int, executor: Executor | None = None, progress: Progress | None = None
) -> list[SystemSummary]:
    """`compare` for each system and timing, with `seeds` seeds from that of `effort` up."""
    jobs = [
        (name, replace(effort, seed=effort.seed + offset, timing=timing))
        for name in SYSTEMS
        for offset in range(seeds)
        for timing in PenaltyTiming
    ]
    summaries: dict[str, SystemSummary] = {}
    revenues: dict[str, dict[str, list[float]]] = {name: {} for name in SYSTEMS}
    for (name, done), result in zip(
        jobs, run_jobs(_compare, jobs, executor, progress), strict=True
    ):
        is_late = done.timing is PenaltyTiming.DEPARTURE
        for policy in result.critics if is_late else result.policies:
            column = f"{policy}-departure" if is_late else policy
            revenues[name].setdefault(column, []).append(result.policies[policy].rho)
        bounds = result.upper_bound.value, result.tighter_bound.value
        summaries[name] = SystemSummary(name, *bounds, SYSTEMS[name].rho_ac, revenues[name])
    return list(summaries.values())
