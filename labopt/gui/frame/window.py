"""The main window: the start screen or one campaign, under the menus."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtGui import (
    QActionGroup,
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QGuiApplication,
    QIcon,
    QKeySequence,
    QShortcut,
)
from PySide6.QtWidgets import QApplication, QMainWindow, QMessageBox, QStackedWidget

import labopt
from labopt import log
from labopt.campaign import Campaign
from labopt.files import CAMPAIGN_SUFFIX, shipped
from labopt.gui.actions import Actions, Handlers
from labopt.gui.frame import opening
from labopt.gui.frame.attention import Attention
from labopt.gui.frame.commands import CampaignCommands
from labopt.gui.frame.manual import Manual
from labopt.gui.frame.transfers import Transfers
from labopt.gui.frame.workspace import Workspace
from labopt.gui.preferences import Preferences
from labopt.gui.session import Session
from labopt.gui.start.practice import choose_practice
from labopt.gui.start.screen import StartScreen
from labopt.gui.widgets import prompts, theme
from labopt.gui.widgets.background import keep_window_responsive
from labopt.gui.widgets.basic import menu_text
from labopt.gui.widgets.file_pickers import CAMPAIGN_FILES, pick_to_open
from labopt.wording import isolated

_TABS = ("show_bench", "show_best", "show_runs", "show_history")


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        keep_window_responsive()
        self.preferences = Preferences()
        self._apply_theme()
        self.setWindowIcon(QIcon(str(shipped("resources") / "icon.png")))
        self.setAcceptDrops(True)
        self.commands = Actions(self)
        self.commands.triggered.connect(self._run)
        self.workspace: Workspace | None = None
        self._transfers: Transfers | None = None
        self._manual: Manual | None = None
        self._own_handlers: Handlers = {
            "new": self._new,
            "open": self._pick_and_open,
            "from_table": self._new_from_table,
            "practice": lambda: self.show_campaign(choose_practice(self)),
            "quit": self.close,
            "manual": self._show_manual,
            "about": self._about,
        }
        self._campaign_handlers: Handlers = {}
        self.start = StartScreen(self.commands, self.windowIcon())
        self.start.chosen.connect(self.open_path)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.start)
        self.setCentralWidget(self._pages)
        self._add_theme_menu()
        QShortcut(QKeySequence.StandardKey.Save, self).activated.connect(self._reassure)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply_theme)
        if not self.restoreGeometry(self.preferences.layout("window")):
            room = self.screen().availableSize()
            self.resize(min(room.width(), 1360), min(room.height() - 40, 820))
        self._show_page()

    def open_path(self, path: Path) -> None:
        self.show_campaign(opening.open_campaign(self, path))

    def show_campaign(self, campaign: Campaign | None) -> bool:
        if campaign is None or not self.close_campaign():
            return False
        if campaign.path:
            self.preferences.remember(campaign.path)
        for name in self.commands.by_name:
            self.commands.allow(name)
        session = Session(campaign, self, self.preferences)
        workspace = self.workspace = Workspace(session, self.commands)
        session.changed.connect(self._show_title)
        if workspace.practice:
            workspace.practice.followed.connect(self.show_campaign)
        self._transfers = Transfers(workspace)
        changes = CampaignCommands(workspace, self.commands)
        Attention(workspace, changes)
        self._campaign_handlers = {
            **changes.handlers,
            **self._transfers.handlers,
            **{name: partial(workspace.show_tab, at) for at, name in enumerate(_TABS)},
            "show_bench": workspace.show_bench,
            "next_plot": workspace.show_next_plot,
            "fill_plot": workspace.plots.fill.toggle,
            "close": self.close_campaign,
        }
        self._pages.addWidget(workspace)
        self._show_page()
        workspace.share_width()
        workspace.show_bench()
        workspace.say("Type a result and press Enter." if campaign.state.pending else "")
        return True

    def close_campaign(self) -> bool:
        workspace = self.workspace
        if workspace is None:
            return True
        # The system can ask to quit, or to open a file, while a job or a dialog is under way.
        if workspace.session.is_busy or QApplication.activeModalWidget():
            return False
        workspace.finish_typing()
        if not self._may_drop_unstored(workspace.session):
            return False
        workspace.shut_down()
        workspace.session.close()
        self._pages.removeWidget(workspace)
        workspace.deleteLater()
        workspace.session.deleteLater()
        self.workspace, self._transfers, self._campaign_handlers = None, None, {}
        self._show_page()
        return True

    def closeEvent(self, event: QCloseEvent) -> None:
        event.setAccepted(self.close_campaign())
        self.preferences.set_layout("window", self.saveGeometry())

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.acceptProposedAction()
        # Later, because the file manager waits for as long as the drop lasts.
        QTimer.singleShot(0, self, partial(self._take_dropped, paths))

    def _take_dropped(self, paths: list[Path]) -> None:
        for path in paths:
            if path.suffix.lower() == CAMPAIGN_SUFFIX:
                self.open_path(path)
            elif self.workspace and self._transfers:
                self.workspace.finish_typing()
                self._transfers.import_table(path)
            else:
                self._new_from_table(path)

    def _run(self, name: str) -> None:
        workspace = None if name in ("manual", "about") else self.workspace
        if workspace and (workspace.session.is_busy or not workspace.finish_typing()):
            return
        if not self.commands.why_not[name]:
            (self._own_handlers | self._campaign_handlers)[name]()
        elif self.workspace:
            self.workspace.say(self.commands.why_not[name], "warning")

    def _may_drop_unstored(self, session: Session) -> bool:
        if typed := session.typing.unstored_words:
            problem = f"What you typed is not stored: {typed}."
        elif session.trouble and not session.is_read_only:
            problem = f"{session.trouble}\n\nThis window may hold the only whole copy."
        else:
            return True
        return bool(prompts.ask(self, problem, ["Close anyway"], "Stay here", is_risky=True))

    def _show_page(self) -> None:
        self._pages.setCurrentWidget(self.workspace or self.start)
        if self.workspace is None:
            for name in self.commands.by_name:
                if name not in self._own_handlers:
                    self.commands.allow(name, "No campaign is open.")
        self._show_title()

    def _show_title(self) -> None:
        title = "labopt"
        if self.workspace:
            campaign = self.workspace.session.campaign
            name = campaign.path.name if campaign.path else campaign.setup.name
            title = isolated(f"{name} – labopt")
        if title != self.windowTitle():  # another file, which is now the most recent
            self.setWindowTitle(title)
            self._show_recent()

    def _show_recent(self) -> None:
        recent, menu = self.preferences.recent, self.commands.submenus["Open &recent"]
        self.start.show_recent(recent)
        menu.clear()
        menu.setEnabled(bool(recent))
        for path in recent:
            menu.addAction(menu_text(str(path))).triggered.connect(partial(self._open_later, path))

    def _open_later(self, path: Path) -> None:
        """Opening rebuilds the menu whose entry is still being handled."""
        QTimer.singleShot(0, self, partial(self.open_path, path))

    def _new(self) -> None:
        made = opening.new_campaign(self, self.preferences)
        if made is None:
            return
        campaign, has_earlier_data = made
        if self.show_campaign(campaign) and has_earlier_data and self._transfers:
            self._transfers.import_table()

    def _new_from_table(self, path: Path | None = None) -> None:
        from labopt.gui.importing import campaign_from_table

        self.show_campaign(campaign_from_table(self, self.preferences, path))

    def _pick_and_open(self) -> None:
        folder = self.preferences.folder
        if path := pick_to_open(self, "Open a campaign", folder, CAMPAIGN_FILES):
            self.open_path(path)

    def _reassure(self) -> None:
        workspace = self.workspace
        if workspace is None or not workspace.finish_typing():
            return
        session = workspace.session
        if session.campaign.path and not (session.trouble or session.typing.unstored_words):
            workspace.say(f"No need to save: every change is already in {session.campaign.path}.")
        else:
            self._run("store_elsewhere")

    def _add_theme_menu(self) -> None:
        group = QActionGroup(self)
        for name in theme.THEMES:
            text = "Follow the &system" if name == "system" else f"&{name.capitalize()}"
            action = self.commands.submenus["&Theme"].addAction(text)
            action.setCheckable(True)
            action.setChecked(name == self.preferences.text("theme", "system"))
            action.triggered.connect(partial(self._choose_theme, name))
            group.addAction(action)

    def _choose_theme(self, name: str) -> None:
        self.preferences.set("theme", name)
        self._apply_theme()

    def _apply_theme(self) -> None:
        theme.apply(self.preferences.text("theme", "system"))

    def _show_manual(self) -> None:
        self._manual = self._manual or Manual(self)
        self._manual.show()
        self._manual.raise_()

    def _about(self) -> None:
        text = (
            f"labopt {labopt.__version__}\n\nThe structure search is that of E. J. Anderson and "
            "M. C. Ferris, SIAM J. Optim. 11(3), 2001.\n\nlabopt never uses the network. "
            f"Its settings and its error log are in {log.home()}."
        )
        prompts.ask(self, text, [], "OK", QMessageBox.Icon.Information)
