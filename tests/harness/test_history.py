"""The asv suite, driven the way asv drives it."""

import ast
import json
from urllib.parse import parse_qs

import numpy as np
import pytest

from medianbench import algorithms
from medianbench.algorithms import VARIANTS
from medianbench.harness.history import links, suite

from support import ROOT


def test_it_lists_every_variant_and_imports_only_public_names():
    titles = suite.Eccentricities.params[0] + suite.OtherProblems.params[0]
    assert {suite._split(title) for title in titles} == {(v.problem, v.name) for v in VARIANTS}
    for node in ast.walk(ast.parse((ROOT / "harness/history/suite.py").read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("medianbench."):
            assert node.module == "medianbench.algorithms"
            assert {name.name for name in node.names} <= set(algorithms.__all__)


def test_the_stored_history_is_of_this_suite():
    listed = json.loads((ROOT / "results/history/benchmarks.json").read_text())
    for kind in suite.AgainstN, suite.Eccentricities, suite.OtherProblems, suite.WithRecognition:
        stored = listed[f"suite.{kind.__name__}.time_solve"]
        for old, new in zip(stored["params"], kind.params, strict=True):
            assert set(old) <= set(map(repr, new))
        assert stored["version"] == suite.VERSION


def test_a_link_opens_four_variants_against_the_exponent_of_n():
    found = links.links("http://site", ROOT / "results/history/benchmarks.json")
    assert list(found) == suite.CORE
    page, _, query = found["grid"].partition("?")
    assert page == "http://site/#suite.AgainstN.time_solve"
    assert parse_qs(query) == {
        "x-axis": ["log2_n"],
        "y-axis-scale": ["log"],
        "p-variant": ["'apsp'", "'fpt'", "'mop'", "'morse'"],
        "p-family": ["'grid'"],
    }


def test_a_wrong_answer_fails_its_benchmarks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    benchmarks = suite.OtherProblems()
    benchmarks.params = [["auto", "oracle (distances)", "simplex", "absent"], ["tree"], [600]]
    found = benchmarks.setup_cache()
    assert [title for title, _, _ in found] == ["auto", "oracle (distances)"]
    case = found, "auto", "tree", 600
    benchmarks.setup(*case)
    assert 600 * 8 <= benchmarks.track_memory() < 600 * 200
    benchmarks.time_solve()
    benchmarks.teardown(*case)

    monkeypatch.setattr(algorithms, "eccentricities", lambda graph, **_: np.zeros(graph.n, int))
    benchmarks.setup(*case)
    benchmarks.time_solve()
    with pytest.raises(AssertionError, match="wrong answer"):
        benchmarks.teardown(*case)
    with pytest.raises(AssertionError, match="wrong answer"):
        benchmarks.setup(benchmarks.setup_cache(), *case[1:])
