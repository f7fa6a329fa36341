"""Tolerances that are wide: in single precision, over long windows, and beside huge entries."""

import math
import random
import re

import numpy as np
import pytest

from smdp_ref import audit, small_case

CASE = small_case(9)
SCHEDULES = {
    "paper": lambda k: [0.01 * math.log(k + 1) ** power / (k + 1) for power in (1, 0, -1)],
    "powers": lambda k: [(k + 100) ** -power for power in (0.55, 0.7, 0.9)],
    "constant": lambda k: [1e-3, 1e-5, 1e-7],
}
SLIPS = {
    "no λ": "λ dropped from the feedback",
    "no λ in the critic": "λ dropped from the feedback",
    "the new V": "new V used in the actor",
}


def logged(steps, window, schedule, slip=None, first=0, way="printed", seed=0, number=np.float32):
    """Steps 2 to 5 with every number in one type. A late start has tables that are far along."""
    draw, i, one, discount = random.Random(seed), 0, number(1), number(0.99)
    p = np.array([[0.3, -0.2], [0.1, 0.4]] if first else [[0, 0], [0, 0]], number)
    v = np.array([2.7, 3.9] if first else [0, 0], number)
    rho, earned, spent = number(0.3 * bool(first)), 20.0 * first, 10.0 * first
    name = "paper" if schedule == "paper" else "logged"
    yield {"format_version": 1, "discount": 0.99, "bound": 100, "schedule": name}
    for k in range(first, first + steps + 1):
        if k > first:
            [a] = draw.choices([0, 1], [math.exp(each) for each in p[i].tolist()])
            [outcome] = draw.choices(CASE.rows[i][a], [float(x[1]) for x in CASE.rows[i][a]])
            j, r, t = outcome.next_state, number(outcome.reward), number(outcome.time)
            alpha, beta, gamma = map(number, SCHEDULES[schedule](k))
            f = r - rho * t + (one if slip == "no λ" else discount) * v[j] - v[i]
            target = r - rho * t + (one if "no λ" in (slip or "") else discount) * v[j]
            old = v[i]
            v[i] = (one - beta) * old + beta * target if way == "printed" else old + beta * f
            if slip == "the new V":
                f = f + old - v[i]
            p[i, a] = np.clip(p[i, a] + alpha * f, -100, 100)
            earned, spent = earned + float(r), spent + float(t)
            mean = number(earned / spent)
            if way == "printed":
                rho = (one - gamma) * rho + gamma * mean
            else:
                rho = rho + gamma * (mean - rho)
            sizes = {"alpha": alpha, "beta": beta, "gamma": gamma} if name == "logged" else {}
            yield {"k": k, "state": i, "action": a, "next_state": j, **sizes}
            i = j
        if (k - first) % window == 0:
            totals = {"total_reward": earned, "total_time": spent}
            yield {"k": k, "preferences": p.copy(), "values": v.copy(), "rho": rho, **totals}


@pytest.mark.parametrize(
    ("schedule", "slip"), [*(("paper", slip) for slip in SLIPS), ("powers", "the new V")]
)
def test_a_known_mistake_fails_inside_the_tolerance(schedule, slip):
    wrong = audit(CASE, logged(5000, 5000, schedule, slip), float32=True).difference
    assert wrong.note.endswith(SLIPS[slip])


@pytest.mark.parametrize("way", ["printed", "by increments"])
@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize(("first", "window"), [(0, 1), (0, 30), (0, 3000), (10**6, 3000)])
def test_right_code_in_single_precision_passes(schedule, way, first, window):
    log = logged(min(200 * window, 3000), window, schedule, first=first, way=way)
    assert audit(CASE, log, float32=True).difference is None


@pytest.mark.thorough
@pytest.mark.parametrize("way", ["printed", "by increments"])
@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize("first", [0, 10**4, 2 * 10**5, 10**7])
@pytest.mark.parametrize("window", [3, 500, 30_000])
def test_right_code_passes_at_any_length_of_window(schedule, way, first, window):
    log = logged(min(1000 * window, 30_000), window, schedule, first=first, way=way, seed=window)
    assert audit(CASE, log, float32=True).difference is None


def test_the_verdict_names_an_unchecked_table_and_a_window_that_does_check_it():
    verdict = audit(CASE, logged(5000, 5000, "powers"), float32=True).verdict
    advised = re.fullmatch(
        r"PASS .*, but P was in effect not checked: windows of (\d+) .*", verdict
    )
    found = audit(CASE, logged(5000, int(advised[1]), "powers"), float32=True)
    assert found.verdict == "PASS (float32 tolerances)"
    assert found.covered.unseen_preference_error < 1


def test_updates_below_rounding_need_more_precision_and_not_shorter_windows():
    single = audit(CASE, logged(500, 500, "paper", first=10**6), float32=True)
    assert "V and ρ were in effect not checked: no window would do" in single.verdict
    double = audit(CASE, logged(500, 500, "paper", first=10**6, number=float))
    assert double.verdict == "PASS (float64 tolerances)"


@pytest.mark.parametrize("size", [1e307, -1e307, 1.7e308])
def test_a_tolerance_that_overflows_is_no_pass(size):
    lines = list(logged(100, 100, "paper", number=float))
    lines[1]["values"] = lines[-1]["values"] = [size, -size]
    assert "cannot be judged, because of the size of its numbers" in str(audit(CASE, lines))
