"""Edge lists: two labels on a line, separated by blanks, commas, semicolons, tabs or bars."""

import io
import re
from collections.abc import Hashable, Sequence
from functools import partial
from typing import IO, NamedTuple

import numpy as np

from ...algorithms import MedianGraph
from ...algorithms.graph.labels import ComputedLabels
from ...algorithms.kernels import Ints, Longs
from .reading import Loaded, ReadOptions, is_one
from .tables import BLANKS, COMMENT_MARKS, Row, find_delimiter, quoted, rows_of

_OPENING_LINES = 64
"""Titles and headings are looked for among this many lines, after any opening comments."""

_HEADING = re.compile(
    r"(source|target|src|dst|from|to|head|tail|start|end|parent|child|u|v)([ _.]?(node|id|vertex))*"
    r"|(node|vertex|id|col|column)[ _.]?(id)?[ _.]?[0-2abuvij]",
    re.IGNORECASE,
)
_PLAIN_INTEGER = re.compile(r"0|[1-9][0-9]{0,17}")


class _Ends(NamedTuple):
    """Edges whose ends index ``names``; or, without names, are the labels themselves."""

    edges: Longs
    names: dict[str, int] | None

    def has(self, label: str) -> bool:
        if self.names is not None:
            return label in self.names
        return bool(_PLAIN_INTEGER.fullmatch(label) and (self.edges == int(label)).any())


def read_edge_list(text: str, options: ReadOptions) -> Loaded:
    delimiter = find_delimiter(text, options)
    opening, bulk = _split_opening(text, options)
    rows = list(rows_of(opening, delimiter, options.comments))
    if len(rows) == 1 == len(rows[0].fields) and not bulk.strip() and rows[0].fields[0].isdigit():
        return Loaded(MedianGraph.from_edges([], labels=rows[0].fields))

    rest = None if options.columns else _integer_edges(bulk, delimiter)
    if rest is None:
        rows = list(rows_of(text.split("\n"), delimiter, options.comments))
    skipped = _count_headings(rows, rest, options)
    columns = options.columns or _columns_by_heading(rows[:skipped])
    ends = _joined(_named_edges(rows[skipped:], columns, options), rest)
    if not len(ends.edges):
        raise ValueError("it holds no edges" + "; see --delimiter and --no-header" * bool(skipped))
    _refuse_commented_edges(text, ends, options)
    edges, labels = _numbered(ends)
    if options.header is None:
        _refuse_count_line(rows[skipped], edges, len(labels))
    notes = tuple(f"line {row.line} was read as a heading" for row in rows[:skipped])
    return Loaded(MedianGraph.from_edges(edges, labels=labels), notes=notes)


def _split_opening(text: str, options: ReadOptions) -> tuple[list[str], str]:
    preamble = re.match(r"(?:[ \t]*(?:(?:#|%|//).*)?\n)*", text) if options.comments else None
    count = _OPENING_LINES + (preamble[0].count("\n") if preamble else 0)
    lines = text.split("\n", count)
    return lines[:count], "".join(lines[count:])


def _integer_edges(text: str, delimiter: str) -> Longs | None:
    """The quick way, for text that is nothing but plain integers in two columns, or with ones."""
    data = text.encode()
    if not data.strip() or data.translate(None, b"0123456789 \t\n" + delimiter.encode()):
        return None
    codes = np.frombuffer(b"\n" + data + b"\n", np.uint8)
    digit = codes - np.uint8(ord("0")) < 10
    if ((codes[1:-1] == ord("0")) & digit[2:] & ~digit[:-2]).any():
        return None  # 01 is a label of its own.
    try:
        separator = None if delimiter == BLANKS else delimiter
        table = np.loadtxt(io.BytesIO(data), np.int64, delimiter=separator, ndmin=2)
    except ValueError:
        return None
    plain = table.shape[1] >= 2 and (table[:, 2:] == 1).all() and table.max() < 10**18
    return table[:, :2] if plain else None


def _count_headings(rows: list[Row], rest: Longs | None, options: ReadOptions) -> int:
    """How many opening rows are titles or headings.

    Such a row must name no vertex of the later rows: as an edge, it would disconnect the graph.
    """
    if options.header is False:
        return 0
    a, b = (column - 1 for column in options.columns or (1, 2))
    for at, (line, fields) in enumerate(rows[:_OPENING_LINES]):
        ends = [fields[i] for i in (a, b) if i < len(fields)]
        if options.header and len(ends) == 2:
            return at + 1
        if not any(map(str.isalpha, "".join(fields))):
            return at
        later = rows[at + 1 :]
        if any(end and end in row.fields for row in later for end in ends):
            return at
        if rest is not None and any(map(_Ends(rest, None).has, ends)):
            return at
        if len(ends) < 2 or sum(bool(_HEADING.fullmatch(field)) for field in fields) >= 2:
            continue
        if not later:
            return at
        body = later[-max(len(later) - 3, 1) :]
        numeric = all(not any(map(str.isalpha, "".join(row.fields[:2]))) for row in body)
        if not numeric and len(fields) <= len(body[-1].fields):
            raise ValueError(
                f"line {line} ({', '.join(fields)}) shares no vertex with the later lines: "
                "if it is a heading, pass --header; if not, the graph is disconnected"
            )
    return min(len(rows), _OPENING_LINES)


def _columns_by_heading(headings: list[Row]) -> tuple[int, int]:
    """The first two columns, or the next two after a column of row numbers with no heading."""
    return (2, 3) if headings and headings[-1].fields[0] == "" else (1, 2)


def _named_edges(rows: list[Row], columns: tuple[int, int], options: ReadOptions) -> _Ends:
    names: dict[str, int] = {}
    ends = []
    a, b, width = columns[0] - 1, columns[1] - 1, max(columns)
    for line, fields in rows:
        if len(fields) < width or not fields[a] or not fields[b]:
            raise ValueError(
                f"line {line} does not hold two vertices ({', '.join(fields)[:60]}); "
                "if columns are split wrongly, pass --delimiter"
            )
        if len(fields) > width and not options.columns:
            for extra in fields[width:]:
                if not is_one(extra):
                    raise ValueError(
                        f"line {line} has a further column, {extra[:40]!r}: edge weights other "
                        "than 1 are not supported. To ignore it, name the ends: --columns 1,2"
                    )
        ends.append(names.setdefault(fields[a], len(names)))
        ends.append(names.setdefault(fields[b], len(names)))
    return _Ends(np.array(ends, np.int64).reshape(-1, 2), names)


def _joined(ends: _Ends, rest: Longs | None) -> _Ends:
    """All edges, as integers if every label is one."""
    assert ends.names is not None
    if all(map(_PLAIN_INTEGER.fullmatch, ends.names)):
        edges = np.array(list(map(int, ends.names)), np.int64)[ends.edges]
        return _Ends(edges if rest is None else np.concatenate([edges, rest]), None)
    if rest is None:
        return ends
    values, position = np.unique(rest, return_inverse=True)
    ids = np.array([ends.names.setdefault(str(x), len(ends.names)) for x in values.tolist()])
    return _Ends(np.concatenate([ends.edges, ids[position.reshape(-1, 2)]]), ends.names)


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


def decimal_labels(values: Longs | range) -> Sequence[Hashable]:
    return ComputedLabels(len(values), partial(_decimal, values))


def _decimal(values: Longs | range, v: int) -> str:
    return str(values[v])


def _refuse_commented_edges(text: str, ends: _Ends, options: ReadOptions) -> None:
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
