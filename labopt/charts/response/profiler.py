"""The profiler: each response along each factor, through settings that the chemist can move."""

import math
from dataclasses import dataclass, replace

import numpy as np

from labopt.analysis.prediction import Prediction, predict
from labopt.charts.drawing import styles
from labopt.charts.drawing.axes import places, places_of
from labopt.charts.drawing.marks import (
    NOWHERE,
    Chart,
    Dots,
    Lines,
    Mark,
    Panel,
    Size,
    band,
    box,
    joined,
    segments,
    xy,
)
from labopt.charts.maps import backdrop
from labopt.charts.response import profiler_layout
from labopt.charts.shared import cuts
from labopt.charts.shared.dots import point_dots
from labopt.charts.shared.layout import Layout, message
from labopt.charts.shared.legend import Key
from labopt.charts.shared.modelled import Curve, bands_at, slice_through
from labopt.charts.shared.subject import Fleeting, Subject
from labopt.search.structures import Array
from labopt.setup.parts import Point

_NEAR = Dots(NOWHERE, size=6.5, fill="ink", edge="paper", edge_width=0.6)
_ELSEWHERE = Dots(NOWHERE, size=4, fill="muted", opacity=0.3)
_SETTING = Lines(NOWHERE, "select", 1.4)
_HANDLE = Dots(NOWHERE, size=11, fill="select", edge="paper", edge_width=1.2)
_LEVEL = Dots(NOWHERE, "square", 6, fill="accent", edge="paper", edge_width=0.6)
_NEARNESS = 0.1  # of every other factor's range
_MOST_DOTS = 1200  # over all panels; the nearest are kept


@dataclass(frozen=True, eq=False)
class Profile:
    point: Point
    curves: list[list[Curve]]  # for each response, along each factor
    prediction: Prediction


@dataclass(frozen=True)
class ProfileAt(Fleeting):
    point: Point

    def answer(self, subject: Subject) -> Profile | None:
        if not subject.has_model:
            return None
        space = subject.state.setup.space
        slices = [slice_through(space, self.point, n) for n in range(len(space.factors))]
        # The model is asked once for all factors, which keeps dragging quick.
        bands = bands_at(subject, np.vstack([rows for _, rows in slices]))
        pieces = np.split(bands, np.cumsum([len(at) for at, _ in slices])[:-1], axis=1)
        curves: list[list[Curve]] = [[] for _ in subject.state.setup.responses]
        for (at, rows), piece in zip(slices, pieces, strict=True):
            allowed = cuts.is_allowed(space, rows)
            for response, own in enumerate(curves):
                low, values, high = piece[..., response]
                own.append(Curve(at, low, values, high, allowed))
        return Profile(self.point, curves, predict(subject.state, self.point))


