"""Screens: tables of combinations, with no range to climb along."""

from collections import Counter
from itertools import product

import numpy as np
import pytest

from tests.helpers import new_campaign, noisy, play

LIGANDS, BASES, SOLVENTS = list("ABCDEFGH"), ["b1", "b2", "b3", "b4"], ["s1", "s2", "s3"]
FACTORS = [
    {"name": "Ligand", "choices": LIGANDS},
    {"name": "Base", "choices": BASES},
    {"name": "Solvent", "choices": SOLVENTS},
]


def screen(**changes):
    keys = {"strategy": "pooled", "factor": FACTORS, "response": [{"name": "y"}], "budget": 40}
    return new_campaign(**keys | changes)


def by_parts(settings):
    """80 with ligand H, base b4 and solvent s3."""
    ligand, base = LIGANDS.index(settings["Ligand"]), BASES.index(settings["Base"])
    return 5 + 7 * ligand + 6 * base + 4 * SOLVENTS.index(settings["Solvent"])


def test_what_a_ligand_does_with_some_bases_is_expected_of_it_with_the_others():
    campaign, rng = screen(), np.random.default_rng(0)
    table = [
        {"Ligand": ligand, "Base": base, "Solvent": solvent}
        for ligand, base, solvent in rng.permutation(list(product(LIGANDS, BASES, SOLVENTS)))
    ]
    for settings in table[:28]:
        campaign.add_run(settings, by_parts(settings))
    misses = [campaign.predict(settings).estimate - by_parts(settings) for settings in table[28:]]
    assert np.sqrt(np.mean(np.square(misses))) < 2.5


@pytest.mark.parametrize("strategy", ["pooled", "guided"])
def test_the_leaders_are_repeated_before_the_budget_ends(strategy):
    campaign = play(screen(strategy=strategy, budget=24), noisy(by_parts))
    counts = Counter(tuple(run.settings.values()) for run in campaign.runs)
    repeated = [by_parts(r.settings) for r in campaign.runs if r.purpose == "replicate"]
    assert len(campaign.runs) - len(counts) >= 3 and min(repeated) > 60


def test_a_screen_can_be_stopped_with_most_combinations_never_run():
    campaign = play(screen(), noisy(by_parts))
    best = campaign.best()
    assert best.verdict == "stop" and by_parts(best.settings) >= 76
    assert len(campaign.state.replicates) < 96 / 2 and "never run" in " ".join(best.advice)


def test_a_structure_on_a_few_levels_gets_no_run_while_ligands_are_untried():
    ligand = {"name": "Ligand", "choices": [f"L{number}" for number in range(16)]}
    campaign = screen(factor=[ligand, {"name": "Heat", "levels": [60, 80, 100]}])
    play(campaign, noisy(lambda s: 20 + 4 * int(s["Ligand"][1:]) * (s["Heat"] == 80)), rounds=1)
    assert len({run.settings["Ligand"] for run in campaign.runs}) == 16


@pytest.mark.parametrize("seed", range(3))
def test_a_best_level_in_the_middle_is_found_although_a_trend_is_expected(seed):
    def peaked(settings):
        return by_parts(settings | {"Solvent": "s3"}) * (1 if settings["Heat"] == 80 else 0.6)

    heat = {"name": "Heat", "levels": [60, 80, 100]}
    campaign = play(screen(factor=[*FACTORS[:2], heat], seed=seed), noisy(peaked))
    assert peaked(campaign.best().settings) >= 73


def test_a_screen_is_not_stopped_until_replicates_have_shown_its_scatter():
    campaign, measure = (
        screen(factor=FACTORS[:2]),
        noisy(lambda s: by_parts(s | {"Solvent": "s1"}), 1),
    )
    for ligand, base in product(LIGANDS, BASES):
        settings = {"Ligand": ligand, "Base": base}
        campaign.add_run(settings, measure(settings))
    assert campaign.best().verdict == "confirm"
    campaign.confirm(3)
    for run in campaign.pending[-3:]:
        campaign.record(run.id, measure(run.settings))
    assert campaign.best().verdict == "stop"
    assert "never run" not in " ".join(campaign.best().advice)


def test_a_long_list_of_choices_is_not_stopped_on_about_one_run_of_each():
    ligands = [f"L{number}" for number in range(24)]
    campaign = screen(
        factor=[{"name": "Ligand", "choices": ligands}, *FACTORS[1:]],
        response=[{"name": "y", "replicate_sd": 2}],
        budget=100,
    )
    measure = noisy(lambda s: 80 if s["Ligand"] == "L0" else 10, 2)
    table = [
        {"Ligand": ligand, "Base": base, "Solvent": SOLVENTS[(row + column) % 3]}
        for (column, base), (row, ligand) in product(enumerate(BASES), enumerate(ligands))
    ]
    of_the_best = [settings for settings in table if settings["Ligand"] == "L0"]
    for settings in table[1:24] + 2 * of_the_best:
        campaign.add_run(settings, measure(settings))
    assert campaign.best().verdict == "continue"
    for settings in table[25:48]:
        campaign.add_run(settings, measure(settings))
    assert campaign.best().verdict == "stop"
