"""Putting widgets side by side or one above the other, and taking them away again."""

from collections.abc import Iterable
from itertools import pairwise
from typing import TypeVar

from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLayout,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

Part = QWidget | QLayout | None  # None is stretchable space
_Layout = TypeVar("_Layout", bound=QLayout)
_Box = TypeVar("_Box", bound=QBoxLayout)

_USUAL_SPACING = -1  # to Qt: that of the layout around it, or else the style's


def row(*parts: Part, wide: Part = None, spacing: int = _USUAL_SPACING) -> QHBoxLayout:
    """The parts side by side. The one that is `wide` takes the spare room."""
    return _filled(QHBoxLayout(), parts, wide, spacing)


def stack(*parts: Part, tall: Part = None, spacing: int = _USUAL_SPACING) -> QVBoxLayout:
    """The parts from the top down. The one that is `tall` takes the spare room."""
    return _filled(QVBoxLayout(), parts, tall, spacing)


def _filled(layout: _Box, parts: Iterable[Part], growing: Part, spacing: int) -> _Box:
    layout.setSpacing(spacing)
    for part in parts:
        stretch = 1 if part is growing else 0
        if part is None:
            layout.addStretch()
        elif isinstance(part, QLayout):
            layout.addLayout(part, stretch)
        else:
            layout.addWidget(part, stretch)
    return layout


def flush(layout: _Layout) -> _Layout:
    """Without margins, for a widget that only groups others."""
    layout.setContentsMargins(0, 0, 0, 0)
    return layout


class Scroller(QScrollArea):
    """A page without a frame, which scrolls once it outgrows its room."""

    def __init__(self, name: str = "") -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName(name)

    def set_page(self, layout: QLayout) -> QWidget:
        page = QWidget()
        page.setLayout(layout)
        self.setWidget(page)
        return page


def chain_tab_order(widgets: Iterable[QWidget]) -> None:
    for first, second in pairwise(widgets):
        QWidget.setTabOrder(first, second)


def discard(widget: QWidget) -> None:
    """It is deleted only later, since one of its own signals may be asking for this."""
    widget.hide()
    widget.deleteLater()
