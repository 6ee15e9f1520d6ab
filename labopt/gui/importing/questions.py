"""The preview's questions, each with a way to answer it, and then its warnings."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLineEdit,
    QVBoxLayout,
    QWidget,
)

from labopt.gui.widgets.basic import ENTER_KEYS, label, remark_label, set_role
from labopt.gui.widgets.combo_box import ComboBox
from labopt.gui.widgets.layouts import Scroller, chain_tab_order, discard, stack
from labopt.tables.merging.importing import Proposal
from labopt.tables.reading.questions import Key, Question
from labopt.wording import first_lines

_MOST_OPEN = 20  # shown at once; more follow as these are answered
_MOST_LINES = 200
_ANSWER_WIDTH, _NUMBER_WIDTH = 340, 110


def picker(name: str, letters: int = 18) -> ComboBox:
    """A drop-down list that long entries do not widen."""
    made = ComboBox()
    made.setMinimumContentsLength(letters)
    made.setSizeAdjustPolicy(ComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    made.setMaximumWidth(380)
    made.setAccessibleName(name)
    return made


class AnswerField(QLineEdit):
    def keyPressEvent(self, event: QKeyEvent) -> None:
        super().keyPressEvent(event)
        if event.key() in ENTER_KEYS:
            event.accept()  # it gives the answer; it does not also press Store


class QuestionRow(QWidget):
    answered = Signal(str)

    def __init__(self, question: Question) -> None:
        super().__init__()
        self.text = label()
        self.options = picker(question.text)
        self.options.setPlaceholderText("Choose…")
        self.number = AnswerField(placeholderText=question.prompt)
        self.number.setAccessibleName(f"Another number. {question.text}")
        self.number.setFixedWidth(_NUMBER_WIDTH)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 2, 0, 2)
        layout.addWidget(self.text, 1)
        for field in (self.options, self.number):
            layout.addWidget(field, alignment=Qt.AlignmentFlag.AlignTop)
        self.options.activated.connect(lambda: self.answered.emit(self.options.currentData()))
        self.number.editingFinished.connect(self._typed)

    def show_question(self, question: Question) -> None:
        self.question = question
        topic, is_open = question.key[0], question.answer is None
        is_of_columns = topic == "side by side" or (topic == "column" and not question.options)
        lines = [question.text, *first_lines(question.details, _MOST_LINES)]
        if is_of_columns and is_open:
            lines.append("Choose the columns on the left.")
        self.text.setText("\n".join(lines))
        set_role(self.text, "problem" if is_open else "")
        self.options.clear()
        for answer, words in question.options:
            self.options.addItem(words, answer)
        if not is_open and self.options.findData(question.answer) < 0:
            self.options.addItem(f"Count as {question.answer}", question.answer)
        self.options.setCurrentIndex(-1 if is_open else self.options.findData(question.answer))
        self.options.setVisible(bool(question.options))
        for_number = _NUMBER_WIDTH + 6 if question.prompt else 0
        self.options.setFixedWidth(_ANSWER_WIDTH - for_number)
        self.number.setVisible(bool(question.prompt))

    def _typed(self) -> None:
        if text := self.number.text().strip():
            self.number.clear()
            self.answered.emit(text)


class QuestionPanel(Scroller):
    answered = Signal(object, str)  # the question's key, the answer
    pointed_at = Signal(int, int)  # a row and a column of the sheet

    def __init__(self) -> None:
        super().__init__("Questions and warnings")
        self.rows: dict[Key, QuestionRow] = {}
        self.warnings, self.notices = remark_label("warning"), label(role="muted")
        self._column = QVBoxLayout()
        layout = stack(self._column, self.warnings, self.notices, None)
        layout.setContentsMargins(0, 4, 4, 0)
        self.set_page(layout)

    def first_open(self) -> QWidget | None:
        rows = self.rows.values()
        return next((r.options for r in rows if r.question.options and not r.question.answer), None)

    def show_proposal(self, proposal: Proposal) -> None:
        """Rows that stay are kept, so that the keyboard's focus stays too."""
        review = proposal.review
        waiting = [question.key for question in proposal.open_questions[:_MOST_OPEN]]
        shown = {k: q for k, q in review.questions.items() if q.answer is not None or k in waiting}
        for key in self.rows.keys() - shown.keys():
            discard(self.rows.pop(key))
        for key, question in shown.items():
            if key not in self.rows:
                self._add(question)
            self.rows[key].show_question(question)
        fields = [field for each in self.rows.values() for field in (each.options, each.number)]
        chain_tab_order([self, *fields])
        warnings = [f"⚠ {line}" for line in review.warnings]
        self.warnings.setText("\n".join(first_lines(warnings, _MOST_LINES)))
        if shown or review.warnings or review.notices:
            self.notices.setText("\n".join(first_lines(review.notices, _MOST_LINES)))
        else:
            self.notices.setText("Nothing is in doubt.")

    def _add(self, question: Question) -> None:
        made = self.rows[question.key] = QuestionRow(question)
        made.answered.connect(lambda answer: self.answered.emit(question.key, answer))
        if question.places:
            made.options.highlighted.connect(lambda: self.pointed_at.emit(*question.places[0]))
        self._column.addWidget(made)
        made.show()
