"""A round on its plate: each well with its run, and a box for its result."""

from collections.abc import Sequence

from PySide6.QtCore import QRect, QRectF, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QHeaderView, QStyleOptionViewItem, QWidget

from labopt.analysis import quoting
from labopt.gui.bench.remarks import mark_of, remarks_cell
from labopt.gui.bench.result_table import ResultTable
from labopt.gui.session import Session
from labopt.gui.widgets import prompts, theme
from labopt.gui.widgets.basic import ElidedLabel
from labopt.gui.widgets.combo_box import ComboBox
from labopt.gui.widgets.entry_table import EntryDelegate
from labopt.gui.widgets.layouts import flush, row, stack
from labopt.gui.widgets.table import Cell, Column, Index
from labopt.record import amounts
from labopt.record.state import RunRecord, State
from labopt.setup.definition import PLATE_ROWS
from labopt.setup.parts import Point, Response
from labopt.strategies import sentences
from labopt.tables.run_table import ResponseColumn, RunColumn, run_columns
from labopt.wording import isolated, runs_named

_DEEPEST_TINT = 0.3  # of the best result; text must stay readable on it
_WELL_LETTERS = 4, 9  # the least and the most that a well is widened for
_WELL_PADDING = 14
_Align = Qt.AlignmentFlag


class PlatePage(QWidget):
    """Open rounds share the wells' names, and a well has one box: so one of each is on show."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._ids = session, list[int]()
        self.grid = PlateGrid(session)
        self.setFocusProxy(self.grid)
        self.round, self.response = ComboBox(), ComboBox()
        self.response.setSizeAdjustPolicy(ComboBox.SizeAdjustPolicy.AdjustToContents)
        self.response.setMaximumWidth(200)
        for choice, name in ((self.round, "Plate on show"), (self.response, "Response on show")):
            choice.setAccessibleName(name)
            choice.activated.connect(self._take_choice)
        self.caption = ElidedLabel()
        self.grid.selectionModel().currentChanged.connect(self._describe)
        above = row(self.round, self.response, self.caption, wide=self.caption)
        self.setLayout(flush(stack(above, self.grid)))

    def show_runs(self, ids: Sequence[int]) -> None:
        state, self._ids = self._session.state, list(ids)
        in_wells = [state.runs[run] for run in ids if state.runs[run].well]
        plate_before = self.round.currentText()
        _offer(self.round, [_plate_of(run) for run in in_wells])
        _offer(self.response, [column.heading for column in _on_offer(state)])
        if self.round.currentText() != plate_before:
            self.response.setCurrentIndex(0)
        shown = [run for run in in_wells if _plate_of(run) == self.round.currentText()]
        shown.sort(key=lambda run: run.is_live)  # of two in one well, the one that counts wins
        self.grid.show_plate({run.well: run.id for run in shown}, self.response.currentIndex())
        self._describe()

    def turn_to(self, run: RunRecord, name: str = "") -> None:
        """Show that run's plate, for the response or observation of that name."""
        self.round.setCurrentText(_plate_of(run))
        if name:
            names = [column.part.name for column in _on_offer(self._session.state)]
            self.response.setCurrentIndex(names.index(name))
        self.show_runs(self._ids)

    def _take_choice(self) -> None:
        self.grid.finish_typing()
        self.show_runs(self._ids)
        self.grid.go_to_wanted()
        self.grid.setFocus()

    def _describe(self) -> None:
        off_plate = [run.id for run in self._session.state.pending if not run.well]
        elsewhere = f"No well, so see the list: {runs_named(off_plate)}. " if off_plate else ""
        index = self.grid.currentIndex()
        tip = self.grid.rows.cell(index.row(), index.column()).tip if index.isValid() else ""
        self.caption.show_text(elsewhere + tip)


def _on_offer(state: State) -> list[RunColumn]:
    """What a well can show: first all that is typed, and then what is calculated."""
    columns = [each for each in run_columns(state) if each.role in ("observation", "response")]
    return sorted(columns, key=lambda column: not column.is_entry)


