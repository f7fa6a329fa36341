"""The checker's side of the protocol."""

from collections.abc import Callable, Sequence

import msgspec

from smdp_ref.formats.printed_json import printed_json
from smdp_ref.oracle.adapters.adapter import AdapterError
from smdp_ref.oracle.adapters.protocol import PROTOCOL, Hello, HelloOutput, Reply, Request
from smdp_ref.oracle.operations.base import Call, Record

__all__ = ["LineAdapter"]

_MAX_DEPTH = 50


class LineAdapter:
    """An adapter at the other end of `exchange`, which sends a line and returns one."""

    def __init__(self, exchange: Callable[[bytes], bytes]) -> None:
        self._exchange = exchange
        self._last_id = 0

    def operations(self) -> Sequence[str]:
        try:
            hello = msgspec.convert(self._send("hello", Hello(PROTOCOL)).output, HelloOutput)
        except msgspec.ValidationError as error:
            raise AdapterError(
                f'the output of "hello" must hold protocol and operations: {error}'
            ) from None
        if hello.protocol != PROTOCOL:
            raise AdapterError(f"the adapter speaks protocol {hello.protocol}, not {PROTOCOL}")
        return hello.operations

    def ask(self, call: Call) -> Reply:
        return self._send(call.name, call)

    def _send(self, operation: str, fields: Record) -> Reply:
        self._last_id += 1
        request = msgspec.json.encode(
            Request(self._last_id, operation, msgspec.to_builtins(fields))
        )
        line = self._exchange(request + b"\n")
        if line.strip() == request:
            raise AdapterError("the adapter echoed the request back")
        reply = _parse(line)
        if reply.id != self._last_id:
            raise AdapterError(
                f"the reply to request {self._last_id} has id {reply.id}; "
                f"write exactly one line a request. It was: {_excerpt(line)}"
            )
        if [reply.output, reply.error, reply.unsupported].count(None) != 2:
            raise AdapterError(
                f"a reply needs exactly one of output, error and unsupported: {_excerpt(line)}"
            )
        return reply


def _excerpt(line: bytes) -> str:
    return repr(line[:200].decode(errors="replace").strip()) + " ..." * (len(line) > 200)


def _parse(line: bytes) -> Reply:
    try:
        content = printed_json(line.decode("utf-8-sig"))
        _check_depth(content, _MAX_DEPTH)
    except (ValueError, RecursionError):
        raise AdapterError(
            "the adapter wrote something that is not one line of JSON "
            f"(logs belong on standard error): {_excerpt(line)}"
        ) from None
    try:
        return msgspec.convert(content, Reply)
    except (msgspec.ValidationError, UnicodeError) as error:
        raise AdapterError(f"malformed reply, {str(error)[:200]}: {_excerpt(line)}") from None


def _check_depth(content: object, allowed: int) -> None:
    if allowed == 0:
        raise RecursionError
    if isinstance(content, list | dict):
        for each in content.values() if isinstance(content, dict) else content:
            _check_depth(each, allowed - 1)
