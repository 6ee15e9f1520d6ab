"""Blocks as Qt's rich text. Users' text is escaped here, and nowhere else becomes markup."""

import html
import re
from collections.abc import Sequence

from PySide6.QtGui import QFont, QFontMetricsF, QTextDocument, QTextOption

from labopt.charts.drawing.palette import LIGHT, Role
from labopt.report.blocks import Style, Table, Text
from labopt.report.column_widths import PAD
from labopt.report.drawing import FONT
from labopt.wording import isolated

DOTS = 10  # to a point; fonts come in whole dots only
_PAD_DOWN = 2.8
_BOX_TINT = 0.13


def font_of(style: Style) -> QFont:
    font = QFont(FONT)
    font.setPixelSize(round(style.size * DOTS))
    font.setBold(style.bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    font.setFeature(QFont.Tag("liga"), 0)  # so that a search for "confirm" finds it
    return font


def measure(words: str, style: Style) -> float:
    return QFontMetricsF(font_of(style)).horizontalAdvance(words) / DOTS


def set_text(text: Text, width: float) -> QTextDocument:
    markup = f'<p style="line-height:116%">{_escaped(text.words)}</p>'
    if text.style.tint:
        box = f'width="100%" bgcolor="{_colour(text.style.tint, _BOX_TINT)}"'
        markup = f'<table {box} cellpadding="{6 * DOTS}"><tr><td>{_escaped(text.words)}</table>'
    return _document(markup, text.style, width)


def set_table(table: Table, widths: Sequence[float]) -> QTextDocument:
    starts = [
        f'<td width="{round(width * DOTS)}" align="{"right" if column.is_number else "left"}"'
        for column, width in zip(table.columns, widths, strict=True)
    ]

    def row(cells: Sequence[str], first: str, others: str) -> str:
        """With the class of its first cell, and that of the others."""
        markup = "<tr>"
        for index, (start, words) in enumerate(zip(starts, cells, strict=True)):
            markup += f'{start} class="{others if index else first}">{_escaped(words)}'
        return markup

    head = row([column.heading for column in table.columns], "head", "head")
    body = "".join(row(cells, "first", "") for cells in table.rows)
    side = "border" if table.is_form else "border-bottom"
    colour = _colour("muted" if table.is_form else "rule")
    # Qt has no least height of a row, so the first cell is padded to it.
    beneath = max(table.row_height - 1.2 * table.style.size - _PAD_DOWN, _PAD_DOWN)
    looks = f"""
        table {{ border-collapse: collapse }}
        td {{ padding: {_px(_PAD_DOWN)} {_px(PAD - 0.5)}; {side}: 4px solid {colour} }}
        .first {{ padding-bottom: {_px(beneath)} }}
        .head {{ background: {_colour("grid")}; font: bold {_px(table.head_style.size)} "{FONT}" }}
    """
    return _document(f"<table><thead>{head}</thead>{body}</table>", table.style, sum(widths), looks)


def _document(markup: str, style: Style, width: float, looks: str = "") -> QTextDocument:
    document = QTextDocument()
    option = document.defaultTextOption()
    option.setFlags(QTextOption.Flag.IncludeTrailingSpaces)  # they line up decimal points
    document.setDefaultTextOption(option)
    document.setDefaultFont(font_of(style))
    document.setDocumentMargin(0)
    document.setDefaultStyleSheet(
        f"p, td {{ color: {_colour(style.colour)}; white-space: pre-wrap; margin: 0 }} {looks}"
    )
    document.setHtml(markup)
    document.setTextWidth(width * DOTS)
    return document


def _escaped(words: str) -> str:
    """A number stays on one line with its per cent or degree sign."""
    unbroken = re.sub(r"(?<=\d) (?=[%°])", "\u00a0", isolated(words))
    return "<br>".join(html.escape(unbroken).splitlines())


def _colour(role: Role, strength: float = 1.0) -> str:
    return "#" + bytes(round(255 + (part - 255) * strength) for part in LIGHT.rgb(role)).hex()


def _px(points: float) -> str:
    return f"{round(points * DOTS)}px"
