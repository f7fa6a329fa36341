"""Student's t: 95% intervals and the paired test."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, stdev, variance

from scipy import stats

__all__ = ["Estimate", "differences", "estimate", "paired_p_value"]


@dataclass(frozen=True)
class Estimate:
    """A mean with its 95% interval."""

    mean: float
    half_width: float


def estimate(samples: Sequence[float]) -> Estimate:
    """The mean of two or more independent samples."""
    error = stdev(samples) / math.sqrt(len(samples))
    return Estimate(fmean(samples), float(stats.t.ppf(0.975, len(samples) - 1)) * error)


def differences(first: Sequence[float], second: Sequence[float]) -> list[float]:
    """`first` less `second`, pair by pair."""
    return [a - b for a, b in zip(first, second, strict=True)]


def paired_p_value(first: Sequence[float], second: Sequence[float]) -> float:
    """The two-sided p-value for equal means."""
    gaps = differences(first, second)
    if min(gaps) == max(gaps):  # The t statistic would divide by 0.
        return float(gaps[0] == 0)
    return float(stats.ttest_rel(first, second).pvalue)


def crossed_estimate(gaps: Sequence[Sequence[float]]) -> Estimate:
    """The mean of `gaps[seed][replication]`, where both are random. It needs two of each.

    The two variances add, with Welch's degrees of freedom. What they share is counted twice, so
    the interval errs on the wide side.
    """
    margins = [*map(fmean, gaps)], [*map(fmean, zip(*gaps, strict=True))]
    parts = [(variance(means) / len(means), len(means) - 1) for means in margins]
    if not (whole := sum(part for part, _ in parts)):
        return Estimate(fmean(margins[0]), 0.0)
    freedom = 1 / sum((part / whole) ** 2 / count for part, count in parts)
    return Estimate(fmean(margins[0]), float(stats.t.ppf(0.975, freedom)) * math.sqrt(whole))
