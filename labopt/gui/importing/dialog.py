"""The preview: what labopt understood of a table, and what it still has to ask."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QHBoxLayout,
    QSpinBox,
    QSplitter,
    QWidget,
)

from labopt.campaign import Campaign
from labopt.errors import LabOptError
from labopt.gui.importing.pairing import PairingPanel
from labopt.gui.importing.preview import PreviewTable
from labopt.gui.importing.questions import QuestionPanel, picker
from labopt.gui.widgets.background import run_with_progress
from labopt.gui.widgets.basic import label
from labopt.gui.widgets.combo_box import ComboBox
from labopt.gui.widgets.dialogs import JudgedDialog
from labopt.gui.widgets.layouts import row, stack
from labopt.storage.errors import StorageError
from labopt.strategies.interface import Progress
from labopt.tables.formats.grid import Book
from labopt.tables.formats.text_encoding import CODE_PAGES
from labopt.tables.merging import importing
from labopt.tables.merging.importing import Proposal
from labopt.tables.reading.header.pairing import position
from labopt.tables.reading.questions import Answers, Key
from labopt.wording import counted

READING = "Reading the table…"
Reload = Callable[[str, Progress], Book]  # in the given encoding


class PreviewDialog(JudgedDialog):
    def __init__(
        self,
        parent: QWidget,
        campaign: Campaign,
        title: str,
        book: Book,
        proposal: Proposal,
        reload: Reload | None,
    ) -> None:
        super().__init__(parent, title, "Store", "heading")
        self._campaign, self._reload = campaign, reload
        self.book, self.proposal = book, proposal
        self.table = PreviewTable()
        self.pairing = PairingPanel()
        self.questions = QuestionPanel()

        right = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        right.addWidget(self.table)
        right.addWidget(self.questions)
        right.setSizes([270, 290] if len(proposal.open_questions) > 2 else [390, 170])
        middle = row(self.pairing, right, wide=right)
        bottom = row(self.summary, self.cancel, self.ok, wide=self.summary)
        self.setLayout(stack(self._top_row(), middle, bottom, tall=middle))
        self.resize_within_screen(1120, 660)

        self.pairing.paired.connect(self._pair)
        self.table.rows.toggled.connect(self._toggle, Qt.ConnectionType.QueuedConnection)
        self.questions.answered.connect(self._answer)
        self.questions.pointed_at.connect(self.table.show_place)
        self._show()
        without_question = self.ok if self.ok.isEnabled() else self.kind
        (self.questions.first_open() or without_question).setFocus()

    @property
    def answers(self) -> Answers:
        return self.proposal.review.answers

    def accept(self) -> None:
        """Only what has been shown is stored, though another window may have written since."""
        shown = self.proposal
        with suppress(StorageError):  # storing will meet it again, and offer a way out
            self._campaign.refresh()
        if self._campaign.state is not shown.state:
            self._change(self.answers)
            if self.proposal.outcome.entries != shown.outcome.entries:
                self.summary.setText(f"The campaign has just changed. {self.summary.text()}")
                return
        if self.ok.isEnabled():
            super().accept()

    def _top_row(self) -> QHBoxLayout:
        self.kind = picker("What the table holds")
        self.kind.addItems(["Results of planned runs", "Runs that labopt did not plan"])
        self.kind.activated.connect(lambda at: self._change(replace(self.answers, planned=not at)))
        self.sheet = picker("Sheet")
        self.sheet.addItems([sheet.name for sheet in self.book.sheets])
        self.sheet.textActivated.connect(lambda name: self._change(Answers(sheet=name)))
        self.header = QSpinBox(maximum=9_999_999)
        self.header.setSpecialValueText("none")
        self.header.setKeyboardTracking(False)
        self.header.setAccessibleName("Row of the header")
        self.header.valueChanged.connect(self._move_header)
        self.encoding = picker("Language of the text")
        for page, name in CODE_PAGES.items():
            self.encoding.addItem(name, page)
        self.encoding.setCurrentIndex(self.encoding.findData(self.book.guessed_encoding))
        self.encoding.activated.connect(self._decode_again)
        parts: list[QWidget | None] = []
        for text, field, is_wanted in (
            ("The table &holds", self.kind, True),
            ("&Sheet", self.sheet, len(self.book.sheets) > 1),
            ("Header in &row", self.header, self.answers.header_row != 0 or bool(self._reload)),
            ("&Letters", self.encoding, bool(self.book.guessed_encoding)),
        ):
            if is_wanted:
                if isinstance(field, ComboBox):
                    field.setSizeAdjustPolicy(ComboBox.SizeAdjustPolicy.AdjustToContents)
                caption = label(text, wrap=False)
                caption.setBuddy(field)
                parts += [caption, field]
        return row(*parts, None)

    def _move_header(self, number: int) -> None:
        if number != self.proposal.review.layout.header_row:
            self._change(Answers(self.answers.planned, self._sheet_name(), number))

    def _decode_again(self) -> None:
        assert self._reload is not None, "only a file has an encoding"
        try:
            job = partial(self._reload, self.encoding.currentData())
            self.book = run_with_progress(self, READING, job)
        except LabOptError as error:
            self.judge(str(error))
        else:
            self._change(self.answers)

    def _pair(self, name: str, indices: list[int]) -> None:
        """Answers about the old columns would be wrong for the new ones, so they are dropped."""
        layout = self.proposal.review.layout
        chosen = [f"#{index + 1}" for index in indices]
        self._change(
            replace(
                self.answers,
                sheet=self._sheet_name(),
                header_row=layout.header_row,
                planned=self.proposal.planned,
                pairing={**self.answers.pairing, name: chosen},
                given={},
            )
        )

    def _toggle(self, number: int) -> None:
        self._change(replace(self.answers, skipped_rows=self.answers.skipped_rows ^ {number}))

    def _answer(self, key: Key, answer: str) -> None:
        if key[0] == "sheet":
            self._change(Answers(sheet=answer))
        elif key[0] == "column":
            self._pair(key[1], [position(answer) or 0])
        else:
            given = {**self.answers.given, key: answer}
            self._change(replace(self.answers, planned=self.proposal.planned, given=given))

    def _sheet_name(self) -> str:
        return self.proposal.review.layout.sheet.name

    def _change(self, answers: Answers) -> None:
        job = partial(importing.propose, self._campaign.state, self.book, answers)
        self.proposal = run_with_progress(self, READING, lambda _: job())
        self._show()

    def _show(self) -> None:
        proposal, layout = self.proposal, self.proposal.review.layout
        self.kind.setCurrentIndex(0 if proposal.planned else 1)
        self.sheet.setCurrentText(layout.sheet.name)
        self.header.setValue(layout.header_row)
        self.table.show_proposal(proposal)
        self.pairing.show_proposal(proposal)
        self.questions.show_proposal(proposal)
        if still_open := len(proposal.open_questions):
            self.judge(f"Settle {counted(still_open, 'question')} first. Nothing is stored yet.")
        else:
            self.judge("", proposal.sentence(done=False))
