"""Every row of the variant table under Hypothesis. `make test-long` draws far more."""

from collections import Counter, defaultdict
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, note
from hypothesis import strategies as st

from medianbench.algorithms import VARIANTS, NotApplicableError, Options
from medianbench.generators import cartesian_product, simplex_graph
from medianbench.generators.strategies import median_graphs, weights
from medianbench.harness.checking.facts import Facts
from medianbench.harness.checking.judge import QUICK_EFFORT, Judge
from medianbench.harness.model import Attempt, Instance
from medianbench.harness.problems import PROBLEMS, strength_of
from medianbench.harness.verifying.instances import with_lengths

PAIRS = st.tuples(st.integers(0, 5), st.integers(0, 5)).filter(lambda pair: pair[0] < pair[1])


def graphs(most):
    simplices = st.lists(PAIRS, max_size=most // 5).map(lambda pairs: simplex_graph(pairs, 6))
    return median_graphs(most) | simplices


def for_each_problem(chosen=lambda _variant: True):
    """The variants of a problem share their examples, since a draw takes longer than a call."""
    groups = defaultdict(list)
    for variant in filter(chosen, VARIANTS):
        groups[variant.problem].append(variant)
    rows = [(PROBLEMS[name], variants) for name, variants in groups.items()]
    return pytest.mark.parametrize(("problem", "variants"), rows, ids=list(groups))


@st.composite
def instances(draw, problem, most=60):
    graph = draw(graphs(most))
    heaviest = draw(st.sampled_from([0, 3, 100, 2**62]))
    drawn = draw(weights(graph.n, heaviest)) if problem.takes.weights and heaviest else None
    instance = Instance(graph, drawn, options=Options(shortcuts=draw(st.booleans())))
    if problem.lengths == "always" or (problem.lengths == "optional" and draw(st.booleans())):
        return with_lengths(instance, draw(st.integers(0, 9)))
    return instance


def as_taken_by(variant, instance):
    return instance if variant.weighted else instance._replace(weights=None)


def raw(variant, instance):
    return variant.run(
        instance.graph, instance.weights, lengths=instance.lengths, options=instance.options
    ).answer


def values(variant, instance):
    return PROBLEMS[variant.problem].comparable(Facts(instance), raw(variant, instance))


def holds(variants, strategy, claim):
    """A variant may decline a graph, but not nearly all."""
    applied = Counter()

    @given(strategy)
    def test(drawn):
        for variant in variants:
            note(f"Trying {variant.name}.")
            with suppress(NotApplicableError):
                claim(variant, drawn)
                applied[variant.name] += 1

    test()
    assert [variant.name for variant in variants if applied[variant.name] < 5] == []


@for_each_problem()
def test_it_agrees_with_an_exact_reference(problem, variants):
    def claim(variant, drawn):
        instance = as_taken_by(variant, drawn)
        attempt = Attempt(values=values(variant, instance), author=variant.name)
        ruling = Judge(instance, QUICK_EFFORT).rule(problem, attempt)
        assert (ruling.status, strength_of(ruling.checked_by)) == ("ok", "exact"), ruling.detail

    holds(variants, instances(problem), claim)


@for_each_problem()
def test_renumbering_changes_nothing(problem, variants):
    def claim(variant, drawn):
        instance = as_taken_by(variant, drawn[0])
        ids = np.random.default_rng(drawn[1]).permutation(instance.graph.n)
        copy = instance.renumbered(ids)
        facts = Facts(instance)
        restored = problem.restored(facts, copy, ids, raw(variant, copy))
        assert not len(problem.wrong_places(facts, restored, values(variant, instance)))

    holds(variants, st.tuples(instances(problem), st.integers(0, 99)), claim)


@for_each_problem(lambda variant: PROBLEMS[variant.problem].over_factors)
def test_the_answer_on_a_product_follows_from_the_factors(problem, variants):
    def claim(variant, factors):
        whole = values(variant, Instance(cartesian_product(*factors, shuffle=False)))
        parts = [values(variant, Instance(factor)) for factor in factors]
        assert np.array_equal(whole, problem.over_factors(factors, parts).ravel())

    holds(variants, st.tuples(graphs(15), median_graphs(6)), claim)


@for_each_problem(lambda variant: variant.weighted)
def test_shifting_or_scaling_the_weights(problem, variants):
    """A shift of added weights, or a factor on multiplied ones, has one effect on all values."""

    def claim(variant, instance):
        light = np.arange(instance.graph.n) % 3 if instance.weights is None else instance.weights
        instance = instance._replace(weights=light >> 2 * (light > 999))
        before = values(variant, instance)
        if problem.takes.weights == "added":
            after = values(variant, instance._replace(weights=instance.weights + 2**40))
            expected = before if problem.names_vertices else before + 2**40
            if not problem.names_vertices:
                longest = 1 if instance.lengths is None else instance.lengths.max(initial=1)
                assert (np.abs(np.diff(before[instance.graph.edges])) <= longest).all()
        else:
            after = values(variant, instance._replace(weights=3 * instance.weights))
            # A set stays, a sum for each vertex has one weight in a term, and a total has two.
            power = 0 if problem.is_set else 1 if problem.unit == "vertex" else 2
            expected = 3**power * before.astype(object)
        assert not len(problem.wrong_places(Facts(instance), after, expected))

    holds(variants, instances(problem), claim)
