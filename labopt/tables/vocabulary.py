"""The words that chemists write in and around their tables, and what each kind of word means."""

import re
import unicodedata
from functools import lru_cache

from labopt.setup.parts import MAX_NAME

_LOOKALIKES = str.maketrans("˚º‐‑–−", "°°----", "ᵃᵇᶜᵈᵉ")


@lru_cache(maxsize=4096)
def tidy(text: str) -> str:
    """Without what the eye would not notice."""
    text = unicodedata.normalize("NFKC", text[: 5 * MAX_NAME].translate(_LOOKALIKES))
    return " ".join("".join(c for c in text if unicodedata.category(c) != "Cf").split())


def _words(pattern: str) -> re.Pattern[str]:
    """Whole words in any case. A digit or an underscore ends a word too."""
    return re.compile(rf"(?<![^\W\d_])(?:{pattern})(?![^\W\d_])\.?", re.IGNORECASE)


# Names

SYNONYMS = (
    ("temperature", "temp", "tmp", "temperatur", "température", "temperatura"),
    ("time", "duration"),
    ("residence time", "res time", "t res", "tau", "τ"),
    ("concentration", "conc", "concn"),
    ("equivalents", "equiv", "eq", "equivs"),
    ("conversion", "conv", "convn"),
    ("yield", "yld", "yields"),
    ("run", "run id", "run no", "run nr", "run number", "run #"),
    ("notes", "note", "comments", "comment", "remarks", "remark", "bemerkung"),
    ("well", "well id", "well position", "position", "pos", "wells"),
)
# These begin too many words to stand for any one of them.
NO_ABBREVIATIONS = ("con", "com", "pre", "pro", "res", "sol", "sub")
# One letter names a quantity only together with a unit of its kind.
SYMBOLS = {
    "t": ("temperature", "temp", "time"),
    "p": ("pressure",),
    "c": ("concentration",),
    "y": ("yield",),
}

# Words beside a name in a heading

_FORESEEN = r"predict\w*?|simulat(?:ed|ions?)|forecast(?:ed)?|(?:extra|inter)polated|vorhergesagt"
_COMPUTED = (
    r"pred|calc(?:d|ulated)?|computed|fit(?:ted)?|model(?:l?ed)?|expected|estimated?|est|sim"
    r"|theor(?:y|etical)?|rsm|ann|berechnet|prévu|prédit"
)
_MEASURED = (
    r"observed|obsd?|actual|meas(?:ured)?|experiment(?:al)?|exptl?|exp|found|real|true|gemessen"
)
INSTRUMENT = r"q?nmr|hplc|uplc|gc|[lg]c-?ms"
QUALIFIERS = {
    "predicted": _words(rf"{_FORESEEN}|{_COMPUTED}|target"),
    "measured": _words(_MEASURED),
    "reaction": _words(r"reaction|react|rxn|rx|rxt|rct"),
    "instrument": _words(rf"(?:by )?(?:{INSTRUMENT})"),
    "method": _words(r"(?:by )?(?:isolated|isol|crude|assay)"),
    "plain": _words(
        r"loading|load|amount|amt|charge|product|output|values?|levels?|mean|average|avg|of"
    ),
    "detail": _words(r"reactor|(?:oil )?bath|jacket|set(?: ?point)?|hold|stir|residence|final"),
}
# These make a name mean something else: no retention time is the time of a reaction.
OTHER_MEANING = _words(r"retention|ret|elution|boiling|melting|injector|ambient|sd|std|residual")
# These change what a number means, as a unit would.
OTHER_SCALE = _words(r"coded|log|ln|normali[sz]ed|scaled|[x×] ?10[0^\d-]*")
REPLICATE = r"replicate|repeat|repl?|run|trial|no|r"
COMPOUND = _words(r"(?:of|product|compound|cpd|isomer)[ _]*\d+")  # its number counts no repeats
READING = r"injection|inj|reading|read|scan|measurement|meas|analysis|aliquot|determination"

# Columns and cells that set a row aside

