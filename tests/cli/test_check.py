import json
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from smdp_ref.oracle.operations import OPERATIONS

EXAMPLES = Path(__file__).parents[2] / "docs/examples"
SERVE = [sys.executable, "-m", "smdp_ref", "serve"]
ADAPTER = """
import json, os, subprocess, sys, time
for line in sys.stdin:
    request = json.loads(line)
    given = request["input"]
    def say(text): print('{"id":%d,%s}' % (request["id"], text), flush=True)
    if request["op"] == "hello":
        say('"output":{"protocol":1,"operations":["feedback"]}')
    else:
        BODY
"""
FEEDBACK = (
    "say('\"output\":{\"feedback\":%r}' % (given['reward'] - given['rho'] * TIME"
    " + given['discount'] * given['next_value'] - given['value']))"
)


def adapter(body):
    Path("adapter.py").write_text(ADAPTER.replace("BODY", body))
    return sys.executable, "adapter.py"


def test_the_reference_passes_every_operation(cli):
    ran = cli("check", "--json", "--examples", 2, "--", *SERVE)
    assert (ran.status, ran.json["verdict"], ran.json["format_version"]) == (0, "pass", 1)
    assert [name for name, n in ran.json["operations"].items() if n["passed"]] == list(OPERATIONS)
    assert list(Path().iterdir()) == []


def test_the_c_example_builds_and_passes(cli, compiler):
    sources = [EXAMPLES / "adapter.c", EXAMPLES / "critic.c"]
    flags = ["-O2", "-std=c99", "-Wall", "-Wextra", "-Werror"]
    subprocess.run([compiler, *flags, *sources, "-lm", "-o", "adapter"], check=True)
    ran = cli("check", "--json", "--", "./adapter")
    assert ran.status == 0
    assert min(ran.json["operations"][name]["passed"] for name in ("step", "run")) > 90


def test_the_numpy_example_passes(cli):
    ran = cli("check", "--json", "--", sys.executable, EXAMPLES / "many_seeds.py")
    assert ran.status == 0
    assert ran.json["operations"]["run"]["passed"] > 90
    assert "smdp_ref" not in (EXAMPLES / "many_seeds.py").read_text()


def test_a_failure_is_explained_and_its_command_replays_it(cli):
    ran = cli("check", "--", *adapter(FEEDBACK.replace("TIME", "1")))
    assert ran.status == 1
    for part in ("feedback differs in Equation (4)", "feedback: expected", "got", "tolerance"):
        assert part in ran.out
    [replay] = [line for line in ran.out.splitlines() if "replay:" in line]
    command = shlex.split(replay)[2:]
    assert "0 passed, 0 unsupported, 0 set aside, 1 failed" in cli(*command).out
    adapter(FEEDBACK.replace("TIME", "given['time']"))
    assert "PASS: 1 passed" in cli(*command).out


def test_the_report_says_when_tolerances_are_for_float32(cli):
    right = adapter(FEEDBACK.replace("TIME", "given['time']"))
    assert "(float32 tolerances)" in cli("check", "--float32", "--examples", 0, "--", *right).out


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("sys.exit(3)", "exited with status 3"),
        ("os.kill(os.getpid(), 9)", "killed by signal 9"),
        ("while True: sys.stdout.write('1' * 65536)", "more than 1,000,000 bytes"),
        ("while True: say('\"unsupported\":true')", "exactly one line a request"),
        ("print(line, end='', flush=True)", "echoed the request"),
        ("print('starting \\x1b[2J', flush=True)", "not one line of JSON"),
        ("os.write(1, b'\\xff\\xfe\\n')", "not one line of JSON"),
        ("print('[' * 100000, flush=True)", "not one line of JSON"),
        ("print(42, flush=True)", "malformed reply"),
        ('say(\'"output":{},"unsupported":true\')', "exactly one of"),
        ('say(\'"output":{"feedback":-nan}\')', "got NaN"),
        ('say(\'"output":{"feedback":1e999}\')', "got Infinity"),
        ("say('\"output\":{}')", "got nothing"),
        ('say(\'"error":{"code":"oops"}\')', 'got "oops"'),
        ("say('\"unsupported\":true')", "no case was checked"),
    ],
)
def test_a_broken_adapter_gets_a_clear_message(cli, body, message):
    ran = cli("check", "--examples", 0, "--", *adapter(body))
    assert ran.status == 1
    assert message in ran.out
    assert "\x1b" not in ran.out
    assert cli("check", "--json", "--examples", 0, "--", *adapter(body)).json["verdict"] == "fail"


