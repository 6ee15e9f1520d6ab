"""The form's explanations, and the setup's messages in the form's words."""

from labopt.setup.fields import Problem
from labopt.setup.parts import MEASURES

STRATEGIES = {
    "pooled": (
        "Pooled search",
        "Recommended. The best point and its most promising neighbours are repeated until their "
        "means are sure enough to move on. A model picks them, and sends scouts farther away.",
    ),
    "structure": (
        "Structure search",
        "Every point of a small pattern is run and repeated, by rules that you can check by hand. "
        "It assumes little, but takes many more rounds, stays near one peak and takes no choices.",
    ),
    "guided": (
        "Guided by a model",
        "A model of all results picks each round. It needs few runs too, but has no pattern "
        "of points to follow, and relies wholly on a smooth response.",
    ),
}
SCORING_HELP = (
    "You can leave the scores empty, and pick from the options that labopt finds. Or set the "
    "compromise now: score each goal from the value that is of no use to the one that satisfies "
    "you (for a target, how far it may stray). For a mere specification, choose “Keep in limits”."
)
REAGENTS_HELP = (
    "An amount may follow a factor: type its name, or a formula such as 2 * Catalyst. "
    "With a density or a stock solution, a reagent is measured in µL."
)
LEARNING_HELP = (
    "Begin with what a related campaign found, such as this reaction on the last substrate. Its "
    "results steer the search for as long as yours agree with them, and never count as yours."
)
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
    "resolution": "The finest change that you can dial, such as 1 °C. Left empty, it is as shown.",
    "so_far": "The setting that this factor had in all runs until now.",
    "levels": "The only values that you can set, such as your baths, separated by semicolons.",
    "step": "How far the first points lie from the start.",
    "kind": "A log range takes steps as ratios: good for a time or loading that spans tenfold. "
    "Levels are a few fixed numbers; choices are names.",
    "goal": "“Keep in limits” is for a specification, such as an impurity of at most 2 %.",
    "scale": "Log suits a response that spans tenfold or more, and is always above 0. "
    "Pass or fail takes yes and no, and estimates the chance of a pass.",
    "formula": "As in a spreadsheet: + - * / ^, brackets, min, max, abs, sqrt, exp, ln and log10. "
    "A name that is not one word goes in square brackets.",
    "use": "With “allow for it”, labopt learns its effect, as of humidity, and takes that neither "
    "for a factor's nor for drift.",
    "amount": "A number, a factor's name, or a formula such as 2 * Catalyst.",
    "measure": "One reagent, in mmol, is the limiting one: equiv and mol% refer to it. "
    "“M, to fill” adds solvent until the limiting reagent has this molarity.",
    "molar_mass": "The molar mass. If it depends on a choice, add it as a property of that factor, "
    "and type such as Ligand.molar_mass here.",
    "density": "The density of a liquid, which is then measured in µL.",
    "purity": "More is weighed to make up for it. Left empty, 100 %.",
    "stock": "The molarity of its stock solution, which is then measured in µL.",
    "choices": "The options, separated by semicolons or commas.",
    "replicate_sd": "How much repeats differ (their SD). A guess will do: labopt learns it.",
    "scoring": "Several responses are each scored from 0 to 1 between these values. Left empty, "
    "they follow the results.",
    "weight": "How much this response counts beside the others.",
    "budget": "How many runs labopt may plan. You can raise it later.",
    "runs_per_round": "How many runs you want handed out at once.",
    "max_replicates": "No point gets more replicates than this, whatever the level asks.",
    "start_sigma": "The error of a mean that level 1 requires. By default it follows the scatter.",
    "k2": "Each time the step is halved, the required σ is halved too and then tightened a little "
    "more: not at all with 0, by a further half with 1. More costs more replicates. "
    "(k2 in a setup file.)",
    "eta": "How much better than the best mean so far a doubled step must be to be taken, in the "
    "response's unit. (eta in a setup file.)",
    "seed": "The same seed and the same results give the same plans.",
    "perturb": "Each new pattern of points is turned a little, so that it changes several factors "
    "at once and can follow a slanting ridge.",
    "textbook": "The paper to the letter: no replicate cap, no early drop, no reuse of old runs.",
}
# For the keys with which a setup's messages begin.
CAPTIONS = {
    "replicate_sd": "scatter",
    "runs_per_round": "runs per round",
    "max_replicates": "the replicate cap",
    "start_sigma": "the first σ",
    "k2": "the extra tightening",
    "eta": "the least gain",
    "at_most": "“at most”",
    "at_least": "“at least”",
    "start": "current",
    "so_far": "“so far”",
    "formula": "the formula",
    "molar_mass": "the molar mass",
    "among": "the list",
} | dict.fromkeys(MEASURES, "the amount")


def in_form_words(problem: Problem) -> str:
    reason = problem.worded(CAPTIONS)
    return reason[0].upper() + reason[1:]
