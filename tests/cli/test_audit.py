import gzip
import json
import subprocess
import sys
from pathlib import Path

import pytest

from smdp_ref import assert_audit, audit, small_case
from smdp_ref.extensions.side_steps import RoamableModel


@pytest.mark.parametrize("schedule", ["paper", "scaled"])
def test_the_log_of_learn_passes_on_its_own_model_only(cli, schedule, monkeypatch):
    monkeypatch.setattr("smdp_ref.formats.logs.run_log.WINDOW", 100)
    monkeypatch.setattr("smdp_ref.formats.logs.run_log.MOST_WINDOWS", 4)
    cli("learn", "case:9", "--steps", 1000, "--schedule", schedule, "--log", "run.jsonl")
    found = cli("audit", "case:9", "run.jsonl", "--json").json
    covered = found["covered"]
    assert (found["verdict"], covered["steps"], covered["last_step"]) == ("pass", 400, 1000)
    assert "could have gone unseen" in cli("audit", "case:9", "run.jsonl").out
    other = cli("audit", "case:8", "run.jsonl")
    assert (other.status, "Window 1, after step 0, differs" in other.out) == (1, True)


def test_no_window_fails_and_no_file_is_bad_input(cli):
    assert cli("audit", "case:9", "run.jsonl").status == 2
    Path("run.jsonl").write_text('{"format_version":1,"discount":0.9,"bound":1,"schedule":"paper"}')
    ran = cli("audit", "case:9", "run.jsonl")
    assert (ran.status, "no window to check" in ran.out) == (1, True)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_killed_run_on_standard_input(cli, pack, monkeypatch):
    monkeypatch.setattr("smdp_ref.formats.logs.run_log.WINDOW", 100)
    cli("learn", "case:9", "--steps", 300, "--log", "run.jsonl")
    command = [sys.executable, "-m", "smdp_ref", "audit", "case:9", "-"]
    out = subprocess.check_output(
        command, input=pack(Path("run.jsonl").read_bytes()[:-30])
    ).decode()
    for said in "in 2 window(s)", "The last line is cut off", "shorter windows would see more":
        assert said in out


@pytest.fixture
def default_log(cli):
    cli("learn", "case:9", "--steps", 3000, "--log", "run.jsonl")
    return [*map(json.loads, Path("run.jsonl").read_text().splitlines())]


def test_the_log_of_a_default_run_passes(cli, default_log):
    sides = sum(line.get("side", False) for line in default_log)
    assert (default_log[0]["format_version"], 1400 < sides < 1600) == (2, True)
    assert f"{sides:,} were side steps" in cli("audit", "case:9", "run.jsonl").out
    assert audit(small_case(9), default_log).passed


@pytest.mark.parametrize("entry", ["total_reward", "total_time", "rho", "gamma"])
def test_a_side_step_that_moves_rho_or_the_totals_fails(default_log, entry):
    last_side = next(line for line in reversed(default_log) if line.get("side"))
    (last_side if entry == "gamma" else default_log[-1])[entry] += 1e-3
    wrong = audit(small_case(9), default_log).difference
    assert (wrong.entry, "side step must leave" in wrong.note) == (entry, True)


def test_side_steps_are_held_to_their_share_and_to_uniform_states(cli, default_log, monkeypatch):
    default_log[0]["side_steps"] = 0.3
    assert "their share" in audit(small_case(9), default_log).difference.note
    monkeypatch.setattr(RoamableModel, "any_state", lambda _, draw: int(draw() < 0.3))
    cli("learn", "case:9", "--steps", 3000, "--log", "run.jsonl")
    assert "not uniform" in audit(small_case(9), "run.jsonl").difference.note


def test_a_run_without_side_steps_is_still_written_as_version_1(cli):
    cli("learn", "case:9", "--steps", 9, "--schedule", "paper", "--log", "run.jsonl")
    header, _, step, *_ = map(json.loads, Path("run.jsonl").read_text().splitlines())
    assert header == {"format_version": 1, "discount": 0.99, "bound": 100, "schedule": "paper"}
    assert list(step) == ["k", "state", "action", "next_state"]


def test_a_log_of_flights(cli):
    header = {"format_version": 1, "kind": "flights", "capacity": 9, "bump_penalty": 1}
    flight = {"arrivals": [5], "classes": [1], "cancellations": [None], "actions": [0]}

    def audited(limits, *flags):
        lines = header | {"booking_limits": limits}, flight | {"revenue": 175}
        Path("f.jsonl").write_text("\n".join(map(json.dumps, lines)))
        return cli("audit", "3-FS1a", "f.jsonl", *flags)

    assert audited([1, 1, 1], "--json").json["covered"]["customers"] == 1
    assert "in total demand could have gone unseen" in audited([1, 1, 1]).out
    failed = audited([0, 0, 1])
    assert failed.status == 1
    assert "Flight 1, customer 0 (from 0), differs in the rule of paper nesting" in failed.out


def test_the_bound_and_the_trend_are_reported(cli, default_log):
    out = cli("audit", "case:9", "run.jsonl").out
    assert ("its bound Q is 17." in out, "A remark on the logged step sizes" in out) == (True, True)
    stretches = cli("audit", "case:9", "run.jsonl", "--json").json["step_size_ratios"]["stretches"]
    main = [line for line in default_log if "action" in line and not line.get("side")]
    ratio = sum(x["gamma"] for x in main[:10]) / sum(x["beta"] for x in main[:10])
    assert stretches[0]["gamma_over_beta"] == pytest.approx(ratio)
    main[3]["gamma"] = 200
    Path("run.jsonl").write_text("\n".join(map(json.dumps, default_log)))
    failed = cli("audit", "case:9", "run.jsonl")
    assert (failed.status, "breaks the bound Q of Section 4" in failed.out) == (1, True)


def test_another_reading_is_named_and_the_verdict_repeats_it(cli):
    Path("one.csv").write_text("state,action,next_state,probability,reward,time\na,x,a,1,0,1\n")
    header = {"format_version": 1, "discount": 0.9, "bound": 1, "schedule": "paper"}
    tables = {"preferences": [[0]], "values": [0], "total_reward": 0, "rho": 0}
    step = {"k": 4, "state": 0, "action": 0, "next_state": 0, "beta": 0.01 / 4}
    lines = header, tables | {"k": 3, "total_time": 3}, step, tables | {"k": 4, "total_time": 4}
    Path("run.jsonl").write_text("\n".join(map(json.dumps, lines)))
    ran = cli("audit", "one.csv", "run.jsonl")
    assert (ran.status, "give --reading first_step=max" in ran.out) == (1, True)
    flagged = "audit", "one.csv", "run.jsonl", "--reading", "first_step=max"
    assert cli(*flagged).out.endswith("PASS (float64 tolerances; reading first_step=max)\n")
    assert cli(*flagged, "--json").json["readings"] == {"first_step": "max"}


def test_in_a_test_suite_the_report_is_the_commands_text(cli, default_log):
    passed = assert_audit(small_case(9), default_log)
    assert f"{passed}\n" == cli("audit", "case:9", "run.jsonl").out
    with pytest.raises(AssertionError) as raised:
        assert_audit(small_case(8), "run.jsonl")
    assert f"{raised.value}\n" == cli("audit", "case:8", "run.jsonl").out
    assert str(raised.value).startswith("Window 1, after step 0, differs in Equation (7)\n")
    with pytest.raises(AssertionError, match=r"\AFAIL, as there is no window"):
        assert_audit(small_case(9), default_log[:9])
