"""With several goals: options along the front, what each step buys and costs, and Aim here."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from labopt.analysis import quoting
from labopt.analysis.findings import Option
from labopt.gui.widgets.basic import button, label, tooltip
from labopt.gui.widgets.layouts import flush
from labopt.setup.definition import Setup

_AIM_TIP = "Keep the other goals at least this good, and search for the best {} within that."


class OptionsTable(QWidget):
    aimed = Signal(object)  # the option

    def __init__(self, setup: Setup, options: tuple[Option, ...]) -> None:
        super().__init__()
        goals = quoting.goals(setup)
        grid = flush(QGridLayout(self))
        grid.setHorizontalSpacing(14)
        grid.setVerticalSpacing(4)
        grid.addWidget(label("Options", "heading", wrap=False), 0, 0)
        for column, index in enumerate(goals, start=1):
            grid.addWidget(label(setup.responses[index].name, "small"), 0, column)
        told = len(goals) + 1
        grid.addWidget(label("Settings, and the step from the row above", "small"), 0, told)
        grid.setColumnStretch(told, 1)
        tip = _AIM_TIP.format(setup.responses[goals[0]].name)
        for at, option in enumerate(options, start=1):
            name = f"{at}, best" if option.is_best else str(at)
            grid.addWidget(label(name, "heading" if option.is_best else "muted", wrap=False), at, 0)
            for column, index in enumerate(goals, start=1):
                response = setup.responses[index]
                outcome = option.estimates[index], option.intervals[index]
                value = label(quoting.expected(response, *outcome), "heading", wrap=False)
                value.setToolTip(tooltip(quoting.result(response, *outcome)))
                grid.addWidget(value, at, column)
            lines = [setup.space.describe(option.point)]
            if at > 1:
                above = options[at - 2]
                lines.append(quoting.step(setup, above.estimates, option.estimates))
            words = label("\n".join(lines))
            words.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            grid.addWidget(words, at, told)
            aim = button("Aim here", partial(self.aimed.emit, option), tip)
            aim.setAccessibleDescription(quoting.goal_values(setup, option))
            grid.addWidget(aim, at, told + 1)