AGAINST = _words(
    r"excl(?:uded?|usion)?|omit(?:ted)?|outliers?|ignored?|discard(?:ed)?|reject(?:ed)?|invalid"
    r"|skip(?:ped)?|drop(?:ped)?|removed?|deleted?|void|masked|do(?: not|n['’]t) use|not used"
    r"|disregard(?:ed)?|set aside|left out|leave out|scrap(?:ped)?|unused|unusable|hide"
    r"|verw[oe]rfen|ausgeschlossen|ausschlie(?:ß|ss)en|ausrei(?:ß|ss)er|exclu(?:re|ir|ido)?"
)
_IN_DOUBT = _words(r"flag(?:ged)?|fail(?:ed)?|bad|suspect|questionable|unreliable")
_IN_FAVOUR = _words(
    r"incl(?:uded?)?|used?|usable|valid(?:ity)?|keep|ok|qc|pass(?:ed)?|accept(?:ed)?"
    r"|reliable|trust(?:ed)?|active|good|counts?|weight|gültig|quality|approved|consider(?:ed)?"
    r"|analy[sz]e|^in (?:the )?(?:model|fit|analysis)"
)
_FLAG_FILLER = _words(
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

_FORESEEN_ITSELF = _words(
    rf"(?<!as )(?<!than )(?<!with )(?<!vs )(?<!to )(?:{_FORESEEN}|in silico)"
    r"(?! (?:side|by-?product|product|isomer|major|structure|mass))"
    r"|fitted (?:value|yield|response)s?|dummy value|placeholder|not a real (?:run|result)"
    r"|(?:calculated|computed|estimated|derived) (?:from|by|with|using) (?:\S+ ){0,3}(?:model|rsm)"
    r"(?! (?:reaction|substrate|compound))"
)
_CONFIRMING = _words(rf"confirm\w*|verif\w*|validat\w*|match\w*|agree\w*|{_MEASURED}")
_UNCONFIRMED = _words(r"not|never|no|pending|needs?|awaits?|to be")
_NOT_MADE = re.compile(
    r"(^|[,;(] ?)(not|never) (yet |actually )?(run|performed|measured|tested|done)( yet)?\W*$",
    re.IGNORECASE,
)
# Weaker words count only where the text has nothing else: "calculated by GC" is a measurement.
_FROM_A_MODEL = _words(
    r"pred|calc(?:d|ulated)?|computed|fitted|model(?:l?ed)?|estimated?|theor(?:etical)?|rsm"
    r"|regression|expected (?:yield|value)|best fit|projected|hypothetical"
)
_BEST = r"optimum|optima|optimal|opt|suggest(?:ed|ions?)|proposed|recommended|target|goal|expected"
_ABOUT_A_MODEL = _words(
    rf"{_BEST}|from|by|the|doe|fit|best|max\w*|next|values?|yields?|results?|points?|conditions|only"
    r"|outputs?|runs?|software|equation|quadratic"
)

# Remarks that point at rows by their look: "Rows in red were discarded"

_LOOK = r"red|gr[ae]y(?:ed)?|yellow|orange|blue|shaded|highlighted|italics?|bold|starred|asterisk"
_NAMES_A_LOOK = _words(
    rf"(?:in|marked|with an) (?:{_LOOK})|(?:{_LOOK})(?: ?[=:].*| (?:row|run|cell|value|entrie)s)"
)
_NAMES_A_ROW = re.compile(r"^[*†‡]|^\(?[a-e][).: ]|(?i:entry|entries|runs?|rows?|exp\w*\.?) ?\d")

# Labels of rows that sum up the others

_TOTAL = (
    r"(grand |sub)?totals?|sum|mean|average|avg|median|summe|gesamt|mittelwert|moyenne|media"
    r"|合計|合计|总计|平均值?"
)
SURE_SUMMARY = re.compile(rf"({_TOTAL})[.:]?")
SUMMARY = re.compile(rf"({_TOTAL}|r?sd|st\.? ?dev|std|min(imum)?|max(imum)?|count|best)\b.{{0,20}}")

# Columns by what they usually hold

LABEL = _words(r"exp[a-z]*|id|entry|sample|notebook|eln|page|batch|vial|code|date|datum")
BOOKKEEPING = _words(
    r"runs?|no|nr|number|index|idx|order|std|std ?order|run ?order|blocks?|pt ?type|center ?pt"
    r"|pattern|file|name|type|operator|chemist|user|by|who|initials|round|iteration|phase|stage"
    r"|timestamp|day|week|month|rows?|wells?|plate|position|replicate|rep|trial|source|ref|reference|doi"
    r"|campaign|project|status|notes?|comments?|remarks?|observations?|appearance|colou?r|unnamed"
    r"|point|origin|why|reason|injection|inj|units?|smiles|data|lab|book|test"
)
YIELD = _words(r"yields?|yld|ausbeute|rendement|rendimiento|resa|收率|产率|収率")
PERCENTAGE = _words(rf"{YIELD.pattern}|assay|conv|conversion|selectivity|purity|ee|recovery")
WANTED_RESULT = _words(
    rf"{PERCENTAGE.pattern}|er|dr|ton|tof|sty|productivity|throughput|response|result"
)
UNWANTED_RESULT = _words(
    r"impurity|impurities|imp|by-? ?products?|side ?products?|dimer|e-?factor|pmi"
)
ANALYSIS = _words(r"area|peak|integral|absorbance|error|rsd|stdev|residuals?")
CHOICE = _words(r"solvent|ligand|base|catalyst|cat|additive|acid|oxidant|reagent|substrate|metal")
CONDITION = _words(
    r"temp|temperature|time|pressure|conc|concentration|equiv|eq|equivalents|loading|ph|ratio"
    r"|flow|rate|stirring|reaction|rxn|residence|amount"
)


def qualifiers_in(text: str) -> tuple[set[str], str]:
    """The kinds of qualifying word in it, and what is left without them."""
    kinds = set()
    for kind, words in QUALIFIERS.items():
        text, count = words.subn(" ", text)
        if count:
            kinds.add(kind)
    return kinds, text


def flag_in(heading: str) -> str:
    """What a tick in a column with this heading would say of its row; empty for other headings."""
    heading = _FLAG_LEGEND.sub("", heading)
    if len(halves := heading.split("/")) == 2 and all(kinds := [flag_in(h) for h in halves]):
        return next((kind for kind in kinds if kind in AFFIRMING_FLAGS), kinds[0])
    for kind, words in (
        ("against", AGAINST),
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
    is_aside = (by_look or _NAMES_A_ROW.search(remark)) and AGAINST.search(remark)
    is_computed = by_look and _FROM_A_MODEL.search(remark)
    is_measured = QUALIFIERS["instrument"].search(remark)
    return bool(is_aside or (is_computed and not is_measured) or says_predicted(remark))
