"""Amounts in a returned plan that are not those which went out."""

import math

from labopt.record import amounts
from labopt.record.state import RunRecord, State
from labopt.setup.parts import Point, Quantity, Value
from labopt.setup.recipe import Recipe
from labopt.tables.merging.run_notes import joined_note
from labopt.tables.reading.questions import AMOUNTS, AS_RUN, NO, YES, Review
from labopt.tables.reading.rows import Row
from labopt.tables.run_table import AmountColumn
from labopt.tables.values import both_readings


class RowAmounts:
    """What they add to the row's note and to its as-run settings, and which recipe they are of."""

    def __init__(self, review: Review, state: State, row: Row, run: RunRecord) -> None:
        self._review, self._state, self._row, self._run = review, state, row, run
        self.note, self.settings = row.note, dict[str, Value]()
        self.former_recipe: int | None = None
        cells = [
            (index, AmountColumn(Quantity(reagent, unit), state), text)
            for index, (reagent, unit) in review.layout.amounts.items()
            if unit and (text := review.layout.sheet.cell(row.number, index).strip())
        ]

        def fit(recipe: Recipe) -> int:
            return sum(self._is_from(recipe, column, text) for _, column, text in cells)

        # What was overtyped is set against the plan that went out, which may be an older one.
        recipe = max([state.recipe(run), *reversed(run.former_recipes)], key=fit)
        self._run = run.but(recipe=recipe)
        for index, column, text in cells:
            if not self._is_from(recipe, column, text):
                self._take(index, column, text)
        is_made = self.note != row.note or any(
            cell.value is not None for cell in row.results.get(1, {}).values()
        )
        if is_made and recipe is not state.recipe(run):
            self._keep(run, recipe)

    def _keep(self, run: RunRecord, recipe: Recipe) -> None:
        if run.is_untouched:
            self.former_recipe = run.former_recipes.index(recipe)
            self._review.notice(
                "The recipe has changed since this plan: its runs keep its amounts."
            )
        else:
            self._review.notice("The table's amounts are of another recipe, and are not stored.")

    def _take(self, index: int, column: AmountColumn, text: str) -> None:
        run, values = self._run, _readings(column, text)
        planned = column.value(run)
        if not values or planned is None:
            self._add_note(f"{column.heading}: {text}")
            return
        weighed = min(values, key=lambda value: abs(value - planned))
        if f"{column.part.name} {column.show(weighed)} " not in run.note:  # or it was read before
            self._add_note(column.note_of(run, weighed))
            self._offer_setting(index, column, weighed)

    def _offer_setting(self, index: int, column: AmountColumn, weighed: float) -> None:
        review, run = self._review, self._run
        found = column.setting_for(run, weighed)
        if found is None or found[0].name in self.settings:
            return
        factor, value = found
        answer = review.ask(
            AMOUNTS,
            "an amount differs from the plan, and a setting follows from it.",
            [(YES, "They were run so: keep them beside the plan"), (NO, "Keep only a note")],
            row=self._row.number,
            column=index,
            detail=f"Run {run.id}: {column.note_of(run, weighed)} makes "
            f"{factor.name} {factor.show(value)}",
            answer=review.answers.given.get(AS_RUN),
        )
        if answer == YES:
            self.settings[factor.name] = value
            as_run = self._state.setup.space.named(run.actual) | {factor.name: value}
            if others := column.note_of_others(run, as_run):
                self._add_note(others)

    def _is_from(self, recipe: Recipe, column: AmountColumn, text: str) -> bool:
        """As planned, as run, or at the settings that the row itself gives; rounded or not."""
        run, unit, values = self._run, column.part.unit, _readings(column, text)
        written = {name: c.value for name, c in self._row.settings.items() if c.value is not None}
        own: Point = tuple((self._state.setup.space.named(run.actual) | written).values())
        points = run.point, run.actual, own
        found = (recipe.amounts(at).get(column.part.name) for at in points)
        known = [
            each
            for amount in found
            if amount and unit in amounts.UNITS[amount.unit]
            for each in (amount.value / amounts.size_of(unit), float(amounts.digits(amount, unit)))
        ]
        return any(math.isclose(value, each, rel_tol=1e-6) for value in values for each in known)

    def _add_note(self, words: str) -> None:
        self.note = joined_note(self.note, words)


def _readings(column: AmountColumn, text: str) -> list[float]:
    """1,274 may be either of two numbers, and the plan tells which."""
    either, value = both_readings(text), column.read(text).value
    if either and text[-1].isdigit():
        return list(either[1:])
    return [] if value is None or value < 0 else [value]
