"""The Structure view: the search at one instant of its timeline."""

from dataclasses import dataclass, replace
from itertools import combinations
from typing import Literal

import numpy as np

from labopt.search.structures import Array
from labopt.setup.model import Point
from labopt.views import backdrop, projection, symbols, text
from labopt.views.axes import extent, factor_axis, places, tick_text
from labopt.views.marks import (
    Areas,
    Axis,
    Chart,
    Labels,
    Lines,
    Mark,
    Panel,
    Rect,
    Size,
    box,
    joined,
    xy,
)
from labopt.views.modelled import Pair, Surfaces, TruePeak, held_at
from labopt.views.one_factor import draw_one_factor
from labopt.views.parallel import draw_parallel
from labopt.views.projection import Planes
from labopt.views.results import Scale
from labopt.views.scene import Scene, reach_of, scene_at
from labopt.views.sheet import BELOW, NOWHERE, Key, Sheet, beside
from labopt.views.subject import Subject

Mode = Literal["pair", "matrix", "parallel"]
MOST_FACTORS_WITH_SURFACES = 6  # beyond that, the matrix's cells are too small for contours
_MARGIN = 0.05  # around the bounds, so that a point on one is drawn whole
_CELL = 0.84  # of a matrix's pitch
_BEHIND = 0.5  # a surface's opacity


_SURFACE = Areas(NOWHERE, 0.55, _BEHIND)


@dataclass(frozen=True)
class StructureView:
    position: float = np.inf  # along the timeline; see `scene_at`
    mode: Mode = "pair"
    pair: Pair = (0, 1)
    contours: bool = False
    zoomed: bool = False
    brief: bool = False  # with no title or caption

    def chart(self, subject: Subject, size: Size) -> Chart:
        scene, count = scene_at(subject, self.position), len(subject.state.setup.factors)
        mode = self.mode if count > 2 else "pair"
        pairs = tuple(combinations(range(count), 2)) if mode == "matrix" else (self.pair,)
        true = subject.truth is not None
        has_room = mode == "pair" or (mode == "matrix" and count <= MOST_FACTORS_WITH_SURFACES)
        behind = has_room and (true or (self.contours and subject.has_model))
        surfaces = subject.ask(Surfaces(pairs, None, true)) if behind and count > 1 else None
        scale = subject.results.scale(None, *(s.supported for s in surfaces or ()))
        step = scene.step
        sheet = Sheet(
            size,
            "" if self.brief else f"{step.title} · level {step.level}",
            "" if self.brief else step.sentence,
            [*_keys(subject, mode, behind, self.brief), *([scale] if subject.state.data else [])],
            simulated=subject.simulated,
            caption_lines=0 if self.brief else 2 if count < 4 else 3,
        )
        if count == 1:
            window = self._window(subject, [0])[:, 0]
            draw_one_factor(sheet, subject, scene, scale, window, behind)
            return sheet.finish()
        if mode == "parallel":
            draw_parallel(sheet, subject, scene, scale)
            return sheet.finish()
        through = (held_at(subject, true) if surfaces else None) or step.pivot
        if mode == "matrix":
            panel, planes, links = _matrix(sheet, subject, pairs)
        else:
            window = self._window(subject, self.pair)
            panel, links = _plane(sheet, subject, self.pair, window), []
            planes = Planes(
                pairs,
                np.zeros((1, 2)),
                1.0,
                panel.pixel,
                np.clip(window + 9 * panel.pixel * [[1], [-1]], -0.01, 1.01),
            )
        marks: list[Mark] = []
        for surface, corner in zip(surfaces or (), planes.corners, strict=False):
            image, lines = backdrop.surface_marks(surface, scale, _BEHIND)
            if mode == "matrix":
                left, bottom = corner
                image = replace(image, extent=(left, left + _CELL, bottom, bottom + _CELL))
                lines = replace(lines, at=corner + _CELL * lines.at)
            marks += [image, lines]
        marks += _limits(subject, planes, through)
        points = _points(subject, scene, planes, panel, scale)
        if surfaces and mode == "pair":
            visited = subject.results.places[:200, self.pair]  # all of them, to hold still
            marks += backdrop.contour_labels(surfaces[0], panel.pixel, visited, planes.window)
        sheet.add(panel, marks + points, grid=mode == "pair" and not surfaces)
        return sheet.finish(links)

    def _window(self, subject: Subject, factors: list[int] | Pair) -> Array:
        """The lowest and highest place in sight. Zoomed, it glides from step to step."""
        everything = np.clip(subject.results.places[:, factors], -1, 2)
        whole = np.array([extent(column, [0, 1], margin=_MARGIN) for column in everything.T]).T
        if not self.zoomed:
            return whole
        space, steps = subject.state.setup.space, subject.steps
        position = min(max(self.position, 0), len(steps) - 1)
        windows = []
        for step in (steps[int(np.floor(position))], steps[int(np.ceil(position))]):
            cast = [*step.before, *step.after, *step.trial, *step.rejected, step.pivot]
            seen = places(space, space.rows(cast))[:, factors]
            half = 0.65 * max(np.ptp(seen, axis=0).max(), 0.01)
            middle = (seen.min(axis=0) + seen.max(axis=0)) / 2
            windows.append(np.clip([middle - half, middle + half], *whole))
        share = min(2.5 * (position % 1), 1)
        return np.asarray(windows[0] + (windows[1] - windows[0]) * share * share * (3 - 2 * share))


