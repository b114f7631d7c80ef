"""The unit that a column's header names."""

import re

_LENGTHS = {
    "km": "km kilometres kilometers fibrelength fiberlength",  # the Open Fibre Data Standard counts in km
    "m": "m metres meters",
    "mi": "mi miles",
    "ft": "ft feet",
}
_LENGTH_BY_NAME = {name: unit for unit, names in _LENGTHS.items() for name in names.split()}
_CURRENCY = re.compile(
    r"(k|M|m|mio\.?|thousand|million)? ?"
    r"([€$£¥₹]|(?i:eur|usd|gbp|chf|jpy|cny|inr|aud|nzd|cad|brl|zar|sek|nok|dkk|pln|czk))"
)
_BRACKETED = re.compile(r"[(\[] *(?:in )?([^()\[\]]*?) *[)\]]$")
_SCALES = ("k", "m", "mio", "mio.", "thousand", "million", "100", "1000")


def unit_in(header: str) -> str:
    """As in `Length (km)`, `cost_eur` or `Price in k€`. Empty unless it is surely a length or a currency."""
    header = header.strip().removeprefix("networks/0/").removeprefix("spans/0/")[-60:]
    if bracketed := _BRACKETED.search(header):
        unit = bracketed[1]
    else:
        *before, unit = re.split(r"[\s_]+", header)
        if before and (before[-1].lower() == "per" or before[-1].lower() in _SCALES):
            return ""
    if unit == "M" or (unit == "m" and re.search("(?i)cost|price|preis|kosten", header)):  # maybe millions
        return ""
    if currency := _CURRENCY.fullmatch(unit):
        return unit[: currency.start(2)] + currency[2].upper()
    return _LENGTH_BY_NAME.get(unit.lower(), "")
