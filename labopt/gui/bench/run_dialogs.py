"""Dialogs about one run: a mishap or a note, or a run of the chemist's own."""

from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QWidget

from labopt.analysis.troubles.warnings import impossible_percentage
from labopt.editing.entries import Entry, enter
from labopt.errors import InputError
from labopt.gui.widgets.combo_box import ComboBox
from labopt.gui.widgets.dialogs import FormDialog
from labopt.record import amounts
from labopt.record import events as ev
from labopt.record.fold import preview
from labopt.record.state import RunRecord, State
from labopt.setup.parts import Point, Quantity, Value, is_pass_fail
from labopt.tables.run_table import ResponseColumn, run_columns
from labopt.tables.values import read_for
from labopt.wording import cell

_STATUSES = {
    "valid": "Valid: its result counts",
    "spoiled": "Spoiled: something went wrong with this one run",
    "impossible": "Impossible here: keep the search away from this point",
    "excluded": "Excluded: keep its result, but do not count it",
    "skipped": "Skipped: you went on without it",
    "withdrawn": "Withdrawn: the plan changed",
}
_EFFECTS = {
    "valid": "It counts.",
    "spoiled": "It is spoiled, and does not count.",
    "impossible": "Its point is impossible, and the search keeps away.",
    "excluded": "It is excluded: its result is kept, and does not count.",
}
_SLIP_RULE = (
    "A slip of up to a tenth of the step still counts as a replicate. A larger one is kept as "
    "data at its own settings."
)


class _RunDialog(FormDialog):
    """Checks itself against the campaign as it is filled in."""

    def __init__(self, parent: QWidget, state: State, title: str, text: str, verb: str) -> None:
        super().__init__(parent, title, text, verb)
        self.state = state
        self.settings: list[QLineEdit | ComboBox] = []
        self.note = QPlainTextEdit(tabChangesFocus=True)
        self.note.setFixedHeight(self.fontMetrics().height() * 3 + 12)

    def entry(self) -> Entry:
        raise NotImplementedError

    def remark_on(self, entry: Entry, events: list[ev.Event]) -> str:
        raise NotImplementedError

    def add_settings(self, point: Point, prefix: str = "") -> None:
        for factor, value in zip(self.state.setup.factors, point, strict=True):
            field: QLineEdit | ComboBox
            if factor.choices:
                field = ComboBox()
                field.addItems(factor.choices)
                field.setCurrentText(str(value))
                field.currentIndexChanged.connect(self.check)
            else:
                field = QLineEdit(cell(value))
                field.textChanged.connect(self.check)
            self.settings.append(field)
            self.add(prefix + factor.heading, field)

    def read_settings(self) -> dict[str, Value]:
        settings: dict[str, Value] = {}
        for factor, field in zip(self.state.setup.factors, self.settings, strict=True):
            if isinstance(field, ComboBox):
                settings[factor.name] = field.currentText()
            else:
                settings[factor.name] = _value(field.text(), factor)
        return settings

    def check(self) -> None:
        try:
            entry = self.entry()
            self.judge("", self.remark_on(entry, enter(self.state, [entry])))
        except InputError as error:
            self.judge(str(error))


class EditRunDialog(_RunDialog):
    def __init__(self, parent: QWidget, state: State, run: RunRecord) -> None:
        planned = f"Run {run.id} was planned at {state.setup.space.describe(run.point)}."
        super().__init__(parent, state, f"Edit run {run.id}", planned, "Store")
        self._run = run
        self.status = ComboBox()
        for status, text in _STATUSES.items():
            if status in _EFFECTS or status == run.status:
                self.status.addItem(text, status)
        self.status.setCurrentIndex(self.status.findData(run.status))
        self.reason = QLineEdit(run.reason, placeholderText="Needed to exclude a run")
        self.note.setPlainText(run.note)
        self.add("Status", self.status)
        self.add("Reason", self.reason)
        self.add_settings(run.actual, "As run: ")
        self.add("Note", self.note)
        self.status.currentIndexChanged.connect(self.check)
        self.reason.textChanged.connect(self.check)
        self.note.textChanged.connect(self.check)
        self.check()

    def entry(self) -> Entry:
        status = self.status.currentData()
        settings = self.read_settings()
        for factor, value in zip(self.state.setup.factors, self._run.actual, strict=True):
            if cell(settings[factor.name]) == cell(value):
                settings[factor.name] = value  # showing it may have rounded it
        return Entry(
            self._run.id,
            settings=settings,
            note=self.note.toPlainText().strip(),
            mark=status if status in _EFFECTS else None,
            mark_reason=self.reason.text(),
        )

    def remark_on(self, entry: Entry, events: list[ev.Event]) -> str:
        return consequences(entry, events) or _SLIP_RULE


