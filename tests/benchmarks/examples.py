"""The fast learners of docs/examples against the reference, and the audit of one of them."""

import ctypes
import importlib
import math
import random
import subprocess
import tempfile
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from smdp_ref import PAPER_SETTINGS, assert_audit, learn_model, small_case, to_arrays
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


def _learning_log(program: Program, flights: int) -> Path:
    path = program.path.with_name(f"{flights}.jsonl")
    lines = program.log("learn", replace(AIRLINE_RUN, learning_flights=flights))
    path.write_text("\n".join([*lines, ""]), encoding="utf-8")
    return path


def _audit_peak_bytes(log: Path) -> int:
    tracemalloc.start()
    assert_audit(AIRLINE_RUN.airline, log)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _airline_audit(program: Program) -> Iterator[Result]:
    short_log, log = _learning_log(program, 250), _learning_log(program, 1000)
    [(seconds, _)] = fastest(lambda: assert_audit(AIRLINE_RUN.airline, log), rounds=2)
    yield Result("airline audit", f"{seconds:.1f} s for 1,000 learning flights", seconds <= 20)

    short, long = _audit_peak_bytes(short_log), _audit_peak_bytes(log)
    figures = f"{short / 1e6:.1f} MB for 250 flights, {long / 1e6:.1f} MB for 1,000"
    yield Result("its peak memory", figures, long <= 1.25 * short)


def run() -> Iterator[Result]:
    yield from _on_the_same_draws()
    with tempfile.TemporaryDirectory() as folder:
        program = build(Path(folder))
        yield _airline_critic(program)
        yield from _airline_audit(program)
