"""A child process that trades lines in bounded time and memory, and leaves nothing behind."""

import os
import queue
import signal
import subprocess
import threading
import time
import uuid
from collections.abc import Sequence
from contextlib import suppress
from typing import IO

import psutil

from smdp_ref.oracle.adapters.adapter import AdapterError
from smdp_ref.paper.errors import InvalidParameterError

__all__ = ["LineProcess"]

MAX_LINE = 1_000_000
_KEPT_ERROR_BYTES = 2000
_GRACE = 1.0
_MARK = "SMDP_REF_CHECK"


class LineProcess:
    """Daemon threads do the blocking reads and writes, so the caller can always give up."""

    def __init__(self, command: Sequence[str], timeout: float) -> None:
        self._command, self._timeout = command, timeout
        self._start()

    def restart(self) -> None:
        """A new process in place of one that has broken."""
        self.close()
        self._start()

    def _start(self) -> None:
        command = self._command
        self._mark = uuid.uuid4().hex
        self._error_tail = b""
        self._requests: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        try:
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                env={**os.environ, _MARK: self._mark},
                start_new_session=True,
            )
        except OSError as error:
            raise InvalidParameterError(
                f"cannot start {command[0]}: {error.strerror}", command
            ) from None
        self._born = psutil.Process(self._process.pid).create_time()
        pipes = self._process.stdin, self._process.stdout, self._requests, self._replies
        threading.Thread(target=self._trade, args=pipes, daemon=True).start()
        self._drainer = threading.Thread(
            target=self._drain, args=(self._process.stderr,), daemon=True
        )
        self._drainer.start()

    @staticmethod
    def _trade(
        stdin: IO[bytes],
        stdout: IO[bytes],
        requests: queue.SimpleQueue[bytes | None],
        replies: queue.SimpleQueue[bytes],
    ) -> None:
        with suppress(OSError), stdout, stdin:
            while (line := requests.get()) is not None:
                with suppress(OSError):  # What it wrote before it went says more than this.
                    stdin.write(line)
                    stdin.flush()
                replies.put(stdout.readline(MAX_LINE))

    def _drain(self, stderr: IO[bytes]) -> None:
        with stderr:
            while chunk := os.read(stderr.fileno(), 65536):
                self._error_tail = (self._error_tail + chunk)[-_KEPT_ERROR_BYTES:]

    def exchange(self, line: bytes) -> bytes:
        """Send a line, and return the next one that comes back."""
        self._requests.put(line)
        try:
            reply = self._replies.get(timeout=self._timeout)
        except queue.Empty:
            raise self._ended(
                f"gave no reply in {self._timeout:g} s. Does it end each reply with a newline "
                "and flush it? If it is only slow, raise --timeout"
            ) from None
        if not reply:
            raise self._ended("closed its output without a reply")
        if len(reply) >= MAX_LINE:
            raise AdapterError(f"the adapter wrote a line of more than {MAX_LINE:,} bytes")
        return reply

    def _ended(self, otherwise: str) -> AdapterError:
        try:
            status = self._process.wait(_GRACE)
        except subprocess.TimeoutExpired:
            return AdapterError(f"the adapter {otherwise}")
        if status < 0:
            name = signal.strsignal(-status)
            return AdapterError(f"the adapter was killed by signal {-status} ({name})")
        return AdapterError(f"the adapter exited with status {status} before it replied")

    def error_tail(self) -> str:
        """The end of its standard error."""
        return self._error_tail.decode(errors="replace")

    def close(self) -> None:
        """End its input, give it a moment, then kill it and all that it started."""
        try:
            self._requests.put(None)
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_GRACE)
        finally:
            if os.name == "posix":
                with suppress(OSError):
                    os.killpg(self._process.pid, signal.SIGKILL)
            self._process.kill()
            self._process.wait()
            deadline = time.monotonic() + _GRACE
            while self._kill_strays() and time.monotonic() < deadline:
                time.sleep(0.01)
            self._drainer.join(_GRACE)

    def _kill_strays(self) -> bool:
        """A descendant that left the process group still has the mark in its environment."""
        found = False
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                is_new = process.create_time() >= self._born
                if is_new and process.environ().get(_MARK) == self._mark:
                    process.kill()
                    found = True
        return found
