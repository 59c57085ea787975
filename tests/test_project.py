"""The layout, the public surface, the examples in the docs, and files of released formats."""

import ast
import doctest
import re
import shutil
import subprocess
import sys
import tomllib
from importlib import import_module
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from medianbench.algorithms import VARIANTS, DistanceOracle
from medianbench.generators import FAMILIES
from medianbench.harness import read_graph
from medianbench.harness.files.formats import FORMATS
from medianbench.harness.results import store
from medianbench.harness.shrinking.evidence import read_calls

from support import ROOT, distances

LAYERS = ["algorithms", "generators", "harness"]
SOURCES = [
    path.relative_to(ROOT) for layer in LAYERS for path in sorted((ROOT / layer).rglob("*.py"))
]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
ENDINGS = (".py", "/__init__.py")
STORED = ROOT / "tests" / "stored"


def imports():
    """Every import of one source file by another, be it inside a function or only for types."""
    for source in SOURCES:
        for node in ast.walk(ast.parse((ROOT / source).read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = Path(*source.parts[: -node.level], *(node.module or "").split("."))
                for place in (base / name.name for name in node.names):
                    files = (Path(f"{x}{end}") for x in (place, base) for end in ENDINGS)
                    yield source, next(file for file in files if file in SOURCES)


def test_no_files_or_packages_import_each_other_in_a_circle():
    pairs = list(imports())
    assert len(pairs) > 1000
    for depth in range(1, 6):
        graph = nx.DiGraph((one.parts[:depth], other.parts[:depth]) for one, other in pairs)
        assert [part for part in nx.strongly_connected_components(graph) if len(part) > 1] == []


def test_imports_follow_the_order_that_the_manual_gives():
    listing = (ROOT / "docs/architecture.md").read_text("utf-8").split("\nharness/")[1]
    order = re.findall(r"(?m)^  (\S+?)/?\s", listing.partition("```")[0])
    parts = {source.parts[1] for source in SOURCES if source.parts[0] == "harness"}
    assert set(order) == parts - {"__init__.py", "__main__.py"}
    order += ["__init__.py", "__main__.py"]
    for one, other in imports():
        assert LAYERS.index(other.parts[0]) <= LAYERS.index(one.parts[0]), (one, other)
        if other.parts[0] == "harness":
            assert order.index(other.parts[1]) <= order.index(one.parts[1]), (one, other)


def test_a_problem_is_named_only_in_its_own_file_and_in_suites():
    for name in ("weighted-center", "distance-sums", "wiener-index", "median-set"):
        naming = (s for s in SOURCES if f'"{name}"' in (ROOT / s).read_text(encoding="utf-8"))
        files = {source.stem for source in naming if source.parts[0] == "harness"}
        assert files - {"suites"} == {name.replace("-", "_")}


@pytest.mark.parametrize(
    ("package", "place", "use"),
    [
        ("pytest-benchmark", "tests/micro", r"\bbenchmark\("),
        ("hypothesis", "generators", r"from hypothesis import"),
        ("networkx", "harness/backend", r"import networkx"),
        ("pandas", "harness/report", r"import pandas"),
        ("seaborn", "harness/report", r"import seaborn"),
        ("asv", "harness/tracking", r"def time_solve"),
    ],
)
def test_each_of_the_six_fixed_packages_is_declared_and_does_its_job(package, place, use):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    declared = project["dependencies"] + project["optional-dependencies"]["bench"]
    assert package in [requirement.partition(">")[0] for requirement in declared]
    assert any(re.search(use, path.read_text("utf-8")) for path in (ROOT / place).glob("*.py"))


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
        ("formats", FORMATS),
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


@pytest.mark.skipif(sys.platform == "win32", reason="The examples are for a POSIX shell.")
@pytest.mark.parametrize("page", ["files.md", "alignments.md", "formats.md"])
def test_commands_in_the_docs_print_what_they_show(page, tmp_path):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    shown = re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ |```).*\n)*)", text)
    assert shown
    for command, output in shown:
        line = command.replace("medianbench", f"'{sys.executable}' -m medianbench.harness")
        done = subprocess.run(f"{line} 2>&1", shell=True, cwd=tmp_path, capture_output=True)
        assert doctest.OutputChecker().check_output(output, done.stdout.decode(), doctest.ELLIPSIS)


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
