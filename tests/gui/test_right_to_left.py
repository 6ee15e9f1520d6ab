"""Names in Hebrew or Arabic, in the places where Qt really sets them."""

import pytest
from PySide6.QtGui import QTextDocument

from labopt.gui.widgets.basic import ElidedLabel, WrappedLabel, label, menu_text, tooltip
from labopt.gui.widgets.combo_box import ComboBox
from labopt.wording import isolated

HEAT, TIME, NOTE = "חום", "وقت التفاعل", "המשאבה דלפה"


def from_the_left(shown, *parts):
    document = QTextDocument()
    document.setHtml(shown)
    document.size()  # lays it out
    line, text = document.firstBlock().layout().lineAt(0), document.toPlainText()
    return sorted(parts, key=lambda part: line.cursorToX(text.index(part) + 1)[0])


def in_label(made, text):
    made.resize(2000, 30)
    made.show_text(text)
    return made.text()


def in_box(text):
    box = ComboBox()
    box.addItem(text)
    box.resize(2000, 30)
    assert box.currentText() == text
    assert box.itemDelegate().displayText(text, box.locale()) == box.painted().currentText
    return box.painted().currentText


@pytest.mark.parametrize(
    "show",
    [
        lambda text: label(text).text(),
        lambda text: in_label(ElidedLabel(), text),
        lambda text: in_label(WrappedLabel("", 2), text),
        tooltip,
        menu_text,
        in_box,
    ],
)
def test_a_sentence_keeps_its_order_and_a_number_its_sign(qapp, show):
    sentence, parts = f"{HEAT} matters most, next comes {TIME}.", [HEAT, "matters", TIME]
    assert from_the_left(sentence, *parts) != parts
    assert from_the_left(show(sentence), *parts) == parts
    for minus in "-−":
        parts = [HEAT, f"{minus}2", "25", TIME, "30"]
        assert from_the_left(show(f"{HEAT} {minus}25, {TIME} 30"), *parts) == parts


@pytest.mark.parametrize("form", ["{}, {}.", "Run 3: “{}, 20 {}”", "Note: {} 20 {}"])
def test_the_users_own_phrase_still_reads_from_the_right(qapp, form):
    assert from_the_left(isolated(form.format(NOTE, HEAT)), NOTE, HEAT) == [HEAT, NOTE]


def test_other_text_is_left_alone_and_nothing_is_fenced_twice():
    assert isolated("反応温度 −20 °C") == "反応温度 −20 °C"
    assert isolated(isolated(f"{HEAT} 5")) == isolated(f"{HEAT} 5")
    assert isolated("\u202eYield 81") == "Yield 81"
