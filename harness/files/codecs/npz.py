"""Our own versioned archive."""

import io
import json
from typing import IO, Any

import numpy as np

from ....algorithms import MedianGraph
from ....algorithms.storage import read_archive, write_archive
from ..reading import Loaded, decimal_labels

GRAPH_FORMAT = 1


def read_npz(data: bytes) -> Loaded:
    arrays = read_archive(io.BytesIO(data), "graph", GRAPH_FORMAT, ("n", "edges", "labels"))
    names: Any = json.loads(arrays["labels"].tobytes())
    labels = decimal_labels(range(int(arrays["n"]))) if names is None else list(map(str, names))
    return Loaded(MedianGraph.from_edges(arrays["edges"], int(arrays["n"]), labels=labels))


def write_npz(graph: MedianGraph, stream: IO[bytes]) -> None:
    names = None if graph.labels == range(graph.n) else [str(label) for label in graph.labels]
    labels = np.frombuffer(json.dumps(names).encode(), np.uint8)
    write_archive(
        stream, "graph", GRAPH_FORMAT, {"n": graph.n, "edges": graph.edges, "labels": labels}
    )
