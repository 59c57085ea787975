"""Cubes, coordinates, hulls, gates and factors, against their definitions."""

from functools import reduce

import networkx as nx
import numpy as np
import pytest

from medianbench.algorithms import (
    NotApplicableError,
    Options,
    cartesian_factors,
    convex_hull,
    coordinates,
    cube_counts,
    gates,
    theta_classes,
)
from medianbench.generators import cartesian_product, census, generate, hypercube, path

from support import distances, small_graphs


def closure(d, vertices):
    member = np.isin(np.arange(len(d)), vertices)
    while True:
        own = d[member]
        grown = (own[:, None] + own[None] == own[:, member, None]).any(axis=(0, 1))
        if (grown == member).all():
            return np.flatnonzero(member)
        member = grown


def test_cube_counts():
    """A k-cube has 2ᵏ⁻¹ pairs of opposite corners, and only those have k! shortest paths."""
    for graph in [*census(8), *small_graphs()[::4]]:
        d, paths, counts = distances(graph), np.eye(graph.n), [graph.n]
        for k in range(1, graph.dimension + 2):
            paths = paths @ (d == 1) / k
            counts.append(int(((d == k) & np.isclose(paths, 1)).sum()) >> k)
        assert [*cube_counts(graph), 0] == counts


def test_coordinates_are_the_sides_of_the_classes():
    for graph in small_graphs()[::3]:
        d, sides = distances(graph), coordinates(graph)
        assert sides.shape == (graph.n, graph.class_count)
        for (u, v), c in zip(graph.edges, theta_classes(graph), strict=True):
            assert np.array_equal(sides[:, c], (d[u] < d[v]) != (d[u, 0] < d[v, 0]))
        assert np.array_equal(coordinates(graph, [graph.n - 1, 0, 0]), sides[[-1, 0, 0]])


def test_coordinates_beyond_the_budget_are_refused():
    graph = generate("tree", 100_000)
    with pytest.raises(NotApplicableError, match="memory budget"):
        coordinates(graph)
    assert coordinates(graph, [5], options=Options(memory_budget=graph.n)).shape == (1, graph.m)


def test_hulls_and_gates():
    refused = 0
    for graph in small_graphs()[::3]:
        d, rng = distances(graph), np.random.default_rng(graph.m)
        for size in 1, 2, 3, 6:
            vertices = rng.integers(graph.n, size=size)
            hull = closure(d, vertices)
            assert convex_hull(graph, set(vertices.tolist())).tolist() == hull.tolist()
            assert np.array_equal(gates(graph, hull[::-1]), hull[d[:, hull].argmin(axis=1)])
            if len(set(vertices)) < len(hull):
                refused += 1
                with pytest.raises(ValueError, match=f"not convex.* {min({*hull} - {*vertices})}"):
                    gates(graph, vertices)
    assert refused > 100


def test_sets_that_are_empty_or_out_of_range():
    assert convex_hull(path(3), []).tolist() == []
    with pytest.raises(ValueError, match="empty"):
        gates(path(3), [])
    for function in convex_hull, gates, coordinates:
        with pytest.raises(IndexError, match="out of range"):
            function(path(3), [-1])


def test_the_census_has_just_the_products_that_it_should():
    graphs = list(census(10))[1:]
    products = [
        cartesian_product(a, b).to_networkx()
        for a in graphs[:9]
        for b in graphs[:9]
        if a.n * b.n <= 10
    ]
    for graph in graphs:
        is_product = any(nx.is_isomorphic(graph.to_networkx(), other) for other in products)
        assert (len(cartesian_factors(graph)) > 1) == is_product


def test_the_factors_multiply_to_the_graph():
    primes = [graph for graph in census(7) if graph.n in (2, 3, 5, 7)]
    rng = np.random.default_rng(0)
    for seed in range(40):
        chosen = [primes[i] for i in rng.integers(len(primes), size=rng.integers(1, 4))]
        graph = cartesian_product(*chosen, seed=seed)
        factors = [factor.to_networkx() for factor in cartesian_factors(graph)]
        assert [len(f) for f in factors] == sorted((g.n for g in chosen), reverse=True)
        assert nx.vf2pp_is_isomorphic(reduce(nx.cartesian_product, factors), graph.to_networkx())
        assert all(nx.utils.graphs_equal(f, graph.to_networkx().subgraph(f)) for f in factors)
    assert (len(cartesian_factors(hypercube(12))), cartesian_factors(path(1))) == (12, ())
