"""What the seeds of one system say about the critic's lead over EMSR-b."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist, fmean, median, stdev

from smdp_ref.paper.published import SYSTEMS
from smdp_ref.paper.simulator import PenaltyTiming
from smdp_ref.study.intervals import Estimate, estimate
from tests.scripts.seeds.program import Outcome, Run

_ERRORS_IN_INTERVAL = NormalDist().inv_cdf(0.975)


@dataclass(frozen=True)
class Summary:
    """Money is revenue a day, and a share is a fraction of the seeds.

    Each seed is evaluated on customers of its own. So the seeds' results are independent, and an
    interval over them counts the noise of the evaluation as well as that of the learning.
    """

    system: str
    timing: PenaltyTiming
    first_seed: int
    emsr: Estimate
    critic: Estimate
    lead: Estimate
    median_lead: float
    spread: float
    """The standard deviation of the lead between seeds."""
    share_losing: float
    share_too_close: float
    """Seeds whose own 95% interval holds 0, so that other customers might change their side."""
    published_emsr: float
    published_critic: float
    share_below_published_critic: float
    share_below_published_lead: float
    critic_by_seed: Sequence[float]
    lead_by_seed: Sequence[float]

    @property
    def published_lead(self) -> float:
        return self.published_critic - self.published_emsr


def summarise(first: Run, outcomes: Sequence[Outcome]) -> Summary:
    """Of two or more seeds, from that of `first` up."""
    published = SYSTEMS[first.system]
    critics = [each.critic for each in outcomes]
    leads = [each.lead for each in outcomes]
    too_close = [abs(each.lead) <= _ERRORS_IN_INTERVAL * each.lead_error for each in outcomes]
    return Summary(
        system=first.system,
        timing=first.timing,
        first_seed=first.seed,
        emsr=estimate([each.emsr for each in outcomes]),
        critic=estimate(critics),
        lead=estimate(leads),
        median_lead=median(leads),
        spread=stdev(leads),
        share_losing=_share_below(0, leads),
        share_too_close=fmean(too_close),
        published_emsr=published.rho_emsr,
        published_critic=published.rho_ac,
        share_below_published_critic=_share_below(published.rho_ac, critics),
        share_below_published_lead=_share_below(published.rho_ac - published.rho_emsr, leads),
        critic_by_seed=critics,
        lead_by_seed=leads,
    )


def _share_below(level: float, values: Sequence[float]) -> float:
    return fmean(value < level for value in values)
