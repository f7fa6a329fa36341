"""Hold a log to Section 4's bound, |ρ| ≤ Q, and to its condition, 0 ≤ γ ≤ 1 (Erratum 4)."""

import math

from smdp_ref.oracle.auditing.findings import THE_BOUND, Mismatch
from smdp_ref.oracle.rounding import Profile

_ROUNDINGS_A_STEP = 6
"""One each in R and T, and four in the update of ρ."""


class Bound:
    """Q for one model, with room for what rounding can add. It is infinite for the airline."""

    def __init__(self, q: float, profile: Profile) -> None:
        self.q = q
        self._profile = profile

    def allowance(self, k: int) -> float:
        """How far past Q right code can be after k steps, logged or not.

        If every transition pays at the rate Q, the roundings in R and T can all push one way.
        """
        drift = _ROUNDINGS_A_STEP * max(k, 0) * self._profile.unit * self.q
        return self._profile.tolerance(self.q) + drift

    def rho_fault(self, rho: float, k: int) -> Mismatch | None:
        """For a ρ that the run had within its first k steps."""
        if self.q == math.inf or abs(rho) <= self.q + self.allowance(k):
            return None
        note = f"is outside [−Q, Q], where Q = max |r| / min t = {self.q:.9g}"
        return Mismatch("rho", THE_BOUND, None, rho, note=note)

    def gamma_fault(self, gamma: float) -> Mismatch | None:
        """Outside [0, 1], Equation (7) is no longer a weighted mean of ρ and R / T."""
        slack = self._profile.tolerance(1)
        if -slack <= gamma <= 1 + slack:
            return None
        limit = "any bound" if self.q == math.inf else f"Q = {self.q:.9g}"
        note = f"is outside [0, 1], so nothing keeps |ρ| within {limit} (Erratum 4)"
        return Mismatch("gamma", THE_BOUND, None, gamma, note=note)
