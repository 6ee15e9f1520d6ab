"""How each kind of point and line looks. Shape tells the kinds apart; colour adds the result."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from labopt.search.structures import Array
from labopt.setup.model import Point
from labopt.views import text
from labopt.views.marks import Dots, Labels, Lines, Mark, Panel, Symbol
from labopt.views.palette import DARK_INK_FROM
from labopt.views.results import Indices, Results, Scale
from labopt.views.scene import Part, Scene
from labopt.views.sheet import NOWHERE
from labopt.views.subject import Subject
from labopt.wording import listed, rounded, with_unit

PIVOT = Dots(NOWHERE, size=13, edge="ink", edge_width=2)
MEMBER = Dots(NOWHERE, size=10, fill=0.6, edge="accent", edge_width=1.4)
TRIAL = Dots(NOWHERE, "diamond", 11, fill=0.6, edge="trial", edge_width=1.4)
REJECTED = Dots(NOWHERE, "cross", 11, fill=0.6, edge="rejected")
UNMEASURED = Dots(NOWHERE, size=10, fill="paper", edge="muted", edge_width=1.4)
EARLIER = Dots(NOWHERE, size=7, fill=0.4, edge="muted", edge_width=0.7, opacity=0.85)
IMPOSSIBLE = Dots(NOWHERE, "square", 9, fill="ink", edge="paper")
BEST = Dots(NOWHERE, "star", 15, fill="white", edge="black", edge_width=1.1)
TRUE_BEST = Dots(NOWHERE, "up", 12, fill="select", edge="white", edge_width=1.1)
EDGE = Lines(NOWHERE, "accent", 2)
TRIAL_EDGE = Lines(NOWHERE, "trial", 1.6, "dashed")
REJECTED_EDGE = Lines(NOWHERE, "rejected", 1.4, "dotted")
FORMER = Lines(NOWHERE, "accent", 1, opacity=0.5)
SPOKE = Lines(NOWHERE, "muted", 0.9)
STACK = Dots(NOWHERE, size=10, fill="paper", edge="muted")
PATH = Lines(NOWHERE, "ink", 2)

_STYLES = {Part.STRUCTURE: MEMBER, Part.TRIAL: TRIAL, Part.REJECTED: REJECTED, Part.PIVOT: MEMBER}
_ROLES = ("pivot", "in the structure", "trial point", "rejected trial")
_GUIDED_ROLES = ("pivot", "run in this round", "chosen for this round")
_COUNTED_FROM = 13  # pixels: a smaller dot has no room for a digit
_SHAPES: dict[Symbol, float] = {"circle": 1.0, "diamond": 1.12, "cross": 0.8}


def cast(
    results: Results,
    scene: Scene,
    which: Indices,
    at: Array,
    scale: Scale,
    size: float,
    stack: Callable[[int], Indices] | None = None,
) -> list[Mark]:
    """The scene's points numbered `which`, each with its count of replicates inside."""
    indices, parts = scene.indices[which], scene.parts[which]
    shades = scale.shades(scene.tally.overall[indices])
    counts = scene.tally.counts[indices].min(axis=1)
    barred = np.array([point in results.state.impossible for point in scene.points])[which]

    # A guided pivot is the model's guess, and may be no run's point: then its ring stands alone.
    is_guess = (
        (parts == Part.PIVOT)
        & (counts == 0)
        & (scene.points[0] not in scene.step.after)
        & scene.step.is_guided
    )

    def dots(style: Dots, chosen: Array, shaded: bool) -> Dots:
        rows = np.flatnonzero(chosen)

        def tip(dot: int) -> str:
            number = which[rows[dot]]
            role = (_GUIDED_ROLES if scene.step.is_guided else _ROLES)[scene.parts[number]]
            words = results.point_tip(scene.points[number], scene.tally, role)
            beneath = [scene.points[n] for n in stack(rows[dot])[1:]] if stack else []
            names = [results.state.point_names.get(point, "an unplanned one") for point in beneath]
            return f"{words}\nBeneath it: {listed(names)}" if names else words

        points = [scene.points[number] for number in which[rows].tolist()]
        return replace(
            style, at=at[rows], shades=shades[rows] if shaded else None, points=points, tip=tip
        )

    marks: list[Mark] = []
    for part in sorted(Part, reverse=True):
        style, here = _STYLES[part], (parts == part) & ~barred & ~is_guess
        opacity = scene.tested_opacity if part >= Part.TRIAL else 1.0
        width = min(style.edge_width, size / 9)
        style = replace(style, size=size * _SHAPES[style.symbol], opacity=opacity, edge_width=width)
        marks.append(dots(replace(style, fill="paper"), here & (counts == 0), shaded=False))
        marks.append(dots(style, here & (counts > 0), shaded=True))
    marks.append(dots(replace(IMPOSSIBLE, size=0.7 * size), barred, shaded=False))
    if size >= _COUNTED_FROM:
        counted = (counts > 0) & ~barred & (parts != Part.REJECTED)
        counted &= (parts != Part.TRIAL) | (scene.tested_opacity >= 1)
        for ink, chosen in (("black", shades >= DARK_INK_FROM), ("white", shades < DARK_INK_FROM)):
            texts = [str(count) for count in counts[counted & chosen]]
            marks.append(Labels(at[counted & chosen], texts, ink, round(size * 0.56), bold=True))
    return marks


