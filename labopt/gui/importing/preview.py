"""The preview's table: each cell as it was written, and as it was understood."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QTableView

from labopt.gui.widgets.basic import tooltip
from labopt.gui.widgets.table import Index
from labopt.gui.widgets.theme import tint
from labopt.tables.formats.grid import Place
from labopt.tables.merging.importing import Proposal
from labopt.tables.reading.cells.column_values import same
from labopt.tables.reading.header.layout import wanted_in
from labopt.tables.reading.questions import Question
from labopt.wording import isolated, number

Role = Qt.ItemDataRole
_ROOT = QModelIndex()
_WHOLE_ROW = -1  # as a column of the sheet: the tick box
_WIDEST = 220  # pixels
_LONGEST = 24  # letters of a heading


class PreviewRows(QAbstractTableModel):
    """A tick box, then the columns in use, then the others."""

    toggled = Signal(int)  # a row of the sheet

    def __init__(self) -> None:
        super().__init__()
        self.numbers: tuple[int, ...] = ()
        self.columns: list[int] = []

    def show_proposal(self, proposal: Proposal) -> bool:
        """Whether the rows or columns are others than before."""
        self._review, layout = proposal.review, proposal.review.layout
        self._uses = {
            column.index: part.name
            for part in wanted_in(proposal.state)
            for column in layout.columns.get(part.name, ())
        } | {at: f"amount of {name}" for at, (name, unit) in layout.amounts.items() if unit}
        self._asked: dict[Place, Question] = {
            place: question
            for question in sorted(self._review.questions.values(), key=lambda q: not q.answer)
            for place in question.places
        }
        shape = layout.body, [_WHOLE_ROW, *self._uses, *layout.unused]
        if shape == (self.numbers, self.columns):
            last = self.index(len(self.numbers) - 1, len(self.columns) - 1)
            self.dataChanged.emit(self.index(0, 0), last)
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(self.columns) - 1)
            return False
        self.beginResetModel()
        self.numbers, self.columns = shape
        self.endResetModel()
        return True

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.numbers)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def headerData(self, at: int, side: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role not in (Role.DisplayRole, Role.ToolTipRole):
            return None
        if side == Qt.Orientation.Vertical:
            return self._review.layout.sheet.row_label(self.numbers[at])
        index = self.columns[at]
        if index == _WHOLE_ROW:
            return "Use"
        use = f"→ {self._uses[index]}" if index in self._uses else "not used"
        lines = self._review.layout.title(index), use
        if role == Role.ToolTipRole:
            return tooltip("\n".join(lines))
        cut = (f"{line[:_LONGEST]}…" if len(line) > _LONGEST + 1 else line for line in lines)
        return isolated("\n".join(cut))

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        return flags if index.column() else flags | Qt.ItemFlag.ItemIsUserCheckable

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        row = self.numbers[index.row()]
        if row in self._review.answers.skipped_rows or row not in self._review.left_out:
            self.toggled.emit(row)
        return True

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        review, place = self._review, (self.numbers[index.row()], self.columns[index.column()])
        row, column = place
        question = self._asked.get(place)
        is_open = question is not None and question.answer is None
        remark = question.cause if question else review.doubts.get(place, "")
        if row in review.left_out and not remark:
            remark = f"This row is left out {review.left_out[row]}."
        match role:
            case Role.DisplayRole:
                text = "" if column == _WHOLE_ROW else isolated(self._text(place, is_open))
                if is_open:
                    return f"? {text}"
                return f"⚠ {text}" if place in review.doubts else text
            case Role.CheckStateRole if column == _WHOLE_ROW:
                return Qt.CheckState.Unchecked if row in review.left_out else Qt.CheckState.Checked
            case Role.ToolTipRole:
                return tooltip(remark)
            case Role.AccessibleDescriptionRole:
                return remark
            case Role.BackgroundRole if question or place in review.doubts:
                return tint("notice")
            case Role.ForegroundRole if is_open:
                return tint("problem")
            case Role.ForegroundRole if column not in self._uses or row in review.left_out:
                return tint("muted")
            case Role.FontRole if row in review.left_out:
                font = QFont()
                font.setStrikeOut(True)
                return font
        return None

    def _text(self, place: Place, is_open: bool) -> str:
        text = " ".join(self._review.layout.sheet.cell(*place)[:200].split())
        value = self._review.understood.get(place)
        if value is None or is_open or value == text:
            return text
        if isinstance(value, str):
            return f"{text} → {value}"
        try:
            is_plain = same(float(text.rstrip("% ").replace(",", ".")), value)
        except ValueError:
            is_plain = False
        return text if is_plain else f"{text} → {number(value)}"


class PreviewTable(QTableView):
    def __init__(self) -> None:
        super().__init__(wordWrap=False)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.setAccessibleName("The table as it was understood")
        self.rows = PreviewRows()
        self.setModel(self.rows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.horizontalHeader().setMaximumSectionSize(_WIDEST)
        self.horizontalHeader().setResizeContentsPrecision(30)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)

    def show_proposal(self, proposal: Proposal) -> None:
        is_new = self.rows.show_proposal(proposal)
        self.resizeColumnsToContents()
        places = [place for question in proposal.open_questions for place in question.places]
        if is_new and places:
            self.show_place(*places[0])

    def show_place(self, row: int, column: int) -> None:
        if row in self.rows.numbers:
            self.scrollTo(
                self.rows.index(self.rows.numbers.index(row), self.rows.columns.index(column))
            )
