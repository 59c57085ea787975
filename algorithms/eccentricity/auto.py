"""The default algorithm."""

from ..graph.dag import Dag
from ..kernels import ints
from ..options import Trace
from .morse import morse

auto = morse


def auto_diameter(dag: Dag, trace: Trace) -> int:
    return int(auto(dag, ints(dag.n, 0), trace).max())
