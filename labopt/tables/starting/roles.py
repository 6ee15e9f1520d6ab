"""Which columns a person would take for factors, for responses, and for neither."""

import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

from labopt.errors import InputError
from labopt.setup import units
from labopt.setup.fields import name_key
from labopt.setup.parts import MAX_CHOICES, MAX_FACTORS, MAX_NAME, Response
from labopt.tables import own_columns as own
from labopt.tables import vocabulary
from labopt.tables.formats.grid import column_letters
from labopt.tables.reading.header import matching
from labopt.tables.reading.header.pairing import position
from labopt.tables.reading.side_by_side import agree
from labopt.tables.starting.survey import Found, Survey
from labopt.tables.values import is_clock_time, is_date
from labopt.tables.vocabulary import tidy
from labopt.wording import listed, quoted

# A factor of either kind, a response by its goal, or nothing.
Role = Literal["number", "choice", "maximize", "minimize", "none", ""]
FACTOR_ROLES, RESPONSE_ROLES = ("number", "choice"), ("maximize", "minimize", "none")

_COMPLETE = 0.8  # the share of the runs that a factor must have a setting for
_MOST_MARKS = 3  # different ones in a column: valid, excluded, predicted
_IN_STEP = 0.9999  # the correlation of a column with one that it was calculated from
_DESCRIBES = "only numbers, dates or describes the runs"
_HAS_YEAR = re.compile(r"\d{4}|\d\d[./]\d\d[./]")
_IDENTIFIER = re.compile(r"\D{1,30}\d+[a-z]?", re.IGNORECASE)


@dataclass(frozen=True)
class Use:
    """What becomes of a column. Whatever is None follows from its values."""

    columns: tuple[Found, ...]  # several are replicates or readings
    role: Role
    name: str
    unit: str = ""
    reason: str = ""  # for leaving it out
    low: float | None = None
    high: float | None = None
    resolution: float | None = None

    @property
    def first(self) -> Found:
        return self.columns[0]

    @property
    def headings(self) -> str:
        return listed(column.heading or column.name for column in self.columns)


def uses_for(
    table: Survey,
    wanted: Sequence[str] = (),
    unwanted: Sequence[str] = (),
    factors: Sequence[str] = (),
) -> list[Use]:
    """In the table's order. The user may name all the responses, and all the factors."""
    groups = _side_by_side(table.columns)
    results = _named_responses(groups, wanted)
    for index, use in _named_responses(groups, unwanted).items():
        results[index] = replace(use, role="minimize")
    results = results or _likely_responses(groups)
    chosen = {_group_named(groups, name)[0].index for name in factors}
    is_last = min(results, default=0) > 1  # the results follow the settings, as is usual
    uses: list[Use] = []
    for group in groups:
        column = group[0]
        if column.index in results:
            uses.append(results[column.index])
            continue
        taken = [use.first for use in uses if use.role in FACTOR_ROLES]
        is_late = is_last and len(taken) > 0 and column.index > min(results)
        reason = _why_no_factor(group, taken, is_late) or _if_stated_better(column, table.columns)
        if factors:
            reason = "" if column.index in chosen else reason or "was not named as a factor"
        role: Role = "" if reason else "choice" if _holds_choices(column) else "number"
        uses.append(Use(group, role, _name_of(group), _unit_of(column), reason))
    return _with_free_names(uses)


def _with_free_names(uses: Sequence[Use]) -> list[Use]:
    """Those in use have the first pick."""
    taken, names = {name_key(own.RUN), name_key(own.NOTES)}, {}
    for use in sorted(uses, key=lambda use: not use.role):
        name = use.name[:MAX_NAME]
        if name_key(name) in taken:
            name = f"{name[: MAX_NAME - 4]} {column_letters(use.first.index)}"
        taken.add(name_key(name))
        names[use.first.index] = name
    return [replace(use, name=names[use.first.index]) for use in uses]


def _side_by_side(columns: Sequence[Found]) -> list[tuple[Found, ...]]:
    """Numbered columns go together if their headings or their values show them to be one result."""
    runs: list[list[Found]] = []
    for column in columns:
        numbering, name = matching.numbering_in(column.name)
        is_counted = numbering != matching.Numbering() and column.is_numeric
        is_next = (
            runs and runs[-1][0].is_numeric and matching.numbering_in(runs[-1][0].name)[1] == name
        )
        if is_counted and is_next:
            runs[-1].append(column)
        else:
            runs.append([column])
    return [group for run in runs for group in ([tuple(run)] if _is_one_result(run) else zip(run))]


