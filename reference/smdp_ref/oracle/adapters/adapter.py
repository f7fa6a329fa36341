"""An implementation under test, and the in-process kind: plain callables."""

import math
import threading
from collections.abc import Callable, Mapping, Sequence
from numbers import Integral, Real
from typing import Protocol, SupportsFloat, TypeAlias, get_args, get_origin

import msgspec

from smdp_ref.oracle.adapters.protocol import Fault, Reply
from smdp_ref.oracle.adapters.timeouts import outcome_within
from smdp_ref.oracle.operations import OPERATIONS
from smdp_ref.oracle.operations.base import Call
from smdp_ref.paper.errors import InvalidParameterError, SmdpRefError

__all__ = ["Adapter", "AdapterError", "CallableAdapter", "Functions"]


class AdapterError(SmdpRefError):
    """The adapter broke the protocol, so nothing more can be asked of it."""

    code = "adapter_error"


class Adapter(Protocol):
    """Something to put calls to."""

    def operations(self) -> Sequence[str]:
        """The operations that it claims."""

    def ask(self, call: Call) -> Reply:
        """Its reply to one call."""


Functions: TypeAlias = Mapping[str, Callable[..., object]]
"""For each operation, a function that takes the input's fields as keywords."""


class CallableAdapter:
    """Functions as an adapter.

    A function returns a mapping of output fields, a tuple of them in order, or the bare value of
    its first field. `NotImplementedError` means unsupported; any other exception is an
    error, whose `code` attribute is compared. A function that takes more than `timeout` seconds
    ends the check.
    """

    def __init__(self, functions: Functions, timeout: float | None = None) -> None:
        if not isinstance(functions, Mapping):
            raise InvalidParameterError(
                'give a function for each operation that you have, as in {"solve": solve}',
                functions,
            )
        if timeout is not None and not (
            isinstance(timeout, Real) and 0 < float(timeout) < math.inf
        ):
            raise InvalidParameterError(
                f"timeout must be a number of seconds above 0, not {timeout!r}", timeout
            )
        self._functions = functions
        self._timeout = timeout

    def operations(self) -> Sequence[str]:
        return list(self._functions)

    def ask(self, call: Call) -> Reply:
        if self._timeout is None:
            return self._reply(call)
        seconds = min(float(self._timeout), threading.TIMEOUT_MAX)
        outcome = outcome_within(seconds, lambda: self._reply(call))
        if outcome is None:
            raise AdapterError(
                f"{call.name} gave no answer in {seconds:g} s. If it is only slow, raise timeout"
            )
        return outcome.result()

    def _reply(self, call: Call) -> Reply:
        try:
            result = self._functions[call.name](**msgspec.to_builtins(call))
        except NotImplementedError:
            return Reply(None, unsupported=True)
        except Exception as error:
            code = getattr(error, "code", type(error).__name__)
            return Reply(None, error=Fault(str(code), str(error)))
        fields = _by_field(call.name, result)
        return Reply(None, {str(field): _plain(value) for field, value in fields.items()})


def _by_field(operation: str, result: object) -> Mapping[str, object]:
    fields = msgspec.structs.fields(OPERATIONS[operation].output)
    if not fields:
        return {}
    if isinstance(result, Mapping):
        return result
    if isinstance(result, tuple) and 0 < len(result) <= len(fields):
        # A tuple of plain numbers is a list, such as a policy, wherever the first field is one.
        first = fields[0].type
        is_listed = any(get_origin(each) is list for each in (first, *get_args(first)))
        if not is_listed or any(isinstance(each, list) for each in map(_plain, result)):
            return {field.name: value for field, value in zip(fields, result, strict=False)}
    return {fields[0].name: result}


def _plain(value: object) -> object:
    """NumPy, JAX and PyTorch values, tuples, fractions and decimals as JSON would bring them."""
    if callable(to_list := getattr(value, "tolist", None)) and not isinstance(value, type):
        value = to_list()
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, Integral) and abs(int(value)) < 2**63:
        return int(value)
    try:
        return float(value) if isinstance(value, SupportsFloat) else repr(value)
    except (TypeError, ValueError):  # Such as a formula with a free symbol
        return repr(value)
    except OverflowError:
        return "a number too large for a float"
