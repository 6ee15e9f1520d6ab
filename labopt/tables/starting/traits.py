"""What one column looks like, by its heading and its cells: a result, a label, a setting."""

import math
import re
import statistics
from collections.abc import Sequence
from itertools import pairwise

from labopt.setup import units
from labopt.tables import reservations, vocabulary
from labopt.tables.starting.found import Found
from labopt.tables.starting.relations import are_in_step
from labopt.tables.values import is_date
from labopt.tables.vocabulary import tidy

_MOST_MARKS = 3  # different ones in a column: valid, excluded, predicted
_LEAST_LABELS = 4  # different ones: fewer are likelier to be levels
_HAS_YEAR = re.compile(r"\d{4}|\d\d[./]\d\d[./]")
_IDENTIFIER = re.compile(
    r"\D{1,30}\d+[a-z]?|\w*\d\w*([-/.:] ?\w+)*[-/.] ?p?\d+[a-z]?", re.IGNORECASE
)
_LETTERED = re.compile(r"[A-Za-z]|[IVX]+")


def unit_of(column: Found) -> str:
    """Also where it goes without saying."""
    values = [value for value in column.numbers if value is not None]
    if column.unit or not column.is_numeric or re.search(r"[(\[/%]", column.name):
        return column.unit
    if vocabulary.PERCENTAGE.search(column.name) and 1.2 < max(values) <= 110:
        return "%"
    is_temperature = re.match(r"(?i)(reaction[ _])?temp[eé]ratur", column.name)
    return "°C" if is_temperature and min(values) >= -80 and 5 < max(values) < 190 else ""


def is_result(column: Found) -> bool:
    words = (vocabulary.WANTED_RESULT, vocabulary.UNWANTED_RESULT)
    return column.is_numeric and any(each.search(column.heading) for each in words)


def is_prediction(column: Found) -> bool:
    said = vocabulary.QUALIFIERS["predicted"].search(column.heading)
    return bool(said and column.is_numeric and not vocabulary.CONDITION.search(column.heading))


def is_flag(column: Found) -> bool:
    """Whether it says yes or no of a run's being valid, and so is no result."""
    return column.is_yes_or_no and bool(reservations.flag_in(column.heading))


def marks_runs(column: Found) -> bool:
    """By its heading, or by cells such as "excluded" and "predicted", which are no choices."""
    if flag := reservations.flag_in(column.heading):
        if column.is_numeric and column.distinct > _MOST_MARKS:  # such as a detector's counts
            return False
        return flag != "measured" or column.distinct == 2  # "Exp" usually numbers the runs
    if column.distinct > _MOST_MARKS or is_like_a_setting(column) or is_label(column):
        return False
    texts = set(map(tidy, column.filled))
    signs = reservations.says_predicted, reservations.says_set_aside, reservations.BAD.fullmatch
    return any(sign(text) for text in texts for sign in signs)


def _is_derived(column: Found) -> bool:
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
    is_dosed = any(units.converter(u, column.unit) for u in ("equiv", "mol%", "rpm", "mL/min"))
    return is_dosed or not re.search(r"[^\W_]", rest)


def holds_units(column: Found) -> bool:
    """Those of its neighbour. L, M and H are levels, though each is a unit too."""
    texts = {text.strip() for text in column.filled}
    return all(map(units.is_known, texts)) and not {"L", "H"} <= texts


def is_label(column: Found) -> bool:
    """Whether it numbers, dates or describes the runs."""
    if all(is_date(text) and _HAS_YEAR.search(text) for text in column.filled):
        return True
    if holds_units(column):
        return True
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


def holds_long_numbers(column: Found) -> bool:
    """Whole ones with no unit and no common step, such as those of lots or barcodes."""
    values = [value for value in column.numbers if value is not None]
    if column.unit or is_like_a_setting(column) or not all(map(float.is_integer, values)):
        return False
    return max(values) >= 10_000 and math.gcd(*map(int, values)) == 1 and min(values) > 100


def names_the_settings(column: Found, others: Sequence[Found]) -> bool:
    """As a condition's number does, which stands for all its settings, or a notebook's page."""
    if is_like_a_setting(column) or column.unit or column.distinct < _LEAST_LABELS or not others:
        return False
    stands_for_all = _stands_for(column, others)
    if not column.is_numeric:
        # The name of a substance also stands for its properties, but these vary together.
        is_code = all(_IDENTIFIER.fullmatch(t) or _LETTERED.fullmatch(t) for t in column.filled)
        is_design = sum(2 * other.distinct <= column.distinct for other in others) > 1
        is_repeated = 2 * column.distinct <= len(column.filled)
        return stands_for_all and len(others) > 1 and (is_code or (is_design and is_repeated))
    values = [value for value in column.numbers if value is not None]
    span = max(values) - min(values) + 1
    if not all(value.is_integer() for value in values) or span > 3 * column.distinct:
        return False
    is_rising = values == sorted(values)
    if stands_for_all and others[1:] and (is_rising or span <= 1.2 * column.distinct):
        return True
    return is_rising and min(values) > 2 * span and column.distinct > 4 and span < len(values)


def may_number_the_settings(column: Found, columns: Sequence[Found]) -> bool:
    """With any gaps and in any order. Of the ranges, it alone has no unit nor a setting's name."""
    bare = [c for c in columns if not (c.unit or is_like_a_setting(c) or holds_choices(c))]
    is_whole = all(value is None or value.is_integer() for value in column.numbers)
    is_enough = len(columns) > 2 and column.distinct >= _LEAST_LABELS
    return bare == [column] and is_whole and is_enough and _stands_for(column, columns)


def _stands_for(column: Found, others: Sequence[Found]) -> bool:
    settings = zip(column.keys, *(other.keys for other in others), strict=True)
    return len(set(settings)) == len(set(column.keys))


def plainness(column: Found) -> tuple[bool, ...]:
    """Of columns that say the same, the one that sorts first is the factor."""
    is_code = not column.is_numeric and not any(map(str.isalpha, "".join(column.filled)))
    is_long = statistics.fmean(map(len, column.filled)) > 15
    is_setting = is_like_a_setting(column) or units.is_known(column.unit)
    return is_code, _is_derived(column), not is_setting, column.is_numeric, is_long


def follows(column: Found, leader: Found) -> bool:
    """As a mass follows from equivalents, or a molar mass from the ligand."""
    if column.is_numeric and not holds_choices(leader):
        return are_in_step(column, leader)
    pairs = [pair for pair in zip(column.keys, leader.keys, strict=True) if None not in pair]
    # Two choices may share a property, but a setting may also have been kept for each by chance.
    is_shared = holds_choices(leader) and len(pairs) > 10 and not is_named_a_setting(column)
    is_alike = is_shared or column.distinct == leader.distinct
    return is_alike and len(set(pairs)) == leader.distinct <= len(pairs) / 2


def holds_choices(column: Found) -> bool:
    """Also 0 and 1 for without and with, and ligands that go by their numbers: 1, 2, 3."""
    if not column.is_numeric or column.is_yes_or_no:
        return True
    name = re.sub(r"(?i)\b(no|nr|id|number|type)\b\.?|#", "", column.name.replace("_", " ")).strip()
    values = sorted({value for value in column.numbers if value is not None})
    is_counted = values == list(range(1, len(values) + 1))
    is_said = name != column.name.replace("_", " ") or (
        is_counted and name.lower() in ("ligand", "solvent")
    )
    return bool(vocabulary.CHOICE.fullmatch(name)) and is_said and not column.unit
