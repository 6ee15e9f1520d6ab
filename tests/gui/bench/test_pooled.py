"""The bench of a pooled search, and plans that change while runs are open."""

from itertools import product
from statistics import fmean

import pytest

import labopt
from labopt.analysis.troubles.warnings import doubtful_values
from labopt.strategies import sentences
from labopt.strategies.stage_description import describe
from tests.gui.user import CTRL, Key, cell, column_of, wait_until
from tests.helpers import YIELD, hill, new_campaign, noisy, play

WATER = {"name": "Water", "unit": "vol%", "low": 0, "high": 8, "so_far": 0}
DIMER = {"name": "Dimer", "unit": "%", "at_most": 2}


@pytest.fixture
def pooler(user, path):
    new_campaign(path, strategy="pooled")
    user.start_on(path)
    return user


def test_each_run_says_why_and_each_point_how_well_it_is_known(user, path):
    state = play(new_campaign(path, strategy="pooled"), noisy(hill), rounds=2).state
    user.start_on(path)
    user.wait_for_best()
    assert user.bench.sentence.whole_text == sentences.plain(state)
    assert "scout" in column_of(user.bench.runs, "Why")
    points = user.bench.points.table
    stage, band = describe(state), user.workspace.session.assessment.band
    assert {need.is_run for need in stage.needs} == {True, False}
    for need in stage.needs:
        row = points.rows.keys.index(need.point)
        own = [run.values[0] for run in state.replicates.get(need.point, ())]
        results = [float(each) for each in cell(points, row, "Results").split(";") if each]
        assert results == pytest.approx(own, abs=0.01)
        assert cell(points, row, "n") == str(len(own))
        assert bool(cell(points, row, "Mean")) == bool(own)
        (predicted,) = band(state.setup.space.rows([need.point]), 0)[1]
        assert float(cell(points, row, "Predicted")) == pytest.approx(predicted, abs=0.51)
        if need.is_run:
            required = cell(points, row, "σ reached").split(" / ")[1]
            assert f"σ ≤ {required} %" in user.bench.task.whole_text
        else:
            assert (cell(points, row, "Needs"), cell(points, row, "σ")) == ("not run", "–")


def test_a_point_without_a_run_says_so_and_is_not_counted_as_settled(pooler):
    points = pooler.bench.points.table
    rows = [*zip(*(column_of(points, title) for title in ("Runs", "Needs", "Point")), strict=True)]
    unrun = [row[1:] for row in rows if row[0] == "–"]
    assert set(unrun) == {("not run", "")}
    assert all(needs.endswith(" more") and name for runs, needs, name in rows if runs != "–")
    summary = pooler.bench.points.summary.text()
    assert summary == f"0 of {len(rows) - len(unrun)} settled, {len(unrun)} other points not run"


def test_a_typed_campaign_asks_for_replicates_averages_them_to_sigma_and_moves(user, path):
    new_campaign(path, strategy="pooled", budget=48)
    user.start_on(path)
    measure, points, purposes, averaged = noisy(hill), user.bench.points.table, set(), []
    while not (moves := [m for m in user.campaign.state.moves if m.made.kind != "leap"]):
        purposes.update(column_of(user.bench.runs, "Why"))
        user.type_round(measure)
        for row in range(len(points.rows.keys)):
            results = [float(each) for each in cell(points, row, "Results").split(";") if each]
            if len(results) > 1 and cell(points, row, "Needs") == "✓ done":
                reached, required = map(float, cell(points, row, "σ reached").split("/"))
                assert float(cell(points, row, "Mean")) == pytest.approx(fmean(results), abs=0.51)
                assert reached <= required
                averaged.append(points.rows.keys[row])
        user.press(Key.Key_Return)  # on Next round
    assert {"replicate", "structure"} <= purposes
    assert moves[0].made.pivot_before in averaged
    assert moves[0].made.sentence in user.bench.task.whole_text


def test_large_results_of_a_response_that_spans_decades_are_no_typos(user, path):
    campaign = new_campaign(path, strategy="pooled", response=[{"name": "Rate", "unit": "1/h"}])
    scatter = noisy(lambda _: 1, sd=0.05)
    for temperature, time in product((30, 45, 60, 75, 90, 105, 120), (1, 4, 7, 10)):
        rate = 10 ** ((temperature - 30) / 30 + time / 4) * scatter(None)
        campaign.add_run({"Temperature": temperature, "Time": time}, rate)
    assert doubtful_values(campaign.state)
    user.start_on(path)
    assert not user.workspace.notices.texts
    user.wait_for_best()
    assert not user.workspace.notices.texts
    assert "⚠" not in "".join(column_of(user.bench.runs, "Remarks"))
    user.type("900000\n")
    assert user.message.endswith("stored.")


def test_the_bar_is_full_once_the_required_sigma_is_reached(chemist):
    points = chemist.bench.points.table
    sigma = [column.title[0] for column in points.rows.columns].index("σ")
    row = points.rows.keys.index(chemist.campaign.state.runs[1].point)
    assert points.rows.cell(row, sigma).bar == 0
    chemist.type("50\n")
    assert points.rows.cell(row, sigma).bar == 1


def test_the_points_fold_away_and_stay_so(chemist, path):
    chemist.click("Points being compared")
    assert not chemist.bench.points.table.isVisible()
    chemist.open(path)
    assert not chemist.bench.points.table.isVisible()
    chemist.type("50\n")
    chemist.click("Points being compared")
    assert "50" in column_of(chemist.bench.points.table, "Results")


