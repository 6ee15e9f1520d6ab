"""Amounts in a returned plan that are not those which went out."""

import math
from collections.abc import Sequence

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
    """What they add to the row's note and to its as-run settings."""

    def __init__(self, review: Review, state: State, row: Row, run: RunRecord) -> None:
        self._review, self._state, self._row, self._run = review, state, row, run
        self.note, self.settings = row.note, dict[str, Value]()
        for index, (reagent, unit) in review.layout.amounts.items():
            text = review.layout.sheet.cell(row.number, index).strip()
            if unit and text:
                self._take(index, AmountColumn(Quantity(reagent, unit), state), text)

    def _take(self, index: int, column: AmountColumn, text: str) -> None:
        run, values = self._run, _readings(column, text)
        if self._is_from([self._state.recipe(run)], column, values):
            return
        if self._is_from(run.former_recipes, column, values):
            if any(self._row.results.values()):  # so it was made by that older plan
                self._add_note(f"{column.heading}: {text}, by the older recipe")
            return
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

    def _is_from(
        self, recipes: Sequence[Recipe], column: AmountColumn, values: list[float]
    ) -> bool:
        """As planned, as run, or at the settings that the row itself gives; rounded or not."""
        run, unit = self._run, column.part.unit
        written = {name: c.value for name, c in self._row.settings.items() if c.value is not None}
        own: Point = tuple((self._state.setup.space.named(run.actual) | written).values())
        points = run.point, run.actual, own
        found = (recipe.amounts(at).get(column.part.name) for recipe in recipes for at in points)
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