def _plate_of(run: RunRecord) -> str:
    return f"Round {run.round}"


def _offer(choice: ComboBox, options: list[str]) -> None:
    """The last choice stays, while it is on offer."""
    texts, was = list(dict.fromkeys(options)), choice.currentText()
    choice.show_texts(texts, texts.index(was) if was in texts else 0)
    choice.setVisible(len(texts) > 1)


class PlateGrid(ResultTable):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "Plate")
        self.runs_by_well: dict[str, int] = {}
        self.shades: dict[int, float] = {}  # by run, from 0 (worst) to 1 (best)
        self.marks: dict[int, str] = {}
        self._position = 0
        self.setItemDelegate(_WellDelegate(self))
        self.setSelectionBehavior(self.SelectionBehavior.SelectItems)
        self.setAlternatingRowColors(False)
        metrics, across, down = self.fontMetrics(), self.horizontalHeader(), self.verticalHeader()
        across.setStretchLastSection(False)
        down.setMinimumSectionSize(metrics.height() + 10)
        for header in (across, down):
            header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
            header.setSectionsClickable(False)

    @property
    def current_well(self) -> str:
        index = self.currentIndex()
        return f"{self.current_key}{index.column() + 1}" if index.isValid() else ""

    @property
    def current_run(self) -> int | None:
        return self.runs_by_well.get(self.current_well)

    @property
    def runs_from_cursor(self) -> list[int]:
        wells = self.session.state.setup.wells
        onward = wells[wells.index(self.current_well) :] if self.current_well else wells
        return [self.runs_by_well[well] for well in onward if well in self.runs_by_well]

    @property
    def column(self) -> RunColumn:
        return self.body[self._position]

    def run_in(self, well: str) -> RunRecord | None:
        return self.session.state.runs.get(self.runs_by_well.get(well, 0))

    def refresh(self) -> None:
        self.show_plate(self.runs_by_well, self._position)

    def show_plate(self, runs_by_well: dict[str, int], position: int) -> None:
        state, doubts = self.session.state, self.session.doubts
        self.runs_by_well, self._position = runs_by_well, position
        self.body = _on_offer(state)
        shades_before, self.shades = self.shades, self._shades()
        height, width = state.setup.plate or (0, 0)
        columns = [Column(str(number), "", True, *_WELL_LETTERS) for number in range(1, width + 1)]

        def build(letter: str) -> list[Cell]:
            return [self._well(letter + column.title) for column in columns]

        self.marks = {
            run: mark_of(state.runs[run], doubts.get(run)) for run in runs_by_well.values()
        }
        self.show_rows(columns, PLATE_ROWS[:height], build)
        if not shades_before.items() <= self.shades.items():  # a new best or worst shades all anew
            self.viewport().update()

    def fit_columns(self) -> None:
        """The wells share the width, and rather scroll than cut a number."""
        widest = max((width.of_cells for width in self.widths), default=0)
        self.horizontalHeader().setMinimumSectionSize(widest + _WELL_PADDING)

    def go_to_run(self, run: int) -> None:
        setup, well = self.session.state.setup, self.session.state.runs[run].well
        self.setCurrentIndex(self.rows.index(*divmod(setup.wells.index(well), len(self.widths))))

    def select_point(self, point: Point | None) -> None:
        runs = self.session.state.runs
        found = [run for run in self.runs_by_well.values() if runs[run].replicate_of == point]
        if found and self.current_run not in found:
            self.go_to_run(found[0])

    def typed_elsewhere(self, text: str) -> None:
        why = f"Well {self.current_well} has no run in this round."
        if self.current_run:
            why = f"{self.column.part.name} is not typed: it is calculated."
        prompts.tell(self, why, typed=text)

    def _well(self, well: str) -> Cell:
        run = self.run_in(well)
        if run is None:
            return Cell()
        state, doubt = self.session.state, self.session.doubts.get(run.id)
        result = self.cell_of(run, self._position)
        parts = (
            f"{run.well} · run {run.id}",
            state.setup.space.describe(run.actual),
            amounts.needed(state, [run]),
            sentences.purpose(run),
            remarks_cell(run, self.body, doubt).text,
        )
        tone = result.tone or ("warning" if doubt else "")
        return Cell(result.text, " · ".join(part for part in parts if part), tone, result.slot)

    def _shades(self) -> dict[int, float]:
        state, column = self.session.state, self.column
        if not isinstance(column, ResponseColumn):
            return {}
        merits = {}
        for run in (state.runs[each] for each in self.runs_by_well.values()):
            if run.is_data and (value := column.value(run)) is not None:
                merits[run.id] = _merit(column.part, value)
        worst, best = min(merits.values(), default=0), max(merits.values(), default=0)
        return {run: (merit - worst) / (best - worst or 1) for run, merit in merits.items()}


