"""What the chemist measures."""

from collections.abc import Mapping
from typing import Any

from labopt.gui.setup.rows.base import Row
from labopt.gui.setup.rows.response import ResponseRow
from labopt.gui.setup.sections.base import Section, filled, line_up, numbered
from labopt.gui.setup.texts import SCORING_HELP
from labopt.gui.widgets.basic import button, label
from labopt.setup.fields import Place
from labopt.setup.parts import MAX_RESPONSES


class MeasuredSection(Section):
    def __init__(self) -> None:
        adder = button("Add a response", lambda: self.enter(self.add(ResponseRow())))
        super().__init__("What you measure", "", adder)
        self._adder, self._scoring_help = adder, label(SCORING_HELP, "muted")
        self.body.addWidget(self._scoring_help)

    @property
    def responses(self) -> list[ResponseRow]:
        return self.of_kind(ResponseRow)

    @property
    def counting(self) -> list[ResponseRow]:
        """A setup cannot do without one."""
        return filled(self.responses) or self.responses[:1]

    def data(self) -> dict[str, Any]:
        return {"response": [each.data() for each in self.counting]}

    def fill(self, data: Mapping[str, Any]) -> None:
        self.clear()
        for response in data["response"]:
            self.add(ResponseRow()).fill(response)

    def arrange(self, *, advanced: bool) -> None:
        has_several_goals = sum(response.is_optimised for response in self.responses) > 1
        for response in self.responses:
            response.arrange(one_of_several=has_several_goals, advanced=advanced)
        line_up(self.responses, least=1)
        self._adder.setVisible(len(self.responses) < MAX_RESPONSES)
        self._scoring_help.setVisible(has_several_goals)

    def places(self) -> dict[Row, Place]:
        return numbered("response", self.counting)
