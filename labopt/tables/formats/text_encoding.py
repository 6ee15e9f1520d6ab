"""From the bytes of a text table to its text."""

import codecs
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress

from labopt.errors import InputError
from labopt.wording import quoted

# What Excel writes as plain "CSV", most widespread first.
CODE_PAGES = {
    "cp1252": "Western (Windows)",
    "mac_roman": "Western (Mac)",
    "cp932": "Japanese",
    "gb18030": "Chinese (simplified)",
    "cp950": "Chinese (traditional)",
    "cp949": "Korean",
    "cp1251": "Cyrillic",
    "cp1250": "Central European",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What UTF-8 gets taken for: by Excel, or by Windows PowerShell, whose > goes by the console's page.
_MISTAKEN_FOR = ("cp437", "cp850", "cp852", "cp866", "cp857", "cp737", "cp775", *CODE_PAGES)
_SAMPLE_BYTES = 20_000
_LAB_SYMBOLS = set("°µμ±²³×·–—‘’“”„«»…≤≥℃‰½€№\xa0\u3000、。，（）：；％／－")
_LETTERS = {
    "cp1252": "äöüßéèêëàâáãåçíîïñóôõøúùûæœ",
    "mac_roman": "äöüßéèêëàâáãåçíîïñóôõøúùûæœ",
    "cp1250": "äöüßáéíóúýčďěňřšťůžąćęłńśźżőűăâîşţ",
}
# The everyday characters of each East Asian script: a codec, and the range of their codes in it.
_EVERYDAY = {
    "cp932": ("cp932", b"\x82\x4f", b"\x98\x72"),
    "gb18030": ("gb2312", b"\xb0\xa1", b"\xd7\xf9"),
    "cp950": ("cp950", b"\xa4\x40", b"\xc6\x7e"),
    "cp949": ("euc_kr", b"\xb0\xa1", b"\xc8\xfe"),
}


def decode(raw: bytes, words: Sequence[str], encoding: str = "") -> tuple[str, str]:
    """The text, and the code page if it had to be guessed. `words` are likely to be in it."""
    marked = next((name for mark, name in _MARKS if raw.startswith(mark)), "")
    encoding = marked or encoding or _unmarked_utf16(raw)
    raw = raw.removeprefix(codecs.BOM_UTF8)
    try:
        return _undoubled(raw.decode(encoding or "utf-8"), words), ""
    except LookupError as error:
        raise InputError(f"There is no encoding {quoted(encoding)}; try cp1252.") from error
    except UnicodeError as error:
        if encoding:
            raise InputError(f"It is damaged, or is not text in {encoding}.") from error
    mostly = raw.decode("utf-8", "surrogateescape")
    if _is_utf8_with_strays(mostly[: _SAMPLE_BYTES * 50]):
        strays = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
        return mostly.translate(strays), ""
    guess = _code_page(raw, words)
    return raw.decode(guess, "replace"), guess


def _unmarked_utf16(raw: bytes) -> str:
    even, odd, enough = raw[:400:2].count(0), raw[1:400:2].count(0), len(raw[:400]) / 5
    return "utf-16-le" if odd > enough > even else "utf-16-be" if even > enough > odd else ""


def _undoubled(text: str, words: Sequence[str]) -> str:
    """UTF-8 that was read in a code page and saved again has Â°C or ┬░C for °C."""
    if text.isascii():
        return text
    signs = [word for word in (*words, "°C", "µL", "µm", "\ufeff") if not word.isascii()]
    seen = {
        page: sum(sign.encode().decode(page, "replace") in text for sign in signs)
        for page in _MISTAKEN_FOR
    }
    page = max(seen, key=seen.__getitem__)
    if seen[page]:  # what was typed into it later is sound, and stays
        return re.sub(r'[^,;\t\r\n"]+', lambda cell: _as_utf8(cell[0], page), text)
    # No Western text is valid UTF-8 by chance.
    mended = (_as_utf8(text, page) for page in ("cp437", "cp850"))
    return next((each for each in mended if each != text), text)


def _as_utf8(text: str, page: str) -> str:
    with suppress(UnicodeError):
        return text.encode(page).decode("utf-8-sig")
    return text


def _is_utf8_with_strays(text: str) -> bool:
    """As when a line was added in another editor. A stray byte stands alone among sound text."""
    has_sound_letters = re.search("[\x80-\ud7ff]", text)
    crowded = re.search("[^\x00-\x7f][\udc80-\udcff]|[\udc80-\udcff][^\x00-\x7f]", text)
    return bool(has_sound_letters and not crowded)


def _code_page(raw: bytes, words: Sequence[str]) -> str:
    """The campaign's own words decide; failing those, which reading is most like a language.

    General detectors need far more text than the lone ° and µ of a lab table.
    """
    sample = b"\n".join(line for line in raw[:1_000_000].splitlines() if not line.isascii())
    wanted = {_folded(word) for word in words if not word.isascii()}

    def fit(page: str) -> tuple[int, float]:
        text = sample[:_SAMPLE_BYTES].decode(page, "replace")
        folded = _folded(text)
        stretches = re.findall(r"([A-Za-z]?)([^\x00-\x7f]+)(?=([A-Za-z]?))", text)
        marks = [mark for stretch in stretches for mark in _naturalness(page, *stretch)]
        return sum(word in folded for word in wanted), sum(marks) / max(len(marks), 1)

    return max(CODE_PAGES, key=fit)


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def _naturalness(page: str, before: str, stretch: str, after: str) -> list[float]:
    """From 0 to 1 for each character of a stretch that is not ASCII."""
    if page in _EVERYDAY:
        # Hangul's codes are all Chinese too, but few Chinese texts keep to them.
        hangul = page == "cp949" and len(stretch) > 1
        weight = 0.3 if before and len(stretch) == 1 else 0.95 if hangul else 0.9
        return [1 if c in _LAB_SYMBOLS else weight * _is_everyday(page, c) for c in stretch]
    if page == "cp1251":
        is_word = not (before or after) and stretch[1:].islower()
        return [1 if c in _LAB_SYMBOLS else 0.97 * (is_word and "А" <= c <= "я") for c in stretch]
    if len(stretch) > 3:
        return [0] * len(stretch)
    marks: list[float] = []
    for char in stretch:
        if char in _LAB_SYMBOLS:
            marks.append(0.3 if before and after and char not in "’–·" else 1)
        else:
            is_misplaced = (char.isupper() and not after) or (char.isupper() and before.islower())
            is_letter = char.lower() in _LETTERS[page]
            marks.append(is_letter * (0.4 if is_misplaced else 1 if before or after else 0.7))
    return marks


def _is_everyday(page: str, char: str) -> bool:
    codec, first, last = _EVERYDAY[page]
    code = char.encode(codec, "ignore")
    return len(code) == 2 and first <= code <= last
