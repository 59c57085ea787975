from collections import Counter
from itertools import combinations
from random import Random

import networkx as nx
import numpy as np
import pytest
from hypothesis import find, given, settings

from medianbench.algorithms import (
    MedianGraph,
    NotMedianError,
    TreeSystem,
    find_variant,
)
from medianbench.generators import census
from medianbench.generators.strategies import median_graphs, near_misses, weighted_median_graphs

from split_graphs import embedded_split_graph
from support import NO_SHORTCUTS, count_medians, distances, true_eccentricities


def test_the_census_has_the_published_counts():
    counts = Counter(graph.n for graph in census(12))
    assert list(counts.values()) == [1, 1, 1, 3, 4, 11, 23, 69, 178, 567, 1741, 5890]  # A292623


def test_no_two_graphs_of_the_census_are_isomorphic():
    graphs = [graph.to_networkx() for graph in census(8)]
    assert not any(nx.is_isomorphic(a, b) for a, b in combinations(graphs, 2))


@given(weighted_median_graphs(max_weight=5))
def test_weights_are_drawn_for_their_graph(drawn):
    graph, weights = drawn
    assert weights.shape == (graph.n,)
    assert 0 <= weights.min() <= weights.max() <= 5


@given(near_misses())
def test_near_misses_are_refused_with_a_witness(graph):
    with pytest.raises(NotMedianError) as refusal:
        MedianGraph.from_networkx(graph)
    assert count_medians(distances(graph), refusal.value.witness) != 1


def test_the_strategy_reaches_the_hard_shapes():
    seen = Counter()

    @settings(max_examples=400)
    @given(median_graphs())
    def draw(graph):
        branches = find_variant("eccentricities", "morse").run(graph, options=NO_SHORTCUTS).branches
        seen.update([*branches, f"dimension {graph.dimension}"])

    draw()
    assert seen.keys() >= {
        "dimension 5",
        "wide ladder of 1",
        "wide ladder of 2",
        "wide ladder of 3",
    }


def test_the_strategy_shrinks_to_the_least_example():
    """Shrinking may stop at a local minimum, and draws depend on the modules imported so far."""
    found = (find(median_graphs(), lambda g: g.dimension >= 2, random=Random(s)) for s in range(4))
    assert any(graph.n == 4 for graph in found)


@pytest.mark.parametrize("seed", range(12))
def test_the_hard_instances_encode_the_split_graph(seed):
    n, k = 9, 3
    adjacent, trees, points = embedded_split_graph(n, k, "min", seed)
    split = nx.empty_graph(n)
    split.add_edges_from(np.argwhere(adjacent).tolist())
    true = true_eccentricities(split)
    assert np.array_equal(TreeSystem(trees, points, "min").eccentricities(), true)
    _, trees, points = embedded_split_graph(n, k, "sum", seed)
    assert np.array_equal(TreeSystem(trees, points, "sum").eccentricities() == 4 * k, true == 3)
