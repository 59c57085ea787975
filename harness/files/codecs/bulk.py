"""Quick ways through the body of an edge list, where no line needs a decision of its own."""

import io
import re

import numpy as np

from ....algorithms.kernels import Longs
from ..tables import BLANKS

Bulk = Longs | list[str]
"""Edges whose labels are plain integers; or else the labels of all ends, two by two."""


def read_bulk(text: str, delimiter: str) -> Bulk | None:
    """None if the text has to be read line by line."""
    edges = _integer_edges(text, delimiter)
    return _word_edges(text, delimiter) if edges is None else edges


def _integer_edges(text: str, delimiter: str) -> Longs | None:
    """Nothing but plain integers in two columns, or with ones."""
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


def _word_edges(text: str, delimiter: str) -> list[str] | None:
    """Two labels on each line, with no blank, quote, brace or comment mark in them."""
    word = rf'(?!//)[^\s"#%}}{re.escape(delimiter)}]++'
    gap = "[ \t]++" if delimiter == BLANKS else f" *+{re.escape(delimiter)} *+"
    if not re.fullmatch(rf"(?:\n*+{word}{gap}{word} *+(?:\n|\Z))++\n*+", text):
        return None
    return text.replace(delimiter, " ").split()
