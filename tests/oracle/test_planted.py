"""Every planted bug is caught and no rewrite fails. `make planted` adds those marked thorough."""

import subprocess
import sys
from contextlib import closing
from functools import partial
from pathlib import Path

import pytest

from smdp_ref import audit, read_model
from smdp_ref.oracle.adapters.adapter import CallableAdapter
from smdp_ref.oracle.adapters.client import LineAdapter
from smdp_ref.oracle.adapters.process import LineProcess
from smdp_ref.oracle.checking import check
from smdp_ref.oracle.judging import Outcome
from smdp_ref.oracle.reports.reporting import report_lines
from smdp_ref.oracle.rounding import FLOAT32, FLOAT64
from tests.marks import each_name
from tests.oracle import planted_c, planted_python

EXAMPLES = Path(__file__).parents[2] / "docs/examples"
MODEL = EXAMPLES / "indexed.csv"
QUICK = {
    "at most 16 actions", "the tail of an unrolled sum", "a count in 32 bits",
    "one draw for both picks", "a temperature of 1.2", "a count that wraps", "an alias table",
    "variances of 8 classes", "64 pending cancellations", "an empty flight takes no time",
}  # fmt: skip
each = partial(each_name, quick=QUICK)


@pytest.fixture
def built(tmp_path, compiler):
    def build(main, edits):
        sources = {path.name: path.read_text() for path in EXAMPLES.glob("*.[ch]")}
        for old, new in edits:
            [name] = [name for name, text in sources.items() if text.count(old) == 1]
            sources[name] = sources[name].replace(old, new)
        for name, text in sources.items():
            (tmp_path / name).write_text(text)
        subprocess.run(
            [compiler, "-O2", main, "critic.c", "-lm", "-o", "out"], cwd=tmp_path, check=True
        )
        return str(tmp_path / "out")

    return build


def checked(program, profile=FLOAT64):
    with closing(LineProcess([program], timeout=60)) as process:
        adapter = LineAdapter(process.exchange)
        options = {"large": True, "restart": process.restart}
        for operation in ("step_sizes", "step", "run"):
            if not (report := check(adapter, profile, 0, only=[operation], **options)).passed:
                break
        return report


def audited(program, steps, first=0, float32=False):
    words = [program, MODEL, str(steps), "0", str(first)]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as run:
        return audit(read_model(MODEL), run.stdout, float32=float32)


@each(planted_c.LARGE_BUGS)
def test_a_bug_of_size_in_c_is_caught(built, name):
    assert not checked(built("adapter.c", planted_c.LARGE_BUGS[name])).passed


@each(planted_python.BUGS)
def test_a_bug_in_a_solver_or_the_airline_is_caught(name):
    functions = planted_python.BUGS[name]
    report = check(CallableAdapter(functions), examples=0, only=list(functions), large=True)
    [tally] = report.operations.values()
    assert tally.failures
    assert not any(failure.message for _, failure in tally.failures)  # It answered, wrongly.


@each(planted_c.AUDIT_BUGS)
def test_a_bug_in_the_sampling_is_caught(built, name):
    found = audited(built("long_run.c", planted_c.AUDIT_BUGS[name]), 500_000)
    assert found.difference.entry == "the draws"


@each(planted_c.LATE_BUGS)
def test_a_stalled_total_is_caught(built, name):
    found = audited(built("long_run.c", planted_c.LATE_BUGS[name]), 10**8, float32=True)
    assert found.difference.entry == {"T": "total_time", "R": "total_reward"}[name[0]]


@each(planted_c.COUNT_BUGS)
def test_a_wrong_count_is_caught(built, name):
    found = audited(built("long_run.c", planted_c.COUNT_BUGS[name]), 2000, first=10**10)
    assert found.difference.equation == ("Step 6" if "logged" in name else "Equation (14)")


@each(planted_c.SAME_DRAWS)
def test_a_right_rewrite_passes_both(built, name):
    edits, float32 = planted_c.SAME_DRAWS[name], "float32" in name
    assert checked(built("adapter.c", edits), FLOAT32 if float32 else FLOAT64).passed
    assert audited(built("long_run.c", edits), 100_000, float32=float32).passed


def passes_a_default_check(command, profile, seed):
    with closing(LineProcess(command, timeout=60)) as process:
        report = check(LineAdapter(process.exchange), profile, seed=seed)
    return report.passed and report.count(Outcome.SET_ASIDE) == 0


@pytest.mark.thorough
@pytest.mark.parametrize("search_seed", range(5))
@pytest.mark.parametrize("name", planted_c.SAME_DRAWS | planted_c.RIGHT_AT_SMALL_SIZES)
def test_a_right_rewrite_passes_on_five_seeds(built, name, search_seed):
    program = built("adapter.c", (planted_c.SAME_DRAWS | planted_c.RIGHT_AT_SMALL_SIZES)[name])
    for profile in [FLOAT32] if "float32" in name else [FLOAT64, FLOAT32]:
        assert passes_a_default_check([program], profile, search_seed)


@pytest.mark.thorough
@pytest.mark.parametrize("search_seed", range(5))
@pytest.mark.parametrize("profile", [FLOAT64, FLOAT32], ids=lambda profile: profile.name)
def test_the_numpy_example_passes_on_five_seeds(profile, search_seed):
    command = [sys.executable, str(EXAMPLES / "many_seeds.py")]
    assert passes_a_default_check(command, profile, search_seed)


@each(planted_c.OTHER_SAMPLERS)
def test_another_sampler_passes_the_audit(built, name):
    program = built("long_run.c", planted_c.OTHER_SAMPLERS[name])
    assert audited(program, 20_000 if name in QUICK else 100_000).passed
    assert audited(program, 2000, first=10**10).passed


@pytest.mark.thorough
def test_a_billion_steps_pass_the_audit(built):
    found = audited(built("long_run.c", []), 10**9)
    assert found.passed
    assert found.covered.last_step > 10**9 - 100


@pytest.mark.parametrize(
    ("edit", "boundary"),
    [
        ("if (model->states > 20) tables->rho = 0;", "agrees up to 20 states, differs at 21"),
        ("if (model->states > 13) __builtin_trap();", "agrees up to 13 states, breaks at 14"),
    ],
)
def test_the_report_gives_the_boundary(built, edit, boundary):
    report = checked(built("adapter.c", [planted_c.before(planted_c.START, edit)]))
    assert f"  {boundary}" in report_lines(report, lambda case: "")
