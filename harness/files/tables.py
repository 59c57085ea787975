"""Split delimited text into rows of fields, keeping each field as it was typed."""

import csv
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .reading import ReadOptions, is_one

COMMENT_MARKS = ("#", "%", "//")
BLANKS = " "
"""The delimiter that stands for any run of spaces and tabs."""

_NAMED_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": BLANKS}
_TRAILING_COMMENT = re.compile(r'\s+#(\s[^"]*)?$')
_NETWORKX_DATA = re.compile(r"\{(?:'weight': ([^,}]+))?\}$")


class Row(NamedTuple):
    line: int
    fields: list[str]


def rows_of(lines: Iterable[str], delimiter: str, comments: bool) -> Iterator[Row]:
    """The rows that hold anything, without their empty last fields."""
    separator = None if delimiter == BLANKS else delimiter
    for number, line in enumerate(lines, 1):
        if comments and line.lstrip().startswith(COMMENT_MARKS):
            continue
        if comments and "#" in line:
            line = _TRAILING_COMMENT.sub("", line)
        if line.endswith("}"):
            line = _NETWORKX_DATA.sub(r"\1", line)
        if '"' in line:
            fields = _quoted_fields(line, delimiter, number)
        else:
            fields = list(map(str.strip, line.split(separator)))
        while fields and not fields[-1]:
            fields.pop()
        if fields:
            yield Row(number, fields)


def _quoted_fields(line: str, delimiter: str, number: int) -> list[str]:
    if delimiter == BLANKS:
        line = re.sub(r'("[^"]*")|\s+', lambda found: found[1] or " ", line.strip())
    else:
        blanks = rf'("[^"]*")|(?<=") +(?={re.escape(delimiter)}|$)'
        line = re.sub(blanks, lambda found: found[1] or "", line)
    try:
        fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error as error:
        raise ValueError(f"line {number} has a misplaced quote ({error})") from None
    return [field if quoted(field) in line else field.strip() for field in fields]


def quoted(field: str) -> str:
    return '"' + field.replace('"', '""') + '"'


def find_delimiter(text: str, options: ReadOptions) -> str:
    """The delimiter under which most of the opening lines are two fields, or two and a weight."""
    if options.delimiter is not None:
        delimiter = _NAMED_DELIMITERS.get(options.delimiter, options.delimiter)
        if len(delimiter) != 1:
            raise ValueError(f"the delimiter must be one character, tab or space: {delimiter!r}")
        return delimiter
    content = r"^(?![ \t]*(#|%|//|$)).+" if options.comments else r"^.+"
    lines = [
        found[0] for _, found in zip(range(200), re.finditer(content, text, re.M), strict=False)
    ]

    def merit(delimiter: str) -> tuple[int, int]:
        split, plain = 0, 0
        for line in lines:
            try:
                fields = next(rows_of([line], delimiter, options.comments), Row(0, [])).fields
            except ValueError:
                continue
            split += len(fields) >= 2
            # Blanks split labels and titles too, so any other delimiter that fits is the better.
            fits = len(fields) >= 2 and all(map(is_one, fields[2:]))
            plain += fits and delimiter != BLANKS
            plain += fits and delimiter == BLANKS and not re.search("[,;|\t]", "".join(fields))
        return plain, split

    return max(("\t", ";", ",", "|", BLANKS), key=merit)
