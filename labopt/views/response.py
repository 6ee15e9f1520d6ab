"""The Response view: the model along each factor and over a pair, and the trade-off."""

import math
from dataclasses import dataclass, replace

import numpy as np

from labopt.search.structures import Array
from labopt.views import backdrop, symbols, text
from labopt.views.axes import extent, factor_axis, number_axis, places
from labopt.views.marks import (
    Areas,
    Chart,
    Dots,
    Labels,
    Lines,
    Mark,
    Panel,
    Rect,
    Size,
    band,
    box,
    joined,
    segments,
    xy,
)
from labopt.views.modelled import Curve, Pair, Slices, Surfaces
from labopt.views.progress import TARGET
from labopt.views.results import Indices
from labopt.views.sheet import BELOW, NOWHERE, Key, Sheet, beside, message
from labopt.views.subject import Subject

_MODEL = Lines(NOWHERE, "accent", 2)
_BAND = Areas(NOWHERE, "accent", 0.18)
_NEAR = Dots(NOWHERE, size=7, fill="ink", edge="paper", edge_width=0.6)
_ELSEWHERE = Dots(NOWHERE, size=5, edge="muted", edge_width=0.8, opacity=0.6)
_MEASURED = Dots(NOWHERE, size=10, fill=0.6, edge="ink")
_NEARNESS = 0.1  # of every other factor's range
_MOST_DOTS = 1500


