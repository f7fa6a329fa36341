"""Give up on a Python function that does not return."""

import contextvars
import ctypes
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

T = TypeVar("T")


def outcome_within(seconds: float, function: Callable[[], T]) -> Future[T] | None:
    """What the function returned or raised; None if it is still running after so long.

    It runs in a thread of its own, as nothing else can be left behind in the middle of C code.
    """
    outcome: Future[T] = Future()

    def work() -> None:
        try:
            outcome.set_result(function())
        except BaseException as error:
            outcome.set_exception(error)

    # The context holds such settings as numpy.errstate.
    thread = threading.Thread(target=contextvars.copy_context().run, args=(work,), daemon=True)
    thread.start()
    try:
        finished, _ = wait([outcome], seconds)
    finally:
        if not outcome.done():
            _interrupt(thread)
    return outcome if finished else None


def _interrupt(thread: threading.Thread) -> None:
    """End it at its next line of Python, so that an endless loop does not slow the later tests."""
    if thread.ident is not None and hasattr(ctypes, "pythonapi"):
        identity = ctypes.c_ulong(thread.ident)
        ctypes.pythonapi.PyThreadState_SetAsyncExc(identity, ctypes.py_object(SystemExit))