def _merit(response: Response, value: float) -> float:
    """Without a goal, more counts as better, unless there is an upper limit."""
    if response.goal != "none":
        return quoting.merit(response, value)
    return value if response.at_most is None else -value


class _WellDelegate(EntryDelegate):
    """The result at the bottom; above it the run and its settings, as far as there is room."""

    _table: PlateGrid

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        grid, metrics = self._table, option.fontMetrics
        cell, box = grid.rows.cell(index.row(), index.column()), option.rect.adjusted(2, 2, -2, -2)
        painter.save()
        well = f"{grid.rows.keys[index.row()]}{index.column() + 1}"
        if run := grid.run_in(well):
            shade = _DEEPEST_TINT * grid.shades.get(run.id, 0.0)
            painter.fillRect(box.adjusted(1, 1, -1, -1), theme.tint("good", shade))
            inside = box.adjusted(4, 2, -4, -2)
            text = metrics.elidedText(cell.text, Qt.TextElideMode.ElideRight, inside.width())
            painter.setPen(theme.tint(cell.tone or "text"))
            painter.drawText(inside, int(_Align.AlignRight | _Align.AlignBottom), text)
            self._paint_run(painter, inside.adjusted(0, 0, 0, -metrics.height()), run)
        painter.restore()
        if cell.slot or index == grid.currentIndex():
            self.paint_box(painter, QRectF(box).adjusted(0.5, 0.5, -0.5, -0.5), index)

    def updateEditorGeometry(
        self, editor: QWidget, option: QStyleOptionViewItem, index: Index
    ) -> None:
        place = QRect(option.rect)
        place.setTop(max(place.top(), place.bottom() - option.fontMetrics.height() - 10))
        editor.setGeometry(place)

    def _paint_run(self, painter: QPainter, area: QRect, run: RunRecord) -> None:
        painter.setFont(theme.small(painter.font()))
        painter.setPen(theme.tint("text", 0.75))
        metrics, factors = painter.fontMetrics(), self._table.session.state.setup.factors
        title = f"Run {run.id}{self._table.marks[run.id]}"
        if metrics.horizontalAdvance(title) > area.width():
            title = title.replace("Run ", "#")
        lines = [title]
        for factor, value in zip(factors, run.actual, strict=True):
            setting = factor.show(value)
            joined = f"{lines[-1]}, {setting}"
            if len(lines) > 1 and metrics.horizontalAdvance(joined) <= area.width():
                lines[-1] = joined
            else:
                lines.append(setting)
        room = (area.height() + 2) // metrics.height()
        # Some of the settings alone would mislead: the line beneath the plate has them all.
        is_whole = len(lines) <= room and max(map(metrics.horizontalAdvance, lines)) <= area.width()
        if room:
            text = "\n".join(lines) if is_whole else title
            painter.drawText(area, int(Qt.TextFlag.TextDontClip), isolated(text))
