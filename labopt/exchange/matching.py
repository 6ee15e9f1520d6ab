"""From rows to entries: what is new, what the campaign already has, and what contradicts it."""

import hashlib
import unicodedata
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from labopt.exchange.cells import Cell, same
from labopt.exchange.review import NO, YES, Review
from labopt.exchange.rows import Row
from labopt.planning.entries import MAX_TEXT, Entry
from labopt.record.events import Origin
from labopt.record.state import RunRecord, State
from labopt.setup.model import Point, Value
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
    content: str


def match_rows(review: Review, state: State, rows: Sequence[Row]) -> Outcome:
    matcher = _Matcher(review, state)
    for row in rows:
        if row.run:
            matcher.planned(row, row.run)
    matcher.unplanned([row for row in rows if not row.run])
    return matcher.outcome


def _fingerprint(values: Iterable[Value | None]) -> str:
    """To nine digits, so that a table saved again by a spreadsheet is still recognised."""
    parts = [f"{value:.9g}" if isinstance(value, float) else value for value in values]
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:16]


def _joined_note(stored: str, written: str) -> str:
    """A table may be older than the note in the campaign, so it adds and never removes."""
    old, new = (
        " ".join(unicodedata.normalize("NFC", t).replace("\0", "").split())
        for t in (stored, written)
    )
    if new in old:
        return stored
    return written if old in new else f"{stored}; {written}"[:MAX_TEXT]


