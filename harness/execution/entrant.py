"""An entrant is anything that the harness can run: a variant, a peer, a function or a program."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np

from ...algorithms import MedianGraph, Options, Variant
from ..checking.problem import Problem
from ..model import Attempt, Instance
from ..problems import CONJECTURE, PROBLEMS


class Definition(Protocol):
    """How a worker gets a problem that is not just a row of `PROBLEMS`."""

    @property
    def problem(self) -> Problem: ...

    @property
    def flags(self) -> list[str] | None:
        """The words that select it on the command line, if any do."""

    @property
    def version(self) -> str:
        """A text that changes with anything that could change whether an answer is accepted."""

    @property
    def files(self) -> Mapping[str, str]:
        """The files of the user's that it comes from, each with a digest of its content."""


class Checkout(NamedTuple):
    """The ``folder`` from which an entrant's code is loaded, in place of its git ``repository``.

    It is a copy of some revision, or the working tree itself. The bytecode of our own algorithms is
    kept in the folder ``bytecode``, if there is one, and never in the repository.
    """

    repository: str
    folder: str
    bytecode: str | None = None


@dataclass(frozen=True)
class Entrant:
    """Names an algorithm to a worker, which then loads it.

    ``version`` tells apart the things that can go by one name. ``pickled`` holds a function that
    was handed over as an object, and so cannot be found by its name. Entrants that differ in
    their ``role``, such as the two sides of a comparison, never share a worker.
    """

    problem_name: str
    name: str
    kind: Literal["variant", "peer", "plug-in", "program"]
    weighted: bool = False
    accepts_lengths: bool = False
    version: str = ""
    threaded: bool = False
    pickled: bytes | None = field(default=None, repr=False, compare=False)
    definition: Definition | None = None
    checkout: Checkout | None = None
    role: str = ""

    @classmethod
    def of(cls, variant: Variant) -> "Entrant":
        return cls(
            problem_name=variant.problem,
            name=variant.name,
            kind="variant",
            weighted=variant.weighted,
            accepts_lengths=True,
            threaded=variant.threaded,
        )

    @property
    def problem(self) -> Problem:
        if self.definition:
            return self.definition.problem
        return CONJECTURE if self.problem_name == CONJECTURE.name else PROBLEMS[self.problem_name]

    @property
    def problem_flags(self) -> list[str] | None:
        """The words that select its problem on the command line, if any do."""
        return self.definition.flags if self.definition else ["--problem", self.problem_name]

    @property
    def outside(self) -> bool:
        """Whether it is a user's code, which may keep state, and change between two runs."""
        return self.kind in ("plug-in", "program")

    @property
    def owner(self) -> Hashable:
        """The key of the workers that it runs in. Each of the user's algorithms has its own."""
        if not self.outside:
            return self.role or None
        return self.name, self.role, self.version if self.pickled else ""

    @property
    def takes_lengths(self) -> bool:
        lengths = self.problem.lengths
        return lengths == "always" or (lengths == "optional" and self.accepts_lengths)

    def why_not(self, what: Literal["weights", "lengths"]) -> str:
        """Say that it takes no weights or lengths, and how the user's code could take them."""
        possible = self.problem.weighted if what == "weights" else self.problem.lengths != "never"
        if not possible or not self.outside:
            return f"{self.name} takes no {what} for {self.problem_name}"
        if self.kind == "program":
            return f"{self.name} takes no {what} (it would have to print `c accepts {what}`)"
        return f"{self.name} takes no {what} (a function takes them by a parameter `{what}`)"

    def part_of(self, instance: Instance) -> Instance:
        """Return the instance without the weights and lengths that this entrant does not take."""
        graph, weights, lengths, options = instance
        if lengths is None and self.problem.lengths == "always":
            lengths = np.ones(graph.class_count, np.int64)
        if weights is None and self.problem.needs_weights:
            weights = np.ones(graph.n, np.int64)
        weights = weights if self.weighted else None
        return Instance(graph, weights, lengths if self.takes_lengths else None, options)


class Solver(NamedTuple):
    """A loaded entrant, as the three steps of a call. Only ``solve`` is timed.

    ``prepare`` converts an instance to the entrant's own input, ``solve`` runs the algorithm on
    that, and ``read`` extracts the answer from its result.
    """

    prepare: Callable[[Instance], Any]
    solve: Callable[[Any, Options], Any]
    read: Callable[[Any], Attempt] = lambda answer: Attempt(values=answer)


def unlabelled(graph: MedianGraph) -> MedianGraph:
    """Drop the labels of a file, so that ``to_networkx()`` has the vertices 0 to n - 1."""
    if not isinstance(graph.labels, range):
        graph = MedianGraph._of(graph._rooted, range(graph.n))
    _ = graph.edges, graph.dimension, graph.class_count  # Compute these before any clock starts.
    return graph
