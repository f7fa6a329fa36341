"""Cut a heading into pieces, and say which of them are known. No character is skipped unseen."""

import re
import unicodedata
from collections.abc import Iterator
from difflib import SequenceMatcher
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from smdp_ref.formats.currencies import CURRENCY


class Unit(NamedTuple):
    """A length of time."""

    name: str
    measure: str
    """What it is counted in. A month has no fixed number of seconds, so measures never convert."""
    size: Fraction


_LENGTHS = {
    "ms msec millisecond milliseconds": Unit("millisecond", "seconds", Fraction(1, 1000)),
    "s sec secs second seconds": Unit("second", "seconds", Fraction(1)),
    "min mins minute minutes": Unit("minute", "seconds", Fraction(60)),
    "h hr hrs hour hours hourly": Unit("hour", "seconds", Fraction(3600)),
    "d day days daily": Unit("day", "seconds", Fraction(86_400)),
    "wk wks week weeks weekly": Unit("week", "seconds", Fraction(7 * 86_400)),
    "mo month months monthly": Unit("month", "months", Fraction(1)),
    "quarter quarters quarterly": Unit("quarter", "months", Fraction(3)),
    "yr yrs year years yearly annum annual": Unit("year", "months", Fraction(12)),
    "shift shifts": Unit("shift", "shifts", Fraction(1)),
}
UNITS = {word: unit for words, unit in _LENGTHS.items() for word in words.split()}
NAMED_CURRENCIES = {"dollar": "$", "euro": "€", "pound": "£", "yen": "¥"}
_MULTIPLES = {
    "cents?|pence|¢": Fraction(1, 100),
    "(?:1[,.' ]?)?000s?|thousands?|k": Fraction(1000),
    "millions?|mio|mn?": Fraction(10**6),
}

ADVERB = re.compile(r".*[^bnp]ly|annual", re.IGNORECASE)
"""As `hourly` is, and `assembly`, `only` and `supply` are not."""

_END = r"(?![^\W\d_])"
_KINDS = {
    # As in t(s, a) and cost(s), where s is no second.
    "gap": r"[(\[] *\w'?(?: *[,;|] *\w'?)+ *[)\]]|(?<=\w)(?<!time)(?<!\bt)(?<!ion)\([ijs]\)"
    r"|[\s_*·]|\.(?!\d)|(?<=.)-(?!1\b)|'(?=\d)",
    "open": r"[(\[{]",
    "close": r"[)\]}]",
    "comma": "[,;:]",
    "percent": rf"(?:100 ?)?%|(?:pct|percent){_END}",
    "any_time": rf"(?:/|per)[\W_]*(?:unit[\W_]*(?:of[\W_]*)?time|time(?:[\W_]*unit)?){_END}",
    "per": rf"/|per(?:{_END}|(?=(?:{'|'.join(UNITS)}){_END}))",
    "in": f"in{_END}",
    "heads": f"(?:pax|seats){_END}",
    "inverse": r"\^?-1\b",
    "letter": rf"(?:k|mn?)(?={CURRENCY}(?:{_END}|(?<=\W)))",
    "currency": rf"(?:{CURRENCY}|(?:{'|'.join(NAMED_CURRENCIES)})s?)(?:{_END}|(?<=\W))",
    "multiple": rf"(?:cents?|pence|thousands?|millions?|mio|(?:1,?)?000s)(?: of)?{_END}|¢",
    "number": r"[x×]? ?(?:10\^-?\d\d?|1e[-+]?\d\d?|\d+(?:[.,' ]000)*(?:[.,]\d+)?|\.\d+)(?!\d| ?%)",
    # Ms is a million seconds.
    "unit": f"(?!(?-i:Ms){_END})(?:{'|'.join(UNITS)}){_END}",
    "word": r"[^\W\d_]+|[\d.,]+ ?%|\S",
}
_PIECE = re.compile("|".join(f"(?P<{kind}>{form})" for kind, form in _KINDS.items()), re.IGNORECASE)
_RAISED = re.compile("[⁻⁰¹²³⁴-⁹]+")
_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'", "\u2044": "/", "\u2215": "/"})


class Piece(NamedTuple):
    """One of the `_KINDS`. A "word" is whatever is not known."""

    kind: str
    text: str


def pieces_of(heading: str) -> Iterator[Piece]:
    """All but the gaps between them.

    >>> [piece.kind for piece in pieces_of("cost [k€/8 h]")]
    ['word', 'open', 'letter', 'currency', 'per', 'number', 'unit', 'close']
    """
    text = unicodedata.normalize("NFKC", _RAISED.sub(r"^\g<0>", heading)).translate(_SIGNS)
    text = re.sub("(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text)
    for found in _PIECE.finditer(text):
        if found.lastgroup and found.lastgroup != "gap":
            yield Piece(found.lastgroup, found[0].strip())


def size_of(text: str) -> Fraction | None:
    """That of a number or a multiple. None for 0, and for 1,500, which can mean two things."""
    digits = text.casefold().lstrip("x× ").removesuffix(" of")
    for form, size in _MULTIPLES.items():
        if re.fullmatch(form, digits):
            return size
    digits = re.sub("[.,' ](?=000(?![0-9]))", "", digits) if digits[:1] != "0" else digits
    if not re.fullmatch(r"10\^-?\d+|1e.*|(?:0?[.,]\d+|\d+(?:[.,]\d\d?)?)", digits, re.ASCII):
        return None
    return Fraction(digits.replace("10^", "1e").replace(",", ".")) or None


@lru_cache(maxsize=1000)
def may_be_a_unit(word: str, divides: bool) -> bool:
    """The one guess: whether an unknown word may be a unit of time, or a period as `nightly` is.

    Less is enough for a word that `divides`, as in `$/y`, than for one that stands alone.

    >>> [may_be_a_unit(word, divides=True) for word in ("jour", "mth", "час", "repair")]
    [True, True, True, False]
    >>> [may_be_a_unit(word, divides=False) for word in ("Minuten", "nightly", "pa", "actual")]
    [True, True, True, False]
    """
    key = word.casefold()
    if not key.isalpha():
        return False
    if divides and (not key.isascii() or _abbreviates_a_unit(key)):
        return True
    if len(key) <= 3 and not divides:
        return any(key == f"p{unit[0]}" for unit in UNITS)  # As pa is per annum
    enough = 0.65 if divides else 0.7
    for known in (known for known in UNITS if len(known) > 2):
        likeness = SequenceMatcher(None, key, known).ratio()
        if key.endswith(known) or likeness >= (enough if key[0] == known[0] else 0.75):
            return True
    return bool(ADVERB.fullmatch(key))


def _abbreviates_a_unit(key: str) -> bool:
    """As j, ns and mth could."""
    letters = re.compile(".*".join(key))
    return len(key) == 1 or key[1:] in UNITS or (len(key) <= 3 and any(map(letters.match, UNITS)))
