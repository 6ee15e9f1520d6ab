from labopt.analysis.best import assess
from labopt.report.methods import methods
from tests.charts import cases


def said(campaign):
    return methods(campaign.journal, assess(campaign.state))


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
    assert all(part in words for part in ("Anderson", "guided strategy", "posterior"))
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
    assert all(part in words for part in ("Anderson", "neighbours", f"{scouts} scouted"))
    for kind, name in (("leap", "leap"), ("contract", "contraction"), ("expand", "expansion")):
        assert (f"{kinds.count(kind)} {name}" in words) == (name in words) == (kind in kinds)
    assert not any(part in words for part in ("Wells", "limits", "Derringer", "log scale"))
    words = said(cases.campaign("screen"))
    assert "no structure" in words
    assert not any(part in words for part in ("Anderson", "leap"))
    words = said(cases.campaign("plate"))
    assert all(part in words for part in ("Wells", "setting of Temperature", "at most 8 %"))
    assert "Derringer" not in words
