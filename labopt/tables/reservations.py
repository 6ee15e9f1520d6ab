"""The words by which a flag, a note or a footnote says that a row is set aside, or predicted."""

import re
from functools import lru_cache

from labopt.tables.vocabulary import FORESEEN, MEASURED, QUALIFIERS, any_of

# Columns and cells that set a row aside

_AGAINST = any_of(
    r"excl(?:uded?|usion)?|omit(?:ted)?|outliers?|ignored?|discard(?:ed)?|reject(?:ed)?|invalid"
    r"|skip(?:ped)?|drop(?:ped)?|removed?|deleted?|void|masked|do(?: not|n['’]t) use|not used"
    r"|disregard(?:ed)?|set aside|left out|leave out|scrap(?:ped)?|unused|unusable|hide"
    r"|verw[oe]rfen|ausgeschlossen|ausschlie(?:ß|ss)en|ausrei(?:ß|ss)er|exclu(?:re|ir|ido)?"
)
_IN_DOUBT = any_of(r"flag(?:ged)?|fail(?:ed)?|bad|suspect|questionable|unreliable")
_IN_FAVOUR = any_of(
    r"incl(?:uded?)?|used?|usable|valid(?:ity)?|keep|ok|qc|pass(?:ed)?|accept(?:ed)?"
    r"|reliable|trust(?:ed)?|active|good|counts?|weight|gültig|quality|approved|consider(?:ed)?"
    r"|analy[sz]e|^in (?:the )?(?:model|fit|analysis)"
)
_FLAG_FILLER = any_of(
    r"is|to|this|in|for|from|the|run|row|point|data|fit|model|analysis|y/n|yes/no|reason|check|doe"
    r"|why|by \w+$"
)
_FLAG_LEGEND = re.compile(r"(?i)[(\[].*\b(?:x|y|yes|no|true|tick|[01])\b.*[)\]]")  # "(1 = yes)"
AFFIRMING_FLAGS = ("in favour", "measured")  # a tick there says that the row counts
YES = re.compile(r"y|yes|true|1|x|[✓✔✗✘×*]|ja|oui|wahr", re.IGNORECASE)
NO = re.compile(r"n|no|false|0|-+|nein|non|falsch|none|n/a", re.IGNORECASE)
GOOD = re.compile(r"ok(ay)?|good|fine|pass(ed)?|valid|keep|use|incl(uded?)?", re.IGNORECASE)
BAD = re.compile(r"[✗✘×]|fail(ed)?|bad|poor|nok|not ok|ng", re.IGNORECASE)

# "Light excluded" and "discard the aqueous layer" are chemistry: the verdict must stand alone.
_VERDICT = (
    r"excl(?:uded?)?|omit(?:ted)?|ignored?|discard(?:ed)?|reject(?:ed)?|invalid|void"
    r"|disregard(?:ed)?|not (?:to be )?(?:valid|used|usable|counted|included|reliable)"
    r"|set aside|le(?:ft|ave) out|scrap(?:ped)?|suspect|unreliable|unusable|superseded|verworfen"
    r"|thrown (?:out|away)|bad (?:run|data|point|result)"
)
_SUBJECT = r"(?:this |the )?(?:run|row|result|point|entry|value|data)s? (?:\d+ )?"
_SETS_ASIDE = re.compile(
    rf"(?:^|[,;:.(!–-] ?|\b(?:so|be|please) )(?:{_SUBJECT})?(?:was |is )?(?:{_VERDICT})"
    r"(?: ?[,;:.(!?)–-]|$| (?:this|run|row|result|point|because|due|as|since|for|by|after)\b)"
    rf"|(?:{_VERDICT}|removed?|drop(?:ped)?) (?:from|of|in) (?:the )?(?:fit|model|analysis|data)"
    r"|(?<!not an )(?<!no )\boutlier|do(?: not|n['’]t) (?:use|include|count|trust)\b",
    re.IGNORECASE,
)

# Labels and notes that call a row a prediction

