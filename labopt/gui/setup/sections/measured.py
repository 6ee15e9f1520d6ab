"""What the chemist measures: responses, and the observations that they may be calculated from."""

from collections.abc import Mapping, Sequence
from typing import Any

from labopt.gui.setup.fields import menu_button
from labopt.gui.setup.rows.base import QuantityRow, Row
from labopt.gui.setup.rows.observation import ObservationRow
from labopt.gui.setup.rows.response import ResponseRow
from labopt.gui.setup.sections.base import Section, filled, line_up, numbered
from labopt.gui.setup.texts import SCORING_HELP
from labopt.gui.widgets.basic import Offers, button, label
from labopt.setup.fields import Place
from labopt.setup.parts import MAX_OBSERVATIONS, MAX_RESPONSES


class MeasuredSection(Section):
    def __init__(self) -> None:
        adder = button("Add a response", lambda: self.enter(self._new_response({})))
        super().__init__("What you measure", "", adder, menu_button("More", self._more))
        self._adder, self._scoring_help = adder, label(SCORING_HELP, "muted")
        self._is_running = False
        self.body.addWidget(self._scoring_help)

    @property
    def responses(self) -> list[ResponseRow]:
        return self.of_kind(ResponseRow)

    @property
    def observations(self) -> list[ObservationRow]:
        return self.of_kind(ObservationRow)

    @property
    def counting(self) -> list[ResponseRow]:
        """A setup cannot do without one."""
        return filled(self.responses) or self.responses[:1]

    def data(self) -> dict[str, Any]:
        return {
            "response": [each.data() for each in self.counting],
            "observation": [each.data() for each in filled(self.observations)],
        }

    def fill(self, data: Mapping[str, Any]) -> None:
        self.clear()
        for response in data["response"]:
            self._new_response(response)
        for observation in data.get("observation", ()):
            self._new_observation(observation)

    def lock(self) -> None:
        self._is_running = True
        for each in self.of_kind(QuantityRow):
            each.lock()

    def arrange(self, settings: Sequence[str], *, advanced: bool) -> None:
        """`settings` are the factors as a formula has them."""
        has_several_goals = sum(response.is_optimised for response in self.responses) > 1
        for response in self.responses:
            others = [each for each in self.of_kind(QuantityRow) if each is not response]
            response.usable_names = [*(n for each in others for n in each.in_formulas), *settings]
            response.arrange(one_of_several=has_several_goals, advanced=advanced)
        line_up(self.responses, least=1)
        line_up(self.observations, least=0)
        self._adder.setVisible(len(self.responses) < MAX_RESPONSES)
        self._scoring_help.setVisible(has_several_goals)

    def places(self) -> dict[Row, Place]:
        observations = numbered("observation", filled(self.observations))
        return numbered("response", self.counting) | observations

    def observe(self, names: Sequence[str]) -> None:
        for name in names:
            self._new_observation({"name": name})
        self.edited.emit()

    def _more(self) -> Offers:
        entries: Offers = {
            f"Calculate {each.name} by a formula, as from peak areas": each.begin_formula
            for each in self.responses
            if each.name and each.can_take_formula
        }
        if len(self.responses) < MAX_RESPONSES:
            entries["Add a calculated response, such as a cost"] = self._begin_calculated
            entries["Add a result that is pass or fail"] = self._begin_pass_or_fail
        if len(self.observations) < MAX_OBSERVATIONS:
            title = "Add an observation: a peak area, the humidity, a notebook page"
            entries[title] = self._begin_observation
        return entries

    def _begin_pass_or_fail(self) -> None:
        self.enter(self._new_response({"scale": "pass_fail"}))

    def _begin_observation(self) -> None:
        self.enter(self._new_observation({}))

    def _begin_calculated(self) -> None:
        added = self._new_response({"goal": "none"})
        added.begin_formula("e.g. 0.4 * Base + Catalyst * Ligand.price")
        self.enter(added)

    def _new_response(self, data: Mapping[str, Any]) -> ResponseRow:
        added = ResponseRow()
        added.fill(data)
        return self.add(added, len(self.responses))

    def _new_observation(self, data: Mapping[str, Any]) -> ObservationRow:
        added = ObservationRow(joins_late=self._is_running)
        added.fill(data)
        return self.add(added)
