"""The graphs of a file, or of all the files in a folder."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ...algorithms import MedianGraph
from .formats import by_suffix, read_graphs
from .reading import ReadOptions

_PROSE = re.compile(r"readme|licen[cs]e", re.IGNORECASE)


@contextmanager
def naming(file: str) -> Iterator[None]:
    """Put a file's name before any complaint about its content."""
    try:
        yield
    except ValueError as error:
        hint = "; --limit raises it" if "for the limit of" in str(error) else ""
        raise ValueError(f"{'standard input' if file == '-' else file}: {error}{hint}") from error


def read_series(
    path: str, options: ReadOptions, notify: Callable[[str], None]
) -> Iterator[tuple[str, MedianGraph]]:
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
        with naming(str(file)):
            known = options.format or by_suffix(file)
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
) -> Iterator[tuple[str, MedianGraph]]:
    with naming(file):
        graphs = read_graphs(file, options)
    for number, loaded in enumerate(graphs, 1):
        for note in loaded.notes:
            notify(f"{file}: {note}")
        yield (f"{name}#{number}" if len(graphs) > 1 else name), loaded.graph
