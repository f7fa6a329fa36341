"""Keep a failing case on disk, and bring it back."""

import errno
import hashlib
from collections.abc import Sequence
from pathlib import Path

from smdp_ref.formats.errors import FileError
from smdp_ref.formats.output import write_files
from smdp_ref.formats.text import read_bytes
from smdp_ref.oracle.adapters.server import finite_answer
from smdp_ref.oracle.rounding import Profile
from smdp_ref.oracle.vectors import Case, VectorError, decode_cases, encode_cases
from smdp_ref.paper.errors import SmdpRefError

__all__ = ["FAILURES", "load_cases", "save_case"]

FAILURES = "smdp-ref-failures"


def save_case(case: Case, profile: Profile, folder: Path) -> Path:
    """The name comes from the content, so no earlier failure is ever lost."""
    return save_cases([case], profile, folder)


def save_cases(cases: Sequence[Case], profile: Profile, folder: Path) -> Path:
    """Cases of one operation, in one file."""
    content = encode_cases(cases, profile)
    path = folder / f"{cases[0].call.name}-{hashlib.sha256(content).hexdigest()[:10]}.json"
    try:
        write_files({path: content})
    except FileError as error:
        raise OSError(errno.EIO, str(error)) from None
    return path


def load_cases(path: Path) -> list[Case]:
    """The cases of a saved failure or a vector file."""
    try:
        content = read_bytes(path)
    except SmdpRefError as error:
        raise VectorError(str(error), path) from None
    cases = decode_cases(content, str(path))
    for case in cases:
        _check_answerable(case, path)
    return cases


def _check_answerable(case: Case, path: Path) -> None:
    """An edited case may make no sense. Only an operation without outputs expects a refusal."""
    if case.call.output.__struct_fields__:
        try:
            finite_answer(case.call)
        except SmdpRefError as error:
            raise VectorError(f"{path}, case {case.id}: {error}", path) from None
