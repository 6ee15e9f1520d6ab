"""The report's answers: what is best and how sure that is, whether to go on, and what matters."""

import math

from labopt.analysis.findings import Assessment, Effect
from labopt.analysis.troubles.warnings import caveats
from labopt.charts.shared.dots import estimates, unmeasured_limits
from labopt.record.state import State
from labopt.report.blocks import (
    MUTED,
    OUTCOME,
    SUBHEADING,
    WARNING,
    Block,
    Column,
    Style,
    Table,
    Text,
)
from labopt.report.setup_tables import range_of
from labopt.setup.definition import Setup
from labopt.strategies.sentences import capped_precision
from labopt.wording import cell, listed, outcome, runs_named

_VERDICTS = {"continue": "Go on", "confirm": "Confirm the best", "stop": "You can stop"}
_STANDINGS = {"idle": "little", "unclear": "not clear yet", "tied": "cannot change alone"}
_LEAD = Style(10.5, bold=True, above=9)


def best_blocks(state: State, found: Assessment | None) -> list[Block]:
    if found is None:
        return [Text("Nothing is best yet: there is no complete result at allowed settings.")]
    setup, measured = state.setup, found.measured
    columns = [
        Column(name) for name in ("Factor", "Best setting", "Best measured", "Range allowed")
    ]
    settings = [
        [f.name, f.show(found.point[n]), f.show(measured.point[n]) if measured else "", range_of(f)]
        for n, f in enumerate(setup.factors)
    ]
    verdict = ": ".join(filter(None, [_VERDICTS[found.verdict], found.reason]))
    return [
        Text("\n".join(estimates(setup, found)), OUTCOME),
        *(Text(sentence, WARNING) for sentence in caveats(state)),
        Text(_measured(setup, found)),
        *([] if found.chance is None else [Text(_chance(setup, found, found.chance))]),
        Table(columns, settings, Style(10)),
        Text(found.basis_note, Style(9.5, above=9)),
        Text(f"{verdict}.", _LEAD),
        *(Text(sentence) for sentence in (*found.advice, capped_precision(state)) if sentence),
    ]


def effect_blocks(setup: Setup, found: Assessment | None) -> list[Block]:
    """Nothing while there is no model."""
    if found is None or not found.effects:
        return []
    effects = sorted(found.effects, key=lambda e: (e.standing != "matters", -e.size))
    columns = [
        Column("Factor"),
        Column("A poor setting costs"),
        Column("Good settings", is_prose=True),
    ]
    note = "Each factor is changed alone, from the best settings."
    note += " The rest of a mixture follows in proportion." * bool(setup.space.mixtures)
    blocks: list[Block] = [
        Text(note, Style(MUTED.size, colour="muted", leads=True)),
        Table(columns, [[e.factor.name, _cost(setup, e), _good(e)] for e in effects]),
    ]
    first = setup.responses[0]
    others_count = any(each.has_limit or each.goal != "none" for each in setup.responses[1:])
    order = "best first, with every goal and limit counted" if others_count else "best first"
    for effect in effects:
        if effect.ranking:
            headings = effect.factor.name, f"Estimated {first.name}"
            rows = [
                [each.choice, outcome(each.estimate, each.interval, first.unit), str(each.runs)]
                for each in effect.ranking
            ]
            columns = [*map(Column, headings), Column("Runs", is_number=True)]
            blocks += [Text(f"{effect.factor.name}, {order}", SUBHEADING), Table(columns, rows)]
    return blocks


def _measured(setup: Setup, found: Assessment) -> str:
    measured = found.measured
    if measured is None:
        known = "known to be " if unmeasured_limits(setup, found) else ""
        return f"Best measured: no point's results are {known}within the limits yet."
    values = [
        f"{response.name} {response.show(float(f'{value:.4g}'))}"
        for response, value in zip(setup.responses, measured.values, strict=True)
        if not math.isnan(value)
    ]
    source = "the mean of" if len(measured.runs) > 1 else "in"
    best = "Best measured" if found.chance is None else "Best measured within limits"
    return f"{best}: {listed(values)}, {source} {runs_named(measured.runs)}."


def _chance(setup: Setup, found: Assessment, chance: float) -> str:
    limits = listed(f"{r.name} {r.limit}" for r in setup.responses if r.has_limit)
    if unmeasured_limits(setup, found):
        return f"Whether the best settings keep {limits} is not known yet."
    percent = "over 99" if chance > 0.99 else "under 1" if chance < 0.01 else f"{100 * chance:.0f}"
    return f"The chance that the best settings keep {limits} is {percent} %."


def _cost(setup: Setup, effect: Effect) -> str:
    if effect.standing != "matters":
        return _STANDINGS[effect.standing]
    return f"about {effect.cost}"


def _good(effect: Effect) -> str:
    good, factor = effect.good, effect.factor
    if factor.choices or len(set(good)) < 2:
        return listed(map(factor.show, dict.fromkeys(good)), "or") or "not known yet"
    return f"{cell(good[0])} to {factor.show(good[-1])}"
