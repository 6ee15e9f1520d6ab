"""Which instant of the search to show, and how."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from labopt.charts.drawing import styles
from labopt.charts.drawing.marks import Chart, Size
from labopt.charts.maps import backdrop
from labopt.charts.maps.grid import ruled_out_cells
from labopt.charts.shared import cuts
from labopt.charts.shared.cuts import Cut
from labopt.charts.shared.layout import Layout
from labopt.charts.shared.legend import Key
from labopt.charts.shared.modelled import Surface, Surfaces
from labopt.charts.shared.subject import Subject
from labopt.charts.structure import framing
from labopt.charts.structure.captions import Form, layout_for
from labopt.charts.structure.cast import Cast
from labopt.charts.structure.choices import draw_choices
from labopt.charts.structure.one_factor import draw_one_factor
from labopt.charts.structure.overview import draw_overview
from labopt.charts.structure.parallel import draw_parallel
from labopt.charts.structure.planes import all_pairs, matrix, single_plane
from labopt.charts.structure.projection import draw_planes
from labopt.charts.structure.scene import scene_at
from labopt.charts.structure.strips import draw_strips
from labopt.search.structures import Array
from labopt.setup.parts import Point
from labopt.setup.space import Space

Mode = Literal["pair", "matrix", "parallel"]
_MOST_FACTORS_WITH_SURFACES = 6  # beyond that, the matrix's cells are too small for contours


def has_room_for_surface(form: Form, factors: int) -> bool:
    if form == "matrix":
        return factors <= _MOST_FACTORS_WITH_SURFACES
    return form in ("line", "plane")


def form_of(space: Space, mode: Mode, cut: Cut) -> Form:
    if len(cuts.free_factors(space)) == 1:
        return "line"
    if mode == "pair":
        return "grid" if cuts.is_grid(space, cut) else "plane"
    return mode


@dataclass(frozen=True)
class StructureView:
    position: float = math.inf  # along the timeline; see `scene_at`
    mode: Mode = "pair"  # the others need three factors or more
    cut: Cut | None = None  # None: through the factors that moved most
    contours: bool = False
    zoomed: bool = False
    is_preview: bool = False  # with no title or caption
    response: int | None = None  # None: the first that has a goal

    def chart(self, subject: Subject, size: Size) -> Chart:
        scene, space = scene_at(subject, self.position), subject.state.setup.space
        count, found = len(space.factors), subject.assessment
        response = self.response
        if response is None:
            response = subject.results.evidence.objective.judged[0]
        true = subject.truth is not None and response == 0
        cut = self.cut or framing.moved_most(subject)
        form = form_of(space, self.mode, cut)
        has_surface = true or (self.contours and subject.has_model)
        has_surface &= has_room_for_surface(form, count)
        question = Surfaces(all_pairs(count) if form == "matrix" else (cut,), response, true)
        surfaces = subject.ask_for_list(question) if has_surface and form != "line" else []
        # Neither the pivot nor the star may seem to stand where it is forbidden.
        through: tuple[Point, ...] = (scene.step.pivot,)
        if found and scene.step.kind == "now":
            through += (found.point,)
        best = found.estimates[response] if found else np.nan
        scale = subject.results.scale(response, best, *(surface.supported for surface in surfaces))
        cast = Cast(subject, scene, response, scale)
        backdrop_name = "True surface of the simulation" if true else "Today's model"
        has_rims = form == "plane" and len(backdrop.ruled_out(space, cut, through).rims) > 0
        behind = [
            Key("True optimum", styles.TRUE_BEST, when=true),
            Key("Ruled out", styles.RULED_OUT, when=_is_hatched(subject, form, cut)),
            Key("Allowed only here", styles.RIM, when=has_rims),
            Key(backdrop_name, styles.SURFACE, when=has_surface),
            backdrop.missed_key(surfaces),
        ]
        layout = layout_for(cast, size, form, behind, is_preview=self.is_preview)
        match form:
            case "line":
                draw_one_factor(layout, cast, self._window(subject, (0,))[:, 0], has_surface)
            case "plane":
                self._draw_plane(layout, cast, cut, surfaces, through)
            case "grid":
                draw_choices(layout, cast, cut)
            case "parallel":
                draw_parallel(layout, cast)
            case "matrix":
                planes = matrix(layout, space)
                draw_planes(layout, cast, planes, surfaces, through)
                return layout.finish(planes.links)
        return layout.finish()

    def _draw_plane(
        self,
        layout: Layout,
        cast: Cast,
        cut: Cut,
        surfaces: list[Surface],
        through: tuple[Point, ...],
    ) -> None:
        subject, window = cast.subject, self._window(cast.subject, cut)
        others = [index for index in framing.by_movement(subject) if index not in cut]
        has_overview = self.zoomed and any(step.scouts for step in subject.steps)
        if others or has_overview:
            column = layout.take_column()
        plane = single_plane(layout, subject.state.setup.space, cut, window)
        draw_planes(layout, cast, plane, surfaces, through)
        if has_overview:
            column = draw_overview(layout, cast, column, cut, window)
        if others:
            draw_strips(layout, cast, column, others, lambda n: self._window(subject, (n,))[:, 0])

    def _window(self, subject: Subject, cut: Cut) -> Array:
        if self.zoomed:
            return framing.close_window(subject, cut, self.position)
        return framing.whole_window(subject, cut)


def _is_hatched(subject: Subject, form: Form, cut: Cut) -> bool:
    """Judged at the first and the last pivot, so that the legend holds still."""
    space, path = subject.state.setup.space, subject.steps[-1].path
    if form == "grid":
        return len(ruled_out_cells(subject.results, cut)) > 0
    if form == "plane":
        return any(len(backdrop.ruled_out(space, cut, (at,)).areas) for at in (path[-1], path[0]))
    return form != "parallel" and backdrop.has_rules(space)
