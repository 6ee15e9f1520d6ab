"""Reading a chart as a person would: off its ticks, its texts and what hovering says."""

import numpy as np

from labopt.charts.drawing import text
from labopt.charts.drawing.marks import Dots, Labels, Size

PANEL = Size(620, 490)


def marks_of(chart, kind):
    return [mark for panel in chart.panels for mark in panel.marks if isinstance(mark, kind)]


def styled(panel, style):
    """The marks of a panel that look like a style."""
    keys = ("symbol", "edge") if isinstance(style, Dots) else ("colour", "opacity")
    alike = [m for m in panel.marks if type(m) is type(style)]
    return [m for m in alike if all(getattr(m, key) == getattr(style, key) for key in keys)]


def words_in(chart):
    return [words for labels in marks_of(chart, Labels) for words in labels.texts]


def dots_in(panel):
    """Each dot that stands for a point, as (point, position, what hovering says, its mark)."""
    return [
        (point, dots.at[dot], dots.tip(dot), dots)
        for dots in panel.marks
        if isinstance(dots, Dots)
        for dot, point in enumerate(dots.points)
    ]


def read_off(axis, position, log=False):
    """The value that the axis's first and last ticks give this position."""
    (start, first), (end, last) = (
        (at, float(s.replace("−", "-"))) for at, s in (axis.ticks[0], axis.ticks[-1])
    )
    share = (position - start) / (end - start)
    return first * np.power(last / first, share) if log else first + share * (last - first)


def check(chart):
    """Every dot can be drawn and hovered, and no text runs off the chart."""
    for panel in chart.panels:
        assert np.isfinite([*panel.rect, *panel.pixel]).all()
        assert panel.pixel.all()
    for dots in marks_of(chart, Dots):
        assert np.isfinite(dots.at).all()
        assert len(dots.points) in (0, len(dots.at))
        if dots.tip and chart.size == PANEL:
            assert all("nan" not in dots.tip(dot).split() for dot in (0, len(dots.at) - 1))
    for labels in chart.panels[-1].marks:
        if isinstance(labels, Labels) and not labels.upright and chart.size == PANEL:
            for (x, y), words in zip(labels.at, labels.texts, strict=True):
                width = text.width(words, labels.size)
                left = x - width * {"left": 0, "center": 0.5, "right": 1}[labels.align]
                assert -1 <= left <= left + width <= PANEL.width, words
                assert 4 < y < PANEL.height - 3, words
