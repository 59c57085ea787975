from bisect import bisect
from collections import Counter
from fractions import Fraction
from itertools import accumulate

import numpy as np
import pytest

from medianbench.algorithms import (
    MedianGraph,
    NotApplicableError,
    Options,
    find_variant,
    halfspace_sizes,
    median,
    median_set,
    reach_centralities,
    theta_classes,
    wiener_index,
)
from medianbench.generators import fibonacci_cube, generate, grid, hypercube, path

from support import NO_SHORTCUTS, count_medians, distances, renumbered, small_graphs


@pytest.mark.parametrize("name", ["auto", "bfs", "lexbfs"])
def test_classes_are_the_djokovic_winkler_relation(name):
    for graph in small_graphs():
        d, (u, v) = distances(graph), graph.edges.T
        related = d[np.ix_(u, u)] + d[np.ix_(v, v)] != d[np.ix_(u, v)] + d[np.ix_(v, u)]
        theta = theta_classes(graph, name)
        assert np.array_equal(theta[:, None] == theta, related)
        assert list(dict.fromkeys(theta.tolist())) == list(range(graph.class_count))


def test_halfspace_sizes_and_medians_of_three():
    rng = np.random.default_rng(0)
    for graph in small_graphs()[::3]:
        d, sizes = distances(graph), halfspace_sizes(graph)
        for (u, v), c in zip(graph.edges, theta_classes(graph), strict=True):
            with_zero = (d[u] < d[v]) == (d[u, 0] < d[v, 0])
            assert sizes[c].tolist() == [with_zero.sum(), (~with_zero).sum()]
        triple = rng.integers(graph.n, size=3)
        middle = median(graph, *triple)
        assert count_medians(d, triple) == 1
        assert 2 * d[middle, triple].sum() == d[triple, np.roll(triple, 1)].sum()
    with pytest.raises(IndexError, match="vertex 3 is out of range"):
        median(path(3), 0, 1, 3)


@pytest.mark.parametrize("scale", [None, 0, 1, 2**33, 2**58, 10**40, Fraction(1, 7), 0.25])
def test_median_set_and_wiener_index_are_exact(scale):
    rng = np.random.default_rng(0)
    for graph in small_graphs()[::3]:
        weights = (
            None if scale is None else [x * scale for x in rng.integers(3, size=graph.n).tolist()]
        )
        if isinstance(scale, int) and scale > 1:
            weights[0] += 1
        exact = np.array([1] * graph.n if scale is None else weights, object)
        totals = distances(graph).astype(object) @ exact
        assert (
            median_set(graph, weights).tolist() == np.flatnonzero(totals == totals.min()).tolist()
        )
        index = wiener_index(graph, weights)
        assert 2 * index == totals @ exact
        assert isinstance(index, float) == isinstance(scale, float)


def test_floats_tie_within_the_stated_tolerance():
    line = path(3, shuffle=False)
    assert median_set(line, [0.1, 0.2, 0.3]).tolist() == [1, 2]
    assert median_set(line, [0.1, 0.2, 0.3 + 1e-8]).tolist() == [2]
    assert median_set(line, np.array([0.1, 0.2, 0.3 - 1e-8])).tolist() == [1]


@pytest.mark.parametrize("large", [10**10, 2**52, 2**70])
def test_whole_floats_tie_only_where_the_integers_do(large):
    line = path(3, shuffle=False)
    assert median_set(line, np.array([large, 1, large], float)).tolist() == [1]
    assert median_set(line, [large + 1, 0.0, large]).tolist() == [0]
    assert median_set(line, np.array([large, 0, large], float)).tolist() == [0, 1, 2]
    index = wiener_index(line, [float(large), 0.0, 1.0])
    assert (type(index), index) == (float, 2 * large)


def test_fractions_with_a_long_common_denominator():
    line, weights = path(3000, shuffle=False), [Fraction(1, i) for i in range(1, 3001)]
    up_to = list(accumulate(weights))
    assert median_set(line, weights).tolist() == [bisect(up_to, up_to[-1] / 2)]
    few = up_to[:200]
    assert wiener_index(path(200, shuffle=False), weights[:200]) == sum(
        side * (few[-1] - side) for side in few
    )