@dataclass(frozen=True)
class ProfilerView:
    responses: tuple[int, ...] = (0,)  # those that get curves
    point: Point | None = None  # None: the best settings
    is_live: bool = False  # it can be dragged

    def settings(self, subject: Subject) -> Point:
        found = subject.assessment
        return self.point or (found.point if found else subject.state.stage.pivot)

    def chart(self, subject: Subject, size: Size) -> Chart:
        results, setup, point = subject.results, subject.state.setup, self.settings(subject)
        if not any(map(results.has_values, self.responses)):
            words = "Once there are results, this shows how each factor affects them."
            return message(size, "Response", words, simulated=subject.simulated)
        profile = subject.ask(ProfileAt(point)) if subject.has_model else None
        layout = self._layout(subject, size, profile)
        found = profile.prediction if profile else None
        if subject.has_model and self.is_live:  # on paper they would seem to name the curves
            profiler_layout.write_other_predictions(layout, results, self.responses, found)
        spans = [self._span(subject, response, profile) for response in self.responses]
        dials = profiler_layout.dials(layout, results, self.responses, spans, point, found)
        here = places_of(setup.space, [point])[0]
        for dial in dials:
            factor = dial.factor
            for response, panel in zip(self.responses, dial.panels, strict=True):
                marks = backdrop.limit_marks(panel, results, response)
                if profile:
                    marks += _curve(subject, panel, profile, response, factor)
                if not (profile and setup.responses[response].kind == "exact"):
                    marks += self._data(subject, response, factor, here)
                marks.append(replace(_SETTING, at=panel.uprights(here[factor])))
                if profile and not math.isnan(value := profile.prediction.estimates[response]):
                    at = xy(here[factor], results.ruler(response).at(value))
                    marks.append(replace(_HANDLE, at=at))
                layout.add(panel, marks)
        return layout.finish(dials=dials)

    def _layout(self, subject: Subject, size: Size, profile: Profile | None) -> Layout:
        setup = subject.state.setup
        shown, several = [setup.responses[n] for n in self.responses], len(setup.factors) > 1
        is_best = subject.assessment and self.settings(subject) == subject.assessment.point
        title = f"Predicted at {'the best' if is_best else 'these'} settings"
        warning = profile.prediction.note if profile else ""
        curves = profile.curves[0] if profile else []
        is_exact = subject.has_model and all(response.kind == "exact" for response in shown)
        has_levels = any(factor.levels for factor in setup.factors)
        keys = [
            Key("Exact" if is_exact else "Predicted", styles.ESTIMATE, when=subject.has_model),
            Key("95 % band", styles.BAND, when=subject.has_model and not is_exact),
            Key("Model at a level", _LEVEL, when=subject.has_model and has_levels),
            Key("Measured nearby" if several else "Measured", _NEAR, when=not is_exact),
            Key("Elsewhere", _ELSEWHERE, when=several and not is_exact),
            Key("Target", styles.TARGET, when=any(r.goal == "target" for r in shown)),
            Key(
                "Misses a limit", styles.OFF_LIMITS, when=any(r.has_limit for r in setup.responses)
            ),
        ]
        hatched = Key("Ruled out", styles.RULED_OUT, any(not c.allowed.all() for c in curves))
        return Layout(
            size,
            title if subject.has_model else "Results along each factor",
            warning or subject.without_model or self._caption(subject),
            [*keys, hatched],
            simulated=subject.simulated,
            # Nothing may shift under the mouse.
            caption_lines=2,
            other_keys=[[*keys, replace(hatched, when=backdrop.has_rules(setup.space))]],
            is_warning=bool(warning),
        )

    def _caption(self, subject: Subject) -> str:
        space, sentences = subject.state.setup.space, []
        if self.is_live:
            sentences.append("Drag a line, or type a setting beneath it.")
        if len(space.factors) > 1:
            sentences.append("One factor varies in each panel; the others stay put.")
        if space.mixtures:
            sentences.append("The rest of a mixture follows in proportion.")
        return " ".join(sentences) + subject.usual_values

    def _span(
        self, subject: Subject, response: int, profile: Profile | None
    ) -> tuple[float, float]:
        """A band far from data can be huge, so it is cut off rather than squash the rest."""
        results, ruler = subject.results, subject.results.ruler(response)
        seen = results.today.means[:, response], results.aims(response)
        low, high = ruler.span(*seen, margin=0.14)
        # Curves widen it only once they would leave it, so that it mostly holds still.
        curves = [curve.values for curve in profile.curves[response]] if profile else []
        least, most = ruler.span(*seen, *curves, margin=0.03)
        return min(low, least), max(high, most)

    def _data(self, subject: Subject, response: int, factor: int, centre: Array) -> list[Dots]:
        results, space = subject.results, subject.state.setup.space
        means = results.ruler(response).at(results.today.means[:, response])
        measured = np.flatnonzero(~np.isnan(means))
        at = results.places[measured]
        if cuts.is_mixed(space, factor):
            held = space.rows([self.settings(subject)])[0]
            centre = places(space, space.varied(held, factor, results.rows[measured, factor]))
        apart = np.abs(at - centre)
        apart = np.where(space.choice_counts, apart > 0, apart)
        distance = np.delete(apart, factor, axis=1).max(axis=1, initial=0)
        most = _MOST_DOTS // (len(space.factors) * len(self.responses))
        closest = np.argsort(distance, kind="stable")[:most]
        is_near, shown = distance[closest] <= _NEARNESS, measured[closest]
        return [
            point_dots(results, style, chosen, xy(results.places[chosen, factor], means[chosen]))
            for style, chosen in ((_ELSEWHERE, shown[~is_near]), (_NEAR, shown[is_near]))
        ]


def _curve(
    subject: Subject, panel: Panel, profile: Profile, response: int, index: int
) -> list[Mark]:
    results, space = subject.results, subject.state.setup.space
    curve, factor = profile.curves[response][index], space.factors[index]
    low, values, high = results.ruler(response).at([curve.low, curve.values, curve.high])
    has = np.isfinite(low + high)  # a formula may have no value somewhere
    if not has.any():
        return []
    is_missing = results.misses(np.transpose([curves[index].values for curves in profile.curves]))
    if factor.choices:
        left, right = curve.at - 0.36 / len(curve.at), curve.at + 0.36 / len(curve.at)
        area = joined(map(box, left[has], right[has], low[has], high[has]))
        line = segments(xy(left, values), xy(right, values))
    else:
        area, line = band(curve.at[has], low[has], high[has]), xy(curve.at, values)
    marks: list[Mark] = [
        replace(styles.OFF_LIMITS, at=backdrop.stretches(panel, curve.at, is_missing)),
        replace(styles.BAND, at=area),
        replace(styles.ESTIMATE, at=line),
    ]
    if factor.levels:
        rows = space.varied(space.rows([profile.point])[0], index, factor.levels)
        at = places(space, rows)[:, index]
        marks.append(replace(_LEVEL, at=xy(at, np.interp(at, curve.at[has], values[has]))))
    return [*marks, *backdrop.ruled_out_along(panel, curve.at, curve.allowed)]
