"""A report leads to the bug, and names no bug that the code does not have."""

import re

import numpy as np
import pytest

from smdp_ref import SmdpRefError, assert_conforms, assert_invariants
from smdp_ref.oracle.adapters.adapter import CallableAdapter
from smdp_ref.oracle.checking import check
from smdp_ref.oracle.known_wrong import MISTAKES
from smdp_ref.oracle.operations.solvers import Solve
from smdp_ref.oracle.reports.reporting import report_lines
from smdp_ref.oracle.rounding import FLOAT64
from smdp_ref.oracle.vectors import shipped_cases
from tests.oracle import second_opinion

RIGHT = second_opinion.functions(np.float64)
SINGLE = second_opinion.functions(np.float32)
CASES = shipped_cases()


@pytest.fixture
def report(tmp_path):
    def failing(functions, **options):
        with pytest.raises(AssertionError) as failure:
            assert_conforms(functions, failures=tmp_path, **options)
        return str(failure.value)

    return failing


@pytest.fixture(autouse=True)
def brief_shrinking(monkeypatch):
    monkeypatch.setattr("smdp_ref.oracle.searching.search.SHRINK_SECONDS", 0.2)


@pytest.mark.parametrize(
    ("gross", "shown"), [(25, r"largest difference in gain: 25\b"), (np.nan, "got NaN")]
)
def test_rounding_does_not_hide_a_gross_error(report, gross, shown):
    def evaluate(**fields):
        gain = RIGHT["evaluate"](**fields)["gain"]
        return gain + (gross if len(gain) == 4 else 0.001)

    text = report({"evaluate": evaluate})
    assert re.search(shown, text)
    assert "--tolerance" not in text and "tolerance=" not in text and "aims at" not in text
    assert re.search(shown, stated := report({"evaluate": evaluate}, tolerance={"gain": 0.002}))
    assert "tolerance={'gain': 0.002}, replay=" in stated
    assert stated.endswith("plus the stated gain=0.002)")


@pytest.mark.parametrize("mistake", MISTAKES, ids=lambda mistake: mistake.name)
def test_a_known_mistake_is_named_as_itself(mistake):
    operation = next(iter(mistake.functions))
    found = check(CallableAdapter(mistake.functions), examples=0, cases=CASES, only=[operation])
    assert found.operations[operation].mistake == mistake.name


def test_a_known_mistake_is_recognised_in_other_code(report):
    def per_step(times, **rest):
        ones = [[[1.0] * len(row) for row in own] for own in times]
        return RIGHT["evaluate"](times=ones, **rest)["gain"]

    assert "known mistake that gives these answers: reward per step" in report(
        {"evaluate": lambda **x: per_step(**x) * 1.0}, examples=20
    )
    assert "known mistake" not in report({"evaluate": lambda **x: per_step(**x) + 1}, examples=20)


def dearest_first(**fields):
    return RIGHT["emsr"](**fields)[0][::-1]


@pytest.mark.parametrize(
    ("operation", "function", "remedy"),
    [
        ("greedy", lambda preferences: eval("numpy.argmax(preferences)"), "import what it names"),
        ("greedy", lambda preferences: __import__("not_installed"), "import what it names"),
        ("emsr", lambda fares, capacity: [], "keywords fares, mean_demands, sds, .* with \\*\\*_"),
        ("greedy", lambda values: 0, "keywords preferences"),
        ("greedy", lambda preferences: preferences.argmax(), "plain lists"),
        ("solve", lambda times, **_: np.array(times), "NotImplementedError"),
        ("emsr", lambda fares, **_: fares, r"protection_levels must be a list of (\d), not a list"),
        ("emsr", dearest_first, "cheapest class comes first"),
        (
            "solve",
            lambda **x: RIGHT["solve"](**x)[1][0],
            "policy must be a list of 1, not one",
        ),
        ("boltzmann", SINGLE["boltzmann"], "float32=True"),
    ],
)
def test_a_slip_in_the_glue_gets_its_remedy(report, operation, function, remedy):
    text = report({operation: function}, examples=20)
    assert re.search(f"remedy: .*{remedy}", text), text
    assert "through a slip in the glue" in text


def test_an_error_in_the_mathematics_is_not_called_a_slip(report):
    text = report({"boltzmann": lambda preferences: 1 / 0}, examples=20)
    assert "ZeroDivisionError" in text
    assert "in the glue" not in text


