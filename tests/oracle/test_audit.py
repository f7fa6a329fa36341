import gzip
import json
import math
import random

import numpy as np
import pytest

from smdp_ref import SMDP, SmdpRefError, assert_audit, audit, small_case
from smdp_ref.oracle.auditing.sampling import SamplingTest

HEADER = {"format_version": 1, "discount": 0.9, "bound": 1, "schedule": "paper"}
CASE = small_case(9)


def logged(steps, first=0, slip=None, totals=float, window=500):
    """Steps 2 to 5 again, with the standard library's sampler."""
    draw, i = random.Random(0), 0
    p, v, rho = [[0.0, 0.0], [0.0, 0.0]], [0.0, 0.0], 2.0 * bool(first)
    earned, spent = totals(20.0 * first), totals(10.0 * first)
    yield HEADER
    for k in range(first, first + steps + 1):
        if k > first:
            [a] = draw.choices([0, 1], [math.exp(each) for each in p[i]])
            [outcome] = draw.choices(CASE.rows[i][a], [each[1] for each in CASE.rows[i][a]])
            j, r, t = outcome.next_state, float(outcome.reward), float(outcome.time)
            n = k + 1 + 50 * (slip == "Equation (14)")
            f = r - rho * t + (0.8 if slip == "Equation (4)" else 0.9) * v[j] - v[i]
            step = 0.01 * math.log(n) / n * (1.01 if slip == "Equation (5)" else 1)
            v[i] += 0.01 / n * f * (1.01 if slip == "Equation (6)" else 1)
            if slip == "the new V":
                f = r - rho * t + 0.9 * v[j] - v[i]
            p[i][a] = min(max(p[i][a] + step * f, -1), 1)
            earned, spent = totals(earned + r), totals(spent + t)
            target = r / t if slip == "Equation (7)" else float(earned / spent)
            rho += 0.01 / n / math.log(n) * (target - rho)
            yield {"k": k, "state": i, "action": a, "next_state": j, "reward": r}
            i = j
        if (k - first) % window == 0:
            tables = {"preferences": np.array(p), "values": list(v), "rho": rho}
            yield {"k": k, "total_reward": earned, "total_time": spent, **tables}


def text(lines):
    return "".join(json.dumps(each, default=np.ndarray.tolist) + "\n" for each in lines)


@pytest.mark.parametrize("first", [0, 10**10])
def test_a_right_run_passes_and_says_what_it_covered(first):
    found = audit(CASE, logged(1100, first))
    covered = found.covered
    assert found.passed
    assert (covered.windows, covered.steps, covered.last_step) == (2, 1000, first + 1000)
    assert (covered.states, covered.actions, covered.unchecked_steps) == (2, 4, 100)


@pytest.mark.parametrize("slip", [f"Equation ({number})" for number in (4, 5, 6, 7, 14)])
def test_a_slip_is_traced_to_its_equation(slip):
    wrong = audit(CASE, logged(1000, slip=slip)).difference
    assert (wrong.window, wrong.line, wrong.equation) == (1, 503, slip)


@pytest.mark.filterwarnings("ignore:the logged tables are not single")
def test_totals_that_stall_in_float32():
    assert audit(CASE, logged(1000, totals=np.float32), float32=True).passed
    wrong = audit(CASE, logged(1000, 10**9, totals=np.float32), float32=True).difference
    assert (wrong.entry, "grew by" in wrong.note) == ("total_time", True)


@pytest.mark.parametrize(
    ("line", "change", "entry"),
    [
        (5, {"k": 3}, "k"),
        (5, {"k": -(2**31)}, "k"),
        (5, {"reward": 99}, "reward"),
        (5, {"alpha": 0.5}, "alpha"),
        (12, {"k": 11}, "k"),
        (12, {"rho": None}, "rho"),
        (1, {"values": [0, math.inf]}, "values[1]"),
        (1, {"preferences": [[0, 0], [1.5, 0]]}, "preferences[1][0]"),
    ],
)
def test_a_wrong_entry_fails(line, change, entry):
    lines = list(logged(10, window=10))
    lines[line] |= change
    wrong = audit(CASE, text(lines).splitlines()).difference
    assert (wrong.entry, wrong.line) == (entry, line + 1)


@pytest.mark.parametrize("action", [2, -1])
def test_an_action_that_its_state_lacks_fails_at_its_step(action):
    lines = list(logged(10, window=10))
    lines[8]["action"] = action
    with pytest.raises(AssertionError, match=r"\AWindow 1, at step 7, differs in Step 2"):
        assert_audit(CASE, lines)


