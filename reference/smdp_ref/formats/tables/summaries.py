"""The one rule for whether a row is the totals or averages of the others.

Its numbers must follow from theirs. If it is not marked as a summary, they must also do so too
well for chance.
"""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from enum import IntEnum
from fractions import Fraction
from typing import NamedTuple

from smdp_ref.formats.tables.numbers import decimal_places

_CLAIMS = {
    "sum": r"(?<!\w)(?:(?:sub)?tota+l\w{0,2}|tot|ttl|sums?|summ?[ae]|somm?[ae]|som|gesamt\w*"
    r"|insgesamt|razem|ogółem|celkem|spolu|yhteensä|toplam|összesen|ukupno|jumlah|итого?|всего"
    r"|сумма|σύνολο|σ|overall)(?!\w)|^all(?: classes| states)?$|∑|[合総总小][計计]|^計$|합계",
    "mean": r"(?<!\w)(?:averages?|avg|means?|mittel(?:wert)?|durchschnitt|schnitt|ø|moyenne"
    r"|m[eé]dia|promedio|gemiddelde?|medel|średnia|průměr|keskiarvo|ortalama|среднее)(?!\w)"
    r"|平均|평균",
}
_CODE = re.compile("[A-Za-z0-9]{1,2}")
"""As airlines name their classes."""
_SURE = 200
"""The odds against a coincidence that are enough for an unmarked row."""


class Verdict(IntEnum):
    """From the least sign of a summary to the most."""

    DATA = 0
    LIKE_A_MEAN = 1
    LIKE_A_SUM = 2
    UNSURE = 3
    SUMMARY = 4


class Column(NamedTuple):
    """The number of the row in question, and those of the others."""

    own: Fraction
    others: Sequence[Fraction]


class Candidate(NamedTuple):
    """A row at the top or the foot of a table."""

    names: Sequence[str]
    """The words in it."""
    other_names: Collection[str]
    columns: Mapping[str, Column]
    """Those in which it has a number."""
    weight: str
    """The column by which a mean could be weighted."""
    lacks_label: bool
    could_be_data: bool
    """If not, to keep the row is to refuse the file."""


class _Fit(NamedTuple):
    kinds: set[str]
    """Which of "sum" and "mean" the number is."""
    odds: Fraction
    """Against chance. They are 1 for a mean that looks like any other entry."""


def claimed_by(names: Sequence[str]) -> set[str]:
    """Whether they say "sum" or "mean", in one of the commoner languages."""
    return {kind for kind in _CLAIMS for name in names if re.search(_CLAIMS[kind], name.lower())}


def verdict(row: Candidate) -> Verdict:
    """A name alone never costs a row its numbers."""
    weights = row.columns[row.weight].others if row.weight in row.columns else []
    fits = [_fit(each, [] if name == row.weight else weights) for name, each in row.columns.items()]
    leading = dict(zip(row.columns, fits, strict=True)).get(row.weight, _Fit(set(), Fraction(1)))
    # Nobody puts the sum of the fares beside the mean of the demands.
    needed = {"mean"} if leading.kinds == {"mean"} else {"mean", "sum"}
    all_fit = bool(fits) and all(fit.kinds & needed for fit in fits)
    if claimed := claimed_by(row.names):
        if row.could_be_data and not all_fit:
            is_like = "sum" in claimed & leading.kinds and leading.odds > 1
            return Verdict.LIKE_A_SUM if is_like else Verdict.DATA
        # A total whose formulas have no values has no numbers to lose.
        is_shown = any(claimed & fit.kinds for fit in fits) if fits else "sum" in claimed
        return Verdict.SUMMARY if all_fit or is_shown else Verdict.DATA
    if row.lacks_label:
        if not row.could_be_data:
            is_shown = all_fit or "sum" in leading.kinds
        else:  # The mean of equal weights is what another row of data would have too.
            is_shown = all_fit and not (row.names and len(set(weights)) == 1 and needed == {"mean"})
        return Verdict.SUMMARY if is_shown else Verdict.DATA
    return _by_odds(row, math.prod(fit.odds for fit in fits)) if all_fit else Verdict.DATA


def _by_odds(row: Candidate, odds: Fraction | int) -> Verdict:
    first = next(iter(row.columns.values()))
    series = [*first.others, first.own]
    # A class may well be like the mean. But among round numbers, with no names, it stands out.
    is_odd = not row.other_names and first.own % _step(first.others)
    if odds == 1 and is_odd and len(series) > 3:
        return Verdict.UNSURE if row.could_be_data else Verdict.SUMMARY
    if odds == 1:
        return Verdict.LIKE_A_MEAN
    if is_odd:
        odds *= 10
    if not row.could_be_data:
        odds *= 100
    if any(map(_CODE.fullmatch, row.names)):
        odds = Fraction(odds, 100)
    elif all(map(_CODE.fullmatch, row.other_names)):
        odds *= 10
    if len(series) < 4 and series == sorted(series):  # As in 100, 200, 300
        odds = Fraction(odds, 10)
    if odds >= _SURE:
        return Verdict.SUMMARY
    return Verdict.UNSURE if 10 * odds >= _SURE else Verdict.LIKE_A_SUM


def _step(numbers: Sequence[Fraction]) -> Fraction:
    """The largest number of which all are multiples; 1 if all are 0."""
    bottom = math.lcm(*{each.denominator for each in numbers})
    return Fraction(math.gcd(*(int(each * bottom) for each in numbers)) or 1, bottom)


def _fit(column: Column, weights: Sequence[Fraction]) -> _Fit:
    own, others = column
    filled = [each for each in others if each]
    total = sum(filled, Fraction())
    exact = [("sum", total), ("mean", total / len(others))] if others else []
    if len(weights) == len(others) and (mass := sum(weights, Fraction())):
        weighted = sum((x * weight for x, weight in zip(others, weights, strict=True)), Fraction())
        exact += [("sum", weighted), ("mean", weighted / mass)]
    step = _step(filled)
    places = decimal_places(step) or 0
    shown = min(decimal_places(own) or 0, 12)
    # The terms may have been rounded after they were added up.
    drift = Fraction(len(filled), 2 * 10**places) if places else 0
    slack = max(Fraction(1, 2 * 10**shown), min(drift, abs(own) / 50))
    kinds = {kind for kind, value in exact if abs(own - value) <= slack}
    if "sum" in kinds and len(filled) > 1:
        # Among multiples of 50, chance could as well have given any of those up to the sum.
        return _Fit(kinds, max(abs(own) / step, Fraction(2)))
    return _Fit(kinds, Fraction(_SURE if kinds and shown > places else 1))
