import hashlib
from math import comb

import networkx as nx
import pytest

from medianbench.algorithms import diameter, wiener_index
from medianbench.generators import FAMILIES, generate


def test_released_recipes_still_give_the_same_graphs():
    recipes = [*(family.name for family in FAMILIES[:24]), "tree*cogwheel*grid"]
    graphs = (generate(recipe, size, seed=3) for recipe in recipes for size in (5, 90, 700))
    digest = hashlib.sha256(b"".join(graph.edges.tobytes() for graph in graphs))
    assert digest.hexdigest()[:16] == "49b8ba978acbf318"


@pytest.mark.parametrize(
    ("recipe", "size", "n", "dimension", "longest"),
    [
        ("grid:dimension=3", 64, 64, 3, 9),
        ("turan:parts=2", 25, 25, 2, 4),
        ("path[2] * path", 20, 20, 2, 10),
        ("path[n^0.5]*star", 100, 100, 2, 11),
        ("path+path+path", 31, 31, 1, 20),
        ("path@path@path", 31, 31, 1, 30),
        ("hypercube[n/2]@(star+path)", 32, 32, 4, 12),
        ("fan(path[2]*path[0.5n^0.5])", 100, 100, 2, 10),
    ],
)
def test_parameters_products_and_gluings(recipe, size, n, dimension, longest):
    graph = generate(recipe, size)
    assert (graph.n, graph.dimension, diameter(graph)) == (n, dimension, longest)


@pytest.mark.parametrize(
    ("recipe", "message"),
    [
        ("expansion:depth=2", "no parameter 'depth'; choose from dimension, spread, elongation"),
        ("path:bends=2", "it has none"),
        ("expansion:dimension", "must be a positive integer"),
        ("expansion:spread=2", "between 0 and 1"),
        ("grid:dimension=2,dimension=3", "set twice"),
        ("gird:dimension=2", "unknown family 'gird'"),
        ("path*", "its end where a family should be"),
        ("(path", "its end where '\\)' should be"),
        ("path[big]", "a size such as"),
        ("path)", "where \\*, \\+ or @ should be"),
        ("", "a family"),
        ("absent.py:build", "no such file"),
    ],
)
def test_a_bad_recipe_is_explained(recipe, message):
    with pytest.raises(ValueError, match=message):
        generate(recipe, 10)


def test_published_values_of_young_lattices_and_plane_partitions():
    squares = [generate("young", comb(2 * k, k)) for k in (2, 3, 4)]
    assert [2 * wiener_index(graph) for graph in squares] == [56, 1188, 22880]  # OEIS A375853
    box = generate("young:rows=3", comb(10, 3))
    assert 2 * wiener_index(box) == 3 * 7 * comb(22, 7) // 42
    for side, count in enumerate([2, 20, 980, 232848], 1):  # OEIS A008793
        graph = generate("plane-partitions", count)
        assert (graph.n, graph.class_count) == (count, side**3)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_the_aztec_family_is_the_flip_graph_of_the_tilings(order):
    side = range(-order, order)
    cells = {(x, y) for x in side for y in side if abs(x + 0.5) + abs(y + 0.5) <= order}

    def tilings(left):
        if not left:
            yield frozenset()
        for x, y in [min(left)] if left else ():
            for domino in (frozenset([(x, y), other]) for other in {(x + 1, y), (x, y + 1)} & left):
                yield from (rest | {domino} for rest in tilings(left - domino))

    found = list(tilings(cells))
    flips = nx.Graph((a, b) for a in found for b in found if len(a - b) == 2)
    assert nx.vf2pp_is_isomorphic(flips, generate("aztec", len(found)).to_networkx())
