"""Edge lists: two labels on a line, separated by blanks, commas, semicolons, tabs or bars."""

import gc
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import partial
from itertools import count
from typing import IO, NamedTuple
from unicodedata import is_normalized, normalize

import numpy as np

from ....algorithms import MedianGraph
from ....algorithms.kernels import Ints, Longs
from ..reading import Loaded, ReadOptions, decimal_labels
from ..tables import COMMENT_MARKS, Row, find_delimiter, quoted, rows_of
from .bulk import Bulk, read_bulk
from .headings import OPENING_LINES, Columns, count_headings, find_columns

_PLAIN_INTEGER = re.compile(r"0|[1-9][0-9]{0,17}")


class _Ends(NamedTuple):
    """Edges whose ends index ``names``; or, without names, are the labels themselves."""

    edges: Longs
    names: dict[str, int] | None


def _occurs(rest: Bulk | None, label: str) -> bool:
    if rest is None or isinstance(rest, list):
        return label in (rest or ())
    return bool(_PLAIN_INTEGER.fullmatch(label) and np.any(rest == int(label)))


def read_edge_list(text: str, options: ReadOptions) -> Loaded:
    if not text.isascii() and not is_normalized("NFD", text):
        text = normalize("NFC", text)  # One label may have its accent stored in both ways.
    delimiter = find_delimiter(text, options)
    opening, bulk = _split_opening(text, options)
    rows = list(rows_of(opening, delimiter, options.comments))
    if len(rows) == 1 == len(rows[0].fields) and not bulk.strip() and rows[0].fields[0].isdigit():
        return Loaded(MedianGraph.from_edges([], labels=rows[0].fields))

    rest = None if options.columns else read_bulk(bulk, delimiter)
    if rest is None:
        rows = _all_rows(text, delimiter, options)
    skipped = count_headings(rows, partial(_occurs, rest), options)
    columns = find_columns(rows[skipped - 1].fields if skipped else [], options)
    if rest is not None and columns.ends != (0, 1):
        rest, rows = None, _all_rows(text, delimiter, options)
    ends = _joined(_named_edges(rows[skipped:], columns), rest)
    if not len(ends.edges):
        raise ValueError("it holds no edges" + "; see --delimiter and --no-header" * bool(skipped))
    _refuse_commented_edges(text, ends, options)
    edges, labels = _numbered(ends)
    if options.header is None:
        _refuse_count_line(rows[skipped], edges, len(labels))
    notes = tuple(f"line {row.line} was read as a heading" for row in rows[:skipped])
    notes += tuple(_look_alikes(ends.names or ()))
    return Loaded(MedianGraph.from_edges(edges, labels=labels), notes=notes)


def _all_rows(text: str, delimiter: str, options: ReadOptions) -> list[Row]:
    collecting = gc.isenabled()
    gc.disable()  # Millions of new lists would set off one futile collection after another.
    try:
        return list(rows_of(text.split("\n"), delimiter, options.comments))
    finally:
        if collecting:
            gc.enable()


def _split_opening(text: str, options: ReadOptions) -> tuple[list[str], str]:
    preamble = re.match(r"(?:[ \t]*(?:(?:#|%|//).*)?\n)*", text) if options.comments else None
    length = OPENING_LINES + (preamble[0].count("\n") if preamble else 0)
    lines = text.split("\n", length)
    return lines[:length], "".join(lines[length:])


def _named_edges(rows: list[Row], columns: Columns) -> _Ends:
    names: dict[str, int] = {}
    ends = []
    (a, b), width = columns.ends, max(columns.ends) + 1
    for line, fields in rows:
        if len(fields) < width or not fields[a] or not fields[b]:
            raise ValueError(
                f"line {line} does not hold two vertices ({', '.join(fields)[:60]}); "
                "if columns are split wrongly, pass --delimiter"
            )
        if len(fields) > 2:
            columns.check_others(line, fields)
        ends.append(names.setdefault(fields[a], len(names)))
        ends.append(names.setdefault(fields[b], len(names)))
    return _Ends(np.array(ends, np.int64).reshape(-1, 2), names)


