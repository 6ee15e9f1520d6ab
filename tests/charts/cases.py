"""Campaigns of every shape that the plots and reports must cope with."""

from collections import namedtuple
from functools import cache

import numpy as np

from labopt import Campaign, Setup
from labopt.analysis.best import assess
from labopt.analysis.ranges import with_ranges
from labopt.charts.checks.outside import LikenessView, ObservationView
from labopt.charts.checks.precision import PrecisionView
from labopt.charts.checks.view import ChecksView
from labopt.charts.progress.view import ProgressView
from labopt.charts.response.contour import ContourView
from labopt.charts.response.profiler import ProfilerView
from labopt.charts.response.trade_off import TradeOffView
from labopt.charts.shared import cuts
from labopt.charts.shared.subject import Subject
from labopt.charts.structure.view import StructureView
from labopt.practice import simulation
from labopt.practice.reactions import REACTIONS

Planned = namedtuple("Planned", "id settings")
YIELD = {"name": "Yield", "unit": "%", "replicate_sd": 2}
TEMPERATURE = {"name": "Temperature", "unit": "°C", "low": 20, "high": 120, "start": 35}
TIME = {"name": "Time", "unit": "min", "low": 1, "high": 300, "start": 5, "scale": "log"}
SOLVENT = {"name": "Solvent", "choices": ["DMF", "MeCN", "2-MeTHF", "Toluene"]}
LIGAND = {"name": "Ligand", "choices": ["XPhos", "SPhos", "RuPhos", "dppf", "PPh3", "BINAP"]}
PARTS = ("Oil", "Water", "Surfactant")
LONG = "Concentration of the tetrabutylammonium fluoride stock solution in dry THF"
ODD_NAMES = ("<b>Base</b> & $x$", "=反応温度 (外浴)", LONG)
TEN_NAMES = (
    *("Temperature", "Time", "Catalyst", "Ligand", "Base"),
    *("Water", "Stirring", "Pressure", "Flow", "Dilution"),
)


def numbered(count):
    names = [*TEN_NAMES, *(f"{name} 2" for name in TEN_NAMES)]
    return [{"name": names[n], "unit": "u", "low": 0, "high": 10 * (n + 1)} for n in range(count)]


SETUPS = {
    "one": {"factor": [TEMPERATURE | {"start": 25, "step": 12}], "budget": 40},
    "two": {
        "factor": [TEMPERATURE | {"start": 25, "step": 10}, TIME | {"start": 2, "step": 2}],
        "constraint": [{"weights": {"Temperature": 1, "Time": 0.4}, "at_most": 150}],
    },
    "ten": {"factor": numbered(10), "budget": 200, "runs_per_round": 24},
    "twenty": {"factor": numbered(20), "budget": 200, "runs_per_round": 48},
    "odd": {
        "name": f"<i>Odd</i> $names$ 試験 {LONG} {LONG}",
        "factor": [{"name": n, "unit": "µL", "low": 0.001, "high": 0.02} for n in ODD_NAMES],
        "response": [{"name": f"<u>Cost</u> $y$ of {LONG}", "unit": "€", "goal": "minimize"}],
    },
    "mixed": {
        "strategy": "guided",
        "factor": [TEMPERATURE, TIME, SOLVENT],
        "response": [
            YIELD | {"low": 30, "high": 95},
            {"name": "Impurity", "unit": "%", "goal": "minimize", "low": 0, "high": 15},
            {"name": "pH", "goal": "target", "target": 7, "low": 4, "high": 10},
        ],
        "budget": 40,
    },
    "target": {
        "factor": [TEMPERATURE, TIME],
        "response": [{"name": "pH", "goal": "target", "target": 7, "replicate_sd": 0.1}],
        "budget": 40,
    },
    "pooled": {"strategy": "pooled", "factor": [TEMPERATURE, TIME], "budget": 48},
    "four": {"strategy": "pooled", "factor": numbered(4), "budget": 48},
    "screen": {
        "factor": [SOLVENT, LIGAND, {"name": "Base", "choices": ["KOAc", "CsF", "K3PO4"]}],
        "forbidden": [{"Solvent": ["Toluene"], "Ligand": ["dppf"]}],
        "budget": 24,
    },
    "mixture": {
        "strategy": "pooled",
        "factor": [{"name": name, "unit": "%", "low": 10, "high": 70} for name in PARTS],
        "constraint": [{"weights": dict.fromkeys(PARTS, 1), "at_least": 100, "at_most": 100}],
        "budget": 32,
    },
    "plate": {
        "plate": [3, 4],
        "factor": [
            {
                "name": "Temperature",
                "unit": "°C",
                "levels": [0, 25, 60, 100],
                "same_in_round": True,
            },
            TIME,
            SOLVENT | {"retired": ["2-MeTHF"]},
        ],
        "forbidden": [{"Solvent": ["MeCN"], "Temperature": {"above": 80}}],
        "response": [YIELD, {"name": "Impurity", "unit": "%", "at_most": 8}],
        "budget": 48,
    },
    "suzuki": {
        "strategy": "pooled",
        "factor": [
            TEMPERATURE,
            {"name": "Catalyst loading", "unit": "mol%", "low": 0.5, "high": 5},
            {"name": "Boronic acid", "unit": "equiv", "low": 1, "high": 2.5},
            LIGAND,
            SOLVENT,
        ],
        "response": [
            YIELD,
            {"name": "Des-Br impurity", "unit": "ppm", "at_most": 4000},
            {"name": "Cost of materials", "unit": "€", "goal": "minimize"},
        ],
        "budget": 24,
    },
    "formulas": {
        "strategy": "pooled",
        "factor": [TEMPERATURE | {"tolerance": 3}, TIME | {"tolerance": "10%"}],
        "constraint": [{"formula": "Temperature * Time", "at_most": 12_000}],
        "observation": [{"name": "Area"}, {"name": "Humidity", "unit": "%", "allow_for": True}],
        "response": [
            YIELD | {"formula": "Area / 1000", "at_least": 70},
            {
                "name": "Energy",
                "unit": "kJ",
                "formula": "Temperature * Time / 100",
                "goal": "none",
            },
            {"name": "Energy for a gram", "formula": "100 * Energy / Yield", "goal": "none"},
            {"name": "Crystals", "scale": "pass_fail", "goal": "none"},
        ],
        "budget": 32,
    },
    "additives": {
        "strategy": "pooled",
        "factor": [factor | {"start": 0} for factor in numbered(4)],
        "constraint": [{"among": [factor["name"] for factor in numbered(4)], "at_most": 2}],
        "budget": 16,
    },
    "decades": {
        "strategy": "pooled",
        "factor": [TEMPERATURE, TIME],
        "response": [{"name": "Palladium", "unit": "ppm", "goal": "minimize", "scale": "log"}],
        "budget": 32,
    },
}
NAMES = (*SETUPS, "fresh", "under way", "second", "guided", "practice", "mishaps")


