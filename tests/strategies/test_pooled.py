"""What is particular to the pooled search. test_strategies.py has what it shares."""

from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest

from labopt import LabOptError
from labopt.editing.entries import Entry
from labopt.search import engine
from labopt.strategies import levels, sentences
from labopt.strategies.stage_description import describe
from labopt.strategies.stages.memory import Memory
from labopt.strategies.stages.structure_points import dialled
from tests.helpers import TEMPERATURE, TIME, YIELD, fill, hill, new_campaign, noisy, play

SOLVENT = {"name": "Solvent", "choices": ["water", "DMF", "MeCN", "THF"]}
BASE = {"name": "Base", "choices": ["DBU", "K2CO3", "Et3N"]}


def pooled(**changes):
    return new_campaign(**{"strategy": "pooled", "budget": 48} | changes)


@cache
def played(seed):
    return play(pooled(seed=seed), noisy(hill, seed=seed))


def kinds(state):
    return [move.made.kind for move in state.moves if not move.abandoned]


def test_the_first_round_is_the_start_and_scouts_and_the_structure_is_there():
    campaign = pooled()
    assert Counter(run.purpose for run in campaign.pending) == {"start": 1, "scout": 7}
    cross = {(60, 4), (90, 4), (30, 4), (60, 7), (60, 1)}
    assert set(campaign.state.stage.structure) == cross


def measured(state, contender):
    values = [state.runs[run].values[0] for run in contender.runs]
    return np.mean(values) if values else -np.inf


def results_before(state, move):
    return Counter(run.point for run in state.data if run.id <= move.last_run)


@pytest.mark.parametrize("seed", range(4))
def test_the_bare_engine_makes_the_stored_moves_from_the_means_of_the_runs(seed):
    state = played(seed).state
    stored = {m.stage: m.made.kind for m in state.moves if m.made.kind != "leap"}
    replayed = {}
    for index, stage in enumerate(state.stages):
        if stage.judged is None:
            continue
        values = {each.point: -measured(state, each) for each in stage.judged.contenders}
        search, rival = Memory.of(stage.opened).search, values[stage.judged.contenders[0].point]
        if search.phase != "structure":
            search = replace(search, pivot_value=rival, record=rival)
        told = np.array([values[point] for point in dialled(state.setup, engine.ask(search)[0])])
        after, move = engine.tell(search, told, eta=stage.judged.margin, try_futile_expansion=False)
        following = Memory.of(state.stages[index + 1].opened)
        assert (after.phase, after.level) == (following.phase, following.level)
        replayed |= {index: move} if move else {}
    assert replayed == stored and stored


@pytest.mark.parametrize("seed", range(4))
def test_every_move_has_a_pivot_with_two_results_and_a_rival_with_one(seed):
    state = played(seed).state
    for move in (move for move in state.moves if move.made.kind != "leap"):
        made, results = move.made, results_before(state, move)
        assert results[made.pivot_before] >= 2 and results[made.pivot_after] >= 1
        assert any(results[p] for p in {*made.before, *made.rejected} - {made.pivot_before})


def test_with_two_factors_it_moves_and_replicates():
    states = [played(seed).state for seed in range(4)]
    moves = [[move for move in state.moves if move.made.kind != "leap"] for state in states]
    assert np.median([own[0].round for own in moves]) <= 3
    assert np.median([len(own) for own in moves]) >= 2
    assert np.median([len(state.data) - len(state.replicates) for state in states]) >= 5


@pytest.mark.parametrize("seed", range(4))
def test_no_stage_is_won_before_its_sigma_is_reached(seed):
    state = played(seed).state
    for stage in (stage for stage in state.stages if stage.judged):
        winner = stage.judged.contenders[stage.judged.winner]
        wanted = levels.replicates_at(state.setup, stage.opened.sigma_level, 1.0)
        assert len(winner.runs) >= wanted or stage.opened.kind == "expansion"


