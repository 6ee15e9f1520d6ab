"""The Response view over a pair of factors: the model as a map, and the data on it."""

from dataclasses import dataclass, replace

import numpy as np

from labopt.charts.drawing import styles
from labopt.charts.drawing.axes import places_of
from labopt.charts.drawing.marks import NOWHERE, Chart, Dots, Mark, Size, box
from labopt.charts.shared import backdrop
from labopt.charts.shared.dots import best_star, point_dots
from labopt.charts.shared.modelled import Pair, Surfaces
from labopt.charts.shared.sheet import Key, Sheet, factor_panel, message
from labopt.charts.shared.subject import Subject

_MEASURED = Dots(NOWHERE, size=10, fill=0.6, edge="ink")
_BOUNDS = np.array([[0.0, 0.0], [1.0, 1.0]])
_WINDOW = 1.05 * _BOUNDS - 0.025
_OPACITY = 0.85


@dataclass(frozen=True)
class ContourView:
    response: int = 0
    pair: Pair = (0, 1)

    def chart(self, subject: Subject, size: Size) -> Chart:
        results, setup, found = subject.results, subject.state.setup, subject.assessment
        title = f"Map of {setup.responses[self.response].name}"
        means = results.today.means[:, self.response]
        measured = np.flatnonzero(~np.isnan(means))
        if not len(measured):
            words = "Once there are results, this maps them over two factors."
            return message(size, title, words, simulated=subject.simulated)
        surfaces = subject.ask_for_list(Surfaces((self.pair,), self.response), subject.has_model)
        scale = results.scale(self.response, *(surface.supported for surface in surfaces))
        caption = "The model's estimate, faded where there is little data."
        if len(setup.factors) > 2:
            caption += (
                " The other factors stay at the best settings; the points may have had others."
            )
        keys = [
            Key("Mean of a point", _MEASURED),
            Key("Best so far", styles.BEST, when=found is not None),
            Key("Ruled out", styles.RULED_OUT, when=bool(setup.constraints)),
        ]
        caption = subject.without_model or caption
        sheet = Sheet(size, title, caption, keys, scale=scale, simulated=subject.simulated)
        panel = factor_panel(sheet, setup.space, self.pair, _WINDOW)
        measured = measured[np.argsort(scale.shades(means[measured]))]  # the best in front
        at = results.places[measured][:, self.pair]
        marks: list[Mark] = []
        for surface in surfaces:
            marks += backdrop.surface_marks(surface, scale, _OPACITY)
            marks.append(backdrop.contour_labels(surface, panel.pixel, at[-200:], _BOUNDS))
        through = found.point if found else subject.state.stage.pivot
        style = replace(
            _MEASURED, size=10 if len(at) < 100 else 6, shades=scale.shades(means[measured])
        )
        marks += [
            *backdrop.constraint_marks(*backdrop.ruled_out(setup.space, self.pair, through)),
            replace(styles.BOUNDS, at=box(0, 1, 0, 1)),
            point_dots(results, style, measured, at),
        ]
        if found:
            marks.append(
                best_star(setup, found, places_of(setup.space, [through])[:, self.pair], 18)
            )
        sheet.add(panel, marks, grid=not surfaces)
        return sheet.finish()
