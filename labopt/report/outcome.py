"""The report's first page: which conditions to use, how sure they are, and what else would do.

Its reader was not there and does not have labopt. So it gives facts, and no advice on what to do.
"""

import math
import re

from labopt.analysis import best_measured, quoting
from labopt.analysis.advice import failed_confirmation
from labopt.analysis.findings import Assessment, Option
from labopt.analysis.troubles.warnings import caveats
from labopt.record.amounts import shown
from labopt.record.state import State
from labopt.report.blocks import (
    NOTE,
    OUTCOME,
    SUMMARY_HEADING,
    WARNING,
    Block,
    Column,
    Style,
    Table,
    Text,
    filled_table,
)
from labopt.report.evidence import HERE, changes, runs_at_and_near, runs_within_ranges
from labopt.report.setup_tables import goal_of, range_of, tolerance_of
from labopt.setup.definition import Setup
from labopt.setup.parts import Response
from labopt.wording import figure, listed, number, quoted

_VERDICTS = {
    "continue": "The search is not conclusive",
    "confirm": "These conditions are not yet confirmed",
    "stop": "The search is complete",
}
_CONDITIONS = Style(9.5)
_VERDICT = Style(8.5, bold=True)
_MOST_CHOICES = 8  # that are named as explored
_SENTENCE_END = re.compile(r"(?<=[.?]) (?=[A-Z])")
_TO_THE_USER = re.compile(r"\?$|\b(you|check|repeat)\b", re.IGNORECASE)


def outcome_blocks(state: State, found: Assessment | None) -> list[Block]:
    setup = state.setup
    if found is None:
        nothing = "Nothing is best yet: there is no complete result at allowed settings."
        return [Text(_aim(setup)), Text(nothing)]
    verdict = ": ".join(filter(None, [_VERDICTS[found.verdict], found.reason]))
    return [
        Text(_aim(setup)),
        Text("Conditions", SUMMARY_HEADING),
        _conditions(setup, found),
        *_paragraph(*_ranges(state, found)),
        *_paragraph(_amounts(setup, found)),
        Text("Expected results", SUMMARY_HEADING),
        Text("\n".join(_estimates(setup, found)), OUTCOME),
        *(Text(_facts_in(caveat), WARNING) for caveat in caveats(state)),
        *_paragraph(
            quoting.worst_case(setup, found),
            _chance(setup, found),
            _learnt_from(state),
            _basis(found),
            *failed_confirmation(state, found.point),
        ),
        runs_at_and_near(state, found),
        *_paragraph(best_measured.in_full(state, found)),
        Text(f"{verdict}.", _VERDICT),
        *_options(setup, found),
    ]


def _paragraph(*sentences: str) -> list[Text]:
    words = " ".join(filter(None, sentences))
    return [Text(words, NOTE)] if words else []


def _facts_in(caveat: str) -> str:
    """Without its questions and requests, which are for the chemist at the window."""
    first, *others = _SENTENCE_END.split(caveat)
    return " ".join([first, *(each for each in others if not _TO_THE_USER.search(each))])


def _aim(setup: Setup) -> str:
    goals = listed(f"{r.name} {goal_of(r)}" for r in setup.responses if r.goal != "none")
    return f"Aim: {', with '.join(filter(None, [goals, _limits(setup)]))}."


def _limits(setup: Setup) -> str:
    return listed(f"{r.name} {r.limit}" for r in setup.responses if r.has_limit)


def _conditions(setup: Setup, found: Assessment) -> Table:
    factors, ends = setup.factors, found.ranges.ends if found.ranges else {}
    columns = {
        "Factor": [factor.name for factor in factors],
        "Use": [factor.show(value) for factor, value in zip(factors, found.point, strict=True)],
        "Tolerance": [tolerance_of(factor) for factor in factors],
        "Operating range": [
            quoting.span(factor, ends[index]) if index in ends else ""
            for index, factor in enumerate(factors)
        ],
        "Chosen from": [
            f"{len(f.choices)} choices" if len(f.choices) > _MOST_CHOICES else range_of(f)
            for f in factors
        ],
    }
    return filled_table(columns, _CONDITIONS)


