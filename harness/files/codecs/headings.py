"""The titles and the heading of an edge list, and what the heading says of its columns."""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ..reading import ReadOptions, is_one
from ..tables import Row

OPENING_LINES = 64
"""Titles and headings are looked for among this many lines, after any opening comments."""

_HEADING = re.compile(
    r"(source|target|src|dst|from|to|head|tail|start|end|parent|child|u|v)([ _.]?(node|id|vertex))*"
    r"|(node|vertex|id|col|column)[ _.]?(id)?[ _.]?[0-2abuvij]",
    re.IGNORECASE,
)
_REMARKS = ("", "id", "index", "key", "label", "name", "type", "note", "notes", "comment")


class Columns(NamedTuple):
    """The columns of the two ends, from 0, and those that hold no weight; None is all others."""

    ends: tuple[int, int]
    ignored: frozenset[int] | None
    undirected: bool

    def check_others(self, line: int, fields: list[str]) -> None:
        for column, field in enumerate(fields if self.ignored is not None else ()):
            if column in self.ends or not field or is_one(field):
                continue
            if field.lower() == "directed" and not self.undirected:
                raise ValueError(f"line {line} is directed: pass --undirected to ignore directions")
            if column not in (self.ignored or ()):
                raise ValueError(
                    f"line {line} has a further column, {field[:40]!r}: edge weights other than 1 "
                    "are not supported. Quote any label with a blank, or name the two ends: "
                    f"--columns 1,2 would join {fields[0][:40]!r} and {fields[1][:40]!r}"
                )


def find_columns(heading: list[str], options: ReadOptions) -> Columns:
    """The two that the heading names as ends; or else the first two that it gives any name."""
    if options.columns:
        return Columns((options.columns[0] - 1, options.columns[1] - 1), None, True)
    ends = [i for i, name in enumerate(heading) if _HEADING.fullmatch(name)]
    if len(ends) != 2:
        ends = [1, 2] if len(heading) > 2 and not heading[0] else [0, 1]
    remarks = frozenset(i for i, name in enumerate(heading) if name.lower() in _REMARKS)
    return Columns((ends[0], ends[1]), remarks, options.undirected)


def count_headings(
    rows: list[Row], occurs_later: Callable[[str], bool], options: ReadOptions
) -> int:
    """How many opening rows are titles or headings.

    Such a row must name no vertex of the later rows: as an edge, it would disconnect the graph.
    """
    if options.header is False:
        return 0
    a, b = (column - 1 for column in options.columns or (1, 2))
    for at, (line, fields) in enumerate(rows[:OPENING_LINES]):
        ends = [fields[i] for i in (a, b) if i < len(fields)]
        if options.header and len(ends) == 2:
            return at + 1
        if not any(map(str.isalpha, "".join(fields))):
            return at
        later = rows[at + 1 :]
        recurs = partial(_recurs, later, occurs_later)
        if any(map(recurs, ends)):
            return at
        if sum(bool(_HEADING.fullmatch(field)) for field in fields) >= 2:
            a, b = find_columns(fields, options).ends
            continue
        if len(ends) < 2:
            continue
        if not later:
            return at
        body = later[-max(len(later) - 3, 1) :]
        numeric = all(not any(map(str.isalpha, "".join(row.fields[:2]))) for row in body)
        if not numeric and recurs(fields[-1]):  # An edge whose first label has a blank.
            return at
        if not numeric and len(fields) <= len(body[-1].fields):
            raise ValueError(
                f"line {line} ({', '.join(fields)}) shares no vertex with the later lines: "
                "if it is a heading, pass --header; if not, the graph is disconnected"
            )
    return min(len(rows), OPENING_LINES)


def _recurs(later: list[Row], occurs_later: Callable[[str], bool], label: str) -> bool:
    return bool(label) and (any(label in row.fields for row in later) or occurs_later(label))
