from collections import Counter

import numpy as np
import pytest
from scipy.sparse import csgraph

from medianbench.algorithms import DistanceOracle, NotApplicableError, Options, find_variant
from medianbench.generators import generate, grid, path

from support import distances, small_graphs


def all_pairs(oracle):
    return oracle.distances(np.arange(oracle.n)[:, None], np.arange(oracle.n))


@pytest.fixture
def saved(tmp_path):
    DistanceOracle(grid((4, 5))).save(tmp_path / "oracle")
    return tmp_path / "oracle"


def test_all_pairs_through_both_cases():
    branches = Counter()
    for graph in small_graphs():
        oracle, _, taken = find_variant("distances", "oracle").run(graph)
        assert np.array_equal(all_pairs(oracle), distances(graph))
        branches.update(taken)
    assert min(branches["balanced"], branches["fibers"]) > 100


@pytest.mark.parametrize("family", ["expansion", "two-stars", "tree"])
def test_a_graph_larger_than_one_batch(family):
    graph = generate(family, 150_000)
    oracle = DistanceOracle(graph)
    expected = csgraph.dijkstra(graph.to_scipy(), indices=7)
    assert np.array_equal(oracle.distances(7, np.arange(graph.n)), expected)
    assert oracle.nbytes < 600 * graph.n


def test_queries_are_checked():
    oracle = DistanceOracle(path(3, shuffle=False))
    assert type(oracle.distance(0, np.int8(2))) is int
    assert oracle.distances([], []).shape == (0,)
    for outside in (-1, 3, 2**32, 10**30):
        with pytest.raises(IndexError, match="out of range"):
            oracle.distance(0, outside)
        with pytest.raises(IndexError, match="out of range"):
            oracle.distances([0, outside], [1, 1])
    with pytest.raises(ValueError, match="integers"):
        oracle.distance(0.5, 1)
    with pytest.raises(ValueError, match="do not match"):
        oracle.distances([0, 1], [0, 1, 2])
    with pytest.raises(NotApplicableError, match="budget"):
        DistanceOracle(path(100), options=Options(memory_budget=1000))


def test_saving_and_loading(saved):
    assert [file.name for file in saved.parent.iterdir()] == ["oracle"]
    assert np.array_equal(all_pairs(DistanceOracle.load(saved)), distances(grid((4, 5))))


def test_a_failed_save_leaves_the_old_file(saved, monkeypatch):
    def fail(stream, **_):
        stream.write(b"half")
        raise OSError(28, "No space left on device")

    before = saved.read_bytes()
    monkeypatch.setattr(np, "savez", fail)
    with pytest.raises(OSError, match="No space"):
        DistanceOracle(path(2)).save(saved)
    assert [file.read_bytes() for file in saved.parent.iterdir()] == [before]


def test_no_damage_goes_unnoticed(saved):
    whole, expected = saved.read_bytes(), distances(grid((4, 5)))
    for length in range(0, len(whole), 37):
        saved.write_bytes(whole[:length])
        with pytest.raises(ValueError, match="truncated"):
            DistanceOracle.load(saved)
    for at in range(0, len(whole), 5):
        saved.write_bytes(whole[:at] + bytes([whole[at] ^ 0x55]) + whole[at + 1 :])
        try:
            oracle = DistanceOracle.load(saved)
        except ValueError:
            continue
        assert np.array_equal(all_pairs(oracle), expected)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "format 2.*upgrade"),
        ({"kind": "other"}, "not a distance oracle"),
        ({"start": np.full(20, 10**6)}, "damaged"),
        ({"entries": np.array([None])}, "damaged"),
        ({"start": np.arange(2), "entries": np.array([[0, 0, 1], [1, 1, 1]])}, "damaged"),
    ],
)
def test_foreign_content_is_refused(saved, change, message):
    with np.load(saved) as archive:
        np.savez(saved.with_suffix(".npz"), **{**archive, **change})
    with pytest.raises(ValueError, match=message):
        DistanceOracle.load(saved.with_suffix(".npz")).distance(0, 1)
