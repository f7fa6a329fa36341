"""Chains, rewards in a second file, randomised policies, and the advice on ignored columns."""

import random
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pytest

from smdp_ref import SmdpRefError, evaluate, from_arrays, from_pairs, named_policy, small_case
from tests.benchmarks.models import LINKS, linked, model_text

MOVES = (
    "state,action,next_state,probability\nok,use,ok,.75\nok,use,bad,.25\n"
    "bad,use,bad,1\nbad,mend,ok,1\n"
)
COSTS = "state,action,cost,time\nok,use,1,1\nbad,use,9,1\nbad,mend,14,2\n"


def saved(text, name="m.csv"):
    Path(name).write_text(text)
    return name


def test_a_table_without_actions_is_a_chain(cli):
    """Three days in four are sunny."""
    rows = "sun,sun,.8,5\nsun,rain,.2,5\nrain,sun,.6,-3\nrain,rain,.4,-3"
    ran = cli("solve", saved("state,next_state,probability,reward\n" + rows), "--json")
    assert (ran.json["gain"]["sun"], "Markov chain" in ran.err) == ("3", True)


@pytest.mark.parametrize("weight", ["probability", "rate"])
def test_an_action_under_another_name_is_not_taken_for_a_chain(cli, weight):
    ran = cli("solve", saved(f"state,knob,next_state,{weight},reward\na,x,a,1,1\na,y,a,1,3"))
    assert (ran.status, "lacks action" in ran.err) == (2, True)


@pytest.mark.parametrize(
    ("rewards", "flags", "gain"),
    [
        (COSTS, [], "-3"),  # (4 + 14) / (4 + 2)
        (COSTS, ["--minimise"], "-3"),
        (COSTS.replace("cost", "reward"), ["--minimise"], "-3"),
        (COSTS.replace("cost", "Kosten"), ["--rewards-column", "Kosten=cost"], "-3"),
        ("state,reward\nok,5\nbad,0", [], "4"),
        ("state,action,next_state,reward\nok,use,bad,10", [], "2"),
        ("state,cost_rate,time\nok,1,1\nbad,4,2", [], "-2"),
    ],
)
def test_rewards_from_a_second_table(cli, rewards, flags, gain):
    words = saved(MOVES), "--rewards", saved(rewards, "r.csv"), *flags
    assert cli("solve", *words, "--json").json["gain"]["ok"] == gain
    assert cli("learn", *words, "--steps", 9, "--json").json["optimal_gain"]["ok"] == gain


@pytest.mark.parametrize(
    ("rewards", "message"),
    [
        (COSTS + "bad,fix,1,1", "r.csv, line 5: the model has no state 'bad', action 'fix'"),
        (COSTS + "ok,use,2,1", "line 5: state 'ok', action 'use' is also on line 2"),
        (COSTS.replace("bad,use,9,1\n", ""), "no row for state 'bad', action 'use', so a time"),
        (COSTS.replace("cost", "x"), "neither the model nor r.csv has a reward"),
        (COSTS.replace("time", "tme"), "--rewards-column HEADING=time"),
    ],
)
def test_a_second_table_that_does_not_fit(cli, rewards, message):
    ran = cli("solve", saved(MOVES), "--rewards", saved(rewards, "r.csv"))
    assert (ran.status, message in ran.err) == (2, True)


@pytest.mark.parametrize(
    ("heading", "value", "is_offered"),
    [
        ("idoutcome", 1, False),
        ("visits", 7, False),
        ("timestamp", 9, False),
        ("Dauer", -1, False),
        ("repair time", 2, True),
    ],
)
def test_a_column_is_offered_as_the_time_only_if_it_looks_like_one(cli, heading, value, is_offered):
    text = f"state,action,next_state,probability,reward,{heading}\na,x,a,1,3,{value}"
    assert ("--column" in cli("solve", saved(text)).err) == is_offered


def test_buy_up_is_named_and_not_offered_as_anything(cli):
    err = cli("emsr", saved("fare,mean_demand,p_up\n100,40,0.3\n250,15,0"), "--capacity", 30).err
    assert ("buy-up is not modelled" in err, "--column" in err) == (True, False)


def test_a_randomised_policy(cli):
    """A cycle is 4 days ok, 1 bad on average and 2 of mending, and costs 4 + 9 + 14."""
    policy = saved("state,action,probability\nok,use,1\nbad,use,50%\nbad,mend,1/2", "p.csv")
    words = "evaluate", saved(MOVES), policy, "--rewards", saved(COSTS, "r.csv")
    found = cli(*words, "--json").json
    assert (found["gain"]["ok"], found["improvements"][0]["action"]) == ("-27/7", "mend")
    assert "a mix" in cli(*words).out
    saved("state,action,probability\nok,use,1\nbad,use,.5\nbad,mend,.4", "p.csv")
    assert "in state bad sum to 0.9" in cli(*words).err


