"""Of the columns that could be factors, those that the numbers show to be something else."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from labopt.setup.parts import MAX_FACTORS
from labopt.tables.starting import relations, traits
from labopt.tables.starting.found import Found
from labopt.wording import listed

DESCRIBES = "numbers, dates or describes the runs"
_TRACKS = (0.7, 0.95, 0.99)  # correlations with a result: each that is reached adds a point
_IN_DOUBT, _MEASURED = 1, 2  # points of evidence
_FEW_LEVELS = 6
_MOST_SIFTED = 2 * MAX_FACTORS  # the work grows with the cube of it


class Finding(NamedTuple):
    role: Literal["observation", "label", ""]
    reason: str
    is_doubtful: bool = False


TOO_MANY = Finding("", f"would be one more than {MAX_FACTORS} factors")


def sift(
    candidates: Sequence[Found], results: Sequence[Found], signals: Sequence[Found]
) -> dict[Found, Finding]:
    """`signals` are the other columns of numbers, from which a result may be calculated."""
    findings = _labels_and_twins(candidates)
    rest = [column for column in candidates if column not in findings]
    findings |= dict.fromkeys(rest[_MOST_SIFTED:], TOO_MANY)
    rest = rest[:_MOST_SIFTED]
    ranges = [column for column in rest if not traits.holds_choices(column)]
    parts = [part for _, mixture in relations.mixtures(ranges) for part in mixture]
    dialled = [column for column in ranges if relations.looks_dialled(column, rest)]
    free = [column for column in ranges if column not in parts]
    findings |= _calculated(free, [*dialled, *parts], dialled)
    rest = [column for column in rest if column not in findings]
    measured = _Measuring(rest, dialled, results, signals).findings(free)
    if len(measured) < len(rest):  # a simulated result tracks its only factor too
        findings |= measured
    ranges = [column for column in ranges if column not in findings]
    return findings | _calculated([c for c in free if c in ranges], ranges, dialled)


def _labels_and_twins(candidates: Sequence[Found]) -> dict[Found, Finding]:
    findings: dict[Found, Finding] = {}
    for column in candidates:
        others = [c for c in candidates[:_MOST_SIFTED] if c is not column and c not in findings]
        if traits.names_the_settings(column, others):
            findings[column] = Finding("label", DESCRIBES)
    leaders: list[Found] = []
    for column in sorted((c for c in candidates if c not in findings), key=traits.plainness):
        if leader := next((each for each in leaders if traits.follows(column, each)), None):
            reason = f"follows from {leader.name}"
            findings[column] = Finding("" if column.is_numeric else "label", reason)
        else:
            leaders += [column] if len(leaders) < _MOST_SIFTED else []
    return findings


def _calculated(
    suspects: Sequence[Found], sources: Sequence[Found], dialled: Sequence[Found]
) -> dict[Found, Finding]:
    """A total or a ratio beside what it is made of: no plan could set them all freely."""
    findings: dict[Found, Finding] = {}
    for column in sorted(suspects, key=lambda c: (c in dialled, -c.distinct, -c.index)):
        others = [c for c in dict.fromkeys(sources) if c is not column and c not in findings]
        if column not in findings and (relation := relations.relation_of(column, others)):
            added = [c for c, w in zip(relation.sources, relation.weights, strict=True) if w > 0]
            is_a_part = len(added) == 1 and relation.is_plain and not relation.is_product
            made = added[0] if is_a_part and added[0] in suspects else column
            names = [each.name for each in (column, *relation.sources) if each is not made]
            findings[made] = Finding("", f"follows from {listed(names)}")
    return findings


class _Measuring:
    """Points of evidence that a column was measured. They count less beside a random design."""

    def __init__(
        self,
        columns: Sequence[Found],
        dialled: Sequence[Found],
        results: Sequence[Found],
        signals: Sequence[Found],
    ) -> None:
        self.columns, self.results = columns, results
        self.ranges = [column for column in columns if not traits.holds_choices(column)]
        self.dialled = [column for column in dialled if column in columns]
        self.calculations = {
            result: relation
            for result in results
            if (relation := relations.relation_of(result, [*self.ranges, *signals[:_MOST_SIFTED]]))
            and relation.is_plain
        }

    def findings(self, suspects: Sequence[Found]) -> dict[Found, Finding]:
        found: dict[Found, Finding] = {}
        for column in (column for column in self.ranges if column in suspects):
            before = [c for c in self.columns if c.index < column.index and c not in found]
            points, reason = max(
                self._evidence(column, before), key=lambda each: each[0], default=(0, "")
            )
            if points >= _IN_DOUBT:
                found[column] = Finding("observation", reason, points < _MEASURED)
        for column in (c for c in self.ranges if c in suspects and c not in self.dialled):
            if found and column not in found and not traits.is_named_a_setting(column):
                # As the pH at the end goes with its change.
                relation = relations.relation_of(column, [c for c in self.ranges if c != column])
                for source in (s for s in relation.sources if s in found) if relation else ():
                    found[column] = found[source]._replace(reason=f"goes with {source.name}")
        return found

    def _evidence(self, column: Found, before: Sequence[Found]) -> Iterator[tuple[int, str]]:
        settings = [each for each in before if each in self.dialled]
        stands_out = 2 * len(settings) > sum(each in self.ranges for each in before)
        is_named, is_dialled = traits.is_named_a_setting(column), column in self.dialled
        for result, relation in self.calculations.items():
            if column in relation.sources:
                points = 0 if is_named or is_dialled else 1 + stands_out
                reason = f"is one of the numbers that {result.name} is calculated from"
                yield _MEASURED if relation.is_mean else points, reason
        for result in self.results:
            reached = sum(relations.tracking(column, result) >= least for least in _TRACKS)
            points = reached - (not stands_out) * (1 + is_named) - (not before) - is_named
            if reached and not is_named and 2 * len(self.dialled) >= len(self.ranges):
                points = max(points, _IN_DOUBT)  # also where results stand before the settings
            if is_dialled:  # as a result that is rounded hard may look, unless its levels recur
                recurs = column.distinct <= max(_FEW_LEVELS, len(column.filled) / 2)
                points = 0 if recurs else min(points - 1, _IN_DOUBT)
            may_be_a_count = settings and not is_named and column.distinct > 2
            if may_be_a_count and relations.are_in_step(column, result):
                points = _MEASURED  # as a count is to its percentage, however round both are
            yield points, f"tracks {result.name}"
        if traits.may_number_the_settings(column, self.columns):
            yield _IN_DOUBT, "has a whole number for each set of conditions, as a label does"
        if traits.holds_long_numbers(column):
            yield _IN_DOUBT, "holds long whole numbers, as a code or a count does"
        if stands_out and not (is_named or is_dialled):
            if relations.share_explained(column, settings) > 0.5:
                yield _IN_DOUBT, "varies with the settings before it"
            if len(before) > 1 and settings == self.dialled:
                yield _IN_DOUBT, "does not keep to levels, unlike the settings before it"