def _is_one_result(columns: Sequence[Found]) -> bool:
    numberings = [matching.numbering_in(column.name)[0] for column in columns]
    if not any(each.is_bare for each in numberings):
        # Before numbered readings, a column without a number is their mean.
        return numberings[0] != matching.Numbering() or not numberings[-1].reading
    first, count = columns[0], len(columns)
    are_counted = [each.replicate or 1 for each in numberings] == list(range(1, count + 1))
    response = Response(first.name, _unit_of(first))
    is_result = _is_result(first) or not _is_like_a_setting(first)
    return (
        are_counted
        and is_result
        and not vocabulary.COMPOUND.search(first.heading)
        and all(agree(first.numbers, c.numbers, response) for c in columns[1:])
    )


def _name_of(group: Sequence[Found]) -> str:
    name = matching.numbering_in(group[0].name)[1] if group[1:] else group[0].name
    plain = vocabulary.QUALIFIERS["measured"].sub("", name).replace("()", "").strip(" _,-")
    is_shortened = plain != name and _is_result(group[0]) and plain
    return plain[0].upper() + plain[1:] if is_shortened else name.strip(" _")


def _unit_of(column: Found) -> str:
    """Also where it goes without saying."""
    values = [value for value in column.numbers if value is not None]
    if column.unit or not column.is_numeric or re.search(r"[(\[/%]", column.name):
        return column.unit
    if vocabulary.PERCENTAGE.search(column.name) and 1.2 < max(values) <= 110:
        return "%"
    is_temperature = matching.match(column.name, Response("Temperature"))
    return "°C" if is_temperature and min(values) >= -80 and 5 < max(values) < 190 else ""


def _is_result(column: Found) -> bool:
    words = (vocabulary.WANTED_RESULT, vocabulary.UNWANTED_RESULT)
    return column.is_numeric and any(each.search(column.heading) for each in words)


def _is_prediction(column: Found) -> bool:
    said = vocabulary.QUALIFIERS["predicted"].search(column.heading)
    return bool(said and column.is_numeric and not vocabulary.CONDITION.search(column.heading))


def _response(group: tuple[Found, ...], name: str, is_recorded_only: bool = False) -> Use:
    is_unwanted = vocabulary.UNWANTED_RESULT.search(group[0].heading)
    role: Role = "none" if is_recorded_only else "minimize" if is_unwanted else "maximize"
    return Use(group, role, name, _unit_of(group[0]))


def _likely_responses(groups: Sequence[tuple[Found, ...]]) -> dict[int, Use]:
    """A yield is optimised, and other results are recorded. Failing those, the last numbers."""
    varied = [
        g for g in groups if g[0].is_numeric and g[0].distinct > 1 and not _is_prediction(g[0])
    ]
    varied = [g for g in varied if not _is_analysis(g[0]) and not _is_label(g[0])]
    results = [group for group in varied if _is_result(group[0])] or varied[-1:]

    def rank(group: tuple[Found, ...]) -> tuple[bool, bool, bool]:
        heading = group[0].heading
        is_unwanted = bool(vocabulary.UNWANTED_RESULT.search(heading))
        return is_unwanted, not vocabulary.YIELD.search(heading), _is_weighed(group[0])

    main = min(results, key=rank, default=None)
    # The mass of a yield says nothing that its percentage does not.
    names = {group[0].name for group in results if not _is_weighed(group[0])}
    results = [g for g in results if not (_is_weighed(g[0]) and g[0].name in names)]
    return {g[0].index: _response(g, _name_of(g), g is not main) for g in results}


def _named_responses(groups: Sequence[tuple[Found, ...]], names: Sequence[str]) -> dict[int, Use]:
    uses = {}
    for name in names:
        group = _group_named(groups, name)
        if not group[0].is_numeric:
            raise InputError(f"The column {quoted(group[0].heading)} holds no numbers.")
        is_heading = position(name) is not None or tidy(name) == group[0].heading
        uses[group[0].index] = _response(
            group, _name_of(group) if is_heading else matching.name_and_unit(name)[0]
        )
    return uses


def _group_named(groups: Sequence[tuple[Found, ...]], name: str) -> tuple[Found, ...]:
    fits: dict[tuple[Found, ...], int] = {}
    for group in groups:
        found = matching.match(group[0].heading, Response(tidy(name) or "?", group[0].unit))
        if any(position(name) == c.index or tidy(name) == c.heading for c in group):
            fits[group] = -1
        elif found and not found.is_predicted:
            fits[group] = max(found.fit, matching.Fit.NO_UNIT)
    best = [group for group, fit in fits.items() if fit == min(fits.values())]
    if best[1:] and vocabulary.PERCENTAGE.search(name):  # a yield in % rather than its mass
        best = [group for group in best if not _is_weighed(group[0])] or best
    if len(best) == 1:
        return best[0]
    titles = [f"{quoted(g[0].heading)} (#{g[0].index + 1})" for g in best or groups]
    if best:
        raise InputError(f"The columns {listed(titles)} could each be {name}. Name one of them.")
    raise InputError(f"No column was found for {quoted(name)}. There is {listed(titles, most=30)}.")


