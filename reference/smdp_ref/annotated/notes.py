"""Errata, readings and claims, from the pages of the manual where they are kept."""

import re
from enum import StrEnum
from importlib import resources
from pathlib import Path
from typing import NamedTuple

_CLAIMS_TABLE = re.compile(r"^\| (.*) \| Status \| Checks \|\n.*\n((?:\|.*\n)+)", re.MULTILINE)


class Note(NamedTuple):
    """An erratum or a reading."""

    name: str
    subject: str
    paragraphs: tuple[str, ...]


class Whose(StrEnum):
    """Who makes a claim. It is the first heading of the claim's table."""

    PAPER = "The paper says"
    OURS = "We say"
    NOBODY = "Tempting, but not in the paper"


class Claim(NamedTuple):
    """A row of the claims page."""

    statement: str
    status: str
    checks: tuple[str, ...]
    whose: Whose


def _page(name: str) -> str:
    """A wheel has a copy. In a checkout, the original is newer."""
    root = Path(__file__).parents[3]
    in_checkout = (root / "reference/smdp_ref").is_dir()
    page = root / "docs" / name if in_checkout else resources.files("smdp_ref.annotated") / name
    return page.read_text(encoding="utf-8")


def _plain(text: str) -> str:
    """Markdown without its links and its bold type."""
    return re.sub(r"\[([^\]]*)\]\([^)]*\)", r"\1", text).replace("**", "")


def notes() -> dict[str, Note]:
    """By name, from the sections headed like "Erratum 5: the subject"."""
    found = {}
    for section in re.split(r"^#+ ", _page("errata.md"), flags=re.MULTILINE):
        heading, _, body = section.partition("\n")
        name, _, subject = heading.partition(": ")
        if re.fullmatch(r"(Erratum|Reading) \d+", name):
            paragraphs = _plain(body).strip().split("\n\n")
            found[name] = Note(name, subject, tuple(paragraphs))
    return found


def claims() -> list[Claim]:
    """The one list of them, for `make claims` too. Each has a status and at least one check."""
    found = []
    tables = _CLAIMS_TABLE.findall(_page("claims.md"))
    for heading, rows in tables:
        for row in _plain(rows).splitlines():
            statement, status, checks = row.strip("| ").split(" | ")
            names = tuple(re.findall(r"`([^`]+)`", checks))
            found.append(Claim(statement, status, names, Whose(heading)))
    return found
