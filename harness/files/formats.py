"""The table of file formats, and reading or writing a graph by it."""

import gzip
import re
import sys
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple, cast

from ...algorithms import MedianGraph
from ...algorithms.storage import PathLike, atomic_file
from .codecs.alignments import read_fasta
from .codecs.cnf import read_cnf
from .codecs.edge_lists import read_edge_list, write_edge_list
from .codecs.graph6 import read_every_graph6, read_graph6, write_graph6
from .codecs.graphml import read_graphml, write_graphml
from .codecs.matrix_market import read_matrix_market, write_matrix_market
from .codecs.nexus import read_nexus
from .codecs.npz import read_npz, write_npz
from .reading import Loaded, ReadOptions
from .text import decode, read_bytes


class Format(NamedTuple):
    """``signature`` matches the opening of a text that can be of no other format."""

    suffixes: tuple[str, ...]
    signature: str | None
    read: Callable[[str, ReadOptions], Loaded] | None
    write: Callable[[MedianGraph, IO[bytes]], None] | None


FORMATS = {
    "edgelist": Format(
        (".txt", ".edges", ".edgelist", ".el"),
        None,
        read_edge_list,
        partial(write_edge_list, delimiter=" "),
    ),
    "csv": Format((".csv",), None, read_edge_list, partial(write_edge_list, delimiter=",")),
    "tsv": Format((".tsv",), None, read_edge_list, partial(write_edge_list, delimiter="\t")),
    "graph6": Format(
        (".g6", ".graph6"),
        r">>graph6<<|[?-~]+\s*\Z|([?-{}~]+\n)+\Z",
        read_graph6,
        partial(write_graph6, sparse=False),
    ),
    "sparse6": Format(
        (".s6", ".sparse6"),
        r">>sparse6<<|:[?-~]+\s*(\n|\Z)",
        read_graph6,
        partial(write_graph6, sparse=True),
    ),
    "graphml": Format((".graphml", ".xml"), r"<\?xml|<graphml|<!--", read_graphml, write_graphml),
    "mtx": Format(
        (".mtx", ".mm"),
        r"([%#].*\n\s*)*?%+\s*matrixmarket",
        read_matrix_market,
        write_matrix_market,
    ),
    "cnf": Format((".cnf", ".dimacs"), r"([c#].*\n\s*)*p\s+cnf\s", read_cnf, None),
    "nexus": Format((".nex", ".nexus", ".nxs"), r"#nexus", read_nexus, None),
    "fasta": Format(
        (".fasta", ".fa", ".fas", ".fna", ".faa", ".afa"), r"([;#].*\n\s*)*>(?!>)", read_fasta, None
    ),
    "npz": Format((".npz",), None, None, write_npz),
}

# These would pass for edge lists, and fail with a reason that is beside the point.
_UNSUPPORTED = {
    "convert the alignment to FASTA or NEXUS": (
        ".phy",
        ".phylip",
        ".aln",
        ".clustal",
        ".sto",
        ".vcf",
    ),
    "use GraphML or an edge list": (".gml", ".gexf", ".dot", ".gv", ".json"),
}


def read_graph(path: PathLike, options: ReadOptions | None = None) -> Loaded:
    """Read a median graph, or build that of an alignment or a formula. "-" is standard input.

    Labels are strings, as the file has them.

    Raises
    ------
    ValueError
        If the file is malformed or ambiguous; `NotMedianError` and `TooLargeError` are kinds of it.
    """
    return _read(path, options or ReadOptions(), every=False)[0]


def read_graphs(path: PathLike, options: ReadOptions) -> list[Loaded]:
    """As `read_graph`, but all the graphs of a graph6 or sparse6 file, unless one is picked."""
    return _read(path, options, every=options.index is None)


def _read(path: PathLike, options: ReadOptions, every: bool) -> list[Loaded]:
    name = _checked(options.format) or by_suffix(path)
    data = read_bytes(path)
    if name == "npz" or data.startswith(b"PK\x03\x04"):
        return [read_npz(data)]
    text = decode(data, options.encoding)
    del data
    if not options.format and (name is None or FORMATS[name].read is read_edge_list):
        name = _by_signature(text) or name
    read = FORMATS[name or "edgelist"].read
    assert read is not None
    return read_every_graph6(text) if every and read is read_graph6 else [read(text, options)]


def write_graph(graph: MedianGraph, path: PathLike, format: str | None = None) -> None:
    """Save a graph atomically, in the format of its suffix. "-" is standard output.

    Labels are written as text, except to graph6, sparse6 and Matrix Market, which have none.
    """
    write = find_writer(path, format)
    with ExitStack() as stack:
        stream = sys.stdout.buffer if str(path) == "-" else stack.enter_context(atomic_file(path))
        if str(path).lower().endswith(".gz"):
            zipped = gzip.GzipFile("", "wb", compresslevel=3, fileobj=stream, mtime=0)
            stream = cast(IO[bytes], stack.enter_context(zipped))
        write(graph, stream)


def find_writer(path: PathLike, format: str | None) -> Callable[[MedianGraph, IO[bytes]], None]:
    name = _checked(format) or by_suffix(path) or "edgelist"
    write = FORMATS[name].write
    if write is None:
        writable = ", ".join(name for name, row in FORMATS.items() if row.write)
        raise ValueError(f"a graph cannot be written as {name}; choose from {writable}")
    return write


def _checked(name: str | None) -> str | None:
    if name is not None and name not in FORMATS:
        raise ValueError(f"unknown format {name!r}; choose from {', '.join(FORMATS)}")
    return name


def by_suffix(path: PathLike) -> str | None:
    suffix = Path(str(path).lower().removesuffix(".gz")).suffix
    for advice, suffixes in _UNSUPPORTED.items():
        if suffix in suffixes:
            raise ValueError(f"{suffix} files are not supported: {advice}, or pass --format")
    return next((name for name, row in FORMATS.items() if suffix in row.suffixes), None)


def _by_signature(text: str) -> str | None:
    opening = text[: 1 << 14].lstrip()
    for name, row in FORMATS.items():
        if row.signature and re.match(row.signature, opening, re.IGNORECASE):
            return name
    return None
