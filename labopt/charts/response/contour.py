"""The Response view over a cut: the model as a map, and the data on it."""

from dataclasses import dataclass, replace

import numpy as np

from labopt.charts.drawing import styles
from labopt.charts.drawing.axes import places_of
from labopt.charts.drawing.marks import NOWHERE, Chart, Dots, Mark, Size, box
from labopt.charts.maps import backdrop
from labopt.charts.maps.grid import Grid, ruled_out_cells
from labopt.charts.maps.leeway import Leeway, leeway_on
from labopt.charts.maps.triangle import triangle_frame, triangle_panel
from labopt.charts.shared import cuts
from labopt.charts.shared.cuts import Cut
from labopt.charts.shared.dots import best_star, point_dots
from labopt.charts.shared.layout import Layout, factor_panel, message
from labopt.charts.shared.legend import Key
from labopt.charts.shared.modelled import Surfaces
from labopt.charts.shared.subject import Subject

_MEASURED = Dots(NOWHERE, size=10, fill=0.6, edge="ink")
_WINDOW = 1.05 * cuts.WHOLE - 0.025
_OPACITY = 0.85


@dataclass(frozen=True)
class ContourView:
    response: int = 0
    cut: Cut = (0, 1)

    def chart(self, subject: Subject, size: Size) -> Chart:
        results, setup, found = subject.results, subject.state.setup, subject.assessment
        space, title = setup.space, f"Map of {setup.responses[self.response].name}"
        means = results.today.means[:, self.response]
        measured = np.flatnonzero(~np.isnan(means))
        if not len(measured):
            words = "Once there are results, this maps them over two factors."
            return message(size, title, words, simulated=subject.simulated)
        if cuts.is_grid(space, self.cut):
            return self._grid(subject, size, title)
        question = Surfaces((self.cut,), self.response)
        surfaces = subject.ask_for_list(question) if subject.has_model else []
        scale = results.scale(self.response, *(surface.supported for surface in surfaces))
        through = found.point if found else subject.state.stage.pivot
        ruled_out = backdrop.ruled_out(space, self.cut, (through,))
        measured = measured[np.argsort(scale.shades(means[measured]))]  # the best in front
        is_missing = results.misses(results.today.means[measured])
        is_exact = setup.responses[self.response].kind == "exact"
        leeway = leeway_on(space, self.cut, found)
        keys = [
            Key("A point that was run" if is_exact else "Measured mean", _MEASURED),
            Key("Misses a limit", styles.MISSES, when=bool(is_missing.any())),
            backdrop.missed_key(surfaces),
            Key("Best so far", styles.BEST, when=found is not None),
            Key("Ruled out", styles.RULED_OUT, when=len(ruled_out.areas) > 0),
            Key("Allowed only here", styles.RIM, when=len(ruled_out.rims) > 0),
            *leeway.keys,
        ]
        caption = subject.without_model or self._caption(subject, leeway)
        layout = Layout(size, title, caption, keys, scale=scale, simulated=subject.simulated)
        is_triangle = len(self.cut) == 3
        if is_triangle:
            panel = triangle_panel(layout, cuts.WHOLE)
        else:
            panel = factor_panel(layout, space, self.cut, _WINDOW)
        at = cuts.onto(space, self.cut, results.places[measured])
        marks: list[Mark] = []
        for surface in surfaces:
            marks += backdrop.surface_marks(surface, scale, _OPACITY)
            marks += backdrop.missed_marks(surface.missed)
            marks.append(backdrop.contour_labels(surface, panel.pixel, at[-200:], cuts.WHOLE))
        marks += backdrop.hatching(*ruled_out)
        if is_triangle:
            marks += triangle_frame(panel, space, self.cut, cuts.WHOLE)
        else:
            marks.append(replace(styles.BOUNDS, at=box(0, 1, 0, 1)))
        marks += leeway.marks
        dot = 10 if len(at) < 100 else 6
        style = replace(_MEASURED, size=dot, shades=scale.shades(means[measured]))
        marks.append(replace(styles.MISSES, at=at[is_missing], size=dot + 5))
        marks.append(point_dots(results, style, measured, at))
        if found:
            best = cuts.onto(space, self.cut, places_of(space, [through]))
            marks.append(best_star(setup, found, best, 18))
        layout.add(panel, marks, grid=not surfaces and not is_triangle)
        return layout.finish()

    def _caption(self, subject: Subject, leeway: Leeway) -> str:
        space = subject.state.setup.space
        mixed: set[int] = set()
        for parts, _ in space.mixtures:
            if not set(parts).isdisjoint(self.cut):
                mixed.update(parts)
        is_exact = subject.state.setup.responses[self.response].kind == "exact"
        colours = "exact" if is_exact else "predicted, and fade far from the runs"
        caption = f"{leeway.sentence}Colours are {colours}."
        if mixed.difference(self.cut):
            caption += " The rest of the mixture makes up its total."
        if len(mixed.union(self.cut)) < len(space.factors):
            caption += " Other factors are at their best; the dots may differ in them."
        return caption if is_exact else caption + subject.usual_values

    def _grid(self, subject: Subject, size: Size, title: str) -> Chart:
        results, setup, found = subject.results, subject.state.setup, subject.assessment
        caption = "Each cell shows the mean measured at its best point. Empty cells are untried."
        keys = [
            Key("Best so far", styles.BEST, when=found is not None),
            Key("Misses a limit", styles.MISSES, when=bool(results.missing_a_limit)),
            Key("Ruled out", styles.RULED_OUT, when=len(ruled_out_cells(results, self.cut)) > 0),
        ]
        scale = results.scale(self.response)
        layout = Layout(size, title, caption, keys, scale=scale, simulated=subject.simulated)
        grid = Grid.on(layout, results, self.cut)
        marks = grid.marks(results.today, results.today.means[:, self.response], scale)
        if found:
            at = grid.corner(grid.middles([found.point]), 1, 1)
            marks.append(best_star(setup, found, at, grid.badge_size + 2))
        layout.add(grid.panel, marks, grid=False)
        return layout.finish()
