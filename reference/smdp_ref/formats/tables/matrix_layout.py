"""Know a transition matrix by its shape: its headings are the labels of its own rows."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple, TypeVar

from smdp_ref.formats.tables.headings import Form, claims

BLANK = re.compile(r"[-–—.:]*|NA")
"""An entry that stands for 0."""
FROM = re.compile(r"(?:from|current)[\s_:.-]+(?=.)", re.IGNORECASE)
_TO = re.compile(r"(?:to|next|p|prob)[\s_:.-]+(?=.)", re.IGNORECASE)
_WHOLE = re.compile(r"(-?\d+)(?:[.,]0+)?")
_NUMBER = re.compile(r"\W*\d[\d\WeE]*")
_BY_R = re.compile(r"[xv](\d+)")
"""R will not begin a heading with a digit."""
R_ROW, R_COLUMN = re.compile(r"\[(\d+),\]"), re.compile(r"\[,(\d{1,9})\]")
"""R prints these where a matrix has no names."""
_ROUGHLY = 0.02
_LABELS_WITHIN = 15
"""So many columns from either edge."""
_Place = TypeVar("_Place")


class Layout(NamedTuple):
    """Where a matrix stands among a table's columns."""

    state: int | None
    """The column of the rows' labels. With none, the rows come in the order of the headings."""
    targets: Mapping[int, str]
    """For each column of the matrix, the label of its state's row."""


def _key(label: str) -> str:
    """The same for a row `From_Up` and a heading `to up (%)`, or for 1 and 1.0."""
    prefix = FROM.match(label) or _TO.match(label)
    key = label[prefix.end() :] if prefix else label
    key = re.sub(r"\s*[(\[]%[)\]]$", "", key.casefold())
    key = re.sub(r"^p\((.+)\)$", r"\1", key)
    if number := _WHOLE.fullmatch(key) or _BY_R.fullmatch(key):
        return number[1]
    return re.sub(r"[\s_.]+", " ", key)


def _is_entry(cell: str) -> bool:
    return bool(BLANK.fullmatch(cell) or _NUMBER.fullmatch(cell))


def _matches(headings: Mapping[int, str], labels: Sequence[str]) -> dict[int, str]:
    """A heading that is spelt exactly like a label comes before one that is only near."""
    own = set(labels) - {""}
    found = {position: heading for position, heading in headings.items() if heading in own}
    rest = own.difference(found.values())
    counts = Counter(map(_key, rest))
    by_key = {_key(label): label for label in rest if counts[_key(label)] == 1}
    for position, heading in headings.items():
        if position not in found and _key(heading) in by_key:
            found[position] = by_key[_key(heading)]
        elif (number := R_COLUMN.fullmatch(heading)) and 0 < int(number[1]) <= len(labels):
            found[position] = labels[int(number[1]) - 1]
    return dict(sorted(found.items())) or _matches_but_for_a_word(headings, by_key)


def _matches_but_for_a_word(
    headings: Mapping[int, str], by_key: Mapping[str, str]
) -> dict[int, str]:
    """As the rows `wet today` and `dry today` go with `wet tomorrow` and `dry tomorrow`."""
    keys = {position: _key(heading) for position, heading in headings.items()}
    for cores in _cores({label: key for key, label in by_key.items()}):
        label_of = {core: label for label, core in cores.items()}
        for own in _cores(keys) if len(label_of) == len(by_key) > 1 else ():
            found = {position: label_of[core] for position, core in own.items() if core in label_of}
            if len(found) > 1:
                return found
    return {}


def _cores(keys: Mapping[_Place, str]) -> Iterator[Mapping[_Place, str]]:
    """As they are, and then those with the commonest first or last word, without it."""
    yield keys
    for form in r"(?P<word>\S+) (?P<core>.+)", r"(?P<core>.+) (?P<word>\S+)":
        split = {place: found for place, key in keys.items() if (found := re.fullmatch(form, key))}
        for word, _ in Counter(each["word"] for each in split.values()).most_common(1):
            yield {place: each["core"] for place, each in split.items() if each["word"] == word}


def _is_matrix(
    targets: Mapping[int, str], labels: Sequence[str], rows: Sequence[Sequence[str]]
) -> bool:
    """Most rows with numbers have a column too. Not all: nothing may lead to a state."""
    states = set()
    for label, row in zip(labels, rows, strict=True):
        entries = [row[position] for position in targets]
        if label and any(entries) and 2 * sum(map(_is_entry, entries)) >= len(entries):
            states.add(label)
    matched = len(states.intersection(targets.values()))
    return 2 * matched > len(states)


def layout(
    header: Sequence[str], rows: Sequence[Sequence[str]], form: Form, given: Mapping[str, str]
) -> Layout | None:
    """None if it is no matrix. The first rows are enough to tell."""
    meanings = {
        position: (rank, name)
        for name, ranked in claims(header, form, given).items()
        for rank, position in ranked
    }
    # What the user has named is no state's column.
    ranks = {position: rank for position, (rank, _) in meanings.items()}
    headings = {n: each for n, each in enumerate(header) if each and ranks.get(n) != 0}
    candidates = []
    for position, heading in enumerate(header):
        if _LABELS_WITHIN <= position < len(header) - _LABELS_WITHIN:
            continue
        rank, name = meanings.get(position, (2, ""))
        is_taken = name == "action" or (rank < 2 and name != "state")
        if is_taken or (rank and _NUMBER.fullmatch(_key(heading))):
            continue
        labels = [row[position] for row in rows]
        targets = _matches(headings, labels)
        targets.pop(position, None)
        if targets and _is_matrix(targets, labels, rows):
            # Of two columns that could hold the labels, the other is likelier a row number.
            merit = name == "state", len(targets), position < min(targets), position
            candidates.append((merit, Layout(position, targets)))
    if candidates:
        return max(candidates)[1]
    targets = {n: heading for n, heading in headings.items() if ranks.get(n) != 1}
    return Layout(None, targets) if _are_distributions(targets, rows) else None


def _are_distributions(targets: Mapping[int, str], rows: Sequence[Sequence[str]]) -> bool:
    """Whether the first rows sum to 1, or to 100."""
    if len(targets) < 2 or not rows:
        return False
    with suppress(ValueError, ArithmeticError):
        sums = [sum(_roughly(row[position]) for position in targets) for row in rows[:3]]
        return any(all(abs(each / whole - 1) < _ROUGHLY for each in sums) for whole in (1, 100))
    return False


def _roughly(cell: str) -> float:
    text = cell.replace(",", ".").rstrip("% ") or "0"
    return float(Fraction(text)) if "/" in text else float(text)
