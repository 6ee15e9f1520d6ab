"""Dialogs that can be accepted only while nothing in them is wrong."""

from PySide6.QtWidgets import QDialog, QFormLayout, QWidget

from labopt.gui.widgets.basic import button, label, set_role
from labopt.gui.widgets.layouts import row, stack
from labopt.wording import isolated


class JudgedDialog(QDialog):
    """It has two buttons, and a line that says what is wrong or else what will happen."""

    def __init__(self, parent: QWidget, title: str, verb: str, summary_role: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(isolated(title))
        self.summary, self._summary_role = label(), summary_role
        self.ok, self.cancel = button(verb, self.accept), button("Cancel", self.reject)
        self.ok.setDefault(True)
        self.cancel.setAutoDefault(True)  # or Enter on it would press the other button

    def judge(self, problem: str, summary: str = "") -> None:
        self.summary.setText(problem or summary)
        set_role(self.summary, "problem" if problem else self._summary_role)
        self.ok.setEnabled(not problem)

    def resize_within_screen(self, width: int, height: int) -> None:
        room = self.screen().availableSize()
        self.resize(min(width, room.width() - 40), min(height, room.height() - 70))

    def run(self) -> bool:
        """Say whether it was accepted. Its fields last until events are next handled."""
        accepted = bool(self.exec())
        self.deleteLater()
        return accepted


class FormDialog(JudgedDialog):
    """An introduction, and fields beside their captions."""

    def __init__(self, parent: QWidget, title: str, introduction: str, verb: str) -> None:
        super().__init__(parent, title, verb, "muted")
        self.setMinimumWidth(520)
        self._form = QFormLayout()
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        buttons = row(None, self.cancel, self.ok)
        self.setLayout(stack(label(introduction), self._form, self.summary, None, buttons))

    def add(self, caption: str, field: QWidget) -> None:
        field.setAccessibleName(caption)
        shown = caption if len(caption) <= 44 else f"{caption[:28]}…{caption[-15:]}"
        self._form.addRow(label(shown, wrap=False), field)
        if self._form.rowCount() == 1:
            field.setFocus()
