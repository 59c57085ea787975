"""medianbench analyze"""

import csv
import io
import json
import re
import sys
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import algorithms
from ...algorithms import MedianGraph, NotApplicableError, Options
from ...algorithms.storage import atomic_file
from ..files.reading import Loaded, ReadOptions
from ..files.series import naming
from ..files.weights import read_weights
from .terminal import interruptible, load, notify

_LABELS_SHOWN = 12
_PRINTED = Path("-")
_FORMULA = re.compile(r"\s*[=+@\t\r]|\s*-(?!\d+$)")


@dataclass(frozen=True)
class Request:
    file: str
    algorithm: str
    weights: str | None
    reach: bool
    json: bool
    csv: Path | None
    plot: Path | None
    options: Options
    reading: ReadOptions


class _Results(NamedTuple):
    """Figures of the whole graph, sets of vertices, and values for each vertex."""

    figures: dict[str, int | float]
    sets: dict[str, NDArray[np.int64]]
    values: dict[str, NDArray[np.int64]]
    weighted: list[str]


def analyze_file(request: Request) -> None:
    algorithms.find_variant("eccentricities", request.algorithm)
    _refuse_overwriting(request)
    loaded = load(request.file, request.reading)
    if request.plot:
        from ..report import drawing

        drawing.check_drawable(loaded.graph, request.plot)
    results = interruptible(lambda: _compute(loaded, request))
    if request.csv and request.csv != _PRINTED:
        with atomic_file(request.csv) as stream:
            _write_csv(stream, loaded, results)
    if request.plot:
        names = {v: str(loaded.graph.labels[v]) for v in loaded.samples.values()}
        drawing.draw(loaded.graph, results.values["eccentricities"], request.plot, names or None)
    if request.csv == _PRINTED:
        _write_csv(sys.stdout.buffer, loaded, results)
    else:
        print(_as_json(loaded, results) if request.json else _as_text(loaded, results))


def _refuse_overwriting(request: Request) -> None:
    if request.json and request.csv == _PRINTED:
        raise ValueError("--json and --csv - cannot both print")
    taken = {
        Path(name).resolve() for name in (request.file, request.weights) if name and name != "-"
    }
    for output in filter(None, (request.csv, request.plot)):
        if output.resolve() in taken:
            raise ValueError(f"{output} is named twice, and writing it would destroy the other")
        taken.add(output.resolve())


def _compute(loaded: Loaded, request: Request) -> _Results:
    graph, algorithm, options = loaded.graph, request.algorithm, request.options
    weights, weighted = None, []
    eccentricity = plain = algorithms.eccentricities(graph, None, algorithm, options=options)
    if request.weights:
        with naming(request.weights):
            weights = read_weights(request.weights, loaded, request.reading)
            weighted = ["median_set", "wiener_index"]
            if all(isinstance(weight, int) for weight in weights):
                eccentricity = algorithms.eccentricities(graph, weights, algorithm, options=options)
                weighted.insert(0, "eccentricities")
            else:
                notify("The eccentricities are unweighted: they take whole weights only.")
    wiener = algorithms.wiener_index(graph, weights)
    figures = {
        "n": graph.n,
        "m": graph.m,
        "classes": graph.class_count,
        "dimension": graph.dimension,
        "diameter": int(plain.max()),
        "radius": int(plain.min()),
        "wiener_index": float(wiener) if isinstance(wiener, Fraction) else wiener,
    }
    sets = {
        "center": np.flatnonzero(plain == plain.min()),
        "periphery": np.flatnonzero(plain == plain.max()),
        "median_set": algorithms.median_set(graph, weights),
    }
    values = {"eccentricities": eccentricity}
    if request.reach:
        values["reach"] = _reach(graph, "apsp" if algorithm == "apsp" else "auto", options)
    return _Results(figures, sets, values, weighted)


def _reach(graph: MedianGraph, algorithm: str, options: Options) -> NDArray[np.int64]:
    try:
        return algorithms.reach_centralities(graph, algorithm, options=options)
    except NotApplicableError as refusal:
        raise ValueError(str(refusal).replace('algorithm="apsp"', "--algorithm apsp")) from None


def _as_json(loaded: Loaded, results: _Results) -> str:
    labels = [str(label) for label in loaded.graph.labels]
    record: dict[str, Any] = dict(results.figures)
    for name, members in results.sets.items():
        record[name] = [labels[v] for v in members.tolist()]
    for name, values in results.values.items():
        record[name] = dict(zip(labels, values.tolist(), strict=True))
    if loaded.samples:
        record["samples"] = {name: labels[v] for name, v in loaded.samples.items()}
    if results.weighted:
        record["weighted"] = results.weighted
    return json.dumps(record)


def _as_text(loaded: Loaded, results: _Results) -> str:
    lines: dict[str, object] = dict(results.figures)
    for name, members in results.sets.items():
        shown = [str(loaded.graph.labels[v]) for v in members[:_LABELS_SHOWN]]
        listed = ", ".join(label if label.isprintable() else repr(label) for label in shown)
        more = len(members) - len(shown)
        lines[name] = f"{listed} and {more:,} more" if more else listed
    for name, values in results.values.items():
        lines[name] = f"{values.min()} to {values.max()}, sum {sum(values.tolist())}"
    titles = {"n": "vertices", "m": "edges", "wiener_index": "Wiener index"}
    return "\n".join(
        f"{titles.get(name, name.replace('_', ' ')):<16}{value}"
        + (" (weighted)" if name in results.weighted else "")
        for name, value in lines.items()
    )


def _write_csv(stream: IO[bytes], loaded: Loaded, results: _Results) -> None:
    """Labels are quoted, and an apostrophe goes before one that a spreadsheet would evaluate."""
    labels = (str(label) for label in loaded.graph.labels)
    columns: dict[str, Any] = {"label": (f"'{x}" if _FORMULA.match(x) else x for x in labels)}
    for name, values in results.values.items():
        columns[name.replace("eccentricities", "eccentricity")] = values.tolist()
    for name, members in results.sets.items():
        columns[name] = np.bincount(members, minlength=loaded.graph.n).tolist()
    text = io.TextIOWrapper(stream, "utf-8", newline="")
    text.write(",".join(columns) + "\n")
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerows(zip(*columns.values(), strict=True))
    text.detach()
