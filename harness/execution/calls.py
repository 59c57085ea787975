"""The one way in which an entrant is called, timed and checked. It happens inside a worker."""

import sys
import time
import traceback
from collections import Counter, defaultdict, deque
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from math import inf
from pathlib import Path
from typing import Any

import numpy as np

from ...algorithms import VARIANTS, NotApplicableError
from ..checking.judge import EFFORT, QUICK_EFFORT, Judge
from ..model import (
    Attempt,
    Cost,
    Evidence,
    FailedError,
    InputError,
    Instance,
    Status,
    Values,
    printable,
)
from ..workers.pool import Pool
from ..workers.profiling import Scheduled, descendants_peak, own_peak, timed
from ..workers.sandbox import Stopped
from ..workers.worker import compiling_seconds, deadline, kept
from .entrant import Entrant, Solver, unlabelled
from .peers import PEERS
from .plugins import load_plugin, surroundings
from .programs import load_program
from .sources import watching
from .tracing import Tracer
from .variants import load_variant

Around = Callable[[], AbstractContextManager[object]]

IMPORT_SECONDS = 15
"""A user's code has at least this long to be imported, however short the limit for a call is."""

_LONGEST_MESSAGE = 300
_LONGEST_TRACEBACK = 20_000
_TRACEBACK_ENDS = 30
"""Of a deep traceback, so many frames are kept at each end."""

_REMEMBERED_EDGES = 1_000_000
"""A worker forgets a function's oldest instances once they have this many edges in all."""

_EDGES_PER_CALL = 100
"""Each remembered instance counts as this many further edges, for its fixed cost in memory."""


class _Solvers(dict[Entrant, Solver]):
    """The entrants that a worker has loaded."""


class _History:
    """The latest instances that a worker has given to a function.

    A fault that needs earlier calls is replayed from these.
    """

    def __init__(self) -> None:
        self._given = defaultdict[Entrant, deque[Instance]](deque)
        self._sizes = Counter[Entrant]()

    def add(self, entrant: Entrant, instance: Instance) -> None:
        given = self._given[entrant]
        given.append(instance)
        self._sizes[entrant] += instance.graph.m + _EDGES_PER_CALL
        while self._sizes[entrant] > _REMEMBERED_EDGES and len(given) > 2:
            self._sizes[entrant] -= given.popleft().graph.m + _EDGES_PER_CALL

    def before_the_last(self, entrant: Entrant) -> tuple[Instance, ...]:
        return tuple(self._given[entrant])[:-1]


def _solver_of(entrant: Entrant) -> Solver:
    solvers = kept(_Solvers)
    if entrant not in solvers:
        solvers[entrant] = _load(entrant)
    return solvers[entrant]


def _load(entrant: Entrant) -> Solver:
    if entrant.kind == "plug-in":
        return load_plugin(entrant)
    if entrant.kind == "program":
        return load_program(entrant)
    if entrant.kind == "peer":
        return next(p for p in PEERS if p[:2] == (entrant.name, entrant.problem_name)).load()
    return load_variant(entrant)


def _guarded(entrant: Entrant, steps: Callable[[], Attempt]) -> Attempt:
    """Run steps that call the entrant's code, and turn whatever that raises into an attempt."""
    try:
        with watching(entrant.outside), surroundings(entrant):
            return steps()
    except NotApplicableError as refusal:
        return Attempt(Status.DECLINED, printable(_text_of(refusal)))
    except FailedError as failure:
        return failure.attempt
    except BaseException as error:
        # A program runs in a process of its own, so an exception here is never its doing.
        if isinstance(error, InputError) or entrant.kind == "program":
            raise
        last = traceback.extract_tb(error.__traceback__)[-1]
        lines = traceback.format_exception(error)
        message = f"{type(error).__name__}: {' '.join(_text_of(error).split())[:_LONGEST_MESSAGE]}"
        if len(lines) > 2 * _TRACEBACK_ENDS:
            lines[_TRACEBACK_ENDS:-_TRACEBACK_ENDS] = ["  ...\n"]
        return Attempt(
            Status.OUT_OF_MEMORY if isinstance(error, MemoryError) else Status.RAISED,
            printable(f"raised {message} ({Path(last.filename).name}, line {last.lineno})"),
            evidence=Evidence(traceback=printable("".join(lines)[-_LONGEST_TRACEBACK:])),
        )


def _text_of(error: BaseException) -> str:
    try:
        return str(error)
    except Exception:
        return "(its message cannot be printed)"


def load(entrant: Entrant, timeout: float) -> Attempt:
    """Import an entrant, unless that has been done. Only a user's code has a deadline for it."""
    with deadline(max(timeout, IMPORT_SECONDS) if entrant.outside else inf):
        loaded = _guarded(entrant, lambda: Attempt(values=_solver_of(entrant)))
    return loaded._replace(detail=f"on import, {loaded.detail}") if loaded.failed else loaded


