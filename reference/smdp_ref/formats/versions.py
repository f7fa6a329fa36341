"""The one check of a stored file's format version."""

from smdp_ref.formats.errors import excerpt


def check_version(content: object, known: int) -> None:
    """Raise `ValueError` unless `content` is a JSON object of this version."""
    if not isinstance(content, dict) or "format_version" not in content:
        raise ValueError("it has no format_version")
    if isinstance(found := content["format_version"], bool) or found != known:
        shown = found if type(found) is int else excerpt(str(found))
        raise ValueError(f"its format version is {shown}; this release reads {known}")
