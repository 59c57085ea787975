from collections import Counter

import networkx as nx
import numpy as np
import pytest

from medianbench.algorithms import (
    MedianGraph,
    NotApplicableError,
    Options,
    SubsetEccentricity,
    TreeSystem,
    diameter,
    eccentricities,
    find_variant,
)
from medianbench.algorithms.diameters.cube_free import longest_by_step
from medianbench.algorithms.eccentricity import colouring
from medianbench.algorithms.eccentricity.colouring import colour_classes
from medianbench.algorithms.graph.adjacency import adjacency_of
from medianbench.algorithms.graph.pieces import whole
from medianbench.algorithms.options import Trace
from medianbench.algorithms.trees.heavy_paths import decompose
from medianbench.generators import (
    cogwheel,
    generate,
    grid,
    hypercube,
    path,
    random_expansion,
    simplex_graph,
    star,
)

from support import NO_SHORTCUTS, distances, sublattice, with_leaves

COMBINE = {"sum": np.sum, "min": np.min, "max": np.max}


def random_trees(rng, count):
    kinds = rng.choice(["tree", "path", "star", "caterpillar"], count)
    return [generate(kind, rng.integers(1, 30), rng.integers(99)) for kind in kinds]


def random_points(rng, trees, count):
    return np.column_stack([rng.integers(tree.n, size=count) for tree in trees])


def point_distances(trees, queries, points, operator):
    each = [distances(t)[np.ix_(queries[:, i], points[:, i])] for i, t in enumerate(trees)]
    return COMBINE[operator](each, axis=0)


@pytest.mark.parametrize("options", [None, NO_SHORTCUTS], ids=["halving", "table"])
@pytest.mark.parametrize("operator", COMBINE)
def test_tree_systems_match_brute_force(operator, options):
    rng = np.random.default_rng(0)
    for case in range(120):
        trees = random_trees(rng, 1 + case % 3)
        points, queries = (random_points(rng, trees, count) for count in (1 + case % 20, 30))
        system = TreeSystem(trees, points, operator, options=options)
        assert system._table or options is None or operator == "max"
        for asked, rows in (queries, queries), (None, points):
            expected = point_distances(trees, rows, points, operator).max(axis=1)
            assert np.array_equal(system.eccentricities(asked), expected)
        assert system.eccentricity(points[0]) == expected[0]


@pytest.mark.parametrize("operator", COMBINE)
def test_estimates_keep_their_guarantees(operator):
    rng = np.random.default_rng(1)
    trees = [generate("tree", 40, seed) for seed in range(2)]
    points = random_points(rng, trees, 25)
    system, embedded = (
        TreeSystem(trees, points, operator),
        point_distances(trees, points, points, operator),
    )
    true = (embedded * rng.uniform(1 / 1.5, 1.5, embedded.shape)).max(axis=1)
    estimate = system.estimates(distortion=1.5)
    assert ((true <= estimate) & (estimate <= 1.5**2 * true)).all()
    true = (embedded + rng.uniform(-2, 2, embedded.shape)).max(axis=1)
    estimate = system.estimates(stretch=2)
    assert ((true <= estimate) & (estimate <= true + 4)).all()


@pytest.mark.parametrize("operator", ["sum", "min"])
@pytest.mark.parametrize(("k", "nodes", "count"), [(4, 100, 100), (8, 60, 300), (40, 2, 50)])
def test_tree_systems_answer_where_no_table_fits(operator, k, nodes, count):
    trees = [generate("tree", nodes, seed) for seed in range(k)]
    points = random_points(np.random.default_rng(k), trees, count)
    expected = point_distances(trees, points, points, operator).max(axis=1)
    for shortcuts in True, False:
        options = Options(memory_budget=1 << 20, shortcuts=shortcuts)
        system = TreeSystem(trees, points, operator, options=options)
        assert np.array_equal(system.eccentricities(), expected)
        assert system.eccentricities([]).shape == (0,)


def test_halving_is_quasilinear_in_two_trees():
    work = []
    for count in 1000, 16_000:
        trees = [generate("tree", count, seed) for seed in range(2)]
        points = random_points(np.random.default_rng(0), trees, count)
        system = TreeSystem(trees, points, options=Options(memory_budget=1500 * count))
        assert system._table is None
        system.eccentricities()
        work.append(system.work)
    assert work[1] / work[0] < 16**1.3


