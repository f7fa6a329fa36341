"""The executable specification of a semi-Markov adaptive critic.

These names cover most uses. Those of `paper/` are loaded at once, and all others on first use.
"""

import importlib
from typing import TYPE_CHECKING

from smdp_ref import _moved
from smdp_ref.paper.critic import PAPER_SETTINGS, Settings, learn, learned_action
from smdp_ref.paper.emsr import emsr_b, protection_levels
from smdp_ref.paper.environment import Environment, Transition
from smdp_ref.paper.errors import SmdpRefError
from smdp_ref.paper.fares import Airline, FareClass
from smdp_ref.paper.model import SMDP
from smdp_ref.paper.published import small_case

if TYPE_CHECKING:
    from smdp_ref.exact.average import Solution
    from smdp_ref.exact.threshold import lambda_bar
    from smdp_ref.exact.verification import verify
    from smdp_ref.extensions.rest_points import predict
    from smdp_ref.extensions.schedules import SCALED_SETTINGS
    from smdp_ref.fast.floating import gain_bounds, solve_float
    from smdp_ref.formats.fares.fares_csv import read_fares
    from smdp_ref.formats.models.arrays import from_arrays, from_pairs, to_arrays
    from smdp_ref.formats.models.labels import named_policy
    from smdp_ref.formats.models.reading import read_model
    from smdp_ref.formats.policies.randomised import evaluate
    from smdp_ref.oracle.auditing.audit import assert_audit, audit
    from smdp_ref.oracle.in_process import assert_conforms, assert_invariants
    from smdp_ref.routes import solve, solve_discounted
    from smdp_ref.study.learning import learn_model

__all__ = [
    "PAPER_SETTINGS",
    "SCALED_SETTINGS",
    "SMDP",
    "Airline",
    "Environment",
    "FareClass",
    "Settings",
    "SmdpRefError",
    "Solution",
    "Transition",
    "assert_audit",
    "assert_conforms",
    "assert_invariants",
    "audit",
    "emsr_b",
    "evaluate",
    "from_arrays",
    "from_pairs",
    "gain_bounds",
    "lambda_bar",
    "learn",
    "learn_model",
    "learned_action",
    "named_policy",
    "predict",
    "protection_levels",
    "read_fares",
    "read_model",
    "small_case",
    "solve",
    "solve_discounted",
    "solve_float",
    "to_arrays",
    "verify",
]

__version__ = "0.1.0"

_LAZY = {
    "SCALED_SETTINGS": "extensions.schedules",
    "Solution": "exact.average",
    "assert_audit": "oracle.auditing.audit",
    "assert_conforms": "oracle.in_process",
    "assert_invariants": "oracle.in_process",
    "audit": "oracle.auditing.audit",
    "evaluate": "formats.policies.randomised",
    "from_arrays": "formats.models.arrays",
    "from_pairs": "formats.models.arrays",
    "gain_bounds": "fast.floating",
    "lambda_bar": "exact.threshold",
    "learn_model": "study.learning",
    "named_policy": "formats.models.labels",
    "predict": "extensions.rest_points",
    "read_fares": "formats.fares.fares_csv",
    "read_model": "formats.models.reading",
    "solve": "routes",
    "solve_discounted": "routes",
    "solve_float": "fast.floating",
    "to_arrays": "formats.models.arrays",
    "verify": "exact.verification",
}

_moved.forward()

if not TYPE_CHECKING:  # A type checker would otherwise accept any misspelt name.

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            return _moved.submodule(__name__, name)
        return getattr(importlib.import_module(f"{__name__}.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
