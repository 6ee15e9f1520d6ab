"""A new campaign from a table: one page, on which the user corrects what labopt read off it."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QLineEdit,
    QSpinBox,
    QSplitter,
    QTabWidget,
    QWidget,
)

from labopt.campaign import Campaign
from labopt.errors import Cancelled, InputError, LabOptError
from labopt.gui.importing.columns import ColumnsPanel
from labopt.gui.importing.dialog import READING
from labopt.gui.importing.preview import PreviewTable
from labopt.gui.importing.questions import QuestionPanel, picker
from labopt.gui.preferences import Preferences
from labopt.gui.setup.location import Location
from labopt.gui.setup.sections.proposed_rules import ProposedRules
from labopt.gui.widgets import prompts
from labopt.gui.widgets.background import run_with_progress
from labopt.gui.widgets.basic import label
from labopt.gui.widgets.dialogs import JudgedDialog
from labopt.gui.widgets.file_pickers import pick_to_open
from labopt.gui.widgets.layouts import Scroller, row, stack
from labopt.setup.definition import Setup
from labopt.setup.parts import MAX_NAME, MAX_RUNS
from labopt.tables.formats import loading
from labopt.tables.formats.grid import Book
from labopt.tables.merging.importing import Proposal
from labopt.tables.reading.questions import Answers, Key
from labopt.tables.starting import founding
from labopt.tables.starting.roles import Use, uses_for
from labopt.tables.starting.survey import Survey, survey
from labopt.wording import counted, listed, number

TABLE_FILES = "Tables (*.csv *.tsv *.txt *.xlsx *.xlsm *.xls *.xlsb *.ods)"
_LEAD = "This is what labopt read off the table. Correct it, and widen a bound to search further."


def campaign_from_table(
    parent: QWidget, preferences: Preferences, path: Path | None = None
) -> Campaign | None:
    """Stored, with the table's runs and a first round. None if the user gave up."""
    path = path or pick_to_open(parent, "Start from a table", preferences.folder, TABLE_FILES)
    if path is None:
        return None
    try:
        book = run_with_progress(parent, READING, lambda told: loading.load(path, None, "", told))
        table, uses = run_with_progress(parent, READING, lambda _: _first_look(book, Answers()))
    except LabOptError as error:
        if not isinstance(error, Cancelled):
            prompts.tell(parent, str(error))
        return None
    dialog = FromTableDialog(parent, path, preferences.folder, book, table, uses)
    dialog.run()
    return dialog.campaign


def _first_look(book: Book, answers: Answers) -> tuple[Survey, list[Use]]:
    table = survey(book, answers)
    return table, uses_for(table)


def _count_field(name: str, count: int) -> QSpinBox:
    field = QSpinBox(minimum=1, maximum=MAX_RUNS, value=count)
    field.setAccessibleName(name)
    return field


