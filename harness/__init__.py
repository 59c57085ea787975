"""Files, checks, runs, reports and the command line.

NetworkX imports this package for its backend list, and ``--help`` for the flags, so its names are
loaded on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .files.formats import read_graph, write_graph
    from .files.reading import Loaded, ReadOptions

__all__ = ["Loaded", "ReadOptions", "read_graph", "write_graph"]


def __getattr__(name: str) -> Any:
    if name in __all__:
        return getattr(import_module(".files.formats", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
