"""The airline critic in C builds cleanly, passes the check, and refuses bad arguments."""

import csv
import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from statistics import fmean, stdev

import pytest

from smdp_ref import audit, read_fares
from smdp_ref.oracle.adapters.client import LineAdapter
from smdp_ref.oracle.adapters.process import LineProcess
from smdp_ref.oracle.checking import check
from smdp_ref.oracle.judging import Outcome
from smdp_ref.paper.published import SYSTEMS

FOLDER = Path(__file__).parents[2] / "docs/examples/airline"
FARES = FOLDER / "3-FS1a.csv"
LIMITS = ("--limits", "83,113,125")
HEADINGS = "fare,mean_demand,cancel_probability,cancel_penalty\n"


@pytest.fixture(scope="module")
def built():
    return []


@pytest.fixture
def program(compiler, built, tmp_path_factory):
    if not built:
        path = tmp_path_factory.mktemp("airline") / "airline"
        flags = ["-O2", "-std=c11", "-pedantic", "-Wall", "-Wextra", "-Werror"]
        subprocess.run([compiler, *flags, *FOLDER.glob("*.c"), "-lm", "-o", path], check=True)
        built.append(path)
    return built[0]


def lines(program, command, *options, fares=FARES):
    words = [program, command, fares, *map(str, options)]
    return subprocess.check_output(words, text=True).splitlines()


def records(*arguments):
    return [json.loads(line) for line in lines(*arguments)]


def test_its_fares_are_those_of_the_paper():
    assert tuple(read_fares(FARES)) == SYSTEMS["3-FS1a"].airline.classes


def test_it_passes_the_check(program):
    with closing(LineProcess([str(program), "adapter"], timeout=60)) as process:
        report = check(LineAdapter(process.exchange), examples=10)
    assert report.passed
    assert report.count(Outcome.PASSED) > 20


def test_its_booking_limits_pass_the_audit(program):
    log = lines(program, "limits", *LIMITS, "--evaluate", 50)
    assert audit(SYSTEMS["3-FS1a"].airline, log).passed


def test_the_logs_show_the_flights_behind_a_seeds_line(program):
    learning = ("--seed", 7, "--flights", 25, "--timing", "departure")
    *_, tables = records(program, "learn", *learning)
    header, *frozen = records(program, "frozen", *learning, "--evaluate", 9)
    _, *limited = records(program, "limits", *LIMITS, "--seed", 7, "--evaluate", 9)
    [row] = csv.DictReader(
        lines(program, "seeds", *learning, *LIMITS, "--evaluate", 9, "--seeds", 1)
    )
    critic, limits = ([each["revenue"] / 100 for each in log] for log in (frozen, limited))
    leads = [ours - theirs for ours, theirs in zip(critic, limits, strict=True)]

    assert header["preferences"] == tables["preferences"]
    assert [each["arrivals"] for each in frozen] == [each["arrivals"] for each in limited]
    assert [float(cell) for cell in row.values()] == pytest.approx(
        [7, tables["k"], fmean(critic), fmean(limits), stdev(leads) / 3]
    )


def test_a_seed_does_not_depend_on_those_before_it(program):
    short = (*LIMITS, "--flights", 20, "--evaluate", 5)
    _, first, second = lines(program, "seeds", *short, "--seeds", 2)
    _, alone = lines(program, "seeds", *short, "--seeds", 1, "--seed", 1)
    assert alone == second
    assert first.split(",")[1:] != second.split(",")[1:]


@pytest.mark.thorough
def test_the_commands_at_the_top_of_main_run(compiler, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    copy = shutil.copytree(FOLDER.parent, tmp_path / "examples") / FOLDER.name
    commands = re.findall(r"^ \*   (\S.*)", (FOLDER / "main.c").read_text(), re.MULTILINE)
    assert len(commands) == 6
    for command in commands:
        subprocess.run(command, shell=True, cwd=copy, check=True)


def refusal(*words):
    ran = subprocess.run(words, capture_output=True, text=True, timeout=60)
    assert ran.returncode == 2
    return ran.stderr


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "The options, with their defaults"),
        ("lern FARES", "The options, with their defaults"),
        ("learn nowhere.csv", "cannot read nowhere.csv"),
        ("learn FARES --flihgts 5", "no option '--flihgts'"),
        ("learn FARES --flights", "--flights needs a whole number from 1"),
        ("learn FARES --flights 2.5", "--flights needs a whole number from 1"),
        ("learn FARES --seed -1", "--seed needs a whole number from 0"),
        ("learn FARES --seeds 3", "--seeds has no effect"),
        ("learn FARES --horizon nan", "--horizon needs a number"),
        ("learn FARES --divisor 0", "--divisor must be at least"),
        ("learn FARES --divisor 1e-9", "give a larger divisor"),
        ("learn FARES --discount 1", "--discount must be below 1"),
        ("learn FARES --timing late", "booking or departure, not 'late'"),
        ("seeds FARES", "needs --limits"),
        ("limits FARES --limits 1,2", "--limits needs 3 whole numbers"),
        ("limits FARES --limits 1,2,3,4", "--limits needs 3 whole numbers"),
    ],
)
def test_a_bad_argument_is_refused(program, words, cause):
    assert cause in refusal(
        program, *(FARES if each == "FARES" else each for each in words.split())
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "the total demand must be above 0"),
        ("fare,mean_demand\n100,5\n", "must start with fare,mean_demand,"),
        (HEADINGS + "100,5,0.1\n", "line 2: a row needs four numbers"),
        (HEADINGS + "100,5,0.1,x\n", "line 2: a row needs four numbers"),
        (HEADINGS + "100,5,0,0\n90,5,0,0\n", "line 3: fares must be above 0, and rise"),
        (HEADINGS + "100,5,100%,0\n", "line 2: cancel_probability must be below 1"),
        (HEADINGS + "".join(f"{n + 1},1,0,0\n" for n in range(101)), "line 102: there are too"),
    ],
    ids=range(7),
)
def test_bad_fares_are_refused(program, tmp_path, text, cause):
    (tmp_path / "fares.csv").write_text(text)
    assert cause in refusal(program, "learn", tmp_path / "fares.csv")