def test_one_dominant_float_weight_loses_no_precision():
    graph = grid((4, 5))
    for heavy in range(graph.n):
        weights = np.where(np.arange(graph.n) == heavy, 1e20, 0.1)
        assert wiener_index(graph, weights) == pytest.approx(
            weights @ distances(graph) @ weights / 2
        )


@pytest.mark.parametrize("function", [median_set, wiener_index])
@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([1, -1, 1], "vertex 1 has -1"),
        ([1, -0.5, 1], "negative"),
        ([1, float("nan"), 1], "finite, but vertex 1 has nan"),
        (np.array([1, np.inf, 1]), "finite"),
        ([1, 1e300, 1], "too large"),
        ([1, 1], "expected 3 weights"),
        (["1", "2", "3"], "real numbers"),
        ([1, 1j, 1], "real numbers"),
    ],
)
def test_bad_weights_are_refused(function, weights, message):
    with pytest.raises(ValueError, match=message):
        function(path(3), weights)


def test_published_wiener_indices():
    indices = [wiener_index(fibonacci_cube(order)) for order in [*range(1, 11), 21]]
    assert indices == [1, 4, 16, 54, 176, 548, 1667, 4968, 14592, 42348, 3483818880]  # OEIS A238419


def test_a_wiener_index_beyond_int64():
    n = 4_000_000
    assert wiener_index(path(n, shuffle=False)) == (n**3 - n) // 6 > 2**63


@pytest.mark.parametrize("name", ["auto", "apsp", "ladders"])
def test_reach_matches_its_definition(name):
    for graph in small_graphs():
        d = distances(graph)
        expected = [(np.minimum.outer(row, row) * (np.add.outer(row, row) == d)).max() for row in d]
        assert reach_centralities(graph, name).tolist() == expected


def test_every_corner_of_a_square_has_reach_one():
    square = MedianGraph.from_edges([(0, 1), (0, 2), (1, 3), (2, 3)])
    assert reach_centralities(square, "ladders").tolist() == [1, 1, 1, 1]


@pytest.mark.parametrize("family", ["grid", "tree", "star", "cogwheel", "two-stars", "star*path"])
def test_ladders_stay_linear_at_hubs(family):
    work = Counter()
    for size in (1000, 30_000):
        graph = generate(family, size)
        work[size] = find_variant("reach", "ladders").run(graph).work / graph.n
    assert work[30_000] < 1.5 * work[1000]


def test_ladders_that_count_at_once_agree_with_the_searches():
    branches = Counter()
    for graph in small_graphs():
        outcome = find_variant("reach", "ladders").run(graph, options=NO_SHORTCUTS)
        assert np.array_equal(outcome.answer, reach_centralities(graph, "apsp"))
        branches.update(outcome.branches)
    assert min(branches["labels by counting"], branches["pairs by counting"]) > 1000


@pytest.mark.parametrize("seed", [None, 0, 1, 2])
def test_ladders_stay_linear_where_search_trees_do_not(seed):
    small, large = (generate("hard-reach", n) for n in (5700, 280_000))
    if seed is not None:
        small, large = renumbered(small, seed), renumbered(large, seed)
    less, more = (find_variant("reach", "auto").run(graph) for graph in (small, large))
    assert np.array_equal(less.answer, reach_centralities(small, "apsp"))
    assert "ladders" in more.branches
    assert seed is not None or more.branches["labels by counting"]
    assert more.work / less.work < (large.n / small.n) ** 1.2


def test_the_default_for_reach_searches_only_if_that_ends_soon():
    auto, tight = find_variant("reach", "auto"), Options(memory_budget=1000)
    assert auto.run(hypercube(8)).branches == {"apsp": 1}
    assert auto.run(path(2000), options=tight).branches == {"apsp": 1}
    for graph, options in (hypercube(18), None), (path(500_000), tight):
        with pytest.raises(NotApplicableError, match=r'memory budget.*hours.*algorithm="apsp"'):
            auto.run(graph, options=options)
