"""Runs, one to a row: the open round on the bench, or all of them."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Qt, Signal

from labopt.gui import typed_results
from labopt.gui.session import Session
from labopt.gui.tables.base import Cell, Column
from labopt.gui.tables.entry import EntryTable
from labopt.planning.evidence import evidence_of
from labopt.record.state import RunRecord, State
from labopt.setup.model import Point, Value
from labopt.wording import number

POINT_TIP = "Runs at the same settings are replicates of one point."
_ORIGINS = {"own": "your own", "confirmation": "confirmation", "earlier": "earlier data"}


def setting_text(value: Value) -> str:
    return value if isinstance(value, str) else number(value)


class RunTable(EntryTable):
    block_typed = Signal(str)  # several cells were pasted into one

    def __init__(self, session: Session, name: str, *, with_round: bool) -> None:
        super().__init__(name, " Run {} ")
        self._session, self._with_round = session, with_round
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def show_runs(self, ids: Sequence[int]) -> None:
        state = self._session.state
        factors, responses = state.setup.factors, state.setup.responses
        self.entry_columns = range(len(factors), len(factors) + len(responses))
        columns = [
            *map(Column.of, factors),
            *(Column.of(response, least_letters=8) for response in responses),
            Column("Point", POINT_TIP, is_text=True),
            *([Column("Round")] if self._with_round else []),
            Column("Remarks", "Status, as-run settings and notes", True, 8, 30),
        ]
        self.show_rows(columns, ids, lambda run: self._cells(state, state.runs[run]))

    def point_of(self, key: Any) -> Point | None:
        run = self._session.state.runs.get(key)
        return run.replicate_of if run else None

    def entry_text(self, key: int, position: int) -> str:
        value = self._session.state.runs[key].values[position]
        return self._session.unstored.get((key, position), "" if value is None else number(value))

    def is_wanted(self, key: int, position: int) -> bool:
        run = self._session.state.runs[key]
        return run.is_open and run.values[position] is None

    def take(self, key: int, position: int, text: str) -> bool:
        if len(text.strip().splitlines()) > 1 or "\t" in text.strip():
            self.block_typed.emit(text)
            return False
        is_taken = typed_results.take(self._session, key, position, text)
        self.show_runs(self.rows.keys)
        return is_taken

    def erase(self, key: int, position: int) -> None:
        typed_results.erase(self._session, key, position)
        self.show_runs(self.rows.keys)

    def typing_changed(self, is_typing: bool) -> None:
        self._session.is_typing = is_typing

    def _cells(self, state: State, run: RunRecord) -> list[Cell]:
        tone = "" if run.status == "valid" else "muted"
        settings = [
            Cell(setting_text(planned), tone=tone)
            if planned == actual
            else Cell(f"{setting_text(actual)}*", f"As run; planned {setting_text(planned)}", tone)
            for planned, actual in zip(run.point, run.actual, strict=True)
        ]
        outlier = evidence_of(state).outliers.get(run.id, "")
        results = [self._result(run, position, tone) for position in range(len(run.values))]
        rounds = [Cell("" if run.origin == "earlier" else str(run.round), tone="muted")]
        remarks = _remarks(run, is_outlier=bool(outlier))
        return [
            *settings,
            *results,
            Cell(state.point_names[run.replicate_of], tone="muted"),
            *(rounds if self._with_round else []),
            Cell(remarks, f"{remarks}\n{outlier}".strip(), "warning" if outlier else "muted"),
        ]

    def _result(self, run: RunRecord, position: int, tone: str) -> Cell:
        value, typed = run.values[position], run.typed[position]
        text = "" if value is None else number(value)
        unstored = self._session.unstored.get((run.id, position))
        if unstored is not None:
            tip = f"This is not stored. {f'The stored value is {text}.' if text else ''}"
            return Cell(f"⚠ {unstored}", tip, "problem", is_entry=True)
        return Cell(text, f"Typed as {typed}" if typed not in ("", text) else "", tone, True)


def _remarks(run: RunRecord, *, is_outlier: bool) -> str:
    status = f"{run.status}: {run.reason}" if run.reason else run.status
    remarks = (
        "⚠ far from its fellows" if is_outlier else "",
        status if run.status != "valid" else "",
        _ORIGINS.get(run.origin, ""),
        "" if run.as_run is None else "small slip" if run.is_replicate else "run off its point",
        " ".join(run.note.split()),
    )
    return " · ".join(remark for remark in remarks if remark)