class FromTableDialog(JudgedDialog):
    def __init__(
        self, parent: QWidget, path: Path, folder: Path, book: Book, table: Survey, uses: list[Use]
    ) -> None:
        super().__init__(parent, f"New campaign from {path.name}", "Create", "heading")
        self._book, self._table, self._answers = book, table, Answers()
        self._shown: tuple[list[Use], Answers] | None = None
        self._problem = "The table is still being read."  # why there is no proposal
        self.proposal: Proposal | None = None
        self.campaign: Campaign | None = None
        self.name = QLineEdit(path.stem.strip(), maxLength=MAX_NAME)
        self.name.setAccessibleName("Campaign name")
        self.sheet = picker("Sheet")
        self.sheet.addItems([sheet.name for sheet in book.sheets])
        self.sheet.setCurrentText(table.sheet.name)
        self.location = Location(folder)
        self.columns = ColumnsPanel()
        self.cells = PreviewTable()
        self.questions = QuestionPanel()
        self.rules = ProposedRules()
        self.per_round = _count_field("Runs per round", Setup.runs_per_round)
        self.budget = _count_field("Budget in runs", Setup.budget)
        self._lay_out()

        self.name.textChanged.connect(self._rename)
        self.sheet.textActivated.connect(self._change_sheet)
        self.location.edited.connect(self._judge)
        self.rules.edited.connect(self._judge)
        self.rules.plate_changed.connect(self.per_round.setValue)
        for field in (self.per_round, self.budget):
            field.valueChanged.connect(self._judge)
        self.columns.edited.connect(self._read, Qt.ConnectionType.QueuedConnection)
        self.cells.rows.toggled.connect(self._toggle, Qt.ConnectionType.QueuedConnection)
        self.questions.answered.connect(self._answer)
        self.questions.pointed_at.connect(self.cells.show_place)
        self.columns.show_uses(uses)
        self._rename()
        self._read()
        asks_much = self.proposal and len(self.proposal.open_questions) > 2
        self._middle.setSizes([300, 230] if asks_much else [440, 90])
        (self.questions.first_open() or self.ok).setFocus()

    def _lay_out(self) -> None:
        tabs = QTabWidget()
        tabs.addTab(self.columns, "Columns")
        tabs.addTab(self.cells, "Rows")
        rules = Scroller()
        rules.set_page(stack(self.rules, None))
        tabs.addTab(rules, "Limits and rules")
        middle = self._middle = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        middle.addWidget(tabs)
        middle.addWidget(self.questions)
        sheet = [label("Sheet", wrap=False), self.sheet] if len(self._book.sheets) > 1 else []
        top = row(label("Name", wrap=False), self.name, *sheet)
        sizes = row(
            label("Plan", wrap=False),
            self.per_round,
            label("runs a round, and at most", wrap=False),
            self.budget,
            label("new runs in all", wrap=False),
            None,
        )
        bottom = row(self.summary, self.cancel, self.ok, wide=self.summary)
        lead = label(_LEAD, "muted")
        self.setLayout(stack(top, lead, middle, sizes, self.location, bottom, tall=middle))
        self.resize_within_screen(1060, 680)

    def accept(self) -> None:
        self._read()  # a field may still be being edited
        proposal, path = self.proposal, self.location.path()
        if proposal is None or not self.ok.isEnabled():
            return
        name = self.name.text().strip()
        try:
            sized = replace(proposal, state=replace(proposal.state, setup=self._setup(proposal)))
            self.campaign = run_with_progress(
                self, "Planning…", lambda _: founding.found(sized, path, name)
            )
        except LabOptError as error:
            prompts.tell(self, str(error))
        else:
            super().accept()

    def _setup(self, proposal: Proposal) -> Setup:
        sizes = {"runs_per_round": self.per_round.value(), "budget": self.budget.value()}
        return self.rules.added_to(proposal.state.setup, **sizes)

    def _rename(self) -> None:
        self.location.follow_name(self.name.text())
        self._judge()

    def _change_sheet(self, name: str) -> None:
        try:
            self._table, uses = run_with_progress(
                self, READING, lambda _: _first_look(self._book, Answers(sheet=name))
            )
        except InputError as error:
            self.sheet.setCurrentText(self._table.sheet.name)
            prompts.tell(self, str(error))
            return
        self._answers = Answers()
        self.columns.show_uses(uses)
        self._read()

    def _toggle(self, row: int) -> None:
        self._answers = replace(self._answers, skipped_rows=self._answers.skipped_rows ^ {row})
        self._read()

    def _answer(self, key: Key, answer: str) -> None:
        if key[0] == "role":
            self.columns.settle(key[1], answer)
        else:
            self._answers = replace(self._answers, given={**self._answers.given, key: answer})
        self._read()

    def _read(self) -> None:
        try:
            uses, answers = self.columns.uses(), self._answers
            if (uses, answers) != self._shown:
                self._shown = uses, answers
                book, table = self._book, self._table
                self.proposal = run_with_progress(
                    self, READING, lambda _: founding.propose(book, table, uses, answers)
                )
                self.cells.show_proposal(self.proposal)
                self.questions.show_proposal(self.proposal)
        except InputError as error:
            self.proposal = None
            self._shown = None
            self._problem = str(error).partition("\n")[0]
        self.columns.show_setup(self.proposal.state.setup if self.proposal else None)
        self._judge()

    def _judge(self) -> None:
        proposal, misplaced = self.proposal, self.location.flag()
        if proposal is None:
            self.judge(self._problem)
            return
        problem, summary = "", ""
        try:
            summary = _summary(proposal, self._setup(proposal))
        except InputError as error:
            problem = str(error).partition("\n")[0]
        if proposal.open_questions:
            problem = f"Settle {counted(len(proposal.open_questions), 'question')} first."
        elif not proposal.outcome.entries:
            problem = founding.NO_RUNS
        self.judge(problem or misplaced, summary)


def _summary(proposal: Proposal, setup: Setup) -> str:
    runs = counted(proposal.outcome.counts["added"], "run")
    factors = counted(len(setup.factors), "factor")
    responses = counted(len(setup.responses), "response")
    sentences = [f"{runs}, with {factors} and {responses}. The first round is planned from them."]
    for each in setup.constraints:
        if each.weights and each.total is not None:
            sentences.append(f"{listed(dict(each.weights))} add up to {number(each.total)}.")
    return " ".join(sentences)