@pytest.mark.parametrize(
    "form", [np.float32, lambda numbers: numbers.round(6)], ids=["float32", "six decimals"]
)
def test_a_wrong_answer_is_not_called_a_slip(report, form):
    def too_large(preferences):
        return form(1.01 * RIGHT["boltzmann"](preferences=preferences))

    text = report({"boltzmann": too_large}, examples=20)
    assert re.search(r"largest difference in probabilities: 0\.01\b", text)
    assert "in the glue" not in text


@pytest.mark.parametrize("short", ["%f", "%g", "%.9f", "%.12e"])
def test_doubles_printed_short_are_not_called_float32(report, short):
    def printed(preferences):
        return [float(short % each) for each in RIGHT["boltzmann"](preferences=preferences)]

    text = report({"boltzmann": printed}, examples=40)
    assert "remedy: the results are right to the digits that they show" in text
    assert "float32" not in text


def test_float32_printed_in_its_shortest_form_is_called_float32(report):
    def printed(**fields):
        return [float(str(each)) for each in SINGLE["boltzmann"](**fields)]

    text = report({"boltzmann": printed}, examples=40)
    assert "remedy: the results are float32" in text
    assert "they show too few" not in text


@pytest.mark.parametrize("operation", ["step", "run"])
def test_the_commonest_cause_leads_and_each_is_counted(report, monkeypatch, operation):
    right_pick = second_opinion.pick

    def pick(weights, draw):
        return 0 if draw == 0 else right_pick(weights, draw)

    monkeypatch.setattr(second_opinion, "pick", pick)
    monkeypatch.setattr(second_opinion, "actor", lambda p, alpha, signal, _: p + alpha * signal)
    text = report({operation: RIGHT[operation]})
    assert f"{operation} differs in Step 3, the projection" in text
    [counts] = re.findall(r"failures by equation: (\d\d) in Step 3, the projection; (\d) in", text)
    assert f"{sum(map(int, counts))} FAILED" in text


def test_a_known_mistake_is_not_credited_to_a_vector(report):
    [mistake] = [each for each in MISTAKES if each.name.startswith("reward per step")][:1]
    text = report(mistake.functions, examples=0)
    assert f"a known mistake that gives these answers: {mistake.name}" in text
    assert "aims at" not in text


def test_a_relative_accuracy_follows_the_size_of_the_right_value(report):
    def off_by(share):
        return {"feedback": lambda **fields: RIGHT["feedback"](**fields) * (1 + share)}

    assert assert_conforms(off_by(0.9e-4), rtol={"feedback": 1e-4}).passed
    text = report(off_by(1.1e-4), rtol={"feedback": 1e-4})
    assert "rtol={'feedback': 0.0001}, replay=" in text
    assert text.endswith("plus the stated rtol feedback=0.0001)")
    for field in "policy", "booking_limits", "feedbak":
        with pytest.raises(SmdpRefError, match="takes no rtol"):
            assert_conforms(off_by(0), rtol={field: 0.1})


@pytest.mark.filterwarnings("error")
def test_an_accuracy_that_would_pass_the_worst_policy_gets_a_warning():
    functions = {"solve": lambda **fields: RIGHT["solve"](**fields)[0]}
    assert assert_conforms(functions, examples=30, tolerance={"gain": 0.01}).passed
    for accuracy in {"tolerance": {"gain": 1e6}}, {"rtol": {"gain": 100}}:
        with pytest.warns(UserWarning, match="so wide that the worst policy would pass solve"):
            assert_conforms(functions, examples=30, **accuracy)


def declines(**_):
    raise NotImplementedError


def test_an_operation_that_is_offered_and_never_answered_fails(report):
    text = report({"greedy": RIGHT["greedy"], "solve": declines}, examples=2)
    assert "solve is offered, but every input was declined" in text
    assert "FAIL, as solve went unchecked" in text


def test_an_operation_that_is_asked_for_must_be_offered():
    adapter = CallableAdapter({"greedy": RIGHT["greedy"]})
    assert check(adapter, examples=0, only=["greedy"]).passed
    found = check(adapter, examples=0, only=["greedy", "run"])
    assert not found.passed
    assert "run was asked for, but the adapter does not offer it." in report_lines(found, str)


def test_operations_that_are_not_offered_are_not_counted_as_unsupported():
    *_, verdict = report_lines(check(CallableAdapter({"greedy": RIGHT["greedy"]}), examples=0), str)
    assert re.match(r"PASS: \d+ passed, 0 unsupported", verdict)


