"""Matrix Market, through SciPy."""

import io
import re
from typing import IO

import numpy as np

from ....algorithms import MedianGraph
from ..reading import Loaded, ReadOptions, decimal_labels


def read_matrix_market(text: str, _options: ReadOptions) -> Loaded:
    from scipy import io as scipy_io
    from scipy import sparse

    banner = re.search(r"(?im)^\s*%+\s*matrixmarket\s+(.*)", text)
    if not banner:
        raise ValueError("it lacks the %%MatrixMarket banner")
    body = re.sub(r"(?m)^[^\S\n]*(%.*)?\n", "", text[banner.end() :] + "\n")
    _refuse_surplus_columns(banner[1].lower().split(), body)
    try:
        data = f"%%MatrixMarket {banner[1].lower().strip()}\n{body}".encode()
        rows, columns, entries, *_ = scipy_io.mminfo(io.BytesIO(data))
        if entries > 2 * len(body):
            raise ValueError(f"it declares {entries} entries")
        matrix = sparse.coo_array(scipy_io.mmread(io.BytesIO(data)))
    except (ValueError, OverflowError, RuntimeError) as error:
        raise ValueError(f"it is not valid Matrix Market ({error})") from error
    if rows != columns:
        raise ValueError(f"an adjacency matrix must be square, not {rows} by {columns}")
    matrix.eliminate_zeros()
    for at in np.flatnonzero(matrix.data != 1)[:1]:
        raise ValueError(
            f"edge weights are not supported, but entry ({matrix.row[at] + 1}, "
            f"{matrix.col[at] + 1}) is {matrix.data[at]}"
        )
    labels = decimal_labels(range(1, rows + 1))
    return Loaded(MedianGraph.from_edges(np.column_stack([matrix.row, matrix.col]), labels=labels))


def _refuse_surplus_columns(banner: list[str], body: str) -> None:
    """SciPy would drop a value after a pattern entry, and cut a fraction off an integer one."""
    entries = body.partition("\n")[2]
    if "pattern" in banner:
        found = re.search(r"(?m)^[ \t]*\S+[ \t]+\S+[ \t]+(?!1(\.0*)?[ \t]*$)\S+", entries)
    else:
        found = re.search(r"\S*[.,]0*[1-9]\S*" if "integer" in banner else r"\S*,\S*", entries)
    if found:
        raise ValueError(f"edge weights are not supported, but an entry reads {found[0]!r}")


def write_matrix_market(graph: MedianGraph, stream: IO[bytes]) -> None:
    from scipy import io as scipy_io

    buffer = io.BytesIO()
    scipy_io.mmwrite(buffer, graph.to_scipy(), field="pattern", symmetry="symmetric")
    stream.write(buffer.getbuffer())
