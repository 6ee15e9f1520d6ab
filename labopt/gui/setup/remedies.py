"""Where a formula names what the form does not have yet, a link that adds it."""

from functools import partial

from labopt.gui.setup.rows.base import QuantityRow, Remedy, Row
from labopt.gui.setup.rows.factor import FactorRow
from labopt.gui.setup.rows.reagent import ReagentRow
from labopt.gui.setup.rows.response import ResponseRow
from labopt.gui.setup.sections.factors import FactorsSection
from labopt.gui.setup.sections.measured import MeasuredSection
from labopt.setup.formula import FormulaError, Reference, parse, written
from labopt.wording import listed, quoted


def remedy_for(row: Row, varied: FactorsSection, measured: MeasuredSection) -> Remedy | None:
    references = [each for field in row.formulas for each in _references(field.text())]
    with_choices = {factor.name: factor for factor in varied.counting if factor.has_choices}
    for name, wanted, *_ in references:
        if wanted and name in with_choices and not with_choices[name].has_property(wanted):
            action = partial(varied.begin_property, with_choices[name], wanted)
            return f"Give each {name} its {quoted(wanted)}", action
    if isinstance(row, ReagentRow) and row.name in with_choices and not row.text("molar_mass"):
        action = partial(_weigh_by_choice, row, with_choices[row.name], varied)
        return f"Use the molar mass of each {row.name}", action
    taken = [each.name for each in (*varied.factors, *measured.of_kind(QuantityRow))]
    unknown = [*dict.fromkeys(r.name for r in references if not (r.property or r.name in taken))]
    if isinstance(row, ResponseRow) and unknown:
        kind = "observations" if len(unknown) > 1 else "an observation"
        return f"Add {listed(map(quoted, unknown))} as {kind}", partial(measured.observe, unknown)
    return None


def _weigh_by_choice(reagent: ReagentRow, factor: FactorRow, varied: FactorsSection) -> None:
    reagent.put("molar_mass", f"{written(factor.name)}.molar_mass")
    if not factor.has_property("molar_mass"):
        varied.begin_property(factor, "molar_mass")


def _references(text: str) -> list[Reference]:
    try:
        return parse(text).references
    except FormulaError:
        return []
