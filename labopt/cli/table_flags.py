"""The flags that answer what the window would ask about a table."""

import os
import re
from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from labopt.cli.arguments import UsageError
from labopt.errors import InputError
from labopt.record.state import State
from labopt.setup import units
from labopt.setup.fields import name_key
from labopt.setup.parts import Quantity
from labopt.tables.formats.grid import MAX_ROWS
from labopt.tables.merging import importing
from labopt.tables.own_columns import RUN, reported
from labopt.tables.reading.cells import conversions
from labopt.tables.reading.header.layout import wanted_in
from labopt.tables.reading.questions import (
    COMPLETION,
    CORRECTION,
    LABELLED_REPEATS,
    NO,
    PLATE,
    READINGS,
    REPEATS,
    REPLICATES,
    STATUS_CHANGE,
    YES,
    Answers,
    Key,
    Question,
)
from labopt.tables.reading.rows import UNDONE
from labopt.wording import first_lines, listed, quoted

_MOST_QUESTIONS = 10
MOST_LINES = 40
_REPLIES = {True: YES, False: NO}
_MARKS = {"point": ".", "comma": ","}


def refuse_if_open(proposal: importing.Proposal, lead: str) -> None:
    if questions := proposal.open_questions:
        told = [_with_remedy(question) for question in questions[:_MOST_QUESTIONS]]
        if len(questions) > len(told):
            told.append(f"There are {len(questions) - len(told):,} more such.")
        raise InputError("\n".join([lead, *told]))


def _with_remedy(question: Question) -> str:
    topic, subject = question.key
    answers = [answer for answer, _ in question.options]
    if topic == "value":
        offer = "CHOICE" if question.is_choice else answers[0] if answers[1:] else "NUMBER"
        answers = [offer, answers[-1]]
    remedy = {
        "sheet": "--sheet NAME",
        "column": f'--column "{subject}=HEADING", and likewise for others',
        "unit": " or ".join(f'--unit "{subject}={unit}"' for unit in answers),
        "decimal": "--decimal point or --decimal comma",
        "value": " or ".join(f'--value "{question.written}={answer}"' for answer in answers),
        "row": f"--skip-rows {','.join(map(str, question.rows[:MOST_LINES]))} to leave it out",
        "correction": "--correct to correct it, or --no-correct to let the stored one stand",
        "as-run": "--as-run to keep them beside the plan, or --no-as-run to ignore them",
        "status": " or ".join(f'--value "{subject}={answer}"' for answer in answers),
        "side by side": f'--column "{subject}=HEADING" for one of them, --replicates "{subject}", '
        f'or --readings "{subject}" to average them',
        "plate": "--round NUMBER",
        "repeat": "--repeats to add them as repeats, or --no-repeats if they are the same runs",
    }.get(topic)
    if topic == "unit" and question.prompt:
        remedy = f"{remedy}; after “coded”, give what −1 and +1 really stood for"
    if topic == "column" and question.options:
        remedy = f'--column with its label, such as --column "{subject}={question.options[0][1]}"'
    if question.key == COMPLETION:
        remedy = "--correct to complete the stored runs, or --no-correct to add further ones"
    lines = [f"{question.text} Use {remedy}." if remedy else question.text]
    if question.key == ("column", RUN) or UNDONE in question.cause:
        lines[0] += " For runs that labopt did not plan, use “labopt add”."
    return "\n  ".join(lines + first_lines(question.details, MOST_LINES))


def answers_from(state: State, arguments: Namespace) -> Answers:
    setup = state.setup
    pairing: dict[str, list[str]] = {}
    for flag in arguments.column:
        part, heading = named_value(flag, "--column", wanted_in(state))
        pairing.setdefault(part.name, []).extend([heading] if heading else [])
    given: dict[Key, str] = {}
    for flag in arguments.unit:
        part, unit = named_value(flag, "--unit", [*setup.factors, *reported(setup)])
        unit = unit or conversions.own_unit(part)
        if not conversions.converter(unit, part):
            target = part.unit or "a plain number"
            raise UsageError(f"--unit: labopt cannot convert {quoted(unit)} to {target}.")
        given["unit", part.name] = part.unit if units.same_unit(unit, part.unit) else unit
    for kind, names in ((READINGS, arguments.readings), (REPLICATES, arguments.replicates)):
        for name in names:
            response, _ = named_value(f"{name}=", f"--{kind}", setup.responses)
            given["side by side", response.name] = kind
    for flag in arguments.value:
        text, _, value = decoded(flag).rpartition("=")
        if not text.strip() or not value.strip():
            raise UsageError(f'--value takes TEXT=VALUE, such as "trace=0.5", not {quoted(flag)}.')
        given["value", " ".join(text.split())] = value.strip()
    simple: dict[Key, str | None] = {
        ("decimal", ""): _MARKS.get(arguments.decimal),
        CORRECTION: _REPLIES.get(arguments.correct),
        COMPLETION: _REPLIES.get(arguments.correct),
        STATUS_CHANGE: _REPLIES.get(arguments.correct),
        REPEATS: _REPLIES.get(arguments.repeats),
        LABELLED_REPEATS: _REPLIES.get(arguments.repeats),
        PLATE: arguments.round and str(arguments.round),
        ("as-run", ""): _REPLIES.get(arguments.as_run),
    }
    given |= {key: answer for key, answer in simple.items() if answer}
    planned = arguments.command == "record"
    return replace(sheet_and_rows(arguments), planned=planned, pairing=pairing, given=given)


def sheet_and_rows(arguments: Namespace) -> Answers:
    """The answers that need no campaign."""
    sheet = arguments.sheet and decoded(arguments.sheet)
    return Answers(sheet=sheet, skipped_rows=_rows(",".join(arguments.skip_rows)))


def named_value(flag: str, option: str, parts: Sequence[Quantity]) -> tuple[Quantity, str]:
    """Split NAME=TEXT, where either side may hold an equals sign."""
    flag = decoded(flag)
    for sign in re.finditer("=", flag):
        for part in parts:
            if name_key(flag[: sign.start()]) in (name_key(part.name), name_key(part.heading)):
                return part, flag[sign.end() :].strip()
    names = listed((part.name for part in parts), "or", 40)
    raise UsageError(f"{option} {quoted(flag)} must begin with {names}, and then “=”.")


def _rows(text: str) -> frozenset[int]:
    rows: set[int] = set()
    for part in text.replace(" ", "").split(",") if text else ():
        if not (span := re.fullmatch(r"([0-9]{1,7})(?:-([0-9]{1,7}))?", part)):
            raise UsageError(f"--skip-rows takes numbers such as 7,12-14, not {quoted(part)}.")
        rows.update(range(int(span[1]), int(span[2] or span[1]) + 1)[: 10 * MAX_ROWS])
    return frozenset(rows)


def decoded(word: str) -> str:
    """Under an ASCII locale, Python hands over the bytes of ° undecoded."""
    with suppress(UnicodeError):
        return word if word.isprintable() else os.fsencode(word).decode()
    return word
