"""The three answers at the top, and the Best tab."""

import math
from dataclasses import replace
from itertools import product

import pytest
from PySide6.QtTest import QTest

from labopt.gui.best import wording
from labopt.gui.widgets.gauges import Gauge
from labopt.setup.parts import Response
from tests.gui.user import LEFT, words_in
from tests.helpers import TEMPERATURE, YIELD, fill, hill, new_campaign, noisy, play

LIGANDS = {"A": 0, "B": -8, "C": -16, "D": -24, "E": -32, "F": -40, "G": -48}


def gauges(user):
    return {g.accessibleName(): g for g in user.workspace.best_page.picture.findChildren(Gauge)}


def gauge(user, start):
    return next(each for name, each in gauges(user).items() if name.startswith(start))


def test_the_answers_follow_the_typing_and_show_on_every_tab(chemist):
    answers = chemist.workspace.answers
    chemist.wait_for_best()
    assert (answers.next.main.text(), answers.best.main.text()) == ("7 runs to do", "Nothing yet")
    chemist.type("61.5\n")
    chemist.wait_for_best()
    assert answers.next.detail.text().startswith("Run 2: ")
    assert answers.best.detail.text() == "Best measured: 61.5 % in run 1"
    assert (answers.verdict.badge.text(), answers.verdict.main.text()) == (
        "GO ON",
        "59 runs of the budget left",
    )
    assert "1 of 60 runs · Structure search" in answers.standing.text()
    chemist.type_round(hill)
    assert answers.next.main.text() == "Plan the next round"
    for tab in ("History", "All runs", "Best"):
        chemist.click_tab(tab)
        assert "Best measured" in words_in(answers)


def test_what_is_next_follows_the_verdict_of_the_present_state_only(chemist):
    chemist.type_round(hill)
    chemist.wait_for_best()
    answers, session = chemist.workspace.answers, chemist.workspace.session
    state, stop = session.state, replace(session.assessment, verdict="stop")
    answers.show_assessment(state, stop)
    assert answers.next.main.text() == "Save the report"
    chemist.type("\n")
    answers.show_assessment(state, stop)
    assert answers.next.main.text().endswith("to do")


def test_a_click_on_an_answer_leads_to_its_tab(chemist):
    QTest.mouseClick(chemist.workspace.answers.best, LEFT)
    assert chemist.workspace.best_page.isVisible()
    QTest.mouseClick(chemist.workspace.answers.next, LEFT)
    chemist.type("50\n")
    assert chemist.campaign.runs[0].values == {"Yield": 50}


def test_each_setting_stands_on_its_bar_with_no_range_found_one_factor_at_a_time(user, path):
    best = play(new_campaign(path, strategy="pooled", budget=32), noisy(hill)).best()
    user.open(path)
    user.click_tab("Best")
    user.wait_for_best()
    bar = gauge(user, f"Temperature {best.settings['Temperature']:g} °C")
    assert bar.dot == pytest.approx((best.settings["Temperature"] - 30) / 90)
    assert bar.span == (bar.dot, bar.dot)
    # From 100 to 30 °C the hill falls by 49 points; from 7 to 1 min, by 36.
    assert gauge(user, "Temperature matters").span[1] > gauge(user, "Time matters").span[1] > 0.4
    shown = float(user.workspace.answers.best.main.text().split()[0])
    assert shown == pytest.approx(best.estimate, abs=0.5)


def test_choices_are_ranked_with_the_runs_behind_each(user, path):
    ligand = {"name": "Ligand", "choices": sorted(LIGANDS, reverse=True)}
    campaign = new_campaign(path, factor=[TEMPERATURE, ligand])
    for name, loss in LIGANDS.items():
        for temperature in (40, 70, 100):
            result = 60 + temperature / 4 + loss
            campaign.add_run({"Temperature": temperature, "Ligand": name}, result)
    user.open(path)
    user.click_tab("Best")
    user.wait_for_best()
    assert "G: " not in "".join(gauges(user))
    user.click("Show 1 more")
    assert [name[0] for name in gauges(user) if name[1] == ":"] == list(LIGANDS)
    assert words_in(user.workspace.best_page.picture).count("· 3 runs") == 7


