"""The words that chemists head their columns and label their rows with, by what they mean."""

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


def any_of(pattern: str) -> re.Pattern[str]:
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
    ("well", "well id", "well position", "well positions", "position", "pos", "wells"),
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

FORESEEN = r"predict\w*?|simulat(?:ed|ions?)|forecast(?:ed)?|(?:extra|inter)polated|vorhergesagt"
_COMPUTED = (
    r"pred|calc(?:d|ulated)?|computed|fit(?:ted)?|model(?:l?ed)?|expected|estimated?|est|sim"
    r"|theor(?:y|etical)?|rsm|ann|berechnet|prévu|prédit"
)
MEASURED = (
    r"observed|obsd?|actual|meas(?:ured)?|experiment(?:al)?|exptl?|exp|found|real|true|gemessen"
)
INSTRUMENT = r"q?nmr|hplc|uplc|gc|[lg]c-?ms"
QUALIFIERS = {
    "predicted": any_of(rf"{FORESEEN}|{_COMPUTED}|target"),
    "measured": any_of(MEASURED),
    "reaction": any_of(r"reaction|react|rxn|rx|rxt|rct"),
    "instrument": any_of(rf"(?:by )?(?:{INSTRUMENT})"),
    "method": any_of(r"(?:by )?(?:isolated|isol|crude|assay)"),
    "plain": any_of(
        r"loading|load|amount|amt|charge|product|output|values?|levels?|mean|average|avg|of"
    ),
    "detail": any_of(r"reactor|(?:oil )?bath|jacket|set(?: ?point)?|hold|stir|residence|final"),
}
# These make a name mean something else: no retention time is the time of a reaction.
OTHER_MEANING = any_of(r"retention|ret|elution|boiling|melting|injector|ambient|sd|std|residual")
# These change what a number means, as a unit would.
OTHER_SCALE = any_of(r"coded|log|ln|normali[sz]ed|scaled|[x×] ?10[0^\d-]*")
REPLICATE = r"replicate|repeat|repl?|run|trial|no|r"
COMPOUND = any_of(r"(?:of|product|compound|cpd|isomer)[ _]*\d+")  # its number counts no repeats
READING = r"injection|inj|reading|read|scan|measurement|meas|analysis|aliquot|determination"

# Labels of rows that sum up the others

_TOTAL = (
    r"(grand |sub)?totals?|sum|mean|average|avg|median|summe|gesamt|mittelwert|moyenne|media"
    r"|合計|合计|总计|平均值?"
)
SURE_SUMMARY = re.compile(rf"({_TOTAL})[.:]?")
SUMMARY = re.compile(rf"({_TOTAL}|r?sd|st\.? ?dev|std|min(imum)?|max(imum)?|count|best)\b.{{0,20}}")

# Columns by what they usually hold

LABEL = any_of(r"exp[a-z]*|id|entry|sample|notebook|eln|page|batch|vial|code|date|datum")
BOOKKEEPING = any_of(
    r"runs?|no|nr|number|index|idx|order|std|std ?order|run ?order|blocks?|pt ?type|center ?pt"
    r"|pattern|file|name|type|operator|chemist|user|by|who|initials|round|iteration|phase|stage"
    r"|timestamp|day|week|month|rows?|wells?|plate|position|replicate|rep|trial|source|ref|reference|doi"
    r"|campaign|project|status|notes?|comments?|remarks?|observations?|appearance|colou?r|unnamed"
    r"|point|origin|why|reason|injection|inj|units?|smiles|data|lab|book|test"
)
YIELD = any_of(r"yields?|yld|ausbeute|rendement|rendimiento|resa|收率|产率|収率")
PERCENTAGE = any_of(rf"{YIELD.pattern}|assay|conv|conversion|selectivity|purity|ee|recovery")
WANTED_RESULT = any_of(
    rf"{PERCENTAGE.pattern}|er|dr|ton|tof|sty|productivity|throughput|response|result"
)
UNWANTED_RESULT = any_of(
    r"impurity|impurities|imp|by-? ?products?|side ?products?|dimer|e-?factor|pmi"
)
ANALYSIS = any_of(r"area|peak|integral|absorbance|error|rsd|stdev|residuals?")
CHOICE = any_of(r"solvent|ligand|base|catalyst|cat|additive|acid|oxidant|reagent|substrate|metal")
CONDITION = any_of(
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
