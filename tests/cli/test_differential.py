import re
from itertools import chain
from pathlib import Path

import pytest

from smdp_ref import Transition
from smdp_ref.extensions.differential import DISCOUNT
from smdp_ref.extensions.side_steps import RoamableModel
from tests.benchmarks.models import ladder, model_text


def test_the_default_names_the_flag_and_the_flag_finds_the_prize(cli):
    Path("m.csv").write_text(model_text(ladder(30, 0)))
    words = "learn", "m.csv", "--steps", 60_000
    assert "Try --differential, which is model-based" in cli(*words).out
    found = cli(*words, "--differential", "--json", "--plot", "run.png").json
    assert (found["loss"] < 0.01, found["discount"], len(found["gain"])) == (True, DISCOUNT, 30)
    assert not found.keys() & {"schedule", "side_steps", "rest_point", "cause"}
    assert Path("run.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("output", [[], ["--json"]])
@pytest.mark.parametrize(
    "given",
    [
        {"--schedule": "paper"},
        {"--schedule": "default", "--side-steps": 0, "--log": "run.jsonl"},
        {"--discount": 0.1, "--bound": 0.01},
    ],
)
def test_the_advice_works_as_given(cli, given, output):
    Path("m.csv").write_text(model_text(ladder(10, 1)))
    words = ["learn", "m.csv", "--steps", 8000]
    ran = cli(*words, *chain(*given.items()), *output)
    advice = re.search(r"Try --differential[^,]*", ran.out + ran.err)[0]
    kept = {flag: value for flag, value in given.items() if flag not in advice.split()}
    followed = cli(*words, *chain(*kept.items()), "--differential", "--json")
    assert (followed.status, followed.json["is_optimal"]) == (0, True)


def test_a_short_run_is_still_told_to_take_more_steps_and_that_works(cli):
    out = cli("learn", "case:9", "--steps", 2).out
    assert "Try more --steps" in out
    assert "Try --differential, which" in out
    assert cli("learn", "case:9", "--steps", 20_000, "--json").json["is_optimal"]


@pytest.mark.parametrize("others", [{}, {"--discount": 0.5, "--side-steps": 0}])
def test_the_printed_step_sizes_are_blamed_and_the_default_does_better(cli, others):
    given = {"--schedule": "paper", **others}
    words = ["learn", "case:9", "--steps", 20_000]
    out = cli(*words, *chain(*given.items())).out
    assert "Why: the printed step sizes." in out
    assert "more --steps" not in out
    assert left_out(out) == set(given)
    assert cli(*words, "--json").json["is_optimal"]


def left_out(out):
    return set(re.search(r"Try the default learner: leave out (.*)\.", out)[1].split(" and "))


def test_a_run_that_stays_at_home_is_sent_to_the_side_steps(cli):
    Path("m.csv").write_text(model_text(ladder(5, 1)))
    words = ["learn", "m.csv", "--steps", 30_000]
    out = cli(*words, "--schedule", "by-state").out
    assert "Why: never reached." in out
    assert "more --steps" not in out
    assert left_out(out) == {"--schedule"}
    assert cli(*words, "--json").json["is_optimal"]


@pytest.mark.parametrize("learner", [[], ["--differential"]])
def test_no_learner_is_offered_where_one_rho_cannot_do(cli, learner):
    """At the rich state's ρ, the poor state's quick action looks better than its slow one."""
    rows = [[[(0, 1, 100, 1)]], [[(1, 1, 1, 1)], [(1, 1, 20, 10)]]]
    Path("m.csv").write_text(model_text(rows))
    out = cli("learn", "m.csv", "--steps", 5000, *learner).out
    assert "one ρ for all states" in out
    assert "Try --differential" not in out


def test_divergence_is_an_error_with_no_result(cli, monkeypatch):
    """No file holds numbers large enough for it, so the simulator is made to give them."""
    huge = Transition(0, 1e308, 1.0)
    monkeypatch.setattr(RoamableModel, "transition", lambda *_: huge)
    for words in ["learn", "--differential"], ["learn", "--log", "run.jsonl"], ["trace"]:
        ran = cli(*words, "case:9", "--json")
        assert (ran.status, ran.out) == (2, "")
        assert re.search(r"error: .* diverged at step \d.* \[divergence\]\n$", ran.err)
    assert list(Path().iterdir()) == []


def test_it_says_what_it_changes_and_a_good_default_run_does_not_name_it(cli):
    out = cli("learn", "case:9", "--differential", "--steps", 5000, "--bound", 4).out
    assert "is not Steps 1 to 7" in out and "q_0 = 4" in out and "policy is optimal" in out
    assert "model-based" in out
    assert "model-based" in cli("learn", "--help").out
    assert "differential" not in cli("learn", "case:9", "--steps", 20_000).out


@pytest.mark.parametrize(
    "option", [("--log", "a.jsonl"), ("--schedule", "default"), ("--side-steps", 0)]
)
def test_options_without_a_meaning_are_refused(cli, option):
    ran = cli("learn", "case:9", "--differential", *option)
    assert (ran.status, f"{option[0]} does not go with" in ran.err) == (2, True)
    assert list(Path().iterdir()) == []
