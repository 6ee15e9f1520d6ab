"""The dots of a scene, wherever a projection puts them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from labopt.charts.drawing import styles
from labopt.charts.drawing.marks import NOWHERE, Dots, Flags, Labels, Lines, Mark, Panel
from labopt.charts.drawing.palette import DARK_INK_FROM, Role
from labopt.charts.drawing.tags import ALL_ROUND, name_tags
from labopt.charts.shared.dots import best_star, point_dots, true_best_mark
from labopt.charts.shared.modelled import Pair, TruePeak
from labopt.charts.shared.results import Indices, Results, Scale
from labopt.charts.shared.subject import Subject
from labopt.charts.structure.scene import Part, Scene
from labopt.search.structures import Array
from labopt.setup.parts import Point
from labopt.wording import listed

Stacks = Callable[[int], Indices]  # from a dot to the scene's points that share its spot

# Back to front, each with its share of the size.
_STYLES = {
    Part.REJECTED: (styles.REJECTED, 0.8),
    Part.TRIAL: (styles.TRIAL, 1.12),
    Part.STRUCTURE: (styles.MEMBER, 1.0),
    Part.PIVOT: (styles.MEMBER, 1.0),
}
_ROLES = ("pivot", "in the structure", "trial point", "rejected trial")
_GUIDED_ROLES = ("pivot", "in this round")
_COUNTED_FROM = 13  # pixels: a smaller dot has no room for a digit


@dataclass(frozen=True, eq=False)
class Cast:
    subject: Subject
    scene: Scene
    scale: Scale

    @property
    def results(self) -> Results:
        return self.subject.results

    @property
    def means(self) -> Array:
        return self.scene.tally.overall[self.scene.indices]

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
        self, which: Indices, at: Array, size: float, stacks: Stacks | None = None
    ) -> list[Mark]:
        """The scene's points numbered `which`, each with its count of replicates inside."""
        scene = self.scene
        parts, shades = scene.parts[which], self.scale.shades(self.means[which])
        counts = scene.tally.counts[scene.indices[which]].min(axis=1)
        is_barred = np.array([point in self.subject.state.impossible for point in scene.points])[
            which
        ]
        is_drawn = ~is_barred
        if scene.step.is_guided and scene.points[0] not in scene.step.after:
            # Such a pivot is the model's guess. Unless it was run, its ring stands alone.
            is_drawn &= (parts != Part.PIVOT) | (counts > 0)
        marks: list[Mark] = []

        def add(style: Dots, chosen: Flags, shades: Array | None = None) -> None:
            rows = np.flatnonzero(chosen).tolist()

            def tip(dot: int) -> str:
                return self._tip(which[rows[dot]], stacks(rows[dot])[1:] if stacks else which[:0])

            if rows:
                points = [scene.points[number] for number in which[rows].tolist()]
                shaded = None if shades is None else shades[rows]
                marks.append(replace(style, at=at[rows], shades=shaded, points=points, tip=tip))

        for part, (style, share) in _STYLES.items():
            if (here := (parts == part) & is_drawn).any():
                opacity = scene.tested_opacity if part >= Part.TRIAL else 1.0
                edge_width = min(style.edge_width, size / 9)
                sized = replace(style, size=size * share, opacity=opacity, edge_width=edge_width)
                add(replace(sized, fill="paper"), here & (counts == 0))
                add(sized, here & (counts > 0), shades)
        add(replace(styles.IMPOSSIBLE, size=0.7 * size), is_barred)
        if size >= _COUNTED_FROM:
            has_room = (parts < Part.TRIAL) | ((parts == Part.TRIAL) & (scene.tested_opacity >= 1))
            counted = is_drawn & has_room & (counts > 0)
            marks += _counts(at[counted], counts[counted], shades[counted], size)
        return marks

    def ring(self, at: Array, size: float) -> Dots:
        """Around the pivot. It speaks for one that has no dot of its own."""
        style = replace(styles.PIVOT, at=at, size=1.2 * size + 5, edge_width=1 + size / 16)
        return replace(style, tip=lambda _: self._tip(0, self.scene.indices[:0]))

    def earlier(self, indices: Indices, at: Array, size: float) -> Dots:
        tally = self.scene.tally
        style = replace(styles.EARLIER, size=size, shades=self.scale.shades(tally.overall[indices]))
        return point_dots(self.results, style, indices, at, tally)

    def optima(self, locate: Callable[[Point, float], Array], size: float) -> list[Dots]:
        """The best settings and the true optimum, where `locate` puts settings and a result."""
        subject, setup = self.subject, self.results.setup
        marks = []
        if subject.assessment and self.scene.step.kind == "now":
            found = subject.assessment
            value = float(self.results.overall_of(np.array(found.estimates)))
            marks.append(best_star(setup, found, locate(found.point, value), size))
        if subject.truth and (peak := subject.ask(TruePeak())):
            marks.append(true_best_mark(setup, peak, locate(*peak), 0.85 * size))
        return marks

    def tags(
        self,
        panel: Panel,
        at: Array,
        size: float,
        wanted: Flags,
        others: Array,
        lines: Array = NOWHERE,
        sides: Array = ALL_ROUND,
    ) -> Labels:
        """Name and mean beside each point, so that neither rests on colour or on hovering."""
        scene, names, means = self.scene, self.subject.state.point_names, self.means
        has_landed = (scene.parts < Part.TRIAL) | (scene.tested_opacity >= 1)
        tagged = np.flatnonzero(wanted & has_landed & (scene.indices >= 0) & (scene.rest > 0))
        texts = [
            names[scene.points[n]]
            + ("" if np.isnan(means[n]) else f": {self.results.brief(means[n])}")
            for n in tagged
        ]
        tags = name_tags(panel, at[tagged], texts, size, others, lines, sides)
        return replace(tags, opacity=scene.rest)

    def with_earlier_named(self, dots: Dots, pair: Pair) -> Dots:
        """Hovering also names the earlier points that the projection puts on a dot's spot."""
        results, earlier, tip = self.results, self.scene.earlier, dots.tip
        if tip is None or not dots.points:
            return dots

        def fuller(dot: int) -> str:
            point, names = dots.points[dot], self.subject.state.point_names
            others = [
                names[other] + ("" if np.isnan(mean) else f" ({results.brief(mean)})")
                for index, mean in zip(earlier, self.scene.tally.overall[earlier], strict=True)
                if (other := results.points[index]) != point
                and all(other[factor] == point[factor] for factor in pair)
            ]
            return f"{tip(dot)}\nEarlier, at this spot: {listed(others)}" if others else tip(dot)

        return replace(dots, tip=fuller)

    def _tip(self, number: int, beneath: Indices) -> str:
        scene, names = self.scene, self.subject.state.point_names
        role = (_GUIDED_ROLES if scene.step.is_guided else _ROLES)[scene.parts[number]]
        words = self.results.point_tip(scene.points[number], scene.tally, role)
        hidden = [names.get(scene.points[each], "one not yet planned") for each in beneath]
        return f"{words}\nBeneath it: {listed(hidden)}" if hidden else words


def _counts(at: Array, counts: Indices, shades: Array, size: float) -> list[Labels]:
    is_bright = shades >= DARK_INK_FROM
    inks: dict[Role, Flags] = {"black": is_bright, "white": ~is_bright}
    return [
        Labels(at[rows], [str(count) for count in counts[rows]], ink, round(0.56 * size), bold=True)
        for ink, rows in inks.items()
    ]
