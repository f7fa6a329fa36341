import io
import logging
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

from smdp_ref.annotated.notes import Claim, Whose
from tests.scripts.claims import Report

ROOT = Path(__file__).parents[1]


def run(command, **environment):
    command = command.replace(".venv/bin/", f"{sys.executable} -m ")
    clean = {name: value for name, value in os.environ.items() if "XDIST" not in name}
    options = {"cwd": ROOT, "env": clean | environment, "capture_output": True, "text": True}
    return subprocess.run(command, shell=True, **options)


def test_the_counts_come_from_the_run():
    ran = run(".venv/bin/tests.scripts.claims --only 'sum to 1' --seed 3 --examples 57")
    found = re.match(r"checked; tested +Boltzmann .* \((\d+) examples, (\d+) hard\)", ran.stdout)
    assert (ran.returncode, int(found[1]) % 57) == (0, 2)  # It has two written examples.
    assert 57 / 4 <= int(found[2]) < int(found[1])


def test_a_failure_names_the_claim_and_can_be_replayed(tmp_path):
    shutil.copytree(ROOT / "reference/smdp_ref", tmp_path / "reference/smdp_ref")
    shutil.copytree(ROOT / "docs", tmp_path / "docs")
    source = tmp_path / "reference/smdp_ref/paper/updates.py"
    source.write_text(source.read_text().replace("total(weights)", "total(weights[:3])"))
    faulty = {"PYTHONPATH": str(tmp_path / "reference")}
    ran = run(".venv/bin/tests.scripts.claims --only 'sum to 1'", **faulty)
    assert (ran.returncode, ran.stdout.split()[:3]) == (1, ["FAILED", "Boltzmann", "probabilities"])
    assert "preferences=[" in ran.stdout
    replay = re.search("To replay it: (CLAIMS_REPLAY.*)", ran.stdout)[1]
    assert "preferences=[" in run(replay, **faulty).stdout


SLOW = Claim("A property in two parts", "tested", ("test_slow",), Whose.OURS)
FALSE = Claim("The total time is small", "refuted", ("total-time",), Whose.PAPER)
SLOW_TESTS = ["test_x.py::test_slow[1]", "test_x.py::test_slow[2]"]
FALSE_TEST = "tests/test_proofs.py::test_claim[total-time]"


def reported(*outcomes):
    """What is printed after these (test, passed) have come in."""
    out = io.StringIO()
    report = Report([SLOW, FALSE], out)
    report.pytest_xdist_node_collection_finished([*SLOW_TESTS, FALSE_TEST])
    for test, passed in outcomes:
        fields = {"when": "call", "user_properties": [], "longreprtext": "the cause"}
        report.pytest_runtest_logreport(SimpleNamespace(nodeid=test, passed=passed, **fields))
    return out.getvalue()


def test_a_failure_waits_for_no_earlier_claim_and_says_what_it_means():
    text = reported((FALSE_TEST, False))
    assert text.split()[:2] == ["FAILED", "The"]
    assert "the counter-example no longer checks out" in text


def test_a_check_in_two_parts_counts_once_and_a_refuted_claim_is_called_false(caplog):
    with caplog.at_level(logging.INFO, "smdp_ref.claims"):
        text = reported((FALSE_TEST, True), *((test, True) for test in SLOW_TESTS))
    assert caplog.messages == [f"{done} of 2 checks are done" for done in (1, 1, 2)]
    assert text.splitlines() == [
        "tested           A property in two parts",
        "refuted          The total time is small "
        "(the paper says this; it is false, as our counter-example shows)",
    ]
