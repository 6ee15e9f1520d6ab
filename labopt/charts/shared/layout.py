"""What every chart has around its data: title, caption, axis labels and legend."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from labopt.charts.drawing import text
from labopt.charts.drawing.axes import Ruler, factor_axis
from labopt.charts.drawing.choice_labels import lettering, shortened, size_for
from labopt.charts.drawing.marks import (
    Areas,
    Axis,
    Chart,
    Dial,
    Image,
    Labels,
    Lines,
    Mark,
    Panel,
    Rect,
    Size,
    box,
    centred,
    xy,
)
from labopt.charts.drawing.palette import Role
from labopt.charts.shared.legend import MARGIN, Key, legend
from labopt.charts.shared.results import ColourScale
from labopt.search.structures import Array
from labopt.setup.space import Space

BELOW = 40.0  # pixels under a panel, for its ticks and label
SIMULATED = "SIMULATED"
_TITLE = 14.0
_OVERHANG = 6.0  # of a label beyond its panel: less than the gap to the next panel
_WIDEST_COLUMN = 260.0
_WIDEST = 110.0  # of the texts beside an upright axis


class Layout:
    """Lays out one chart: take `area`, fill it with `add`, and `finish`."""

    def __init__(
        self,
        size: Size,
        title: str,
        caption: str,
        keys: Sequence[Key] = (),
        *,
        scale: ColourScale | None = None,
        simulated: bool,
        caption_lines: int = 0,  # kept free even if unused, so that an animation holds still
        other_keys: Iterable[Sequence[Key]] = (),  # likewise, the legends of other instants
        is_warning: bool = False,  # the caption is one
    ) -> None:
        self._size, self._title, self._caption = size, title, caption
        self._panels: list[Panel] = []
        room = size.width - 2 * MARGIN
        lines = text.wrap(caption, room, caption_lines or 3, text.SMALL)
        legends = [legend(each, scale, size) for each in (keys, *other_keys)]
        self._legend = legends[0].marks
        legend_height = max(each.height for each in legends)
        colour: Role = "rejected" if is_warning else "muted"
        title = _fitted(title, room - 96 if simulated else room)
        self._marks: list[Mark] = [
            Labels(xy(MARGIN, 17), [title], size=_TITLE, align="left", bold=True),
            Labels(xy(MARGIN, 36 + 14.5 * np.arange(len(lines))), lines, colour, align="left"),
        ]
        if simulated:
            right = size.width - MARGIN
            self._marks += [
                Areas(box(right - 84, right, 8, 26), "trial", 0.22),
                Labels(xy(right - 42, 17), [SIMULATED], size=10, bold=True),
            ]
        top = 38 + 14.5 * (caption_lines or len(lines)) if title or simulated else 8
        self.area = Rect(0, 0, *size).inset(MARGIN - 4, top, MARGIN + 4, legend_height + 6)

    def add(
        self, panel: Panel, marks: Sequence[Mark], *, grid: bool = True, margin: float | None = None
    ) -> None:
        """The panel's axis labels go beside it, where `beside` and `below` leave room.

        `margin` is where its upright label begins, if not at the left of the area.
        """
        if panel.framed:
            self._label_axes(panel, margin or self.area.left)
        behind = [_grid(panel)] if grid else []
        self._panels.append(replace(panel, marks=[*behind, *filter(_shows, marks)]))

    def _label_axes(self, panel: Panel, margin: float) -> None:
        left, top, width, height = panel.rect
        if panel.x.label:
            size = text.SIZE if text.width(panel.x.label) <= width + 8 else 10
            label = text.elide(panel.x.label, width + 10, size)
            at = xy(left + width / 2, top + height + below(panel.x, width) - 12)
            self.write(Labels(at, [label], size=size))
        self.write(*_choice_names(panel))
        if panel.y.label:
            lines, size = _upright(panel.y.label, height + _OVERHANG)
            across = margin + 9 + 11 * centred(len(lines))
            self.write(Labels(xy(across, top + height / 2), lines, size=size, upright=True))

    def take_column(self) -> Rect:
        """From the right of the area, for smaller panels."""
        left, top, width, height = self.area
        taken = min(0.28 * width, _WIDEST_COLUMN)
        self.area = self.area.inset(0, 0, taken + 6, 0)
        return Rect(left + width - taken + 8, top, taken, height)

    def write(self, *marks: Mark) -> None:
        """Marks placed in pixels from the chart's top left corner."""
        self._marks += marks

    def say(self, message: str, within: Rect | None = None) -> None:
        """A message in place of data."""
        left, top, width, height = within or self.area
        lines = text.wrap(message, min(width - 20, 380), 6)
        down = top + height / 2 + (text.LINE + 2) * centred(len(lines))
        self.write(Labels(xy(left + width / 2, down), lines, "muted", text.SIZE, backed=True))

    def finish(
        self, links: Sequence[tuple[Rect, tuple[int, ...]]] = (), dials: Sequence[Dial] = ()
    ) -> Chart:
        width, height = self._size
        marks = [*self._legend, *filter(_shows, self._marks)]
        over = Panel(Rect(0, 0, width, height), Axis(0, width), Axis(height, 0), marks, False)
        panels = (*self._panels, over)
        return Chart(self._size, self._title, self._caption, panels, tuple(links), tuple(dials))