def test_more_runs_are_planned_while_others_stay_open(pooler):
    pooler.type("50\n60\n70\n")
    waiting = [run.id for run in pooler.campaign.pending]
    pooler.menu("Plan more, and keep the open runs")
    assert [run.id for run in pooler.campaign.pending] == [*waiting, *range(9, 17)]
    pooler.type("44\n")
    assert pooler.campaign.runs[3].values == {"Yield": 44}
    assert pooler.bench.runs.rows.keys == list(range(1, 17))


@pytest.mark.parametrize(("answer", "status"), [("Keep them", "open"), ("Plan them", "withdrawn")])
def test_a_new_goal_offers_to_plan_the_open_runs_again(pooler, answer, status):
    def minimise(dialog):
        pooler.fill("Goal", "Minimi")
        pooler.click("Store changes")

    pooler.type("50\n")
    pooler.expect(minimise, answer)
    pooler.menu("Change setup…")
    assert [run.status for run in pooler.campaign.runs[:8]] == ["done", *[status] * 7]
    assert pooler.campaign.pending


def test_every_table_follows_a_setup_that_gains_and_renames_columns(pooler):
    pooler.type_round(hill)
    changes = {"factor": [WATER], "response": [{"name": "Yield", "rename": "Assay"}, DIMER]}
    pooler.click_tab("All runs")
    pooler.workspace.session.attempt(lambda: pooler.campaign.change_setup(changes))
    assert column_of(pooler.workspace.all_runs.table, "Water") == ["0"] * 8
    pooler.click_tab("Best")
    pooler.wait_for_best()
    pooler.menu("Next round")
    pooler.type("70\n1.5\n")
    assert pooler.campaign.runs[8].values == {"Assay": 70, "Dimer": 1.5}
    assert cell(pooler.bench.points.table, 0, "Water")
    for _ in range(4):
        pooler.menu("Bench")
        pooler.workspace.session.attempt(pooler.campaign.undo)
    pooler.wait_for_best()
    assert all(column_of(pooler.bench.runs, "Yield"))


def test_a_run_that_misses_a_limit_is_marked(user, path):
    new_campaign(path, response=[YIELD, DIMER])
    user.start_on(path)
    user.type("70\n2\n80\n2.1\n")
    assert column_of(user.bench.runs, "Remarks")[:2] == ["", "Dimer misses its limit"]


def with_a_grid_of_results(path, result):
    campaign = new_campaign(path, strategy="pooled")
    for temperature in range(40, 121, 20):
        for time in (2, 4, 6, 8, 10):
            settings = {"Temperature": temperature, "Time": time}
            campaign.add_run(settings, result(settings))
    return campaign


def test_a_result_far_from_its_neighbours_is_pointed_out_and_can_be_repeated(user, path):
    typo = {"Temperature": 80, "Time": 6}
    with_a_grid_of_results(path, lambda settings: 38 if settings == typo else hill(settings))
    user.start_on(path)
    user.wait_for_best()
    run = next(run for run in user.campaign.runs if run.values == {"Yield": 38})
    assert f"Run {run.id}" in user.workspace.notices.texts[0]
    assert cell(user.bench.runs, run.id - 1, "Remarks").startswith("⚠")
    user.click("Plan a repeat")
    assert user.campaign.pending[-1].settings == typo
    user.wait_for_best()
    assert not user.workspace.notices.texts


def test_it_is_right_is_stored_in_the_campaign_and_can_be_undone(user, path):
    cliff = {"Temperature": 80, "Time": 6}
    with_a_grid_of_results(path, lambda settings: 38 if settings == cliff else hill(settings))
    user.start_on(path)
    user.wait_for_best()
    user.click("It is right")
    user.wait_for_best()
    assert not user.workspace.notices.texts
    assert not labopt.Campaign.open(path).warnings  # for a colleague too
    user.press(Key.Key_Z, CTRL)
    user.wait_for_best()
    assert user.workspace.notices.texts


def test_a_round_that_is_off_as_a_whole_is_pointed_out_once(user, path):
    campaign, measure = new_campaign(path, strategy="pooled"), noisy(hill, sd=1)
    for number in range(1, 6):
        play(campaign, lambda settings, off=-15 * (number == 4): measure(settings) + off, rounds=1)
    user.start_on(path)
    user.wait_for_best()
    assert "ound 4" in user.workspace.notices.texts[0]
    user.click("Understood")
    assert not user.workspace.notices.texts


def test_the_profiler_puts_a_run_on_the_bench(user, path):
    with_a_grid_of_results(path, hill)
    user.start_on(path)
    user.wait_for_best()
    best = user.campaign.best().settings
    user.click_tab("Response", user.workspace.plots)
    wait_until(user.workspace.plots.page().add_run.isVisible)
    user.click("Add a run here")
    user.type("90\n")
    assert (user.campaign.runs[-1].settings, user.campaign.runs[-1].values) == (best, {"Yield": 90})


def test_a_response_that_is_only_recorded_takes_no_room_among_the_points(user, path):
    others = [{"name": "Dimer", "at_most": 2}, {"name": "pH", "goal": "none"}]
    new_campaign(path, strategy="pooled", response=[YIELD, *others])
    user.start_on(path)
    titles = [column.title for column in user.bench.points.table.rows.columns]
    assert [title for title in titles if "mean" in title] == ["Yield\nmean", "Dimer\nmean"]