def test_the_verdict_carries_its_button(user, path):
    fill(new_campaign(path, strategy="pooled"), noisy(hill))
    user.open(path)
    user.click_tab("Best")
    user.wait_for_best()
    user.click("Next round", user.workspace.best_page.verdict)
    assert user.campaign.state.round == 2
    user.click_tab("Best")
    user.click("Enter the results", user.workspace.best_page.verdict)
    user.type("50\n")
    assert user.campaign.runs[8].values == {"Yield": 50}


@pytest.mark.parametrize(
    ("dimer", "words"),
    [(0.5, "over 99 % chance of meeting the limits"), (6, "No run is within the limits yet")],
)
def test_the_best_says_how_it_stands_to_the_limits(user, path, dimer, words):
    limited = {"name": "Dimer", "unit": "%", "at_most": 2, "replicate_sd": 0.05}
    impurity = noisy(lambda _: dimer, sd=0.05)
    campaign = new_campaign(path, response=[limited, YIELD])
    play(campaign, lambda settings: {"Yield": hill(settings), "Dimer": impurity(settings)}, 2)
    user.open(path)
    user.click_tab("Best")
    user.wait_for_best()
    assert user.workspace.answers.best.main.text().startswith("Yield ")
    assert wording.sentence(words) in user.workspace.answers.best.detail.text()
    assert words in words_in(user.workspace.best_page)
    assert "at most 2 %" in words_in(user.workspace.best_page.picture)


def test_a_limit_without_results_reads_as_unknown_and_its_runs_as_made(user, path):
    limited = {"name": "Dimer", "unit": "%", "at_most": 2}
    campaign = new_campaign(path, strategy="pooled", response=[YIELD, limited])
    fill(campaign, lambda settings: {"Yield": hill(settings)})
    user.open(path)
    user.click_tab("Best")
    user.wait_for_best()
    answers = user.workspace.answers
    assert "Dimer not known yet" in answers.best.detail.text()
    assert "chance of meeting" not in words_in(user.window)
    assert "assumed for Dimer" not in words_in(user.window)
    assert answers.next.main.text() == "Enter the other results"
    assert answers.next.detail.text() == "Dimer of 8 runs"
    assert "8 of 60 runs" in answers.standing.text()


def test_the_best_of_eight_factors_is_shown_whole(user, path):
    factors = [TEMPERATURE | {"name": f"Zone {n}"} for n in range(1, 9)]
    campaign = new_campaign(path, factor=factors)
    campaign.record(1, 50)
    user.open(path)
    user.wait_for_best()
    best = user.workspace.answers.best
    assert best.main.fontMetrics().horizontalAdvance(best.main.text()) <= best.main.width()
    assert campaign.setup.space.describe(campaign.state.runs[1].point) in best.detail.text()


def test_the_best_choice_of_every_factor_stands_at_the_same_place(user, path):
    bases = {"X": 0, "Y": -4}
    factors = [{"name": "Ligand", "choices": [*LIGANDS]}, {"name": "Base", "choices": [*bases]}]
    campaign = new_campaign(path, strategy="pooled", factor=factors)
    for ligand, base in [*product(LIGANDS, bases)] * 2:
        campaign.add_run({"Ligand": ligand, "Base": base}, 80 + LIGANDS[ligand] + bases[base])
    user.open(path)
    user.click_tab("Best")
    user.wait_for_best()
    assert gauge(user, "A: ").dot == pytest.approx(gauge(user, "X: ").dot)
    assert gauge(user, "Y: ").dot > gauge(user, "B: ").dot


def test_a_response_without_results_shows_a_dash():
    response = Response("Yield", "%")
    assert wording.estimate(response, math.nan, (math.nan, math.nan)) == "–"
    assert wording.estimate(response, 84.2, (78.9, 90.1)) == "84 % (79 to 90)"


def test_runs_added_after_the_end_are_all_that_the_window_asks_for(user, path):
    play(new_campaign(path, budget=7))
    user.start_on(path)
    assert user.bench.sentence.whole_text.startswith("The budget of 7 runs is spent")
    user.menu("Confirm the best settings")
    assert user.workspace.answers.next.main.text() == "3 runs to do"
    assert "The open runs check" in words_in(user.bench)
    assert "budget" not in words_in(user.bench) and not user.bench.go_on.isVisible()