def ask(
    entrant: Entrant,
    instance: Instance,
    timeout: float,
    comparable: Callable[[Any], Values],
    profiled: bool = False,
    around: Around = nullcontext,
) -> Attempt:
    """Make one call, and check the shape of its answer only.

    ``comparable`` turns the answer into a flat array, or raises `FailedError`. With ``profiled``,
    we also find the call's peak memory and whether it waits, which slows it down. ``around``
    returns a context manager, which encloses nothing but the timed step.
    """
    if not (loaded := load(entrant, timeout)).ok:
        return loaded
    solver = loaded.values
    # Only for a plug-in can the steps before and after the timed one run the user's code.
    untimed_limit = timeout if entrant.kind == "plug-in" else inf
    given = entrant.part_of(instance)
    if entrant.kind != "variant":
        given = given._replace(graph=unlabelled(given.graph))
    if entrant.kind == "plug-in":
        kept(_History).add(entrant, instance)

    def steps() -> Attempt:
        compiling_before = compiling_seconds()
        with deadline(untimed_limit):
            preparation, prepared = timed(solver.prepare, given)

        def solve() -> Any:
            with around():
                return solver.solve(prepared, instance.options)

        result, cost = _timed_step(entrant, solve, timeout, profiled)
        with deadline(untimed_limit):
            said: Attempt = solver.read(result)
            reading, values = timed(comparable, said.values)
        if entrant.kind == "program":
            cost = cost._replace(processor=said.cost.processor, waits=said.cost.waits)
        size = getattr(said.values, "nbytes", None) if entrant.problem.unit == "pair" else None
        cost = cost._replace(
            work=said.cost.work,
            own_seconds=said.cost.own_seconds,
            preparation=preparation,
            reading=reading,
            spent=preparation + cost.seconds + reading - (compiling_seconds() - compiling_before),
            size_bytes=int(size) if isinstance(size, int | np.integer) else None,
        )
        return Attempt(values=values, author=said.author or entrant.name, cost=cost)

    with kept(Tracer).watching():
        attempt = _guarded(entrant, steps)
    return _with_history(entrant, attempt._replace(instance=instance))


def _timed_step(
    entrant: Entrant, solve: Callable[[], Any], timeout: float, profiled: bool
) -> tuple[Any, Cost]:
    """Call ``solve`` under its deadline, and return its result and its cost."""
    memory: AbstractContextManager[list[int]] = nullcontext([])
    if profiled:
        memory = descendants_peak() if entrant.kind == "program" else own_peak()
    loaded_before = compiling_seconds(), len(sys.modules)
    with memory as peak, deadline(timeout):
        scheduled = Scheduled.now() if profiled else None
        started = time.process_time()
        seconds, result = timed(solve)
        processor = time.process_time() - started
        waits = bool(scheduled and scheduled.until_now().waits(processor))
    return result, Cost(
        seconds=seconds,
        processor=processor,
        waits=waits,
        settled=loaded_before == (compiling_seconds(), len(sys.modules)),
        peak_bytes=peak[0] if peak else None,
    )


def _with_history(entrant: Entrant, attempt: Attempt) -> Attempt:
    """Add to a failure the instances that this worker gave the entrant before the last one."""
    if not attempt.failed:
        return attempt
    return attempt.with_evidence(earlier=kept(_History).before_the_last(entrant))


def check(
    entrant: Entrant,
    case: Instance | Judge,
    timeout: float,
    *,
    ids: Values | None = None,
    profiled: bool = False,
    around: Around = nullcontext,
) -> Attempt:
    """Make one call and have it judged. Passing an instance's judge saves its work for next time.

    With ``ids``, the entrant is given a copy of the instance in which vertex v is ``ids[v]``.
    """
    judge = case if isinstance(case, Judge) else Judge(case, QUICK_EFFORT)
    problem = entrant.problem
    instance = judge.instance
    try:
        problem.prepare(judge.facts)
    except NotApplicableError as refusal:
        return Attempt(Status.DECLINED, str(refusal))
    comparable = partial(problem.comparable, judge.facts)
    if ids is not None:
        instance = instance.renumbered(ids)
        comparable = partial(problem.restored, judge.facts, instance, ids)
    attempt = ask(entrant, instance, timeout, comparable, profiled, around)
    if attempt.ok:
        attempt = judge.rule(problem, attempt, insist=entrant.outside)
    if ids is not None:
        # The expected values follow the original numbering, so they do not fit the copy.
        attempt = attempt.with_evidence(expected=None)
    return _with_history(entrant, attempt)


def blame(entrant: Entrant, stopped: Stopped, instance: Instance | None, pool: Pool) -> Attempt:
    """Decide, in the parent, whose fault it is that a worker was stopped on this instance.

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
    """Run the checks of an instance on the answer of one of our own variants."""
    check(task[0], Judge(task[1], EFFORT), inf)
