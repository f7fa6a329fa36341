"""How long the commands and the checks take."""

import importlib
import importlib.util
import subprocess
import sys
from collections.abc import Iterator
from functools import partial

import numpy as np

from smdp_ref.oracle.adapters.adapter import CallableAdapter
from smdp_ref.oracle.checking import check
from smdp_ref.oracle.judging import Outcome
from smdp_ref.oracle.operations.base import Array
from tests.benchmarks.measuring import Result, fastest

COMMAND = [sys.executable, "-m", "smdp_ref"]
SERVE = ["--", *COMMAND, "serve"]


def _command(words: list[str], most_seconds: float, rounds: int) -> Result:
    job = partial(subprocess.run, [*COMMAND, *words], capture_output=True, check=True)
    [(seconds, _)] = fastest(job, rounds=rounds)
    name = " ".join(words).partition(" -- ")[0]
    return Result(name, f"{seconds:.2f} s", seconds <= most_seconds)


def _dense_only(probabilities: Array, rewards: Array, times: Array) -> object:
    """pymdptoolbox's relative value iteration. Every large case has to be narrowed for it."""
    if len({len(own) for own in times}) > 1 or (np.array(times) != 1).any():
        raise NotImplementedError
    p = np.array(probabilities).swapaxes(0, 1)
    r = np.array(rewards).swapaxes(0, 1)
    if (p == 0).any():
        raise NotImplementedError
    solver = importlib.import_module("mdptoolbox.mdp").RelativeValueIteration(p, r, epsilon=1e-4)
    solver.run()
    return solver.policy, solver.average_reward


def _large_dense() -> Result:
    """The check ends at the first slowly mixing chain, where the solver stops at its cap."""
    name = "large, dense only"
    if importlib.util.find_spec("mdptoolbox") is None:
        return Result(name, "install the outside extra for pymdptoolbox")
    adapter = CallableAdapter({"solve": _dense_only})
    job = partial(check, adapter, only=["solve"], large=True, tolerance={"gain": 1e-4})
    [(seconds, report)] = fastest(job, rounds=1)
    states = report.operations["solve"].reaches[0].agrees_up_to
    figures = f"{seconds:.0f} s for {report.count(Outcome.PASSED)} cases, up to {states} states"
    return Result(name, figures, seconds <= 60 and states == 257)


def run() -> Iterator[Result]:
    yield _command(["--help"], 1 / 3, rounds=10)
    yield _command(["solve", "case:1"], 1 / 3, rounds=10)
    yield _command(["check", *SERVE], 19.5, rounds=2)
    yield _command(["check", "--invariants", *SERVE], 15, rounds=2)
    yield _large_dense()