def beside(*axes: Axis) -> float:
    """The pixels that these upright axes need to the left of their panels."""
    names = [name for axis in axes for name in (*axis.choices, *(name for _, name in axis.ticks))]
    return 30 + min(max([24.0, *(text.width(name, text.SMALL) for name in names)]), _WIDEST)


def below(axis: Axis, pixels: float) -> float:
    """The pixels that an axis of this length needs under its panel."""
    return BELOW + lettering(axis.choices, axis.pitch(pixels)).depth


class Spread(NamedTuple):
    """Values that an axis is to hold."""

    label: str
    ruler: Ruler
    values: Array


def spread_panel(area: Rect, x: Spread, y: Spread) -> Panel:
    up = y.ruler.axis(y.label, y.ruler.span(y.values), area.height, upright=True)
    rect = area.inset(beside(up), 0, 0, 0)
    return Panel(rect, x.ruler.axis(x.label, x.ruler.span(x.values), rect.width, upright=False), up)


def factor_panel(layout: Layout, space: Space, pair: tuple[int, ...], window: Array) -> Panel:
    """The whole area, for two factors. `window` holds the lowest and the highest places."""
    across, up = map(tuple, window.T.tolist())
    y = factor_axis(space, pair[1], up, layout.area.height - BELOW, upright=True)
    rect = layout.area.inset(beside(y), 0, 0, 0)
    x = factor_axis(space, pair[0], across, rect.width, upright=False)
    return Panel(rect.inset(0, 0, 0, below(x, rect.width)), x, y)


def message(size: Size, title: str, words: str, *, simulated: bool = False) -> Chart:
    """A chart that has nothing to draw yet, and says what it is waiting for."""
    layout = Layout(size, title, "", simulated=simulated)
    layout.say(words)
    return replace(layout.finish(), caption=words)


def _fitted(title: str, room: float) -> str:
    """What follows a dot is dropped before any word is cut."""
    while " · " in title and text.width(title, _TITLE, bold=True) > room:
        title = title.rpartition(" · ")[0]
    return text.elide(title, room, _TITLE, bold=True)


def _upright(label: str, room: float) -> tuple[tuple[str, ...], float]:
    """An upright axis's label and its size. It shrinks and takes two lines before it is cut."""
    if text.width(label) <= room:
        return (label,), text.SIZE
    return text.wrap(label, room, 2, 10), 10


def _shows(mark: Mark) -> bool:
    return isinstance(mark, Image) or (len(mark.at) > 0 and mark.opacity > 0.004)


def _choice_names(panel: Panel) -> list[Labels]:
    left, top, width, height = panel.rect
    x, y, marks = panel.x, panel.y, []
    if x.choices:
        across = panel.to_pixels(xy([at for at, _ in x.ticks], 0))[:, 0]
        marks.append(lettering(x.choices, x.pitch(width)).labels(across, top + height + 6))
    if y.choices:
        down = panel.to_pixels(xy(0, [at for at, _ in y.ticks]))[:, 1]
        size = size_for(y.pitch(height))
        names = shortened(y.choices, _WIDEST, size)
        marks.append(Labels(xy(left - 7, down), names, "muted", size, "right"))
    return marks


def _grid(panel: Panel) -> Lines:
    across, up = ([at for at, _ in axis.ticks] for axis in (panel.x, panel.y))
    return Lines(np.vstack([panel.uprights(across), panel.levels(up)]), "grid")
