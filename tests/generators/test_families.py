import networkx as nx
import numpy as np
import pytest

from medianbench import generators as make
from medianbench.algorithms import diameter, eccentricities, find_variant
from medianbench.generators import FAMILIES, TooLargeError, find_family, generate

from support import distances, is_median_by_definition

NAMES = [family.name for family in FAMILIES]


def profile(graph):
    return sorted(map(sorted, distances(graph).tolist()))


@pytest.mark.parametrize("name", [*NAMES, "tree*hypercube", "simplex*cogwheel*path"])
def test_sizes_are_within_a_factor_of_two(name):
    for size in [*range(1, 20), 37, 100, 700, 5000]:
        assert size / 2 <= generate(name, size, seed=size).n <= 2 * size


@pytest.mark.parametrize("name", NAMES)
def test_a_seed_fixes_the_graph_and_shuffling_only_renames(name):
    graph, ordered = generate(name, 40, seed=5), generate(name, 40, seed=5, shuffle=False)
    assert is_median_by_definition(graph.to_networkx())
    assert np.array_equal(graph.edges, generate(name, 40, seed=5).edges)
    assert not np.array_equal(graph.edges, generate(name, 40, seed=4).edges)
    assert not np.array_equal(graph.edges, ordered.edges)
    assert profile(graph) == profile(ordered)


@pytest.mark.parametrize("name", NAMES)
def test_a_size_beyond_memory_is_refused(name):
    with pytest.raises(TooLargeError, match="memory"):
        generate(name, 10**12)


@pytest.mark.parametrize(
    "build",
    [
        lambda: make.hypercube(60),
        lambda: make.hypercube(10**12),
        lambda: make.grid([10**5] * 3),
        lambda: make.fibonacci_cube(10**6),
        lambda: make.cartesian_product(*[make.path(1000)] * 4),
        lambda: make.simplex_graph(nx.complete_graph(50), limit=10_000),
    ],
)
def test_constructions_refuse_too(build):
    with pytest.raises(TooLargeError, match="at least"):
        build()


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: generate("grids", 10), "unknown family 'grids'"),
        (lambda: generate("grid", 0), "size must be at least 1"),
        (lambda: generate("grid", 5, seed=-1), "seed must be at least 0"),
        (lambda: make.cogwheel(3), "spokes must be at least 4"),
        (lambda: make.random_expansion(9, spread=2), "spread must lie between"),
        (lambda: make.simplex_graph([(0, 0)]), "self-loop"),
    ],
)
def test_bad_parameters_are_named(build, message):
    with pytest.raises(ValueError, match=message):
        build()


@pytest.mark.parametrize(
    ("graph", "expected"),
    [
        (lambda: make.grid((2, 3, 4)), nx.grid_graph((2, 3, 4))),
        (lambda: make.hypercube(4), nx.hypercube_graph(4)),
        (lambda: make.simplex_graph(nx.complete_graph(4)), nx.hypercube_graph(4)),
        (lambda: make.simplex_graph([], 5), nx.star_graph(5)),
        (lambda: make.random_simplex_graph(3, 1), nx.hypercube_graph(3)),
        (
            lambda: make.cartesian_product(make.star(3), make.path(4)),
            nx.cartesian_product(nx.star_graph(3), nx.path_graph(4)),
        ),
    ],
)
def test_constructions_match_networkx(graph, expected):
    assert nx.vf2pp_is_isomorphic(graph().to_networkx(), expected)


def test_a_simplex_graph_has_one_vertex_for_each_clique():
    base = nx.gnp_random_graph(30, 0.4, seed=1)
    sizes = [len(clique) for clique in nx.enumerate_all_cliques(base)]
    graph = make.simplex_graph(base)
    assert (graph.n, graph.m, graph.dimension) == (1 + len(sizes), sum(sizes), max(sizes))
    wheels = make.cogwheel(7), make.simplex_graph(nx.cycle_graph(7))
    assert nx.vf2pp_is_isomorphic(*(wheel.to_networkx() for wheel in wheels))


def test_random_trees_are_uniform():
    trees = [make.random_tree(4, seed=seed, shuffle=False).edges.tobytes() for seed in range(800)]
    _, counts = np.unique(trees, return_counts=True)
    assert len(counts) == 16
    assert 25 < counts.min() <= counts.max() < 80


def test_expansions_obey_their_controls():
    for dimension in range(1, 7):
        graph = make.random_expansion(5000, dimension=dimension, spread=0.8)
        assert (graph.n, graph.dimension) == (5000, dimension)
        assert graph.m > 0.5 * dimension * graph.n
    fine, coarse = (make.random_expansion(5000, spread=spread) for spread in (0.2, 0.8))
    assert fine.class_count > 10 * coarse.class_count
    bushy, long = (make.random_expansion(5000, spread=0.3, elongation=e) for e in (0, 1))
    assert diameter(long) > 3 * diameter(bushy)


def test_expansions_are_irregular():
    graph = generate("expansion", 3000).to_networkx()
    assert len(list(nx.bridges(graph))) < 0.01 * len(graph)
    assert len({degree for _, degree in graph.degree}) > 15


def test_squaregraphs_are_planar_and_have_inner_vertices():
    graph = make.random_squaregraph(500)
    assert nx.is_planar(graph.to_networkx())
    assert graph.dimension == 2
    assert graph.m > 1.5 * graph.n


def test_an_amalgam_shares_cubes_not_only_vertices():
    sizes = {make.gated_amalgam(make.hypercube(5), make.hypercube(5), seed=s).n for s in range(20)}
    assert sizes == {64 - 2, 64 - 4, 64 - 8}


@pytest.mark.parametrize(
    ("family", "name", "low", "high"),
    [
        ("hard-halfspace", "halfspace", 1.6, 1.7),
        ("hard-mop", "mop", 1.58, 1.7),
        ("mop-wins", "mop", 1, 1.15),
    ],
)
def test_the_hard_families_make_the_bounds_bite(family, name, low, high):
    small, large = (generate(family, size, seed=1) for size in (4000, 64_000))
    less, more = (find_variant("eccentricities", name).run(graph).work for graph in (small, large))
    assert low < np.log(more / less) / np.log(large.n / small.n) < high


@pytest.mark.parametrize(("family", "low", "high"), [("mop-wins", 0, 0.03), ("mop-loses", 1.7, 9)])
def test_mop_against_halfspace(family, low, high):
    graph = generate(family, 65_536, seed=1)
    mop, halfspace = (
        find_variant("eccentricities", n).run(graph).work for n in ("mop", "halfspace")
    )
    assert low < mop / halfspace < high


def test_a_sample_knows_its_factors():
    graph, factors, vertices = find_family("two-trees").sample(200, seed=5)
    expected = np.add.outer(*map(eccentricities, factors))
    assert np.array_equal(eccentricities(graph)[vertices], expected)


def test_published_values_of_fibonacci_and_lucas_cubes():
    sums = [int(eccentricities(make.fibonacci_cube(order)).sum()) for order in range(1, 11)]
    assert sums == [2, 5, 12, 25, 50, 96, 180, 331, 600, 1075]  # OEIS A067331
    assert [make.lucas_cube(order).n for order in range(1, 9)] == [1, 3, 4, 7, 11, 18, 29, 47]
