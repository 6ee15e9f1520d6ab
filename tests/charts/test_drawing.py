"""Colours and text."""

import numpy as np
import pytest

from labopt.charts.drawing.palette import DARK, LIGHT, ramp
from labopt.charts.drawing.text import elide, width, wrap
from tests.charts import cases


def luminance(rgb):
    share = np.asarray(rgb) / 255
    return np.where(share < 0.04, share / 12.92, ((share + 0.055) / 1.055) ** 2.4) @ (
        0.2126,
        0.7152,
        0.0722,
    )


def test_colours_can_be_told_apart_by_lightness_alone():
    assert (np.diff(luminance(ramp(np.linspace(0, 1, 30)))) > 0).all()
    for palette in (LIGHT, DARK):
        for role, least in {
            "ink": 7,
            "muted": 4.5,
            "accent": 3,
            "trial": 3,
            "rejected": 3,
            "scout": 3,
            "select": 3,
        }.items():
            darker, lighter = sorted(luminance([palette.rgb(role), palette.rgb("paper")]) + 0.05)
            assert lighter / darker >= least, role


@pytest.mark.parametrize("words", [f"{cases.LONG} (mol/L)", "反応温度" * 20 + " (mol/L)"])
def test_long_text_is_cut_to_fit_and_keeps_its_unit(words):
    assert width(elide(words, 200)) <= 200
    assert elide(words, 200).endswith("(mol/L)")
    lines = wrap(words, 200, 10)
    assert max(map(width, lines)) <= 200
    assert "".join(lines).replace(" ", "") == words.replace(" ", "")


def test_a_word_is_never_broken_in_the_middle():
    assert wrap("catalyst_loading", 80, 3) == ("catalyst_", "loading")
    assert wrap("tetrabutylammonium", 80, 3) == (elide("tetrabutylammonium", 80),)


def test_a_number_is_not_parted_from_its_sign():
    assert (
        wrap("Repeats scatter by 2.0 % here", width("Repeats scatter by 2.0 "), 3)[1]
        == "2.0 % here"
    )
