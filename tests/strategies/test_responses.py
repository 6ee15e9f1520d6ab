"""Several responses, joined by desirability."""

import pytest

from labopt import LabOptError
from labopt.stats.desirability import Criterion, Objective
from tests.helpers import YIELD, new_campaign
from tests.strategies.line import X

THREE = Objective(
    (
        Criterion("maximize", 50, 90, weight=2),
        Criterion("minimize", 1, 5),
        Criterion("target", 6, 10, 7),
    )
)


def test_desirability_by_hand():
    assert THREE.desirability([70, 2, 8.5]) == pytest.approx((0.5**2 * 0.75 * 0.5) ** 0.25)
    assert THREE.desirability([[95, 0, 7], [95, 5, 7], [95, 0, 5]]).tolist() == [1, 0, 0]


def test_the_score_slopes_even_where_desirability_is_flat():
    rising = [[10, 9, 7], [40, 9, 7], [40, 6, 7], [51, 4.9, 7], [90, 1, 7], [99, 1, 7]]
    scores = THREE.score(rising).tolist()
    assert scores == sorted(set(scores))


def test_a_huge_value_against_narrow_limits_keeps_a_score_that_can_be_squared():
    narrow = Objective((Criterion("maximize", 0, 1e-100), Criterion("minimize", 0, 1e-300)))
    assert float(narrow.score([-1e100, 1e100])) ** 2 < float("inf")


def test_a_run_is_open_until_it_has_every_response():
    campaign = new_campaign(factor=[X], response=[YIELD, {"name": "Impurity", "goal": "minimize"}])
    with pytest.raises(LabOptError, match=r"by name.*Yield and Impurity"):
        campaign.record(1, 50)
    campaign.record(1, {"Yield": 50})
    assert (campaign.pending[0].id, campaign.pending[0].values) == (1, {"Yield": 50})
    campaign.record(1, {"Impurity": 2})
    assert campaign.runs[0].status == "done"


def test_going_on_without_one_response_keeps_the_other_as_data():
    campaign = new_campaign(factor=[X], response=[YIELD, {"name": "Impurity", "goal": "minimize"}])
    campaign.record(1, {"Yield": 50})
    campaign.step(skip_open=True)
    campaign.record(1, {"Yield": 51})
    assert (campaign.runs[0].status, campaign.runs[0].values) == ("skipped", {"Yield": 51})
    assert [run.id for run in campaign.state.data] == [1]
    assert campaign.state.spent == 1 + len(campaign.pending)
    campaign.record(1, {"Impurity": 2})
    assert campaign.runs[0].status == "done"
