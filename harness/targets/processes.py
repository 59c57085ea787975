"""What only a fresh process can show: peak memory, and the time to start."""

import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from scipy import sparse

from ...generators import generate
from ..files.formats import write_graph
from ..running.timing import timed
from .tools import Table

_SOLVE = """
import sys
from scipy import sparse
from medianbench.algorithms import MedianGraph, eccentricities
eccentricities(MedianGraph.from_scipy(sparse.load_npz(sys.argv[1])))
"""
_READ = "import sys; from medianbench.harness import read_graph; read_graph(sys.argv[1])"
_PEAK = "\nprint(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"


def tables(size: int) -> Iterator[Table]:
    with TemporaryDirectory() as folder:
        yield Table(
            "Whole processes",
            "Wall time from the start of Python, of one run or under 2 s the least of three, "
            "and on Linux the peak resident memory. "
            "Eccentricities start from a stored float64 matrix, which counts towards the peak.",
            ("task", "seconds", "peak, MiB"),
            list(_rows(Path(folder), size)),
        )


def _run(*arguments: str | Path, **environment: str) -> tuple[float, str]:
    command = [sys.executable, *map(str, arguments)]
    return timed(lambda: subprocess.check_output(command, env=os.environ | environment, text=True))


def _script(code: str, file: Path) -> tuple[float, Any]:
    seconds, printed = _run("-c", code + _PEAK * (sys.platform == "linux"), file)
    return seconds, int(printed) / 1024 if printed else ""


def _rows(folder: Path, size: int) -> Iterator[tuple[str, float, Any]]:
    for family, n in ("hypercube", size), ("grid", 10 * size):
        graph = generate(family, n)
        sparse.save_npz(folder / "matrix.npz", graph.to_scipy(), compressed=False)
        yield f"eccentricities, {family} of {graph.n:,}", *_script(_SOLVE, folder / "matrix.npz")
    graph = generate("grid", 5 * size)
    write_graph(graph, large := folder / "large.txt")
    yield f"read and recognise a list of {graph.m:,} edges", *_script(_READ, large)
    large.write_bytes(large.read_bytes().replace(b"1", b"x"))
    yield "the same, with letters in its labels", *_script(_READ, large)

    write_graph(generate("hypercube", 256), folder / "small.txt")
    command = ("-m", "medianbench.harness")
    analyze = (*command, "analyze", folder / "small.txt")
    yield "`medianbench --help`", min(_run(*command, "--help")[0] for _ in range(3)), ""
    first, *later = (_run(*analyze, NUMBA_CACHE_DIR=str(folder))[0] for _ in range(4))
    yield "`medianbench analyze` on the 8-cube, with nothing compiled", first, ""
    yield "the same, once compiled", min(later), ""