def test_a_batch_that_would_take_hours_is_refused():
    trees = [path(50)] * 12
    system = TreeSystem(trees, random_points(np.random.default_rng(0), trees, 200_000))
    with pytest.raises(NotApplicableError, match=r"hours.*smaller batches"):
        system.eccentricities()
    assert 12 * 25 < system.eccentricity([0] * 12) <= 12 * 49


def test_bad_systems_are_named():
    edge = [(0, 1)]
    with pytest.raises(NotApplicableError, match="separators, over the memory budget"):
        TreeSystem([path(100)], [[5]], options=Options(memory_budget=1000))
    assert TreeSystem([edge] * 40, [[0] * 40], "max").eccentricity([0] * 39 + [1]) == 1
    with pytest.raises(IndexError, match="tree 1 has no node 2"):
        TreeSystem([edge, edge], [(0, 2)])
    with pytest.raises(ValueError, match="points of 2 nodes"):
        TreeSystem([edge, edge], [(0, 1)]).eccentricity([0])
    with pytest.raises(ValueError, match="expected a tree"):
        TreeSystem([grid((2, 2))], [(0,)])
    with pytest.raises(ValueError, match="operator"):
        TreeSystem([edge], [(0,)], "mean")


def test_subset_eccentricities_match_brute_force():
    rng = np.random.default_rng(2)
    for case in range(200):
        (tree,) = random_trees(rng, 1) if case % 2 else [generate("tree", 150, case)]
        scale = (0, 1, 1.37)[case % 3]
        alpha = rng.integers(-6, 6, tree.n) * scale
        prepared, d = SubsetEccentricity(tree, alpha), distances(tree)
        for size in (1, 2, 3, 9):
            nodes, beta = rng.integers(tree.n, size=size), rng.integers(-6, 6, size) * scale
            found = prepared.query(nodes, beta)
            assert found == pytest.approx((alpha + (d[:, nodes] + beta).min(axis=1)).max())
            assert isinstance(found, type(scale))


def test_the_worked_example_of_figure_two():
    parent = np.array([-1, 0, 1, 2, 3, 4, 4, 3, 7, 7, 2, 1, 11, 11, 11, 1, 15], np.int32)
    paths = decompose(parent, np.zeros(17))
    number = paths.number
    assert paths.height[number].tolist() == [5, 4, 3, 2, 1, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1, 0]
    # The figure breaks ties between equal subtrees its own way, so its h^r is compared as a set.
    aside = paths.rising[17 + number] - number
    assert sorted(aside.tolist()) == sorted([0, 2, 1, 2, 1, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0])
    assert sorted(Counter(paths.head.tolist()).values()) == [1, 1, 1, 1, 1, 2, 2, 2, 6]
    tree = SubsetEccentricity(list(enumerate(parent))[1:])
    assert (tree.query([0]), tree.query([1, 3]), tree.query([9])) == (5, 2, 6)


def test_bad_subsets_are_named():
    tree = SubsetEccentricity(path(3))
    with pytest.raises(ValueError, match="at least one node"):
        tree.query([])
    with pytest.raises(IndexError, match="out of range"):
        tree.query([3])
    with pytest.raises(ValueError, match="beta must hold finite"):
        tree.query([0], [np.nan])
    with pytest.raises(ValueError, match="alpha must hold 3"):
        SubsetEccentricity(path(3), [1])


def cube_free_graphs():
    for seed in range(900):
        shape = {"spread": (0.3, 0.6, 1)[seed % 3], "elongation": (0, 0.5, 0.8, 0.95)[seed % 4]}
        yield random_expansion(1 + seed % 97, dimension=2, seed=seed, **shape)
    for family in ("grid", "two-trees", "cogwheel", "squaregraph", "two-stars"):
        yield from (generate(family, size) for size in (9, 50, 400))


def steps_that_find_the_diameter(graph, trace):
    found, true = longest_by_step(whole(graph._rooted.dag), trace), distances(graph).max()
    assert max(found) == diameter(graph, "cube-free") == true
    return [step for step, length in enumerate(found, 1) if length == true]