@pytest.mark.parametrize(
    "wait", ["time.sleep(600)", "[os.write(2, b'x' * 9999) for _ in iter(int, 1)]"]
)
def test_a_hang_times_out_and_leaves_no_process(cli, wait):
    child = "subprocess.Popen(['sleep', '600'], start_new_session=True)"
    body = f"open('pids', 'w').write(f\"{{os.getpid()}} {{{child}.pid}}\"); {wait}"
    ran = cli("check", "--timeout", 2, "--", *adapter(body))
    assert ran.status == 1
    assert "no reply in 2 s" in ran.out
    assert len(ran.err) < 10_000
    for pid in map(int, Path("pids").read_text().split()):
        assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


@pytest.mark.parametrize(("name", "status"), [("SIGHUP", 129), ("SIGQUIT", 131), ("SIGTERM", 143)])
def test_a_signal_ends_the_adapter_too(tmp_path, monkeypatch, name, status):
    monkeypatch.chdir(tmp_path)
    number = getattr(signal, name)
    hanging = adapter("os.mkdir(f'pid-{os.getpid()}'); time.sleep(60)")
    command = [sys.executable, "-m", "smdp_ref", "check", "--timeout", "60", "--", *hanging]
    # The tests themselves may be running with the signal ignored.
    with subprocess.Popen(command, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)) as run:
        while not (marks := list(Path().glob("pid-*"))) and run.poll() is None:
            time.sleep(0.05)
        run.send_signal(number)
        assert run.wait() == status
    assert not psutil.pid_exists(int(marks[0].name.removeprefix("pid-")))


def test_another_protocol_version_is_refused(cli):
    script = """print('{"id":1,"output":{"protocol":2,"operations":[]}}')"""
    assert "speaks protocol 2, not 1" in cli("check", "--", sys.executable, "-c", script).out


def test_a_missing_program_is_bad_usage(cli):
    ran = cli("check", "--", "./nowhere")
    assert ran.status == 2
    assert "cannot start ./nowhere" in ran.err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_copied_vectors_replay_however_they_are_saved(cli, encoding):
    assert "protocol.schema.json" in cli("vectors", "--out", "copy", "--json").json["files"]
    path = Path("copy/feedback.json")
    path.write_text(path.read_text(), encoding=encoding, newline="\r\n")
    right = adapter(FEEDBACK.replace("TIME", "given['time']"))
    assert "PASS: 4 passed" in cli("check", "--replay", path, "--", *right).out


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 2}, "format version is 2"),
        ({"count": 9}, "declares 9 cases but holds 4"),
        ({"operation": "fly"}, "no operation 'fly'"),
        ({"operation": "critic"}, "beta"),
    ],
)
def test_a_damaged_replay_file_is_bad_input(cli, change, message):
    cli("vectors", "--out", ".")
    Path("edited.json").write_text(
        json.dumps(json.loads(Path("feedback.json").read_text()) | change)
    )
    ran = cli("check", "--replay", "edited.json", "--", *SERVE)
    assert ran.status == 2
    assert message in ran.err


def test_a_stated_accuracy_is_repeated_in_the_verdict_and_the_replay(cli):
    rough = adapter(FEEDBACK.replace("TIME", "given['time'] + 0.01"))
    ran = cli("check", "--tolerance", "feedback=1e-3", "--examples", 0, "--", *rough)
    assert "replay: smdp-ref check --tolerance feedback=0.001 --replay" in ran.out
    assert "largest difference in feedback: 0.01," in ran.out
    ran = cli("check", "--tolerance", "feedback=0.011", "--", *rough)
    assert (ran.status, "plus the stated feedback=0.011" in ran.out) == (0, True)
    for wrong in "feedback", "feedback=x", "feedbak=1", "feedback=-1":
        assert cli("check", "--tolerance", wrong, "--", *rough).status == 2


def test_an_adapter_that_dies_of_a_missing_import_is_told_so(cli):
    assert "slip in the glue: import what" in cli("check", "--", *adapter("math.exp(0)")).out


@pytest.mark.parametrize(
    ("words", "idle"),
    [
        (["--invariants", "--large"], "--large"),
        (["--invariants", "--reading", "ties=any"], "--reading"),
        (["--examples", 0, "--seed", 3], "--seed"),
    ],
)
def test_an_option_without_effect_gets_a_notice(cli, words, idle):
    assert f"{idle} has no effect" in cli("check", *words, "--", *adapter("sys.exit()")).err


def test_the_replay_repeats_a_reading_and_a_relative_accuracy(cli):
    flags = ["--rtol", "feedback=0.001", "--reading", "ties=any"]
    wrong = adapter(FEEDBACK.replace("TIME", "1"))
    ran = cli("check", *flags, "--examples", 0, "--", *wrong)
    assert f"replay: smdp-ref check {' '.join(flags)} --replay" in ran.out
    assert ran.out.endswith("plus the stated rtol feedback=0.001; reading ties=any)\n")
    assert cli("check", "--reading", "ties=last", "--", *wrong).status == 2
