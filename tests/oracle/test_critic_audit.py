"""Version 2 of the log of flights, on a critic that learns and on one that is frozen."""

import json
import re

import numpy as np
import pytest

from smdp_ref import SmdpRefError, assert_audit, audit
from tests.oracle.logging_critic import Critic

FEW = {"demands": (0.5, 0.3, 0.2)}
CENTS = {"fares": (89.9, 160.1, 249.7), "divisor": 250}


def audited(critic, flights=60, every=20, edit=list, **options):
    lines = edit(list(critic.learn(flights, every)))
    return audit(critic.classes(), lines, float32=critic.number is np.float32, **options)


def is_flight(line):
    return "arrivals" in line


@pytest.mark.parametrize("looks_ahead", [False, True])
@pytest.mark.parametrize("every", [1, 60])
@pytest.mark.parametrize(
    "way", [{}, {"timing": "departure"}, {"schedule": "logged"}, {"number": np.float32}, FEW]
)
def test_a_right_critic_passes_with_every_step_checked(way, every, looks_ahead):
    critic = Critic(looks_ahead=looks_ahead, **way)
    found = audited(critic, every=every)
    assert found.difference is None
    assert (found.covered.steps, found.covered.unchecked_steps) == (critic.k, 1 - looks_ahead)


@pytest.mark.parametrize("looks_ahead", [False, True])
def test_a_window_needs_all_of_its_flights(looks_ahead):
    def without_flight_30(lines):
        return [*lines[:32], *lines[33:]]

    covered = audited(Critic(looks_ahead=looks_ahead), edit=without_flight_30).covered
    assert (covered.flights, covered.gaps, covered.windows) == (59, 1, 2)
    found = audited(Critic(), every=60, edit=without_flight_30)
    assert (found.passed, "no window to check" in str(found)) == (False, True)


def test_a_log_may_begin_late_and_end_a_window_just_before_a_gap():
    def some(lines):
        return [lines[0], *lines[22:44], *lines[64:]]

    covered = audited(Critic(looks_ahead=True), flights=80, edit=some).covered
    assert (covered.flights, covered.windows, covered.unchecked_steps) == (40, 2, 0)


@pytest.mark.parametrize("error", [-60, 1, 1e30])
def test_the_wait_for_an_unlogged_customer_is_no_free_pass_for_the_clock(error):
    def spoiled(lines):
        lines[-1]["total_time"] += error
        return lines

    assert not audited(Critic(looks_ahead=True), edit=spoiled).passed


@pytest.mark.parametrize("tables_last", [False, True])
def test_tables_may_stand_far_from_their_flights(tables_last):
    def apart(lines):
        return [lines[0], *sorted(lines[1:], key=lambda line: is_flight(line) != tables_last)]

    assert audited(Critic(), edit=apart).covered.windows == 3


@pytest.mark.parametrize(
    ("slip", "way", "said"),
    [
        ("no λ", {}, r"customer \d+ .* Equation \(4\)"),
        ("no λ", {"number": np.float32}, r"customer \d+ .* Equation \(4\)"),
        ("few indices", {}, r"Equation \(13\)\n.* has only 4 indices"),
        ("whole PI is one short", {}, r"Equation \((4|13)\)"),
        ("whole PI is one short", {"looks_ahead": True}, r"Equation \((4|13)\)"),
        ("empty flights take no time", FEW, r"the times that Equation \(7\) adds up"),
        ("class's draw", {}, "Step 2.*\n.* in class"),
        ("gap's draw", {}, "Step 2.*\n.* given the gap"),
        ("cancelling draw", {}, "whether a booking is cancelled"),
        ("low draws", {}, "Step 2"),
        ("temperature", {"schedule": "logged"}, "Step 2"),
    ],
)
def test_a_slip_is_caught_and_named(slip, way, said):
    assert re.search(said, str(audited(Critic(slip, **way), flights=300)))


def test_a_wrong_entry_is_traced_to_the_last_customer_who_wrote_it():
    lines = list(Critic().learn(3, 3))
    lines[-1]["values"][lines[-2]["classes"][0]][0] += 1e-6
    wrong = audit(Critic().classes(), lines).difference
    assert (wrong.flight, wrong.rule, wrong.line) == (3, "Equation (6)", 6)
    assert lines[-2]["classes"][wrong.customer] == lines[-2]["classes"][0]


@pytest.mark.parametrize("looks_ahead", [False, True])
def test_a_count_that_runs_ahead_is_not_taken_for_gaps(looks_ahead):
    found = audited(Critic("a departure counts", looks_ahead=looks_ahead), every=7)
    assert "T leaves no room for unlogged flights" in str(found)


def test_a_count_that_falls_short_fails():
    def short(lines):
        return [*lines[:3], lines[3] | {"k": lines[3]["k"] - 1}, *lines[4:]]

    wrong = audited(Critic(), edit=short).difference
    assert (wrong.flight, wrong.line, wrong.entry, wrong.rule) == (2, 4, "k", "Step 6")


@pytest.mark.parametrize(
    ("slip", "readings"), [("nearest", {"index": "nearest"}), ("from two", {"first_step": "max"})]
)
def test_another_reading_is_named_and_then_passes(slip, readings):
    [(name, choice)] = readings.items()
    assert audited(Critic(slip, divisor=250)).difference.reading == f"{name}={choice}"
    assert audited(Critic(slip, divisor=250), readings=readings).passed
    assert not audited(Critic(), readings=readings).passed


def test_the_other_timing_is_named():
    def misnamed(lines):
        return [lines[0] | {"timing": "booking"}, *lines[1:]]

    assert 'fits "timing":"departure"' in str(audited(Critic(timing="departure"), edit=misnamed))


