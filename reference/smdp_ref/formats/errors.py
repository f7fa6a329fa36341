"""Errors and notices of reading and writing."""

import warnings

from smdp_ref.paper.errors import SmdpRefError

__all__ = ["FileError", "FileWarning", "excerpt", "warn"]

_LONGEST_EXCERPT = 60


class FileError(SmdpRefError):
    """A file that cannot be read or written, or that is malformed or ambiguous."""

    code = "invalid_file"


class FileWarning(UserWarning):
    """Something in a file was skipped, or read one way out of two."""


def warn(message: str) -> None:
    """Give a `FileWarning`."""
    warnings.warn(message, FileWarning, stacklevel=2)


def excerpt(text: str) -> str:
    """A piece of a file in quotes, short enough for a message."""
    return repr(text[:_LONGEST_EXCERPT]) + "..." * (len(text) > _LONGEST_EXCERPT)
