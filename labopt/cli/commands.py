"""What each command does."""

import json
from argparse import Namespace
from collections.abc import Callable

from labopt.campaign import Campaign
from labopt.cli import console, handover, status, tables
from labopt.cli.arguments import UsageError
from labopt.cli.table_flags import named_value
from labopt.errors import InputError, LabOptError
from labopt.record.amounts import round_cautions
from labopt.record.state import State
from labopt.setup.definition import Setup
from labopt.setup.fields import name_key
from labopt.setup.parts import Factor, Quantity, Value
from labopt.tables import export
from labopt.tables.overwriting import sparing_results
from labopt.tables.values import read_value
from labopt.wording import counted

Command = Callable[[Namespace], None]


def _on_campaign(act: Callable[[Campaign, Namespace], None]) -> Command:
    def command(arguments: Namespace) -> None:
        campaign = Campaign.open(arguments.file)
        try:
            act(campaign, arguments)
        finally:
            for notice in campaign.take_notices():
                console.complain(notice)

    return command


def _new(arguments: Namespace) -> None:
    if arguments.table:
        tables.new_campaign(arguments)
        return
    if arguments.response or arguments.minimize or arguments.factor:
        raise UsageError("--response, --minimize and --factor go with --from, not with --setup.")
    campaign = Campaign.create(Setup.from_toml(arguments.setup), arguments.file)
    console.say(
        f"Made {arguments.file}. {campaign.state.sentence}",
        *_cautions(campaign),
        status.what_next(campaign),
    )


def _plan(campaign: Campaign, arguments: Namespace) -> None:
    state = campaign.state
    _send_table(state, arguments, len(state.pending), export.plan_text, export.write_plan)
    if arguments.output and not state.pending:
        console.say(status.what_next(campaign))
    for line in _cautions(campaign):  # apart from a plan on standard output
        console.complain(line)


def _cautions(campaign: Campaign) -> list[str]:
    return status.warning_lines(round_cautions(campaign.state))


def _export(campaign: Campaign, arguments: Namespace) -> None:
    state = campaign.state
    _send_table(state, arguments, len(state.runs), export.runs_text, export.write_runs)


def _send_table(
    state: State,
    arguments: Namespace,
    runs: int,
    text_of: Callable[..., str],
    write: Callable[..., str],
) -> None:
    form = {"decimal_comma": arguments.decimal == "comma", "semicolons": arguments.semicolons}
    if arguments.output is None:
        console.send(text_of(state, as_csv=True, **form))
    else:
        kept = write(state, arguments.output, **form)
        console.say(f"Wrote {counted(runs, 'run')} to {arguments.output}. {kept}".strip())


def _step(campaign: Campaign, arguments: Namespace) -> None:
    try:
        sentence = campaign.step(skip_open=arguments.skip_open, keep_open=arguments.keep_open)
    except InputError as error:
        if campaign.state.pending and not (arguments.skip_open or arguments.keep_open):
            flags = "To go on without, add --skip-open. To plan more meanwhile, add --keep-open."
            raise InputError(f"{error} {flags}") from error
        raise
    console.say(sentence, *status.warning_lines(campaign.warnings), status.what_next(campaign))


def _status(campaign: Campaign, arguments: Namespace) -> None:
    if arguments.json:
        console.send(json.dumps(status.as_data(campaign), indent=2) + "\n")
    else:
        console.say(*status.as_lines(campaign))


def _answer(lines: Callable[[State], list[str]], data: Callable[[State], object]) -> Command:
    def answer(campaign: Campaign, arguments: Namespace) -> None:
        if arguments.json:
            console.send(json.dumps(data(campaign.state), indent=2) + "\n")
        else:
            console.say(*lines(campaign.state))

    return _on_campaign(answer)


def _predict(campaign: Campaign, arguments: Namespace) -> None:
    quantities = (*campaign.setup.factors, *campaign.setup.observations)
    settings: dict[str, Value] = {}
    for flag in arguments.at:
        named, text = named_value(flag, "--at", quantities)
        if named.name in settings:
            raise UsageError(f"--at gives {named.name} twice.")
        settings[named.name] = _setting(named, text)
    console.say(*status.prediction_lines(campaign.setup, campaign.predict(settings)))


def _setting(named: Quantity, text: str) -> Value:
    if isinstance(named, Factor) and named.choices:
        return next((c for c in named.choices if name_key(c) == name_key(text)), text)
    reading = read_value(text, named.unit)
    if reading.kind != "number" or reading.value is None:
        raise InputError(f"--at {named.name}: {reading.message or 'give a number.'}")
    return reading.value


def _report(campaign: Campaign, arguments: Namespace) -> None:
    try:
        from labopt.report.pdf import write_report
    except ImportError as error:
        raise LabOptError(f"The report needs a library that is missing: {error}.") from error
    path = arguments.output
    kept = sparing_results(campaign.state, path, lambda: write_report(campaign.journal, path))
    console.say(f"Wrote {path}. {kept}".strip())


def _learn(campaign: Campaign, arguments: Namespace) -> None:
    console.say(campaign.learn_from(arguments.other), status.what_next(campaign))


def _restart(campaign: Campaign, _: Namespace) -> None:
    console.say(campaign.restart(), status.what_next(campaign))


def _budget(campaign: Campaign, arguments: Namespace) -> None:
    campaign.change_setup({"budget": arguments.runs})
    console.say(f"The budget is {counted(arguments.runs, 'run')}.", status.what_next(campaign))


COMMANDS: dict[str, Command] = {
    "new": _new,
    "plan": _on_campaign(_plan),
    "record": _on_campaign(tables.bring_in),
    "add": _on_campaign(tables.bring_in),
    "step": _on_campaign(_step),
    "status": _on_campaign(_status),
    "predict": _on_campaign(_predict),
    "ranges": _answer(handover.range_lines, handover.range_data),
    "trade-offs": _answer(handover.option_lines, handover.option_data),
    "export": _on_campaign(_export),
    "report": _on_campaign(_report),
    "learn": _on_campaign(_learn),
    "restart": _on_campaign(_restart),
    "budget": _on_campaign(_budget),
    "undo": _on_campaign(lambda campaign, _: console.say(f"Took back: {campaign.undo()}.")),
    "redo": _on_campaign(lambda campaign, _: console.say(f"Brought back: {campaign.redo()}.")),
}
