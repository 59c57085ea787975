import pickle

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from medianbench.algorithms import MedianGraph, NotMedianError, eccentricities, is_median
from medianbench.generators import grid


@pytest.mark.parametrize(
    ("edges", "n", "message"),
    [
        ([(0, -1)], None, "-1 is out of range"),
        ([(0, 2)], 2, "2 is out of range"),
        ([(0, 2**32 + 1)], 2, "out of range"),
        ([(0, 1.5)], None, "integers, but one is 1.5"),
        (np.array([[0, np.nan]]), None, "integers, but one is nan"),
        (np.array([[0, np.inf]]), None, "integers, but one is inf"),
        ([("a", "b")], None, "integers, but one is 'a'"),
        ([(0, None)], None, "integers, but one is None"),
        (np.array([[False, True]]), None, "integers"),
        ([(0, 1, 2)], None, r"shape \(m, 2\)"),
        ([0, 1], None, r"shape \(m, 2\)"),
        ([(0, 1), (2,)], None, "regular array"),
        ([], -1, "negative"),
    ],
)
def test_malformed_edges_are_an_error_and_no_verdict(edges, n, message):
    with pytest.raises(ValueError, match=message) as refusal:
        is_median(edges, n)
    assert not isinstance(refusal.value, NotMedianError)


@pytest.mark.parametrize("huge", [10**12, 2**63, 10**30])
def test_a_huge_id_allocates_nothing(huge):
    with pytest.raises(NotMedianError, match="disconnected"):
        MedianGraph.from_edges([(0, 1), (1, huge)])


@pytest.mark.parametrize("dtype", ["uint8", "int16", ">i4", "uint64", "float32", object])
def test_any_array_of_whole_numbers_will_do(dtype):
    edges = np.asfortranarray(np.array([[2, 1], [0, 1]], dtype))
    edges.flags.writeable = False
    assert MedianGraph.from_edges(edges).edges.tolist() == [[0, 1], [1, 2]]


def test_one_vertex_is_median_and_none_is_not():
    graph = MedianGraph.from_edges([], 1)
    assert (graph.n, graph.m, graph.dimension, graph.class_count) == (1, 0, 0, 0)
    assert is_median(sparse.csr_array((1, 1)))
    assert not is_median([])
    assert not is_median(sparse.csr_array((0, 0)))


def test_networkx_graphs_keep_their_nodes():
    original = nx.MultiGraph([("z", (1, 2)), ("z", (1, 2)), (3, "z")])
    graph = MedianGraph.from_networkx(original)
    assert graph.labels == ("z", (1, 2), 3)
    assert nx.utils.graphs_equal(graph.to_networkx(), nx.Graph(original))


def test_directions_and_edge_weights_are_refused():
    with pytest.raises(ValueError, match="directed"):
        MedianGraph.from_networkx(nx.DiGraph([(0, 1)]))
    with pytest.raises(ValueError, match=r"edge \(0, 1\) has weight 2"):
        MedianGraph.from_networkx(nx.Graph([(0, 1, {"weight": 2})]))
    with pytest.raises(ValueError, match=r"entry \(0, 1\) is 2.5"):
        MedianGraph.from_scipy(sparse.csr_array([[0, 2.5], [2.5, 0]]))
    assert is_median(nx.Graph([(0, 1, {"weight": 1.0, "colour": "red"})]))


def test_a_stored_zero_is_no_edge():
    triangle = sparse.csr_array(([1, 1, 0], [1, 2, 2], [0, 2, 3, 3]))
    assert MedianGraph.from_scipy(triangle).m == 2


@pytest.mark.parametrize(("part", "value"), [("indices", -1), ("indices", 99), ("indptr", 99)])
def test_a_corrupt_matrix_cannot_reach_compiled_code(part, value):
    matrix = grid((2, 3)).to_scipy()
    getattr(matrix, part)[2] = value
    with pytest.raises(ValueError, match="corrupt"):
        MedianGraph.from_scipy(matrix)


def test_the_wrong_kind_of_argument_is_named():
    with pytest.raises(ValueError, match="square"):
        MedianGraph.from_scipy(sparse.csr_array((2, 3)))
    with pytest.raises(TypeError, match="sparse matrix"):
        MedianGraph.from_scipy(np.eye(2))
    with pytest.raises(TypeError, match="from_networkx"):
        eccentricities(nx.path_graph(3))
    with pytest.raises(TypeError, match="from_edges"):
        MedianGraph([(0, 1)])


def test_a_graph_shares_nothing_that_can_change():
    matrix = grid((3, 3)).to_scipy()
    before = matrix.copy()
    graph = MedianGraph.from_scipy(matrix)
    assert np.array_equal(matrix.indices, before.indices)
    matrix.indices[:] = 0
    graph.to_scipy().indices[:] = 0
    copy = pickle.loads(pickle.dumps(graph))
    for kept in graph, copy:
        assert (kept.to_scipy() != before).nnz == 0
        with pytest.raises(ValueError, match="read-only"):
            kept.edges[0, 0] = 5
        with pytest.raises(AttributeError, match="immutable"):
            kept.dimension = 7


def test_ids_that_start_at_one_are_named_as_the_cause():
    with pytest.raises(ValueError, match="ids start at 0"):
        MedianGraph.from_edges([(1, 2), (2, 3)])
