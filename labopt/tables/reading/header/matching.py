"""Whether a column's heading names a quantity, and what else it says."""

import re
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache

from labopt.setup import units
from labopt.setup.parts import Quantity, Response
from labopt.tables import vocabulary
from labopt.tables.vocabulary import tidy


class Fit(IntEnum):
    """From best to worst."""

    SAME_UNIT = 0
    NO_UNIT = 1
    LOOSE = 2  # abbreviated, or with its method
    REMARKED = 3  # with a word that may make it a column of lesser interest: "Mean yield"
    OTHER_UNIT = 4


@dataclass(frozen=True)
class Numbering:
    replicate: int = 0  # the 2 of "Yield 2" or "Yield rep 2"
    reading: int = 0  # the 2 of "Yield injection 2"
    is_bare: bool = False  # no word says what the number counts


@dataclass(frozen=True)
class Match:
    fit: Fit
    other_unit: str = ""
    numbering: Numbering = Numbering()
    is_predicted: bool = False
    is_affirmed: bool = False  # it claims to be the real one: "Reaction time", "Observed yield"


_FOOTNOTE = re.compile(r"\^[a-e]\b|(?<=[)\]])[a-c]$")
# How design software numbers its columns: "A:Temperature", "X1 - Time", "Time (x2)".
_LETTERED = re.compile(
    r"^(?:(?:[A-Z]|[XxYyR]\d\d?|Factor \d+|Response \d+) ?[:=]|[XxYy]\d\d?[ ,-])[ -]*"
)
_SYMBOL = re.compile(r"[A-EXYZa-bxyz]|[XYZxyz]\d\d?|\*+")
_UNIT_LIKE = re.compile(r"[\w%°?/·.^ -]{1,15}")
BRACKETED = re.compile(r"[(\[{【]([^(\[{【]*?)[)\]}】]")
_OF_TIME = r" (?:h|hrs?|min|d|days?)\b"  # the 2 of "Yield 2 h" counts nothing
_NUMBERED = re.compile(
    r"(?:^|(?<=[ _.,]))[-#. ]*"
    rf"(?:(?:(?P<reading>{vocabulary.READING})|(?P<replicate>{vocabulary.REPLICATE}))[-#. _]*)?"
    rf"0?(?P<number>[1-9]\d?)(?=$|[ _/,%])(?!{_OF_TIME})",
    re.IGNORECASE,
)
_SAMPLED_AFTER = re.compile(rf"\d{_OF_TIME}$")
_ORDINAL = re.compile(r"(\d)(?:st|nd|rd|th|\.) ?([A-Za-z]+)")
_LETTERED_READING = re.compile(rf"((?i:{vocabulary.READING}|replicate|rep))\.? ([A-E])\b")
_WORD_START = r"(?<![^\W_])"
_SHORTEST_ABBREVIATION = 3


def match(heading: str, quantity: Quantity) -> Match | None:
    text, name, unit = tidy(heading), tidy(quantity.name), tidy(quantity.unit)
    if text == tidy(quantity.heading):
        return Match(Fit.SAME_UNIT)
    doubtful = None
    for spelling in _spellings(text):
        for rank, pattern in enumerate(_patterns(name, bool(unit))):
            for at in pattern.finditer(spelling):
                found = _around(spelling[: at.start()], spelling[at.end() :], quantity)
                if found and not found.other_unit:
                    return replace(found, fit=max(found.fit, Fit.LOOSE)) if rank else found
                doubtful = doubtful or found
    if doubtful:
        return doubtful
    is_symbol = name.lower() in vocabulary.SYMBOLS.get(text[:1].lower(), ())
    found = _around("", text[1:], quantity) if is_symbol and not text[1:2].isalnum() else None
    stated = name_and_unit(text)[1] if found else ""
    if found and stated and units.converter(stated, unit):
        return replace(found, fit=max(found.fit, Fit.LOOSE))
    return None


def mentions(heading: str, quantity: Quantity) -> bool:
    """Whether the name stands anywhere in it, as in "Bath temp"."""
    patterns = _patterns(tidy(quantity.name), False)
    return any(pattern.search(tidy(heading)) for pattern in patterns)


def other_unit_in(heading: str, unit: str) -> str:
    """For a column that the user paired: the unit at its end, if that is not the given one."""
    text = tidy(heading)
    name, stated = name_and_unit(text)
    if unit and units.same_unit(stated, unit) and not units.is_known(name_and_unit(name)[1]):
        return ""
    for cut in re.finditer(r" ?[(\[【/,]|[ _]", text):
        if cut.start() and (found := _around("", text[cut.start() :], Response("", unit))):
            return found.other_unit if _UNIT_LIKE.fullmatch(found.other_unit) else ""
    return text if unit and units.converter(text, unit) not in (None, float) and text[1:] else ""


