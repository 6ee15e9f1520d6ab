"""A document as plain blocks, before it is laid out on pages. Sizes are in points (1/72 inch)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from labopt.charts.drawing.marks import Chart
from labopt.charts.drawing.palette import Role
from labopt.record.state import State


@dataclass(frozen=True)
class Style:
    size: float
    bold: bool = False
    colour: Role = "ink"
    above: float = 5
    leads: bool = False  # stays on one page with what follows
    tint: Role | None = None  # of a box behind it

    @property
    def line(self) -> float:
        return 1.38 * self.size


TITLE = Style(19, bold=True, above=0)
HEADING = Style(13, bold=True, colour="accent", above=18, leads=True)
SUBHEADING = Style(10, bold=True, above=12, leads=True)
SUMMARY_HEADING = Style(11.5, bold=True, colour="accent", above=10, leads=True)
OUTCOME = Style(11, bold=True, tint="accent")
WARNING = Style(9.5, tint="trial", above=7)
BODY = Style(9.5)
NOTE = Style(8.5)
MUTED = Style(8.5, colour="muted")
CELL = Style(8.5, above=6)


@dataclass(frozen=True)
class Text:
    words: str
    style: Style = BODY


@dataclass(frozen=True)
class Column:
    heading: str
    is_number: bool = False  # set flush right, and never wrapped
    least: float = 0  # its width, where people write in it
    is_prose: bool = False  # takes the room that is left over


@dataclass(frozen=True)
class Table:
    """One too wide for the page is cut into several, each beginning with its first column."""

    columns: Sequence[Column]
    rows: Sequence[Sequence[str]]
    style: Style = CELL
    row_height: float = 0  # of a form
    is_whole: bool = False  # kept on one page

    @property
    def is_form(self) -> bool:
        """Ruled all round, with room to write."""
        return self.row_height > 0

    @property
    def head_style(self) -> Style:
        return Style(min(self.style.size, CELL.size), bold=True)


@dataclass(frozen=True)
class Picture:
    chart: Chart
    pixels: NDArray[np.uint8] | None = None  # once it is drawn


Block = Text | Table | Picture


@dataclass(frozen=True)
class Document:
    title: str
    footer: str
    blocks: Sequence[Block]
    landscape: bool = False


def filled_table(columns: Mapping[str, Sequence[str]], style: Style = CELL) -> Table:
    """From the cells under each heading. A column that would be empty is left out."""
    used = {heading: cells for heading, cells in columns.items() if any(cells)}
    heads = [Column(heading, is_prose=heading == "Remarks") for heading in used]
    return Table(heads, list(zip(*used.values(), strict=True)), style)


def opening(state: State, subtitle: str) -> list[Block]:
    style = TITLE if len(state.setup.name) <= 80 else replace(TITLE, size=14)
    blocks: list[Block] = [Text(state.setup.name, style), Text(subtitle, MUTED)]
    if state.practice:
        words = "SIMULATED. This is a practice reaction: its results are computed, not measured."
        blocks.append(Text(words, WARNING))
    return blocks


def footer(state: State, what: str) -> str:
    words = f"{what} · {state.setup.name}"
    return f"SIMULATED · {words}" if state.practice else words
