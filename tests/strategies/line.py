"""A campaign small enough to work by hand: one factor from 0 to 100, at 50 with a step of 16."""

from tests.helpers import YIELD, fill, new_campaign

X = {"name": "x", "low": 0, "high": 100, "start": 50, "step": 16, "resolution": 1}


def line(factor=None, response=None, **changes):
    factors, responses = [X | (factor or {})], [YIELD | (response or {})]
    return new_campaign(factor=factors, response=responses, **changes)


def planned(campaign):
    return sorted(run.settings["x"] for run in campaign.pending)


def run_at(campaign, x):
    return next(run.id for run in campaign.runs if run.settings["x"] == x)


def answer(campaign, yields):
    """Fill in the round from {x: yield}, which must name just its points, and step."""
    assert set(planned(campaign)) == set(yields)
    fill(campaign, lambda settings: yields[settings["x"]])
    return campaign.step()


def pivoting_on_66(**changes):
    """The reflection 82, 98 is open."""
    campaign = line(**changes)
    answer(campaign, {34: 30, 50: 40, 66: 60})
    return campaign


def moves(campaign):
    return [move.made.kind for move in campaign.state.moves if not move.abandoned]
