"""The folder of a comparison: its plot, its table, and all that is needed to reproduce it."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import seaborn as sns
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from ..execution.entrant import Entrant
from ..report.latex import as_latex
from ..report.page import as_csv
from ..report.style import Picture, canvas, picture, themed
from ..results.ownership import free_stem, our_files, replace_files
from ..terminal import Terminal
from ..workers.environment import environment
from .outcome import Comparison
from .printing import sentences
from .statistics import CONFIDENCE

_FORMAT = 1
"""This is the version of the JSON file's format."""

_STEM = "comparison"
_SUFFIXES = (".json", ".csv", ".tex", ".svg", ".pdf")
_PANELS_ACROSS = 4


def write_comparison(
    comparison: Comparison,
    files: Mapping[Entrant, Mapping[str, str]],
    out: Path,
    terminal: Terminal,
) -> None:
    """Write the record, the tables and the plot to ``out``, overwriting no file of the user's.

    ``files`` gives the files that each entrant has used, with their digests.
    """
    stored = json.dumps(_stored(comparison, files, terminal), indent=1) + "\n"
    made = {".json": stored.encode()}
    if cases := comparison.case_records():
        table = _labelled(comparison, pd.DataFrame(cases))
        svg, pdf = _plot(comparison, table)
        made[".csv"] = as_csv(pd.DataFrame(cases))
        made |= {".tex": as_latex(_for_a_paper(comparison, table)), ".svg": svg, ".pdf": pdf}
    stem = free_stem(out, our_files(out), _STEM, *_SUFFIXES)
    replace_files(out, {stem + suffix: content for suffix, content in made.items()})
    terminal.notice(f"Written: {out / stem}{', '.join(made)}")


def _stored(
    comparison: Comparison, files: Mapping[Entrant, Mapping[str, str]], terminal: Terminal
) -> dict[str, Any]:
    def code_of(entrant: Entrant) -> dict[str, Any]:
        used = {
            **files.get(entrant, {}),
            **(entrant.definition.files if entrant.definition else {}),
        }
        if entrant.checkout:  # A revision's copy is temporary, so use the repository's paths.
            repository, copy, _ = entrant.checkout
            used = {path.replace(copy, repository): content for path, content in used.items()}
        return {"algorithm": entrant.name, "version": entrant.version, "files": used}

    return {
        "format": _FORMAT,
        **terminal.invocation(),
        "base": comparison.revision.commit if comparison.revision else None,
        "threshold": comparison.threshold,
        "environment": environment(),
        "code": [{"old": code_of(old), "new": code_of(new)} for old, new in comparison.pairs],
        "sentences": list(sentences(comparison)),
        **comparison.record(),
    }


def _labelled(comparison: Comparison, cases: pd.DataFrame) -> pd.DataFrame:
    """Replace the names of algorithms and families by those that are shown to the user."""
    measured = (match for curve in comparison.curves for match in curve.matches)
    names = [comparison.name_of(match.pair.new) for match in measured]
    return cases.assign(algorithm=names, family=cases["family"].map(comparison.family_of))


def _names_of_sides(comparison: Comparison) -> tuple[str, str]:
    if comparison.revision:
        return comparison.labels.get(comparison.revision.name, comparison.revision.name), "new"
    old, new = (comparison.name_of(entrant).partition(" (")[0] for entrant in comparison.pairs[0])
    return (old, new) if old != new else ("old", "new")


def _for_a_paper(comparison: Comparison, table: pd.DataFrame) -> pd.DataFrame:
    old, new = _names_of_sides(comparison)
    headings = {
        **({"algorithm": "algorithm"} if len(comparison.pairs) > 1 else {}),
        "family": "family",
        "n": "n",
        "old_seconds": f"{old} (s)",
        "new_seconds": f"{new} (s)",
        "ratio": "ratio",
        "low": f"{CONFIDENCE:.0%} low",
        "high": f"{CONFIDENCE:.0%} high",
        "verdict": "verdict",
    }
    return table[list(headings)].rename(columns=headings)


def _plot(comparison: Comparison, table: pd.DataFrame) -> Picture:
    """Draw the ratio against n with its band, in a panel for each pair."""
    panels = dict(list(table.groupby("algorithm", sort=False)))
    across = min(len(panels), _PANELS_ACROSS)
    down = -(-len(panels) // across)
    families = list(table["family"].unique())
    old, new = _names_of_sides(comparison)
    with themed():
        colours = dict(zip(families, sns.color_palette("colorblind", len(families)), strict=True))
        figure = canvas(3.6 * down, 2.5 + 3.2 * across)
        for place, (name, rows) in enumerate(panels.items(), 1):
            axes = figure.add_subplot(down, across, place)
            _draw_panel(axes, rows, colours, comparison.threshold)
            axes.set(xlabel="vertices", ylabel=f"time of {new} / time of {old}")
            axes.set_title(name if comparison.revision or len(panels) > 1 else "")
            if place > 1 and (legend := axes.get_legend()):
                legend.remove()
        return picture(figure)


def _draw_panel(axes: Any, rows: pd.DataFrame, colours: dict[str, Any], threshold: float) -> None:
    factor = 1 + threshold / 100
    axes.axhspan(1 / factor, factor, color="#dddddd", linewidth=0)
    axes.axhline(1, color="#777777", linewidth=0.8)
    sns.lineplot(
        rows, x="n", y="ratio", hue="family", palette=colours, marker="o", errorbar=None, ax=axes
    )
    for family, own in rows.groupby("family", sort=False):
        axes.fill_between(
            own["n"], own["low"], own["high"], color=colours[family], alpha=0.25, linewidth=0
        )
        axes.vlines(own["n"], own["low"], own["high"], color=colours[family], linewidth=0.8)
    axes.set_xscale("log", base=2)
    axes.set_yscale("log")
    axes.get_legend().set_title("")
    plain = FuncFormatter(lambda value, _: f"{value:,.0f}" if value >= 1000 else f"{value:.3g}")
    least, most = axes.get_ylim()
    if most > 4 * least:
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if most < 300 * least else (1,)))
    else:
        axes.yaxis.set_major_locator(MaxNLocator(6))
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_formatter(plain)
        axis.set_minor_formatter(NullFormatter())
