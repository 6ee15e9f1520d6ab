"""Which instant of the search to show, how, and what its legend says."""

import math
from dataclasses import dataclass
from operator import itemgetter
from typing import Literal

import numpy as np

from labopt.charts.drawing import styles, text
from labopt.charts.drawing.axes import extent, places_of
from labopt.charts.drawing.marks import Chart, Size
from labopt.charts.shared.modelled import Pair, Surfaces, held_at
from labopt.charts.shared.sheet import Key, Sheet
from labopt.charts.shared.subject import Subject
from labopt.charts.structure import crowds, parallel, projection
from labopt.charts.structure.cast import Cast
from labopt.charts.structure.one_factor import draw_one_factor
from labopt.charts.structure.planes import all_pairs, matrix, single_plane
from labopt.charts.structure.scene import ease, reach_of, scene_at
from labopt.search.structures import Array

Mode = Literal["pair", "matrix", "parallel"]
_MOST_FACTORS_WITH_SURFACES = 6  # beyond that, the matrix's cells are too small for contours
_MARGIN = 0.06  # around the bounds, so that a point on one is drawn whole


def has_room_for_surface(mode: Mode, factors: int) -> bool:
    return mode == "pair" or (mode == "matrix" and factors <= _MOST_FACTORS_WITH_SURFACES)


def needs_zoom(subject: Subject) -> bool:
    """Whether the points now being worked on would overlap when the whole range is in sight."""
    now = subject.steps[-1]
    reach = reach_of(subject.state.setup, now, now.level)
    is_small = np.median(reach) < (0.1 if now.is_guided else 0.05)
    return bool(is_small) and not subject.state.ended and subject.truth is None


@dataclass(frozen=True)
class StructureView:
    position: float = math.inf  # along the timeline; see `scene_at`
    mode: Mode = "pair"  # the others need three factors or more
    pair: Pair = (0, 1)
    contours: bool = False
    zoomed: bool = False
    is_preview: bool = False  # with no title or caption

    def chart(self, subject: Subject, size: Size) -> Chart:
        scene, space = scene_at(subject, self.position), subject.state.setup.space
        count, step, true = len(space.factors), scene.step, subject.truth is not None
        pairs = all_pairs(count) if self.mode == "matrix" else (self.pair,)
        has_surface = true or (self.contours and subject.has_model)
        has_surface &= has_room_for_surface(self.mode, count)
        surfaces = subject.ask_for_list(Surfaces(pairs, None, true), has_surface and count > 1)
        found = subject.assessment
        best = subject.results.overall_of(np.array([found.estimates])) if found else np.nan
        scale = subject.results.scale(None, best, *(surface.supported for surface in surfaces))
        longest = max((each.sentence for each in subject.steps), key=len)
        sheet = Sheet(
            size,
            "" if self.is_preview else f"{step.title} · level {step.level}",
            "" if self.is_preview else step.sentence,
            self._keys(subject, len(pairs), has_surface),
            scale=scale if subject.state.data else None,
            simulated=subject.simulated,
            caption_lines=2 + (text.width(longest, text.SMALL) > 1.8 * size.width),
        )
        cast = Cast(subject, scene, scale)
        if count == 1:
            draw_one_factor(sheet, cast, self._window(subject, [0])[:, 0], has_surface)
            return sheet.finish()
        if self.mode == "parallel":
            parallel.draw_parallel(sheet, cast)
            return sheet.finish()
        if self.mode == "matrix":
            planes = matrix(sheet, space)
        else:
            planes = single_plane(sheet, space, self.pair, self._window(subject, list(self.pair)))
        through = (held_at(subject, true) if surfaces else None) or step.pivot
        projection.draw_planes(sheet, cast, planes, surfaces, through)
        return sheet.finish(planes.links)

    def _window(self, subject: Subject, factors: list[int]) -> Array:
        """The lowest and highest place in sight. Zoomed, it glides from step to step."""
        everything = np.clip(subject.results.places[:, factors], -1, 2)
        whole = np.array([extent(column, [0, 1], margin=_MARGIN) for column in everything.T]).T
        if not self.zoomed:
            return whole
        space, steps = subject.state.setup.space, subject.steps
        position = min(max(self.position, 0), len(steps) - 1)
        windows = []
        for step in (steps[math.floor(position)], steps[math.ceil(position)]):
            points = [*step.before, *step.after, *step.trial, *step.rejected, step.pivot]
            seen = np.clip(places_of(space, points)[:, factors], *whole)
            half = 0.65 * max(np.ptp(seen, axis=0).max(), 0.01)
            middle = (seen.min(axis=0) + seen.max(axis=0)) / 2
            windows.append(np.clip([middle - half, middle + half], *whole))
        share = ease(min(2.5 * (position % 1), 1))
        return np.asarray(windows[0] + (windows[1] - windows[0]) * share)

    def _hides(self, subject: Subject) -> bool:
        """Whether measured points fall on one another in the plane of the pair."""
        points = subject.state.replicates
        if len(subject.state.setup.factors) < 3:
            return False
        return len(set(map(itemgetter(*self.pair), points))) < len(points)

    def _keys(self, subject: Subject, planes: int, has_surface: bool) -> list[Key]:
        """For the whole timeline, so that the legend holds still while it plays."""
        state, steps = subject.state, subject.steps
        count, is_guided = len(state.setup.factors), [step.is_guided for step in steps]
        is_plane, is_sliced = self.mode != "parallel", count > 2
        member = "Round" if all(is_guided) else "Structure"
        member += ", with replicates" if self.mode == "pair" else ""
        lacks_results = any(
            p not in state.replicates for step in steps for p in (*step.after, *step.trial)
        )
        most = projection.MOST_EARLIER // planes if is_plane else parallel.MOST_EARLIER // count
        earlier = "Earlier" if len(state.replicates) <= most else f"Earlier (best {most})"
        same_spot = styles.SPOKE if planes <= crowds.MOST_FANNED_PLANES else styles.STACK
        surface = "True surface of the simulation" if subject.truth else "Today's model"
        surface += ", cut through its optimum" if is_sliced else ""
        ruled_out = "Ruled out in this cut" if is_sliced else "Ruled out"
        return [
            Key("Start" if self.is_preview else "Pivot", styles.PIVOT),
            Key(member, styles.MEMBER, when=bool(state.data)),
            Key(
                "To be run" if self.is_preview else "Not measured", styles.UNMEASURED, lacks_results
            ),
            Key("Trial", styles.TRIAL, when=any(step.trial or step.rejected for step in steps)),
            Key("Rejected", styles.REJECTED, when=any(step.rejected for step in steps)),
            Key(
                earlier,
                styles.EARLIER,
                when=len(steps) > 1 or len(state.replicates) > len(steps[0].after),
            ),
            Key("Pivot's path", styles.PATH, when=is_plane and len(steps) > 1),
            Key("Same spot", same_spot, when=is_plane and is_sliced and not all(is_guided)),
            Key("Several points", styles.STACK, when=self.mode == "pair" and self._hides(subject)),
            Key("Level's reach", styles.EDGE, when=is_plane and any(is_guided)),
            Key("Impossible", styles.IMPOSSIBLE, when=bool(state.impossible)),
            Key("Best so far", styles.BEST, when=subject.assessment is not None),
            Key("True optimum", styles.TRUE_BEST, when=subject.truth is not None),
            Key("Bounds", styles.BOUNDS, when=self.mode == "pair"),
            Key(ruled_out, styles.RULED_OUT, when=is_plane and bool(state.setup.constraints)),
            Key(surface, styles.SURFACE, when=has_surface),
        ]
