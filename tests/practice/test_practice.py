import numpy as np
import pytest

import labopt
from labopt.practice import simulation
from labopt.practice.reactions import REACTIONS
from tests.helpers import new_campaign


def test_no_simulated_result_goes_into_a_real_campaign():
    real = new_campaign(name="Mono-hydrolysis of a diester (simulated)")
    with pytest.raises(labopt.LabOptError, match="not a practice campaign"):
        simulation.fill_round(real)
    assert not real.state.data


def test_the_mark_survives_storing(tmp_path):
    simulation.start(REACTIONS["coupling"]).save_as(tmp_path / "kept.labopt")
    assert labopt.Campaign.open(tmp_path / "kept.labopt").state.practice == "coupling"


def test_hydrolysis_agrees_with_the_textbook_optimum_of_consecutive_reactions():
    first, second = 0.075, 0.0042 + 0.0012  # at 80 °C
    best_time = np.log(first / second) / (first - second)
    peak = 100 * (second / first) ** (second / (first - second))
    assert REACTIONS["hydrolysis"].true_yield(np.array([80, best_time])) == pytest.approx(peak)


def test_the_limit_on_the_impurity_costs_yield_and_changes_the_ligand():
    reaction = REACTIONS["amination"]
    campaign = simulation.start(reaction)
    within, kept = simulation.true_best(campaign.setup, reaction)
    campaign.change_setup({"response": [{"name": "Arene", "at_most": None}]})
    regardless, most = simulation.true_best(campaign.setup, reaction)
    assert (within[2], regardless[2]) == ("Xantphos", "XPhos")
    assert kept < most - 5


@pytest.mark.parametrize(
    "addition",
    [
        {"factor": [{"name": "Water", "low": 0, "high": 8, "so_far": 0}]},
        {"response": [{"name": "Purity"}]},
    ],
)
def test_nothing_is_invented_for_what_was_added_to_the_setup(addition):
    campaign = simulation.start(REACTIONS["hydrolysis"])
    campaign.change_setup(addition)
    with pytest.raises(labopt.LabOptError, match="knows nothing"):
        simulation.fill_round(campaign)


@pytest.mark.parametrize(
    ("key", "strategy"),
    [("hydrolysis", "structure"), ("coupling", "pooled"), ("amination", "pooled")],
)
def test_a_search_from_the_poor_start_ends_near_the_true_best(key, strategy):
    reaction = REACTIONS[key]
    campaign = simulation.start(reaction, strategy, seed=1)
    space = campaign.setup.space
    while not campaign.finished:
        simulation.fill_round(campaign)
        campaign.step()
    best = simulation.true_best(campaign.setup, reaction)[1]
    start, found = reaction.true_yield(
        space.rows([space.start, tuple(campaign.best().settings.values())])
    )
    assert start < best / 2
    assert best - 8 < found <= best + 0.01
    if reaction.impurity:
        assert campaign.best().estimates["Arene"] < 2
    runs = campaign.state.data
    truths = reaction.true_yield(space.rows(run.point for run in runs))
    errors = [run.values[0] for run in runs] - truths
    assert np.std(errors) == pytest.approx(reaction.noise_sd, rel=0.3)
