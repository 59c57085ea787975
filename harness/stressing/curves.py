"""Inside a worker: an entrant's cost on one recipe at growing sizes, with every answer checked."""

import time
from dataclasses import dataclass
from itertools import pairwise
from math import inf, log
from typing import NamedTuple

from ...algorithms import NotApplicableError
from ...generators import TooLargeError, find_family
from ..checking.judge import Judge
from ..entrants.entrant import Entrant
from ..faults.calls import QUICK_EFFORT, STOPS, FailedError, Finding, Instance, check
from ..report.fits import slope
from ..running.cases import Case
from ..running.repeats import make_calls
from ..workers.worker import compiling_seconds, note

_PATIENCE = 0.01


class Point(NamedTuple):
    size: int
    n: int
    cost: float
    seconds: float


class Curve(NamedTuple):
    """The costs are steps if ``counted``, and otherwise seconds. ``declined`` says why it ends.

    ``compiling`` is the time that Numba has taken in the worker, for this and earlier curves.
    """

    points: tuple[Point, ...] = ()
    counted: bool = True
    finding: Finding | None = None
    declined: bool = False
    compiling: float = 0.0

    @property
    def telling(self) -> bool:
        """Whether its sizes lie far enough apart for an exponent."""
        return len(self.points) > 1 and self.points[-1].n >= 1.9 * self.points[0].n

    @property
    def exponent(self) -> float:
        return slope([point.n for point in self.points], [point.cost for point in self.points])[0]

    @property
    def merit(self) -> float:
        """The least of its last slopes, less half their spread: a jump is not growth.

        Among slopes that are alike, a little weight on the cost itself picks the dearer family.
        """
        last = self.points[-4:] if len(self.points) > 4 else self.points[-3:]
        if self.declined or len(last) < 3 or any(b.n < 1.3 * a.n for a, b in pairwise(last)):
            return -inf
        slopes = [log(b.cost / a.cost) / log(b.n / a.n) for a, b in pairwise(last)]
        steps = last[-1].cost * (1 if self.counted else 1e9)
        return min(slopes) - (max(slopes) - min(slopes)) / 2 + 0.1 * log(steps) / log(last[-1].n)


@dataclass(frozen=True)
class Ascent:
    """It ends at the last of ``sizes``, or once it has ``least`` points and its time is used."""

    entrant: Entrant
    recipe: str
    seed: int
    sizes: tuple[int, ...]
    least: int
    seconds: float
    timeout: float


def ascend(task: Ascent) -> Curve:
    return _climb(task)._replace(compiling=compiling_seconds())


def _climb(task: Ascent) -> Curve:
    """The curve so far is the note, with the instance in hand as the finding of a crash."""
    curve, started, previous = Curve(), time.monotonic() - compiling_seconds(), 0.0
    for size in task.sizes:
        used = time.monotonic() - compiling_seconds() - started
        if len(curve.points) >= task.least:
            exponent = min(max(curve.exponent, 1), 2.5) if len(curve.points) > 1 else 2
            if used + (used - previous) * (size / curve.points[-1].size) ** exponent > task.seconds:
                break
        try:
            note(curve)
            sample = find_family(task.recipe).sample(size, task.seed)
            if curve.points and sample.graph.n <= curve.points[-1].n:
                continue
            facts = Case(task.recipe, size, task.seed).facts(
                sample.graph, task.entrant.checks.lengths
            )
            previous, instance = used, Instance(sample.graph, lengths=facts.lengths)
            note(curve._replace(finding=Finding(STOPS["crash"], "", instance)))
            judge = Judge(facts, sample, QUICK_EFFORT)
            reply = check(task.entrant, instance, task.timeout, judge)
            seconds = reply.seconds
            if reply.work is None:
                calls = make_calls(task.entrant, instance, judge, task.timeout, _PATIENCE).timed
                seconds = min(call.own_seconds or call.seconds for call in calls)
        except (NotApplicableError, TooLargeError):
            return curve._replace(declined=True)
        except FailedError as failure:
            limit = failure.finding.kind == STOPS["memory"]
            return curve if limit else curve._replace(finding=failure.finding)
        cost = seconds if reply.work is None else max(reply.work, 1)
        point = Point(size, sample.graph.n, cost, seconds)
        curve = Curve((*curve.points, point), reply.work is not None)
    return curve
