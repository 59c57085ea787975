"""Algorithms that misbehave, for `--algorithm`."""

import ctypes
import os
import sys
import time
from pathlib import Path

from medianbench.algorithms import NotApplicableError, eccentricities


def by_networkx(graph):
    import networkx as nx  # Most workers that load this file never need it.

    return nx.eccentricity(graph.to_networkx())


def as_dict(graph):
    print("chatter on standard output")
    return by_networkx(graph)


def wrong_at_one(graph):
    found = eccentricities(graph)
    found[graph.n // 2] += 1
    return found


def wrong_everywhere(graph):
    return eccentricities(graph) + 1


def wrong_when_large(graph):
    return eccentricities(graph) + (graph.n > 130)


def raises(graph):
    return eccentricities(graph) if graph.dimension < 2 else 1 / 0


def exits(graph):
    sys.exit(0)


def too_short(graph):
    return eccentricities(graph)[1:]


def forgets_to_return(graph):
    eccentricities(graph)


def hangs(graph):
    time.sleep(600 * (graph.n > 4))
    return by_networkx(graph)


def crashes(graph):
    return ctypes.string_at(0) if graph.n > 4 else eccentricities(graph)


def swells(graph):
    hoard = b"x" * ((graph.n > 4) << 30)
    time.sleep(600 * bool(hoard))
    return eccentricities(graph)


def waits_at_the_gate(graph):
    """On large graphs, leaves its process id in `waiting`, until the file `gate` is gone."""
    folder = Path(os.environ["MEDIANBENCH_TEST_FOLDER"])
    while graph.n > 50 and (folder / "gate").exists():
        (folder / f"waiting-{os.getpid()}").touch()
        time.sleep(0.02)
    return eccentricities(graph)


def declines(graph):
    raise NotApplicableError("not today")


def slow_when_large(graph):
    time.sleep(600 * (graph.n > 1000))
    return eccentricities(graph)


def runs_out_of_memory(graph):
    bytearray((graph.n > 1000) << 60)
    return eccentricities(graph)
