"""The legend at the foot of a chart: its keys, and then the colour bar."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from labopt.charts.drawing import text
from labopt.charts.drawing.axes import thinned
from labopt.charts.drawing.marks import Areas, Dots, Image, Labels, Lines, Mark, Size, box, xy
from labopt.charts.shared.results import ColourScale

MARGIN = 12.0  # pixels, at either side of a chart
_ROW, _SAMPLE, _GAP = 19.0, 24.0, 14.0
_BAR, _BAR_NUMBERS = 110.0, 9.0  # the colour bar's length, and what it needs beneath it


@dataclass(frozen=True)
class Key:
    """A line of the legend. Only its sample's style counts, not its positions."""

    label: str
    sample: Dots | Lines | Areas
    when: bool = True


class Legend(NamedTuple):
    marks: list[Mark]
    height: float


def legend(keys: Iterable[Key], scale: ColourScale | None, size: Size) -> Legend:
    entries: list[Key | ColourScale] = [key for key in keys if key.when]
    if scale:
        entries.append(scale)
    return _laid_out(tuple(entries), size) if entries else Legend([], 0)


@text.cached
def _laid_out(entries: tuple[Key | ColourScale, ...], size: Size) -> Legend:
    room = size.width - 2 * MARGIN
    placed, x, row = [], 0.0, 0
    for entry in entries:
        widest, sample = (330, _SAMPLE) if isinstance(entry, Key) else (170, _BAR + 8)
        label = text.elide(entry.label, min(room - 60, widest), text.SMALL)
        needed = text.width(label, text.SMALL) + sample
        if x and x + needed > room:
            x, row = 0.0, row + 1
        placed.append((entry, label, MARGIN + x, row))
        x += needed + _GAP
    height = (row + 1) * _ROW
    if isinstance(entries[-1], ColourScale):
        height += _BAR_NUMBERS
    marks: list[Mark] = []
    spots = []
    for entry, label, x, row in placed:
        y = size.height - height + row * _ROW + 6
        if isinstance(entry, Key):
            marks.append(_sample(entry.sample, x, y))
            spots.append((x + _SAMPLE, y))
        else:
            marks += _colour_bar(entry, x + text.width(label, text.SMALL) + 8, y)
            spots.append((x, y))
    labels = [label for _, label, _, _ in placed]
    return Legend([*marks, Labels(np.array(spots), labels, "muted", align="left")], height)


def _sample(style: Dots | Lines | Areas, x: float, y: float) -> Mark:
    if isinstance(style, Dots):
        return replace(style, at=xy(x + 10, y), size=min(style.size, 12))
    if isinstance(style, Lines):
        return replace(style, at=xy([x, x + 19], y))
    return replace(style, at=box(x + 1, x + 19, y - 5, y + 5))


def _colour_bar(scale: ColourScale, x: float, y: float) -> list[Mark]:
    span = scale.span
    shades = scale.shades(scale.ruler.values(np.linspace(*span, 64)))[None]
    ticks = scale.ruler.axis("", span, 2.1 * _BAR, upright=False).ticks
    ticks = thinned(ticks, span, _BAR, upright=False)
    across = x + _BAR * (np.array([at for at, _ in ticks]) - span[0]) / (span[1] - span[0])
    return [
        Image(shades, 1.0, (x, x + _BAR, y + 4, y - 5)),
        Labels(xy(across, y + 12), [name for _, name in ticks], "muted", 10),
    ]
