"""What one column looks like, by its heading and its cells: a result, a label, a setting."""

import re
import statistics
from itertools import pairwise

from labopt.setup import units
from labopt.setup.parts import Response
from labopt.tables import reservations, vocabulary
from labopt.tables.reading.header import matching
from labopt.tables.starting.survey import Found
from labopt.tables.values import is_date
from labopt.tables.vocabulary import tidy

_MOST_MARKS = 3  # different ones in a column: valid, excluded, predicted
_IN_STEP = 0.9999  # the correlation of a column with one that it was calculated from
_HAS_YEAR = re.compile(r"\d{4}|\d\d[./]\d\d[./]")
_IDENTIFIER = re.compile(r"\D{1,30}\d+[a-z]?", re.IGNORECASE)


def unit_of(column: Found) -> str:
    """Also where it goes without saying."""
    values = [value for value in column.numbers if value is not None]
    if column.unit or not column.is_numeric or re.search(r"[(\[/%]", column.name):
        return column.unit
    if vocabulary.PERCENTAGE.search(column.name) and 1.2 < max(values) <= 110:
        return "%"
    is_temperature = matching.match(column.name, Response("Temperature"))
    return "°C" if is_temperature and min(values) >= -80 and 5 < max(values) < 190 else ""


def is_result(column: Found) -> bool:
    words = (vocabulary.WANTED_RESULT, vocabulary.UNWANTED_RESULT)
    return column.is_numeric and any(each.search(column.heading) for each in words)


def is_prediction(column: Found) -> bool:
    said = vocabulary.QUALIFIERS["predicted"].search(column.heading)
    return bool(said and column.is_numeric and not vocabulary.CONDITION.search(column.heading))


def marks_runs(column: Found) -> bool:
    """By its heading, or by cells such as "excluded" and "predicted", which are no choices."""
    if flag := reservations.flag_in(column.heading):
        return flag != "measured" or column.distinct == 2  # "Exp" usually numbers the runs
    if column.distinct > _MOST_MARKS or is_like_a_setting(column) or is_label(column):
        return False
    texts = set(map(tidy, column.filled))
    signs = reservations.says_predicted, reservations.says_set_aside, reservations.BAD.fullmatch
    return any(sign(text) for text in texts for sign in signs)


def is_derived(column: Found) -> bool:
    return _is_coded(column) or is_weighed(column)


def is_weighed(column: Found) -> bool:
    return any(units.converter(column.unit, unit) for unit in ("g", "mL"))


def _is_coded(column: Found) -> bool:
    values = {value for value in column.numbers if value is not None}
    return {-1, 1} <= values and max(map(abs, values)) < 3


def is_analysis(column: Found) -> bool:
    words = (vocabulary.ANALYSIS, vocabulary.OTHER_MEANING)
    return any(each.search(column.name) for each in words)


def is_like_a_setting(column: Found) -> bool:
    return any(words.search(column.name) for words in (vocabulary.CONDITION, vocabulary.CHOICE))


def is_named_a_setting(column: Found) -> bool:
    rest = vocabulary.CONDITION.sub("", vocabulary.CHOICE.sub("", column.name))
    return not re.search(r"[^\W_]", rest)


def is_label(column: Found) -> bool:
    """Whether it numbers, dates or describes the runs."""
    if all(is_date(text) and _HAS_YEAR.search(text) for text in column.filled):
        return True
    if not column.is_numeric and all(map(units.is_known, column.filled)):
        return True  # the units of its neighbour
    if is_like_a_setting(column) or column.unit:
        return False
    rest = vocabulary.BOOKKEEPING.sub("", vocabulary.LABEL.sub("", column.name))
    if column.heading and not re.search(r"[^\W\d_]", rest):
        return True
    if column.is_numeric:
        return _counts(column) and len(column.texts) > 3
    is_unique = column.distinct == len(column.filled)
    is_prose = statistics.fmean(len(text.split()) for text in column.filled) > 3
    return is_prose or (is_unique and all(map(_IDENTIFIER.fullmatch, column.filled)))


def _counts(column: Found) -> bool:
    """Whether it has each whole number of a stretch once, in any order."""
    values = sorted(value for value in column.numbers if value is not None)
    return len(values) == len(column.filled) and all(b - a == 1 for a, b in pairwise(values))


def follows(column: Found, leader: Found) -> bool:
    """As a mass follows from equivalents, or a molar mass from the ligand."""
    pairs = [pair for pair in zip(column.keys, leader.keys, strict=True) if None not in pair]
    if column.is_numeric and not holds_choices(leader):
        numbers = [(a, b) for a, b in pairs if isinstance(a, float) and isinstance(b, float)]
        one, other = [a for a, _ in numbers], [b for _, b in numbers]
        varies = len(numbers) > 3 and len(set(one)) > 1 and len(set(other)) > 1
        return varies and abs(statistics.correlation(one, other)) > _IN_STEP
    is_one_to_one = len(set(pairs)) == column.distinct == leader.distinct
    return is_one_to_one and len(pairs) >= 2 * leader.distinct


def holds_choices(column: Found) -> bool:
    """Also ligands that go by their numbers: 1, 2, 3."""
    if not column.is_numeric:
        return True
    name = re.sub(r"(?i)\b(no|nr|id|number|type)\b\.?|#", "", column.name.replace("_", " ")).strip()
    values = sorted({value for value in column.numbers if value is not None})
    is_counted = values == list(range(1, len(values) + 1))
    is_said = name != column.name.replace("_", " ") or (
        is_counted and name.lower() in ("ligand", "solvent")
    )
    return bool(vocabulary.CHOICE.fullmatch(name)) and is_said and not column.unit
