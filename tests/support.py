"""Slow, obvious versions of everything, and small graphs to try them on."""

import json
import os
import shlex
import subprocess
import sys
import time
from functools import cache
from itertools import combinations
from pathlib import Path
from weakref import WeakKeyDictionary

import networkx as nx
import numpy as np
import psutil
import pytest
from scipy.sparse import csgraph

from medianbench.algorithms import MedianGraph, Options
from medianbench.generators import FAMILIES, generate, random_expansion

NO_SHORTCUTS = Options(shortcuts=False)
ROOT = Path(__file__).parents[1]
ENTRANTS = ROOT / "tests" / "harness" / "entrants.py"
FAULTY = ENTRANTS.with_name("faulty.py")
posix = pytest.mark.skipif(os.name != "posix", reason="it needs a shell, signals or fork")


# Collections during the imports and at the exit would take a third of a short process's time.
_QUICK_START = "import atexit, gc; gc.set_threshold(50_000); atexit.register(gc.freeze)"


def python(code, *arguments, cwd=None, **variables):
    """Run code in a new process, which must succeed. Return its output and its notices."""
    command = [sys.executable, "-c", f"{_QUICK_START}\n{code}", *map(str, arguments)]
    environment = os.environ | {"PYTHONIOENCODING": "utf-8"} | variables
    done = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8", cwd=cwd)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout, done.stderr


def rows(folder="out"):
    return [json.loads(line) for line in Path(folder, "runs.jsonl").read_text().splitlines()]


def verdicts(folder="out"):
    stored = json.loads(Path(folder, "verdicts.json").read_text())["verdicts"]
    return {verdict["algorithm"].rpartition(":")[2]: verdict for verdict in stored}


_known_distances = WeakKeyDictionary()


def distances(graph):
    """A `MedianGraph` never changes, so the many tests that share one also share its searches."""
    if not isinstance(graph, MedianGraph) or graph.n > 1100:
        return _searched(graph)
    if graph not in _known_distances:
        _known_distances[graph] = _searched(graph)
    return _known_distances[graph].copy()


def _searched(graph):
    matrix = graph.to_scipy() if isinstance(graph, MedianGraph) else nx.adjacency_matrix(graph)
    return csgraph.shortest_path(matrix, unweighted=True).astype(int)


def count_medians(d, triple):
    between = [d[u] + d[v] == d[u, v] for u, v in combinations(triple, 2)]
    return int(np.logical_and.reduce(between).sum())


def is_median_by_definition(graph):
    if not nx.is_connected(graph):
        return False
    d = distances(graph)
    between = (d[:, None, :] + d[None, :, :] == d[:, :, None]).astype(np.int16)
    return bool((np.einsum("uvx,vwx,uwx->uvw", between, between, between) == 1).all())


def true_eccentricities(graph, weights=None):
    return (distances(graph) + (0 if weights is None else np.asarray(weights))).max(axis=1)


def from_nx(graph):
    return MedianGraph.from_networkx(graph)


def rooted_at(graph, root):
    """The same graph with two ids exchanged, so that `root` is the basepoint."""
    ids = np.arange(graph.n)
    ids[[0, root]] = root, 0
    return MedianGraph.from_edges(ids[graph.edges], graph.n)


@cache
def small_graphs():
    """Every family at several sizes, and irregular graphs of each dimension."""
    graphs = [generate(f.name, size, seed=size) for f in FAMILIES for size in (1, 2, 7, 30, 130)]
    for seed in range(120):
        shape = {"dimension": 1 + seed % 5, "spread": (0.3, 0.7, 1)[seed % 3]}
        graphs.append(random_expansion(3 + seed, seed=seed, **shape))
    return graphs


def weightings(graph):
    rng = np.random.default_rng(graph.m)
    spikes = rng.integers(3 * graph.n, size=graph.n) * (rng.random(graph.n) < 0.1)
    return None, rng.integers(4, size=graph.n), spikes


def with_leaves(graph, count):
    """So many leaves at vertex 0 that no class is balanced."""
    leaves = [(0, graph.n + i) for i in range(count)]
    return MedianGraph.from_edges([*graph.edges.tolist(), *leaves])


def eventually(condition, seconds=200):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def renumbered(graph, seed):
    ids = np.random.default_rng(seed).permutation(graph.n)
    return MedianGraph.from_edges(ids[graph.edges], graph.n)


def sublattice(side, dimension, walk_count, seed):
    """The sublattice of a grid that some random walks from corner to corner generate."""
    rng, walks = np.random.default_rng(seed), []
    for _ in range(walk_count):
        moves = rng.permutation(np.arange(dimension).repeat(side - 1))
        walks.append(np.r_[np.zeros((1, dimension), int), np.eye(dimension, dtype=int)[moves]])
    seen = np.concatenate([walk.cumsum(axis=0) for walk in walks])
    points = np.indices([side] * dimension).reshape(dimension, -1).T
    for i, j in (p for pair in combinations(range(dimension), 2) for p in (pair, pair[::-1])):
        least = np.array([seen[seen[:, i] >= a, j].min() for a in range(side)])
        points = points[points[:, j] >= least[points[:, i]]]
    ids = np.full([side + 1] * dimension, -1)
    ids[tuple(points.T)] = np.arange(len(points))
    above = np.array([ids[tuple((points + unit).T)] for unit in np.eye(dimension, dtype=int)])
    edges = np.column_stack([np.nonzero(above >= 0)[1], above[above >= 0]])
    return renumbered(MedianGraph.from_edges(edges), seed)


def named_edges(loaded):
    return {frozenset(loaded.graph.labels[v] for v in edge) for edge in loaded.graph.edges.tolist()}


def reproduction(printed):
    """The arguments of the command that a run offers for its first failure."""
    return shlex.split(printed.split("reproduce: medianbench")[1].splitlines()[0])


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(exist_ok=True, parents=True)
        Path(name).write_text(text, encoding="utf-8")


def git(*arguments):
    """Run git in the working folder, whatever the user's own settings are."""
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    command = ["git", *identity, "-c", "commit.gpgsign=false", *arguments]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout
