"""The results against what lies outside the factors: a related campaign, or an observation."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from labopt.analysis.likeness import Likeness, likenesses
from labopt.analysis.modelling.model import NoModel, carefully, model_of
from labopt.charts.drawing import styles
from labopt.charts.drawing.axes import Ruler
from labopt.charts.drawing.marks import Chart, Mark, Size, xy
from labopt.charts.shared.dots import judged_run_dots, run_keys
from labopt.charts.shared.layout import BELOW, Layout, Spread, message, spread_panel
from labopt.charts.shared.legend import Key
from labopt.charts.shared.modelled import bands_at_points
from labopt.charts.shared.subject import Subject
from labopt.record.state import RunRecord

_TREND = replace(styles.ESTIMATE, width=1.4)
_FOR_A_TREND = 4  # runs


@dataclass(frozen=True)
class Likenesses:
    def answer(self, subject: Subject) -> list[Likeness] | None:
        with suppress(NoModel), carefully():
            return list(likenesses(model_of(subject.state)))
        return None


@dataclass(frozen=True)
class LikenessView:
    source: int = 0

    def chart(self, subject: Subject, size: Size) -> Chart:
        state = subject.state
        name = state.sources[self.source].name
        title = f"Against {name}"
        every = subject.ask_for_list(Likenesses()) if state.data else []
        namesakes_before = sum(each.name == name for each in state.sources[: self.source])
        found = [each for each in every if each.source == name][namesakes_before:]
        if not found:
            words = f"Once there are results, this sets them against what {name} predicts."
            return message(size, title, words, simulated=subject.simulated)
        likeness = found[0]
        response = state.setup.responses[likeness.response]
        ruler = subject.results.ruler(likeness.response)
        kept = np.isin(likeness.runs, subject.results.run_ids) & np.isfinite(likeness.predicted)
        runs = [state.runs[run] for run in compress(likeness.runs, kept)]
        x = Spread(f"{response.heading}, predicted by {name}", ruler, likeness.predicted[kept])
        y = Spread(f"{response.heading}, measured here", ruler, likeness.measured[kept])
        caption = f"{likeness.sentence} If alike, the dots keep to a rising line."
        return _scatter(subject, size, title, caption, runs, x, y)


@dataclass(frozen=True)
class ObservationView:
    """What is left of each result once its settings are accounted for."""

    observation: int = 0
    response: int = 0

    def chart(self, subject: Subject, size: Size) -> Chart:
        results, setup = subject.results, subject.state.setup
        observation, response = setup.observations[self.observation], setup.responses[self.response]
        title = f"{response.name} against {observation.name}"
        noted = np.array(
            [run.observations[self.observation] for run in subject.state.data], dtype=float
        )
        predicted = bands_at_points(subject)[1, results.run_points, self.response]
        left = results.values[:, self.response] - predicted
        kept = np.isfinite(noted + left)
        if not kept.any():
            words = (
                f"Once there is a model, this shows what {observation.name} does to the results."
            )
            return message(size, title, words, simulated=subject.simulated)
        runs = list(compress(subject.state.data, kept))
        x = Spread(observation.heading, Ruler(), noted[kept])
        y = Spread(replace(response, name="Measured less predicted").heading, Ruler(), left[kept])
        caption = f"A slope is its effect, which the model allows for.{subject.usual_values}"
        return _scatter(subject, size, title, caption, runs, x, y)


def _scatter(
    subject: Subject,
    size: Size,
    title: str,
    caption: str,
    runs: Sequence[RunRecord],
    x: Spread,
    y: Spread,
) -> Chart:
    across, up = x.ruler.at(x.values), y.ruler.at(y.values)
    has_trend = len(runs) >= _FOR_A_TREND and bool(np.ptp(across))
    keys = [*run_keys(subject, runs), Key("Straight line through them", _TREND, has_trend)]
    layout = Layout(size, title, caption, keys, simulated=subject.simulated)
    marks: list[Mark] = []
    if has_trend:
        ends = np.array([across.min(), across.max()])
        marks.append(
            replace(_TREND, at=xy(ends, np.polynomial.Polynomial.fit(across, up, 1)(ends)))
        )
    marks += judged_run_dots(subject, runs, across, up)
    layout.add(spread_panel(layout.area.inset(0, 0, 0, BELOW), x, y), marks)
    return layout.finish()
