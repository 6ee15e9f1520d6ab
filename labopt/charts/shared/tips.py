"""What hovering says about a point, a run or an estimate."""

from collections.abc import Sequence

from labopt.analysis import quoting
from labopt.analysis.findings import Interval
from labopt.charts.shared.results import ResultArrays, Tally
from labopt.record.state import RunRecord, State
from labopt.setup.definition import Setup
from labopt.setup.parts import Point, Response
from labopt.wording import counted, plus_minus, with_unit


def point_tip(
    results: ResultArrays, point: Point, tally: Tally, role: str = "", lack: str = "No result yet"
) -> str:
    state, index = results.state, results.index.get(point, -1)
    means, counts = tally.means[index].tolist(), tally.counts[index].tolist()
    name = state.point_names.get(point, "Not a planned point")
    lines = [f"{name} · {role}" if role else name, state.setup.space.describe(point)]
    lines += [_mean_line(results, n, means[n], count) for n, count in enumerate(counts) if count]
    lines += _misses(state.setup, means)
    if point in state.impossible:
        lines.append("Marked as impossible")
    elif not any(counts):
        lines.append(lack)
    return "\n".join(lines)


def run_tip(state: State, run: RunRecord) -> str:
    setup, name = state.setup, state.point_names[run.replicate_of]
    lines = [f"Run {run.id} · {name}", setup.space.describe(run.actual)]
    pairs = zip(setup.responses, run.values, strict=True)
    lines += [_result_line(response, value) for response, value in pairs if value is not None]
    noted = zip(setup.observations, run.observations, strict=True)
    lines += [f"{each.name}: {each.show(value)}" for each, value in noted if value is not None]
    lines += _misses(setup, run.values)
    if not run.is_data and run.status != "valid":
        lines.append(": ".join(filter(None, [run.status.capitalize(), run.reason])))
    if run.note:
        lines.append(run.note[:200])
    return "\n".join(lines)


def value_line(response: Response, value: float, ends: Interval, how: str = "predicted") -> str:
    name = response.name if response.kind == "exact" else f"{response.name}, {how}"
    return f"{name}: {quoting.result(response, value, ends)}"


def _mean_line(results: ResultArrays, index: int, mean: float, count: int) -> str:
    response, sd = results.setup.responses[index], results.bar(index)
    if response.kind == "exact":
        return _result_line(response, mean)
    if response.scale == "pass_fail":
        return f"{response.name}, measured: {round(mean * count)} of {count} passed"
    shown = plus_minus(mean, sd / count**0.5) if sd else f"{mean:.4g}"
    return f"{response.name}, measured: {with_unit(shown, response.unit)} ({counted(count, 'run')})"


def _result_line(response: Response, value: float) -> str:
    if response.scale == "pass_fail":
        return f"{response.name}: {'pass' if value else 'fail'}"
    if response.formula:
        value = float(f"{value:.4g}")
    return f"{response.name}: {response.show(value)}"


def _misses(setup: Setup, values: Sequence[float | None]) -> list[str]:
    return [
        f"Misses the limit on {response.name}: {response.limit}"
        for response, value in zip(setup.responses, values, strict=True)
        if value is not None and response.misses_limit(value)
    ]
