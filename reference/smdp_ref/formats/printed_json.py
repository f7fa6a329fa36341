"""JSON as other programs print it."""

import json
import re

# As C and Rust print them. Read as numbers, they can be traced to their equation.
_NOT_FINITE = re.compile(
    r"(?<=[\[,:])\s*(?:\+|(-))?(nan|inf)(?:inity|\(\w*\))?\s*(?=[\],}])", re.IGNORECASE
)
_DECODER = json.JSONDecoder(
    parse_int=lambda digits: int(digits) if len(digits) < 19 else float(digits)
)


def _as_python_spells_it(match: re.Match[str]) -> str:
    return "NaN" if match[2].lower() == "nan" else f"{match[1] or ''}Infinity"


def printed_json(text: str) -> object:
    """One value, in which NaN and the infinities can have any usual spelling."""
    try:
        return _DECODER.decode(text)
    except ValueError:
        return _DECODER.decode(_NOT_FINITE.sub(_as_python_spells_it, text))
