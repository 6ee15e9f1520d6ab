"""Whether a column's heading names a quantity, and what else it says."""

import re
import unicodedata
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache

from labopt.setup import units
from labopt.setup.parts import MAX_NAME, Quantity
from labopt.tables.own_columns import NOTES, RUN


class Fit(IntEnum):
    """From best to worst."""

    SAME_UNIT = 0
    NO_UNIT = 1
    LOOSE = 2  # abbreviated, or with a remark
    OTHER_UNIT = 3


@dataclass(frozen=True)
class Match:
    fit: Fit
    other_unit: str = ""
    replicate: int = 0  # the 2 of "Yield 2"


_SYNONYMS = (
    ("temperature", "temp"),
    ("concentration", "conc"),
    ("equivalents", "equiv", "eq"),
    ("conversion", "conv"),
    (RUN.lower(), "run id", "run no", "run nr", "run number", "run #"),
    (NOTES.lower(), "note", "comments", "comment", "remarks", "remark"),
)
_WRITTEN_T = ("temperature", "temp", "time")  # the unit tells which of them a T is
_METHODS = r"q?nmr|hplc|uplc|gc|[lg]c-?ms|isolated|crude|assay"
_METHOD = re.compile(rf"(by )?({_METHODS}|[ab]|\*+)", re.IGNORECASE)
_LEADING_WORD = re.compile(rf"^(reaction|{_METHODS})[ _]", re.IGNORECASE)
_FOOTNOTE = re.compile(r"\^[a-e]\b|(?<=[)\]])[a-c]$")
_UNIT_LIKE = re.compile(r"[\w%°?/·.^ -]{1,15}")
_BRACKETED = re.compile(r"[(\[{【]([^(\[{【]*?)[)\]}】]")
_REPLICATE = re.compile(
    r"(?:^|(?<=[ _.,]))[-#. ]*(?:(?:replicate|repeat|rep|run|trial|no|r)[-#. _]*)?0?([1-9]\d?)"
    r"(?=$|[ _/,%])",
    re.IGNORECASE,
)
_LOOKALIKES = str.maketrans("˚º‐‑–−", "°°----", "ᵃᵇᶜᵈᵉ")


@lru_cache(maxsize=4096)
def tidy(text: str) -> str:
    """Without what the eye would not notice."""
    text = unicodedata.normalize("NFKC", text[: 5 * MAX_NAME].translate(_LOOKALIKES))
    return " ".join("".join(c for c in text if unicodedata.category(c) != "Cf").split())


def is_replicate_label(text: str) -> bool:
    return bool(_REPLICATE.fullmatch(tidy(text)))


def match(heading: str, quantity: Quantity) -> Match | None:
    text, name, unit = tidy(heading), tidy(quantity.name), tidy(quantity.unit)
    if text == tidy(quantity.heading):
        return Match(Fit.SAME_UNIT)
    for looseness, spelling in _spellings(text):
        for rank, pattern in enumerate(_patterns(name)):
            start = pattern.match(spelling)
            if start and (found := _qualifiers(spelling[start.end() :], unit)):
                return replace(found, fit=max(found.fit, Fit.LOOSE if rank else looseness))
    if name.lower() in _WRITTEN_T and unit and text[:1] in ("T", "t"):
        return Match(Fit.LOOSE) if _qualifiers(text[1:], unit) == Match(Fit.SAME_UNIT) else None
    return None


def mentions(heading: str, quantity: Quantity) -> bool:
    """Whether the name stands anywhere in it, as in "Actual temp"."""
    text = tidy(heading)
    starts = [word.start() for word in re.finditer(r"[^\W_]+", text)]
    return any(
        pattern.match(text, at) for pattern in _patterns(tidy(quantity.name)) for at in starts
    )


def other_unit_in(heading: str, unit: str) -> str:
    """For a column that the user paired: the unit at its end, if that is not the given one."""
    text = tidy(heading)
    for cut in re.finditer(r" ?[(\[【/,]|[ _]", text):
        if cut.start() and (found := _qualifiers(text[cut.start() :], tidy(unit))):
            return found.other_unit if _UNIT_LIKE.fullmatch(found.other_unit) else ""
    return text if unit and units.converter(text, unit) not in (None, float) and text[1:] else ""


@lru_cache(maxsize=4096)
def _spellings(text: str) -> list[tuple[Fit, str]]:
    """The heading, and then without what may stand around a name; each with its best fit."""
    bare = re.sub(r"^% ?(.*)", r"\1 %", text.strip("#'\" "))
    plain = _FOOTNOTE.sub("", _LEADING_WORD.sub("", bare))
    fits = {plain: Fit.LOOSE, bare: Fit.SAME_UNIT, text: Fit.SAME_UNIT}
    return [(fit, spelling) for spelling, fit in reversed(fits.items())]


@lru_cache(maxsize=256)
def _patterns(name: str) -> list[re.Pattern[str]]:
    """The name however its words are joined; then its synonyms."""
    others = [word for group in _SYNONYMS if name.lower() in group for word in group]
    return [
        re.compile(
            r"[ _.\-]*".join(map(_letter, re.sub(r"(?<=\w)[ _.\-]+(?=\w)", "", word)))
            + (r"(?![^\W_])" if word[-1:].isdigit() else r"(?![^\W\d_])"),
            re.IGNORECASE,
        )
        for word in (name, *others)
    ]


def _letter(char: str) -> str:
    return "(?:ß|ss)" if char == "ß" else re.escape(char)


def _qualifiers(rest: str, unit: str) -> Match | None:
    """What follows the name; None if it makes this another quantity, as in "Yield SD"."""
    rest = rest.strip(" _:*").removeprefix(". ").rstrip(".")
    if not rest:
        return Match(Fit.NO_UNIT if unit else Fit.SAME_UNIT)
    if unit and units.same_unit(rest.strip("/, ").removeprefix("(").removesuffix(")"), unit):
        return Match(Fit.SAME_UNIT)
    said = [part.strip() for part in _BRACKETED.findall(rest)]
    bare = _BRACKETED.sub(" ", rest).strip()
    replicate = 0
    if numbered := _REPLICATE.search(bare):
        replicate, bare = int(numbered[1]), bare[: numbered.start()] + bare[numbered.end() :]
    word = re.sub(r"^[ _/,:.\-]*(in )?", "", bare, flags=re.IGNORECASE).strip(" _,")
    is_unit = units.converter(word, unit) if unit else units.is_known(word)
    if word and not (is_unit or bare.lstrip(" _.").startswith("/")):
        return None
    stated = []
    for part in [*said, word]:
        for piece in [part] if units.same_unit(part, unit) else re.split(r"[,;] ?", part):
            if label := _REPLICATE.fullmatch(piece):
                replicate = int(label[1])
            elif piece.strip("- "):
                stated.append(piece.removeprefix("in "))
    others = [piece for piece in stated if not units.same_unit(piece, unit)]
    foreign = [piece for piece in others if not _METHOD.fullmatch(piece)]
    if foreign and unit:
        return Match(Fit.OTHER_UNIT, max(foreign, key=units.is_known), replicate)
    fit = Fit.LOOSE if others else Fit.SAME_UNIT if stated or not unit else Fit.NO_UNIT
    return Match(fit, "", replicate)