def measure(campaign, run):
    space = campaign.setup.space
    at = space.code(space.rows([tuple(run.settings.values())]))[0]
    at = np.where(space.choice_counts, 0.6 + 0.1 * at, at)
    peak = np.resize([0.72, 0.62, 0.35], len(at))
    hill = np.exp(-4.4 * np.mean((at - peak) ** 2))
    noise = np.random.default_rng(run.id).normal(size=3)
    values = {"Yield": 90 * hill + 2 * noise[0], "pH": 4.5 + 4 * hill + 0.1 * noise[2]}
    values["Impurity"] = 1 + 12 * at[0] ** 2 + 0.3 * noise[1]
    values["Palladium"] = 10 ** (4.5 - 4 * hill + 0.06 * noise[1])
    cost = 5000 - 4000 * hill + 60 * noise[0]
    values["Humidity"] = 50 + 15 * noise[1]
    values["Area"] = 1000 * (values["Yield"] - 4 * noise[1])
    values["Crystals"] = int(hill + 0.2 * noise[2] > 0.7)
    typed = [*campaign.setup.observations, *(r for r in campaign.setup.responses if not r.formula)]
    return {each.name: round(values.get(each.name, cost), 2) for each in typed}


def play(campaign, rounds=10_000):
    for _ in range(rounds):
        if campaign.finished:
            break
        for run in campaign.pending:
            campaign.record(run.id, measure(campaign, run))
        campaign.step()
    return campaign


def new(name, **keys):
    return Campaign.create(Setup.from_dict({"response": [YIELD], "seed": 1} | SETUPS[name] | keys))


@cache
def campaign(name):
    """Shared between tests, so it must not be changed."""
    if name == "fresh":
        return new("two")
    if name == "under way":
        made = play(new("pooled"), 2)
        for run in made.pending[:2]:
            made.record(run.id, measure(made, run))
        return made
    if name == "second":
        made = new("pooled", seed=2)
        made.learn_from(campaign("pooled"))
        return play(made, 1)
    if name == "guided":
        return play(new("two", strategy="guided"), 4)
    if name == "practice":
        made = simulation.start(REACTIONS["coupling"], "structure")
        while not made.finished:
            simulation.fill_round(made)
            made.step()
        return made
    return _with_mishaps() if name == "mishaps" else play(new(name))


@cache
def subject(name):
    state = campaign(name).state
    found = assess(state)
    return Subject(state, with_ranges(found) if name == "formulas" else found)


def views_of(state):
    """Every view and mode that the window offers for this campaign."""
    setup = state.setup
    count, responses = len(cuts.free_factors(setup.space)), range(len(setup.responses))
    special = [n for n, r in enumerate(setup.responses) if r.formula or r.scale == "pass_fail"]
    modes = ("pair", "matrix", "parallel") if count > 2 else ("pair",)
    return [
        *(StructureView(mode=mode, contours=True) for mode in modes),
        StructureView(1, zoomed=True),
        *(ProgressView(response) for response in responses),
        *(
            StructureView(response=response, contours=response in special)
            for response in responses[1:]
        ),
        *(ContourView(response) for response in special if count > 1),
        *(ChecksView(response) for response in special),
        ProfilerView(tuple(responses)),
        *([ContourView(0, (count - 1, 0))] if count > 1 else []),
        *(ContourView(0, cut) for cut in cuts.triangles(setup.space)),
        *([TradeOffView()] if len(responses) > 1 else []),
        ChecksView(responses[-1]),
        PrecisionView(responses[-1]),
        PrecisionView(every_point=True),
        *(ObservationView(n) for n, each in enumerate(setup.observations) if each.allow_for),
        *map(LikenessView, range(len(state.sources))),
    ]


def _with_mishaps():
    made = play(new("two"), 4)
    judged = made.state.stages[made.state.moves[-1].stage].judged
    loser = next(c for n, c in enumerate(judged.contenders) if n != judged.winner and c.runs)
    for run in loser.runs:
        made.record(run, 99, reason="Misread the <b>chromatogram</b>")
    made.go_back()
    made.amend(2, status="excluded", reason="Wet solvent")
    made.amend(made.pending[0].id, status="impossible", reason="Precipitate")
    made.amend(3, as_run={"Temperature": 26}, note="Bath ran warm")
    return play(made, 2)
