"""The form's explanations, and the setup's messages in the form's words."""

import re

STRATEGIES = {
    "structure": (
        "Structure search",
        "Moves a small pattern of points by rules that you can check by hand. It assumes little "
        "about the reaction, but takes more runs and many more rounds, and stays near one peak.",
    ),
    "guided": (
        "Guided by a model",
        "A model of all results picks each round. It usually gets closer to the best on the same "
        "budget and handles choices, but assumes a smooth response and comes with no guarantee.",
    ),
}
STRUCTURES = {
    "cross": "Cross (2n + 1 points)",
    "simplex": "Simplex (n + 1 points)",
    "S_A": "S_A (4n + 1 points)",
    "S_B": "S_B (8n + 1 points)",
}
TIPS = {
    "low": "The lowest setting that you would run.",
    "high": "The highest setting that you would run.",
    "start": "Your current conditions. The search starts here; left empty, in the middle.",
    "resolution": "The finest change that you can dial, such as 1 °C. Left empty, labopt picks.",
    "step": "How far the first points lie from the start.",
    "kind": "A log range takes steps as ratios: good for a time or loading that spans tenfold.",
    "choices": "The options, separated by semicolons or commas.",
    "replicate_sd": "How much repeats differ (their SD). A guess will do: labopt learns it.",
    "limits": "Several responses are each scored from 0 to 1 between these limits. Left empty, "
    "the limits follow the results.",
    "weight": "How much this response counts beside the others.",
    "budget": "How many runs labopt may plan. You can raise it later.",
    "runs_per_round": "The most runs that you want handed out at once.",
    "max_replicates": "No point gets more replicates than this, whatever the level asks.",
    "start_sigma": "The error of a mean that level 1 requires. By default, one run's scatter.",
    "k2": "How much faster than the step the required σ shrinks.",
    "eta": "By how much an expansion must beat the best mean so far.",
    "seed": "The same seed and the same results give the same plans.",
    "perturb": "Tilt the structure at random whenever it is rebuilt.",
    "textbook": "The paper to the letter: no replicate cap, no early drop, no reuse of old runs.",
}
_WORDS = {
    "replicate_sd": "scatter",
    "runs_per_round": "runs per round",
    "max_replicates": "the replicate cap",
    "start_sigma": "the first σ",
    "at_most": "“at most”",
    "at_least": "“at least”",
    "start": "current",
}


def in_form_words(message: str, *, beside_field: bool) -> str:
    """The setup's keys become the form's captions. What the user typed is in quotes, and stays."""
    owner = re.match(r"(Setup|Search|(Factor|Response|Constraint) (\d+|“.*?”)): ", message)
    rest = message[owner.end() :] if owner else message
    keys = "|".join(_WORDS)
    rest = re.sub(rf"“.*?”|\b({keys})\b", lambda m: _WORDS[m[1]] if m[1] else m[0], rest)
    if owner and owner[2] and not beside_field:
        return owner[0] + rest
    return rest if rest.startswith("k2") else rest[0].upper() + rest[1:]
