"""The few notions that the whole harness shares: an instance, an attempt at it, and bad input."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..algorithms import MedianGraph, Options, class_lengths, theta_classes
from ..algorithms.kernels import Longs

Values = NDArray[Any]
CORE = ("expansion", "tree", "grid", "hypercube", "simplex")
"""The families that suites and reports put first."""

MAIN = ("apsp", "bounds", "fpt", "mop", "morse", "slices", "auto")
"""The variants for eccentricities that they put first."""


class Instance(NamedTuple):
    """Everything that one call is given. There is one length for each Θ-class."""

    graph: MedianGraph
    weights: Longs | None = None
    lengths: Longs | None = None
    options: Options = Options()

    def minor(self, ids: Values, kept: Values | slice, weights: Longs | None) -> "Instance":
        """Keep some rows of the edge list, with their lengths, and call vertex v ``ids[v]``."""
        edges, lengths = ids[self.graph.edges[kept]], self.lengths
        graph = MedianGraph.from_edges(edges, int(ids.max()) + 1)
        if lengths is not None:
            lengths = class_lengths(graph, edges, lengths[theta_classes(self.graph)][kept])
        return Instance(graph, weights, lengths, self.options)

    def renumbered(self, ids: Values) -> "Instance":
        """The same instance with vertex v called ``ids[v]``. The new vertex 0 is its basepoint."""
        weights = None if self.weights is None else self.weights[np.argsort(ids)]
        return self.minor(ids, slice(None), weights)


class Status(StrEnum):
    """How an attempt ended. The values are the words that verdicts and rows store."""

    OK = "ok"
    DECLINED = "never applied"
    WRONG_ANSWER = "wrong answer"
    DISPUTED = "disputed"
    UNSTABLE = "changes between calls"
    WRONG_SHAPE = "wrong shape"
    RAISED = "raised"
    CRASHED = "crashed"
    HUNG = "hung"
    OUT_OF_MEMORY = "out of memory"
    EXPECTED_TO_HANG = "expected to time out"


LIMITS = (Status.HUNG, Status.OUT_OF_MEMORY, Status.EXPECTED_TO_HANG)
"""On a large graph these are no faults. They only show how far an algorithm gets."""


class Strength(StrEnum):
    """How much a passed check proves, from the most to the least."""

    EXACT = "exact"
    SECOND_OPINION = "second opinion"
    SAMPLED = "sampled"
    NONE = "none"


MEANINGS = {
    Strength.EXACT: "every value was compared with a reference that shares no code with the "
    "algorithm",
    Strength.SECOND_OPINION: "every value was compared with another algorithm of ours, and for "
    "most problems some with SciPy",
    Strength.SAMPLED: "some values were compared with SciPy's searches",
    Strength.NONE: "the algorithm was compared with itself, or the check is unknown",
}


class Attempt(NamedTuple):
    """What came of giving one instance to one algorithm."""

    status: Status = Status.OK
    detail: str = ""
    instance: Instance | None = None  # There is none if the algorithm failed as it was imported.
    values: Any = None  # The answer; a flat array of integers once its shape has been checked.
    author: str | None = None  # The variant that did the work, if the algorithm passed it on.
    checked_by: str | None = None
    # The evidence of a failure:
    expected: Values | None = None
    traceback: str | None = None
    earlier: tuple[Instance, ...] = ()  # The instances that the same process was given before.
    remark: str | None = None  # What came of shrinking it.
    # The cost of an answer:
    work: int | None = None
    seconds: float = 0
    processor: float = 0  # The processor time of the timed step, if it ran in this process.
    own_seconds: float | None = None  # The time that a program reported for itself.
    preparation: float = 0  # The seconds before the timed step.
    reading: float = 0  # The seconds after it, which include an oracle's queries.
    spent: float = 0  # The seconds of all three steps, less any compiling.
    settled: bool = True  # Whether the timed step neither compiled nor imported anything.
    peak_bytes: int | None = None
    size_bytes: int | None = None

    @property
    def ok(self) -> bool:
        return self.status is Status.OK

    @property
    def failed(self) -> bool:
        """Declining a graph is neither a success nor a failure."""
        return self.status not in (Status.OK, Status.DECLINED)


class FailedError(Exception):
    """Raised from deep within a call, to end it with the given status."""

    def __init__(self, status: Status, detail: str, log: str | None = None) -> None:
        super().__init__(status, detail, log)
        self.attempt = Attempt(status, detail, traceback=log or None)


class InputError(ValueError):
    """A flag, a name or a file of the user's is at fault. Any other error is a bug of ours."""


@contextmanager
def as_input(kind: type[ValueError] = ValueError) -> Iterator[None]:
    """Enclose a library call whose errors of this kind can only be about what the user gave."""
    try:
        yield
    except kind as error:
        raise InputError(str(error)) from error


def positive(value: float | None, name: str) -> None:
    """Check a limit that the user may have set."""
    if value is not None and not 0 < value < inf:
        raise InputError(f"{name} must be a positive number, not {value:g}")


def whole(value: int, name: str, least: int = 1, bits: int | None = None) -> int:
    """Check a size, a seed or a weight that the user gave. It may be at most 2 ** ``bits``."""
    from ..generators.blueprint import whole_number  # `analyze` starts faster without these.

    with as_input():
        number = whole_number(value, name, least)
    if bits and number > 1 << bits:
        raise InputError(f"{name} must be at most 2^{bits}, not {number}")
    return number
