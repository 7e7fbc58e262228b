"""The benchmarks' plots. Each function writes one PNG file. A plotted time is a median."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter, ScalarFormatter

from game.experiments import paper
from game.experiments.crowds import HORIZON as CROWD_HORIZON
from game.experiments.crowds import METHODS, CrowdOutcome
from game.experiments.growth import Growth
from game.experiments.plots import COLOURS, save_figure
from game.experiments.repeats import Spread
from game.experiments.timing import Timing
from game.experiments.whole_model import HORIZON as MODEL_HORIZON
from game.experiments.whole_model import Comparison

_BASELINE_COLOUR = COLOURS["none"]


def timing(path: Path, timings: Sequence[Timing]) -> None:
    """Plot the mean time of a shield computation by horizon, with a panel for each length."""
    lengths = sorted({row.length for row in timings})
    figure = Figure((max(8, 4 * len(lengths)), 5), layout="constrained")
    panels = figure.subplots(1, len(lengths), sharey=True, squeeze=False)[0]
    for axes, length in zip(panels, lengths, strict=True):
        if length in paper.MEAN_SECONDS:
            label = "paper (another machine, another map)"
            published = paper.MEAN_SECONDS[length]
            axes.plot(paper.HORIZONS, published, "o", c=COLOURS["paper"], ms=4, label=label)
        for engine in dict.fromkeys(row.engine for row in timings):
            rows = [row for row in timings if (row.engine, row.length) == (engine, length)]
            horizons = [row.horizon for row in rows]
            means = [row.mean_seconds for row in rows]
            if engine == "storm":
                _plot_times(axes, horizons, means, ".-", COLOURS[engine], "Storm")
            else:
                cold_means = [row.cold_mean_seconds for row in rows]
                _plot_times(axes, horizons, cold_means, ".--", COLOURS[engine], "numpy, cold")
                _plot_times(axes, horizons, means, ".-", COLOURS[engine], "numpy, warm")
        axes.set(title=f"length {length}", xlabel="horizon", yscale="log")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    panels[0].set_ylabel("mean seconds for one shield computation")
    save_figure(path, figure, columns=4)


def offline(path: Path, rows: Sequence[Growth]) -> None:
    """Plot the time and the memory of offline and online shielding, by the map's size."""
    figure = Figure((9, 4), layout="constrained")
    seconds, memory = figure.subplots(1, 2)
    tiles = [row.tiles for row in rows]
    online_colour = COLOURS["numpy"]

    table_times = [row.offline_seconds for row in rows]
    cold_times = [row.online_cold_mean_seconds for row in rows]
    warm_times = [row.online_mean_seconds for row in rows]
    _plot_times(seconds, tiles, table_times, "s-", _BASELINE_COLOUR, "offline: all pairs of bodies")
    _plot_times(seconds, tiles, cold_times, "o--", online_colour, "one online decision, cold")
    _plot_times(seconds, tiles, warm_times, "o-", online_colour, "one online decision, warm")
    memory.plot(tiles, [row.offline_peak_mb or math.nan for row in rows], "s-", c=_BASELINE_COLOUR)
    memory.plot(tiles, [row.online_peak_mb for row in rows], "o--", c=online_colour)

    for axes, unit in (seconds, "seconds"), (memory, "peak MB"):
        axes.set(xlabel="floor tiles", ylabel=unit, xscale="log", yscale="log")
    save_figure(path, figure, columns=3)


def crowds(path: Path, rows: Sequence[CrowdOutcome]) -> None:
    """Plot the horizon used and the crashes by the number of adversaries, in a row for each map."""
    maps = list(dict.fromkeys(row.map for row in rows))
    figure = Figure((9, 3.2 * len(maps)), layout="constrained")
    panels = figure.subplots(len(maps), 2, squeeze=False)
    for (horizons, crashes), name in zip(panels, maps, strict=True):
        for method, colour in zip(METHODS, (COLOURS["numpy"], _BASELINE_COLOUR), strict=True):
            line = [row for row in rows if (row.map, row.method) == (name, method)]
            counts = [row.adversaries for row in line]
            medians = [row.median_horizon for row in line]
            horizons.plot(counts, medians, "o-", c=colour, label=method)
            crashes.plot(counts, [row.crashes / row.games for row in line], "o-", c=colour)
        horizons.set(ylabel=f"median horizon, of {CROWD_HORIZON}", ylim=(0, CROWD_HORIZON + 1))
        crashes.set(ylabel="games lost by a crash", ylim=(-0.03, 1.03))
        crashes.yaxis.set_major_formatter(PercentFormatter(1))
        for axes in horizons, crashes:
            axes.set(xlabel=f"adversaries on {name}", xscale="log", xticks=counts)
            axes.xaxis.set_major_formatter(ScalarFormatter())
            axes.minorticks_off()
    save_figure(path, figure, columns=2)


def whole_model(path: Path, rows: Sequence[Comparison]) -> None:
    """Plot the time and the states of both methods, by the size of the PRISM model."""
    figure = Figure((9, 4), layout="constrained")
    seconds, states = figure.subplots(1, 2)
    sizes = [row.size for row in rows]

    whole_times = [row.whole_seconds for row in rows]
    online_times = [row.online_seconds for row in rows]
    online_label = f"online: one verdict at horizon {MODEL_HORIZON}"
    _plot_times(seconds, sizes, whole_times, "s-", _BASELINE_COLOUR, "Storm on the whole model")
    _plot_times(seconds, sizes, online_times, "o-", COLOURS["storm"], online_label)
    states.plot(sizes, [row.whole_states for row in rows], "s-", c=_BASELINE_COLOUR)
    states.plot(sizes, [row.online_states for row in rows], "o-", c=COLOURS["storm"])

    for axes, unit in (seconds, "seconds"), (states, "states"):
        axes.set(xlabel="tiles along a side of the floor", xticks=sizes, ylabel=unit, yscale="log")
    save_figure(path, figure, columns=2)


def _plot_times(
    axes: Axes,
    places: Sequence[int],
    times: Iterable[Spread | None],
    style: str,
    colour: str,
    label: str,
) -> None:
    """Draw a line through the medians, in a band from the lowest to the highest repeat."""
    missing = Spread(math.nan, math.nan, math.nan)
    medians, lows, highs = zip(*(time or missing for time in times), strict=True)
    axes.plot(places, medians, style, c=colour, label=label)
    axes.fill_between(places, lows, highs, color=colour, alpha=0.18, lw=0)
