"""What the lab allows: sums of factors, mixtures, a shared setting and a plate."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QGridLayout, QSizePolicy, QWidget

from labopt.gui.setup.fields import offer
from labopt.gui.setup.rows.base import Named, Row
from labopt.gui.widgets.basic import ElidedLabel, label, menu_text, row, tooltip

_TERMS_IN_A_LINE = 4
_USUAL_PLATE = {"rows": 4, "columns": 6}


class RuleRow(Row):
    TITLE = ""  # in the menu that adds one
    KEY = ""  # of the list in a setup that it joins, if any
    IS_UNIQUE = False

    def __init__(self) -> None:
        super().__init__("rule")
        self.lines.setSpacing(4)
        self.lines.setContentsMargins(0, 0, 0, 8)

    def follow(self, factors: Sequence[Named], responses: Sequence[Named]) -> None:
        """Keep up with them as they are named, added and removed."""

    def keys_of_others(self) -> dict[Named, dict[str, Any]]:
        """What it says in the keys of a factor or a response."""
        return {}

    def sentence(self, *parts: str | QWidget) -> None:
        """Words and fields in a line, with the button that removes the rule."""
        widgets = [label(part, wrap=False) if isinstance(part, str) else part for part in parts]
        self.lines.addLayout(row(*widgets, None, self.remove))

    def short_number(self, key: str, name: str, example: str = "") -> QWidget:
        field = self.number_field(key, name, example)
        field.setFixedWidth(self.fontMetrics().height() * 4)
        return field

    def bounds(self) -> list[str | QWidget]:
        at_least = self.short_number("at_least", "At least", "any")
        at_most = self.short_number("at_most", "At most", "any")
        return ["at least", at_least, "and at most", at_most]


class Picker:
    """A drop-down of factors or responses, whose chosen one stays chosen while it is renamed."""

    def __init__(self, box: QComboBox, prompt: str) -> None:
        self.box, self._prompt = box, prompt
        self.offered: list[Named] = []
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)

    @property
    def chosen(self) -> Named | None:
        place = self.box.currentIndex() - 1
        return self.offered[place] if place >= 0 else None

    def offer(self, named: Sequence[Named]) -> None:
        chosen, self.offered = self.chosen, [each for each in named if each.is_filled]
        place = self.offered.index(chosen) + 1 if chosen in self.offered else 0
        offer(self.box, [self._prompt, *(each.name for each in self.offered)], place)


class _TermsRow(RuleRow):
    """A rule with one field for each factor: by default, a box to tick."""

    _TAKES_CHOICES = False

    def __init__(self) -> None:
        super().__init__()
        self._terms: dict[Named, QWidget] = {}
        self._grid = QGridLayout()

    @property
    def named(self) -> dict[Named, Any]:
        """The factors that take part, with what their fields hold."""
        values = {factor: self.value(_key(factor)) for factor in self._terms}
        return {factor: v for factor, v in values.items() if v is not None and v is not False}

    def follow(self, factors: Sequence[Named], responses: Sequence[Named]) -> None:
        fitting = [f for f in factors if f.is_filled and (self._TAKES_CHOICES or not f.has_choices)]
        for factor in [known for known in self._terms if known not in fitting]:
            term = self._terms.pop(factor)
            term.hide()
            term.deleteLater()
            del self.fields[_key(factor)]
        for index, factor in enumerate(fitting):
            if factor not in self._terms:
                self._terms[factor] = self._term(_key(factor))
            term, name = self._terms[factor], factor.name or f"factor {index + 1}"
            self._name_term(term, name)
            self.fields[_key(factor)].setAccessibleName(name)
            self._grid.addWidget(term, *divmod(index, _TERMS_IN_A_LINE))

    def fill_terms(self, by_name: Mapping[str, Any]) -> None:
        super().fill({_key(f): by_name[f.name] for f in self._terms if f.name in by_name})

    def _add_terms(self) -> None:
        self._grid.setContentsMargins(self.remove.width() // 2, 0, self.remove.width(), 0)
        for column in range(_TERMS_IN_A_LINE):
            self._grid.setColumnStretch(column, 1)
        self.lines.addLayout(self._grid)

    def _term(self, key: str) -> QWidget:
        box = self.flag_field(key, "")
        box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        return box

    def _name_term(self, term: QWidget, name: str) -> None:
        term.setProperty("text", menu_text(name))
        term.setToolTip(tooltip(name))


class ConstraintRow(_TermsRow):
    TITLE = "A limit on a sum of factors"
    KEY = "constraint"

    def __init__(self) -> None:
        super().__init__()
        self.sentence("The sum of these is", *self.bounds())
        self._add_terms()

    def data(self) -> dict[str, Any]:
        weights = {factor.name: weight for factor, weight in self.named.items()}
        return self.values("at_least", "at_most") | {"weights": weights}

    def fill(self, data: Mapping[str, Any]) -> None:
        super().fill(data)
        self.fill_terms(data["weights"])

    def _term(self, key: str) -> QWidget:
        term, line = QWidget(), row(self.short_number(key, "", "0"))
        line.addWidget(ElidedLabel(cut=Qt.TextElideMode.ElideMiddle), 1)
        line.setContentsMargins(0, 0, 0, 0)
        term.setLayout(line)
        return term

    def _name_term(self, term: QWidget, name: str) -> None:
        for caption in term.findChildren(ElidedLabel):
            caption.show_text(f"× {name}")


class MixtureRow(_TermsRow):
    TITLE = "These add up to 100 (a mixture)"
    KEY = "constraint"

    def __init__(self) -> None:
        super().__init__()
        self.sentence("The factors ticked here add up to", self.short_number("total", "Total"))
        self._add_terms()
        super().fill({"total": 100})

    @staticmethod
    def can_show(constraint: Mapping[str, Any]) -> bool:
        weights = constraint["weights"].values()
        is_plain_sum = len(weights) > 1 and set(weights) == {1}
        return is_plain_sum and constraint.get("at_least") == constraint.get("at_most")

    def data(self) -> dict[str, Any]:
        weights, total = {factor.name: 1 for factor in self.named}, self.value("total")
        return {"weights": weights, "at_least": total, "at_most": total}

    def gap(self) -> str:
        if len(self.named) < 2:
            return "Tick the parts of the mixture: two or more."
        return "" if self.text("total") else "Say what the parts of the mixture add up to."

    def fill(self, data: Mapping[str, Any]) -> None:
        super().fill({"total": data["at_most"]})
        self.fill_terms(dict.fromkeys(data["weights"], True))


class SharedRow(_TermsRow):
    TITLE = "A round shares a setting (one heating block)"
    IS_UNIQUE = True
    _TAKES_CHOICES = True

    def __init__(self) -> None:
        super().__init__()
        self.sentence("All runs of a round have the same setting of the factors ticked here")
        self._add_terms()

    def keys_of_others(self) -> dict[Named, dict[str, Any]]:
        return {factor: {"same_in_round": True} for factor in self.named}


class LimitRow(RuleRow):
    """For pages that have no row for each response."""

    TITLE = "A limit on a response"

    def __init__(self) -> None:
        super().__init__()
        self._response = Picker(
            self.choice_field("response", "Limited response", {}), "a response…"
        )
        self.sentence("Keep", self._response.box, *self.bounds())

    def follow(self, factors: Sequence[Named], responses: Sequence[Named]) -> None:
        self._response.offer(responses)

    def keys_of_others(self) -> dict[Named, dict[str, Any]]:
        limits = {key: self.value(key) for key in ("at_least", "at_most") if self.text(key)}
        return {self._response.chosen: limits} if self._response.chosen else {}

    def gap(self) -> str:
        return "" if self._response.chosen else "Say which response the limit is for."


class PlateRow(RuleRow):
    TITLE = "A round fills a plate"
    IS_UNIQUE = True

    def __init__(self) -> None:
        super().__init__()
        rows, columns = self.short_number("rows", "Rows"), self.short_number("columns", "Columns")
        self.sentence("A round fills a plate of", rows, "rows and", columns, "columns")
        self.fill(_USUAL_PLATE)

    @property
    def sides(self) -> list[Any]:
        return [self.value("rows"), self.value("columns")]


def _key(factor: Named) -> str:
    return f"term {id(factor)}"
