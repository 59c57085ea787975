"""The one way in which an entrant is called, timed and checked. It happens inside a worker."""

import sys
import time
import traceback
from collections import defaultdict, deque
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import cache, partial
from math import inf
from pathlib import Path
from typing import Any

import numpy as np

from ...algorithms import VARIANTS, NotApplicableError, Outcome, find_variant
from ..checking.judge import EFFORT, QUICK_EFFORT, Judge
from ..model import Attempt, FailedError, InputError, Instance, Status, Values
from ..workers.gauges import descendants_peak, own_peak, timed
from ..workers.pool import Pool
from ..workers.sandbox import Stopped
from ..workers.worker import compiling_seconds, deadline
from .entrant import Entrant, Solver, unlabelled
from .peers import PEERS
from .plugins import load_plugin, surroundings
from .programs import load_program
from .sources import watching

IMPORT_SECONDS = 15
_REMEMBERED_EDGES = 1_000_000

# For each function, the latest instances that it was given here, each with the running total of
# their sizes. A fault that needs earlier calls is replayed from these.
_given = defaultdict[Entrant, deque[tuple[Instance, int]]](deque)


@cache
def _load(entrant: Entrant) -> Solver:
    if entrant.kind == "plug-in":
        return load_plugin(entrant)
    if entrant.kind == "program":
        return load_program(entrant)
    if entrant.kind == "peer":
        return next(p for p in PEERS if p[:2] == (entrant.name, entrant.problem_name)).load()
    run = find_variant(entrant.problem_name, entrant.name).run
    return Solver(
        lambda instance: partial(run, instance.graph, instance.weights, lengths=instance.lengths),
        lambda call, options: call(options=options),
        partial(_read_outcome, entrant.problem_name),
    )


def _read_outcome(problem: str, outcome: Outcome) -> Attempt:
    """A variant that hands a graph on to another names that one among its branches."""
    others = (variant.name for variant in VARIANTS if variant.problem == problem)
    author = next((name for name in others if name in outcome.branches), None)
    return Attempt(values=outcome.answer, work=outcome.work, author=author)


def _guarded(entrant: Entrant, steps: Callable[[], Attempt]) -> Attempt:
    """Run steps that call the entrant's code, and turn whatever that raises into an attempt."""
    try:
        with watching(entrant.outside), surroundings(entrant):
            return steps()
    except NotApplicableError as refusal:
        return Attempt(Status.DECLINED, str(refusal))
    except FailedError as failure:
        return failure.attempt
    except BaseException as error:
        # A program runs in a process of its own, so an exception here is never its doing.
        if isinstance(error, InputError) or entrant.kind == "program":
            raise
        last = traceback.extract_tb(error.__traceback__)[-1]
        lines = traceback.format_exception(error)
        message = f"{type(error).__name__}: {' '.join(str(error).split())[:300]}"
        if len(lines) > 60:
            lines[30:-30] = ["  ...\n"]
        return Attempt(
            Status.OUT_OF_MEMORY if isinstance(error, MemoryError) else Status.RAISED,
            f"raised {message} ({Path(last.filename).name}, line {last.lineno})",
            traceback="".join(lines)[-20_000:],
        )


def load(entrant: Entrant, timeout: float) -> Attempt:
    """Import an entrant, unless that has been done. Only a user's code has a deadline for it."""
    with deadline(max(timeout, IMPORT_SECONDS) if entrant.outside else inf):
        loaded = _guarded(entrant, lambda: Attempt(values=_load(entrant)))
    return loaded._replace(detail=f"on import, {loaded.detail}") if loaded.failed else loaded


