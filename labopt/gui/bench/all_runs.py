"""The All runs tab: every run, to be sorted by any column and filtered."""

import operator
import re
from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QWidget

from labopt.gui.actions import Actions
from labopt.gui.bench.amounts_switch import AmountsSwitch
from labopt.gui.bench.runs_table import RunTable
from labopt.gui.session import Session
from labopt.gui.widgets.basic import label, tooltip
from labopt.gui.widgets.layouts import row, stack
from labopt.gui.widgets.table import Column
from labopt.tables.values import read_value
from labopt.wording import counted

Test = Callable[[Sequence[str]], bool]  # of a row's texts: the run's title, and then each cell

_FILTER_TIP = (
    "Words to look for, or a column compared with a number. Separate several by commas.\n"
    "Click a heading to sort by it; a third click restores the order of the runs."
)
_COMPARISON = re.compile(r"(.+?)\s*(<=|>=|[<>=≤≥])\s*(.*)")
_SEPARATOR = re.compile(r";|,(?!\d)")  # not a decimal comma
_OPERATORS = {
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
    "<=": operator.le,
    "≤": operator.le,
    ">=": operator.ge,
    "≥": operator.ge,
}
_BUTTONS = {
    "edit_run": "Edit run…",
    "add_replicate": "Add a replicate",
    "add_run": "Add my own run…",
    "export_runs": "Export all runs…",
}


class AllRuns(QWidget):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__()
        self._session = session
        self._arranged = session.state  # what the present order was made for
        self.table = RunTable(session, "All runs", lists_all=True)
        self.setFocusProxy(self.table)
        self.filter = QLineEdit(clearButtonEnabled=True)
        self.filter.setPlaceholderText("Filter, such as:  scout, round > 2")
        self.filter.setAccessibleName("Filter")
        self.filter.setToolTip(tooltip(_FILTER_TIP))
        self.filter.textChanged.connect(self.arrange)
        self.filter.returnPressed.connect(self.table.setFocus)
        self.count = label(role="muted", wrap=False)
        self.view = AmountsSwitch(session, "all runs show", "settings")
        self.view.switched.connect(self._show_other_columns)
        header = self.table.horizontalHeader()
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        header.sortIndicatorChanged.connect(self.arrange)
        header.sectionPressed.disconnect()  # a click sorts; it must not move the cursor
        buttons = [actions.button(name, text) for name, text in _BUTTONS.items()]
        above = row(self.filter, self.count, self.view)
        self.setLayout(stack(above, self.table, row(*buttons, None)))

    def refresh(self) -> None:
        """A typed value moves no row, or the next one would land in another run."""
        state = self._session.state
        if (self._arranged.runs.keys(), self._arranged.setup) == (state.runs.keys(), state.setup):
            self.table.refresh()
        else:
            self.arrange()

    def arrange(self) -> None:
        state, table = self._session.state, self.table
        self._arranged = state
        table.shows_amounts = self.view.shows_amounts
        self.view.setVisible(self.view.is_of_use)
        table.refresh()  # the columns and cells to go by
        terms = [term.strip() for term in _SEPARATOR.split(self.filter.text())]
        tests = [_test(term, table.rows.columns) for term in terms if term]
        ids = self._filtered_and_sorted(list(state.runs), tests)
        table.show_runs(ids)
        total = counted(len(state.runs), "run")
        self.count.setText(f"{len(ids):,} of {total}" if tests else total)

    def _filtered_and_sorted(self, ids: list[int], tests: Sequence[Test]) -> list[int]:
        rows, header = self.table.rows, self.table.horizontalHeader()
        is_sorted = header.sortIndicatorSection() in range(len(rows.columns))
        if not (tests or is_sorted):
            return ids  # building every row is slow
        texts = {run: [rows.row_title(run), *(c.text for c in rows.build(run))] for run in ids}
        ids = [run for run in ids if all(test(texts[run]) for test in tests)]
        if is_sorted:
            by = header.sortIndicatorSection() + 1  # the run's title comes first
            is_falling = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
            ids.sort(key=lambda run: _rank(texts[run][by]), reverse=is_falling)
            ids.sort(key=lambda run: not texts[run][by])  # empty cells last, either way
        return ids

    def _show_other_columns(self) -> None:
        self.table.finish_typing()
        self.table.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.arrange()

    def show_run(self, run: int) -> None:
        if run not in self.table.rows.keys:
            self.filter.clear()
        self.table.setFocus()
        self.table.go_to_entry(self.table.rows.keys.index(run))


def _test(term: str, columns: Sequence[Column]) -> Test:
    term = term.casefold()
    names = ["run", *(" ".join((c.name or c.title).casefold().split()) for c in columns)]
    if comparison := _COMPARISON.fullmatch(term):
        name, sign, wanted = comparison.groups()
        begun = [at for at, each in enumerate(names) if each.startswith(name)]
        if begun:
            column = names.index(name) if name in names else begun[0]
            return lambda texts: _compares(texts[column], sign, wanted)
    return lambda texts: all(word in " ".join(texts).casefold() for word in term.split())


def _compares(text: str, sign: str, wanted: str) -> bool:
    value, bound = _number_in(text), read_value(wanted.rstrip("% ")).value
    if value is not None and bound is not None:
        return bool(_OPERATORS[sign](value, bound))
    return not wanted or (sign == "=" and text.casefold() == wanted)


def _number_in(text: str) -> float | None:
    """Of a cell or a run's title, without their marks."""
    try:
        return float(text.removeprefix("Run ").rstrip("*⚠✕ "))
    except ValueError:
        return None


def _rank(text: str) -> tuple[float, list[str]]:
    """Numbers by size, and names such as P2 and P10 by the numbers in them."""
    parts = re.split(r"(\d+)", text.casefold())
    return _number_in(text) or 0.0, [part.zfill(9) if part.isdigit() else part for part in parts]
