"""The campaigns that were recorded with labopt 1.0, and how they are played. Public names only.

`python -m tests.release.campaigns`, with 1.0 installed, wrote its files in samples/. Never write
them again, and never loosen a test in this folder: users' scripts and files rely on all of it.
"""

import json
import math
import shutil
import tempfile
from pathlib import Path

import labopt

SAMPLES = Path(__file__).with_name("samples")

TEMPERATURE = {"name": "Temperature", "unit": "°C", "low": 30, "high": 120, "resolution": 1}
TIME = {"name": "Time", "unit": "min", "low": 1, "high": 10, "resolution": 0.1}
LOADING = {"name": "Loading", "unit": "mol%", "low": 0.5, "high": 8, "resolution": 0.1}
SOLVENT = {"name": "Solvent", "choices": ["THF", "1,4-dioxane", "DMF"]}
YIELD = {"name": "Yield", "unit": "%", "replicate_sd": 2}
DIMER = {"name": "Dimer", "unit": "%", "goal": "minimize", "low": 0, "high": 12}
PLAIN = {
    "seed": 7,
    "budget": 70,
    "factor": [TEMPERATURE | {"start": 50}, TIME | {"start": 3}],
    "response": [YIELD],
}
SETUPS = {
    "structure": PLAIN,
    "textbook": PLAIN | {"budget": 150, "search": {"textbook": True, "structure": "S_A"}},
    "tilted": {
        "seed": 3,
        "budget": 60,
        "runs_per_round": 6,
        "factor": [TEMPERATURE | {"start": 50, "step": 20}, TIME, LOADING | {"scale": "log"}],
        "response": [{"name": "Yield"}],
        "constraint": [{"weights": {"Temperature": 1, "Time": 10}, "at_most": 160}],
        "search": {"structure": "simplex", "perturb": True, "max_replicates": 4},
    },
    "guided": PLAIN
    | {"strategy": "guided", "factor": [TEMPERATURE, TIME, SOLVENT], "response": [YIELD, DIMER]},
}
STOPPED_IN_MID_ROUND = ("structure", "textbook", "guided")
PLAYED_TO_THE_END = ("structure", "textbook", "tilted")


def true_yield(settings):
    """90 % at 95 °C and 7 min, in dioxane."""
    away = ((settings["Temperature"] - 95) / 9) ** 2 + (settings["Time"] - 7) ** 2
    away += (settings.get("Loading", 4) - 4) ** 2
    return 90 - 0.8 * away - {"THF": 9, "DMF": 15}.get(settings.get("Solvent"), 0)


def fill(campaign, runs):
    """The scatter follows from the run's id, so that no random generator's version matters."""
    names = [response["name"] for response in campaign.setup.to_dict()["response"]]
    for run in runs:
        scatter = math.sin(run.id**2)
        results = {
            "Yield": round(true_yield(run.settings) + 2.5 * scatter, 1),
            "Dimer": round(run.settings["Temperature"] / 20 + 0.3 * scatter, 2),
        }
        campaign.record(run.id, {name: results[name] for name in names})


def play(campaign, rounds=1000):
    for _ in range(rounds):
        if campaign.finished:
            break
        fill(campaign, campaign.pending)
        campaign.step()
    return campaign


def begin(name, path=None):
    return labopt.Campaign.create(labopt.Setup.from_dict(SETUPS[name]), path)


def runs_of(campaign):
    return [
        [run.id, run.round, run.status, run.settings, run.as_run, run.values, run.note]
        for run in campaign.runs
    ]


def plans_of(campaign):
    return [[run.id, run.round, *run.settings.values()] for run in campaign.runs]


def recorded(name):
    lines = (SAMPLES / f"{name}.jsonl").read_text("utf-8").splitlines()
    return [json.loads(line) for line in lines]


def write_down(name, rows):
    with (SAMPLES / f"{name}.jsonl").open("x", encoding="utf-8") as file:
        file.writelines(json.dumps(row, ensure_ascii=False) + "\n" for row in rows)


def stop_in_mid_round(campaign):
    play(campaign, 3)
    first, second = campaign.runs[:2]
    campaign.record(first.id, {"Yield": first.values["Yield"] + 0.4}, reason="Misread")
    campaign.amend(second.id, note="5 µL short")
    own = campaign.add_run(first.settings | {"Temperature": 77}, note="From the notebook")
    fill(campaign, [run for run in campaign.pending if run.id == own])
    while len(campaign.pending) < 4:
        play(campaign, 1)
    spoiled, cooler = campaign.pending[:2]
    campaign.amend(spoiled.id, status="spoiled")
    campaign.amend(cooler.id, as_run=cooler.settings | {"Time": cooler.settings["Time"] - 0.05})
    fill(campaign, [cooler])


def _write_samples():
    for name in PLAYED_TO_THE_END:
        write_down(f"{name}-to-the-end", plans_of(play(begin(name))))
    for name in STOPPED_IN_MID_ROUND:
        with tempfile.TemporaryDirectory() as folder:
            campaign = begin(name, Path(folder, "sample.labopt"))
            stop_in_mid_round(campaign)
            pending = [run.id for run in campaign.pending]
            write_down(name, [campaign.setup.to_dict(), pending, *runs_of(campaign)])
            shutil.copyfile(campaign.path, SAMPLES / f"{name}.labopt")
            if name != "guided":
                write_down(f"{name}-going-on", plans_of(play(campaign, 2)))


if __name__ == "__main__":
    _write_samples()