@pytest.mark.parametrize("size", [8, 24])
def test_the_structure_gets_what_it_needs_up_to_half_of_a_full_round(size):
    campaign, measure = pooled(runs_per_round=size, budget=5 * size), noisy(hill)
    for _ in range(4):
        state = play(campaign, measure, rounds=1).state
        needs = describe(state).needs
        own = Counter(run.point for run in state.pending)
        given = sum(min(own[need.point], need.more) for need in needs)
        assert len(state.pending) == size
        assert given >= min(sum(need.more for need in needs), size // 2) > 0
        assert sum(run.purpose == "structure" for run in state.pending) <= size // 2


@pytest.mark.parametrize(("size", "least", "most"), [(8, 1, 2), (24, 4, 4)])
def test_the_model_picks_the_rivals_and_the_other_points_are_not_run(size, least, most):
    start = [TEMPERATURE | {"step": 10}, TIME | {"step": 1}]
    state = play(pooled(factor=start, runs_per_round=size), noisy(hill), rounds=1).state
    others = [need for need in describe(state).needs if need.point != state.stage.pivot]
    planned = {run.point for run in state.pending} | set(state.replicates)
    assert least <= sum(need.is_run for need in others) <= most
    assert all((need.standing == "not_run") == (need.point not in planned) for need in others)


def test_skipping_the_structures_runs_makes_no_move_and_they_are_asked_for_again():
    campaign = play(pooled(), noisy(hill), rounds=1)
    pivot = campaign.state.stage.pivot
    campaign.step(skip_open=True)
    assert set(kinds(campaign.state)) <= {"leap"}
    assert [run.point for run in campaign.state.pending].count(pivot) >= 1


def test_a_structure_whose_rivals_are_all_impossible_makes_no_move():
    campaign, measure = play(pooled(budget=80), noisy(hill), rounds=1), noisy(hill)
    first = campaign.state.stage
    while campaign.state.stage.structure == first.structure:
        for run in campaign.state.pending:
            if run.point in first.structure and run.point != first.pivot:
                campaign.amend(run.id, status="impossible")
        play(campaign, measure, rounds=1)
    assert set(kinds(campaign.state)) <= {"leap"}


def test_earlier_data_alone_move_nothing():
    campaign, rng = pooled(), np.random.default_rng(0)
    for _ in range(15):
        settings = {"Temperature": int(rng.integers(30, 121)), "Time": int(rng.integers(1, 11))}
        campaign.add_run(settings, hill(settings) + rng.normal(0, 2))
    campaign.restart()
    assert not campaign.state.moves


@pytest.mark.parametrize(
    "responses",
    [
        [{"name": "Water", "at_most": 30}, YIELD],
        [YIELD, {"name": "Water", "goal": "none"}],
        [
            {"name": "Cost", "formula": "Time", "goal": "none"},
            YIELD,
            {"name": "Water", "at_most": 30},
        ],
    ],
)
def test_with_several_responses_the_sigma_shown_is_the_one_that_the_search_waits_for(responses):
    measures = {"Water": noisy(lambda _: 10, seed=1), "Yield": noisy(hill)}
    campaign, pairs = pooled(response=responses), set()
    while not campaign.finished:
        for run in campaign.pending:
            campaign.record(run.id, {name: of(run.settings) for name, of in measures.items()})
        needs = [n for n in describe(campaign.state).needs if n.point != campaign.state.stage.pivot]
        pairs |= {(n.sigma <= n.sigma_required, n.standing == "reached") for n in needs}
        assert all(need.sigma > 0 < need.sigma_required for need in needs)
        campaign.step()
    assert pairs == {(True, True), (False, False)}


def test_a_leap_keeps_the_level_and_lands_on_something_better():
    state = play(pooled(factor=[TEMPERATURE | {"start": 30, "step": 5}, TIME]), rounds=1).state
    (leap,) = (move.made for move in state.moves if move.made.kind == "leap")
    named = state.setup.space.named
    assert leap.level_after == leap.level_before and "The model predicts" in leap.sentence
    assert hill(named(leap.pivot_after)) > max(hill(named(point)) for point in leap.before) + 2


def test_choices_change_by_leaps_alone():
    def measure(settings):
        return hill(settings) - 25 * (settings["Solvent"] != "THF")

    state = play(pooled(factor=[TEMPERATURE, TIME, SOLVENT]), noisy(measure)).state
    assert all(len({point[2] for point in s.opened.structure}) == 1 for s in state.stages)
    changes = [m.made for m in state.moves if m.made.pivot_before[2] != m.made.pivot_after[2]]
    assert {move.kind for move in changes} == {"leap"} and state.stage.pivot[2] == "THF"


def test_with_choices_alone_the_contenders_are_settled_and_losers_are_not_repeated():
    def measure(settings):
        pair = settings["Solvent"], settings["Base"]
        return {("THF", "DBU"): 80, ("DMF", "Et3N"): 79}.get(pair, 20 + 3 * len(pair[0]))

    campaign = play(pooled(factor=[SOLVENT, BASE], budget=96), noisy(measure))
    counts = Counter(measure(run.settings) for run in campaign.runs)
    assert campaign.state.stage.kind == "contenders" and campaign.state.ended.reason == "settled"
    assert counts[80] == counts[79] == 6 and len(campaign.runs) <= 12 + 12


def test_a_correction_puts_a_pooled_decision_in_doubt_and_going_back_decides_it_again():
    campaign = play(pooled(budget=56, search={"start_sigma": 1}), noisy(hill), rounds=5)
    index, winner = next(
        (index, stage.judged.contenders[stage.judged.winner])
        for index, stage in enumerate(campaign.state.stages)
        if stage.judged and stage.judged.contenders[stage.judged.winner].runs
    )
    for run in winner.runs:
        campaign.record(run, 5)
    assert any("would have gone otherwise" in warning for warning in campaign.warnings)
    campaign.go_back()
    assert campaign.state.stages[index + 1].abandoned and len(campaign.pending) == 8


@pytest.mark.parametrize("size", [1, 2, 3])
def test_tiny_rounds_still_move_the_structure(size):
    campaign = play(pooled(runs_per_round=size, budget=24), noisy(hill))
    assert set(kinds(campaign.state)) - {"leap"} and hill(campaign.best().settings) > 86


def test_a_point_that_bounds_fold_onto_the_pivot_does_not_beat_it():
    baths = {"name": "Temperature", "levels": [0, 25, 60, 100]}
    state = play(pooled(factor=[baths, TIME]), noisy(hill)).state
    reflections = [move.made for move in state.moves if move.made.kind == "reflect"]
    assert all(move.pivot_before != move.pivot_after for move in reflections)
    assert len(state.stages) < 40


def test_the_bench_is_told_in_plain_words():
    campaign = pooled()
    assert sentences.plain(campaign.state) == "A first look: 8 runs spread over the ranges."
    play(campaign, noisy(hill), rounds=1)
    tested = sum(run.point in campaign.state.stage.trial for run in campaign.state.pending)
    assert f"{8 - tested} runs scout." in sentences.plain(campaign.state)


@pytest.mark.parametrize(("budget", "is_warned"), [(16, True), (17, False)])
def test_too_few_rounds_are_warned_of(budget, is_warned):
    assert bool(sentences.few_rounds(pooled(budget=budget).setup)) == is_warned


@pytest.mark.parametrize("strategy", ["pooled", "guided"])
class TestInARealLab:
    def test_a_round_shares_its_block_and_the_block_finds_the_top(self, strategy):
        block = [TEMPERATURE | {"same_in_round": True, "start": 50}, TIME]
        campaign = play(pooled(strategy=strategy, factor=block), noisy(hill))
        heats = {(run.round, run.settings["Temperature"]) for run in campaign.runs}
        assert len(heats) == 6 and len(campaign.runs) == 48
        assert hill(campaign.best().settings) > 88 and not campaign.warnings

    def test_replicates_in_one_block_are_not_taken_for_precision(self, strategy):
        def width(factor):
            campaign = pooled(strategy=strategy, factor=[factor, TIME], budget=32)
            return np.ptp(play(campaign, noisy(hill)).best().interval)

        assert width(TEMPERATURE | {"same_in_round": True}) > 1.15 * width(TEMPERATURE)

    def test_a_plate_is_filled_in_an_order_of_its_own(self, strategy):
        campaign = play(pooled(strategy=strategy, plate=[3, 4], budget=24), noisy(hill))
        first, second = ([run.well for run in campaign.runs if run.round == n] for n in (1, 2))
        assert sorted(first) == sorted(second) == list(campaign.setup.wells) and first != second

    def test_more_runs_are_planned_around_the_open_ones(self, strategy):
        campaign = play(pooled(strategy=strategy, budget=24), noisy(hill), rounds=1)
        waiting = [run.settings for run in campaign.pending]
        campaign.step(keep_open=True)
        assert [run.settings for run in campaign.pending[:8]] == waiting
        assert sum(run.settings not in waiting for run in campaign.pending[8:]) >= 7
        with pytest.raises(LabOptError, match="rest of the budget"):
            campaign.step(keep_open=True)

    def test_the_most_yield_within_a_limit(self, strategy):
        tar = {"name": "Tar", "at_most": 4, "replicate_sd": 0.05}
        measure, rng = noisy(hill), np.random.default_rng(0)
        campaign = pooled(strategy=strategy, response=[YIELD, tar])
        play(campaign, lambda s: {"Yield": measure(s), "Tar": rng.normal(s["Time"], 0.05)})
        best = campaign.best()
        assert 3.7 <= best.settings["Time"] <= 4 and best.chance >= 0.95
        assert hill(best.settings) > 78 and best.measured.values["Tar"] <= 4

    def test_a_limit_that_nothing_meets_is_said_and_approached(self, strategy):
        responses = [YIELD, {"name": "Tar", "at_most": 0.5}]
        campaign = pooled(strategy=strategy, response=responses, budget=24)
        best = play(campaign, lambda s: {"Yield": hill(s), "Tar": s["Time"]}).best()
        assert (best.verdict, best.measured, best.settings["Time"]) == ("continue", None, 1)
        assert best.chance < 0.05 and "known to keep Tar at most 0.5" in " ".join(best.advice)

    def test_a_doubtful_result_near_the_top_is_repeated(self, strategy):
        campaign = play(pooled(strategy=strategy), noisy(hill), rounds=3)
        fill(campaign, noisy(hill, seed=1))
        settings = [run.settings for run in campaign.runs]
        lone = [run for run in campaign.runs if settings.count(run.settings) == 1]
        typo = max(lone, key=lambda run: hill(run.settings))
        campaign.record(typo.id, 38)
        assert campaign.best().verdict == "continue"
        campaign.step()
        assert [r.settings for r in campaign.pending if r.purpose == "check"] == [typo.settings]

    def test_a_shared_choice_is_tried_throughout_and_its_effect_is_no_bad_day(self, strategy):
        factors = [SOLVENT | {"same_in_round": True}, TEMPERATURE, TIME]
        measure = noisy(lambda s: hill(s) - 35 * (s["Solvent"] != "MeCN"))
        campaign = play(pooled(strategy=strategy, factor=factors), measure)
        assert campaign.best().settings["Solvent"] == "MeCN"
        assert not any("round" in warning for warning in campaign.warnings)

    def test_a_block_does_not_skip_the_one_good_bath(self, strategy):
        baths = {"name": "Temperature", "levels": [25, 50, 75, 100, 125], "same_in_round": True}
        measure = noisy(lambda s: 80 - (s["Time"] - 7) ** 2 - 40 * (s["Temperature"] != 100))
        campaign = play(pooled(strategy=strategy, factor=[baths, TIME]), measure)
        assert campaign.best().settings["Temperature"] == 100

    def test_a_narrow_hit_among_zeros_is_followed_up(self, strategy):
        def peak(settings):
            away = ((settings["Temperature"] - 53) / 5) ** 2 + (settings["Time"] - 3) ** 2 / 0.3
            return round(80 * np.exp(-away))

        campaign = play(pooled(strategy=strategy), peak, rounds=1)
        campaign.add_run({"Temperature": 50, "Time": 3}, 56)
        assert peak(play(campaign, peak).best().settings) > 65

    def test_the_last_round_of_a_screen_tells_its_two_best_finds_apart(self, strategy):
        ligand = {"name": "Ligand", "choices": list("ABCDEFGHIJKLMNOP")}
        campaign = pooled(strategy=strategy, factor=[ligand, SOLVENT, BASE], budget=16, seed=0)
        rng, finds = np.random.default_rng(0), {("B", "DMF", "DBU"): 66, ("K", "THF", "Et3N"): 65}
        combinations = list(product(ligand["choices"], SOLVENT["choices"], BASE["choices"]))

        def measure(settings):
            return finds.get(tuple(settings.values()), rng.uniform(30, 60))

        known = [
            dict(zip(("Ligand", "Solvent", "Base"), point, strict=True))
            for point in sorted({*finds, *combinations[::5]})
        ]
        entries = [Entry(None, {"Yield": measure(s)}, settings=s, origin="earlier") for s in known]
        campaign.enter(entries, "Survey")
        play(campaign, measure, rounds=1)
        assert set(finds) <= {run.point for run in campaign.state.pending}


def test_with_a_cap_of_one_replicate_no_second_run_is_promised():
    assert "in any case" in sentences.task(pooled().state)
    assert "in any case" not in sentences.task(pooled(search={"max_replicates": 1}).state)
