"""An observation: what is noted of a run, and neither set nor judged."""

from collections.abc import Mapping
from typing import Any

from labopt.gui.setup.rows.base import QuantityRow
from labopt.gui.widgets.basic import tooltip

_USES = {
    "number": "A number, to keep or to use in a formula",
    "allow_for": "A number that may sway the results: allow for it",
    "text": "Text, such as a notebook page",
}


class ObservationRow(QuantityRow):
    def __init__(self, *, joins_late: bool) -> None:
        super().__init__("observation")
        self.name_field.setPlaceholderText("e.g. Product area")
        self.choice_field("use", "What it is", _USES)
        widths = {"name": 20, "unit": 8, "use": 28}
        if joins_late:
            so_far = self.number_field("so_far", "So far", "unknown")
            so_far.setToolTip(
                tooltip("Its value in all runs until now, if it was always the same.")
            )
            widths["so_far"] = 8
        self.lay_out(widths)

    @property
    def in_formulas(self) -> list[str]:
        return [] if self.value("use") == "text" else super().in_formulas

    def data(self) -> dict[str, Any]:
        data = self.naming() | {key: self.value("use") == key for key in ("text", "allow_for")}
        if self.text("so_far"):
            data["so_far"] = self.text("so_far") if data["text"] else self.value("so_far")
        return data

    def fill(self, data: Mapping[str, Any]) -> None:
        super().fill({**data, "use": next((use for use in _USES if data.get(use)), "number")})
