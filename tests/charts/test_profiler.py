import numpy as np
import pytest

from labopt.analysis.prediction import predict
from labopt.charts.drawing.marks import Areas, Lines
from labopt.charts.response import dialling
from labopt.charts.response.profiler import ProfileAt, ProfilerView
from labopt.errors import InputError
from tests.charts import cases
from tests.charts.reading import PANEL, read_off, words_in


def test_every_curve_and_prediction_is_that_of_the_settings():
    subject, point = cases.subject("plate"), (25.0, 12.0, "Toluene")
    chart = ProfilerView((0, 1), point).chart(subject, PANEL)
    space, predicted = subject.state.setup.space, predict(subject.state, point)
    for response, panel in enumerate(chart.panels[2:4]):
        lines = {mark.colour: mark.at for mark in panel.marks if isinstance(mark, Lines)}
        (band,) = [m.at for m in panel.marks if isinstance(m, Areas) and m.colour == "accent"]
        times = read_off(chart.panels[3].x, lines["accent"][:, 0], log=True)
        rows = space.rows((25.0, time, "Toluene") for time in times)
        low, values, high = subject.assessment.band(rows, response)
        ruler = subject.results.ruler(response)
        assert ruler.values(lines["accent"][:, 1]) == pytest.approx(values)
        assert ruler.values(band[:, 1]) == pytest.approx(np.r_[low, high[::-1]])
        assert np.interp(lines["select"][0, 0], lines["accent"][:, 0], times) == pytest.approx(
            12, 0.01
        )
    shown = [w.split()[1] for w in words_in(chart) if w.startswith(("Yield: ", "Impurity: "))]
    for number, estimate in zip(shown, predicted.estimates, strict=True):
        assert float(number) == round(estimate, len(number.partition(".")[2]))


@pytest.mark.parametrize(("name", "has_levels"), [("plate", True), ("decades", False)])
def test_the_legend_tells_the_models_squares_from_results(name, has_levels):
    chart = ProfilerView().chart(cases.subject(name), PANEL)
    assert ("Model at a level" in words_in(chart)) == has_levels


def test_it_says_when_the_settings_are_far_from_every_run():
    subject = cases.subject("ten")
    corner = tuple(factor.high * (n % 2) for n, factor in enumerate(subject.state.setup.factors))
    assert "far from every run" in ProfilerView(point=corner).chart(subject, PANEL).caption
    assert "far from" not in ProfilerView().chart(subject, PANEL).caption


@pytest.mark.parametrize("name", ["plate", "decades"])
def test_no_panel_shifts_while_a_setting_is_dragged(name):
    subject, layouts = cases.subject(name), set()
    for place in np.linspace(0, 1, 5):
        point = dialling.dragged(subject.state.setup.space, subject.assessment.point, 0, place)
        layouts.add(tuple(p.rect for p in ProfilerView(point=point).chart(subject, PANEL).panels))
    assert len(layouts) == 1


def test_a_part_of_a_mixture_takes_the_others_along_in_proportion():
    subject, point = cases.subject("mixture"), (40.0, 40.0, 20.0)
    space = subject.state.setup.space
    assert dialling.typed(space, point, 0, 55) == (55, 30, 15)
    assert dialling.dragged(space, point, 0, 0) == (10, 60, 30)
    curve = subject.ask(ProfileAt(point)).curves[0][0]
    assert curve.allowed.all()
    assert curve.values[0] == pytest.approx(
        subject.assessment.band(np.array([[10, 60, 30.0]]), 0)[1][0]
    )


@pytest.mark.parametrize(
    ("start", "factor", "place", "end"),
    [
        ((25.0, 5.0, "DMF"), 0, 0.5, (60, 5, "DMF")),  # the nearest level
        ((25.0, 5.0, "DMF"), 0, 7.0, (100, 5, "DMF")),
        ((25.0, 5.0, "MeCN"), 0, 1.0, (60, 5, "MeCN")),  # hotter is forbidden
        ((25.0, 5.0, "DMF"), 2, 0.9, (25, 5, "Toluene")),
        ((25.0, 5.0, "DMF"), 2, 0.6, (25, 5, "DMF")),  # that one is retired
        ((100.0, 5.0, "DMF"), 2, 0.3, (100, 5, "DMF")),
    ],
)
def test_dragging_stops_at_what_is_allowed(start, factor, place, end):
    assert dialling.dragged(cases.campaign("plate").setup.space, start, factor, place) == end


@pytest.mark.parametrize(
    ("factor", "value", "why"),
    [(1, 900, "runs from 1 to 300 min"), (2, "2-MeTHF", "is retired"), (2, "MeCN", "above 80")],
)
def test_a_typed_setting_that_is_not_allowed_is_refused_with_its_cause(factor, value, why):
    with pytest.raises(InputError, match=why):
        dialling.typed(cases.campaign("plate").setup.space, (100.0, 5.0, "DMF"), factor, value)


def test_on_paper_only_the_responses_with_curves_are_named():
    for is_live in (True, False):
        chart = ProfilerView(is_live=is_live).chart(cases.subject("suzuki"), PANEL)
        assert any(words.startswith("Des-Br") for words in words_in(chart)) == is_live
