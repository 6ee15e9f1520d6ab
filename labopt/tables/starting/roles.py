"""Which columns a person would take for factors, for responses, and for neither."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from labopt.errors import InputError
from labopt.setup.fields import name_key
from labopt.setup.parts import (
    MAX_CHOICES,
    MAX_FACTORS,
    MAX_NAME,
    MAX_OBSERVATIONS,
    Quantity,
    Response,
)
from labopt.tables import own_columns as own
from labopt.tables import vocabulary
from labopt.tables.formats.grid import column_letters
from labopt.tables.reading.header import matching
from labopt.tables.reading.header.pairing import position
from labopt.tables.reading.side_by_side import agree
from labopt.tables.starting import traits
from labopt.tables.starting.found import Found
from labopt.tables.starting.sifting import DESCRIBES, TOO_MANY, Finding, sift
from labopt.tables.starting.survey import Survey
from labopt.tables.values import is_clock_time, read_value
from labopt.tables.vocabulary import tidy
from labopt.wording import listed, quoted

# A factor of either kind, a response by its goal, an observation of either kind, or nothing.
Role = Literal["number", "choice", "maximize", "minimize", "none", "observation", "label", ""]
FACTOR_ROLES, RESPONSE_ROLES = ("number", "choice"), ("maximize", "minimize", "none")
OBSERVATION_ROLES = ("observation", "label")

_COMPLETE = 0.8  # the share of the runs that a factor must have a setting for
_OWN = (own.RUN, own.NOTES, own.STATUS, own.REASON, own.CAMPAIGN, *own.FOR_INFORMATION)


@dataclass(frozen=True)
class Use:
    """What becomes of a column. Whatever is None follows from its values."""

    columns: tuple[Found, ...]  # several are replicates or readings
    role: Role
    name: str
    unit: str = ""
    reason: str = ""  # why it is no factor
    is_doubtful: bool = False  # the numbers do not tell whether it was set
    is_confirmed: bool = False  # the user has chosen its role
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
    chosen = [_group_named(groups, name)[0] for name in factors]
    rest = [group for group in groups if group[0].index not in results]
    # Where the results follow the settings, as is usual, what stands after them is seldom one.
    end = min(results) if min(results, default=0) > 1 else math.inf
    findings: dict[Found, Finding] = {}
    for count, group in enumerate(rest):
        is_late = group[0].index > end and len(findings) < count
        if group[0] not in chosen and (finding := _by_its_looks(group, table.columns, is_late)):
            findings[group[0]] = finding
    candidates = [group[0] for group in rest if group[0] not in findings]
    if factors:
        unnamed = Finding("observation", "was not named as a factor")
        findings |= {column: unnamed for column in candidates if column not in chosen}
    else:
        measured = [use.first for use in results.values()]
        noted = [column for column, each in findings.items() if each.role == "observation"]
        findings |= sift(candidates, measured, [c for c in noted if c.is_numeric])
    findings |= dict.fromkeys([c for c in candidates if c not in findings][MAX_FACTORS:], TOO_MANY)
    uses = [*results.values(), *(u for group in rest for u in _uses(group, findings.get(group[0])))]
    surplus = [use for use in uses if use.role in OBSERVATION_ROLES][MAX_OBSERVATIONS:]
    uses = [replace(use, role="") if use in surplus else use for use in uses]
    return _with_free_names(sorted(uses, key=lambda use: use.first.index))


def _uses(group: tuple[Found, ...], finding: Finding | None) -> list[Use]:
    """Observations that stand side by side are each kept."""
    if finding is None:
        role: Role = "choice" if traits.holds_choices(group[0]) else "number"
        return [Use(group, role, _name_of(group), traits.unit_of(group[0]))]
    if not finding.role:
        return [Use(group, "", _name_of(group), traits.unit_of(group[0]), finding.reason)]
    uses = []
    for column in group:
        # As text, a cell such as "<5" is kept as it stands, and raises no question.
        kinds = {read_value(text, column.unit).kind for text in column.filled}
        is_plain = column.is_numeric and kinds <= {"number", "no_result"}
        role = finding.role if is_plain or finding.is_doubtful else "label"
        uses.append(Use((column,), role, column.name, column.unit, *finding[1:]))
    return uses


def _with_free_names(uses: Sequence[Use]) -> list[Use]:
    """Factors and responses have the first pick."""
    taken, names = {name_key(own.RUN), name_key(own.NOTES)}, {}
    for use in sorted(uses, key=lambda use: (not use.role, use.role in OBSERVATION_ROLES)):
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
    response = Response(first.name, traits.unit_of(first))
    is_result = traits.is_result(first) or not traits.is_like_a_setting(first)
    return (
        are_counted
        and is_result
        and not vocabulary.COMPOUND.search(first.heading)
        and all(agree(first.numbers, c.numbers, response) for c in columns[1:])
    )


def _name_of(group: Sequence[Found]) -> str:
    name = matching.numbering_in(group[0].name)[1] if group[1:] else group[0].name
    plain = vocabulary.QUALIFIERS["measured"].sub("", name).replace("()", "").strip(" _,-")
    is_shortened = plain != name and traits.is_result(group[0]) and plain
    return plain[0].upper() + plain[1:] if is_shortened else name.strip(" _")


def _response(group: tuple[Found, ...], name: str, is_recorded_only: bool = False) -> Use:
    is_unwanted = vocabulary.UNWANTED_RESULT.search(group[0].heading)
    role: Role = "none" if is_recorded_only else "minimize" if is_unwanted else "maximize"
    return Use(group, role, name, traits.unit_of(group[0]))


def _likely_responses(groups: Sequence[tuple[Found, ...]]) -> dict[int, Use]:
    """A yield is optimised, and other results are recorded. Failing those, the last numbers."""
    varied = [g for g in groups if (g[0].is_numeric or g[0].is_yes_or_no) and g[0].distinct > 1]
    varied = [g for g in varied if not (traits.is_prediction(g[0]) or traits.is_label(g[0]))]
    flags = [group for group in varied if traits.is_flag(group[0])]
    signals = [group for group in varied if traits.is_analysis(group[0])]
    varied = [group for group in varied if group not in signals + flags]
    # After nothing but settings, a column such as "Passed" marks no runs: it is what was found.
    last = (signals + flags)[:1] if varied and traits.is_like_a_setting(varied[-1][0]) else []
    results = [group for group in varied if traits.is_result(group[0])] or last or varied[-1:]
    first = min((group[0].index for group in results if group[0].index > 1), default=math.inf)
    results += [g for g in varied if g[0].is_yes_or_no and g[0].index > first and g not in results]

    def rank(group: tuple[Found, ...]) -> tuple[bool, bool, bool]:
        heading = group[0].heading
        is_unwanted = bool(vocabulary.UNWANTED_RESULT.search(heading))
        return is_unwanted, not vocabulary.YIELD.search(heading), traits.is_weighed(group[0])

    main = min(results, key=rank, default=None)
    # The mass of a yield says nothing that its percentage does not.
    names = {group[0].name for group in results if not traits.is_weighed(group[0])}
    results = [g for g in results if not (traits.is_weighed(g[0]) and g[0].name in names)]
    return {g[0].index: _response(g, _name_of(g), g is not main) for g in results}


def _named_responses(groups: Sequence[tuple[Found, ...]], names: Sequence[str]) -> dict[int, Use]:
    uses = {}
    for name in names:
        group = _group_named(groups, name)
        if not (group[0].is_numeric or group[0].is_yes_or_no):
            heading = quoted(group[0].heading)
            raise InputError(f"The column {heading} holds no numbers, nor just yes and no.")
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
        best = [group for group in best if not traits.is_weighed(group[0])] or best
    if len(best) == 1:
        return best[0]
    titles = [f"{quoted(g[0].heading)} (#{g[0].index + 1})" for g in best or groups]
    if best:
        raise InputError(f"The columns {listed(titles)} could each be {name}. Name one of them.")
    raise InputError(f"No column was found for {quoted(name)}. There is {listed(titles, most=30)}.")


def _by_its_looks(
    group: Sequence[Found], columns: Sequence[Found], is_late: bool
) -> Finding | None:
    """What its heading, its cells or its place show it to be; None if it could be a factor."""
    column = group[0]
    if not column.filled:
        return Finding("", "is empty")
    if traits.is_prediction(column):
        return Finding("", "holds predictions")
    is_label = traits.is_label(column) or _is_time_of_day(column, columns)
    if group[1:] or traits.is_result(column) or (traits.is_analysis(column) and not is_label):
        return Finding("observation", "looks like a result")
    if traits.marks_runs(column):
        return Finding("", "marks runs")
    is_patchy = len(column.filled) < _COMPLETE * len(column.texts)
    if column.distinct == 1 and not (is_patchy and column.filled[1:]):
        return Finding("", "holds one value")
    if is_label:
        return Finding("" if _needs_no_keeping(column) else "label", DESCRIBES)
    if is_late and not traits.is_named_a_setting(column):
        return Finding("", "stands after the results")
    if is_patchy:
        return Finding("" if is_late else "observation", "is blank for many runs")
    if not column.is_numeric and column.distinct > MAX_CHOICES:
        return Finding("label", f"has more than {MAX_CHOICES} different texts")
    return None


def _is_time_of_day(column: Found, columns: Sequence[Found]) -> bool:
    return all(map(is_clock_time, column.filled)) and any(
        c.is_numeric and c is not column and matching.match(c.name, Response("Time"))
        for c in columns
    )


def _needs_no_keeping(column: Found) -> bool:
    """labopt has a column of its own for it, or it has no heading, or it holds units."""
    is_own = any(matching.match(column.heading, Quantity(heading)) for heading in _OWN)
    return is_own or not column.heading or traits.holds_units(column)
