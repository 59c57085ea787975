"""Assemble report.html, and put its tables and figures beside it as CSV and SVG."""

import base64
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import pandas as pd

from ...algorithms.storage import write_atomically
from ..running import store
from ..running.rows import Row
from . import figures, tables
from .numbers import number
from .outputs import PAGE, remove_report


class _Item(NamedTuple):
    """A table or an SVG figure. ``name`` is that of its file, and ``data`` what its CSV holds."""

    name: str
    title: str
    caption: str
    content: Any
    data: pd.DataFrame | None = None
    folded: bool = False


def write_report(folders: Sequence[Path], folder: Path) -> tuple[Path, list[Row]]:
    """The page about some runs, and their rows."""
    runs = {str(one): store.require_rows(one) for one in folders}
    environments = {k: v for one in folders for k, v in store.read_environments(one).items()}
    rows, frame = [row for some in runs.values() for row in some], tables.frame_of(runs)
    colour = figures.colours(frame["algorithm"])
    items = [item for item in _items(frame, colour) if len(item.content)]
    files = {_file(item): _bytes(item) for item in items}
    remove_report(folder)
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        write_atomically(folder / name, content)

    engine = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    template = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    page = engine.from_string(template).render(
        items=items,
        count=Counter(row.status for row in rows),
        environments=[e for key, e in environments.items() if key in set(frame["environment"])],
        threads=sorted(set(frame["threads"])),
        colour=colour,
        cell=_cell,
        address=lambda item: _data_address(_file(item), files[_file(item)]),
    )
    write_atomically(folder / PAGE, page)
    return folder / PAGE, rows


def _file(item: _Item) -> str:
    return (
        f"figures/{item.name}.svg" if isinstance(item.content, str) else f"tables/{item.name}.csv"
    )


def _bytes(item: _Item) -> bytes:
    if isinstance(item.content, str):
        return item.content.encode()
    table = item.content if item.data is None else item.data
    inert = table.map(lambda x: f"'{x}" if isinstance(x, str) and x[:1] in tuple("=+-@") else x)
    return str(inert.to_csv(index=False, float_format="%.9g")).encode()


def _data_address(name: str, content: bytes) -> str:
    kind = "image/svg+xml" if name.endswith(".svg") else "text/csv"
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def _cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    return number(value) if isinstance(value, float) else str(value)


def _items(frame: pd.DataFrame, colour: dict[str, str]) -> Iterator[_Item]:
    yield _Item("failures", "What does not agree", "", tables.failures(frame))
    yield _Item("checks", "What checked the answers", "", tables.checks(frame), folded=True)
    times = tables.timings(frame)
    if len(times):
        yield from _winners(times)
        yield from _growth(times, colour)
        yield from _comparisons(frame, times)
    yield _Item("not-run", "What was skipped or timed out, and why", "", tables.not_run(frame))


def _winners(times: pd.DataFrame) -> Iterator[_Item]:
    best = tables.fastest(times)
    contested = times.groupby("problem")["algorithm"].nunique() > 1
    for problem, winners in best.groupby("problem", sort=False):
        if problem != "eccentricities" and not contested.get(problem, False):
            continue
        yield _Item(
            f"fastest-{problem}",
            f"Fastest for {problem}",
            "By family and wanted size, on a built graph. auto is shown beside the winner.",
            tables.fastest_by_size(best, problem),
            winners,
            folded=problem != best["problem"].iloc[0],
        )


def _growth(times: pd.DataFrame, colour: dict[str, str]) -> Iterator[_Item]:
    metric = times["problem"].isin(["eccentricities", "diameter"])
    ours = times[metric & ~times["peer"]]
    with_peers = times[metric & (times["peer"] | (times["algorithm"] == "auto"))]
    first = times[times["family"] == times["family"].iloc[0]]
    leading = first["peer"] | first["algorithm"].isin(["auto", "apsp", "bounds", "morse"])
    glance = first[leading & (first["problem"] == "eccentricities")]
    plots = (
        ("glance", "At a glance", glance if len(glance) < len(ours) else times[:0], "seconds"),
        ("time", "Time against n", ours, "seconds"),
        ("work", "Work against n", ours, "work"),
        (
            "time-peers",
            "Time against n: peers",
            with_peers if times["peer"].any() else times[:0],
            "seconds",
        ),
        ("time-other", "Time against n: the other problems", times[~metric], "seconds"),
    )
    for name, title, series, measure in plots:
        if (series[measure] > 0).any():
            caption = "Counted inner-loop steps, which do not vary between runs." * (name == "work")
            yield _Item(name, title, caption, figures.against_n(series, measure, colour))

    fits = tables.exponents(times)
    caption = (
        "Slopes on log-log axes over a family's four largest sizes, with 95% intervals. "
        "Logarithms and a growing dimension raise a slope; fixed costs lower that of time."
    )
    yield _Item("exponents", "Fitted exponents", caption, tables.exponent_summary(fits))
    yield _Item("exponents-by-family", "Fitted exponents by family", "", fits, folded=True)

    spread = ours.groupby("size")["dimension"].nunique()
    if (spread >= 3).any():
        reach = ours[ours["size"].isin(spread.index[spread >= 3])].groupby("size").size()
        size = reach.index[reach >= 0.85 * reach.max()].max()
        caption = f"At about {size:,} vertices; the median over the families of each dimension."
        plot = figures.against_dimension(ours[ours["size"] == size], colour)
        yield _Item("dimension", "Time against dimension", caption, plot)


def _comparisons(frame: pd.DataFrame, times: pd.DataFrame) -> Iterator[_Item]:
    for baseline in ("apsp", "bounds"):
        yield _Item(
            f"overtakes-{baseline}",
            f"Where each variant overtakes {baseline}",
            "The least n tried from which it stays ahead; ≤ if it led from the smallest.",
            tables.overtakes(frame, times, baseline),
        )
    yield _Item(
        "bfs-units",
        "BFS units",
        "Time on the largest graph of each family, divided by that of one SciPy breadth-first "
        "search. Add recognition for the cost from a sparse matrix.",
        tables.bfs_units(times),
    )
    speeds = tables.speed_ups(times)
    yield _Item(
        "speed-ups",
        "Speed-up of auto over each peer",
        "On the largest graph that the peer finished; in brackets with our recognition included. "
        "Converting a graph for a peer is not timed.",
        tables.speed_up_summary(speeds),
        speeds,
    )
    yield _Item(
        "memory",
        "Memory",
        "Growth of resident memory during one call on the largest graph, in bytes for each vertex.",
        tables.memory(times),
    )