def test_a_path_must_be_possible():
    swap = SMDP([[[(1, 1, 0, 1)]], [[(0, 1, 0, 1)]]])
    start = {"k": 0, "preferences": [[0], [0]], "values": [0, 0], "total_reward": 0}
    lines = [HEADER, start | {"total_time": 0, "rho": 0}]
    step = {"k": 1, "state": 0, "action": 0, "next_state": 1}
    assert audit(swap, [*lines, step | {"next_state": 0}]).difference.entry == "next_state"
    assert audit(swap, [*lines, step, step | {"k": 2}]).difference.entry == "state"
    assert not any(audit(swap, each).passed for each in (lines[:1], lines, [*lines, step]))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format_version": 1', '"format_version": 3', "line 1: .* format version is 3"),
        ('"paper"', '"logged"', "line 3: .* needs alpha"),
        ('{"k": 2, "state"', '{"k": 2, "sta', "line 4: not JSON"),
        ('{"k": 1, "state": 0', '{"k": 1, "state": 2', "line 3: .* state is 2"),
        ('"values": [0.0, 0.0]', '"values": [0.0]', "line 2: .* need 2 states"),
        ('"action": ', '"action": 0.5, "x": ', "line 3: .* action is 0.5"),
        ('{"k": 3,', '{"k": 3.5,', "line 5: .* whole number"),
        ('{"k": 3,', '{"k": 3,' + " " * 10**5, "line 5: too long"),
    ],
    ids=lambda value: value[:20],
)
def test_a_malformed_line_is_named(tmp_path, old, new, message):
    (path := tmp_path / "run.jsonl").write_text(text(logged(10, window=10)).replace(old, new))
    with pytest.raises(SmdpRefError, match=message):
        audit(CASE, path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_log_as_a_shell_saves_it(tmp_path, encoding):
    path, content = tmp_path / "run.jsonl", text(logged(10, window=10))
    path.write_text(content + "\n", encoding, newline="\r\n")
    assert audit(CASE, path).passed
    path.write_text(content[:-20], encoding)
    with pytest.warns(UserWarning, match="line 13: cut off"):
        assert audit(CASE, path).covered.unchecked_steps == 10
    path.write_text(content.replace('"rho": 0.0}', '"rho": -nan(ind)}'), encoding)
    assert audit(CASE, path).difference.note == "is not a finite number"


def test_a_log_as_one_text_or_as_lines_of_bytes():
    content = text(logged(10, window=10))
    assert audit(CASE, content).passed
    assert audit(CASE, content.encode().splitlines()).passed


def printed(lines, number):
    return json.loads(f"[{','.join(text(lines).splitlines())}]", parse_float=number)


def test_a_real_bug_in_doubles_is_not_put_down_to_precision():
    wrong = audit(CASE, logged(5000, 10**4, "the new V", window=5000)).difference
    assert (wrong.equation, wrong.note) == ("Equation (5)", "")
    with pytest.warns(UserWarning, match="not single precision"):
        audit(CASE, logged(500), float32=True)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("style", [".9g", ".17g"])
def test_single_precision_is_named_when_the_numbers_show_it(style):
    lines = printed(logged(500), lambda x: float(f"{float(np.float32(x)):{style}}"))
    assert "use --float32" in audit(CASE, [HEADER, *lines[1:]]).difference.note
    assert audit(CASE, lines, float32=True).passed


@pytest.mark.parametrize("style", ["g", "f", "e", ".10g"])
def test_too_few_digits_are_the_cause(style):
    wrong = audit(CASE, printed(logged(500), lambda x: float(f"{float(x):{style}}"))).difference
    assert (wrong.equation, "print 17" in wrong.note) == ("the log's format", True)


@pytest.mark.parametrize("tables_too", [False, True])
def test_steps_numbered_from_0_are_the_cause(tables_too):
    lines = [
        x | {"k": x["k"] - 1} if "action" in x or (tables_too and "k" in x) else x
        for x in logged(500)
    ]
    assert "numbered from 0" in audit(CASE, lines).difference.note


@pytest.mark.parametrize("table", ["values", "rho"])
def test_the_stated_error_in_the_tables_is_the_most_that_passes(table):
    lines = list(logged(500))
    covered = audit(CASE, lines).covered
    if table == "rho":
        lines[-1]["rho"] += 1.1 * covered.unseen_rho_error
    else:
        lines[-1]["values"][0] += 1.1 * covered.unseen_value_error
    assert not audit(CASE, lines).passed
    shorter = audit(CASE, logged(500, window=50)).covered
    assert 0 < shorter.unseen_preference_error < covered.unseen_preference_error


def test_a_packed_log_whole_cut_off_and_damaged(tmp_path):
    packed = gzip.compress(text(logged(2000)).encode())
    (path := tmp_path / "run.gz").write_bytes(packed)
    assert audit(CASE, path).covered.windows == 4
    path.write_bytes(packed[: len(packed) * 5 // 8])
    with pytest.warns(UserWarning, match="cut off"):
        found = audit(CASE, path)
    assert (found.passed, found.covered.windows, found.covered.is_cut_off) == (True, 2, True)
    path.write_bytes(packed[:-8] + bytes(8))
    with pytest.raises(SmdpRefError, match="damaged gzip"):
        audit(CASE, path)


def test_only_the_last_line_may_be_cut_off():
    lines = text(logged(10, window=10)).splitlines()
    with pytest.raises(SmdpRefError, match="line 4: cut off"):
        audit(CASE, [*lines[:3], lines[3][:9], *lines[4:]])


def sampled(seed, steps, false_alarm, bias=0.0):
    """The sampling test alone, on probabilities that drift. `bias` moves the lowest draws up."""
    draw, test, i = random.Random(seed), SamplingTest(CASE, false_alarm), 0
    for k in range(steps):
        chance = 0.5 + 0.4 * math.sin(k / 50 + i) * (not bias)
        a = int(draw.random() >= chance - bias)
        row = CASE.rows[i][a]
        outcome = int(draw.random() >= row[0].probability)
        test.add(i, a, outcome, [chance, 1 - chance], 0)
        i = row[outcome].next_state
    test.settle()
    return test


@pytest.mark.parametrize("runs", [20, pytest.param(300, marks=pytest.mark.thorough)])
def test_false_alarms_are_no_more_common_than_stated(runs):
    assert sum(bool(sampled(seed, 1000, 0.2).alarm) for seed in range(runs)) <= 0.2 * runs


@pytest.mark.parametrize("runs", [4, pytest.param(100, marks=pytest.mark.thorough)])
def test_a_fault_of_the_stated_size_is_seen(runs):
    stated, _ = sampled(0, 5000, 1e-6).blind_spots()
    assert 0.03 < stated < 0.1
    assert sum(bool(sampled(seed, 5000, 1e-6, stated).alarm) for seed in range(runs)) >= 0.98 * runs
