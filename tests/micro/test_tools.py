"""What no row of a run can measure: the tools for trees, and whole processes. `make micro`."""

import subprocess
import sys

import numpy as np
import pytest

from medianbench.algorithms import MedianGraph, SubsetEccentricity, TreeSystem, harmonic_centrality
from medianbench.generators import generate
from medianbench.harness import read_graph, write_graph

from split_graphs import embedded_split_graph


@pytest.mark.parametrize("k", [1, 2, 3])
@pytest.mark.parametrize("operator", ["sum", "min", "max"])
def test_tree_systems_on_split_graphs(benchmark, operator, k):
    _, trees, points = embedded_split_graph(200, k, "sum" if operator == "sum" else "min")
    assert len(benchmark(lambda: TreeSystem(trees, points, operator).eccentricities())) == 200


@pytest.mark.parametrize("size", [2, 100, 10_000])
def test_subset_eccentricity(benchmark, size):
    tree = SubsetEccentricity(generate("tree", 100_000))
    assert benchmark(tree.query, np.random.default_rng(0).integers(100_000, size=size)) > 0


@pytest.mark.parametrize("digit", [b"1", b"x"], ids=["integers", "letters"])
def test_reading_an_edge_list(benchmark, tmp_path, digit):
    write_graph(generate("grid", 250_000), file := tmp_path / "grid.txt")
    file.write_bytes(file.read_bytes().replace(b"1", digit))
    assert benchmark(read_graph, file).graph.n == 250_000


@pytest.mark.parametrize("who", ["medianbench", "igraph", "networkit"])
@pytest.mark.parametrize("family", ["tree", "grid", "hypercube"])
def test_harmonic_centrality(benchmark, family, who):
    """Ours starts from a matrix, and each rival from its own kind of graph, on one thread."""
    graph = generate(family, 4096)
    matrix, library = graph.to_scipy(), pytest.importorskip(who)
    if who == "igraph":
        own = library.Graph(graph.n, graph.edges.tolist())
        found = benchmark(own.harmonic_centrality, normalized=False)
    elif who == "networkit":
        library.setNumberOfThreads(1)
        own = library.nxadapter.nx2nk(graph.to_networkx())
        found = benchmark(lambda: library.centrality.HarmonicCloseness(own, False).run().scores())
    else:
        found = benchmark(lambda: harmonic_centrality(MedianGraph.from_scipy(matrix)))
    assert np.allclose(found, harmonic_centrality(graph), rtol=1e-10, atol=0)


ANALYZE = [sys.executable, "-m", "medianbench.harness", "analyze"]
NETWORKX = "import networkx as nx; print(nx.eccentricity(nx.read_edgelist('small.txt')))"


@pytest.mark.parametrize("who", ["networkx", "analyze", "analyze, with no cache"])
def test_a_process_on_180_vertices(benchmark, tmp_path, monkeypatch, who):
    write_graph(generate("expansion", 180), tmp_path / "small.txt")
    if "no cache" in who:
        monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    command = [sys.executable, "-c", NETWORKX] if who == "networkx" else [*ANALYZE, "small.txt"]
    assert benchmark(subprocess.check_output, command, cwd=tmp_path)


@pytest.fixture(scope="module", params=["tree", "expansion"])
def long_table(request, tmp_path_factory):
    edges, file = generate(request.param, 1_000_000).edges, tmp_path_factory.mktemp("csv") / "g.csv"
    with file.open("w") as stream:
        stream.writelines(f'"Hap {u}, isolate","Hap {v}, isolate"\n' for u, v in edges.tolist())
    return file


@pytest.mark.parametrize("who", ["pandas", "analyze", "analyze --json", "analyze --csv -"])
def test_a_process_on_a_million_vertices(benchmark, long_table, who):
    pandas = [sys.executable, "-c", "import pandas; print(len(pandas.read_csv('g.csv')))"]
    command = pandas if who == "pandas" else [*ANALYZE, "g.csv", *who.split()[1:]]
    assert benchmark(subprocess.check_output, command, cwd=long_table.parent)
