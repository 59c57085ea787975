"""From a failure to one that a person can use: shown again in a new process, named, and shrunk."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ...algorithms.wording import counted
from ..entrants.entrant import Entrant
from ..workers.pool import Pool
from ..workers.sandbox import Stopped
from ..workers.worker import compiling_seconds, note
from .calls import STOPS, UNSTABLE, Finding, Instance, failure_of
from .shrinking import shrink

SHRINKING_SECONDS = 15.0
_MOST_REPEATS, _REPEATING_SECONDS, _BISECTIONS = 200, 1.0, 4
_NOT_SHRUNK = {
    "hung": "each try would take the whole time limit",
    "out of memory": "a smaller graph needs less",
    "disputed": "the fault may be the other algorithm's",
}


@dataclass(frozen=True)
class _Task:
    """``repeats`` is how many calls it takes to show the fault; None until that is known."""

    entrant: Entrant
    finding: Finding
    timeout: float
    seconds: float
    repeats: int | None = None


class _OutOfTimeError(Exception):
    pass


def examine(
    findings: Mapping[Entrant, Finding], pool: Pool, timeout: float
) -> dict[Entrant, Finding]:
    examined, tasks = dict(findings), []
    for entrant, finding in findings.items():
        if finding.instance and finding.kind in _NOT_SHRUNK:
            examined[entrant] = replace(finding, remark=f"not shrunk: {_NOT_SHRUNK[finding.kind]}")
        elif finding.instance:
            tasks.append(_Task(entrant, replace(finding, earlier=()), timeout, SHRINKING_SECONDS))
    for task, result in pool.map(_repeat_and_shrink, tasks, fresh=True):
        found = findings[task.entrant]
        result = _through_crashes(task, result, pool)
        if result is None:
            examined[task.entrant] = _after_earlier_calls(replace(task, finding=found), pool)
        else:
            examined[task.entrant] = replace(result, earlier=(), remark=_remark(found, result))
    return examined


def _remark(found: Finding, shrunk: Finding) -> str | None:
    assert found.instance
    assert shrunk.instance
    n = found.instance.graph.n
    if shrunk.instance.graph.n < n:
        return "; ".join(filter(None, [f"shrunk from {counted(n, 'vertex')}", shrunk.remark]))
    return f"not shrunk: {shrunk.remark or 'it passed on every smaller graph that was tried'}"


def repeated_failure(
    entrant: Entrant, instance: Instance, timeout: float, most: int = _MOST_REPEATS
) -> tuple[Finding, int] | None:
    """Make one call again and again. The failure, if any, and the calls that it took to show."""
    judge, end = instance.judge(), time.monotonic() + _REPEATING_SECONDS
    first = failure_of(entrant, instance, timeout, judge)
    for call in range(2, most + 1):
        later = failure_of(entrant, instance, timeout, judge)
        if failure := _the_change(first, later):
            states = "wrong" if first else "right", "wrong" if later else "right"
            detail = "{} on call 1, {} on call {}".format(*states, call)
            detail += " in another way" * bool(first and later) + f": {failure.detail}"
            return replace(failure, kind=UNSTABLE, detail=detail), call
        if time.monotonic() > end or (first and call >= 5):
            break
    return (first, 1) if first else None


def _the_change(first: Finding | None, later: Finding | None) -> Finding | None:
    if first and later:
        same = np.array_equal(first.values, later.values)  # type: ignore[arg-type]
        return None if same and first.kind == later.kind else later
    return first or later


def _repeat_and_shrink(task: _Task) -> Finding | None:
    """In a new process. None if the instance alone does not show the fault.

    The note is the task for a successor, should the instance being tried crash this process.
    """
    entrant, best, repeats = task.entrant, task.finding, task.repeats
    assert best.instance
    if repeats is None:
        note((task, best.instance))
        if not (again := repeated_failure(entrant, best.instance, task.timeout)):
            return None
        best, repeats = again
    end = time.monotonic() - compiling_seconds() + task.seconds

    def fails(instance: Instance) -> bool:
        nonlocal best
        left = end - time.monotonic() + compiling_seconds()
        if left < 0:
            raise _OutOfTimeError
        note((replace(task, finding=best, seconds=left, repeats=repeats), instance))
        if repeats > 1:
            again = repeated_failure(entrant, instance, task.timeout, 2 * repeats)
            failure = again[0] if again else None
        else:
            failure = failure_of(entrant, instance, task.timeout)
        if failure and failure.kind == best.kind:
            best = replace(failure, earlier=())
            return True
        return False

    assert best.instance
    with suppress(_OutOfTimeError):
        shrink(best.instance, fails)
        return best
    return replace(best, remark="the search ended when its time was up")


def _through_crashes(task: _Task, result: Finding | Stopped | None, pool: Pool) -> Finding | None:
    """Where the fault is a crash, each smaller instance that shows it costs a new process."""
    end = time.monotonic() + SHRINKING_SECONDS
    while isinstance(result, Stopped):
        task, tried = result.note or (task, None)
        if not tried or STOPS[result.kind] != task.finding.kind:
            return replace(task.finding, remark=f"in the search, it {result.reason}")
        finding = Finding(task.finding.kind, result.reason, tried)
        task = replace(task, finding=finding, seconds=end - time.monotonic(), repeats=1)
        result = pool.call(_repeat_and_shrink, task, fresh=True)
    return result


def _after_earlier_calls(task: _Task, pool: Pool) -> Finding:
    """The fault needs what earlier calls left behind. Find few of them that are enough."""
    finding = task.finding

    def shows(earlier: tuple[Instance, ...]) -> bool:
        trial = replace(task, finding=replace(finding, earlier=earlier))
        return pool.call(_fails_after, trial, fresh=True) is True

    earlier = next(filter(shows, _suspects(finding)), None)
    if earlier:
        earlier = _halved(earlier, shows)
        detail = f"right in a new process, wrong after {counted(len(earlier), 'earlier call')}"
        remark = "not shrunk: the fault depends on the earlier calls"
    else:
        detail, remark = "wrong once, right when asked again", "not shrunk: it did not recur"
    detail = f"{detail}: {finding.detail}"
    return replace(finding, kind=UNSTABLE, detail=detail, earlier=earlier or (), remark=remark)


def _suspects(finding: Finding) -> Iterator[tuple[Instance, ...]]:
    earlier = finding.earlier
    if len(earlier) > 1:
        yield earlier[-1:]
    if earlier:
        yield earlier


def _halved(
    earlier: tuple[Instance, ...], shows: Callable[[tuple[Instance, ...]], bool]
) -> tuple[Instance, ...]:
    for _ in range(_BISECTIONS):
        middle = len(earlier) // 2
        if not middle or not (
            half := next(filter(shows, (earlier[middle:], earlier[:middle])), ())
        ):
            break
        earlier = half
    return earlier


def _fails_after(task: _Task) -> bool:
    assert task.finding.instance
    for instance in task.finding.earlier:
        failure_of(task.entrant, instance, task.timeout)
    return bool(failure_of(task.entrant, task.finding.instance, task.timeout))
