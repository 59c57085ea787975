"""The plots of a report, as SVG. An algorithm has the same colour and marker in all of them."""

import io
from collections.abc import Iterable
from math import ceil, log10
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from ...algorithms import VARIANTS
from ..entrants.peers import PEERS

_COLUMNS = 4
_MARKERS = "osD^vP"
_KNOWN = list(dict.fromkeys(entrant.name for entrant in (*VARIANTS, *PEERS)))  # type: ignore[attr-defined]
_MORE_COLOURS = (
    *("#1a237e", "#b8860b", "#00897b", "#e91e63", "#7cb342", "#ff8a65", "#ab47bc"),
    *("#c62828", "#f9a825", "#00acc1", "#5c6bc0", "#6d4c41", "#9e9d24", "#f48fb1"),
)
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_DASHES = {"eccentricities": "-", "diameter": "--", "wiener-index": "--", "reach": ":"}
_THEME = {
    **sns.axes_style("whitegrid"),
    **sns.plotting_context("paper"),
    "font.sans-serif": ["DejaVu Sans"],
    "grid.color": "#e8e8e8",
    "svg.fonttype": "none",
    "svg.hashsalt": "medianbench",
}


def colours(names: Iterable[str]) -> dict[str, str]:
    """Fixed by the order of the tables, so that they also agree between reports."""
    palette = ["#000000", *sns.color_palette("tab10").as_hex(), *_MORE_COLOURS]
    everyone = dict.fromkeys([*_KNOWN, *names])
    return {name: palette[i % len(palette)] for i, name in enumerate(everyone)}


def _styles(times: pd.DataFrame, colour: dict[str, str]) -> dict[str, dict[str, Any]]:
    return {
        row.label: {
            "color": colour[row.algorithm],
            "marker": _MARKERS[list(colour).index(row.algorithm) % len(_MARKERS)],
            "linestyle": _DASHES.get(row.problem, "-"),
            "markersize": 3.5,
            "linewidth": 1.2,
        }
        for row in times.drop_duplicates("label").itertuples()
    }


def against_n(times: pd.DataFrame, measure: str, colour: dict[str, str]) -> str:
    """One log-log panel for each family."""
    times = times[times[measure] > 0]
    families, styles = times["family"].unique(), _styles(times, colour)
    columns = min(_COLUMNS, len(families))
    rows = ceil(len(families) / columns)
    with mpl.rc_context(_THEME):
        figure, grid = _panels(rows, columns, styles)
        for axes, (family, panel) in zip(grid, times.groupby("family", sort=False), strict=False):
            for label, series in panel.sort_values("n").groupby("label"):
                axes.plot(series["n"].to_numpy(), series[measure].to_numpy(), **styles[label])
            axes.set_title(family, parse_math=False)
        for i, axes in enumerate(grid):
            axes.set_visible(i < len(families))
            axes.set(xscale="log", xlim=_padded(times["n"]), ylim=_padded(times[measure]))
            axes.xaxis.set_minor_locator(NullLocator())
            axes.xaxis.set_major_formatter(FuncFormatter(_power_of_ten))
            axes.tick_params(labelleft=i % columns == 0)
            if times["n"].max() < 10 * times["n"].min():
                ticks = np.geomspace(times["n"].min(), times["n"].max(), 3).round()
                axes.set_xticks(ticks, [f"{n:,.0f}" for n in ticks])
            axes.set_xlabel("vertices" if i + columns >= len(families) else "")
            axes.set_ylabel("" if i % columns else measure)
        return _svg(figure)


def against_dimension(times: pd.DataFrame, colour: dict[str, str]) -> str:
    """Graphs of one size; a line joins the medians over the families of each dimension."""
    styles = _styles(times, colour)
    times = times.assign(each=times["seconds"] / times["n"] * 1e6)
    with mpl.rc_context(_THEME):
        figure, (axes,) = _panels(1, 1, styles, scale=2)
        for label, series in times.groupby("label"):
            axes.plot(series.groupby("dimension")["each"].median(), **styles[label])
        axes.set(xlabel="dimension", ylabel="microseconds for each vertex")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        return _svg(figure)


def _power_of_ten(value: float, _position: int) -> str:
    """As plain text: typeset exponents would treble the size of the file."""
    return "10" + str(round(log10(value))).translate(_SUPERSCRIPTS)


def _padded(values: pd.Series) -> tuple[float, float]:
    """At least a factor of ten, so that the axis has a tick."""
    margin = max(1.6, (11 * values.min() / values.max()) ** 0.5)
    return values.min() / margin, values.max() * margin


def _panels(
    rows: int, columns: int, styles: dict[str, dict[str, Any]], scale: float = 1
) -> tuple[Figure, list[Any]]:
    """Margins are set by hand: a layout engine takes seconds over two dozen panels."""
    width, across = max(2.7 * columns * scale, 7.5) + 0.8, 5 if columns > 2 else 4
    legend = 0.2 * ceil(len(styles) / across) + 0.5
    height = (2.3 if rows > 1 else 3) * rows * scale**0.5 + legend + 0.5
    figure = Figure(figsize=(width, height))
    margins = {"left": 0.75 / width, "right": 0.99, "top": 1 - legend / height}
    layout = {**margins, "bottom": 0.5 / height, "hspace": 0.32, "wspace": 0.06}
    grid = list(figure.subplots(rows, columns, squeeze=False, gridspec_kw=layout).flat)
    for axes in grid:
        axes.set_yscale("log")
        axes.yaxis.set_minor_locator(NullLocator())
        axes.yaxis.set_major_formatter(FuncFormatter(_power_of_ten))
    handles = [Line2D([], [], **style) for style in styles.values()]
    key = figure.legend(handles, list(styles), loc="upper center", ncols=across, frameon=False)
    for text in key.get_texts():
        text.set_parse_math(False)
    return figure, grid


def _svg(figure: Figure) -> str:
    text = io.StringIO()
    figure.savefig(text, format="svg", metadata={"Date": None})
    return text.getvalue()