def test_policies_as_arrays():
    """The uniform policy on Case 9 has the law (3/5, 2/5), and mean rewards 6.7 and 8.8."""
    half = evaluate(small_case(9), np.full((2, 2), 0.5))
    assert half.gain[0] == (F(3, 5) * F("6.7") + F(2, 5) * F("8.8")) / (
        F(3, 5) * F("27.35") + F(2, 5) * F("43.5")
    )
    best = evaluate(small_case(9), (0, 1))
    assert (
        evaluate(small_case(9), np.eye(2)) == evaluate(small_case(9), np.array([0.0, 1.0])) == best
    )
    assert evaluate(small_case(9), [[1.0, 1e-200], [0, 1]]).gain[0] == pytest.approx(141 / 67)
    assert named_policy(small_case(9), [0.0, 1.0]) == {"1": "1", "2": "2"}
    gapped = from_arrays([[[1], [1], [1]]], [[5, -np.inf, 1]], layout="iaj")
    assert evaluate(gapped, [[0.25, 0, 0.75]]).gain == (2,)
    for wrong in [[0.5, 0.5, 0]], [[0.5, 0.6]], [[2, -1]], [0.5], [[1], [0]], ["x"], {0: 0}:
        with pytest.raises(SmdpRefError):
            evaluate(gapped, wrong)


@pytest.mark.parametrize(
    ("matrices", "remedy"),
    [
        ([[[0.5, 0.5], [0, 1]], [[0, 0], [1, 0]]], "a reward of -inf"),
        ([[[0.9, 0.4], [0.1, 0.6]]], "columns sum to 1 .* transpose"),
        ([[[0, 0], [1, 1]]], "columns sum to 1 .* transpose"),
        ({"wait": np.eye(2), "go": np.eye(2)}, r"list\(matrices.values\(\)\)"),
    ],
)
def test_a_refusal_of_arrays_names_the_remedy(matrices, remedy):
    with pytest.raises(SmdpRefError, match=remedy):
        from_arrays(matrices, 1, layout="aij")


def test_pairs_may_be_whole_floats():
    assert from_pairs([0.0], np.array([2.0]), [[1]], [5]).actions == (("2",),)


def test_long_numbers_are_announced_and_kept_out_of_the_headline(cli, monkeypatch):
    draw = random.Random(0)

    def lengthened(rows):
        return [
            [
                [(j, f"{float(p) + draw.random() / 1e13:.17g}", r, t) for j, p, r, t in row]
                for row in own
            ]
            for own in rows
        ]

    out = cli("solve", saved(model_text(lengthened(linked(LINKS["ring"], 12))))).out
    assert "/" not in out.splitlines()[0]
    monkeypatch.setattr("smdp_ref.cli.solve._print", lambda *_: None)
    monkeypatch.setattr("smdp_ref.routes.solve", lambda _: None)
    rows = linked(LINKS["ring"], 810)
    assert "--float" not in cli("solve", saved(model_text(rows))).err
    assert "--float is much quicker" in cli("solve", saved(model_text(lengthened(rows)))).err


FORK = "0 0 1\n1 0 0.25\n1 2 0.75\n2 2 1\n"


@pytest.mark.parametrize(
    ("start", "labels", "initial"),
    [
        ("", '0="init" 1="deadlock"\n1: 0\n0: 1\n', ["1"]),
        ("", '# Labels\n0="goal" 1="init"\n0: 0\n1: 1\n2: 0 1\n', ["1", "2"]),
        ("", "#DECLARATION\ninit goal\n#END\n0 goal\n1 init\n", ["1"]),
        ("- 1 -\n", None, ["1"]),
    ],
)
def test_an_answer_leads_with_the_initial_state(cli, start, labels, initial):
    saved("3 2\n0 2\n2 10\n", "m.srew")
    if labels:
        saved(labels, "m.lab")
    model = saved(f"3 4\n{start}{FORK}", "m.tra")
    assert cli("solve", model, "--json").json["initial_states"] == initial
    assert cli("solve", model).out.startswith("From the initial state 1, the gain is 8.")
    saved(cli("solve", model, "--json").out, "p.json")
    assert "true gain from the initial state 1: 8" in cli("evaluate", model, "p.json").out
    assert "runs start in state 0" in cli("learn", model, "--steps", 5).err


@pytest.mark.parametrize(
    ("words", "option"),
    [
        (["solve", "m.csv", "--rewards", "r.csv", "--sheet", "S"], "--sheet"),
        (["solve", "m.csv", "--rewards", "r.csv", "--rewards-sheet", "S"], "--rewards-sheet"),
        (["solve", "m.csv", "--rewards", "r.csv", "--minimise"], "--minimise"),
        (["solve", "m.tra", "--column", "x=time"], "--column"),
        (["solve", "case:9", "--episodes", "end"], "--episodes"),
        (["solve", "case:9", "--start", "1"], "--start"),
        (["evaluate", "case:9", "p.json", "--policy-column", "x=action"], "--policy-column"),
    ],
)
def test_an_option_that_the_file_has_no_use_for(cli, words, option):
    saved(MOVES)
    saved(COSTS, "r.csv")
    saved("1 1\n0 0 1\n", "m.tra")
    saved("1 1\n0 3\n", "m.srew")
    saved('{"policy": {"1": "1", "2": "2"}}', "p.json")
    ran = cli(*words)
    assert (ran.status, ran.err.count(f"{option} has no effect")) == (0, 1)


def test_advice_names_the_second_tables_option_and_leaves_the_users_text_alone(cli):
    rewards = saved("state,reward,give --column,Dauer\nok,5,a,2\nbad,0,b,2", "r.csv")
    err = cli("solve", saved(MOVES), "--rewards", rewards).err
    assert "'give --column'" in err
    assert "give --rewards-column HEADING=time" in err
