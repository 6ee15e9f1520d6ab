"""The first screen."""

from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QLabel, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from labopt.gui.actions import Actions
from labopt.gui.widgets.basic import label, tooltip
from labopt.gui.widgets.layouts import row, stack

_CHOICES = (
    ("new", "New campaign", "Say what you vary and what you measure, and get your first runs."),
    (
        "from_table",
        "Start from a spreadsheet…",
        "Have results already? Choose the table, or drop it on this window.",
    ),
    ("open", "Open…", "Carry on where you were. Every result is stored as it is typed."),
    ("practice", "Try a practice reaction", "See the method at work on simulated yields."),
)


class StartScreen(QWidget):
    chosen = Signal(Path)

    def __init__(self, actions: Actions, icon: QIcon) -> None:
        super().__init__()
        logo = QLabel()
        logo.setPixmap(icon.pixmap(72))
        motto = label("The best yield from the fewest experiments", "muted", wrap=False)
        titles = stack(label("labopt", "brand", wrap=False), motto, spacing=0)
        panel = QWidget()
        panel.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 84)
        column = QVBoxLayout(panel)
        column.setSpacing(12)
        column.addLayout(row(logo, titles, None))
        column.addSpacing(14)
        for name, text, explanation in _CHOICES:
            choice = actions.button(name, text, "primary" if name == "new" else "")
            choice.setAutoDefault(True)
            choice.setFixedSize(panel.width() // 3, self.fontMetrics().height() * 5 // 2)
            column.addLayout(row(choice, label(explanation, "muted")))
        self._heading = label("Recent campaigns", "heading")
        self.recent = QListWidget()
        self.recent.setAccessibleName("Recent campaigns")
        self.recent.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.recent.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.recent.setSpacing(3)
        self.recent.itemClicked.connect(self._choose)
        self.recent.itemActivated.connect(self._choose)
        column.addSpacing(8)
        column.addWidget(self._heading)
        column.addWidget(self.recent)
        layout = QVBoxLayout(self)
        layout.addStretch(2)
        layout.addWidget(panel, alignment=Qt.AlignmentFlag.AlignHCenter)
        layout.addStretch(3)

    def show_recent(self, paths: list[Path]) -> None:
        self.recent.clear()
        for path in paths:
            item = QListWidgetItem(f"{path.stem}   ·   {path.parent}", self.recent)
            item.setData(Qt.ItemDataRole.UserRole, str(path))
            item.setToolTip(tooltip(str(path)))
        self.recent.setFixedHeight(len(paths) * (self.recent.sizeHintForRow(0) + 6) + 6)
        self._heading.setVisible(bool(paths))
        self.recent.setVisible(bool(paths))

    def _choose(self, item: QListWidgetItem) -> None:
        if self.isVisible():  # some systems report one click as both clicked and activated
            self.chosen.emit(Path(item.data(Qt.ItemDataRole.UserRole)))
