"""What reading a table has to ask and to say, and the user's answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from labopt.setup.parts import Value
from labopt.tables.formats.grid import Place, Sheet
from labopt.tables.reading.cell_warnings import Remark, gathered
from labopt.tables.reading.header.layout import Layout
from labopt.tables.reading.header.pairing import Pairing
from labopt.wording import listed, quoted

Topic = Literal[
    "table",
    "sheet",
    "column",
    "unit",
    "decimal",
    "value",
    "row",
    "correction",
    "as-run",
    "status",
    "repeat",
    "side by side",
    "plate",
    "role",
]
Key = tuple[Topic, str]  # the topic, and what exactly is asked about
Option = tuple[str, str]  # an answer, and its label

CORRECTION: Key = ("correction", "")
COMPLETION: Key = ("correction", "missing responses")
STATUS_CHANGE: Key = ("correction", "status")
AS_RUN: Key = ("as-run", "")
AMOUNTS: Key = ("as-run", "amounts")
REPEATS: Key = ("repeat", "")
LABELLED_REPEATS: Key = ("repeat", "labelled")
PLATE: Key = ("plate", "")
REPLICATES, READINGS = "replicates", "readings"  # what columns side by side are
YES, NO = "yes", "no"
NO_RESULT, SKIP = "none", "skip"  # answers about a value; any other is a number or a choice
LEAVE_OUT: Option = (SKIP, "Leave the row out")


@dataclass(frozen=True)
class Answers:
    """All that the user has settled. None: labopt finds it out."""

    planned: bool | None = None  # results of planned runs, or runs that labopt did not plan
    sheet: str | None = None
    header_row: int | None = None
    pairing: Pairing = field(default_factory=dict)
    is_pairing_guessed: bool = False  # labopt proposed it, for a campaign from a table
    skipped_rows: frozenset[int] = frozenset()
    given: Mapping[Key, str] = field(default_factory=dict)


@dataclass
class Question:
    """One without options is settled only by another pairing, sheet or table."""

    key: Key
    cause: str
    options: Sequence[Option]
    answer: str | None
    sheet: Sheet
    columns: dict[int, str] = field(default_factory=dict)  # those concerned, with their titles
    places: list[Place] = field(default_factory=list)
    details: list[str] = field(default_factory=list)  # a line for each run concerned
    written: str = ""  # the text of the cells, in a question about a value
    is_choice: bool = False  # about the value of a factor with choices

    @property
    def prompt(self) -> str:
        """For an answer that can be typed; empty if one of the options must do."""
        if any(answer.startswith("coded") for answer, _ in self.options):
            return "or: 40 to 100"
        return "or a number" if self.key[0] == "value" and not self.is_choice else ""

    @property
    def rows(self) -> list[int]:
        return list(dict.fromkeys(row for row, _ in self.places))

    @property
    def text(self) -> str:
        rows = self.sheet.rows_named(self.rows, most=6) if self.rows else ""
        columns = _columns_named(self.sheet, list(self.columns.values()))
        place = ", ".join(filter(None, (rows, columns)))
        return f"{place[0].upper()}{place[1:]}: {self.cause}" if place else self.cause


class Review:
    def __init__(self, layout: Layout, answers: Answers) -> None:
        self.layout, self.answers = layout, answers
        self.questions: dict[Key, Question] = {}
        self.notices: list[str] = []
        self.cautions: list[str] = []  # warnings about the table as a whole
        self._remarks: list[Remark] = []
        self.doubts: dict[Place, str] = {}  # the cells that were warned of
        self.understood: dict[Place, Value] = {}
        self.left_out: dict[int, str] = {}  # rows, and why

    @property
    def warnings(self) -> list[str]:
        return [*self.cautions, *gathered(self._remarks, self.layout.sheet)]

    def ask(
        self,
        key: Key,
        cause: str,
        options: Sequence[Option] = (),
        *,
        row: int | None = None,
        column: int | None = None,
        detail: str = "",
        answer: str | None = None,
    ) -> str | None:
        """The answer, if there is one yet. Cells that raise one question share it."""
        question = self.questions.get(key)
        if question is None:
            answer, cause = self.answers.given.get(key, answer), " ".join(cause.split())
            question = Question(key, cause, options, answer, self.layout.sheet)
            self.questions[key] = question
        if column is not None:
            question.columns[column] = self.layout.title(column)
        if row:
            question.places.append((row, -1 if column is None else column))
        if detail:
            question.details.append(detail)
        return question.answer

    def notice(self, sentence: str) -> None:
        if sentence not in self.notices:
            self.notices.append(sentence)

    def refuse_row(self, row: int, column: int | None, cause: str) -> None:
        if self.ask(("row", cause), cause, [LEAVE_OUT], row=row, column=column):
            self.left_out[row] = "as you asked"

    def warn(
        self, row: int, column: int, message: str, alike: str = "", value: float | None = None
    ) -> None:
        """`alike` puts the message for several rows, without this one's `value`."""
        self.doubts[row, column] = message
        where = _columns_named(self.layout.sheet, [self.layout.title(column)])
        self._remarks.append(Remark(row, where, message, alike or message, value))


def _columns_named(sheet: Sheet, titles: Sequence[str]) -> str:
    noun = {"column": "row", "well": "grid"}.get(sheet.row_noun, "column")
    return f"{noun}{'s' * (len(titles) > 1)} {listed(map(quoted, titles))}" if titles else ""
