"""Write results, whole or not at all."""

import csv
import io
import os
import tempfile
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

import msgspec

from smdp_ref.formats.errors import FileError

__all__ = [
    "FORMAT_VERSION",
    "check_target",
    "check_writable",
    "csv_bytes",
    "json_bytes",
    "write_files",
]

FORMAT_VERSION = 1
"""The version of every JSON result."""


def json_bytes(content: Mapping[str, object]) -> bytes:
    """`content`, which may hold dataclasses, as JSON with its format version."""
    encoded = msgspec.json.encode({"format_version": FORMAT_VERSION, **content})
    return msgspec.json.format(encoded, indent=2) + b"\n"


def csv_bytes(rows: Sequence[Mapping[str, object]]) -> bytes:
    """Rows that share their keys, as CSV that a spreadsheet reads as UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_cell(name) for name in rows[0])
    writer.writerows([_cell(value) for value in row.values()] for row in rows)
    content = text.getvalue()
    return content.encode("ascii" if content.isascii() else "utf-8-sig")


def _cell(value: object) -> object:
    if isinstance(value, tuple | list):
        return f"({', '.join(map(str, value))})"
    # The apostrophe keeps a spreadsheet from running a label as a formula.
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value


def check_writable(folder: Path) -> None:
    """Make `folder`, and find out before a long run whether files can go there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise FileError(f"cannot write to folder {folder}: {error.strerror}", folder) from None


def check_target(path: Path) -> None:
    """The same for one file."""
    check_writable(path.parent)
    try:
        is_taken = path.exists() and not path.is_file()
    except OSError as error:
        raise FileError(f"cannot write {path}: {error.strerror}", path) from None
    if is_taken:
        raise FileError(f"cannot write {path}: it is not an ordinary file", path)


@contextmanager
def drafting(path: Path) -> Iterator[BinaryIO]:
    """A file beside `path`, which takes its place only if the block ends well."""
    check_target(path)
    draft = path.parent / f".{uuid.uuid4().hex}.part"
    try:
        with draft.open("wb") as file:
            yield file
            _to_disk(file)
        draft.replace(path)
    except OSError as error:
        raise FileError(f"cannot write {path}: {error.strerror}", path) from None
    finally:
        draft.unlink(missing_ok=True)


def _to_disk(file: BinaryIO) -> None:
    file.flush()
    os.fsync(file.fileno())


def write_files(files: Mapping[Path, bytes]) -> None:
    """Write every file beside its target first; rename them only once all are on the disk."""
    with ExitStack() as drafts:
        for path, content in files.items():
            file = drafts.enter_context(drafting(path))
            file.write(content)
            _to_disk(file)