class AddRunDialog(_RunDialog):
    def __init__(self, parent: QWidget, state: State, like: Point) -> None:
        text = "Your own runs inform the estimate of the best, and do not count against the budget."
        super().__init__(parent, state, "Add a run of your own", text, "Add")
        self.add_settings(like)
        self.results = {each: QLineEdit() for each in run_columns(state) if each.is_entry}
        for column, field in self.results.items():
            how = "yes or no; or leave" if is_pass_fail(column.part) else "Leave"
            field.setPlaceholderText(f"{how} empty to give it later")
            field.textChanged.connect(self.check)
            self.add(column.heading, field)
        self.add("Note", self.note)
        self.note.textChanged.connect(self.check)
        self.check()

    def entry(self) -> Entry:
        texts = {column: field.text().strip() for column, field in self.results.items()}
        filled = {column: text for column, text in texts.items() if text}
        return Entry(
            values={each.part.name: _value(text, each.part) for each, text in filled.items()},
            readings={each.part.name: each.read(text).readings for each, text in filled.items()},
            typed={each.part.name: text for each, text in filled.items()},
            settings=self.read_settings(),
            note=self.note.toPlainText().strip(),
        )

    def remark_on(self, entry: Entry, events: list[ev.Event]) -> str:
        """What to weigh for it, and what is calculated for it, before it is added."""
        state = preview(self.state, events)
        run = state.runs[next(each.run for each in events if isinstance(each, ev.RunAdded))]
        remarks = [self._remark_on_point(run.point)]
        for column in run_columns(state):
            if isinstance(column, ResponseColumn):
                response, value = column.part, column.value(run)
                if value is not None and (impossible := impossible_percentage(response, value)):
                    remarks.append(f"⚠ {impossible}")
                elif column.index in run.no_value or (value is not None and response.formula):
                    remarks.append(column.sentence(run))
        if needed := amounts.needed(state, [run]):
            remarks.append(f"It needs {needed}.")
            remarks += amounts.cautions(state.setup.recipe, {0: run.point})
        return " ".join(filter(None, remarks))

    def _remark_on_point(self, point: Point) -> str:
        setup = self.state.setup
        if point in self.state.point_names:
            return f"This is a replicate of {self.state.point_names[point]}."
        if not setup.space.allows(point):
            return "The setup does not allow these settings; the run is kept as data."
        return ""


def consequences(entry: Entry, events: list[ev.Event]) -> str:
    """What follows from an edit of a run."""
    remarks = []
    for event in events:
        if isinstance(event, ev.AsRunSet) and event.point:
            if event.is_replicate:
                remarks.append("The slip is small: the run still counts as a replicate.")
            else:
                remarks.append("The slip is large: the run is kept as data.")
        elif isinstance(event, ev.RunAdded):
            remarks.append(f"It is planned again, as run {event.run}.")
        elif isinstance(event, ev.StatusSet) and event.run == entry.run:
            remarks.append(_EFFECTS[event.status])
        elif isinstance(event, ev.StatusSet):
            remarks.append(f"Run {event.run}, at the same point, is withdrawn.")
    return " ".join(remarks)


def _value(text: str, quantity: Quantity) -> Value:
    reading = read_for(quantity, text, quantity.unit)
    if reading.kind == "label":
        return text
    if reading.value is None:
        cause = "type a number." if reading.kind == "blank" else reading.message
        raise InputError(f"{quantity.name}: {cause}")
    return reading.value
