"""The commands and their flags. Once released, none may change."""

import argparse
from pathlib import Path
from typing import NoReturn

import labopt
from labopt.cli import console
from labopt.errors import LabOptError


class UsageError(LabOptError):
    pass


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{self.prog}: {message}. See {self.prog} --help.")

    def _print_message(self, message: str, file: object = None) -> None:
        # Early releases of Python 3.11 fail here when there is no console.
        console.say(message.rstrip("\n"))


def parser() -> argparse.ArgumentParser:
    top = _Parser(
        prog="labopt",
        usage="labopt [FILE]\n       labopt COMMAND FILE ...",
        description="Find the best reaction conditions in the fewest experiments. "
        "Without a command, labopt opens its window.",
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"labopt {labopt.__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND", prog="labopt")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        made = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        made.add_argument("file", type=Path, metavar="FILE", help="the campaign, such as a.labopt")
        return made

    new = command("new", "make a campaign and plan its first round")
    _new_flags(new)
    _export_flags(command("plan", "write the pending runs as a table to fill in"))
    _import_flags(command("record", "store the results of planned runs, matched by run id"))
    _import_flags(command("add", "store runs that labopt did not plan"))
    step = command("step", "plan the next round").add_mutually_exclusive_group()
    step.add_argument("--skip-open", action="store_true", help="go on without the open runs")
    step.add_argument("--keep-open", action="store_true", help="plan more while they are running")
    for name, purpose in (
        ("status", "say what is best so far, how sure that is, and what is open"),
        ("ranges", "say how far the best settings may drift, all at once, within the limits"),
        ("trade-offs", "list options between several goals"),
    ):
        command(name, purpose).add_argument("--json", action="store_true", help="for a script")
    command("predict", "say what every response would be at any settings").add_argument(
        "--at",
        action="append",
        default=[],
        metavar="FACTOR=VALUE",
        help='such as "Time=60"; factors that are not named are at their best',
    )
    _export_flags(command("export", "write every run as a table"))
    report = command("report", "write the report")
    report.add_argument("-o", "--output", type=Path, required=True, metavar="REPORT.pdf")
    command("learn", "let the model learn from a related campaign's results").add_argument(
        "other", type=Path, metavar="OTHER.labopt", help="it is only read"
    )
    command("restart", "begin the search again around the best settings")
    budget = command("budget", "change how many runs labopt may plan in all")
    budget.add_argument("runs", type=int, metavar="RUNS")
    command("undo", "take back the last change")
    command("redo", "bring back what undo took")
    return top


def _export_flags(command: argparse.ArgumentParser) -> None:
    flag = command.add_argument
    flag(
        "-o",
        "--output",
        type=Path,
        metavar="TABLE",
        help=".csv, .tsv or .xlsx; else CSV is printed",
    )
    flag("--decimal", choices=("point", "comma"), help="with a comma, CSV is split by semicolons")
    flag("--semicolons", action="store_true", help="split CSV by them even with decimal points")


def _new_flags(command: argparse.ArgumentParser) -> None:
    source = command.add_mutually_exclusive_group(required=True).add_argument
    source("--setup", type=Path, metavar="SETUP.toml")
    source("--from", dest="table", type=Path, metavar="TABLE", help="runs to read the setup off")
    flag = command.add_argument_group("with --from; each may be repeated").add_argument
    for name, purpose in (
        ("--response", "the column of a result"),
        ("--minimize", "the column of a result that is to be small"),
        ("--factor", "the column of a setting, if labopt is not to pick them"),
    ):
        flag(name, action="append", default=[], metavar="NAME", help=purpose)
    _table_flags(command)


def _import_flags(command: argparse.ArgumentParser) -> None:
    command.add_argument("table", type=Path, metavar="TABLE", help="CSV, TSV or a workbook")
    _table_flags(command)


def _table_flags(command: argparse.ArgumentParser) -> None:
    flag = command.add_argument_group("to settle what the table leaves open").add_argument
    for name, form, purpose in (
        ("--column", "NAME=HEADING", 'the column of a factor or response: "Yield=yld", "Yield=#7"'),
        ("--unit", "NAME=UNIT", 'what a column\'s numbers are in: "Time=h", "Yield=fraction"'),
        ("--value", "TEXT=VALUE", 'how a cell counts: "trace=0.5", "n.d.=none"'),
        ("--replicates", "NAME", "a response whose columns side by side are each a run"),
        ("--readings", "NAME", "a response whose columns are readings of one sample, to average"),
        ("--skip-rows", "ROWS", "rows to leave out: 7,12-14"),
    ):
        flag(name, action="append", default=[], metavar=form, help=purpose)
    flag("--round", type=int, metavar="NUMBER", help="the round whose plate the wells are on")
    flag("--sheet", metavar="NAME", help="the sheet of a workbook")
    flag("--decimal", choices=("point", "comma"), help="the decimal mark, for numbers like 1,234")
    flag("--encoding", default="", metavar="NAME", help="of a text table: cp1252, cp932, gbk ...")
    for name, purpose in (
        ("--correct", "whether a result that differs from the stored one corrects it"),
        ("--as-run", "whether settings that differ from the plan are how it was run"),
        ("--repeats", "whether rows just like stored runs are repeats, and so are added"),
    ):
        flag(name, action=argparse.BooleanOptionalAction, help=purpose)
