"""The graphs of a file, or of all the files in a folder."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ...algorithms.kernels import Longs
from .foreign import has_foreign_suffix
from .formats import by_suffix, read_graphs, suffix_of
from .reading import Loaded, ReadOptions

_PROSE = re.compile(r"readme|licen[cs]e", re.IGNORECASE)


@contextmanager
def naming(file: str) -> Iterator[None]:
    """Put a file's name before any complaint about its content."""
    try:
        yield
    except ValueError as error:
        hint = "; --limit raises it" if "for the limit of" in str(error) else ""
        hint += "".join(f"; {note}" for note in getattr(error, "__notes__", ()))
        raise ValueError(f"{'standard input' if file == '-' else file}: {error}{hint}") from error


def read_series(
    path: str, options: ReadOptions, notify: Callable[[str], None]
) -> Iterator[tuple[str, Loaded]]:
    """Each graph with its name within the series, which is empty for a file of one graph.

    In a folder, a file that cannot be read is an error if its suffix is that of a graph format.
    """
    if not Path(path).is_dir():
        yield from _of_file(path, "", options, notify)
        return
    found = False
    for file in sorted(f for f in Path(path).iterdir() if not f.name.startswith(".")):
        if file.is_dir() or _PROSE.match(file.name):
            notify(f"{file} is left out: it is no graph file")
            continue
        known = options.format or by_suffix(file) or has_foreign_suffix(suffix_of(file))
        try:
            yield from _of_file(str(file), file.name, options, notify)
            found = True
        except ValueError as error:
            if known:
                raise
            notify(f"left out {error}")
    if not found:
        raise ValueError(f"{path} holds no graph")


def _of_file(
    file: str, name: str, options: ReadOptions, notify: Callable[[str], None]
) -> Iterator[tuple[str, Loaded]]:
    with naming(file):
        graphs = read_graphs(file, options)
    for number, loaded in enumerate(graphs, 1):
        for note in loaded.notes:
            notify(f"{file}: {note}")
        yield (f"{name}#{number}" if len(graphs) > 1 else name), loaded


def whole_lengths(loaded: Loaded) -> Longs | None:
    """The harness compares answers exactly, so it takes no real lengths."""
    lengths = loaded.lengths
    if lengths is not None and ((lengths % 1).any() or lengths.sum(dtype=float) >= 2**53):
        raise ValueError("`run` and `verify` take whole lengths only, whose sum is below 2^53")
    return None if lengths is None else lengths.astype(np.int64)
