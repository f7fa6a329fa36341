"""The messages of the adapter protocol, and their JSON Schema."""

import json

import msgspec

from smdp_ref.oracle.operations import OPERATIONS
from smdp_ref.oracle.operations.base import Record

__all__ = ["PROTOCOL", "Fault", "Hello", "HelloOutput", "Reply", "Request", "schema_bytes"]

PROTOCOL = 1
SCHEMA_FORMAT_VERSION = 1


class Request(Record, frozen=True):
    """One line to the adapter."""

    id: int
    op: str
    input: dict[str, object]


class Fault(Record, frozen=True):
    """A refusal. Only `code` is compared."""

    code: str
    message: str = ""


class Reply(Record, frozen=True):
    """One line from the adapter, with exactly one of `output`, `error` and `unsupported`."""

    id: int | None
    output: dict[str, object] | None = None
    error: Fault | None = None
    unsupported: bool | None = None

    def __post_init__(self) -> None:
        if self.unsupported is False:
            raise ValueError("unsupported must be true, or left out")


class Hello(Record, frozen=True):
    """The input of the handshake."""

    protocol: int


class HelloOutput(Record, frozen=True):
    """The adapter's protocol version, and the operations that it claims."""

    protocol: int
    operations: list[str]


def _object(**properties: object) -> dict[str, object]:
    return {
        "type": "object",
        "properties": properties,
        "required": list(properties),
        "additionalProperties": False,
    }


def schema_bytes() -> bytes:
    """Any line matches the root. `$defs` has `request`, `reply`, `NAME.input` and `NAME.output`."""
    types: dict[str, type[Record]] = {"hello.input": Hello, "hello.output": HelloOutput}
    for name, call in OPERATIONS.items():
        types |= {f"{name}.input": call, f"{name}.output": call.output}
    (fault, *references), definitions = msgspec.json.schema_components([Fault, *types.values()])
    names, number = ["hello", *OPERATIONS], {"type": "integer"}
    requests = [
        _object(id=number, op={"const": name}, input={"$ref": f"#/$defs/{name}.input"})
        for name in names
    ]
    outputs = {"anyOf": [{"$ref": f"#/$defs/{name}.output"} for name in names]}
    replies = [
        _object(id=number, output=outputs),
        _object(id={"type": ["integer", "null"]}, error=fault),
        _object(id=number, unsupported={"const": True}),
    ]
    schema = {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"smdp-ref adapter protocol {PROTOCOL}",
        "format_version": SCHEMA_FORMAT_VERSION,
        "oneOf": [{"$ref": "#/$defs/request"}, {"$ref": "#/$defs/reply"}],
        "$defs": {
            "request": {"oneOf": requests},
            "reply": {"oneOf": replies},
            **dict(zip(types, references, strict=True)),
            **definitions,
        },
    }
    return json.dumps(schema, indent=1).encode() + b"\n"