def _keys(subject: Subject, mode: Mode, behind: bool, brief: bool) -> list[Key]:
    """For the whole timeline, so that the legend holds still while it plays."""
    state, steps = subject.state, subject.steps
    guided = [step.is_guided for step in steps]
    true = subject.truth is not None
    counted = ", with replicates" if mode == "pair" and state.data else ""
    member = "Round" if all(guided) else "Structure"
    is_unmeasured = any(p not in state.replicates for step in steps for p in step.after)
    is_projected = len(state.setup.factors) > 2 and mode != "parallel"
    wanted = [
        (True, Key("Start" if brief else "Pivot", symbols.PIVOT)),
        (bool(state.data), Key(member + counted, symbols.MEMBER)),
        (
            bool(state.pending) or is_unmeasured,
            Key("To be run" if brief else "Not measured", symbols.UNMEASURED),
        ),
        (any(step.trial or step.rejected for step in steps), Key("Trial", symbols.TRIAL)),
        (any(step.rejected for step in steps), Key("Rejected", symbols.REJECTED)),
        (len(steps) > 1, Key("Earlier", symbols.EARLIER)),
        (len(steps) > 1 and mode != "parallel", Key("Pivot's path", symbols.PATH)),
        (
            is_projected and not all(guided),
            Key(
                "Same spot",
                symbols.SPOKE if mode == "pair" or len(state.setup.factors) < 6 else symbols.STACK,
            ),
        ),
        (any(guided) and mode != "parallel", Key("Level's reach", symbols.EDGE)),
        (bool(state.impossible), Key("Impossible", symbols.IMPOSSIBLE)),
        (subject.assessment is not None, Key("Best so far", symbols.BEST)),
        (true, Key("True optimum", symbols.TRUE_BEST)),
        (mode == "pair", backdrop.BOUNDS),
        (bool(state.setup.constraints) and mode != "parallel", backdrop.RULED_OUT),
        (behind, Key(_behind(subject, true), _SURFACE)),
    ]
    return [key for shown, key in wanted if shown]


def _behind(subject: Subject, true: bool) -> str:
    sliced = len(subject.state.setup.factors) > 2
    if true:
        return "True surface of the simulation" + ", through its optimum" * sliced
    return "Today's model" + ", through the best settings" * sliced


def _plane(sheet: Sheet, subject: Subject, pair: Pair, window: Array) -> Panel:
    space, area = subject.state.setup.space, sheet.area
    across, up = window.T.tolist()
    y = factor_axis(space, pair[1], tuple(up), area.height - BELOW, upright=True)
    rect = area.inset(beside(y), 0, 0, BELOW)
    return Panel(rect, factor_axis(space, pair[0], tuple(across), rect.width, upright=False), y)


def _matrix(
    sheet: Sheet, subject: Subject, pairs: tuple[Pair, ...]
) -> tuple[Panel, Planes, list[tuple[Rect, Pair]]]:
    """The lower triangle. A factor's name stands on the diagonal, for its row and its column."""
    space, area = subject.state.setup.space, sheet.area
    cells = len(space.factors) - 1
    roomy = min(area.width - 150, area.height - 50) / cells >= 52
    rect = area.inset(40 if roomy else 4, 30 if roomy else 14, 0, 20 if roomy else 2)
    rect = rect.inset(0, 0, max(rect.width / (cells + 1) * 0.6, 96), 0)
    pitch = np.array([rect.width, rect.height]) / cells
    gap = (1 - _CELL) / 2
    corners = np.array([(across + gap, cells - up + gap) for across, up in pairs])
    panel = Panel(rect, Axis(0, cells), Axis(0, cells), framed=False)
    for index, factor in enumerate(space.factors):
        x, y = panel.to_pixels(xy(index + gap, cells - index + gap))[0]
        room = area.left + area.width + 8 - x
        lines = [factor.heading]
        if roomy:
            lines = list(text.wrap(factor.heading, room, 2 if index else 1))
        elif not factor.choices:
            span = f"{tick_text(factor.low)} to {tick_text(factor.high)}"
            lines = [f"{factor.heading}: {span}" if room > 240 else factor.heading]
        down = y - (14 * np.arange(len(lines))[::-1] + 4)
        size = text.SIZE if roomy else 10
        lines = [text.elide(line, room, size) for line in lines]
        sheet.write(Labels(xy(x, down), lines, size=size, align="left"))
        if roomy:
            _matrix_ticks(sheet, subject, panel, index, pitch * _CELL)
    tops = panel.to_pixels(corners + np.array([0, _CELL]))
    links = [(Rect(*top, *pitch * _CELL), pair) for top, pair in zip(tops, pairs, strict=True)]
    return panel, Planes(pairs, corners, _CELL, panel.pixel, xy([0, _CELL], [0, _CELL])), links


