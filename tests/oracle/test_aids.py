"""No operation goes without edges, narrowings or a stated resolution, unless it says so."""

import msgspec
import pytest

from smdp_ref.oracle.edges import on_edge
from smdp_ref.oracle.judging import Outcome
from smdp_ref.oracle.narrowing import NARROWINGS
from smdp_ref.oracle.operations import OPERATIONS
from smdp_ref.oracle.operations.base import Aid
from smdp_ref.oracle.resolution import Resolution
from smdp_ref.oracle.rounding import FLOAT32
from smdp_ref.oracle.searching.search import search


def has_a_resolution(call):
    resolution = Resolution()
    if call.output.__struct_fields__:
        resolution.note(call, call.expect(FLOAT32), msgspec.to_builtins(call.answer()), FLOAT32)
    return bool(resolution.unseen())


ACTS_ON = {
    Aid.EDGES: lambda call: on_edge(call, FLOAT32) != call,
    Aid.NARROWINGS: lambda call: any(each.apply(call) != call for each in NARROWINGS),
    Aid.RESOLUTION: lambda call: has_a_resolution(on_edge(call, FLOAT32)),
}


@pytest.mark.parametrize("operation", OPERATIONS)
def test_an_operation_has_just_the_aids_that_it_does_not_disclaim(operation):
    calls = []
    search(operation, lambda call: calls.append(call) or Outcome.PASSED, examples=12, seed=0)
    lacking = {aid for aid in Aid if not any(map(ACTS_ON[aid], calls))}
    assert lacking == set(OPERATIONS[operation].needs_no)