@dataclass(frozen=True)
class SlicesView:
    response: int = 0

    def chart(self, subject: Subject, size: Size) -> Chart:
        results, space, found = subject.results, subject.state.setup.space, subject.assessment
        response, count = results.setup.responses[self.response], len(space.factors)
        title = f"{response.name} along {'each factor' if count > 1 else space.factors[0].name}"
        means = results.today.means[:, self.response]
        measured = np.flatnonzero(~np.isnan(means))
        if not len(measured):
            words = "Once there are results, this shows how each factor affects them."
            return message(size, title, words, simulated=subject.simulated)
        curves = subject.ask(Slices(self.response)) if subject.has_model else None
        best = places(space, space.rows([found.point if found else subject.state.stage.pivot]))[0]
        held = " One factor varies; the others stay at the best settings." * (count > 1)
        caption = f"The model's estimate.{held}" if subject.has_model else _no_model(subject)
        target = [response.target or 0.0] * (response.goal == "target")
        keys = [
            *[Key("Model", _MODEL), Key("95 % band", _BAND)] * subject.has_model,
            Key("Mean of a point" + " near the slice" * (count > 1), _NEAR),
            *[Key("Elsewhere", _ELSEWHERE)] * (count > 1),
            *[Key("Best so far", symbols.BEST)] * bool(found),
            *[Key("Target", TARGET)] * len(target),
            *[backdrop.RULED_OUT] * any(not curve.allowed.all() for curve in curves or ()),
        ]
        sheet = Sheet(size, title, caption, keys, simulated=subject.simulated)
        # A band far from data can be huge, so it is cut off rather than squash the rest.
        span = extent(means, target, *(curve.values for curve in curves or ()), margin=0.12)
        columns = _columns(count, sheet.area)
        rows = math.ceil(count / columns)
        height = sheet.area.height / rows - BELOW - 5 * (rows > 1)
        y = number_axis("", span, height, upright=True)
        area = sheet.area.inset(beside(y), 0, -12, 0)
        label = text.elide(response.heading, area.height - BELOW)
        middle = xy(sheet.area.left + 9, area.top + (area.height - BELOW) / 2)
        sheet.write(Labels(middle, [label], size=text.SIZE, upright=True))
        apart = np.abs(results.places[measured] - best)
        apart = np.where(space.choice_counts, apart > 0, apart)
        for index in range(count):
            row, column = divmod(index, columns)
            width = area.width / columns
            rect = Rect(
                area.left + column * width,
                area.top + row * area.height / rows,
                width - 16,
                max(height, 8),
            )
            margin = 0 if space.choice_counts[index] else 6 / rect.width
            x = factor_axis(space, index, (-margin, 1 + margin), rect.width, upright=False)
            unnumbered = replace(y, ticks=tuple((at, "") for at, _ in y.ticks))
            marks = _curve(curves[index], span, bool(space.choice_counts[index])) if curves else []
            marks.append(replace(TARGET, at=segments(xy(x.low, target), xy(x.high, target))))
            distance = np.delete(apart, index, axis=1).max(axis=1, initial=0)
            closest = np.argsort(distance, kind="stable")[: _MOST_DOTS // count]
            is_near = distance[closest] <= _NEARNESS
            for style, chosen in ((_ELSEWHERE, closest[~is_near]), (_NEAR, closest[is_near])):
                at = xy(results.places[measured[chosen], index], means[measured[chosen]])
                style = replace(style, size=style.size - 1.5 * (count > 6))
                marks.append(point_dots(subject, style, measured[chosen], at))
            if found:
                marks.append(
                    symbols.best(
                        subject,
                        xy(best[index], found.estimates[self.response]),
                        15 - 3 * (count > 6),
                    )
                )
            sheet.add(Panel(rect, x, unnumbered if column else y), marks)
        return sheet.finish()


@dataclass(frozen=True)
class ContourView:
    response: int = 0
    pair: Pair = (0, 1)

    def chart(self, subject: Subject, size: Size) -> Chart:
        results, space, found = subject.results, subject.state.setup.space, subject.assessment
        title = f"Map of {results.setup.responses[self.response].name}"
        means = results.today.means[:, self.response]
        measured = np.flatnonzero(~np.isnan(means))
        if not len(measured):
            words = "Once there are results, this maps them over two factors."
            return message(size, title, words, simulated=subject.simulated)
        surfaces = subject.ask(Surfaces((self.pair,), self.response)) if subject.has_model else None
        scale = results.scale(self.response, *(surface.supported for surface in surfaces or ()))
        held = " The other factors stay at the best settings; the points may have had others."
        caption = "The model's estimate, faded where there is little data." + held * (
            len(space.factors) > 2
        )
        keys = [
            Key("Mean of a point", _MEASURED),
            *[Key("Best so far", symbols.BEST)] * bool(found),
            *[backdrop.RULED_OUT] * bool(space.constraints),
        ]
        caption = caption if subject.has_model else _no_model(subject)
        sheet = Sheet(size, title, caption, [*keys, scale], simulated=subject.simulated)
        span = -0.025, 1.025
        y = factor_axis(space, self.pair[1], span, sheet.area.height - BELOW, upright=True)
        rect = sheet.area.inset(beside(y), 0, 0, BELOW)
        panel = Panel(rect, factor_axis(space, self.pair[0], span, rect.width, upright=False), y)
        measured = measured[np.argsort(scale.shades(means[measured]))][-_MOST_DOTS:]
        at = results.places[measured][:, self.pair]
        marks: list[Mark] = []
        for surface in surfaces or ():
            marks += backdrop.surface_marks(surface, scale, 0.85)
            marks += backdrop.contour_labels(
                surface, panel.pixel, at[-200:], np.array([[0, 0], [1, 1]])
            )
        through = found.point if found else subject.state.stage.pivot
        marks += backdrop.constraint_marks(*backdrop.ruled_out(space, self.pair, through))
        style = replace(
            _MEASURED, size=10 if len(at) < 100 else 6, shades=scale.shades(means[measured])
        )
        marks += [backdrop.FRAME, point_dots(subject, style, measured, at)]
        if found:
            marks.append(
                symbols.best(subject, places(space, space.rows([found.point]))[:, self.pair], 18)
            )
        sheet.add(panel, marks, grid=not surfaces)
        return sheet.finish()


@dataclass(frozen=True)
class TradeOffView:
    responses: Pair = (0, 1)

    def chart(self, subject: Subject, size: Size) -> Chart:
        results, found = subject.results, subject.assessment
        across, up = (results.setup.responses[index] for index in self.responses)
        title = f"Trade-off: {up.name} against {across.name}"
        means = results.today.means[:, self.responses]
        measured = np.flatnonzero(np.isfinite(results.today.scores))
        if not len(measured):
            words = "Once a run has every result, this shows what gaining on one costs in another."
            return message(size, title, words, simulated=subject.simulated)
        wishes = [results.evidence.objective.wishes[index] for index in self.responses]
        merit = np.column_stack([w.progress(means[measured, n]) for n, w in enumerate(wishes)])
        order = np.lexsort((-merit[:, 1], -merit[:, 0]))
        unbeaten = merit[order, 1] > np.r_[-np.inf, np.maximum.accumulate(merit[order, 1])[:-1]]
        front, rest = measured[order[unbeaten]], measured[order[~unbeaten]]
        scale = results.scale()
        leading = Dots(NOWHERE, "diamond", 13, fill=0.6, edge="ink")
        limit = Lines(NOWHERE, "muted", 1, "dotted")
        limits = [[v for v in (r.low, r.high) if v is not None] for r in (across, up)]
        targets = [[r.target or 0.0] * (r.goal == "target") for r in (across, up)]
        keys = [
            Key("Not beaten on both", leading),
            Key("Mean of another point", replace(symbols.EARLIER, size=8)),
            *[Key("Best so far, 95 % intervals", symbols.BEST)] * bool(found),
            *[Key("Your limits", limit)] * any(limits),
            *[Key("Target", TARGET)] * any(targets),
        ]
        caption = (
            "From one diamond to the next, one response can only be improved at the other's cost."
        )
        sheet = Sheet(size, title, caption, [*keys, scale], simulated=subject.simulated)
        intervals = np.array(
            [found.intervals[n] if found else (np.nan,) * 2 for n in self.responses]
        )
        spans = [extent(means[measured, n], intervals[n], limits[n], targets[n]) for n in (0, 1)]
        goals = {
            "maximize": "higher is better",
            "minimize": "lower is better",
            "target": "aiming at the target",
        }
        y = number_axis(
            f"{up.heading}, {goals[up.goal]}", spans[1], sheet.area.height - BELOW, upright=True
        )
        rect = sheet.area.inset(beside(y), 0, 0, BELOW)
        x = number_axis(
            f"{across.heading}, {goals[across.goal]}", spans[0], rect.width, upright=False
        )
        panel = Panel(rect, x, y)

        def rules(values: list[list[float]]) -> Array:
            upright = segments(xy(values[0], y.low), xy(values[0], y.high))
            return np.vstack([upright, segments(xy(x.low, values[1]), xy(x.high, values[1]))])

        marks: list[Mark] = [replace(limit, at=rules(limits)), replace(TARGET, at=rules(targets))]
        if not any(targets):
            marks.append(Lines(means[front], "accent", 1.6))
        for style, chosen in ((replace(symbols.EARLIER, size=8), rest), (leading, front)):
            style = replace(style, shades=scale.shades(results.today.overall[chosen]))
            marks.append(point_dots(subject, style, chosen, means[chosen]))
        centre = np.array([[found.estimates[n] for n in self.responses]]) if found else NOWHERE
        names = [subject.state.point_names[results.points[index]] for index in front[:30]]
        marks.append(
            symbols.name_tags(
                panel, means[front[:30]], names, 12, 1, np.vstack([centre, means[rest[:200]]])
            )
        )
        if found:
            arms = joined([xy(intervals[0], centre[0, 1]), xy(centre[0, 0], intervals[1])])
            marks += [Lines(arms, "ink", 1.4), symbols.best(subject, centre)]
        sheet.add(panel, marks)
        return sheet.finish()


def point_dots(subject: Subject, style: Dots, indices: Indices, at: Array) -> Dots:
    results = subject.results
    points = [results.points[index] for index in indices.tolist()]
    return replace(
        style, at=at, points=points, tip=lambda dot: results.point_tip(points[dot], results.today)
    )


def _no_model(subject: Subject) -> str:
    note = subject.assessment.basis_note if subject.assessment else ""
    why = note.partition(", so ")[0]
    return "Only the results are drawn." + f" {why.rstrip('.')}." * bool(why)


def _columns(count: int, area: Rect) -> int:
    """The number that makes the panels largest, at a pleasant shape."""

    def side(columns: int) -> float:
        height = area.height / math.ceil(count / columns) - BELOW
        return min(((area.width - 50) / columns - 16) / 1.2, height)

    return max(range(1, count + 1), key=side)


def _curve(curve: Curve, span: tuple[float, float], is_choice: bool) -> list[Mark]:
    lower, upper = curve.values - curve.spread, curve.values + curve.spread
    if is_choice:
        half = 0.36 / len(curve.at)
        boxes = (
            box(x - half, x + half, a, b) for x, a, b in zip(curve.at, lower, upper, strict=True)
        )
        levels = segments(xy(curve.at - half, curve.values), xy(curve.at + half, curve.values))
        return [replace(_BAND, at=joined(boxes)), replace(_MODEL, at=levels)]
    marks: list[Mark] = [
        replace(_BAND, at=band(curve.at, lower, upper)),
        replace(_MODEL, at=xy(curve.at, curve.values)),
    ]
    # Constraints are linear, so what they allow along a factor is one stretch.
    allowed = curve.at[curve.allowed.astype(bool)]
    if 0 < len(allowed) < len(curve.at):
        forbidden = joined([box(0, allowed[0], *span), box(allowed[-1], 1, *span)])
        marks += backdrop.constraint_marks(forbidden, NOWHERE)
    return marks
