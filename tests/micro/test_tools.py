"""What no row of a run can measure: the tools for trees, and whole processes. `make micro`."""

import subprocess
import sys

import numpy as np
import pytest

from medianbench.algorithms import SubsetEccentricity, TreeSystem
from medianbench.generators import generate
from medianbench.generators.split_graphs import embedded_split_graph
from medianbench.harness import read_graph, write_graph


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


@pytest.mark.parametrize("words", [["--help"], ["analyze", "cube.txt"]], ids=" ".join)
def test_a_whole_process(benchmark, tmp_path, words):
    write_graph(generate("hypercube", 256), tmp_path / "cube.txt")
    command = [sys.executable, "-m", "medianbench.harness", *words]
    assert benchmark(subprocess.check_output, command, cwd=tmp_path)
