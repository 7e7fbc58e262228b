"""The benchmarks' results as Markdown tables, in the form that docs/benchmarks.md shows."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from game.experiments import paper
from game.experiments.crowds import METHODS, CrowdOutcome, CrowdTime, FarOff
from game.experiments.growth import Growth, OutOfReach
from game.experiments.pages import table
from game.experiments.repeats import Spread
from game.experiments.timing import Timing
from game.experiments.whole_model import Comparison


def mean_times(timings: Sequence[Timing]) -> str:
    """Tabulate the mean time of a shield computation, beside the paper's."""
    return _times(timings, paper.MEAN_SECONDS, lambda t: (t.mean_seconds, t.cold_mean_seconds))


def slowest_times(timings: Sequence[Timing]) -> str:
    """Tabulate the time of the slowest shield computation, beside the paper's."""
    return _times(timings, paper.MAX_SECONDS, lambda t: (t.max_seconds, t.cold_max_seconds))


def _times(
    timings: Sequence[Timing],
    published: Mapping[int, Sequence[float]],
    warm_and_cold: Callable[[Timing], tuple[Spread, Spread | None]],
) -> str:
    """Make a row for each length and horizon, with a column for each engine that was timed."""
    rows: dict[tuple[int, int], dict[str, object]] = {}
    for timing in timings:
        row = rows.setdefault((timing.length, timing.horizon), {})
        row["length"], row["horizon"] = timing.length, timing.horizon
        row["paper, ms"] = ""
        if timing.length in published and timing.horizon in paper.HORIZONS:
            seconds = published[timing.length][paper.HORIZONS.index(timing.horizon)]
            row["paper, ms"] = _rounded(1000 * seconds)
        warm, cold = warm_and_cold(timing)
        if timing.engine == "storm":
            row["Storm, ms"] = _milliseconds(warm)
        else:
            row["numpy cold, ms"], row["numpy warm, ms"] = _milliseconds(cold), _milliseconds(warm)
    header = list(next(iter(rows.values())))
    return table(header, [list(row.values()) for row in rows.values()])


def offline(rows: Sequence[Growth]) -> str:
    """Tabulate the cost of the offline table and of one online decision, by the map's size."""
    header = ["floor tiles", "bodies", "offline, s", "offline, MB"]
    header += ["online cold, ms", "online warm, ms", "online, MB"]
    lines = [
        (
            f"{row.tiles:,}",
            _rounded(row.bodies),
            spread_text(row.offline_seconds) or "not run",
            _rounded(row.offline_peak_mb),
            _milliseconds(row.online_cold_mean_seconds),
            _milliseconds(row.online_mean_seconds),
            _rounded(row.online_peak_mb),
        )
        for row in rows
    ]
    return table(header, lines)


def out_of_reach(rows: Sequence[OutOfReach]) -> str:
    """Tabulate the cost of the same moments on a small and on a large map."""
    lines = [
        (
            row.horizon,
            f"{row.tiles:,}",
            _rounded(row.mean_states),
            _milliseconds(row.cold_mean_seconds),
            _milliseconds(row.mean_seconds),
        )
        for row in sorted(rows, key=lambda row: row.horizon)
    ]
    return table(("horizon", "floor tiles", "mean states", "cold, ms", "warm, ms"), lines)


def crowd_outcomes(rows: Sequence[CrowdOutcome]) -> str:
    """Tabulate horizons and crashes. Each cell has the value with bounds, and then without."""
    by_method = ([row for row in rows if row.method == method] for method in METHODS)
    lines = [
        (
            f"`{bounds.map}`",
            bounds.adversaries,
            f"{bounds.at_full_horizon:.1%} / {whole.at_full_horizon:.1%}",
            f"{bounds.median_horizon:g} / {whole.median_horizon:g}",
            f"{bounds.crashes} / {whole.crashes}",
        )
        for bounds, whole in zip(*by_method, strict=True)
    ]
    header = ["map", "adversaries", "decisions at the full horizon", "median horizon"]
    return table([*header, f"crashes in {rows[0].games} games"], lines)


def crowd_times(rows: Sequence[CrowdTime]) -> str:
    """Tabulate the time of a decision in each crowd, with bounds and with the whole product."""
    by_method = ([row for row in rows if row.method == method] for method in METHODS)
    lines = [
        (
            f"`{bounds.map}`",
            bounds.adversaries,
            _milliseconds(bounds.mean_cpu_seconds),
            _milliseconds(whole.mean_cpu_seconds),
        )
        for bounds, whole in zip(*by_method, strict=True)
    ]
    return table(("map", "adversaries", "bounds, CPU ms", "whole product, CPU ms"), lines)


def far_off(rows: Sequence[FarOff]) -> str:
    """Tabulate the time of a decision, by the number of adversaries that are out of reach."""
    lines = [(1, row.adversaries - 1, _milliseconds(row.mean_cpu_seconds)) for row in rows]
    return table(("adversaries in reach", "out of reach", "warm, CPU ms"), lines)


def whole_model(rows: Sequence[Comparison]) -> str:
    """Tabulate the cost of the whole PRISM model and of one online verdict, by model size."""
    lines = [
        (
            row.size,
            f"{row.whole_states:,}",
            spread_text(row.whole_seconds),
            f"{row.online_states:,}",
            spread_text(row.online_seconds),
        )
        for row in rows
    ]
    header = "side", "whole model, states", "whole model, s", "online, states", "online, s"
    return table(header, lines)


def spread_text(spread: Spread | None, factor: float = 1.0) -> str:
    """Write a spread as "43 (41 to 47)", with each value multiplied by `factor`. None gives ""."""
    if spread is None:
        return ""
    median, low, high = (_rounded(factor * value) for value in spread)
    return f"{median} ({low} to {high})"


def _milliseconds(seconds: Spread | None) -> str:
    return spread_text(seconds, 1000)


def _rounded(value: float | None) -> str:
    """Write a number with two significant digits. From 10 upwards, write a whole number."""
    if value is None:
        return ""
    return f"{value:,.0f}" if value >= 9.95 else f"{value:#.2g}"