def _why_no_factor(group: Sequence[Found], factors: Sequence[Found], is_late: bool) -> str:
    """Empty if it is one. `is_late`: it stands after a result, where settings seldom do."""
    column, size = group[0], len(group[0].texts)
    if not column.filled:
        return "is empty"
    if _is_prediction(column):
        return "holds predictions"
    if group[1:] or _is_result(column) or (_is_analysis(column) and not _is_label(column)):
        return "looks like a result"
    if _marks_runs(column):
        return "marks runs"
    if column.distinct == 1:
        return "holds one value"
    if _is_label(column):
        return _DESCRIBES
    if is_late and not _is_named_a_setting(column):
        return "stands after the results"
    if len(column.filled) < _COMPLETE * size:
        return "is blank for many runs"
    if leader := next((each for each in factors if _follows(column, each)), None):
        return f"follows from {leader.name}"
    if not column.is_numeric and column.distinct > MAX_CHOICES:
        return f"has more than {MAX_CHOICES} different texts"
    return f"would be one more than {MAX_FACTORS} factors" if len(factors) == MAX_FACTORS else ""


def _marks_runs(column: Found) -> bool:
    """By its heading, or by cells such as "excluded" and "predicted", which are no choices."""
    if flag := vocabulary.flag_in(column.heading):
        return flag != "measured" or column.distinct == 2  # "Exp" usually numbers the runs
    if column.distinct > _MOST_MARKS or _is_like_a_setting(column) or _is_label(column):
        return False
    texts = set(map(tidy, column.filled))
    signs = vocabulary.says_predicted, vocabulary.says_set_aside, vocabulary.BAD.fullmatch
    return any(sign(text) for text in texts for sign in signs)


def _if_stated_better(column: Found, columns: Sequence[Found]) -> str:
    """Coded levels, weighed amounts and the time of day give way to the setting itself."""
    if all(map(is_clock_time, column.filled)) and any(
        c.is_numeric and c is not column and matching.match(c.name, Response("Time"))
        for c in columns
    ):
        return _DESCRIBES
    if not _is_derived(column):
        return ""
    plain = (
        c for c in columns if c.is_numeric and not (_is_derived(c) or _is_result(c) or _is_label(c))
    )
    return next((f"follows from {each.name}" for each in plain if _follows(column, each)), "")


def _is_derived(column: Found) -> bool:
    return _is_coded(column) or _is_weighed(column)


def _is_weighed(column: Found) -> bool:
    return any(units.converter(column.unit, unit) for unit in ("g", "mL"))


def _is_coded(column: Found) -> bool:
    values = {value for value in column.numbers if value is not None}
    return {-1, 1} <= values and max(map(abs, values)) < 3


def _is_analysis(column: Found) -> bool:
    words = (vocabulary.ANALYSIS, vocabulary.OTHER_MEANING)
    return any(each.search(column.name) for each in words)


def _is_like_a_setting(column: Found) -> bool:
    return any(words.search(column.name) for words in (vocabulary.CONDITION, vocabulary.CHOICE))


def _is_named_a_setting(column: Found) -> bool:
    rest = vocabulary.CONDITION.sub("", vocabulary.CHOICE.sub("", column.name))
    return not re.search(r"[^\W_]", rest)


def _is_label(column: Found) -> bool:
    """Whether it numbers, dates or describes the runs."""
    if all(is_date(text) and _HAS_YEAR.search(text) for text in column.filled):
        return True
    if not column.is_numeric and all(map(units.is_known, column.filled)):
        return True  # the units of its neighbour
    if _is_like_a_setting(column) or column.unit:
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


def _follows(column: Found, leader: Found) -> bool:
    """As a mass follows from equivalents, or a molar mass from the ligand."""
    pairs = [pair for pair in zip(column.keys, leader.keys, strict=True) if None not in pair]
    if column.is_numeric and not _holds_choices(leader):
        numbers = [(a, b) for a, b in pairs if isinstance(a, float) and isinstance(b, float)]
        one, other = [a for a, _ in numbers], [b for _, b in numbers]
        varies = len(numbers) > 3 and len(set(one)) > 1 and len(set(other)) > 1
        return varies and abs(statistics.correlation(one, other)) > _IN_STEP
    is_one_to_one = len(set(pairs)) == column.distinct == leader.distinct
    return is_one_to_one and len(pairs) >= 2 * leader.distinct


def _holds_choices(column: Found) -> bool:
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