_FORESEEN_ITSELF = any_of(
    rf"(?<!as )(?<!than )(?<!with )(?<!vs )(?<!to )(?:{FORESEEN}|in silico)"
    r"(?! (?:side|by-?product|product|isomer|major|structure|mass))"
    r"|fitted (?:value|yield|response)s?|dummy value|placeholder|not a real (?:run|result)"
    r"|(?:calculated|computed|estimated|derived) (?:from|by|with|using) (?:\S+ ){0,3}(?:model|rsm)"
    r"(?! (?:reaction|substrate|compound))"
)
_CONFIRMING = any_of(rf"confirm\w*|verif\w*|validat\w*|match\w*|agree\w*|{MEASURED}")
_UNCONFIRMED = any_of(r"not|never|no|pending|needs?|awaits?|to be")
_NOT_MADE = re.compile(
    r"(^|[,;(] ?)(not|never) (yet |actually )?(run|performed|measured|tested|done)( yet)?\W*$",
    re.IGNORECASE,
)
# Weaker words count only where the text has nothing else: "calculated by GC" is a measurement.
_FROM_A_MODEL = any_of(
    r"pred|calc(?:d|ulated)?|computed|fitted|model(?:l?ed)?|estimated?|theor(?:etical)?|rsm"
    r"|regression|expected (?:yield|value)|best fit|projected|hypothetical"
)
_BEST = r"optimum|optima|optimal|opt|suggest(?:ed|ions?)|proposed|recommended|target|goal|expected"
_ABOUT_A_MODEL = any_of(
    rf"{_BEST}|from|by|the|doe|fit|best|max\w*|next|values?|yields?|results?|points?|conditions|only"
    r"|outputs?|runs?|software|equation|quadratic"
)

# Remarks that point at rows by their look: "Rows in red were discarded"

_LOOK = r"red|gr[ae]y(?:ed)?|yellow|orange|blue|shaded|highlighted|italics?|bold|starred|asterisk"
_NAMES_A_LOOK = any_of(
    rf"(?:in|marked|with an) (?:{_LOOK})|(?:{_LOOK})(?: ?[=:].*| (?:row|run|cell|value|entrie)s)"
)
_NAMES_A_ROW = re.compile(r"^[*†‡]|^\(?[a-e][).: ]|(?i:entry|entries|runs?|rows?|exp\w*\.?) ?\d")


def flag_in(heading: str) -> str:
    """What a tick in a column with this heading would say of its row; empty for other headings."""
    heading = _FLAG_LEGEND.sub("", heading)
    if len(halves := heading.split("/")) == 2 and all(kinds := [flag_in(h) for h in halves]):
        return next((kind for kind in kinds if kind in AFFIRMING_FLAGS), kinds[0])
    for kind, words in (
        ("against", _AGAINST),
        ("in doubt", _IN_DOUBT),
        ("in favour", _IN_FAVOUR),
        ("predicted", QUALIFIERS["predicted"]),
        ("measured", QUALIFIERS["measured"]),
    ):
        rest = _IN_DOUBT.sub("", _FLAG_FILLER.sub("", words.sub("", heading)))
        if words.search(heading) and not re.search(r"[^\W_]", rest):
            return kind
    return ""


def picks_against(heading: str, cell: str) -> bool:
    """Under a heading of two halves, such as "Keep/drop" or "Exp/Pred", a cell may name one."""
    halves = [half.strip(" .?") for half in heading.casefold().split("/")]
    named = [half for half in halves if half.startswith(cell.casefold()[:3].rstrip("."))]
    return len(named) == 1 and flag_in(named[0]) not in ("", *AFFIRMING_FLAGS)


@lru_cache(maxsize=4096)
def says_predicted(text: str, *, is_in_place_of_a_number: bool = False) -> bool:
    """Of a label or a note. "Higher than predicted" is said of a measurement."""
    text = text[:500]
    if _FORESEEN_ITSELF.search(text) or _NOT_MADE.search(text):
        return bool(_UNCONFIRMED.search(text) or not _CONFIRMING.search(text))
    text = text.rpartition(": ")[2]  # a comment begins with its author
    rest, count = _FROM_A_MODEL.subn("", text)
    is_hinted = count or (is_in_place_of_a_number and re.search(_BEST, text, re.IGNORECASE))
    return bool(is_hinted and not re.search(r"[^\W\d_]", _ABOUT_A_MODEL.sub("", rest)))


@lru_cache(maxsize=4096)
def says_set_aside(text: str) -> bool:
    return bool(_SETS_ASIDE.search(text))


def casts_doubt_on_rows(remark: str) -> bool:
    """Of a title or a footnote."""
    by_look = _NAMES_A_LOOK.search(remark)
    is_aside = (by_look or _NAMES_A_ROW.search(remark)) and _AGAINST.search(remark)
    is_computed = by_look and _FROM_A_MODEL.search(remark)
    is_measured = QUALIFIERS["instrument"].search(remark)
    return bool(is_aside or (is_computed and not is_measured) or says_predicted(remark))