def test_cube_free_wherever_the_centroid_lies():
    trace, deciding = Trace(), Counter()
    for graph in cube_free_graphs():
        for candidate in graph, with_leaves(graph, graph.n):
            deciding.update(steps_that_find_the_diameter(candidate, trace))
    assert min(deciding[step] for step in range(1, 6)) > 20
    assert trace.branches["two imprints"] > 100


@pytest.mark.parametrize(
    ("step", "ends"), [(1, (1, 3)), (2, (5, 6)), (3, (1, 4)), (4, (4, 5)), (5, (4, 4))]
)
def test_each_step_of_cube_free_is_the_only_one_on_some_graph(step, ends):
    """The centroid 0 has the panels 1, 2, 3 and 6, and the cones 4 and 5. Two get a long tail."""
    edges = [(0, 1), (0, 2), (0, 3), (0, 6), (1, 4), (2, 4), (2, 5), (3, 5)]
    for first, end in zip((7, 17), ends, strict=True):
        edges += [(v - 1 if v > first else end, v) for v in range(first, first + 10)]
    graph = with_leaves(MedianGraph.from_edges(edges), 30)
    assert steps_that_find_the_diameter(graph, Trace()) == [step]


@pytest.mark.parametrize(
    ("name", "graph", "reason"),
    [
        ("cube-free", lambda: hypercube(3), "dimension is 3"),
        ("bounded-degree", lambda: star(2000), "star has 2,001 vertices or more"),
        ("bounded-degree", lambda: cogwheel(512), "star has 1,025 vertices or more"),
        ("tree-product", lambda: hypercube(5), "more than 4 trees"),
        ("tree-product", lambda: simplex_graph(nx.mycielski_graph(5)), "more than 4 trees"),
    ],
)
def test_special_classes_refuse_other_graphs(name, graph, reason):
    with pytest.raises(NotApplicableError, match=reason):
        diameter(graph(), name)


@pytest.mark.parametrize(("family", "trees"), [("tree", 1), ("two-trees", 2), ("three-trees", 3)])
def test_tree_product_finds_the_factors(family, trees):
    graph = generate(family, 2000)
    outcome = find_variant("eccentricities", "tree-product").run(graph)
    assert outcome.branches == {f"{trees} trees": 1}
    assert np.array_equal(outcome.answer, eccentricities(graph))


@pytest.mark.parametrize("spokes", [50, 511])
def test_bounded_degree_takes_every_star_within_its_limit(spokes):
    graph = cogwheel(spokes)
    assert graph.n == 2 * spokes + 1
    assert np.array_equal(eccentricities(graph, None, "bounded-degree"), distances(graph).max(1))


def test_tree_product_embeds_sublattices_of_a_grid():
    branches = Counter()
    for seed in range(20):
        graph = sublattice(8, 4, 3, seed)
        outcome = find_variant("eccentricities", "tree-product").run(graph)
        assert np.array_equal(outcome.answer, eccentricities(graph, None, "apsp"))
        branches.update(outcome.branches)
    assert branches["recoloured"] >= 10


def test_the_colouring_takes_the_fewest_colours_or_proves_that_four_are_too_few():
    def colourable(graph, count):
        colourings = np.indices([count] * len(graph), np.int8).reshape(len(graph), -1)
        return np.all([colourings[u] != colourings[v] for u, v in graph.edges], axis=0).any()

    seen = Counter()
    for seed in range(150):
        crossing = nx.gnm_random_graph(8, 8 + seed % 16, seed)
        fewest = next((count for count in (2, 3, 4) if colourable(crossing, count)), None)
        lists = adjacency_of(np.array(crossing.edges), 8)
        seen[fewest] += 1
        if fewest is None:
            with pytest.raises(NotApplicableError, match="needs more than 4"):
                colour_classes(lists, 2, 4, Trace())
        else:
            colour = colour_classes(lists, 2, 4, Trace())
            assert colour.max() + 1 == fewest
            assert all(colour[u] != colour[v] for u, v in crossing.edges)
    assert min(seen[3], seen[4], seen[None]) > 10


def test_a_colouring_that_gives_up_claims_nothing(monkeypatch):
    monkeypatch.setattr(colouring, "_FREE_STEPS", 1)
    monkeypatch.setattr(colouring, "_SWEEPS", 0)
    with pytest.raises(NotApplicableError, match="though there may be one"):
        diameter(sublattice(30, 4, 4, 0), "tree-product")
