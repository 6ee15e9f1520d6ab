"""The commands that bring tables in, and send tables, figures and documents out."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from PySide6.QtGui import QGuiApplication

from labopt.analysis.best import assess
from labopt.editing.earlier_data import may_be_planned_runs
from labopt.gui.actions import Handlers
from labopt.gui.bench.plate import PlateGrid
from labopt.gui.frame.workspace import Workspace
from labopt.gui.preferences import uses_decimal_comma
from labopt.gui.widgets import prompts
from labopt.gui.widgets.background import run_with_progress
from labopt.gui.widgets.file_pickers import pick_to_open, pick_to_save
from labopt.report.blocks import Document
from labopt.strategies.interface import Progress
from labopt.tables import export
from labopt.tables.values import is_numeric

Writer = Callable[[Path, str, Progress], str | None]  # takes the kind of file; may return a remark

_POINT_CSV = "CSV with commas and decimal points (*.csv)"
_COMMA_CSV = "CSV with semicolons and decimal commas (*.csv)"
_SWISS_CSV = "CSV with semicolons and decimal points (*.csv)"
_PDF = {"PDF (*.pdf)": ".pdf"}
_FIGURES = {"PNG picture (*.png)": ".png", "SVG drawing (*.svg)": ".svg", **_PDF}


class Transfers:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._session = workspace, workspace.session
        self.handlers: Handlers = {
            "import_table": self.import_table,
            "paste": lambda: self._paste(QGuiApplication.clipboard().text()),
            "export_plan": partial(self._export, "plan", export.write_plan),
            "export_runs": partial(self._export, "runs", export.write_runs),
            "copy_plan": partial(self._copy, "The plan is", export.plan_text),
            "copy_runs": partial(self._copy, "All runs are", export.runs_text),
            "print_plan": self._print_plan,
            "print_report": self._print_report,
            "bench_sheet": self._bench_sheet,
            "report": self._report,
            "save_plot": self._save_plot,
            "save_animation": self._save_animation,
        }
        for table in workspace.result_tables:
            table.block_typed.connect(self._paste)

    def import_table(self, path: Path | None = None) -> None:
        from labopt.gui.importing import TABLE_FILES, import_file

        folder = self._session.suggested_path("").parent
        path = path or pick_to_open(self._workspace, "Import a table", folder, TABLE_FILES)
        if path:
            self._bring_in(partial(import_file, self._workspace, self._session.campaign, path))

    def _paste(self, text: str) -> None:
        from labopt.gui.importing import paste

        table = self._workspace.run_table
        column = table.column
        if not text.strip():
            self._workspace.say("The clipboard holds no text to paste.", "warning")
        elif not table.isVisible():
            self._workspace.say("Go to the bench, and click the first cell to fill.", "warning")
        elif column and column.role == "response" and not column.is_entry and is_numeric(text):
            self._workspace.say(f"{column.part.name} is calculated, and not pasted.", "warning")
        else:
            well = table.current_well if isinstance(table, PlateGrid) else ""
            if column and column.role == "amount" and is_numeric(text):
                text = f"{column.heading}\n{text}"  # weights must not pass for results
            campaign, runs, position = (
                self._session.campaign,
                table.runs_from_cursor,
                table.position,
            )
            self._bring_in(partial(paste, self._workspace, campaign, text, runs, position, well))

    def _bring_in(self, read: Callable[[], str | None]) -> None:
        before = self._session.state
        self._session.attempt(lambda: self._workspace.say(read() or "Nothing was changed."))
        state = self._session.state
        has_begun = any(run.origin == "planned" for run in state.data)
        added = [run for run in state.data if run.id not in before.runs]
        if added and not has_begun and not may_be_planned_runs(before, added):
            self._offer_start()
        if self._workspace.bench.isVisible():
            self._workspace.show_bench()

    def _offer_start(self) -> None:
        session, state = self._session, self._session.state
        found = run_with_progress(self._workspace, "Finding the best…", lambda _: assess(state))
        if found is None:
            return
        question = (
            f"The earlier data are best at {state.setup.space.describe(found.point)}. "
            "Start the search there? The first round is then planned again, so keep your "
            "start if it is already under way."
        )
        if prompts.ask(self._workspace, question, ["Start there"], "Keep my start", is_risky=True):
            around = state.setup.space.named(found.point)
            session.attempt_slowly("Planning…", lambda _: session.campaign.restart(around))

    def _export(self, what: str, write: Callable[..., str]) -> None:
        csvs = [_COMMA_CSV, _POINT_CSV] if uses_decimal_comma() else [_POINT_CSV, _COMMA_CSV]
        kinds = dict.fromkeys([*csvs, _SWISS_CSV], ".csv") | {"Excel workbook (*.xlsx)": ".xlsx"}
        state = self._session.state
        name = f"round {state.round} plan" if what == "plan" else what

        def write_kind(path: Path, kind: str, progress: Progress) -> str:
            is_swiss = kind == _SWISS_CSV
            return write(state, path, decimal_comma=kind == _COMMA_CSV, semicolons=is_swiss)

        self._save(name, kinds, write_kind)

    def _copy(self, what: str, text_of: Callable[..., str]) -> None:
        text = text_of(self._session.state, decimal_comma=uses_decimal_comma())
        QGuiApplication.clipboard().setText(text)
        self._workspace.say(f"{what} on the clipboard, ready to paste into a spreadsheet.")

    def _print_plan(self) -> None:
        from labopt.report.bench_sheet import bench_sheet

        self._print("plan", partial(bench_sheet, self._session.state), self._bench_sheet)

    def _print_report(self) -> None:
        from labopt.report.contents import report

        compose = partial(report, self._session.journal, dict(self._session.wanted_ranges))
        self._print("report", compose, self._report)

    def _print(
        self, what: str, compose: Callable[[], Document], save_pdf: Callable[[], None]
    ) -> None:
        from labopt.gui.frame.printing import can_print, print_document

        def send() -> None:
            self._workspace.say(f"The {what} went to {print_document(self._workspace, compose)}.")

        if can_print():
            self._session.attempt(send)
        elif prompts.ask(
            self._workspace, "No printer is set up on this computer.", ["Save as PDF…"]
        ):
            save_pdf()

    def _bench_sheet(self) -> None:
        state = self._session.state

        def write(path: Path, kind: str, progress: Progress) -> None:
            from labopt.report.pdf import write_bench_sheet

            write_bench_sheet(state, path)

        self._save(f"round {state.round} plan", _PDF, write)

    def _report(self) -> None:
        journal, wanted = self._session.journal, dict(self._session.wanted_ranges)

        def write(path: Path, kind: str, progress: Progress) -> None:
            from labopt.report.pdf import write_report

            write_report(journal, path, progress, wanted)

        self._save("report", _PDF, write)

    def _save_plot(self) -> None:
        plots = self._workspace.plots
        job, name = plots.figure_job(), plots.tabText(plots.currentIndex()).lower()
        self._save(name, _FIGURES, lambda path, kind, progress: job(path))

    def _save_animation(self) -> None:
        job, kinds = self._workspace.plots.animation_job(), {"Animated GIF (*.gif)": ".gif"}
        self._save("animation", kinds, lambda path, kind, progress: job(path, progress))

    def _save(self, what: str, kinds: Mapping[str, str], write: Writer) -> None:
        suggestion = self._session.suggested_path(f" {what}")
        picked = pick_to_save(self._workspace, f"Save the {what}", suggestion, kinds)
        if picked is None:
            return
        path, kind = picked

        def save() -> None:
            job = partial(write, path, kind)
            remark = run_with_progress(self._workspace, f"Writing the {what}…", job)
            if remark:
                self._workspace.say(f"Saved as {path}. {remark}", "warning")
            else:
                self._workspace.say(f"Saved as {path}.")

        self._session.attempt(save)