class _Matcher:
    def __init__(self, review: Review, state: State) -> None:
        self.review, self.state, self.outcome = review, state, Outcome()
        self.responses = state.setup.responses
        self.by_source = {run.source: run for run in state.runs.values() if run.source}
        self.seen: dict[int, Row] = {}

    def planned(self, row: Row, run: RunRecord) -> None:
        if (first := self.seen.setdefault(run.id, row)) is not row:
            if _said(first) != _said(row):
                cause = f"run {run.id} is in row {first.number} too, with other values."
                self.review.refuse_row(row.number, None, cause)
            return
        as_run = self._as_run(row, run)
        self._update(row, run, row.results.get(1, {}), as_run)
        point = tuple((as_run or self.state.setup.space.named(run.actual)).values())
        for slot, cells in sorted(row.results.items()):
            source = f"replicate {slot} of run {run.id}"
            if slot > 1 and source in self.by_source:
                self._update(row, self.by_source[source], cells)
            elif slot > 1:
                # A run of the chemist's own would stay open until it had every response.
                whole = len(self._values(cells)) == len(self.responses)
                self._add(row, point, cells, source, "own" if whole else "earlier")

    def unplanned(self, rows: Sequence[Row]) -> None:
        held: dict[str, deque[RunRecord]] = defaultdict(deque)
        sourced = [run for run in self.by_source.values() if run.source.startswith("row ")]
        for run in sourced:  # as it was read, and as it stands after any correction
            for content in {run.source.split()[1], _fingerprint((*run.actual, *run.values))}:
                held[content].append(run)
        used: set[int] = set()
        new = []
        for candidate in self._candidates(rows):
            queue = held[candidate.content]
            while queue and queue[0].id in used:
                queue.popleft()
            twin = queue[0] if queue else self._planned_twin(candidate, used)
            if twin is None:
                new.append(candidate)
            else:
                used.add(twin.id)
                self.outcome.counts["known"] += 1
                self._update(candidate.row, twin, {})
        # Where the rest of the table is known, a run that it no longer holds was likely edited.
        edited: dict[str, deque[RunRecord]] = defaultdict(deque)
        for run in sourced if used else ():
            if run.id not in used:
                edited[_fingerprint(run.actual)].append(run)
        copies = Counter(run.source.split()[1] for run in sourced)
        for candidate in new:
            row, cells, queue = (
                candidate.row,
                candidate.cells,
                edited[_fingerprint(candidate.point)],
            )
            if not (queue and self._update(row, queue.popleft(), cells, may_be_new=True)):
                copies[candidate.content] += 1
                source = f"row {candidate.content} {copies[candidate.content]}"
                self._add(row, candidate.point, cells, source, "earlier")

    def _candidates(self, rows: Sequence[Row]) -> Iterable[_Candidate]:
        for row in rows:
            point = tuple(cell.value for cell in row.settings.values() if cell.value is not None)
            for _, cells in sorted(row.results.items()):
                self._say_failures(row, cells, "")
                if self._values(cells):
                    yield _Candidate(row, point, cells, self._content(point, cells))

    def _planned_twin(self, candidate: _Candidate, used: set[int]) -> RunRecord | None:
        """A recorded plan that has lost its Campaign column must not count twice."""
        run = self.state.runs.get(candidate.row.run_id or 0)
        if run and run.id not in used and run.origin != "earlier":
            return run if _fingerprint((*run.actual, *run.values)) == candidate.content else None
        return None

    def _content(self, point: Point, cells: dict[str, Cell]) -> str:
        values = self._values(cells)
        return _fingerprint((*point, *(values.get(response.name) for response in self.responses)))

    def _values(self, cells: dict[str, Cell]) -> dict[str, Value]:
        return {name: cell.value for name, cell in cells.items() if cell.value is not None}

    def _add(
        self, row: Row, point: Point, cells: dict[str, Cell], source: str, origin: Origin
    ) -> None:
        if row.run:
            self._say_failures(row, cells, "")
        if not (values := self._values(cells)):
            return
        outcome = self.outcome
        outcome.entries.append(
            Entry(
                values=values,
                typed={name: str(cells[name].text) for name in values},
                settings=self.state.setup.space.named(point),
                note=_with_failures(row.note, cells),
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
    ) -> bool:
        """False if the user says that this is another run after all."""
        outcome, values = self.outcome, {}
        for response, stored in zip(self.responses, run.values, strict=True):
            cell = cells.get(response.name)
            if cell is None or cell.value is None:
                continue
            if same(cell.value, stored):
                outcome.counts["known"] += not may_be_new
                continue
            answer: str | None = YES
            if stored is not None:
                change = f"{response.show(stored)}, and the table says {response.show(cell.value)}"
                detail = f"Run {run.id} has {response.name} {change}"
                answer = self._ask_to_correct(row, cell, detail, may_be_new)
            if answer == NO and may_be_new:
                return False
            outcome.counts[
                "kept" if answer == NO else "recorded" if stored is None else "corrected"
            ] += 1
            if answer != NO:
                values[response.name] = cell.value
                outcome.fresh.append((row.number, response.name, cell))
        if row.run:
            self._say_failures(
                row, cells, f" Run {run.id} {'stays open' if run.is_open else 'is left as it was'}."
            )
        note = _joined_note(run.note, _with_failures(row.note, cells))
        mark = row.mark if row.mark != run.status else None
        if values and (mark or run.status) in ("spoiled", "impossible", "excluded"):
            column = cells[next(iter(values))].column
            message = f"run {run.id} is marked {mark or run.status}, so its result will not count."
            self.review.warn(row.number, column, message)
        if values:
            outcome.runs.append((row.number, self._content(run.actual, cells)))
        if values or as_run or mark or note != run.note:
            typed = {name: str(cells[name].text) for name in values}
            reason = _reason(row) if mark else ""
            outcome.entries.append(Entry(run.id, values, typed, as_run, note, mark, reason))
            outcome.counts.update(noted=note != run.note, marked=bool(mark), slipped=bool(as_run))
        return True

    def _ask_to_correct(self, row: Row, cell: Cell, detail: str, may_be_new: bool) -> str | None:
        other = "Keep both: these are further runs" if may_be_new else "Keep the stored values"
        return self.review.ask(
            ("correction", ""),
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
                    ("as-run", ""),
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

    def _say_failures(self, row: Row, cells: dict[str, Cell], sequel: str) -> None:
        for cell in cells.values():
            if cell.is_failure:
                message = f"{quoted(cell.text.strip())} is no result.{sequel}"
                self.review.warn(row.number, cell.column, message)


def _with_failures(note: str, cells: dict[str, Cell]) -> str:
    """What was typed in place of a result has no value to be kept with, so the note keeps it."""
    for name, cell in cells.items():
        if cell.is_failure:
            note = _joined_note(note, f"{name}: {cell.text.strip()}")
    return note


def _reason(row: Row) -> str:
    return (row.reason or "Marked so in the table") if row.mark else ""


def _said(row: Row) -> object:
    results = {(slot, n): c.value for slot, cells in row.results.items() for n, c in cells.items()}
    return results, {name: cell.value for name, cell in row.settings.items()}, row.mark
