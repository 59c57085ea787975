"""Spread the graphs of a campaign over the workers, and merge what comes back.

An entrant's verdict is its first failure in the order of the batches, and its counts end there. So
the outcome does not depend on how many workers there are, or on which of them finishes first.
"""

import pickle
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import inf

from ...algorithms.wording import duration
from ..execution.calls import blame
from ..execution.entrant import Entrant
from ..execution.extrapolation import Extrapolation
from ..model import LIMITS, Status
from ..terminal import Advance
from ..workers.pool import Pool
from ..workers.sandbox import Stopped
from .extremes import Series, Step
from .instances import Given, Small
from .trials import Batch, Tally, run_batch

_LEAST_TIMEOUT = 5.0
"""A budget gives a call on an extreme graph at least this many seconds."""

_LEEWAY = 10
"""A call may take so many times as long as it is expected to."""

_SPARE = 0.4
"""The lesser series, which have no share of their own, together get this share of a budget."""

_LESSER_SHARE = 1 / 10
"""One step of a lesser series may take this share of what is left for them."""

_HANG_FACTOR = 50
"""A call counts as hung if it takes this many times longer than quadratic growth predicts."""

_SECOND_TRY = 3
"""Such a call is made again, with a limit that is so many times as long."""

_RANDOM_SIZES = 130
"""The random graphs have shown that an algorithm is quick on so many vertices."""


def _run_batches(batches: Iterable[Batch], pool: Pool) -> Iterator[tuple[Batch, Entrant, Tally]]:
    """Run the batches, and yield a tally for each entrant of each.

    If an entrant stops its worker, the batch is run again in a new one without that entrant.
    """
    for batch, result in pool.map(run_batch, batches):
        rest = batch
        if isinstance(result, Stopped) and _may_be_due_to_tracing(batch, result):
            rest = replace(batch, traced=False)
            result = pool.call(run_batch, rest)
        while isinstance(result, Stopped):
            if not result.note:
                raise ChildProcessError(f"no graph could be built: {result.reason}")
            entrant, pickled = result.note
            attempt = blame(entrant, result, pickled and pickle.loads(pickled), pool)
            if not pickled:
                attempt = attempt._replace(detail=f"on import, it {attempt.detail}")
            tally = Tally(failure=attempt) if attempt.failed else Tally(refusal=attempt.detail)
            yield batch, entrant, tally
            rest = replace(rest, timeouts={e: t for e, t in rest.timeouts.items() if e != entrant})
            result = pool.call(run_batch, rest) if rest.timeouts else {}
        for entrant, tally in result.items():
            yield batch, entrant, tally


def _may_be_due_to_tracing(batch: Batch, stopped: Stopped) -> bool:
    """Say whether a function may have timed out only because tracing its lines slowed it down.

    Extreme graphs are left out, since `try_extremes` has its own rule for their time-outs.
    """
    is_function = next(iter(batch.timeouts)).kind == "plug-in"
    timed_out = stopped.status is Status.HUNG and bool(stopped.note and stopped.note[1])
    return is_function and timed_out and not isinstance(batch.work, Step)


def try_all(
    work: Iterable[Small | Given | Step],
    tallies: Mapping[Entrant, Tally],
    pool: Pool,
    timeout_of: Callable[[Entrant, Small | Given | Step], float | None],
    advance: Advance,
    review: Callable[[Batch, Entrant, Tally], None] = lambda *_: None,
) -> None:
    """Try entrants that have one owner on the work, and add the results to their tallies.

    An entrant sits out a batch for which it is given no timeout. ``review`` sees each batch's tally
    before it is added, and may change it.
    """
    found = defaultdict[Entrant, dict[int, Tally]](dict)
    failed_at = {entrant: -1 if tally.failure else inf for entrant, tally in tallies.items()}

    def batches() -> Iterator[Batch]:
        for position, graphs in enumerate(work):
            advance(len(graphs))
            if not (standing := [entrant for entrant in tallies if failed_at[entrant] > position]):
                return
            if timeouts := {e: seconds for e in standing if (seconds := timeout_of(e, graphs))}:
                yield Batch(position, graphs, timeouts)

    for batch, entrant, tally in _run_batches(batches(), pool):
        review(batch, entrant, tally)
        found[entrant][batch.position] = tally
        if tally.failure:
            failed_at[entrant] = min(batch.position, failed_at[entrant])
    for entrant, by_position in found.items():
        for _, tally in sorted(by_position.items()):
            if not tallies[entrant].failure:
                tallies[entrant].absorb(tally)


