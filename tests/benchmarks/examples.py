"""The fast learners of docs/examples against the reference, and the audit of one of them."""

import ctypes
import importlib
import math
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil

from smdp_ref import PAPER_SETTINGS, learn_model, small_case, to_arrays
from smdp_ref.paper.booking_smdp import BookingEnvironment, paper_observer
from smdp_ref.study.flights import stream, train
from smdp_ref.study.reproduction import PAPER_AIRLINE_SETTINGS
from tests.benchmarks.measuring import Result, fastest, require_equal
from tests.scripts.seeds.program import Program, Run, build

STEPS, SEEDS = 20_000, 1000
EXAMPLES = Path(__file__).parents[2] / "docs/examples"
ARRAYS = to_arrays(small_case(9), layout="iaj")[:3]
LAMBDA, BOUND = PAPER_SETTINGS.discount, PAPER_SETTINGS.bound
AIRLINE_RUN, AIRLINE_SEEDS = Run("3-FS1a"), 50


class _Model(ctypes.Structure):
    _fields_ = (("states", ctypes.c_int), *((name, ctypes.c_void_p) for name in "fprt"))


class _Tables(ctypes.Structure):
    _fields_ = (
        ("state", ctypes.c_int),
        *((name, ctypes.c_void_p) for name in ("preferences", "values")),
        *((name, ctypes.c_double) for name in ("total_reward", "total_time", "rho")),
    )


def _c_learner(draws: list[float]) -> Callable[[], float]:
    with tempfile.TemporaryDirectory() as folder:
        command = ["cc", "-O2", "-shared", "-fPIC", str(EXAMPLES / "critic.c"), "-lm", "-o", "c.so"]
        subprocess.run(command, cwd=folder, check=True)
        library = ctypes.CDLL(f"{folder}/c.so")
    first_rows, arrays = np.array([0, 2, 4], np.intc), np.array(ARRAYS)
    streams = np.array([draws[::2], draws[1::2]])

    def learn() -> float:
        model = _Model(2, first_rows.ctypes.data, *(each.ctypes.data for each in arrays))
        preferences, values = np.zeros(4), np.zeros(2)
        tables = _Tables(0, preferences.ctypes.data, values.ctypes.data)
        library.critic_run(
            ctypes.byref(model), ctypes.c_double(LAMBDA), ctypes.c_double(BOUND),
            ctypes.c_long(STEPS), streams[0].ctypes, streams[1].ctypes, ctypes.byref(tables),
        )  # fmt: skip
        return float(tables.rho)

    return learn


def _numpy_learners(draws: list[float]) -> float:
    """The first seed gets the reference's draws. Drawing for the others counts in the time."""
    example = importlib.import_module("docs.examples.many_seeds")
    learners = example.Learners(*ARRAYS, seeds=SEEDS)
    generator = np.random.default_rng(0)
    for k in range(STEPS):
        both = generator.random((2, SEEDS))
        both[:, 0] = draws[2 * k : 2 * k + 2]
        learners.step(k + 1, LAMBDA, BOUND, both)
    return float(learners.rho[0])


def _on_the_same_draws() -> Iterator[Result]:
    draw = random.Random(0).random
    draws = [draw() for _ in range(2 * STEPS)]
    (reference, rho), *others = fastest(
        lambda: learn_model(small_case(9), steps=STEPS, settings=PAPER_SETTINGS).rho,
        _c_learner(draws),
        lambda: _numpy_learners(draws),
        rounds=3,
    )
    for name, seeds, (seconds, found) in zip(("C", "NumPy"), (1, SEEDS), others, strict=True):
        require_equal(math.isclose(found, rho, rel_tol=1e-9), True, f"{name} and the reference")
        figures = f"{seconds / STEPS / seeds * 1e9:.0f} ns a step over {seeds} seed(s)"
        yield Result(
            f"{name} example", f"{figures}: {reference * seeds / seconds:.0f} times as fast"
        )


def _reference_airline_steps() -> int:
    airline = AIRLINE_RUN.airline
    environment = BookingEnvironment(airline, paper_observer(airline, AIRLINE_RUN.divisor))
    flights = AIRLINE_RUN.learning_flights
    return train(environment, PAPER_AIRLINE_SETTINGS, flights, stream(0, "benchmark")).k


def _c_airline_steps(program: Program) -> int:
    outcomes = program.outcomes(replace(AIRLINE_RUN, evaluation_flights=2), AIRLINE_SEEDS)
    return sum(each.steps for each in outcomes)


def _airline_critic(program: Program) -> Result:
    """Each side draws its own customers, which counts in its time. The audit holds them equal."""
    timings = fastest(_reference_airline_steps, lambda: _c_airline_steps(program), rounds=3)
    reference, ours = (seconds / steps for seconds, steps in timings)
    figures = f"{ours * 1e9:.0f} ns a step against {reference * 1e6:.1f} µs"
    ratio = reference / ours
    return Result("C airline critic", f"{figures}: {ratio:.0f} times as fast", ratio >= 50)


def _audit_cost(program: Program, flights: int) -> tuple[float, int]:
    """The processor's seconds and the peak bytes of the command, on a log of learning."""
    log = program.path.with_name("learning.jsonl")
    with log.open("wb") as file:
        words = program.command("learn", replace(AIRLINE_RUN, learning_flights=flights))
        subprocess.run(words, stdout=file, check=True)
    fares = program.fares(AIRLINE_RUN.system)
    command = [sys.executable, "-m", "smdp_ref", "audit", str(fares), str(log)]
    before, peak = _children_seconds(), 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as audit:
        while audit.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, psutil.Process(audit.pid).memory_info().rss)
            time.sleep(0.01)
    require_equal(audit.returncode, 0, "the audit's exit status and that of a pass")
    return _children_seconds() - before, peak


def _children_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def _airline_audit(program: Program) -> Iterator[Result]:
    """The bets take draws in batches, which reach their full size within the shorter log."""
    seconds, short = _audit_cost(program, 1000)
    figures = f"{seconds:.1f} s of processor time for 1,000 learning flights"
    yield Result("airline audit", figures, seconds <= 20)

    _, long = _audit_cost(program, 4000)
    figures = f"{short / 1e6:.0f} MB for 1,000 flights, {long / 1e6:.0f} MB for 4,000"
    yield Result("its peak memory", figures, long <= 1.1 * short)


def run() -> Iterator[Result]:
    yield from _on_the_same_draws()
    with tempfile.TemporaryDirectory() as folder:
        program = build(Path(folder))
        yield _airline_critic(program)
        yield from _airline_audit(program)
