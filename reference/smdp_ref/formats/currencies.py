"""The signs of money that a cell can show, in its text or by its format."""

import re
from collections.abc import Collection

_SYMBOLS = {
    "$": "USD CAD AUD NZD SGD HKD TWD MXN ARS CLP COP",
    "€": "EUR",
    "£": "GBP EGP",
    "¥": "JPY CNY RMB",
    "₹": "INR",
    "₩": "KRW",
    "₽": "RUB",
    "₺": "TRY",
    "₪": "ILS",
    "฿": "THB",
    "₫": "VND",
    "₱": "PHP",
    "₴": "UAH",
    "₦": "NGN",
    "R$": "BRL",
    "kr": "SEK NOK DKK ISK",
    "zł": "PLN",
    "Kč": "CZK",
}
"""Each symbol, and the codes that it can stand for."""
_CODES = " ".join(_SYMBOLS.values()).split()
_CODES += ["CHF", "HUF", "RON", "ZAR", "AED", "SAR", "IDR", "MYR"]

CURRENCY = rf"(?:[A-Z]{{0,2}}\$|[£¥₠-⃀฿]|{'|'.join(_CODES)}|kr\.?|zł|Kč|\[\$[^\]]+\])"
"""A pattern. Its last form, as in [$Ft], is how a cell's format names any currency at all."""


def bracketed(currency: str) -> str:
    """So that it matches `CURRENCY`, whatever it is."""
    return f"[${currency}]"


def unbracketed(currency: str) -> str:
    """The inverse, which leaves any other match of `CURRENCY` as it is."""
    return currency.removeprefix("[$").removesuffix("]")


def currency_in(text: str) -> str | None:
    """The first that stands apart from any word."""
    found = re.search(rf"(?<![^\W\d]){CURRENCY}(?![^\W\d])", text)
    return unbracketed(found[0]) if found else None


def codes_of(currency: str) -> set[str]:
    """Those that it can stand for. The letters in US$ begin a code."""
    sign = currency.rstrip(".")
    if sign in _SYMBOLS:
        return set(_SYMBOLS[sign].split())
    dollars = _SYMBOLS["$"].split() if sign.endswith("$") else []
    return {code for code in dollars if code.startswith(sign[:-1])}


def spelt(currency: str) -> str:
    """A match of `CURRENCY` in any case, as it is usually written."""
    same = (sign for sign in _SYMBOLS if sign.casefold() == currency.casefold().rstrip("."))
    return next(same, currency.upper())


def are_mixed(currencies: Collection[str]) -> bool:
    """Whether they cannot all be one currency.

    >>> are_mixed({"US$", "USD", "$"}), are_mixed({"USD", "C$"}), are_mixed({"$", "¥"})
    (False, True, True)
    """
    meanings = [codes_of(each) or {each} for each in currencies]
    return bool(meanings) and not set.intersection(*meanings)