def _amounts(setup: Setup, found: Assessment) -> str:
    amounts = setup.recipe.amounts(found.point)
    said = []
    for reagent in (each for each in setup.reagents if each.name in amounts):
        numbers = setup.recipe.numbers(reagent, found.point)
        stock = f" of {number(numbers['stock'])} mol/L" if numbers.get("stock", 0) > 0 else ""
        scale = f" ({number(numbers['mmol'])} mmol)" if "mmol" in numbers else ""
        said.append(f"{reagent.name}: {shown(amounts[reagent.name])}{stock}{scale}")
    return f"Amounts for one run. {'; '.join(said)}." if said else ""


def _ranges(state: State, found: Assessment) -> list[str]:
    setup = state.setup
    if found.ranges:
        kept = found.ranges.limits.items()
        proposed = listed(each.name for n, each in kept if not setup.responses[n].has_limit)
        return [
            "Operating ranges.",
            quoting.promise(setup, found.ranges),
            runs_within_ranges(state, found.ranges),
            quoting.edge_runs(state, found.ranges),
            f"The limit on {proposed} is labopt's proposal." if proposed else "",
        ]
    if setup.space.choice_counts.all():
        return []
    why = "the results cannot vouch for any" if _limits(setup) else "no limit was set for them"
    return [f"No operating ranges are given: {why}."]


def _estimates(setup: Setup, found: Assessment) -> list[str]:
    each = zip(setup.responses, found.estimates, found.intervals, strict=True)
    return [f"{r.name}: {estimated(r, value, interval)}" for r, value, interval in each]


def estimated(response: Response, estimate: float, interval: tuple[float, float]) -> str:
    if math.isnan(estimate):
        return "no result yet"
    words = quoting.result(response, estimate, interval)
    return f"{words} (exact)" if response.kind == "exact" else words


def _chance(setup: Setup, found: Assessment) -> str:
    if found.chance is None:
        return ""
    if quoting.unmeasured_limits(setup, found):
        return f"Whether these conditions keep {_limits(setup)} is not known yet."
    percent = quoting.percent(found.chance)
    return f"The chance that these conditions keep {_limits(setup)} is {percent}."


def _basis(found: Assessment) -> str:
    """The scales on which responses were modelled are left to the methods."""
    return " ".join(s for s in _SENTENCE_END.split(found.basis_note) if " is modelled on " not in s)


def _learnt_from(state: State) -> str:
    names = listed(quoted(source.name) for source in state.sources)
    return f"The search drew on {names}, whose runs are not counted here." if names else ""


def _options(setup: Setup, found: Assessment) -> list[Block]:
    if all(option.is_best for option in found.options):
        return []
    goals, limits = quoting.goals(setup), _limits(setup)
    rows = [
        [
            f"{count}. {changes(setup, found.point, option.point) or HERE}",
            *(_against(setup, found, option, n) for n in goals),
        ]
        for count, option in enumerate(found.options, start=1)
    ]
    within = f", keeping {limits}" if limits else ""
    columns = [
        Column(f"What changes{within}", is_prose=True),
        *(Column(f"{setup.responses[index].name} (change)") for index in goals),
    ]
    return [Text("Options, as predicted", SUMMARY_HEADING), Table(columns, rows, is_whole=True)]


def _against(setup: Setup, found: Assessment, option: Option, index: int) -> str:
    """'45 % (−25)'"""
    response, estimate = setup.responses[index], option.estimates[index]
    words = quoting.expected(response, estimate, option.intervals[index])
    change = estimate - found.estimates[index]
    if response.scale == "pass_fail":
        change *= 100
    if option.is_best or not abs(change) > 0:
        return words
    return f"{words} ({'+' if change > 0 else '−'}{figure(abs(change))})"
