"""Account for every piece of a heading. What is not understood is kept, for the reader to judge.

A heading is a name and some terms, which brackets, commas, `in`, `per` and `/` divide.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from smdp_ref.formats.currencies import codes_of, spelt
from smdp_ref.formats.tables.unit_words import (
    ADVERB,
    NAMED_CURRENCIES,
    UNITS,
    Piece,
    Unit,
    may_be_a_unit,
    pieces_of,
    size_of,
)
from smdp_ref.paper.scalars import readable


@dataclass
class Stated:
    """What a heading says of its column."""

    name: str = ""
    """What comes before the units; "" if what follows it may just as well be more of the name."""
    currencies: set[str] = field(default_factory=set)
    multiple: Fraction = Fraction(1)
    has_number: bool = False
    """Even a 1, as in `1/h`."""
    is_percent: bool = False
    unit: Unit | None = None
    is_per_time: bool = False

    # The words that are left over, by where they stand.
    of_amount: list[str] = field(default_factory=list)
    """As MM in `$MM`."""
    of_unit: list[str] = field(default_factory=list)
    """As machine in `$/machine-hour`."""
    per: list[str] = field(default_factory=list)
    """As repair in `$/repair`."""
    like_time: list[str] = field(default_factory=list)
    """Those of them that look like a time, and any unit of time that lacks its `per`."""

    @property
    def left_over(self) -> list[str]:
        """All of those words."""
        return list(dict.fromkeys([*self.of_amount, *self.of_unit, *self.per]))


@dataclass
class _Term:
    opener: str
    """The kind of the piece before it."""
    is_bracketed: bool
    pieces: list[Piece] = field(default_factory=list)

    def texts(self, *kinds: str) -> list[str]:
        return [piece.text for piece in self.pieces if piece.kind in kinds]

    @property
    def has_adverb(self) -> bool:
        return any(map(ADVERB.fullmatch, self.texts("unit")))


def understood(heading: str, remarks: Collection[str]) -> Stated:
    """`remarks` are words that are known to be no unit.

    >>> said = understood("Cost (k$ per 0.5 machine-hours)", [])
    >>> said.name, said.currencies, int(said.multiple), said.unit.name, said.left_over
    ('Cost', {'$'}, 1000, '0.5 hours', ['machine'])
    """
    first, *others = _terms(pieces_of(heading))
    name = _take_name(first)
    stated = Stated()
    for term in first, *others:
        if term.opener != "per":
            term.pieces = [each for each in term.pieces if each.text.casefold() not in remarks]
        is_english = not stated.currencies.isdisjoint("$£")
        stated.like_time += _like_time(term, name, is_english)
        if term.opener == "in" and not term.is_bracketed and not _has_units(term, name):
            continue  # As in `time in queue`, it is more of the name.
        _account_for(term, stated)
    if all(_follows_a_name(term, name) for term in (first, *others) if not term.is_bracketed):
        stated.name = name
    return stated


def _terms(pieces: Iterable[Piece]) -> list[_Term]:
    terms, depth = [_Term("", is_bracketed=False)], 0
    for piece in pieces:
        last = terms[-1]
        awaits_divisor = last.opener == "per" and not last.pieces
        if piece.kind in ("open", "close"):
            depth = depth + 1 if piece.kind == "open" else max(depth - 1, 0)
            if not (awaits_divisor and piece.kind == "open"):
                terms.append(_Term(piece.kind, depth > 0))
        elif piece.kind in ("comma", "in", "per"):
            terms.append(_Term(piece.kind, depth > 0))
        elif piece.kind == "any_time":
            terms.append(_Term("per", depth > 0, [piece]))
        elif piece.kind == "currency" and awaits_divisor:  # The Sek of €/Sek is no krona.
            last.pieces.append(piece._replace(kind="word"))
        elif piece.kind in ("currency", "letter") and last.opener == "per":
            terms.append(_Term("in", depth > 0, [piece]))
        else:
            last.pieces.append(piece)
    return terms


def _take_name(first: _Term) -> str:
    """Its words are taken out of the first term. A unit among them, as in `repair hours`, stays."""
    name, kept, has_sign, is_over = [], [], False, False
    for piece, after in zip(first.pieces, [*first.pieces[1:], None], strict=False):
        is_wordy = piece.kind == "word" or (piece.kind == "number" and piece.text != "000")
        is_like_a_unit = len(piece.text) > 3 and may_be_a_unit(piece.text, divides=False)
        is_over = is_over or not is_wordy or has_sign or is_like_a_unit
        if not is_over:
            name.append(piece.text)
        is_a_count = piece.kind == "number" and after is not None and after.kind == "unit"
        is_a_sign = piece.text == "-" or not (piece.text.isalnum() or piece.text.isascii())
        if not is_wordy or has_sign or is_a_count or is_a_sign or is_like_a_unit:
            kept.append(piece)
        has_sign = has_sign or (piece.kind == "currency" and not piece.text.isalpha())
    has_more_name = is_over and len(name) + len(kept) < len(first.pieces)
    first.pieces = kept
    return "" if has_more_name else " ".join(name)


def _has_units(term: _Term, name: str) -> bool:
    is_plain = all(piece.kind in ("word", "number") for piece in term.pieces)
    return not is_plain or any(_like_time(term, name))


def _follows_a_name(term: _Term, name: str) -> bool:
    """A column such as `cost per unit` or `annual cost` is too often a note to count unasked."""
    if term.has_adverb:
        return False
    return not term.texts("word", "number") or _has_units(term, name)


def _like_time(term: _Term, name: str, is_english: bool = False) -> Iterator[str]:
    """A capital that nothing before it explains marks a German noun, as in `€/Tag`."""
    before = "" if term.is_bracketed and not is_english else name
    for position, word in enumerate(term.texts("word")):
        if term.texts("currency") and size_of(word):
            continue
        divides = term.opener in ("per", "in") or position > 0
        is_a_noun = divides and word.istitle() and not before[:1].isupper()
        if is_a_noun or may_be_a_unit(word, divides) or word.casefold() == "rate":
            yield word
        before = word


def _account_for(term: _Term, stated: Stated) -> None:
    stated.is_percent = stated.is_percent or bool(term.texts("percent"))
    rest = _without_money(term, stated)
    if term.texts("unit", "any_time"):
        _account_for_time(term, rest, stated)
    elif term.opener == "per" or term.texts("inverse"):
        words = [piece.text for piece in rest if piece.kind != "inverse"]
        if all(piece.kind in ("word", "inverse") for piece in rest):
            stated.per += words
        else:  # A number there could scale the amount, or a unit of time.
            stated.of_amount += words
            stated.of_unit += words
    else:
        for piece in rest:
            size = None if piece.kind == "word" else size_of(piece.text)
            if size and math.log10(size).is_integer():
                stated.multiple *= size
                stated.has_number = True
            else:
                stated.of_amount.append(piece.text)


def _without_money(term: _Term, stated: Stated) -> list[Piece]:
    """Beside a currency, k and m are multiples, and the US of `US dollars` says which it is."""
    signs = term.texts("currency")
    signs = [NAMED_CURRENCIES.get(each.casefold().rstrip("s"), spelt(each)) for each in signs]
    stated.currencies.update(signs)
    rest = []
    for kind, text in term.pieces:
        if signs and kind in ("word", "letter") and (size := size_of(text)):
            stated.multiple *= size
        elif "$" in signs and len(text) == 2 and codes_of(f"{text}$"):
            stated.currencies.add(f"{text}$")
        elif kind not in ("currency", "percent", "heads"):
            rest.append(Piece(kind, text))
    return rest


def _account_for_time(term: _Term, pieces: Sequence[Piece], stated: Stated) -> None:
    is_divisor = term.opener == "per"
    if is_divisor and stated.unit and not stated.is_per_time:  # As in `cost (hours/day)`
        stated.of_amount.append(stated.unit.name)
        stated.unit = None
    count = Fraction(1)
    is_inverse = bool(term.texts("inverse")) or term.has_adverb
    stated.is_per_time = stated.is_per_time or is_divisor or is_inverse
    may_count = not is_inverse
    for kind, text in pieces:
        if kind in ("number", "multiple") and may_count and (size := size_of(text)):
            count *= size
        elif kind == "unit":
            unit = _times(count, UNITS[text.casefold()])
            if stated.unit not in (None, unit):
                stated.of_unit.append(text)
            stated.unit = stated.unit or unit
            # A cost can be measured in hours, but `cost (hour)` is likelier a rate.
            if not (is_divisor or is_inverse or text.casefold().endswith("s")):
                stated.like_time.append(text)
        elif is_divisor and kind == "word" and stated.unit:
            stated.of_amount.append(text)  # As in `$/h before tax`
        elif kind not in ("inverse", "any_time"):
            stated.of_unit.append(text)
        may_count = may_count and kind not in ("unit", "any_time")
    if count != 1 and not any(kind == "unit" for kind, _ in pieces):
        stated.of_unit.append(readable(count))


def _times(count: Fraction, unit: Unit) -> Unit:
    if count == 1:
        return unit
    return Unit(f"{readable(count)} {unit.name}s", unit.measure, count * unit.size)


def are_same_words(these: Sequence[str], those: Sequence[str]) -> bool:
    """But for case and a plural's ending, as Tag and Tage are."""
    if len(these) != len(those):
        return False
    for pair in zip(these, those, strict=True):
        short, long = sorted(map(str.casefold, pair), key=len)
        has_ending = len(short) > 2 and short.isalpha() and short in (long[:-1], long[:-2])
        if short != long and not has_ending:
            return False
    return True
