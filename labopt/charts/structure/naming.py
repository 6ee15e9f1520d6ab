"""Name and value beside a scene's points, so that neither rests on colour or on hovering."""

from dataclasses import replace

import numpy as np

from labopt.charts.drawing.marks import NOWHERE, Dots, Flags, Labels, Panel
from labopt.charts.drawing.tags import ALL_ROUND, name_tags
from labopt.charts.shared.cuts import Cut
from labopt.charts.shared.results import lasting_name
from labopt.charts.structure.cast import Cast
from labopt.charts.structure.scene import Part
from labopt.search.structures import Array
from labopt.wording import listed, plus_minus

_CROWD = 2  # dots' widths


def point_tags(
    cast: Cast,
    panel: Panel,
    at: Array,
    size: float,
    wanted: Flags,
    others: Array,
    lines: Array = NOWHERE,
    sides: Array = ALL_ROUND,
) -> Labels:
    """`at` and `wanted` have an entry for each of the scene's points; see `name_tags` too."""
    scene = cast.scene
    has_landed = ~scene.is_tested | (scene.tested_opacity >= 1)
    # Of the rejected points and of the scouts, only the best is named.
    is_named = ~np.isin(scene.parts, (Part.REJECTED, Part.SCOUT))
    for part in (Part.REJECTED, Part.SCOUT):
        best = [n for n in scene.front_to_back if scene.parts[n] == part][:1]
        is_named[best] = ~np.isnan(cast.means[best])
    is_named &= wanted & has_landed & (scene.rest > 0)
    # "Not run" must not seem to be said of a dot near that point; the legend says it too.
    is_run = ~scene.is_among(cast.standings.not_run)
    apart = np.linalg.norm((at[:, None] - at[is_run]) / panel.pixel, axis=2)
    is_named &= is_run | (apart > _CROWD * size).all(axis=1)
    words = {number: _tag(cast, number) for number in np.flatnonzero(is_named).tolist()}
    tagged = [number for number in words if words[number]]
    # The pivot and the points that were run get the first pick of the room.
    tagged.sort(key=lambda number: number > 0 and not is_run[number])
    texts = [words[number] for number in tagged]
    tags = name_tags(panel, at[tagged], texts, size, others, lines, sides)
    return replace(tags, opacity=scene.rest)


def _tag(cast: Cast, number: int) -> str:
    point, value, standings = cast.scene.points[number], cast.means[number], cast.standings
    if point in standings.not_run and cast.scene.step.has_level:
        if cast.response == 0 and point in standings.stored_predictions:
            return f"predicted {cast.scale.brief(standings.stored_predictions[point])}"
        return "not run"
    name, need = lasting_name(cast.subject.state, point), standings.needs.get(point)
    if np.isnan(value):
        return name
    sigma = standings.sigma(need) if need and need.response == cast.response else np.inf
    if sigma < np.inf and not cast.scale.ruler.is_chance:
        return f"{name}: {plus_minus(value, sigma)}".replace("-", "−")
    return f"{name}: {cast.scale.brief(value)}"


def with_earlier_named(cast: Cast, dots: Dots, cut: Cut) -> Dots:
    """Hovering also names the earlier points that the projection puts on a dot's spot."""
    tip, names = dots.tip, cast.subject.state.point_names
    if tip is None or not dots.points:
        return dots

    def fuller(dot: int) -> str:
        point, hidden = dots.points[dot], []
        for index in cast.scene.earlier:
            other, mean = cast.results.points[index], cast.own_means[index]
            if other != point and all(other[factor] == point[factor] for factor in cut):
                name = names[other]
                hidden.append(name if np.isnan(mean) else f"{name} ({cast.scale.brief(mean)})")
        return f"{tip(dot)}\nEarlier, at this spot: {listed(hidden)}" if hidden else tip(dot)

    return replace(dots, tip=fuller)
