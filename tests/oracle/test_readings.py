"""Another reading of the paper is named as such, and with its flag all else is checked in full."""

import math

import numpy as np
import pytest
from scipy import stats

from smdp_ref import SmdpRefError, assert_conforms
from smdp_ref.oracle.judging import Outcome
from tests.oracle import second_opinion

RIGHT = second_opinion.functions(np.float64)
MAX = {"first_step": "max"}
NEAREST = {"index": "nearest"}


@pytest.fixture(autouse=True)
def brief_shrinking(monkeypatch, tmp_path):
    monkeypatch.setattr("smdp_ref.oracle.searching.search.SHRINK_SECONDS", 0.1)
    monkeypatch.chdir(tmp_path)


def failing(functions, **options):
    with pytest.raises(AssertionError) as failure:
        assert_conforms(functions, examples=20, **options)
    return str(failure.value)


def follow(monkeypatch, readings):
    """Make the second opinion read the paper so."""
    if "first_step" in readings:
        ours = second_opinion.step_sizes
        monkeypatch.setattr(second_opinion, "step_sizes", lambda k, real: ours(max(k - 1, 1), real))
    if "index" in readings:
        # Its only use of `int` on a float is to round PI down.
        monkeypatch.setattr(second_opinion, "int", _Nearest, raising=False)


class _Nearest(np.int64):
    def __new__(cls, number):
        return round(float(number))


def textbook_emsr(cut_off=lambda levels: levels, fare_weight=1):
    def emsr(fares, mean_demands, sds, cancel_probabilities, capacity):
        if not sds or 0 in mean_demands or 0 in sds:
            raise NotImplementedError
        levels = []
        for own in range(len(fares) - 1):
            demand = np.array(mean_demands[own + 1 :])
            pooled = np.average(fares[own + 1 :], weights=demand**fare_weight)
            spread = math.hypot(*sds[own + 1 :])
            levels.append(stats.norm.isf(fares[own] / pooled, demand.sum(), spread))
        levels = cut_off(np.array(levels))
        seats = math.floor(capacity / (1 - np.mean(cancel_probabilities)) + 1e-9)
        return levels, [*(seats - np.floor(levels)).clip(0), seats]

    return emsr


def last_maximiser(preferences):
    return max(range(len(preferences)), key=lambda action: (preferences[action], action))


CASES = [
    ("step_sizes", RIGHT["step_sizes"], MAX, "Erratum 3"),
    ("run", RIGHT["run"], MAX, "Erratum 3"),
    ("booking_run", RIGHT["booking_run"], MAX, "Erratum 3"),
    ("revenue_index", RIGHT["revenue_index"], NEAREST, "Reading 10"),
    ("booking_run", RIGHT["booking_run"], NEAREST, "Reading 10"),
    ("booking_run", RIGHT["booking_run"], MAX | NEAREST, "Reading 10"),
    ("greedy", last_maximiser, {"ties": "any"}, "Reading 1"),
    ("emsr", textbook_emsr(), {"levels": "raw"}, "Reading 8"),
    ("emsr", textbook_emsr(lambda levels: levels.clip(0)), {"levels": "raw"}, "Reading 8"),
]


@pytest.mark.parametrize(("operation", "function", "readings", "cited"), CASES)
def test_a_reading_is_named_and_passes_with_its_flag(
    monkeypatch, operation, function, readings, cited
):
    follow(monkeypatch, readings)
    text = failing({operation: function})
    assert f"{operation} follows another reading of the paper" in text
    assert f"({cited} in the errata)" in text
    assert f"readings={readings}" in text
    assert all(f"--reading {name}={choice}" in text for name, choice in readings.items())
    assert "differs in" not in text and "known mistake" not in text
    report = assert_conforms({operation: function}, examples=40, readings=readings)
    assert report.count(Outcome.PASSED) >= 36


@pytest.mark.parametrize(
    ("operation", "readings"),
    [("step_sizes", MAX), ("run", MAX), ("revenue_index", NEAREST), ("emsr", {"levels": "raw"})],
)
def test_our_own_reading_fails_under_another(operation, readings):
    [(name, choice)] = readings.items()
    text = failing({operation: RIGHT[operation]}, readings=readings)
    assert text.endswith(f"reading {name}={choice})")
    assert f"readings={readings}, replay=" in text


@pytest.mark.parametrize(
    ("operation", "function", "readings"),
    [
        ("greedy", lambda preferences: int(np.argmax(np.abs(preferences))), {"ties": "any"}),
        ("emsr", textbook_emsr(fare_weight=0), {"levels": "raw"}),
        ("revenue_index", lambda **x: RIGHT["revenue_index"](**x) + 1, NEAREST),
        ("step_sizes", lambda k: RIGHT["step_sizes"](k=k + 1), MAX),
    ],
)
def test_a_fault_is_neither_called_a_reading_nor_excused_by_one(operation, function, readings):
    assert "follows another reading" not in failing({operation: function})
    assert f"{operation} differs in" in failing({operation: function}, readings=readings)


def test_a_fault_beside_a_reading_is_found_with_the_flag(monkeypatch):
    follow(monkeypatch, MAX)
    monkeypatch.setattr(second_opinion, "actor", lambda p, alpha, signal, _: p + alpha * signal)
    assert "follows another reading" not in failing({"run": RIGHT["run"]})
    assert "run differs in Step 3, the projection" in failing({"run": RIGHT["run"]}, readings=MAX)


@pytest.mark.parametrize("readings", [{"ties": "last"}, {"tie": "any"}, ["ties=any"]])
def test_an_unknown_reading_is_bad_input(readings):
    with pytest.raises(SmdpRefError, match="ties"):
        assert_conforms({"greedy": last_maximiser}, readings=readings)
