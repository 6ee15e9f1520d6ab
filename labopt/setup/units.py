"""Which spellings mean one unit, and how to convert between units of one kind."""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache

FRACTION = "fraction"  # of 1, where a percentage is wanted

# For each kind: the size of a unit, and its spellings as `_spelling` gives them.
_KINDS: dict[str, dict[float, str]] = {
    "time": {
        0.001: "ms",
        1: "s sec secs second seconds sek 秒",
        60: "min mins minute minutes minuten minutos 分 分钟",
        3600: "h hr hrs hour hours std stunden 時間 小时",
        86400: "d day days",
    },
    "volume": {1e-6: "ul", 1e-3: "ml cm3", 1: "l dm3"},
    "mass": {1e-6: "ug", 1e-3: "mg", 1: "g", 1e3: "kg"},
    "amount": {1e-6: "umol", 1e-3: "mmol", 1: "mol"},
    "concentration": {
        1e-6: "um umol/l",
        1e-3: "mm mmol/l mmoll-1",
        1: "m mol/l moll-1 moldm-3 mol/dm3 mmol/ml",
    },
    "pressure": {
        1: "pa",
        100: "mbar hpa",
        1e3: "kpa",
        6894.757: "psi",
        1e5: "bar",
        101325: "atm",
        1e6: "mpa",
    },
    "flow": {1e-3: "ul/min ulmin-1", 1 / 60: "ml/h mlh-1", 1: "ml/min mlmin-1"},
    "equivalents": {1: "equiv eq equivs equivalent equivalents äq äquiv"},
    "share": {1e-4: "ppm", 1: "% percent pct prozent", 100: FRACTION},
    "mole share": {1: "mol% mol-% %mol molpercent molpct"},
    "stirring": {1: "rpm"},
    "temperature": {
        1: "°c c degc oc celsius degreec degreesc °celsius gradc",
        5 / 9: "°f f degf fahrenheit",
    },
}
# A value times the size, plus the offset, is in the unit of size 1.
_KNOWN = {
    spelling: (kind, size, -160 / 9 if size == 5 / 9 else 0.0)
    for kind, units in _KINDS.items()
    for size, spellings in units.items()
    for spelling in spellings.split()
} | dict.fromkeys(("k", "kelvin", "°k"), ("temperature", 1.0, -273.15))
_LOOKALIKES = str.maketrans({"˚": "°", "º": "°", "∘": "°", "゜": "°", "⁻": "-", "−": "-"})


def is_percent(unit: str) -> bool:
    return "%" in _spelling(unit) or same_unit(unit, "%")


def is_known(unit: str) -> bool:
    return _spelling(unit) in _KNOWN


@lru_cache(maxsize=1024)
def same_unit(written: str, unit: str) -> bool:
    ours, theirs = _spelling(unit), _spelling(written)
    if ours == theirs or (ours in _KNOWN and _KNOWN[ours] == _KNOWN.get(theirs)):
        return True
    if theirs == "%":  # a spreadsheet can show "mol%" and "% ee" only as %
        return "%" in ours
    if theirs == "°":
        return ours == "°c"
    # A code page that lacks ° or µ leaves a question mark in its place.
    return "?" in written and _lossy(written) == _lossy(unit)


def converter(written: str, unit: str) -> Callable[[float], float] | None:
    """From numbers in `written` to numbers in `unit`; None if that is not known."""
    if same_unit(written, unit):
        return float
    theirs = _KNOWN.get(_spelling(written))
    ours = _KNOWN.get("%" if written == FRACTION and is_percent(unit) else _spelling(unit))
    if theirs is None or ours is None or theirs[0] != ours[0]:
        return None
    return lambda value: float(f"{(value * theirs[1] + theirs[2] - ours[2]) / ours[1]:.12g}")


@lru_cache(maxsize=1024)
def _spelling(unit: str) -> str:
    plain = unicodedata.normalize("NFKC", unit.translate(_LOOKALIKES)).casefold()
    return re.sub(r"[\s_·⋅^]|\.(?!\d)", "", plain).replace("μ", "u")


def _lossy(unit: str) -> str:
    return re.sub(r"[^\x00-\x7f]", "?", "".join(unit.split())).casefold()
