"""The first round's spread over the ranges."""

from tests.helpers import new_campaign


def test_a_factor_that_a_limit_cuts_short_is_still_varied():
    factors = [{"name": name, "low": 0, "high": 100} for name in ("A", "B", "C", "Pd")]
    cost = {"name": "Cost", "goal": "none", "formula": "Pd / 10", "at_most": 3}
    keys = {"strategy": "pooled", "runs_per_round": 8, "response": [{"name": "Yield"}, cost]}
    loadings = [run.settings["Pd"] for run in new_campaign(factor=factors, **keys).pending]
    assert min(loadings) < 10 and 20 < max(loadings) <= 30
