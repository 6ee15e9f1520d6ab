"""The front between two goals, within the limits."""

import numpy as np

from labopt.analysis.best import assess
from labopt.analysis.means import evidence_of
from labopt.charts.drawing.marks import Dots, Labels, Lines
from labopt.charts.response.trade_off import TradeOffView
from labopt.charts.shared.subject import Subject
from tests.analysis.handover import with_a_cost
from tests.charts import cases
from tests.charts.reading import PANEL, dots_in


def test_the_drawn_front_passes_no_point_that_misses_a_limit():
    campaign = with_a_cost()
    subject = Subject(campaign.state, assessment=assess(campaign.state))
    panel = TradeOffView().chart(subject, PANEL).panels[0]
    on_front = [point for point, _, _, mark in dots_in(panel) if mark.symbol == "diamond"]
    means = evidence_of(campaign.state).points
    assert len(on_front) > 3 and all(means[point].means[2] <= 2 for point in on_front)
    (offered,) = [m for m in panel.marks if isinstance(m, Dots) and m.symbol == "square"]
    assert len(offered.at) == 5 and "mol%" in offered.tip(0)
    (numbers,) = [m for m in panel.marks if isinstance(m, Labels)]
    assert list(numbers.texts) == list("12345") and (numbers.at == offered.at).all()


def test_against_a_response_that_is_no_goal_the_line_does_not_join_the_options():
    state = with_a_cost().state
    panel = TradeOffView((0, 2)).chart(Subject(state, assess(state)), PANEL).panels[0]
    (line,) = [mark for mark in panel.marks if isinstance(mark, Lines) and mark.width == 1.6]
    (front,) = [m for m in panel.marks if isinstance(m, Dots) and m.symbol == "diamond"]
    assert line.at.tolist() == front.at.tolist()


def test_the_trade_off_marks_exactly_the_points_that_none_beats_on_both():
    dots = dots_in(TradeOffView().chart(cases.subject("mixed"), PANEL).panels[0])
    everyone = np.array([at for _, at, _, _ in dots])
    for _, (gain, impurity), _, mark in dots:
        is_as_good = (everyone[:, 0] >= gain) & (everyone[:, 1] <= impurity)
        is_beaten = (everyone[is_as_good] != (gain, impurity)).any()
        assert (mark.symbol == "diamond") != is_beaten
