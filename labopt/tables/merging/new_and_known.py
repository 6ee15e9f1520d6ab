"""From rows to entries: what is new, what the campaign already has, and what contradicts it."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from labopt.editing.entries import Entry
from labopt.record.events import Origin
from labopt.record.state import RunRecord, State
from labopt.setup.parts import Point, Response, Value, shown_for
from labopt.tables import own_columns as own
from labopt.tables.merging.overtyped_amounts import RowAmounts
from labopt.tables.merging.run_notes import joined_note, with_failures
from labopt.tables.reading.cells.column_values import Cell, same
from labopt.tables.reading.questions import (
    AS_RUN,
    COMPLETION,
    CORRECTION,
    LABELLED_REPEATS,
    NO,
    REPEATS,
    STATUS_CHANGE,
    YES,
    Review,
)
from labopt.tables.reading.recognising_runs import (
    ReadBefore,
    Values,
    fingerprint,
    labels_of,
    values_of,
)
from labopt.tables.reading.rows import Row
from labopt.tables.reading.status_column import MARKS
from labopt.wording import quoted


@dataclass
class Outcome:
    entries: list[Entry] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    fresh: list[tuple[int, str, Cell]] = field(default_factory=list)  # row, name, a new value
    runs: list[tuple[int, str]] = field(default_factory=list)  # row, fingerprint of a new result


@dataclass(frozen=True)
class _Candidate:
    """One replicate of a row that labopt did not plan."""

    row: Row
    point: Point
    cells: dict[str, Cell]
    values: Values
    content: str


def match_rows(review: Review, state: State, rows: Sequence[Row]) -> Outcome:
    matcher = _Matcher(review, state)
    for row in rows:
        if row.run:
            matcher.planned(row, row.run)
    matcher.unplanned([row for row in rows if not row.run])
    return matcher.outcome


class _Matcher:
    def __init__(self, review: Review, state: State) -> None:
        self.review, self.state, self.outcome = review, state, Outcome()
        self.reported, self.optional = own.reported(state.setup), own.optional(state.setup)
        self.by_source = {run.source: run for run in state.runs.values() if run.source}
        self.seen: dict[int, Row] = {}

    def planned(self, row: Row, run: RunRecord) -> None:
        if (first := self.seen.setdefault(run.id, row)) is not row:
            if _said(first) != _said(row):
                other = self.review.layout.sheet.rows_named([first.number])
                cause = f"run {run.id} is in {other} too, with other values."
                self.review.refuse_row(row.number, None, cause)
            return
        as_run = self._as_run(row, run)
        weighed = RowAmounts(self.review, self.state, row, run)
        if weighed.settings:
            as_run = (as_run or self.state.setup.space.named(run.actual)) | weighed.settings
        noted, cells = replace(row, note=weighed.note), row.results.get(1, {})
        self._update(noted, run, cells, as_run, former_recipe=weighed.former_recipe)
        point = tuple((as_run or self.state.setup.space.named(run.actual)).values())
        for slot, cells in sorted(row.results.items()):
            source = f"replicate {slot} of run {run.id}"
            if slot > 1 and source in self.by_source:
                self._update(row, self.by_source[source], cells)
            elif slot > 1:
                # A run of the chemist's own would stay open until it had every response.
                whole = all(p.name in self._values(cells) for p in own.awaited(self.state.setup))
                self._add(row, point, cells, source, "own" if whole else "earlier")

    def unplanned(self, rows: Sequence[Row]) -> None:
        known = ReadBefore(self.state)
        # Each kind of likeness has its turn over all rows, so that a weaker one takes no run away.
        new = list(self._candidates(rows))
        for by_label in (True, False):
            new = [each for each in new if not self._has_twin(each, known, by_label=by_label)]
        new = [each for each in new if not self._overlaps(each, known)]
        is_read_again = bool(known.taken)
        for candidate in new:
            if not self._revises(candidate, known, is_read_again):
                self._add_earlier(candidate, known)

    def _add_earlier(self, candidate: _Candidate, known: ReadBefore) -> None:
        source = known.new_source(candidate.content, candidate.row.labels)
        self._add(candidate.row, candidate.point, candidate.cells, source, "earlier")

    def _has_twin(self, candidate: _Candidate, known: ReadBefore, *, by_label: bool) -> bool:
        row = candidate.row
        if by_label:
            twin = known.same(candidate.content, row.labels) if row.labels else None
            twin = twin or self._planned_twin(candidate, known.taken)
        else:
            twin = known.same(candidate.content)
        if twin is None:
            return False
        if not by_label and self._is_repeat(row, twin):
            self._add_earlier(candidate, known)
            return True
        known.taken.add(twin.id)
        self.outcome.counts["known"] += 1
        return self._update(row, twin, {})

    def _is_repeat(self, row: Row, twin: RunRecord) -> bool:
        """A real repeat can give the very same result, but only another label suggests one."""
        differs = bool(row.labels - labels_of(twin) and labels_of(twin) - row.labels)
        cause = "the campaign has the same settings and results already"
        answer = self.review.ask(
            LABELLED_REPEATS if differs else REPEATS,
            f"{cause}{', under another number or date' * differs}.",
            [(NO, "The same runs: add nothing"), (YES, "Repeats: add them")],
            row=row.number,
            answer=None if differs else NO,
        )
        return answer == YES

    def _overlaps(self, candidate: _Candidate, known: ReadBefore) -> bool:
        run = known.overlapping(candidate.point, candidate.values)
        return run is not None and self._update(candidate.row, run, candidate.cells)

    def _revises(self, candidate: _Candidate, known: ReadBefore, is_read_again: bool) -> bool:
        row, cells = candidate.row, candidate.cells
        if run := known.complementary(candidate.point, candidate.values):
            answer = self.review.ask(
                COMPLETION,
                "runs at these settings are stored with other responses only. Are these the same?",
                [(YES, "The same runs: complete them"), (NO, "Further runs: add them")],
                row=row.number,
            )
            return answer != NO and self._update(row, run, cells)
        # Where the rest of the table is known, a run that it no longer holds was likely edited.
        run = known.at(candidate.point) if is_read_again else None
        return run is not None and self._update(row, run, cells, may_be_new=True)

    def _candidates(self, rows: Sequence[Row]) -> Iterable[_Candidate]:
        for row in rows:
            point = tuple(cell.value for cell in row.settings.values() if cell.value is not None)
            for _, cells in sorted(row.results.items()):
                self._say_failures(row, cells)
                if self._values(cells).keys() - self.optional:
                    values = self._in_order(cells)
                    yield _Candidate(row, point, cells, values, fingerprint((*point, *values)))

    def _planned_twin(self, candidate: _Candidate, taken: set[int]) -> RunRecord | None:
        """A recorded plan that has lost its Campaign column must not count twice."""
        run = self.state.runs.get(candidate.row.run_id or 0)
        if run and run.id not in taken and run.origin != "earlier":
            return run if fingerprint((*run.actual, *values_of(run))) == candidate.content else None
        return None

    def _content(self, point: Point, cells: dict[str, Cell]) -> str:
        return fingerprint((*point, *self._in_order(cells)))

    def _in_order(self, cells: dict[str, Cell]) -> Values:
        values = self._values(cells)
        return tuple(values.get(part.name) for part in self.reported)

    def _values(self, cells: dict[str, Cell]) -> dict[str, Value]:
        return {name: cell.value for name, cell in cells.items() if cell.value is not None}

    def _add(
        self, row: Row, point: Point, cells: dict[str, Cell], source: str, origin: Origin
    ) -> None:
        if row.run:
            self._say_failures(row, cells)
        if not (values := self._values(cells)).keys() - self.optional:
            return
        outcome = self.outcome
        outcome.entries.append(
            Entry(
                values=values,
                typed={name: str(cells[name].text) for name in values},
                readings=_readings(cells, values),
                settings=self.state.setup.space.named(point),
                note=with_failures(row.note, cells),
                mark=row.mark,
                mark_reason=_reason(row),
                origin=origin,
                source=source,
            )
        )
        outcome.counts["added"] += 1
        outcome.counts["marked"] += bool(row.mark)
        outcome.runs.append((row.number, self._content(point, cells)))
        fresh = {name: cells[name] for name in values} | ({} if row.run else row.settings)
        outcome.fresh += [(row.number, name, cell) for name, cell in fresh.items()]

    def _update(
        self,
        row: Row,
        run: RunRecord,
        cells: dict[str, Cell],
        as_run: dict[str, Value] | None = None,
        may_be_new: bool = False,
        former_recipe: int | None = None,
    ) -> bool:
        """False if the user says that this is another run after all."""
        outcome, values = self.outcome, {}
        for part, stored in zip(self.reported, values_of(run), strict=True):
            cell = cells.get(part.name)
            if cell is None or cell.value is None:
                continue
            if same(cell.value, stored):
                outcome.counts["known"] += not may_be_new
                continue
            answer: str | None = YES
            if stored is not None:
                ours, theirs = shown_for(part, stored), shown_for(part, cell.value)
                detail = f"Run {run.id} has {part.name} {ours}, and the table says {theirs}"
                answer = self._ask_to_correct(row, cell, detail, may_be_new)
            if answer == NO and may_be_new:
                return False
            deed = "recorded" if isinstance(part, Response) else "observed"
            outcome.counts["kept" if answer == NO else deed if stored is None else "corrected"] += 1
            if answer != NO:
                values[part.name] = cell.value
                outcome.fresh.append((row.number, part.name, cell))
        if row.run:
            self._say_failures(row, cells, run)
        note = joined_note(run.note, with_failures(row.note, cells))
        mark = self._new_mark(row, run)
        if values and (mark or run.status) in MARKS:
            column = cells[next(iter(values))].column
            why = f"is marked {mark or run.status}, so its result will not count."
            self.review.warn(row.number, column, f"run {run.id} {why}", f"the run {why}")
        if values.keys() - self.optional:
            outcome.runs.append((row.number, self._content(run.actual, cells)))
        if values or as_run or mark or note != run.note:
            typed = {name: str(cells[name].text) for name in values}
            reason = _reason(row) if mark else ""
            entry = Entry(
                run.id, values, typed, as_run, note, mark, reason, former_recipe=former_recipe
            )
            outcome.entries.append(replace(entry, readings=_readings(cells, values)))
            outcome.counts.update(noted=note != run.note, marked=bool(mark), slipped=bool(as_run))
        return True

    def _new_mark(self, row: Row, run: RunRecord) -> str | None:
        """A table of labopt's own may be older than the lifting of its mark."""
        if row.mark in (None, run.status):
            return None
        if not (row.is_exported and run.is_data):
            return row.mark
        answer = self.review.ask(
            STATUS_CHANGE,
            "a result counts in the campaign, and not in the table.",
            [(YES, "Mark the runs as the table says"), (NO, "Let the results count")],
            row=row.number,
            detail=f"Run {run.id} is {row.mark} in the table",
        )
        return None if answer == NO else row.mark

    def _ask_to_correct(self, row: Row, cell: Cell, detail: str, may_be_new: bool) -> str | None:
        other = "Keep both: these are further runs" if may_be_new else "Keep the stored values"
        return self.review.ask(
            CORRECTION,
            "a result is stored already, and this is another.",
            [(YES, "Correct the stored values"), (NO, other)],
            row=row.number,
            column=cell.column,
            detail=detail,
        )

    def _as_run(self, row: Row, run: RunRecord) -> dict[str, Value] | None:
        """A cell that still shows the plan says nothing: the table may be older than a slip."""
        actual, answer = self.state.setup.space.named(run.actual), None
        for factor, planned in zip(self.state.setup.factors, run.point, strict=True):
            cell = row.settings.get(factor.name)
            if cell is None or cell.value is None or same(cell.value, planned):
                continue
            if not same(cell.value, actual[factor.name]):
                actual[factor.name] = cell.value
                answer = self.review.ask(
                    AS_RUN,
                    "the settings differ from the plan.",
                    [(YES, "They were run so: keep them beside the plan"), (NO, "Ignore them")],
                    row=row.number,
                    column=cell.column,
                    detail=f"Run {run.id}: {factor.name} {factor.show(cell.value)}, "
                    f"planned {factor.show(planned)}",
                )
                if answer == YES:
                    self.outcome.fresh.append((row.number, factor.name, cell))
        return actual if answer == YES else None

    def _say_failures(self, row: Row, cells: dict[str, Cell], run: RunRecord | None = None) -> None:
        one, several = "", ""
        if run and run.is_open:
            one, several = f" Run {run.id} stays open.", " Their runs stay open."
        elif run:
            one, several = f" Run {run.id} is left as it was.", " Their runs are left as they were."
        for cell in cells.values():
            if cell.is_failure:
                said = f"{quoted(cell.text.strip())} is no result."
                self.review.warn(row.number, cell.column, said + one, said + several)


def _readings(cells: dict[str, Cell], names: Iterable[str]) -> dict[str, tuple[float, ...]]:
    return {name: cells[name].readings for name in names if cells[name].readings}


def _reason(row: Row) -> str:
    return (row.reason or "Marked so in the table") if row.mark in MARKS else ""


def _said(row: Row) -> object:
    results = {(slot, n): c.value for slot, cells in row.results.items() for n, c in cells.items()}
    return results, {name: cell.value for name, cell in row.settings.items()}, row.mark
