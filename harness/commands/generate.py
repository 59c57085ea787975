"""medianbench generate"""

from ...algorithms.wording import counted
from ...generators import generate
from ..files.formats import writable_format, write_graph
from .terminal import interruptible, notify


def generate_file(
    family: str, size: int, seed: int, shuffle: bool, out: str, format: str | None
) -> None:
    writable_format(out, format)
    graph = interruptible(lambda: generate(family, size, seed, shuffle=shuffle))
    write_graph(graph, out, format)
    counts = f"{counted(graph.n, 'vertex')}, {counted(graph.m, 'edge')}"
    notify(f"{out}: {counts}, dimension {graph.dimension}")