def ask(
    entrant: Entrant,
    instance: Instance,
    timeout: float,
    comparable: Callable[[Any], Values],
    gauged: bool = False,
) -> Attempt:
    """Make one call, and check the shape of its answer only. Gauging its memory slows it down."""
    if not (loaded := load(entrant, timeout)).ok:
        return loaded
    solver, untimed = loaded.values, timeout if entrant.kind == "plug-in" else inf
    given = entrant.part_of(instance)
    if entrant.kind != "variant":
        given = given._replace(graph=unlabelled(given.graph))
    if entrant.kind == "plug-in":
        _remember(entrant, instance)
    gauge: AbstractContextManager[list[int]] = nullcontext([])
    if gauged:
        gauge = descendants_peak() if entrant.kind == "program" else own_peak()

    def steps() -> Attempt:
        compiling = compiling_seconds()
        with deadline(untimed):
            preparation, prepared = timed(solver.prepare, given)
        before = compiling_seconds(), len(sys.modules)
        with gauge as peak, deadline(timeout):
            started = time.process_time()
            seconds, result = timed(solver.solve, prepared, instance.options)
            processor = 0 if entrant.kind == "program" else time.process_time() - started
        settled = before == (compiling_seconds(), len(sys.modules))
        with deadline(untimed):
            said: Attempt = solver.read(result)
            reading, values = timed(comparable, said.values)
        size = getattr(said.values, "nbytes", None) if entrant.problem.unit == "pair" else None
        return said._replace(
            values=values,
            author=said.author or entrant.name,
            seconds=seconds,
            processor=processor,
            preparation=preparation,
            reading=reading,
            spent=preparation + seconds + reading - (compiling_seconds() - compiling),
            settled=settled,
            peak_bytes=peak[0] if peak else None,
            size_bytes=int(size) if isinstance(size, int | np.integer) else None,
        )

    return _with_history(entrant, _guarded(entrant, steps)._replace(instance=instance))


def _remember(entrant: Entrant, instance: Instance) -> None:
    given = _given[entrant]
    given.append((instance, instance.graph.m + 100 + (given[-1][1] if given else 0)))
    while given[-1][1] - given[0][1] > _REMEMBERED_EDGES and len(given) > 2:
        given.popleft()


def _with_history(entrant: Entrant, attempt: Attempt) -> Attempt:
    if not attempt.failed:
        return attempt
    return attempt._replace(earlier=tuple(instance for instance, _ in _given[entrant])[:-1])


def check(
    entrant: Entrant,
    case: Instance | Judge,
    timeout: float,
    *,
    ids: Values | None = None,
    gauged: bool = False,
) -> Attempt:
    """Make one call and have it judged. Passing an instance's judge saves its work for next time.

    With ``ids``, the entrant is given a copy of the instance in which vertex v is ``ids[v]``.
    """
    judge = case if isinstance(case, Judge) else Judge(case, QUICK_EFFORT)
    problem, instance = entrant.problem, judge.instance
    problem.prepare(judge.facts)
    comparable = partial(problem.comparable, judge.facts)
    if ids is not None:
        instance = instance.renumbered(ids)
        comparable = partial(problem.restored, judge.facts, instance, ids)
    attempt = ask(entrant, instance, timeout, comparable, gauged)
    try:
        attempt = judge.rule(problem, attempt, insist=entrant.outside) if attempt.ok else attempt
    except NotApplicableError as refusal:
        return Attempt(Status.DECLINED, str(refusal))
    if ids is not None:
        attempt = attempt._replace(expected=None)  # These values go by the original numbers.
    return _with_history(entrant, attempt)


def blame(entrant: Entrant, stopped: Stopped, instance: Instance | None, pool: Pool) -> Attempt:
    """In the parent: what it says of an entrant that its worker was stopped on this instance.

    A stop between two calls may come from our own checks, or from memory that the entrant has
    corrupted. So the checks are tried in a new process, without the entrant.
    """
    stand_in = next((v for v in VARIANTS if v.problem == entrant.problem_name), None)
    if instance and stand_in and entrant.outside and not stopped.in_call:
        again = pool.call(_rehearse, (Entrant.of(stand_in), instance), fresh=True)
        if isinstance(again, Stopped) and again.status is Status.OUT_OF_MEMORY:
            return Attempt(Status.DECLINED, f"it could not be checked: {again.reason}")
        if isinstance(again, Stopped):
            raise RuntimeError(f"medianbench could not check {entrant.name}: {again.reason}")
    return Attempt(stopped.status, stopped.reason, instance)


def _rehearse(task: tuple[Entrant, Instance]) -> None:
    check(task[0], Judge(task[1], EFFORT), inf)
