import shutil
from pathlib import Path

from labopt import Campaign
from labopt.analysis.best import assess
from labopt.report.listings import move_blocks
from labopt.report.methods import methods
from tests.charts import cases
from tests.report import suzuki
from tests.report.reading import section, text_of


def said(campaign):
    return " ".join(methods(campaign.journal, assess(campaign.state)))


def test_methods_state_only_what_was_used():
    campaign = cases.new("two", search={"max_replicates": 4, "structure": "simplex"})
    assert "Anderson" not in said(campaign)
    cases.play(campaign, 1)
    campaign.change_setup({"strategy": "guided"})
    words = said(campaign)
    assert all(
        part in words for part in ("Anderson", "simplex", "at most 4 replicates", "no model")
    )
    assert not any(part in words for part in ("guided", "Textbook", "simulated", "Gaussian"))
    words = said(cases.play(campaign, 3))
    assert all(part in words for part in ("Anderson", "guided search", "posterior"))
    assert "Anderson" not in said(cases.campaign("guided"))
    assert "Derringer" in said(cases.campaign("mixed"))
    assert said(cases.campaign("practice")).startswith("All results were simulated")


def test_methods_follow_a_change_of_options():
    campaign = cases.play(cases.new("two"), 1)
    campaign.change_setup({"search": {"max_replicates": 2}})
    words = said(cases.play(campaign, 3))
    assert words.index("at most 6 replicates") < words.index("at most 2 replicates")
    textbook = said(cases.play(cases.new("two", search={"textbook": True}), 1))
    assert "Textbook mode" in textbook
    assert "at most" not in textbook


def test_the_methods_of_a_pooled_search_name_only_what_came_to_pass():
    words = said(cases.new("pooled"))
    assert "pooled search" not in words
    campaign = cases.campaign("pooled")
    words, kinds = said(campaign), [move.made.kind for move in campaign.state.moves]
    scouts = sum(run.purpose == "scout" for run in campaign.runs)
    assert all(part in words for part in ("Anderson", "measured mean", f"{scouts} scouted"))
    for kind, name in (("leap", "leap"), ("contract", "contraction"), ("expand", "expansion")):
        assert (f"{kinds.count(kind)} {name}" in words) == (name in words) == (kind in kinds)
    assert not any(part in words for part in ("Wells", "limits", "Derringer", "log scale"))
    words = said(cases.campaign("screen"))
    assert "no structure" in words
    assert not any(part in words for part in ("Anderson", "leap"))
    words = said(cases.campaign("plate"))
    assert all(part in words for part in ("Wells", "setting of Temperature", "at most 8 %"))
    assert "Derringer" not in words


def test_the_methods_count_the_points_that_were_not_run():
    campaign = cases.campaign("pooled")
    judged = [stage.judged for stage in campaign.state.stages if stage.judged]
    compared = [
        bool(runs)
        for each in judged
        for runs in {c.point: c.runs for c in each.contenders}.values()
    ]
    words = said(campaign)
    assert f"In {len(judged)} comparisons, each point's value was the measured mean" in words
    assert f"{compared.count(False)} of the {len(compared)} points in them were not run" in words
    assert "1.1 made" not in words


def test_moves_that_an_older_release_made_on_predictions_are_not_called_measured(tmp_path):
    sample = Path(__file__).parents[1] / "release" / "samples" / "1.1-pooled.labopt"
    campaign = Campaign.open(shutil.copy(sample, tmp_path))
    words, (moves,) = said(campaign), move_blocks(campaign.state)
    assert "that labopt 1.1 made rested on predictions" in words
    assert "measured mean" not in words
    assert all("Decided on predictions" in row[4] for row in moves.rows if row[2] != "Leap")


def test_the_guided_search_is_given_no_moves_and_no_required_error():
    words = said(cases.campaign("guided"))
    assert not any(part in words for part in ("contraction", "pivot", "standard error"))


def test_only_a_response_with_scatter_of_its_own_has_a_replicate_sd():
    words = said(suzuki.played())
    assert any(f"replicate SD of {name}" in words for name in ("Yield", "Dimer"))
    assert "replicate SD of Cost" not in words
    assert "Cost was calculated exactly from the settings" in words


def test_a_limit_that_nobody_stated_is_owned_up_to():
    words = text_of(section("suzuki", "Methods"))
    assert "Yield had no limit, so labopt chose at least " in words
    assert "Dimer had no limit" not in words
