"""Small campaigns, and ways to play them."""

import numpy as np

import labopt
from labopt.analysis.modelling import candidates
from labopt.editing.entries import Entry

TEMPERATURE = {"name": "Temperature", "unit": "°C", "low": 30, "high": 120, "resolution": 1}
TIME = {"name": "Time", "unit": "min", "low": 1, "high": 10, "resolution": 0.1}
YIELD = {"name": "Yield", "unit": "%", "replicate_sd": 2}


def setup_keys(**changes):
    """Two factors, whose first steps are 30 °C and 3 min."""
    factors = [TEMPERATURE | {"start": 60}, TIME | {"start": 4}]
    return {"seed": 1, "factor": factors, "response": [YIELD]} | changes


def new_campaign(path=None, **changes):
    return labopt.Campaign.create(labopt.Setup.from_dict(setup_keys(**changes)), path)


def hill(settings):
    """90 % at 100 °C and 7 min."""
    return 90 - ((settings["Temperature"] - 100) / 10) ** 2 - (settings["Time"] - 7) ** 2


def noisy(measure, sd=2, seed=0):
    rng = np.random.default_rng(seed)
    return lambda settings: measure(settings) + rng.normal(0, sd)


def fill(campaign, measure=hill):
    for run in campaign.pending:
        campaign.record(run.id, measure(run.settings))


def play(campaign, measure=hill, rounds=1000):
    """Fill in and step, until the search ends or for so many rounds."""
    for _ in range(rounds):
        if campaign.finished:
            break
        fill(campaign, measure)
        campaign.step()
    return campaign


def surveyed(measure, path=None, count=40, seed=0, **changes):
    """A campaign with no open run, and results at allowed settings all over its space."""
    campaign, rng = new_campaign(path, **changes), np.random.default_rng(seed)
    space = campaign.setup.space
    rows = candidates.allowed(space, candidates.anywhere(space, count, rng), rng)
    settings = [space.named(space.nearest(row)) for row in rows]
    entries = [Entry(run.id, measure(run.settings)) for run in campaign.pending]
    campaign.enter(entries + [Entry(None, measure(each), settings=each) for each in settings])
    return campaign
