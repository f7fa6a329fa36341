"""Any log as JSON Lines, streamed: from a file, standard input or Python, packed or not."""

import gzip
import io
import sys
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import msgspec

from smdp_ref.formats.errors import FileError, excerpt, warn
from smdp_ref.formats.printed_json import printed_json
from smdp_ref.formats.text import FilePath, shown_encoding

Lines: TypeAlias = Iterable[str | bytes | Mapping[str, object]]

LONGEST_TABLES = 2**26
"""The characters that an airline critic's tables may take, which can stand in a header."""

_GZIP = b"\x1f\x8b"
_BLANK = "\ufeff\x1a\0 \t\r\n"


def _decoded(text: str) -> object:
    try:
        return msgspec.json.decode(text)  # It is several times as quick, but takes only true JSON.
    except msgspec.DecodeError:
        return printed_json(text)


class Log:
    """The header, and then each further line's value. "-" is standard input."""

    def __init__(self, source: FilePath | Lines) -> None:
        self.number = 0
        """That of the line last read."""
        self.longest = LONGEST_TABLES
        """A line may have this many characters. Raise it once the header has been seen."""
        self.is_cut_off = False
        """Whether it ended in the middle of a line, as when a run is killed."""
        if isinstance(source, str) and "\n" in source:  # It is the whole text, and no path.
            source = source.splitlines()
        if isinstance(source, str | PathLike):
            self.name = "standard input" if source == "-" else str(source)
            source = self._file_lines(source)
        else:
            self.name = "the log"
        self._values = self._parsed(source)
        self.header = next(self._values, None)
        self.longest = 2**16
        if self.header is None:
            raise FileError(f"{self.name} is empty", self.name)

    def __iter__(self) -> Iterator[object]:
        return self._values

    def refusal(self, cause: str) -> FileError:
        """For the line last read."""
        return FileError(f"{self.name}, line {self.number}: {cause}", self.number)

    def _file_lines(self, path: FilePath) -> Iterator[str]:
        try:
            with ExitStack() as stack:
                raw = sys.stdin.fileno() if path == "-" else Path(path)
                file = stack.enter_context(io.BufferedReader(io.FileIO(raw, closefd=path != "-")))
                packed = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == _GZIP else None
                encoding = shown_encoding((packed or file).peek(64)[:64]) or "utf-8"
                text = io.TextIOWrapper(packed or file, encoding, errors="replace")
                while line := text.readline(self.longest):
                    if len(line) == self.longest:
                        self.number += 1
                        raise self.refusal("too long for this log")
                    yield line
        except EOFError:
            self._cut_off(self.number + 1)
        except (gzip.BadGzipFile, zlib.error) as error:
            raise FileError(f"{self.name} is a damaged gzip file: {error}", path) from None
        except OSError as error:
            raise FileError(f"cannot read {self.name}: {error.strerror}", path) from None

    def _cut_off(self, number: int) -> None:
        self.is_cut_off = True
        warn(f"{self.name}, line {number}: cut off; all that is whole before it is audited")

    def _parsed(self, lines: Lines) -> Iterator[object]:
        numbered, is_first = enumerate(lines, start=1), True
        for self.number, line in numbered:
            if isinstance(line, bytes):
                line = line.decode(errors="replace")
            if not isinstance(line, str):
                yield msgspec.to_builtins(line, enc_hook=lambda array: array.tolist())
            elif text := line.strip(_BLANK):
                try:
                    value = _decoded(text)
                except (ValueError, RecursionError):
                    is_begun = text.startswith("{") and not text.endswith("}")
                    if (
                        is_begun
                        and not is_first
                        and not any(str(x).strip(_BLANK) for _, x in numbered)
                    ):
                        return self._cut_off(self.number)
                    cause = "cut off, or not JSON" if is_begun else "not JSON"
                    raise self.refusal(f"{cause}: {excerpt(text)}") from None
                yield value
            else:
                continue
            is_first = False
        return None
