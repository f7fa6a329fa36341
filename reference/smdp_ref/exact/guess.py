"""A starting policy for an exact solve, in which each round of policy iteration is dear."""

import numpy as np

from smdp_ref.exact.float_bias import polish
from smdp_ref.exact.float_search import find_ceiling
from smdp_ref.exact.sparse_model import SparseModel
from smdp_ref.paper.model import Policy, Rows
from smdp_ref.paper.scalars import N

__all__ = ["guess_policy"]


def guess_policy(rows: Rows[N]) -> Policy:
    """A policy that is usually optimal."""
    model = SparseModel.of(rows)
    with np.errstate(all="ignore"):
        found = find_ceiling(model, tie=0)
        policy, _ = polish(model, found.policy, found.estimate)
    return tuple((policy - np.searchsorted(model.state, np.arange(model.size))).tolist())
