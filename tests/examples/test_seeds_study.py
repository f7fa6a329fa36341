"""The study behind `make seeds` stops unless its program is right, and sums up its seeds."""

import json
from statistics import fmean

import pytest

from smdp_ref.paper.simulator import PenaltyTiming
from tests.oracle.planted_airline import DRAW_BUGS, FROZEN_BUGS, UPDATE_BUGS, planted
from tests.scripts.seeds import study
from tests.scripts.seeds.command import main, run_study
from tests.scripts.seeds.program import Outcome, Run, build
from tests.scripts.seeds.study import Plan
from tests.scripts.seeds.summary import summarise

SMALL = Plan(seeds=3, learning_flights=30, evaluation_flights=10, systems=["3-FS1a"])
FAILED_AUDITS = {
    "the draws": (DRAW_BUGS["the action's draw is below one half"], "the log of `learn`"),
    "the policy": (FROZEN_BUGS["the frozen policy still explores"], "the log of `frozen`"),
    "the rival": ([("nested < limits", "nested <= limits")], "the log of `limits`"),
    "one timing": (
        [("return money - penalty;", "return money - penalty - !cabin->charges_at_booking;")],
        "with the penalty at departure failed the audit",
    ),
    "an option": (
        [('"departure") == 0) return false', '"departure") == 0) return true')],
        "timing",
    ),
    "another policy": (
        [("learn(options, options->seed, false)", "learn(options, options->seed + 1, false)")],
        "the wrong preferences",
    ),
    "the sums": ([("frozen_sum += frozen;", "frozen_sum += frozen + 1;")], "what the logs show"),
    "a crash": ([("    log_frozen_header(&critic);\n", "exit(3);")], "ended with status 3"),
}


@pytest.fixture
def unchecked(monkeypatch):
    """The check takes seconds, and it would stop some of the bugs before the audit meets them."""
    monkeypatch.setattr(study, "check_arithmetic", lambda program: None)


@pytest.fixture
def stopped(compiler, tmp_path, capsys):
    def message(edits):
        assert run_study(SMALL, tmp_path / "out", 1, planted(tmp_path, edits)) == 1
        assert [path.name for path in (tmp_path / "out").iterdir()] == ["program"]
        return capsys.readouterr().err

    return message


def test_it_stops_if_the_program_does_not_build(stopped):
    assert "undeclared" in stopped([("critic->decisions++;", "undeclared++;")])


def test_it_stops_without_a_compiler(stopped, monkeypatch):
    monkeypatch.setenv("CC", "no-such-compiler")
    assert "cannot run no-such-compiler" in stopped([])


@pytest.mark.thorough
def test_it_stops_if_the_check_fails(stopped):
    assert "the check failed" in stopped(UPDATE_BUGS["no λ"])


@pytest.mark.parametrize("name", FAILED_AUDITS)
def test_it_stops_if_an_audit_fails(stopped, unchecked, name):
    edits, cause = FAILED_AUDITS[name]
    assert cause in stopped(edits)


def test_it_writes_each_seed_once(compiler, unchecked, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(study, "_SEEDS_A_JOB", 2)
    assert run_study(SMALL, tmp_path, 1) == 0
    report = json.loads((tmp_path / "seeds.json").read_text())
    assert report["format_version"] == 1
    assert (tmp_path / "seeds.png").read_bytes().startswith(b"\x89PNG")

    program, printed = build(tmp_path), capsys.readouterr().out
    for timing, found in zip(PenaltyTiming, report["results"], strict=True):
        leads = [each.lead for each in program.outcomes(Run("3-FS1a", timing, 0, 30, 10), 3)]
        assert (found["timing"], found["lead_by_seed"]) == (timing.value, leads)
        assert f"{fmean(leads):.2f}" in printed


def test_no_two_systems_share_a_seed():
    runs = Plan().first_runs()
    seeds = {run.seed + offset for run in runs for offset in range(1000)}
    assert (len(runs), len(seeds)) == (40, 20_000)


def test_a_summary_worked_by_hand():
    # On 3-FS1a the published critic earns 130.72, which is a lead of 14.55.
    pairs = (110, 116), (119, 118), (131, 118), (134, 118)
    found = summarise(Run("3-FS1a"), [Outcome(0, *pair, lead_error=1) for pair in pairs])
    # The leads are -6, 1, 13 and 16, with a variance of 106. Student's t for 3 degrees is 3.182.
    assert (found.lead.mean, found.median_lead) == (6, 7)
    assert found.lead.half_width == pytest.approx(3.182 * 106**0.5 / 2, rel=1e-3)
    assert (found.share_losing, found.share_too_close) == (0.25, 0.25)
    assert (found.share_below_published_critic, found.share_below_published_lead) == (0.5, 0.75)


def test_one_seed_is_refused(monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["seeds", "--seeds", "1"])
    with pytest.raises(SystemExit, match="2"):
        main()
    assert "--seeds must be from 2" in capsys.readouterr().err
