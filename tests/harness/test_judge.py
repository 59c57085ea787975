import numpy as np
import pytest

from medianbench.algorithms import VARIANTS, find_variant
from medianbench.generators import find_family, generate
from medianbench.harness.checking import definitions, squares
from medianbench.harness.checking.facts import Facts
from medianbench.harness.checking.judge import Judge, strength_of
from medianbench.harness.checking.problems import PROBLEMS
from medianbench.harness.faults.calls import Instance

from support import small_graphs, weightings


def answer_of(problem, name, facts):
    outcome = find_variant(problem, name).run(facts.graph, facts.weights)
    return PROBLEMS[problem].comparable(facts, outcome.answer)


def test_the_references_for_any_size_agree_with_the_definitions():
    for graph in small_graphs():
        facts = Facts(graph)
        assert np.array_equal(*(m.first_edge_of_class(facts) for m in (squares, definitions)))
        reach = definitions.reach(facts)
        assert all(definitions.reach_at(facts, v) == reach[v] for v in range(0, graph.n, 3))
        for weights in *weightings(graph), np.arange(graph.n) + 2**62:
            facts = Facts(graph, weights)
            assert np.array_equal(squares.distance_sums(facts), definitions.distance_sums(facts))


def test_an_oracle_is_asked_about_every_vertex_on_either_side():
    facts = Facts(generate("expansion", 900))
    us, vs, distance = facts.pairs
    assert np.array_equal(facts.distances[us, vs], distance)
    assert set(us[us != vs]) == set(vs[us != vs]) == set(range(900))
    assert set(distance) == set(range(distance.max() + 1))


@pytest.mark.parametrize("variant", VARIANTS, ids=lambda v: f"{v.name} {v.problem}")
def test_each_check_can_fail(variant):
    sample, problem = find_family("two-stars").sample(16), PROBLEMS[variant.problem]
    judge = Judge(Facts(sample.graph), sample)
    values = answer_of(variant.problem, variant.name, judge.facts)
    assert judge.rule(problem, variant.name, values).difference is None
    values[-1] += 1
    assert "expected" in judge.rule(problem, variant.name, values).difference


@pytest.mark.parametrize(
    ("family", "problem", "name", "means", "strength"),
    [
        ("two-trees", "eccentricities", "morse", "closed form", "exact"),
        ("two-trees", "diameter", "auto", "closed form", "exact"),
        ("squaregraph", "eccentricities", "morse", "agreement with auto", "second opinion"),
        ("squaregraph", "diameter", "cube-free", "agreement with morse and auto", "second opinion"),
        ("squaregraph", "theta-classes", "lexbfs", "squares", "exact"),
        ("squaregraph", "median-set", "peeling", "distance sums", "exact"),
        ("squaregraph", "wiener-index", "peeling", "distance sums", "exact"),
        ("squaregraph", "distance-sums", "peeling", "distance sums", "exact"),
        ("squaregraph", "weighted-center", "auto", "agreement with morse", "second opinion"),
        ("squaregraph", "lengths", "auto", "sampled BFS", "sampled"),
        ("squaregraph", "distances", "oracle", "sampled BFS", "sampled"),
        ("squaregraph", "reach", "ladders", "sampled BFS", "sampled"),
    ],
)
def test_checks_beyond_brute_force_can_fail_too(family, problem, name, means, strength):
    sample = find_family(family).sample(20_000)
    judge = Judge(Facts(sample.graph), sample)
    values = answer_of(problem, name, judge.facts)
    ruling = judge.rule(PROBLEMS[problem], name, values)
    assert (ruling.checked_by.startswith(means), ruling.difference) == (True, None)
    assert strength_of(ruling.checked_by) == strength
    values[values.argmax() if strength == "sampled" else len(values) // 3] += 1
    assert judge.rule(PROBLEMS[problem], name, values).difference


@pytest.mark.parametrize("problem", ["eccentricities", "diameter"])
def test_a_wrong_second_opinion_is_reported(problem):
    facts = Facts(generate("squaregraph", 20_000))
    values, wrong = answer_of(problem, "auto", facts), answer_of("eccentricities", "morse", facts)
    wrong[wrong.argmin()] += 10**6
    facts.known["eccentricities", "morse"] = wrong
    ruling = Judge(facts).rule(PROBLEMS[problem], "auto", values)
    assert ruling.disputed
    assert "at fault" in ruling.difference


def test_a_users_reach_gets_brute_force_where_no_second_opinion_applies():
    judge = Judge(Facts(generate("hypercube", 8192)), effort=1e8)
    values = np.full(8192, 6)
    values[77] = 5
    assert judge.rule(PROBLEMS["reach"], "mine", values, insist=True).checked_by == "apsp"


def test_a_float_does_not_pass_for_the_integer_that_it_rounds():
    facts = Facts(generate("path", 2), np.array([2**60, 2**60]))
    values = PROBLEMS["eccentricities"].comparable(facts, np.array([2.0**60, 2.0**60]))
    assert Judge(facts).rule(PROBLEMS["eccentricities"], "mine", values).difference


@pytest.mark.parametrize("variant", VARIANTS, ids=lambda v: f"{v.name} {v.problem}")
def test_an_answer_for_a_renumbered_copy_is_brought_back(variant):
    facts, problem = Facts(generate("cogwheel", 21)), PROBLEMS[variant.problem]
    ids = np.random.default_rng(0).permutation(21)
    copy = Instance(facts.graph).renumbered(ids).graph
    restored = problem.restored(facts, copy, ids, variant.run(copy).answer)
    assert np.array_equal(restored, answer_of(variant.problem, variant.name, facts))
