"""Implementations with one believable slip each, to show that the oracle finds and names it."""

from smdp_ref.oracle.known_wrong import airline, learner, solvers
from smdp_ref.oracle.known_wrong.mistake import Mistake

__all__ = ["MISTAKES", "Mistake"]

MISTAKES = (*learner.MISTAKES, *solvers.MISTAKES, *airline.MISTAKES)
