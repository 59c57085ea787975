"""The layout, the public surface, the examples in the docs, and files of released formats."""

import ast
import doctest
import re
import shutil
import tomllib
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from medianbench.algorithms import VARIANTS, DistanceOracle
from medianbench.generators import FAMILIES
from medianbench.harness import read_graph
from medianbench.harness.faults.evidence import read_calls
from medianbench.harness.files.formats import FORMATS
from medianbench.harness.running import store

from support import ROOT, distances

LAYERS = ["algorithms", "generators", "harness"]
SOURCES = [
    path.relative_to(ROOT) for layer in LAYERS for path in sorted((ROOT / layer).rglob("*.py"))
]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
STORED = ROOT / "tests" / "stored"


def test_imports_run_one_way():
    for source in SOURCES:
        for node in ast.walk(ast.parse((ROOT / source).read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                words = re.findall(r"\w+", ast.unparse(node))
                assert not set(words) & set(LAYERS[LAYERS.index(source.parts[0]) + 1 :]), source


def test_every_package_is_in_the_wheel():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert set(listed) == {".".join(["medianbench", *source.parent.parts]) for source in SOURCES}


@pytest.mark.parametrize("package", [*LAYERS, "generators.strategies"])
def test_everything_public_is_documented(package):
    module, pages = (
        import_module(f"medianbench.{package}"),
        "".join(p.read_text("utf-8") for p in PAGES),
    )
    for name in module.__all__:
        assert getattr(module, name).__doc__
        assert re.search(rf"`{name}\b", pages), name


def test_the_docs_cover_the_tables():
    for page, names in [
        ("algorithms", [variant.name for variant in VARIANTS]),
        ("families", [family.name for family in FAMILIES]),
        ("files", FORMATS),
    ]:
        text = (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8")
        assert [name for name in names if f"`{name}`" not in text] == []


@pytest.mark.parametrize(
    "source", [s for s in SOURCES if ">>> " in (ROOT / s).read_text("utf-8")], ids=str
)
def test_examples_in_docstrings(source):
    outcome = doctest.testmod(
        import_module(".".join(["medianbench", *source.with_suffix("").parts]))
    )
    assert outcome.attempted
    assert not outcome.failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links_in_the_docs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    examples = doctest.DocTestParser().get_doctest(text.replace("```", ""), {}, page.name, None, 0)
    assert not doctest.DocTestRunner().run(examples).failed
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / target).exists(), target


def test_files_of_format_1_still_open(cli):
    graph = read_graph(STORED / "graph-1.npz").graph
    assert graph.labels == ("a", "b", "c", "d", "é")
    assert graph.edges.tolist() == [[0, 1], [0, 3], [1, 2], [2, 3], [3, 4]]
    oracle, everyone = DistanceOracle.load(STORED / "oracle-1.npz"), np.arange(5)
    assert np.array_equal(oracle.distances(everyone[:, None], everyone), distances(graph))
    first, second, third = read_calls(STORED / "calls-1.npz")
    assert (first.graph.edges.tolist(), first.weights.tolist()) == ([[0, 1], [1, 2]], [5, 0, 2**40])
    assert (second.graph.n, second.weights, third.weights.tolist()) == (1, None, [1, 2])
    folder = Path(shutil.copytree(STORED / "run-1", "run"))
    assert [row.status for row in store.read_rows(folder)] == ["ok", "skipped"]
    assert cli("report run")[0] == 0
