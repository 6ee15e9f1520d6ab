"""The report's account of what matters."""

from dataclasses import replace

from labopt.analysis.advice import pressed_bounds
from labopt.analysis.findings import Assessment, Effect
from labopt.report.blocks import MUTED, SUBHEADING, Block, Column, Table, Text
from labopt.report.outcome import estimated
from labopt.setup.definition import Setup

_STANDINGS = {"idle": "little", "unclear": "not clear yet", "tied": "cannot change alone"}


def effect_blocks(setup: Setup, found: Assessment | None) -> list[Block]:
    """Nothing while there is no model."""
    if found is None or not found.effects:
        return []
    effects = sorted(found.effects, key=lambda e: (e.standing != "matters", -e.size))
    note = "As predicted when one factor alone leaves its best setting."
    if setup.space.mixtures:
        note += " The rest of a mixture follows in proportion."
    columns = [Column("Factor"), Column("A poor setting costs", is_prose=True)]
    blocks: list[Block] = [
        Text(note, replace(MUTED, leads=True)),
        Table(columns, [[effect.factor.name, _cost(effect)] for effect in effects]),
        *map(Text, pressed_bounds(setup, found.point, found.effects)),
    ]
    first = setup.responses[0]
    others_count = any(each.has_limit or each.goal != "none" for each in setup.responses[1:])
    order = "best first, with every goal and limit counted" if others_count else "best first"
    for effect in effects:
        if effect.ranking:
            headings = effect.factor.name, f"Predicted {first.name}"
            rows = [
                [each.choice, estimated(first, each.estimate, each.interval), str(each.runs)]
                for each in effect.ranking
            ]
            columns = [*map(Column, headings), Column("Runs", is_number=True)]
            blocks += [Text(f"{effect.factor.name}, {order}", SUBHEADING), Table(columns, rows)]
    return blocks


def _cost(effect: Effect) -> str:
    if effect.standing != "matters":
        return _STANDINGS[effect.standing]
    return f"about {effect.cost}"
