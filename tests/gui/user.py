"""Working the real window as a person does: by keys and clicks, dialogs included."""

from functools import partial

from PySide6.QtCore import QEvent, QEventLoop, QPoint, Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QDialog,
    QLabel,
    QLineEdit,
    QMenu,
    QWidget,
)

from labopt.gui.frame.window import MainWindow
from labopt.gui.typing_state import Typing

Key = Qt.Key
CTRL = Qt.KeyboardModifier.ControlModifier
LEFT = Qt.MouseButton.LeftButton


def wait(milliseconds):
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def wait_until(condition):
    """The limit is only there to end a test that hangs."""
    for _ in range(24_000):
        if condition():
            return
        wait(5)
    raise TimeoutError


def words_in(widget):
    return "\n".join(label.text() for label in widget.findChildren(QLabel) if label.isVisible())


def cell(table, row, column):
    """`column` is the start of its heading."""
    titles = [each.title.replace("\n", " ") for each in table.rows.columns]
    index = next(at for at, title in enumerate(titles) if title.startswith(column))
    return table.model().index(row, index).data()


def column_of(table, column):
    return [cell(table, row, column) for row in range(table.model().rowCount())]


class User:
    def __init__(self):
        QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
        self.windows, self.read = [], []  # `read` holds the text of each dialog that came
        self._expected, self._seen, self._failures = [], [], []
        self.on_stray_dialog = None  # a handler; without one, such a dialog is a failure
        self._watch = QTimer(interval=5)
        self._watch.timeout.connect(self._look_for_dialog)
        self._watch.start()
        self.launch()

    def launch(self, path=None):
        self.window = MainWindow()
        self.windows.append(self.window)
        self.window.resize(1366, 740)
        self.window.show()
        self.activate(self.window)
        if path:
            self.open(path)

    def open(self, path):
        self.expect(self.pick_file(path))
        self.menu("Open…")

    def start_on(self, path):
        """As when the program is started with a file: quicker than going through the dialog."""
        self.window.open_path(path)
        self.settle()

    @property
    def workspace(self):
        return self.window.workspace

    @property
    def campaign(self):
        return self.workspace.session.campaign

    @property
    def bench(self):
        return self.workspace.bench

    @property
    def message(self):
        return self.workspace.message.whole_text

    def activate(self, window):
        window.activateWindow()
        wait_until(window.isActiveWindow)

    def type(self, text):
        """Each key goes to whatever has the focus at that moment."""
        for character in text:
            special = {"\n": Key.Key_Return, "\t": Key.Key_Tab}.get(character)
            if special:
                self.press(special)
            elif character.isascii():
                QTest.keyClicks(QApplication.focusWidget(), character)
            else:
                plain = Qt.KeyboardModifier.NoModifier  # QTest garbles these in older Qt
                event = QKeyEvent(QEvent.Type.KeyPress, Key.Key_unknown, plain, character)
                QApplication.sendEvent(QApplication.focusWidget(), event)

    def press(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        QTest.keyClick(QApplication.focusWidget() or self.window, key, modifier)
        self.settle()

    def button(self, text, within=None):
        within = within or QApplication.activeModalWidget() or self.window
        buttons = [b for b in within.findChildren(QAbstractButton) if b.isVisible()]
        return next(b for b in buttons if b.text().replace("&", "").startswith(text))

    def click(self, text, within=None):
        target = self.button(text, within)
        assert target.isEnabled(), f"{text} is disabled"
        # A check box answers only on its box and text, which are at the left.
        QTest.mouseClick(target, LEFT, pos=QPoint(10, target.height() // 2))
        self.settle()

    def click_cell(self, table, row, column=None):
        """By default its first result cell, if it has one."""
        column = getattr(table, "entry_columns", [0])[0] if column is None else column
        index = table.model().index(row, column, table.rootIndex())
        table.scrollTo(index)
        QTest.mouseClick(table.viewport(), LEFT, pos=table.visualRect(index).center())

    def click_tab(self, text, tabs=None):
        bar = (tabs or self.workspace.tabs).tabBar()
        index = next(at for at in range(bar.count()) if bar.tabText(at) == text)
        QTest.mouseClick(bar, LEFT, pos=bar.tabRect(index).center())

    def menu(self, text):
        """Click a menu entry."""
        bar = self.window.menuBar()

        def entry(menu, text):
            return next((a for a in menu.actions() if a.text().replace("&", "") == text), None)

        menu = next(m for m in bar.findChildren(QMenu) if entry(m, text))
        action = entry(menu, text)
        assert action.isEnabled(), f"{text} is disabled"
        menu.popup(self.window.pos())
        QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
        self.settle()

    def field(self, name, within=None):
        within = within or QApplication.activeModalWidget()
        widgets = within.findChildren(QWidget)
        return next(w for w in widgets if w.accessibleName() == name and w.isVisible())

    def fill(self, name, text, within=None):
        field = self.field(name, within)
        field.setFocus()
        if isinstance(field, QComboBox):
            self.press(Key.Key_Home)
            for _ in range(field.count()):
                if not field.currentText().startswith(text):
                    self.press(Key.Key_Down)
            assert field.currentText().startswith(text)
        else:
            self.press(Key.Key_A, CTRL)
            self.press(Key.Key_Delete)
            self.type(text)

    def type_round(self, measure):
        for run in self.campaign.pending:
            self.type(f"{measure(run.settings):.1f}\n")

    def wait_for_best(self):
        session = self.workspace.session
        wait_until(lambda: session.assessed_state is session.state)

    def expect(self, *handlers):
        """What to do in each coming dialog: a function of the dialog, or a button's text."""
        self._expected += handlers

    def pick_file(self, path, kind=""):
        def pick(dialog):
            if kind:
                kinds = dialog.findChild(QComboBox, "fileTypeCombo")
                index = next(at for at in range(kinds.count()) if kind in kinds.itemText(at))
                for _ in range(index):
                    QTest.keyClick(kinds, Key.Key_Down)
            name = dialog.findChild(QLineEdit, "fileNameEdit")
            name.setText(str(path))
            QTest.keyClick(name, Key.Key_Return)

        return pick

    def finish(self):
        left_over = len(self._expected)
        for window in self.windows:
            if window.workspace:
                window.workspace.session.typing = Typing()
                window.workspace.session.trouble = ""
            window.close()
            window.deleteLater()
        self._watch.stop()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        self._raise_failure()
        assert not left_over, "an expected dialog never came"

    def settle(self):
        self._raise_failure()
        front = QApplication.activeModalWidget() or self.window
        if front.isVisible() and not front.isActiveWindow():
            self.activate(front)  # a window manager's job

    def _raise_failure(self):
        if self._failures:
            raise self._failures.pop(0)

    def _look_for_dialog(self):
        dialog = QApplication.activeModalWidget()
        if dialog and dialog.objectName() != "progress" and dialog not in self._seen:
            self._seen.append(dialog)
            QTimer.singleShot(0, partial(self._handle, dialog))  # this timer must go on meanwhile

    def _handle(self, dialog):
        self.read.append(words_in(dialog))
        try:
            handler = self._expected.pop(0) if self._expected else self.on_stray_dialog
            assert handler, f"stray dialog: {self.read[-1]}"
            self.activate(dialog)
            self.click(handler, dialog) if isinstance(handler, str) else handler(dialog)
            assert not dialog.isVisible(), f"the dialog stayed open: {words_in(dialog)}"
        except BaseException as failure:
            self._failures.append(failure)
            QDialog.done(dialog, 0)
