"""Text that does not fit loses whole words, and says so."""

import pytest

from labopt.gui.widgets.basic import ElidedLabel, WrappedLabel
from labopt.gui.widgets.combo_box import ComboBox

SENTENCE = "Nothing beat 73.9 % at 86 °C, 2.85 mol%, 2.5 equiv, SPhos, so the step is halved. " * 2
WIDTHS = range(200, 460, 20)


@pytest.mark.parametrize("make", [ElidedLabel, lambda: WrappedLabel("", most_lines=2)])
def test_no_word_or_number_is_cut_in_two(qapp, make):
    for width in WIDTHS:
        made = make()
        made.resize(width, 40)
        made.show_text(SENTENCE)
        shown = made.painted_text if isinstance(made, ElidedLabel) else made.text()
        assert set(shown.split()) - set(SENTENCE.split()) == {"…"}


def test_text_without_spaces_is_cut_too(qapp):
    made = WrappedLabel("", most_lines=2)
    made.resize(400, 40)
    made.show_text("/lab/suzuki" * 60)
    assert "…" in made.text() and made.fits(made.text())


def test_a_drop_down_list_marks_its_cut(qapp):
    box = ComboBox()
    box.addItem(SENTENCE)
    box.resize(200, 30)
    assert box.painted().currentText.endswith("…") and box.currentText() == SENTENCE