def name_and_unit(heading: str) -> tuple[str, str]:
    """Where no campaign says what the name is."""
    text = without_ornaments(tidy(heading))
    text = re.sub(r" \((?:[A-BXYZ]|[XxYy]\d\d?)\)", "", text)
    for said in reversed(list(BRACKETED.finditer(text))):
        unit, is_spaced = said[1].strip(), text[: said.start()].endswith(" ")
        is_short = (
            is_spaced
            and len(unit) <= 3
            and unit.isalpha()
            and not vocabulary.qualifiers_in(unit)[0]
        )
        if said.start() and (is_short or _is_like_a_unit(unit)):
            name = tidy(text[: said.start()] + " " + text[said.end() :])
            shorter, again = name_and_unit(name)  # a row of units may repeat the heading's
            return shorter if again and units.same_unit(again, unit) else name, unit
    if _SAMPLED_AFTER.search(text) and vocabulary.WANTED_RESULT.search(text):
        return text, ""
    for cut in re.finditer(r" ?/ ?|, | in |[ _]", text):
        unit, is_set_off = text[cut.end() :], cut[0] == " /" or cut[0] == " / "
        # "Solvent B" and "Temp 2" end in no unit, though "temp_C" does.
        is_clear = units.is_known(unit) and (len(unit) > 1 or cut[0] != " " or unit in "%h")
        if (
            cut.start()
            and unit
            and (is_clear or (is_set_off and len(unit) <= 10) or re.fullmatch(r"[^\d _]*%", unit))
        ):
            return text[: cut.start()], "°C" if units.same_unit(unit, "°C") else unit
    return text, ""


def _is_like_a_unit(text: str) -> bool:
    return units.is_known(text) or (len(text) <= 15 and bool(re.search(r"[%°µμ/]|-1$", text)))


def is_number_label(text: str) -> bool:
    """Such as "2", "Rep 2" or "Injection 2"."""
    return bool(_NUMBERED.fullmatch(_ORDINAL.sub(r"\2 \1", tidy(text))))


def numbering_in(text: str) -> tuple[Numbering, str]:
    """And what is left of the text without it."""
    numbering = Numbering()
    while found := _NUMBERED.search(text):
        number = int(found["number"])
        if found["reading"] and not numbering.reading:
            numbering = replace(numbering, reading=number)
        elif not found["reading"] and not numbering.replicate:
            is_bare = (found["replicate"] or "no").lower() == "no"
            numbering = replace(numbering, replicate=number, is_bare=is_bare)
        else:
            break
        text = text[: found.start()] + text[found.end() :]
    return numbering, text


def without_ornaments(text: str) -> str:
    """Without a letter before it or a footnote mark after it; "% yield" becomes "yield %"."""
    bare = re.sub(
        r"^(\w{0,3} ?%|(?i:equiv|eq)\.?(?= )) ?(.+)",
        r"\2 \1",
        _LETTERED.sub("", text.strip("#'\" ")),
    )
    return _FOOTNOTE.sub("", bare)


@lru_cache(maxsize=4096)
def _spellings(text: str) -> list[str]:
    bare = without_ornaments(text)
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]{2})", " ", bare)
    plain = _LETTERED_READING.sub(lambda found: f"{found[1]} {'ABCDE'.index(found[2]) + 1}", spaced)
    plain = _ORDINAL.sub(r"\2 \1", re.sub(r"^\[([^\]]+)\]", r"\1", plain))
    return list(dict.fromkeys([text, bare, spaced, plain]))


@lru_cache(maxsize=256)
def _patterns(name: str, may_lose_words: bool) -> list[re.Pattern[str]]:
    """The name however its words are joined; then its shorter forms and its synonyms."""
    kinds, core = vocabulary.qualifiers_in(name)
    is_wordy = may_lose_words and core.strip().isalpha() and kinds <= {"reaction", "plain"}
    names = list(dict.fromkeys([name, core.strip() if is_wordy else name]))
    synonyms = [word for n in names for g in vocabulary.SYNONYMS if n.lower() in g for word in g]
    spelt = [_in_full(name), *map(_abbreviated, names), *map(_in_full, synonyms)]
    end = r"(?![^\W_])" if name[-1:].isdigit() else r"(?![^\W\d_])"
    return [re.compile(f"{_WORD_START}{each}{end}", re.IGNORECASE) for each in spelt]


def _in_full(name: str) -> str:
    letters = re.sub(r"(?<=\w)[ _.\-]+(?=\w)", "", name)
    return r"[ _.\-]*".join("(?:ß|ss)" if char == "ß" else re.escape(char) for char in letters)


