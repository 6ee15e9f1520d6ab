"""Two factors of choices as a grid: each cell has its best result, and an untried one is empty."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from labopt.charts.drawing import styles, text
from labopt.charts.drawing.axes import places_of
from labopt.charts.drawing.marks import NOWHERE, Areas, Dots, Labels, Lines, Mark, Panel, joined, xy
from labopt.charts.drawing.palette import inks_on
from labopt.charts.shared.cuts import WHOLE, Cut
from labopt.charts.shared.dots import point_dots
from labopt.charts.shared.layout import Layout, factor_panel
from labopt.charts.shared.results import ColourScale, Indices, ResultArrays, Tally
from labopt.search.structures import Array
from labopt.setup.parts import Point
from labopt.wording import counted

_SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) / 2
_SHADES = 32  # cells are drawn in groups of one colour
_LOOKED_THROUGH = 30  # settings of the other factors, for what is ruled out with all of them
_GAP = 2.0  # pixels between cells


@dataclass(frozen=True, eq=False)
class Grid:
    results: ResultArrays
    pair: Cut
    panel: Panel

    @staticmethod
    def on(layout: Layout, results: ResultArrays, pair: Cut) -> "Grid":
        return Grid(results, pair, factor_panel(layout, results.setup.space, pair, WHOLE))

    @property
    def cell(self) -> Array:
        """Its width and height, along the axes."""
        return np.asarray(1 / self.results.setup.space.choice_counts[list(self.pair)])

    @property
    def badge_size(self) -> float:
        return float(np.clip(0.3 * (self.cell / self.panel.pixel).min(), 6, 14))

    def middles(self, points: Sequence[Point]) -> Array:
        return places_of(self.results.setup.space, points)[:, self.pair]

    def corner(self, middles: Array, right: int, up: int) -> Array:
        """Where a badge stands, with -1 for the left or the bottom."""
        reach = self.cell / 2 - 0.75 * self.badge_size * self.panel.pixel
        return np.asarray(middles + np.maximum(reach, 0) * (right, up))

    def frames(self, middles: Array) -> Array:
        size = np.maximum(self.cell - _GAP * self.panel.pixel, self.cell / 2)
        return joined(middles[:, None] + _SQUARE * size)

    def marks(self, tally: Tally, values: Array, scale: ColourScale) -> list[Mark]:
        """`values` has one for each point. A cell shows that of its best point."""
        results, panel = self.results, self.panel
        best, runs = self._best_of_each_cell(tally, values)
        at, shades = results.places[best][:, self.pair], scale.shades(values[best])
        groups = np.round(shades * _SHADES) / _SHADES
        across, up = (np.arange(0, 1.001, side) for side in self.cell)
        target = Dots(NOWHERE, size=max(0.6 * (self.cell / panel.pixel).min(), 4))  # unseen
        is_missing = results.misses(tally.means[best])
        missing = self.corner(at[is_missing], 1, -1)
        return [
            Lines(np.vstack([panel.uprights(across), panel.levels(up)]), "rule", 0.8, opacity=0.5),
            replace(styles.RULED_OUT, at=self.frames(ruled_out_cells(results, self.pair))),
            *(Areas(self.frames(at[groups == s]), s, 1) for s in np.unique(groups).tolist()),
            *self._numbers(at, [scale.brief(v) for v in values[best].tolist()], runs, shades),
            replace(styles.MISSES, at=missing, size=0.8 * self.badge_size, fill="paper"),
            point_dots(results, target, best, at, tally),
        ]

    def _best_of_each_cell(self, tally: Tally, values: Array) -> tuple[Indices, Indices]:
        """The points, and how many runs their cells have had."""
        measured = np.flatnonzero(~np.isnan(values))
        is_missing = self.results.misses(tally.means[measured])
        measured = measured[np.lexsort((-tally.scores[measured], is_missing))]
        spots = self.results.places[measured][:, self.pair]
        _, first, cell = np.unique(spots, axis=0, return_index=True, return_inverse=True)
        runs = np.bincount(cell.ravel(), tally.counts[measured].max(axis=1), len(first))
        return measured[first], runs.astype(np.intp)

    def _numbers(self, at: Array, values: list[str], runs: Indices, shades: Array) -> list[Labels]:
        width, height = self.cell / self.panel.pixel
        size = min(13.0, height - 3, max(0.4 * height, 9))
        if size < 8 or any(text.width(value, size) > width - 5 for value in values):
            return []
        has_counts = height >= 36 and width >= 48
        shift = xy(0, 6 * self.panel.pixel[1] if has_counts else 0)
        marks = []
        for ink, rows in inks_on(shades).items():
            marks.append(Labels(at[rows] + shift, [values[row] for row in rows], ink, size))
            if has_counts:
                counts = [counted(int(runs[row]), "run") for row in rows]
                marks.append(replace(marks[-1], at=at[rows] - 1.4 * shift, texts=counts, size=9))
        return marks


def ruled_out_cells(results: ResultArrays, pair: Cut) -> Array:
    """The middles of those that no known settings of the other factors would allow."""
    space = results.setup.space
    counts = space.choice_counts[list(pair)]
    choices = np.indices(tuple(counts)).reshape(2, -1).T
    known = np.vstack([space.rows([space.start]), results.rows[-_LOOKED_THROUGH:]])
    rows = np.repeat(known[:, None], len(choices), axis=1)
    rows[..., pair] = choices
    return np.asarray((choices[~space.obeys(rows).any(axis=0)] + 0.5) / counts)
