"""The reference as an adapter: one line in, one line out."""

import json

import msgspec

from smdp_ref.oracle.adapters.protocol import PROTOCOL, Fault, HelloOutput, Reply, Request
from smdp_ref.oracle.operations import OPERATIONS
from smdp_ref.oracle.operations.base import Call
from smdp_ref.paper.errors import InvalidNumberError, SmdpRefError

__all__ = ["finite_answer", "respond"]


def respond(line: bytes) -> bytes:
    """The reply to any line, however malformed."""
    try:
        request = msgspec.json.decode(line, type=Request)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        reply = Reply(None, error=Fault("invalid_request", str(error)))
    else:
        reply = _reply(request)
    return msgspec.json.encode(reply) + b"\n"


def _reply(request: Request) -> Reply:
    if request.op == "hello":
        return Reply(request.id, msgspec.to_builtins(HelloOutput(PROTOCOL, list(OPERATIONS))))
    if request.op not in OPERATIONS:
        return Reply(request.id, unsupported=True)
    try:
        return Reply(
            request.id, finite_answer(msgspec.convert(request.input, OPERATIONS[request.op]))
        )
    except msgspec.ValidationError as error:
        return Reply(request.id, error=Fault("invalid_request", str(error)))
    except SmdpRefError as error:
        return Reply(request.id, error=Fault(error.code, str(error)))


def finite_answer(call: Call) -> dict[str, object]:
    """The reference's output. Huge inputs can overflow, and JSON has no infinity."""
    try:
        output: dict[str, object] = msgspec.to_builtins(call.answer())
        json.dumps(output, allow_nan=False)
    except SmdpRefError:
        raise
    except (ArithmeticError, ValueError):
        raise InvalidNumberError("the result is not a finite number") from None
    return output