def _abbreviated(name: str) -> str:
    """Each long word may stop early: "Cat. load." for "Catalyst loading"."""
    words = []
    for word in re.split(r"[ _]+", name):
        is_long = word.isalpha() and len(word) > _SHORTEST_ABBREVIATION + 2
        ends = range(len(word), _SHORTEST_ABBREVIATION - 1, -1) if is_long else [len(word)]
        # One letter less makes another word more often than an abbreviation.
        forms = [re.escape(word[:end]) for end in ends if end != len(word) - 1 or word[-1] == "s"]
        clear = [f for f in forms if f == word or f.lower() not in vocabulary.NO_ABBREVIATIONS]
        words.append(f"(?:{'|'.join(clear)})")
    return r"[ _.\-]*".join(words)


def _around(before: str, after: str, quantity: Quantity) -> Match | None:
    """What stands around the name; None if it makes this another quantity, as in "Yield SD"."""
    unit = tidy(quantity.unit)
    numbering, before = numbering_in(before)
    kinds, unknown = vocabulary.qualifiers_in(before)
    if unknown.strip(" _.-:,") or numbering.is_bare:
        return None
    pieces = _pieces(after.strip(" _:*").removeprefix(". ").rstrip("."), unit)
    has_unit, foreign = False, []
    for piece, is_bracketed in pieces:
        if not units.same_unit(piece, unit):
            counted, piece = (
                numbering_in(piece) if _may_count(piece, is_bracketed) else (None, piece)
            )
            numbering = _together(numbering, counted)
            more, piece = vocabulary.qualifiers_in(piece)
            kinds |= more
            piece = re.sub(r"(?i)^[ _/,:.\-]*(in )?", "", piece).strip(" _,")
        is_unit = units.converter(piece, unit) if unit else units.is_known(piece)
        if not piece:
            continue
        if units.same_unit(piece, unit):
            has_unit = True
        elif _SYMBOL.fullmatch(piece) and not is_unit and (is_bracketed or piece[1:].isdigit()):
            kinds.add("plain")
        elif is_unit or is_bracketed or vocabulary.OTHER_SCALE.fullmatch(piece):
            foreign.append(piece)
        else:
            return None
    return _judged(quantity, kinds, foreign, numbering, has_unit)


def _pieces(rest: str, unit: str) -> list[tuple[str, bool]]:
    """What is said after a name, and whether each is set off by brackets or a slash."""
    if unit and units.same_unit(rest.strip("/, ").removeprefix("(").removesuffix(")"), unit):
        return [(unit, True)]
    bare = BRACKETED.sub(" ", rest).strip()
    pieces = [(bare, bare.lstrip(" _.").startswith("/"))]
    for said in map(str.strip, BRACKETED.findall(rest)):
        parts = [said] if units.same_unit(said, unit) else re.split(r"[,;] ?", said)
        pieces += [(part, True) for part in parts]
    return pieces


def _may_count(piece: str, is_bracketed: bool) -> bool:
    """The 2 of "Yield (2 h)" counts nothing."""
    return not is_bracketed or piece.startswith("/") or is_number_label(piece)


def _together(one: Numbering, other: Numbering | None) -> Numbering:
    if other is None:
        return one
    replicate, reading = one.replicate or other.replicate, one.reading or other.reading
    return Numbering(replicate, reading, one.is_bare or other.is_bare)


def _judged(
    quantity: Quantity, kinds: set[str], foreign: list[str], numbering: Numbering, has_unit: bool
) -> Match | None:
    is_result = isinstance(quantity, Response)
    # Only a result is numbered or has a method: an HPLC time is not the reaction's.
    if not is_result and (numbering != Numbering() or "instrument" in kinds):
        return None
    if not quantity.unit:
        if any(map(vocabulary.OTHER_MEANING.search, foreign)):
            return None
        kinds = kinds | {"plain"} if foreign else kinds
        foreign = [piece for piece in foreign if vocabulary.OTHER_SCALE.search(piece)]
    affirming = "measured" if is_result else "reaction"
    is_other_kind = any(
        units.is_known(u) and not units.converter(u, quantity.unit) for u in foreign
    )
    if foreign:
        fit = Fit.OTHER_UNIT
    elif kinds:
        fit = (
            Fit.LOOSE if kinds <= {affirming, "reaction", "instrument", "method"} else Fit.REMARKED
        )
    else:
        fit = Fit.SAME_UNIT if has_unit or not quantity.unit else Fit.NO_UNIT
    return Match(
        fit,
        max(foreign, key=units.is_known, default=""),
        numbering,
        is_predicted=is_result and "predicted" in kinds,
        is_affirmed=affirming in kinds and not is_other_kind,
    )
