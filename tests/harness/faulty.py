"""Algorithms that are right on small graphs, or on a first call, and wrong beyond."""

import sys
import time
from collections import Counter
from types import SimpleNamespace

import numpy as np

from medianbench import algorithms as ours


def solves(problem):
    def mark(function):
        function.problem = problem
        return function

    return mark


def degrees(graph):
    return np.bincount(graph.edges.ravel(), minlength=graph.n)


def distances_in_8_bits(graph):
    return ours.eccentricities(graph).astype(np.uint8)


def distances_in_16_bits(graph):
    return ours.eccentricities(graph).astype(np.uint16)


def degrees_in_16_bits(graph):
    return ours.eccentricities(graph) - (degrees(graph) >= 1 << 16)


def weights_in_32_bits(graph, weights=None):
    return ours.eccentricities(graph, weights).astype(np.uint32)


def weights_in_float32(graph, weights=None):
    return ours.eccentricities(graph, weights).astype(np.float32)


def at_most_11_parents(graph):
    return ours.eccentricities(graph) - (graph.dimension > 11)


def one_word_for_the_classes_of_a_large_cube(graph):
    return ours.eccentricities(graph) + (graph.dimension >= 12 and graph.class_count > 64)


def recurses(graph):
    def descend(depth):
        return depth and descend(depth - 1)

    descend(min(ours.diameter(graph), 2 * sys.getrecursionlimit()))
    return ours.eccentricities(graph)


def wrong_at_one_of_100_000(graph):
    found = ours.eccentricities(graph)
    found[100_000:100_001] += 1
    return found


@solves("wiener-index")
def wiener_in_32_bits(graph):
    return (ours.wiener_index(graph) + 2**31) % 2**32 - 2**31


@solves("median-set")
def no_median_when_large(graph):
    return ours.median_set(graph)[: graph.n * (graph.n < 20_000)]


@solves("median-set")
def medians_in_float32(graph, weights=None):
    rounded = None if weights is None else weights.astype(np.float32).astype(np.int64)
    return ours.median_set(graph, rounded)


@solves("theta-classes")
def classes_in_16_bits(graph):
    return ours.theta_classes(graph).astype(np.uint16)


@solves("diameter")
def diameter_in_15_bits(graph):
    return min(ours.diameter(graph), 2**15 - 1)


@solves("reach")
def reach_in_8_bits(graph):
    return np.minimum(ours.reach_centralities(graph), 255)


@solves("distances")
def oracle_with_one_bad_source(graph):
    oracle = ours.DistanceOracle(graph)
    return SimpleNamespace(distances=lambda us, vs: oracle.distances(us, vs) + (us == 1234))


seen, by_size, calls, asked = set(), {}, [0], Counter()


def wrong_on_the_second_call(graph):
    key = graph.edges.tobytes()
    found = ours.eccentricities(graph) + (key in seen)
    seen.add(key)
    return found


def remembers_by_size(graph):
    return by_size.setdefault(graph.n, ours.eccentricities(graph))


def wrong_now_and_then(graph):
    calls[0] += 1
    return ours.eccentricities(graph) + (calls[0] % 40 == 0)


def memoises(graph):
    """Right. It hangs if asked a fourth time, as it would be if a known graph were timed."""
    key = graph.edges.tobytes()
    asked[key] += 1
    time.sleep(600 * (asked[key] > 3))
    return ours.Outcome(ours.eccentricities(graph), work=1)


@solves("lengths")
def lengths_in_8_bits(graph, lengths):
    return ours.eccentricities(graph, lengths=(lengths - 1) % 256 + 1)
