"""The graph itself, with its lengths and all that is known of its vertices."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from ...algorithms.kernels import Numbers
from ..files.formats import by_suffix, opened_for_writing, writable_format, write_graph
from ..files.reading import Loaded
from .results import Results


def format_of(loaded: Loaded, path: Path) -> str:
    """Raises `ValueError` for one that cannot hold this graph."""
    if loaded._sampled and by_suffix(path) == "fasta":
        return "fasta"
    return writable_format(path, None, with_lengths=_lengths(loaded) is not None)


def _lengths(loaded: Loaded) -> Numbers | None:
    return loaded._sampled.splits.lengths if loaded._sampled else loaded.lengths


def export(loaded: Loaded, results: Results, sequences: Mapping[int, str], path: Path) -> None:
    graph, sampled, name = loaded.graph, loaded._sampled, format_of(loaded, path)
    if name not in ("fasta", "graphml"):
        write_graph(graph, path, name, lengths=_lengths(loaded))
        return
    with ExitStack() as stack:
        stream = opened_for_writing(path, stack)
        if name == "graphml":
            from ..files.codecs.graphml import write_graphml

            write_graphml(graph, stream, _lengths(loaded), *_attributes(loaded, results, sequences))
        elif sampled:
            spelled = zip(graph.labels, sampled.spell(np.arange(graph.n)), strict=True)
            stream.writelines(f">{label}\n{sequence}\n".encode() for label, sequence in spelled)


def _attributes(
    loaded: Loaded, results: Results, sequences: Mapping[int, str]
) -> tuple[dict[str, Sequence[Any]], dict[str, Sequence[Any]]]:
    """By vertex, and by class. Cytoscape shows the attribute "name"."""
    graph, sampled = loaded.graph, loaded._sampled
    by_vertex: dict[str, Sequence[Any]] = {"name": list(map(str, graph.labels))}
    for name, values in results.values.items():
        by_vertex[name.replace("eccentricities", "eccentricity")] = values.tolist()
    by_class: dict[str, Sequence[Any]] = {"class": range(graph.class_count)}
    if sampled:
        splits, own = sampled.splits, np.unique(list(loaded.samples.values()))
        spelled = dict(zip(own.tolist(), sampled.spell(own), strict=True)) | dict(sequences)
        by_vertex["count"] = sampled.by_vertex(sampled.counts).tolist()
        by_vertex["inferred"] = np.isin(np.arange(graph.n), own, invert=True).tolist()
        by_vertex["sequence"] = [spelled.get(v, "") for v in range(graph.n)]
        by_vertex |= {f"count {place}": x.tolist() for place, x in sampled.by_population().items()}
        sites = (np.unique(splits.site[splits.split == c]) + 1 for c in range(graph.class_count))
        by_class["sites"] = [" ".join(map(str, own)) for own in sites]
    return by_vertex, by_class
