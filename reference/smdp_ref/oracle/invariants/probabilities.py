"""Probabilities lie in [0, 1] and sum to 1, also where a plain exp would overflow."""

import math

from hypothesis import strategies as st

from smdp_ref.oracle.invariants.invariant import Invariant, ask, of_kind
from smdp_ref.oracle.judging import Held, Judge, Trial, Verdict
from smdp_ref.oracle.operations.equations import Boltzmann
from smdp_ref.oracle.reports.failure_report import brief

_PLAIN_EXP_FAILS = 746
"""In float64, exp overflows above 710 and is 0 below -746."""
_COLDEST = 0.1
"""The slack allows for a variant that divides the preferences by a temperature as low as this."""


@st.composite
def _preferences(draw: st.DrawFn) -> Trial:
    """Close together, so that every term of the sum counts, or as far apart as they can be."""
    level = draw(st.sampled_from([0, 0, 800, -800, 990, -990]))
    near = st.integers(-10_000, 10_000).map(lambda thousandths: level + thousandths / 1000)
    anywhere = st.integers(-1000, 1000).map(float)
    each = draw(st.sampled_from([near, near, anywhere]))
    return [Boltzmann(draw(st.lists(each, min_size=1, max_size=10)))]


def _verdict(judge: Judge, trial: Trial) -> Verdict:
    answered = ask(judge, of_kind(Boltzmann, trial[0]))
    preferences = answered.call.preferences
    probabilities = answered.numbers("probabilities", len(preferences))
    # Code that takes exp(P - log Σ exp P) rounds a number as large as P.
    largest = max(map(abs, preferences))
    slack = judge.profile.tolerance(len(preferences) + largest / _COLDEST)
    slack += len(preferences) * judge.profile.stated.get("probabilities", 0)
    slack += judge.profile.relative.get("probabilities", 0)
    are_in_range = all(-slack <= each <= 1 + slack for each in probabilities)
    if are_in_range and abs(math.fsum(probabilities) - 1) <= slack:
        return Held(is_hard=abs(max(preferences)) > _PLAIN_EXP_FAILS)
    finding = f"the probabilities are {brief(probabilities)}"
    if all(map(math.isfinite, probabilities)):
        finding += f", and their sum is {sum(probabilities)!r}"
    return answered.broken(finding)


PROBABILITIES = Invariant(
    "probabilities",
    "Probabilities lie in [0, 1] and sum to 1",
    "a plain exp would overflow, or give 0 for every action",
    [
        [Boltzmann([0.5, -1.0, 2.0])],
        [Boltzmann([800.0, 1.0, 1.0])],
        [Boltzmann([-800.0, -801.0])],
        [Boltzmann([-1000.0, -1000.0, 1000.0])],
    ],
    {"boltzmann": _preferences()},
    _verdict,
)