@pytest.mark.parametrize("slip", ["", "late ties"])
def test_a_cancellation_at_the_time_of_an_arrival_may_come_on_either_side(slip):
    lines = list(Critic(slip, grid=0.125).learn(40, 20))
    assert sum(bool({*x["arrivals"]} & {*x["cancellations"]}) for x in lines if is_flight(x)) > 3
    assert_audit(Critic().classes(), lines)


@pytest.mark.parametrize("number", [float, np.float32])
def test_an_index_within_rounding_of_a_jump_may_fall_on_either_side(number):
    assert audited(Critic(number=number, **CENTS), every=10).difference is None
    assert not audited(Critic("few indices", number=number, **CENTS), every=10).passed


@pytest.mark.parametrize(
    ("habit", "way"),
    [
        ("divides each fare", {"divisor": 250}),
        ("multiplies by 1 / D", {"divisor": 425}),
        ("keeps a running sum", {"fares": (99.9, 166.5, 233.1), "divisor": 333}),
    ],
)
def test_a_usual_way_to_compute_a_whole_index_passes(habit, way):
    def last_values(slip):
        return list(Critic(slip, **way).learn(300, 300))[-1]["values"]

    assert last_values(habit) != last_values("")
    assert audited(Critic(habit, **way), flights=300, every=300).passed


def test_times_with_six_digits_are_the_cause():
    def rounded(lines):
        for line in filter(is_flight, lines):
            line["arrivals"] = [float(f"{each:g}") for each in line["arrivals"]]
        return lines

    assert "rests on times with 6 digits" in str(audited(Critic(), edit=rounded))


def test_a_logged_step_size_is_held_to_its_range():
    def spoiled(lines):
        lines[3]["gamma"][2] = 1.5
        return lines

    wrong = audited(Critic(schedule="logged"), edit=spoiled).difference
    assert (wrong.flight, wrong.customer, wrong.entry) == (2, 2, "gamma[2]")


@pytest.mark.parametrize("runs", [10, pytest.param(300, marks=pytest.mark.thorough)])
def test_false_alarms_are_no_more_common_than_stated(runs):
    critics = (Critic(schedule="logged", seed=seed) for seed in range(runs))
    assert sum(not audited(each, false_alarm=0.2).passed for each in critics) <= 0.2 * runs


def frozen(slip="", **options):
    critic = Critic(schedule="logged", divisor=250)
    list(critic.learn(2 if slip == "ties deny" else 100, 100))
    critic.slip = slip
    return audit(critic.classes(), critic.frozen(50), **options)


def test_a_frozen_critic_is_held_to_step_7():
    assert "Every decision is that of Step 7" in str(frozen())
    assert re.match(r"Flight 1, customer \d+ .* Step 7", str(frozen("explores")))
    assert not frozen("few indices").passed
    assert "a wrong state would not have shown" in str(
        audit(Critic().classes(), Critic().frozen(3))
    )


@pytest.mark.parametrize(
    ("slip", "name", "choice"), [("ties deny", "ties", "any"), ("nearest", "index", "nearest")]
)
def test_a_frozen_critic_under_another_reading(slip, name, choice):
    assert f"--reading {name}={choice}" in str(frozen(slip))
    assert frozen(slip, readings={name: choice}).passed


def test_a_frozen_table_may_be_long_and_must_be_finite(tmp_path):
    header, *flights = Critic().frozen(3)
    header["preferences"] = [[[1 / 3, 1 / 7]] * 2000] * 3
    (path := tmp_path / "log").write_text("\n".join(map(json.dumps, [header, *flights])))
    assert audit(Critic().classes(), path).passed
    header["preferences"] = [[[0, None]]]
    assert audit(Critic().classes(), [header, *flights]).difference.line == 1


@pytest.mark.parametrize(
    ("line", "change", "message"),
    [
        (0, {"timing": None}, "line 1: .* `timing`"),
        (0, {"divisor": 0}, "line 1: .*divisor"),
        (0, {"kind": None}, 'line 1: .* needs "kind":"flights"'),
        (0, {"discount": None, "schedule": None}, "line 1: .* needs preferences"),
        (0, {"booking_limits": [1, 2, 3]}, "line 1: .* both booking_limits and a critic"),
        (0, {"schedule": "logged"}, "line 3: .* 0 entries in alpha"),
        (1, {"values": [[0]] * 4}, "line 2: .* 4 lists for 3 classes"),
        (1, {"preferences": [[[0, 0, 0]]]}, "line 2: neither a flight nor tables"),
        (2, {"k": None}, "line 3: not a flight: .* `k`"),
        (2, {"k": 0.5}, "line 3: .* whole number"),
    ],
)
def test_a_malformed_line_is_named(line, change, message):
    lines = list(Critic().learn(2, 2))
    lines[line] = {name: x for name, x in (lines[line] | change).items() if x is not None}
    with pytest.raises(SmdpRefError, match=message):
        audit(Critic().classes(), lines)


def test_the_whole_windows_before_a_cut_are_audited():
    *lines, last = map(json.dumps, Critic().learn(60, 20))
    with pytest.warns(UserWarning, match="line 65: cut off"):
        found = audit(Critic().classes(), [*lines, last[:-30]])
    assert (found.passed, found.covered.windows, found.covered.is_cut_off) == (True, 2, True)


def test_version_1_checks_no_critic_and_says_so():
    header, *flights = Critic().frozen(3)
    with pytest.warns(UserWarning, match='only with "format_version":2'):
        found = audit(Critic().classes(), [header | {"format_version": 1}, *flights])
    assert "the decisions are not checked" in str(found)