def _matrix_ticks(sheet: Sheet, subject: Subject, panel: Panel, index: int, cell: Array) -> None:
    space, cells, gap = subject.state.setup.space, panel.x.high, (1 - _CELL) / 2
    for upright in [False] * (index < cells) + [True] * (index > 0):
        ticks = factor_axis(space, index, (0, 1), cell[int(upright)], upright=upright).ticks
        along = gap + _CELL * np.array([at for at, _ in ticks])
        names = [text.elide(name, 46, 10) for _, name in ticks]
        if upright:
            at = panel.to_pixels(xy(gap, cells - index + along)) - (7, 0)
        else:
            at = panel.to_pixels(xy(index + along, gap)) + np.array([0, 13])
        sheet.write(Labels(at, names, "muted", 10, "right" if upright else "center"))


def _limits(subject: Subject, planes: Planes, through: Point) -> list[Mark]:
    space, single = subject.state.setup.space, len(planes.pairs) == 1
    frame = backdrop.FRAME if single else Lines(joined(planes.each(box(0, 1, 0, 1))), "rule")
    if not space.constraints:
        return [frame]
    found = [
        [corner + planes.side * at for at in backdrop.ruled_out(space, pair, through)]
        for pair, corner in zip(planes.pairs, planes.corners, strict=True)
    ]
    areas, edges = (np.vstack(parts) for parts in zip(*found, strict=True))
    return [*backdrop.constraint_marks(areas, edges), frame]


def _points(
    subject: Subject, scene: Scene, planes: Planes, panel: Panel, scale: Scale
) -> list[Mark]:
    results, space = subject.results, subject.state.setup.space
    single = len(planes.pairs) == 1
    side = float((planes.side / planes.pixel).min())
    size = round(2 * min(max(side / 11, 4.5), 14)) / 2
    if single:
        step = (
            reach_of(results.setup, scene.step, scene.step.level)[list(planes.pairs[0])]
            / planes.pixel
        ).min()
        size = round(min(max((0.2 if scene.step.is_guided else 0.8) * step, 14), 20, side / 14))

    def locate(points: list[Point]) -> Array:
        return planes.of(places(space, space.rows(points))).reshape(-1, 2)

    if not single:
        inside = ((results.places >= 0) & (results.places <= 1)).all(axis=1)
        scene = replace(scene, earlier=scene.earlier[inside[scene.earlier]])
    barred = [point for point in subject.state.impossible if point not in scene.points]
    cast, drawn, is_large = projection.cast_dots(results, scene, planes, scale, size)
    marks = [
        *projection.outlines(scene, planes, 1.0 if single else 0.6 if side > 60 else 0.45),
        *projection.earlier_dots(results, scene, planes, scale, 8 if single else max(size // 2, 3)),
        symbols.impossible(results, barred, locate(barred), size * 0.6),
        *cast,
    ]
    stars = []
    if subject.assessment is not None and scene.step.kind == "now":
        at = locate([subject.assessment.point])
        if single and subject.assessment.point in scene.points:  # a badge, beside its count
            at = drawn[[scene.points.index(subject.assessment.point)]] + 0.62 * size * planes.pixel
        stars.append(symbols.best(subject, at, max(size * 0.8, 7)))
    if peak := subject.ask(TruePeak()) if subject.truth else None:
        stars.append(symbols.true_best(subject, peak, locate([peak[0]]), max(size * 0.7, 6)))
    if single and scene.rest > 0:
        legs = planes.of(scene.path[-4:])[0]
        path = np.linspace(legs[:-1], legs[1:], 16).reshape(-1, 2)
        avoid = np.vstack([drawn, *(star.at for star in stars)])
        marks.append(symbols.scene_tags(panel, results, scene, drawn, size, avoid, is_large, path))
    return [*marks, *stars]
