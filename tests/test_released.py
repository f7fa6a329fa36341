"""A program written against an earlier release still finds every name."""

import importlib
import subprocess
import sys
from pathlib import Path

import pytest

from smdp_ref.oracle.expectation import Difference, Place
from smdp_ref.oracle.operations.solvers import Solve
from smdp_ref.oracle.rounding import FLOAT64

LINES = Path(__file__).with_name("released.txt").read_text().splitlines()[1:]
RELEASED = {module: names for module, *names in map(str.split, LINES)}


@pytest.mark.parametrize("path", RELEASED)
def test_a_released_module_has_its_names(path):
    module = importlib.import_module(path)
    for name, _, length in (each.partition("/") for each in RELEASED[path]):
        assert name in module.__all__
        found = getattr(module, name)
        assert not length or len(found._fields) == int(length)


def test_an_old_path_is_the_new_module_however_it_is_reached():
    program = """
import smdp_ref
assert smdp_ref.formats.fares.fares_csv.read_fares is smdp_ref.read_fares
assert smdp_ref.study.learning.learn_model is smdp_ref.learn_model
assert smdp_ref.formats.model_csv.read_model is smdp_ref.read_model
from smdp_ref.formats import arrays
import smdp_ref.formats.arrays, smdp_ref.formats.models.arrays
assert arrays is smdp_ref.formats.arrays is smdp_ref.formats.models.arrays
assert not hasattr(smdp_ref.formats, "misspelt") and not hasattr(smdp_ref, "__main__")
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_a_call_still_says_which_unlisted_policies_it_excuses():
    call = Solve(probabilities=[[[1.0]] * 3], rewards=[[[1.0], [1.0], [0.0]]], times=[[[1.0]] * 3])
    tied, poor = (Difference("policy", (), Place.BELLMAN, [[0]], [a], None) for a in (1, 2))
    assert (call.excuses(tied, FLOAT64), call.excuses(poor, FLOAT64)) == (True, False)


def test_an_equation_loads_no_reader_and_no_solver():
    program = "import sys, smdp_ref.paper.updates; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    others = {name for name in loaded if name.startswith("smdp_ref.") and ".paper" not in name}
    assert others == {"smdp_ref._moved", "smdp_ref.exact", "smdp_ref.formats"}
