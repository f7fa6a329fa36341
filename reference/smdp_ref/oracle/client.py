"""The checker's side of the protocol."""

import json
import re
from collections.abc import Callable, Sequence

import msgspec

from smdp_ref.oracle.adapter import AdapterError
from smdp_ref.oracle.operations.base import Call, Record
from smdp_ref.oracle.protocol import PROTOCOL, Hello, HelloOutput, Reply, Request

__all__ = ["LineAdapter"]

_MAX_DEPTH = 50
# As C and Rust print them. Read as numbers, they can be traced to their equation.
_NOT_FINITE = re.compile(r"(?<=[\[,:])\s*(-?)(nan|inf)(?:inity)?\s*(?=[\],}])", re.IGNORECASE)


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
        text = _NOT_FINITE.sub(_as_python_spells_it, line.decode("utf-8-sig"))
        content = json.loads(text, parse_int=lambda n: int(n) if len(n) < 19 else float(n))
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


def _as_python_spells_it(match: re.Match[str]) -> str:
    return "NaN" if match[2].lower() == "nan" else f"{match[1]}Infinity"


def _check_depth(content: object, allowed: int) -> None:
    if allowed == 0:
        raise RecursionError
    if isinstance(content, list | dict):
        for each in content.values() if isinstance(content, dict) else content:
            _check_depth(each, allowed - 1)
