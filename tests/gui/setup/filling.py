"""Steps that the tests of the setup's form share."""

from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.gui.user import CTRL, LEFT, Key


def one_factor(user):
    user.field("Factor").setFocus()
    user.type("Temperature\t°C\t\t30\t120")


def paste(user, name, text, within=None):
    user.fill(name, "", within)
    QApplication.clipboard().setText(str(text))
    user.press(Key.Key_V, CTRL)


def give_up(user):
    user.expect("Close it")
    user.press(Key.Key_Escape)


def pick(user, button, entry, within=None):
    """Click a button that drops a menu down, and then an entry of that."""
    QApplication.processEvents()  # so that a new row is laid out
    QTest.mouseClick(user.button(button, within), LEFT)
    menu = QApplication.activePopupWidget()
    action = next(action for action in menu.actions() if action.text().startswith(entry))
    QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
    user.settle()


def add_rule(user, title):
    pick(user, "Add a rule", title)


def tick(user, name, within=None):
    user.field(name, within).setFocus()
    user.press(Key.Key_Space)


def create(user, path, fill):
    """The setup of the campaign that comes of filling in New campaign so."""

    def fill_and_create(dialog):
        fill(dialog)
        paste(user, "Campaign file", path)
        assert dialog.why_not.whole_text == ""
        user.click("Create campaign")

    user.expect(fill_and_create)
    user.menu("New campaign…")
    return user.campaign.setup


def change(user, fill):
    def fill_and_store(dialog):
        fill(dialog.form)
        assert dialog.why_not.whole_text == ""
        user.on_stray_dialog = lambda question: question.reject()  # to plan the open runs again
        user.click("Store changes")

    user.expect(fill_and_store)
    user.menu("Change setup…")
    return user.campaign.setup