def _look_alikes(names: Iterable[str]) -> Iterator[str]:
    seen: dict[str, str] = {}
    for name in names:
        if (other := seen.setdefault(normalize("NFKC", name).casefold(), name)) != name:
            yield f"{other!r} and {name!r} were read as two vertices"
            return


def _joined(ends: _Ends, rest: Bulk | None) -> _Ends:
    """All edges, as integers if every label is one."""
    assert ends.names is not None
    edges, names = ends.edges, defaultdict(count(len(ends.names)).__next__, ends.names)
    if isinstance(rest, list):
        later = np.fromiter(map(names.__getitem__, rest), np.int64, len(rest))
        edges, rest = np.concatenate([edges, later.reshape(-1, 2)]), None
    if all(map(_PLAIN_INTEGER.fullmatch, names)):
        edges = np.array(list(map(int, names)), np.int64)[edges]
        return _Ends(edges if rest is None else np.concatenate([edges, rest]), None)
    if rest is not None:
        values, position = np.unique(rest, return_inverse=True)
        ids = np.array([names[str(x)] for x in values.tolist()])
        edges = np.concatenate([edges, ids[position.reshape(-1, 2)]])
    return _Ends(edges, names)


def _numbered(ends: _Ends) -> tuple[Longs | Ints, Sequence[Hashable]]:
    """Vertices in order of appearance, or by value if all labels are integers."""
    if ends.names is not None:
        return ends.edges, tuple(ends.names)
    if ends.edges.max() > 4 * ends.edges.size:
        values, position = np.unique(ends.edges, return_inverse=True)
    else:
        used = np.zeros(ends.edges.max() + 1, np.bool_)
        used[ends.edges] = True
        values, position = np.flatnonzero(used), (used.cumsum(dtype=np.int32) - 1)[ends.edges]
    return position.reshape(-1, 2), decimal_labels(values)


def _refuse_commented_edges(text: str, ends: _Ends, options: ReadOptions) -> None:
    if options.comments and (cell := re.search(r"#(DIV/0!|N/A|REF!|VALUE!|NAME\?|NUM!)", text)):
        raise ValueError(f"{cell[0]} is a spreadsheet's error; --no-comments reads it as a label")
    for name in (ends.names or ()) if options.comments else ():
        if name.startswith(COMMENT_MARKS) and re.search(rf"^\s*{re.escape(name)}", text, re.M):
            raise ValueError(
                f"the label {name!r} also opens a line, which makes that line a comment: "
                "pass --no-comments, or quote the label"
            )


def _refuse_count_line(first: Row, edges: Longs | Ints, n: int) -> None:
    """Some tools open a list with its numbers of vertices and edges, which looks like an edge."""
    if first.fields[1:] == [str(len(edges) - 1)] and len(edges) > 2:
        others = n - len(set(edges[0].tolist()) - set(edges[1:][np.isin(edges[1:], edges[0])]))
        if first.fields[0] == str(others):
            raise ValueError(
                f"line {first.line} may be an edge or the numbers of vertices and edges: "
                "pass --header to skip it, or --no-header to keep it"
            )


def write_edge_list(graph: MedianGraph, stream: IO[bytes], delimiter: str) -> None:
    names = [_field(str(label)) for label in graph.labels]
    if graph.n == 1:
        stream.write(f"{names[0]}\n".encode())
    for at in range(0, graph.m, 1 << 16):
        edges = graph.edges[at : at + (1 << 16)].tolist()
        stream.write("".join(f"{names[u]}{delimiter}{names[v]}\n" for u, v in edges).encode())


def _field(label: str) -> str:
    if "\n" in label or "\r" in label or not label:
        raise ValueError(f"an edge list cannot hold the label {label!r}; use .npz or .graphml")
    return label if label.isalnum() else quoted(label)
