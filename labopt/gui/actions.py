"""The menus. Each command is one action, which its menu entry, shortcut and buttons share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction, QKeySequence, QShortcut
from PySide6.QtWidgets import QMainWindow, QMenu, QPushButton

from labopt.gui.widgets.basic import button, tooltip

Handlers = dict[str, Callable[[], object]]  # by the name of the command

_Key = QKeySequence.StandardKey
_EITHER_ENTER = "Ctrl+Return; Ctrl+Enter"  # to Qt, Enter is the key on the keypad


@dataclass(frozen=True)
class Command:
    name: str
    text: str
    key: _Key | str = ""
    tip: str = ""


# None is a separator; a string is a submenu that the window fills.
MENUS: dict[str, tuple[Command | str | None, ...]] = {
    "&File": (
        Command("new", "&New campaign…", _Key.New, "Say what you vary and what you measure."),
        Command("open", "&Open…", _Key.Open, "Carry on with a campaign file."),
        "Open &recent",
        Command("from_table", "New from a ta&ble…", "", "Start from the results in a spreadsheet."),
        Command("practice", "&Try a practice reaction…", "", "Learn on simulated results."),
        None,
        Command("import_table", "&Import a table…", "Ctrl+I", "A filled-in plan, or earlier data."),
        Command("export_plan", "&Export plan…", "Ctrl+E", "The open runs, for Excel."),
        Command("export_runs", "Export &all runs…", "Ctrl+Shift+E", "Every run, for Excel."),
        None,
        Command("print_plan", "&Print plan…", _Key.Print, "The open runs, with room to write."),
        Command("print_report", "Print report…", "Ctrl+Shift+P", "The whole campaign."),
        Command("bench_sheet", "Save plan as P&DF…", "", "The open runs, with room to write."),
        Command("report", "Sa&ve report…", "Ctrl+R", "A PDF of the whole campaign."),
        Command("save_plot", "Save p&lot…", "", "The plot on screen, as PNG, SVG or PDF."),
        Command("save_animation", "Save ani&mation…", "", "The moves so far, as a GIF."),
        None,
        Command("store_elsewhere", "&Store elsewhere…", "Ctrl+Shift+S", "Go on in a new file."),
        Command("close", "&Close campaign", _Key.Close),
        Command("quit", "&Quit", "Ctrl+Q"),
    ),
    "&Edit": (
        Command("undo", "&Undo", _Key.Undo),
        Command("redo", "&Redo", _Key.Redo),
        None,
        Command("copy_plan", "&Copy plan", _Key.Copy),
        Command("copy_runs", "Copy &all runs", "Ctrl+Shift+C"),
        Command("paste", "&Paste results", _Key.Paste, "A column or block from a spreadsheet."),
        None,
        Command(
            "edit_run",
            "&Edit run…",
            "F4",
            "Mark the selected run spoiled, impossible or excluded; give its as-run settings; "
            "add a note.",
        ),
        Command("add_replicate", "Add a rep&licate", "Ctrl+D", "One more run at this point."),
        Command("add_run", "Add a run of my &own…", "Ctrl+Shift+N", "At any settings."),
    ),
    "&Campaign": (
        Command("next_round", "&Next round", _EITHER_ENTER, "Decide, and plan the next runs."),
        Command("plan_more", "Plan &more, and keep the open runs", "", "For runs that take days."),
        Command("skip_open", "&Go on without the open runs…", "", "They will not be made."),
        Command("replan", "&Plan the open runs again…", "", "From all that is known now."),
        None,
        Command("confirm", "&Confirm the best settings", "", "Add three runs at them."),
        Command("restart", "&Restart around the best…", "", "Begin again with the first step."),
        Command("learn", "&Learn from another campaign…", "", "Such as the last substrate's."),
        Command("change_setup", "Change &setup…", "Ctrl+,", "Budget, bounds, strategy and more."),
    ),
    "&View": (
        Command("show_bench", "&Bench", "Ctrl+1"),
        Command("show_best", "B&est", "Ctrl+2"),
        Command("show_runs", "&All runs", "Ctrl+3"),
        Command("show_history", "&History", "Ctrl+4"),
        Command("next_plot", "Next &plot", "Ctrl+5"),
        Command("fill_plot", "Plot &fills the window", "Ctrl+6", "Or bring the tables back."),
        None,
        "&Theme",
    ),
    "&Help": (Command("manual", "&Manual", _Key.HelpContents), Command("about", "&About labopt")),
}
_ROLES = {"quit": QAction.MenuRole.QuitRole, "about": QAction.MenuRole.AboutRole}


class Actions(QObject):
    triggered = Signal(str)  # also by the keys of a disabled command: see `why_not`

    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self.by_name: dict[str, QAction] = {}
        self.submenus: dict[str, QMenu] = {}
        self._commands: dict[str, Command] = {}
        self.why_not: dict[str, str] = {}
        self._stand_ins: dict[str, QShortcut] = {}  # they hear the keys of disabled commands
        self._window = window
        for title, entries in MENUS.items():
            menu = window.menuBar().addMenu(title)
            menu.setToolTipsVisible(True)
            for entry in entries:
                if entry is None:
                    menu.addSeparator()
                elif isinstance(entry, str):
                    self.submenus[entry] = menu.addMenu(entry)
                else:
                    menu.addAction(self._make(entry))

    def allow(self, name: str, why_not: str = "") -> None:
        """Enable the command, or disable it and say why."""
        action = self.by_name[name]
        action.setToolTip(tooltip(why_not or self._commands[name].tip))
        action.setEnabled(not why_not)
        self.why_not[name] = why_not
        self._stand_ins[name].setEnabled(bool(why_not))

    def button(self, name: str, text: str, role: str = "") -> QPushButton:
        made = button(text, self.by_name[name].trigger, role=role)
        made.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # after a click, typing goes on where it was
        _Mirror(self.by_name[name], made)
        return made

    def menu_button(self, text: str, names: Sequence[str]) -> QPushButton:
        made = QPushButton(f"{text} ▾", autoDefault=False)
        made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        menu = QMenu(made, toolTipsVisible=True)
        menu.addActions([self.by_name[name] for name in names])
        made.setMenu(menu)
        return made

    def _make(self, command: Command) -> QAction:
        action = QAction(command.text, self)
        if isinstance(command.key, str):
            action.setShortcuts(QKeySequence.listFromString(command.key))
        else:
            action.setShortcuts(command.key)
        # macOS would otherwise guess from the text, and take "Change setup" for Preferences.
        action.setMenuRole(_ROLES.get(command.name, QAction.MenuRole.NoRole))
        action.triggered.connect(lambda: self.triggered.emit(command.name))
        stand_in = self._stand_ins[command.name] = QShortcut(self._window)
        stand_in.setKeys(action.shortcuts())
        stand_in.activated.connect(lambda: self.triggered.emit(command.name))
        self.by_name[command.name], self._commands[command.name] = action, command
        self.allow(command.name)
        return action


class _Mirror(QObject):
    """Keeps a button like its action for as long as the button lives."""

    def __init__(self, action: QAction, target: QPushButton) -> None:
        super().__init__(target)
        self._action, self._target = action, target
        action.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        self._target.setEnabled(self._action.isEnabled())
        self._target.setToolTip(self._action.toolTip())
