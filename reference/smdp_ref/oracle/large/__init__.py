"""Cases of real size, in families that each grow in one direction. All are built from a seed."""

from smdp_ref.oracle.large import airline, learner, solvers

FAMILIES = (*learner.FAMILIES, *solvers.FAMILIES, *airline.FAMILIES)
