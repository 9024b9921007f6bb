"""Units as keys, headers and people spell them, and the factors between them."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

Dimension = tuple[int, int, int, int]
"""The powers of length, time, energy and money."""

_FOOT_M, _GALLON_M3, _ACRE_M2 = 0.3048, 0.003785411784, 4046.8564224
_SIZES: dict[Dimension, dict[str, float]] = {
    (0, 0, 0, 0): {"fraction pu p.u.": 1, "% percent pct": 0.01},
    (1, 0, 0, 0): {
        "m meter meters metre metres masl": 1,
        "mm": 1e-3,
        "cm": 1e-2,
        "km": 1e3,
        "ft feet foot": _FOOT_M,
        "in inch inches": 0.0254,
    },
    (2, 0, 0, 0): {"m2": 1, "ha": 1e4, "km2": 1e6, "acre acres": _ACRE_M2},
    (3, 0, 0, 0): {
        "m3 cubicmeters cubicmetres cubicmeter cubicmetre": 1,
        "l liter liters litre litres": 1e-3,
        "ml dam3 megalitres": 1e3,  # nobody measures a river in millilitres
        "hm3 mm3 mcm gl": 1e6,
        "km3 bcm": 1e9,
        "ft3 cubicfeet cubicfoot cuft": _FOOT_M**3,
        "gal gallons": _GALLON_M3,
        "af acre-ft acre-feet ac-ft acreft": _ACRE_M2 * _FOOT_M,
        "kaf taf": 1e3 * _ACRE_M2 * _FOOT_M,
    },
    (0, 1, 0, 0): {
        "s sec second seconds": 1,
        "min minute minutes": 60,
        "h hr hour hours": 3600,
        "d day days": 86_400,
        "week": 604_800,
    },
    (1, -1, 0, 0): {"kmh kph": 1 / 3.6, "mph": 0.44704, "kn kt knots": 1852 / 3600},
    (3, -1, 0, 0): {
        "m3s cms cumec cumecs": 1,
        "m3h": 1 / 3600,
        "lps": 1e-3,
        "cfs cusec cusecs": _FOOT_M**3,
        "kcfs": 1e3 * _FOOT_M**3,
        "gpm": _GALLON_M3 / 60,
        "mgd": 1e6 * _GALLON_M3 / 86_400,
    },
    (0, 0, 1, 0): {
        "j": 1,
        "kj": 1e3,
        "mj": 1e6,
        "gj": 1e9,
        "wh": 3.6e3,
        "kwh kwhe kwhel": 3.6e6,
        "mwh mwhr mwhe mwhel": 3.6e9,
        "gwh gwhe": 3.6e12,
        "twh": 3.6e15,
    },
    (0, -1, 1, 0): {"w watt watts": 1, "kw kwe kwp": 1e3, "mw mwe mwel mwp mwmed": 1e6, "gw": 1e9},
    (0, 0, 0, 1): {"money": 1, "c ct cent cents ¢ p pence øre öre ore rp": 0.01},
}
_SYMBOLS = {
    name: (dimension, float(size))
    for dimension, sizes in _SIZES.items()
    for names, size in sizes.items()
    for name in names.split()
}
_CURRENCIES = (
    "aud bgn brl cad chf clp cny cop czk dkk eur gbp huf inr isk jpy kes krw mxn mzn nok nzd pln "
    "ron rsd rub sek try tzs uah usd zar zmw"
)
_SIGNS = {
    "€": "EUR",
    "euro": "EUR",
    "euros": "EUR",
    "£": "GBP",
    "$": "USD AUD CAD NZD MXN CLP COP",
    "us$": "USD",
    "r$": "BRL",
    "r": "ZAR",
    "lei": "RON",
    "zł": "PLN",
    "kč": "CZK",
    "kr": "NOK SEK DKK ISK",
}
_ENDINGS = {
    "m3s": "m3/s",
    "m3h": "m3/h",
    "m3_s": "m3/s",
    "m3_h": "m3/h",
    "l_s": "l/s",
    "l_h": "l/h",
    "m_s": "m/s",
    "w_m2": "W/m2",
    "kw_m2": "kW/m2",
    "kg_m3": "kg/m3",
    "pct": "%",
    "percent": "%",
    **{
        name.lower(): name
        for names in (
            "m mm cm km ft m2 km2 ha l m3 hm3 km3 cfs kcfs cms s h day days kg fraction",
            "W kW MW GW Wh kWh MWh GWh TWh",
        )
        for name in names.split()
    },
}


@dataclass(frozen=True)
class MeasureUnit:
    name: str
    dimension: Dimension
    size: float
    """In metres, seconds, joules and whole units of money."""
    currencies: frozenset[str] = frozenset()
    """Those that it may be in; none if it does not say."""

    def factor_to(self, other: "MeasureUnit") -> float | None:
        """What to multiply by, leaving exchange rates aside; None between different quantities."""
        return self.size / other.size if self.dimension == other.dimension else None

    def accumulates(self, rate: "MeasureUnit") -> bool:
        """Whether this is what `rate` adds up to over time, as kWh is to MW."""
        length, time, energy, money = rate.dimension
        return time == -1 and self.dimension == (length, 0, energy, money)

    def shares_currency(self, other: "MeasureUnit") -> bool:
        mine, theirs = self.currencies, other.currencies
        return not mine or not theirs or bool(mine & theirs)


def unit_of_key(key: str, currency: str = "") -> str:
    """The unit that a key or column ends in, as it is shown; empty if it ends in none."""
    words = key.rpartition(".")[2].lower()
    quantity, per, divisor = f"_{words}".rpartition("_per_")
    if not per:
        return _ending(words)
    below = _ENDINGS.get(divisor, divisor.replace("_", " "))
    if above := _ending(quantity):
        return f"{above}/{below}"
    return f"{currency}/{below}" if currency and divisor in _ENDINGS else f"per {below}"


def _ending(words: str) -> str:
    parts = words.split("_")
    endings = ("_".join(parts[-count:]) for count in (2, 1) if len(parts) > count)
    return next((_ENDINGS[ending] for ending in endings if ending in _ENDINGS), "")


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> MeasureUnit | None:
    """Reads `m³/s`, `m3 s-1`, `cubic feet per second`, `ct/kWh`, `per MWh` and their like."""
    plain = unicodedata.normalize("NFKC", text).lower().replace("−", "-").strip()
    plain = re.sub(r"\^|\*\*", "", plain)
    plain = re.sub(r"(?<=[a-z\d])[ .·*]*(s|h|d|day|m)-([12])\b", r"/\1\2", plain)
    plain = re.sub(r"(?<=[a-z])1\b", "", re.sub(r"\bper\b", "/", plain))
    above, *below = (part.replace(" ", "") for part in plain.split("/"))
    currencies = _currencies(above, any(part in _SYMBOLS for part in below))
    if currencies or (below and not above):
        above = "money"
    elif above in ("p", "pence"):
        currencies = frozenset(["GBP"])
    if any(part not in _SYMBOLS for part in (above, *below)):
        return None
    powers, size = _SYMBOLS[above]
    for part in below:
        (length, time, energy, money), divisor = _SYMBOLS[part]
        powers = (powers[0] - length, powers[1] - time, powers[2] - energy, powers[3] - money)
        size /= divisor
    return MeasureUnit(text.strip(), powers, size, currencies)


def _currencies(word: str, divided: bool) -> frozenset[str]:
    if word in _SIGNS and (divided or word != "r"):
        return frozenset(_SIGNS[word].split())
    is_code = divided and word not in _SYMBOLS and re.fullmatch("[a-z]{3}", word)
    return frozenset([word.upper()] if is_code or word in _CURRENCIES.split() else [])
