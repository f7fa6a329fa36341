"""Keep a failing case on disk, and bring it back."""

import hashlib
import uuid
from pathlib import Path

from smdp_ref.oracle.rounding import Profile
from smdp_ref.oracle.server import finite_answer
from smdp_ref.oracle.vectors import Case, VectorError, decode_cases, encode_cases
from smdp_ref.paper.errors import SmdpRefError

__all__ = ["FAILURES", "load_cases", "save_case"]

FAILURES = "smdp-ref-failures"
MAX_BYTES = 10_000_000


def save_case(case: Case, profile: Profile, folder: Path) -> Path:
    """The name comes from the content, so no earlier failure is ever lost."""
    content = encode_cases([case], profile)
    path = folder / f"{case.call.name}-{hashlib.sha256(content).hexdigest()[:10]}.json"
    folder.mkdir(parents=True, exist_ok=True)
    draft = folder / f".{uuid.uuid4().hex}.part"
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    return path


def load_cases(path: Path) -> list[Case]:
    """The cases of a saved failure or a vector file."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise VectorError(f"cannot read {path}: {error.strerror}", path) from None
    if len(content) > MAX_BYTES:
        raise VectorError(f"{path} has more than {MAX_BYTES:,} bytes; split its cases", path)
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