def earlier(
    results: Results, scene: Scene, indices: Indices, at: Array, scale: Scale, size: float
) -> list[Mark]:
    points = [results.points[index] for index in indices.tolist()]
    shades = scale.shades(scene.tally.overall[indices])

    def tip(dot: int) -> str:
        return results.point_tip(points[dot], scene.tally)

    return [replace(EARLIER, at=at, size=size, shades=shades, points=points, tip=tip)]


def impossible(results: Results, points: Sequence[Point], at: Array, size: float) -> Dots:
    """`at` may repeat the points, once for each plane."""
    every = list(points) * (len(at) // max(len(points), 1))

    def tip(dot: int) -> str:
        return results.point_tip(every[dot], results.today)

    return replace(IMPOSSIBLE, at=at, size=size, points=every, tip=tip)


def best(subject: Subject, at: Array, size: float = BEST.size) -> Dots:
    found, setup = subject.assessment, subject.state.setup
    assert found is not None
    lines = ["Best so far, with its 95 % interval", setup.space.describe(found.point)]
    for response, value, (low, high) in zip(
        setup.responses, found.estimates, found.intervals, strict=True
    ):
        estimate, least, most = (rounded(v, (high - low) / 2) for v in (value, low, high))
        lines.append(f"{response.name}: {with_unit(estimate, response.unit)} ({least} to {most})")
    return replace(BEST, at=at, size=size, tip=lambda _: "\n".join(lines))


def true_best(subject: Subject, peak: tuple[Point, float], at: Array, size: float) -> Dots:
    setup = subject.state.setup
    value = with_unit(f"{peak[1]:.3g}", setup.responses[0].unit)
    words = f"True optimum of the simulation\n{setup.space.describe(peak[0])}\n{value}"
    return replace(TRUE_BEST, at=at, size=size, tip=lambda _: words)


def name_tags(
    panel: Panel,
    at: Array,
    texts: Sequence[str],
    size: float,
    opacity: float,
    avoid: Array = NOWHERE,
    lines: Array = NOWHERE,
) -> Labels:
    """Each text beside its dot, on the first side that is free. One with no room is left out.

    It never covers a dot of `avoid`, and keeps off the spots of `lines` if it can.
    """
    crossing = panel.to_pixels(lines)
    dots = panel.to_pixels(at)
    others = np.vstack([dots, panel.to_pixels(avoid)])
    taken = np.hstack([others, np.full_like(others, size / 2)])  # centres, and half the sizes
    middle = np.array(panel.rect[:2]) + np.array(panel.rect[2:]) / 2
    sides = np.array(
        [(1, 0), (-1, 0), (0, -1), (0, 1), (0.9, -0.8), (-0.9, -0.8), (0.9, 0.8), (-0.9, 0.8)]
    )
    spots, kept = [], []
    for row, (dot, words) in enumerate(zip(dots, texts, strict=True)):
        half = np.array([text.width(words, text.SMALL) / 2 + 1, 7])
        centres = dot + sides * (half + size / 2 + (7 if row == 0 else 3))
        clash = (np.abs(centres[:, None] - taken[:, :2]) < half + taken[:, 2:]).all(axis=2)
        inside = (np.abs(centres - middle) + half <= np.array(panel.rect[2:]) / 2).all(axis=1)
        crossed = (np.abs(centres[:, None] - crossing) < half).all(axis=2).any(axis=1)
        is_free = inside & ~clash.any(axis=1)
        free = np.vstack([centres[is_free & ~crossed], centres[is_free]])
        if len(free):
            taken = np.vstack([taken, [*free[0], *half]])
            spots.append(at[row] + (free[0] - dot) * panel.pixel * (1, -1))
            kept.append(words)
    return Labels(np.reshape(spots, (-1, 2)), kept, backed=True, opacity=opacity)


def scene_tags(
    panel: Panel,
    results: Results,
    scene: Scene,
    drawn: Array,
    size: float,
    avoid: Array,
    wanted: NDArray[np.bool_] | None = None,
    lines: Array = NOWHERE,
) -> Labels:
    """Name and mean, so that neither rests on colour or on hovering."""
    names, means = results.state.point_names, scene.tally.overall[scene.indices]
    tagged = [n for n, point in enumerate(scene.points) if point in names]
    tagged = [n for n in tagged if wanted is None or wanted[n]]
    tagged = [n for n in tagged if scene.parts[n] < Part.TRIAL or scene.tested_opacity >= 1]
    texts = [
        names[scene.points[n]] + ("" if np.isnan(means[n]) else f": {results.brief(means[n])}")
        for n in tagged
    ]
    return name_tags(panel, drawn[tagged], texts, size, scene.rest, avoid, lines)
