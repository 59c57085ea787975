import random
from itertools import combinations, product

import numpy as np
import pytest

from medianbench.generators import (
    TooLargeError,
    alignment_network,
    ideal_lattice,
    median_network,
    solution_graph,
)

from support import distances


def boolean_lattice(generators):
    sets = range(1 << generators)
    return [(s, s | 1 << i) for s in sets for i in range(generators)], sets


def test_free_distributive_lattices():
    sizes = [ideal_lattice(*boolean_lattice(k)).n for k in range(6)]
    assert sizes == [2, 3, 6, 20, 168, 7581]  # OEIS A000372


def test_ideals_match_brute_force():
    rng = random.Random(0)
    for _ in range(60):
        elements = rng.sample("abcdefg", rng.randrange(8))
        relations = [pair for pair in combinations(elements, 2) if rng.random() < 0.3]
        graph = ideal_lattice(rng.sample(relations, len(relations)), sorted(elements))
        subsets = (frozenset(s) for k in range(8) for s in combinations(elements, k))
        ideals = {s for s in subsets if all(a in s for a, b in relations if b in s)}
        assert set(graph.labels) == ideals
        assert distances(graph).tolist() == [
            [len(s ^ t) for t in graph.labels] for s in graph.labels
        ]


def test_a_cycle_is_no_poset():
    with pytest.raises(ValueError, match="'a' and 'b' lie on a cycle"):
        ideal_lattice([("a", "b"), ("b", "a")])


def test_a_long_chain_is_cheap():
    assert ideal_lattice((i, i + 1) for i in range(100_000)).n == 100_002


def test_solutions_match_brute_force():
    rng, unsatisfiable, merged = random.Random(0), 0, 0
    for _ in range(400):
        count = rng.randint(1, 6)
        literals = [sign * x for x in range(1, count + 1) for sign in (1, -1)]
        clauses = [rng.choices(literals, k=2) for _ in range(rng.randrange(9))]
        solutions = {
            "".join(bits)
            for bits in product("01", repeat=count)
            if all(any(bits[abs(x) - 1] == "01"[x > 0] for x in clause) for clause in clauses)
        }
        if not solutions:
            unsatisfiable += 1
            with pytest.raises(ValueError, match="unsatisfiable"):
                solution_graph(clauses, count)
            continue
        graph = solution_graph(clauses, count)
        assert sorted(graph.labels) == sorted(solutions)
        bits = np.array([list(label) for label in graph.labels])
        varying = (bits != bits[0])[:, (bits != bits[0]).any(axis=0)]
        splits = np.unique(varying, axis=1)
        merged += splits.shape != varying.shape
        assert np.array_equal(distances(graph), (splits[:, None] != splits).sum(axis=2))
    assert unsatisfiable > 10
    assert merged > 10


@pytest.mark.parametrize(
    ("clauses", "message"),
    [
        ([(1, 2, 3)], "3 literals"),
        ([()], "unsatisfiable"),
        ([(0, 1)], "non-zero"),
        ([(9,)], "only 3"),
    ],
)
def test_bad_formulas_are_named(clauses, message):
    with pytest.raises(ValueError, match=message):
        solution_graph(clauses, 3)


def test_a_network_is_the_median_closure_of_its_rows():
    rng = np.random.default_rng(0)
    for _ in range(80):
        matrix = rng.random((rng.integers(1, 7), rng.integers(9))) < 0.4
        differs = matrix != matrix[0]
        splits = np.unique(differs[:, differs.any(axis=0)], axis=1)
        closure, size = {sum(int(x) << i for i, x in enumerate(row)) for row in splits}, 0
        while size < len(closure):
            size = len(closure)
            closure |= {a & b | a & c | b & c for a, b, c in combinations(closure, 3)}
        network = median_network(matrix)
        rows = list(network.samples.values())
        assert (network.graph.n, network.graph.class_count) == (size, splits.shape[1])
        between = distances(network.graph)[np.ix_(rows, rows)]
        assert np.array_equal(between, (splits[:, None] != splits).sum(axis=2))


def test_an_alignment_says_what_it_dropped():
    network = alignment_network({"a": "AAAAAu", "mv1": "ACC-Nt", "c": "AGCAAC", "d": "AAAAAT"})
    assert network.sites_used == 2
    assert network.sites_dropped == {
        "constant": 1,
        "with a gap or ambiguity": 2,
        "with more than two states": 1,
    }
    assert network.graph.labels == ("a=d", "mv1", "c")
    assert network.samples == {"a": 0, "d": 0, "mv1": 1, "c": 2}


def test_proteins_and_digits_have_their_own_states():
    assert alignment_network({"a": "MELNX", "b": "MELRK"}).sites_used == 1
    assert alignment_network({"a": "001?", "b": "0121"}).sites_used == 2
    with pytest.raises(ValueError, match="'b' has 'E' at site 8"):
        alignment_network({"a": "ACGTACGT", "b": "ACGTACGE"})


@pytest.mark.parametrize(
    "build",
    [
        lambda limit: ideal_lattice([], range(200), limit=limit),
        lambda limit: solution_graph([(x, x + 1) for x in range(1, 200)], limit=limit),
        lambda limit: solution_graph([], 10**9, limit=limit),
        lambda limit: median_network(
            np.random.default_rng(0).integers(2, size=(40, 90)), limit=limit
        ),
    ],
)
def test_astronomical_graphs_are_refused_with_a_lower_bound(build):
    with pytest.raises(TooLargeError, match="at least") as refusal:
        build(50_000)
    assert refusal.value.at_least > 50_000


def test_the_limit_is_inclusive():
    assert ideal_lattice([], "abc", limit=8).n == 8
    with pytest.raises(TooLargeError):
        ideal_lattice([], "abc", limit=7)