def within(seconds: float, work: Iterable[Small], advance: Advance) -> Iterator[Small]:
    """Hand out work until the time is up, and count the seconds as they pass."""
    started = time.monotonic()
    shown = 0
    for graphs in work:
        if (used := time.monotonic() - started) >= seconds:
            return
        advance(int(used) - shown)
        shown = int(used)
        yield graphs


@dataclass
class Budget:
    """The seconds that an entrant has ``left`` for the extreme graphs.

    Only ``spare`` of them may go to the lesser series. No graph of more than ``largest`` vertices
    is tried. ``cut_short`` holds the series that were ended for lack of time or memory.
    """

    left: float
    largest: float = inf
    trends: dict[Series, Extrapolation] = field(default_factory=lambda: defaultdict(Extrapolation))
    cut_short: set[Series] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.spare = _SPARE * self.left

    def timeout(self, step: Step) -> float | None:
        """Return the time limit for a step, or None if it would take more than its share."""
        if step.vertices > self.largest:
            return None
        share = step.series.share
        trend = self.trends[step.series]
        allowed = self.left * share if share else min(self.left, self.spare) * _LESSER_SHARE
        if allowed <= 0 or step.series in self.cut_short or trend.refusal(step.vertices, allowed):
            self.cut_short.add(step.series)
            return None
        return max(min(_LEEWAY * trend.expected(step.vertices), 2 * allowed), _LEAST_TIMEOUT)

    def outlasts(self, step: Step, timeout: float) -> bool:
        """Say whether this timeout is far longer than the smaller graphs predict for the step."""
        trend = self.trends[step.series]
        if not trend.steps:
            return step.vertices <= _RANDOM_SIZES
        size, seconds = trend.steps[-1]
        quadratic = seconds * (step.vertices / size) ** 2
        return timeout > _HANG_FACTOR * max(trend.expected(step.vertices), quadratic)

    def charge(self, step: Step, tally: Tally, timeout: float) -> None:
        """Pay for a step. Running out of time or memory on it is a limit here, and no fault."""
        trend = self.trends[step.series]
        failure = tally.failure
        spent = timeout if failure and failure.status is Status.HUNG else tally.seconds
        self.left -= spent
        self.spare -= 0 if step.series.share else spent
        if failure and failure.status in LIMITS:
            tally.failure = None
            tally.limits = [f"on {step} it {failure.detail}"]
            self.cut_short.add(step.series)
        elif tally.settled:
            trend.record(step.vertices, Status.OK, tally.seconds)


def try_extremes(
    levels: Sequence[Sequence[Step]],
    tallies: Mapping[Entrant, Tally],
    budgets: Mapping[Entrant, Budget],
    pool: Pool,
    most_seconds: float,
    advance: Advance,
) -> None:
    """Take entrants that have one owner through the levels. They share the checks of each graph.

    A time-out normally just ends its series. It is a fault only for a user's code, if the smaller
    graphs cannot explain it, and if it happens again in a new worker.
    """

    def timeout_of(entrant: Entrant, step: Small | Given | Step) -> float | None:
        assert isinstance(step, Step)
        takes = {"weights": entrant.weighted, "lengths": entrant.takes_lengths}
        if step.series.kind == "numbers" and not takes[step.series.recipe]:
            return None
        return min(budgets[entrant].timeout(step) or 0, most_seconds)

    def review(batch: Batch, entrant: Entrant, tally: Tally) -> None:
        assert isinstance(batch.work, Step)
        budget = budgets[entrant]
        timeout = batch.timeouts[entrant]
        failure = tally.failure
        hung = entrant.outside and failure and failure.status is Status.HUNG
        if failure and hung and budget.outlasts(batch.work, timeout):
            limit = min(_SECOND_TRY * timeout, most_seconds)
            longer = replace(batch, timeouts={entrant: limit}, traced=False)
            again = pool.call(run_batch, longer, fresh=True)
            if isinstance(again, Stopped) and again.status is Status.HUNG and again.in_call:
                detail = f"on {batch.work} it {again.reason}, twice"
                for _, seconds in budget.trends[batch.work.series].steps[-1:]:
                    detail += f"; the size before took {duration(seconds)}"
                tally.failure = failure._replace(detail=detail)
                return
        budget.charge(batch.work, tally, timeout)

    for steps in levels:
        try_all(steps, tallies, pool, timeout_of, advance, review)
    for entrant, budget in budgets.items():
        tallies[entrant].counts["ladders cut short"] += len(budget.cut_short)
