"""Errors of reading and writing."""

from smdp_ref.paper.errors import SmdpRefError

__all__ = ["FileError"]


class FileError(SmdpRefError):
    """A file that cannot be read or written, or that is malformed or ambiguous."""

    code = "invalid_file"
