"""The dots of a scene, wherever a projection puts them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from labopt.charts.drawing import styles
from labopt.charts.drawing.marks import Dots, Flags, Labels, Lines, Mark, joined, xy
from labopt.charts.drawing.palette import inks_on
from labopt.charts.shared.dots import best_star, point_dots, true_best_mark
from labopt.charts.shared.results import ColourScale, Indices, ResultArrays
from labopt.charts.shared.subject import Subject, Truth
from labopt.charts.shared.tips import point_tip
from labopt.charts.structure.scene import Part, Scene
from labopt.charts.structure.standings import Standings
from labopt.search.structures import Array
from labopt.setup.parts import Point
from labopt.wording import listed

# Back to front, each with its share of the size.
_STYLES = {
    Part.SCOUT: (styles.SCOUT, 0.7),
    Part.OTHER: (styles.OTHER, 0.9),
    Part.REJECTED: (styles.REJECTED, 0.8),
    Part.TRIAL: (styles.TRIAL, 1.12),
    Part.STRUCTURE: (styles.MEMBER, 1.0),
    Part.PIVOT: (styles.MEMBER, 1.0),
}
_ROLES = {
    Part.PIVOT: "pivot",
    Part.STRUCTURE: "in the structure",
    Part.TRIAL: "trial point",
    Part.REJECTED: "rejected trial",
    Part.OTHER: "also in this round",
    Part.SCOUT: "scout",
}
_GAUGE = 20.0  # pixels
_COUNTED_FROM = 13  # pixels: a smaller dot has no room for a digit


@dataclass(frozen=True, eq=False)
class Cast:
    subject: Subject
    scene: Scene
    response: int
    scale: ColourScale

    @property
    def results(self) -> ResultArrays:
        return self.subject.results

    @property
    def truth(self) -> Truth | None:
        """It is known of the first response only."""
        return self.subject.truth if self.response == 0 else None

    @property
    def own_means(self) -> Array:
        """Of every point of the campaign, by the results that the scene knows."""
        return self.scene.tally.means[:, self.response]

    @cached_property
    def means(self) -> Array:
        """For each of the scene's points. They are measured: a prediction never colours a dot."""
        return self.own_means[self.scene.indices]

    @cached_property
    def standings(self) -> Standings:
        return Standings(self.subject, self.scene)

    @property
    def tested_edge(self) -> Lines:
        style = styles.REJECTED_EDGE if Part.REJECTED in self.scene.parts else styles.TRIAL_EDGE
        return replace(style, opacity=self.scene.tested_opacity)

    @property
    def barred(self) -> Indices:
        """The impossible points that have no part in the scene."""
        others = self.subject.state.impossible.difference(self.scene.points)
        return np.sort(self.results.indices(list(others)))

    def dots(
        self, which: Indices, at: Array, size: float, stacks: Sequence[Indices] = ()
    ) -> list[Mark]:
        """The scene's points numbered `which`, each with its count of replicates inside.

        `stacks` has, for each dot, all the points that share its spot.
        """
        scene = self.scene
        parts, shades = scene.parts[which], self.scale.shades(self.means[which])
        has_value = ~np.isnan(shades)
        counts = scene.tally.counts[scene.indices[which], self.response]
        is_barred = scene.is_among(self.subject.state.impossible)[which]
        is_not_run = scene.is_among(self.standings.not_run)[which]
        is_drawn = ~is_barred
        if not scene.step.has_structure and scene.points[0] not in scene.step.after:
            # Such a pivot is the model's guess. Unless it was run, its ring stands alone.
            is_drawn &= (parts != Part.PIVOT) | (counts > 0)
        is_missing = self.results.misses(scene.tally.means[scene.indices[which]]) & is_drawn
        marks: list[Mark] = [replace(styles.MISSES, at=at[is_missing], size=1.2 * size + 2)]

        def add(style: Dots, chosen: Flags, shades: Array | None = None) -> None:
            rows = np.flatnonzero(chosen).tolist()

            def tip(dot: int) -> str:
                row = rows[dot]
                return self._tip(which[row], beneath=stacks[row][1:] if stacks else ())

            if rows:
                points = [scene.points[number] for number in which[rows].tolist()]
                shaded = None if shades is None else shades[rows]
                marks.append(replace(style, at=at[rows], shades=shaded, points=points, tip=tip))

        for part, (style, share) in _STYLES.items():
            if (here := (parts == part) & is_drawn).any():
                opacity = scene.tested_opacity if part in (Part.TRIAL, Part.REJECTED) else 1.0
                edge_width = min(style.edge_width, size / 9)
                sized = replace(style, size=size * share, opacity=opacity, edge_width=edge_width)
                add(replace(styles.NOT_RUN, size=0.5 * size, opacity=opacity), here & is_not_run)
                add(replace(sized, fill="paper"), here & ~has_value & ~is_not_run)
                add(sized, here & has_value, shades)
        add(replace(styles.IMPOSSIBLE, size=0.7 * size), is_barred)
        if size >= _COUNTED_FROM:
            has_room = np.isin(parts, (Part.PIVOT, Part.STRUCTURE, Part.OTHER))
            has_room |= (parts == Part.TRIAL) & (scene.tested_opacity >= 1)
            counted = is_drawn & has_room & has_value
            marks += _counts(at[counted], counts[counted], shades[counted], size)
        return marks

    def ring(self, at: Array, size: float) -> Dots:
        """Around the pivot. It speaks for one that has no dot of its own."""
        style = replace(styles.PIVOT, at=at, size=1.2 * size + 5, edge_width=1 + size / 16)
        return replace(style, tip=lambda _: self._tip(0))

    def earlier(
        self, indices: Indices, at: Array, size: float, opacity: float = styles.PAST.opacity
    ) -> list[Dots]:
        tally = self.scene.tally
        is_scout = np.isin(indices, self.results.scouted)
        is_missing = self.results.misses(tally.means[indices])
        marks = [replace(styles.MISSES, at=at[is_missing], size=size + 4, opacity=opacity)]
        past_scout = replace(styles.PAST, symbol="up")
        for style, chosen in ((styles.PAST, ~is_scout), (past_scout, is_scout)):
            shades = self.scale.shades(self.own_means[indices[chosen]])
            faded = replace(style, size=size, shades=shades, opacity=opacity)
            marks.append(point_dots(self.results, faded, indices[chosen], at[chosen], tally))
        return marks

    def gauges(self, which: Indices, at: Array, size: float, pixel: Array) -> list[Mark]:
        """Beneath each point, a bar that is full once its σ is reached."""
        scene = self.scene
        bars: dict[Lines, list[Array]] = {styles.GAUGE: []}
        for number, spot in zip(which.tolist(), at, strict=True):
            need, part = self.standings.needs.get(scene.points[number]), scene.parts[number]
            if need and part <= Part.TRIAL and self.subject.state.data:
                style, full = self.standings.gauge(need)
                drop = 0.5 * size + (5 if part == Part.STRUCTURE else 9)
                start = spot - xy(_GAUGE / 2, drop) * pixel
                bars[styles.GAUGE].append(start + xy([0, _GAUGE], 0) * pixel)
                bars.setdefault(style, []).append(start + xy([0, _GAUGE * full], 0) * pixel)
        return [
            replace(style, at=joined(lines), opacity=scene.rest) for style, lines in bars.items()
        ]

    def optima(self, locate: Callable[[Point, float], Array], size: float) -> list[Dots]:
        """The best settings and the true optimum, where `locate` puts settings and a result."""
        subject, setup = self.subject, self.results.setup
        marks = []
        if subject.assessment and self.scene.step.kind == "now":
            found = subject.assessment
            value = found.estimates[self.response]
            marks.append(best_star(setup, found, locate(found.point, value), size))
        if truth := self.truth:
            at = locate(truth.best, truth.at_best)
            marks.append(true_best_mark(setup, truth, at, 0.85 * size))
        return marks

    def peeping_out(
        self, star: Dots, spots: Array, which: Indices, size: float, pixel: Array
    ) -> Dots:
        """To go behind the dots at these `spots`: it grows until its points show around them."""
        radii = np.where(self.scene.parts[which] == Part.PIVOT, 0.6 * size + 3, size / 2)
        apart = np.linalg.norm((star.at[:, None] - spots) / pixel, axis=2)
        # Off a dot's centre, the few points that would show are lost among its bar and its tag.
        covered = np.where(apart < radii, radii, 0).max(initial=0)
        return replace(star, size=max(star.size, 1.6 * (covered + 8)))

    def _tip(self, number: int, beneath: Iterable[int] = ()) -> str:
        scene, names, point = self.scene, self.subject.state.point_names, self.scene.points[number]
        step, part = scene.step, scene.parts[number]
        role = _ROLES[part]
        if part == Part.STRUCTURE and not step.has_structure:
            role = "in this round"
        elif part == Part.PIVOT and not step.has_level:
            role = "the model's best guess"
        lack = "Not run" if point in self.standings.not_run else "No result yet"
        lines = [
            point_tip(self.results, point, scene.tally, role, lack),
            *self.standings.lines(point, self.response),
        ]
        if hidden := [names.get(scene.points[each], "one that was not run") for each in beneath]:
            lines.append(f"Beneath it: {listed(hidden)}")
        return "\n".join(lines)


def _counts(at: Array, counts: Indices, shades: Array, size: float) -> list[Labels]:
    return [
        Labels(at[rows], [str(count) for count in counts[rows]], ink, round(0.56 * size), bold=True)
        for ink, rows in inks_on(shades).items()
    ]