def test_a_pass_says_what_size_of_slip_it_could_have_missed():
    found = check(CallableAdapter({"select": RIGHT["select"]}))
    assert found.unseen["an action's probability"] <= 1e-6
    [line] = [each for each in report_lines(found, str) if "could have gone unseen" in each]
    assert re.fullmatch(r"A slip below 1e-0[67] could have .*: an action's probability\.", line)


def test_a_solver_that_gives_up_on_a_tie_is_told_of_the_tie(report):
    def solve(**fields):
        if len(Solve(**fields).expect(FLOAT64)[0].one_of) > 1:
            raise RuntimeError("too many rounds")
        return RIGHT["solve"](**fields)

    assert "several policies tie on this input" in report({"solve": solve}, examples=0)
    assert "policies tie" not in report({"backup": lambda **_: 1 / 0}, examples=0)


def test_a_solver_that_hangs_is_told_of_its_stopping_rule_and_not_of_ties(report):
    def solve(**_):
        while True:
            pass

    text = report({"solve": solve}, examples=0, timeout=0.1)
    assert "a likely cause is a stopping rule that is never met" in text
    assert "policies tie" not in text


def test_a_whole_level_that_is_off_by_one_is_not_called_float32(report):
    def whole_fares(fares, sds, **others):
        if sds:
            raise NotImplementedError
        cut = [fare - fare % 0.125 for fare in fares]
        return RIGHT["emsr"](fares=cut, sds=sds, **others)[0]

    text = report({"emsr": whole_fares})
    assert "emsr differs in Section 5.3, Littlewood's rule" in text
    assert "float32" not in text


def test_a_failure_on_an_edge_says_how_near_the_edge_is(report):
    def warm(preferences, draw):
        return RIGHT["select"](preferences=[each / 1.00001 for each in preferences], draw=draw)

    assert "so a small error in a probability is enough" in report({"select": warm})


def test_a_solver_that_is_only_slightly_off_is_told_of_stated_accuracies(report):
    def stops_early(**fields):
        return RIGHT["evaluate"](**fields)["gain"] + 1e-5

    assert "state the accuracy that it promises" in report({"evaluate": stops_early}, examples=0)


def test_limits_that_differ_get_the_rule_and_its_readings(report):
    def top_at_capacity(**fields):
        levels, limits, _ = RIGHT["emsr"](**fields)
        return levels, [*limits[:-1], fields["capacity"]]

    assert "(Readings 7 and 8 in the errata)" in report({"emsr": top_at_capacity}, examples=0)


def test_a_report_prints_as_the_command_prints_it():
    lines = str(assert_conforms({"greedy": RIGHT["greedy"]}, examples=0)).splitlines()
    assert lines[0] == "greedy           4 passed"
    assert lines[-1] == "PASS: 4 passed, 0 unsupported, 0 set aside, 0 failed (float64 tolerances)"
    text = str(assert_invariants({"boltzmann": RIGHT["boltzmann"]}, examples=0))
    assert "Probabilities lie in [0, 1] and sum to 1: holds on 4 inputs" in text


@pytest.mark.parametrize(
    ("asserting", "functions", "first_line"),
    [
        (assert_conforms, {"greedy": lambda **_: 0}, "greedy differs in Step 7"),
        (
            assert_conforms,
            {"greedy": lambda **_: 0, "feedback": lambda **_: 0},
            "feedback differs in Equation (4) (and 1 more)",
        ),
        (assert_conforms, {"greedy": lambda **_: {"a": 0}}, "the check stopped: greedy has no out"),
        (assert_conforms, {}, "FAIL, as no case was checked"),
        (
            assert_invariants,
            {"boltzmann": lambda preferences: preferences},
            "boltzmann breaks: Probabilities lie in [0, 1] and sum to 1",
        ),
    ],
)
def test_an_assertion_starts_with_what_failed(tmp_path, asserting, functions, first_line):
    with pytest.raises(AssertionError) as failure:
        asserting(functions, examples=0, failures=tmp_path)
    assert str(failure.value).startswith(first_line)


@pytest.mark.parametrize("asserting", [assert_conforms, assert_invariants])
def test_a_failure_that_cannot_be_saved_offers_no_replay(tmp_path, asserting):
    (tmp_path / "file").touch()
    with pytest.raises(AssertionError, match="there is no replay, as the input could") as failure:
        asserting(
            {"boltzmann": lambda preferences: preferences}, examples=0, failures=tmp_path / "file"
        )
    assert not re.search("replay:|replay it", str(failure.value))
