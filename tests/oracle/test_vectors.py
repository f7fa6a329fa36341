import json

import jsonschema
import msgspec
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from smdp_ref.oracle.adapters.client import LineAdapter
from smdp_ref.oracle.adapters.server import respond
from smdp_ref.oracle.inputs import CALLS
from smdp_ref.oracle.operations import OPERATIONS
from smdp_ref.oracle.vectors import shipped_cases, shipped_files
from tests.scripts.make_vectors import build

FILES = shipped_files()
SCHEMA = json.loads(FILES["protocol.schema.json"])


def validate(message, name):
    schema = {"$defs": SCHEMA["$defs"], "$ref": f"#/$defs/{name}"}
    jsonschema.Draft202012Validator(schema).validate(message)


def leaves(value, path=()):
    if isinstance(value, dict | list) and value:
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(each, (*path, key))
    else:
        yield path, value


def test_the_committed_files_are_what_the_reference_computes_now():
    fresh = build()
    assert fresh.keys() == FILES.keys()
    for name, content in fresh.items():
        now, committed = (dict(leaves(json.loads(each))) for each in (content, FILES[name]))
        # Another maths library can move the last places.
        assert committed == {
            path: pytest.approx(value, rel=1e-12, abs=0) if isinstance(value, float) else value
            for path, value in now.items()
        }


@pytest.mark.parametrize("operation", OPERATIONS)
def test_a_file_declares_its_version_and_count_and_each_case_its_aim(operation):
    file = json.loads(FILES[f"{operation}.json"])
    assert (file["format_version"], file["operation"]) == (1, operation)
    assert file["count"] == len({case["id"] for case in file["cases"] if case["aims_at"]}) > 1


def validating(line):
    request, reply = json.loads(line), json.loads(answer := respond(line))
    validate(request, "request")
    validate(reply, "reply")
    if "output" in reply:
        validate(reply["output"], f"{request['op']}.output")
    return answer


def test_our_own_messages_match_the_schema():
    jsonschema.Draft202012Validator.check_schema(SCHEMA)
    adapter = LineAdapter(validating)
    assert adapter.operations() == list(OPERATIONS)
    for case in shipped_cases():
        adapter.ask(case.call)


@pytest.mark.parametrize("operation", OPERATIONS)
@settings(max_examples=settings().max_examples // 8)
@given(data=st.data())
def test_searched_messages_match_the_schema(operation, data):
    call = data.draw(CALLS[operation])[-1]
    validating(json.dumps({"id": 1, "op": operation, "input": msgspec.to_builtins(call)}).encode())


@pytest.mark.parametrize(
    "message",
    [
        {"id": 1},
        {"id": 1, "output": {"action": 0}, "unsupported": True},
        {"id": 1, "output": {"action": "0"}},
        {"id": 1, "op": "select", "input": {"preferences": [0], "draw": 1}},
    ],
)
def test_the_schema_rejects_a_wrong_message(message):
    assert not jsonschema.Draft202012Validator(SCHEMA).is_valid(message)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (b"hello", "invalid_request"),
        (b"\xff", "invalid_request"),
        (b'{"id":1,"op":"greedy","input":{"preferences":[]}}', "invalid_request"),
        (b'{"id":1,"op":"solve","input":{"probabilities":[[[1]]],"rewards":[],"times":[]}}',
         "invalid_model"),
        (b'{"id":1,"op":"feedback","input":{"reward":1,"time":1e308,"rho":1e308,"discount":0,'
         b'"value":0,"next_value":0}}', "invalid_number"),
        (b'{"id":1,"op":"fly","input":{}}', None),
    ],
)  # fmt: skip
def test_the_server_answers_a_bad_request(line, expected):
    reply = json.loads(respond(line))
    validate(reply, "reply")
    assert reply["error"]["code"] == expected if expected else reply["unsupported"]
