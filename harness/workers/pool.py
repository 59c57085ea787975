"""Many sandboxes behind a `concurrent.futures.Executor`: threads here, or a Dask cluster.

A task that runs a user's code has an attribute ``owner``, which names that code. Tasks of different
owners never share a worker, so what one algorithm does to its process cannot reach another.
"""

import pickle
import secrets
import threading
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ...generators.machine import usable_cores, usable_memory
from ..model import InputError, Status, positive
from .cluster import Cluster
from .environment import environment, variables
from .forking import CAN_FORK, SERVERS
from .sandbox import Sandbox, Stopped
from .worker import Job, Reply

Task = TypeVar("Task")
Result = TypeVar("Result")

_MOST_WAITING = 4
"""A thread keeps at most this many workers. To make room, it kills the least recently used."""

_REMEMBERED_BYTES = 1 << 28
"""A pool remembers no further results in its `_Memory` once they take this many bytes."""

_NOBODY = object()
"""The owner of a worker that ends after one task."""

# The sandboxes of this process: by the token of their pool, the thread that drives them, and owner.
_sandboxes = defaultdict[str, dict[int, dict[Hashable, Sandbox]]](dict)


@dataclass
class _Memory:
    """The results of the jobs that the workers of one pool have asked for, and their bytes."""

    results: dict[Hashable, Reply | Stopped] = field(default_factory=dict)
    size: int = 0


_memories = defaultdict[str, _Memory](_Memory)
_closed: set[str] = set()
_lock = threading.Lock()


class Terms(NamedTuple):
    """The settings that all the sandboxes of one pool share.

    ``token`` identifies the pool, also on a cluster. ``code`` is the digest of the caller's
    medianbench, and ``folder`` is the caller's working folder. ``quiet`` discards what the workers
    print. ``memory_cap`` is in bytes, for each of the ``jobs`` workers that run at once.
    """

    token: str
    code: str
    folder: str
    quiet: bool
    memory_cap: int | None
    jobs: int
    timing: bool


def _isolated(terms: Terms, job: Job, fresh: bool = False) -> Reply | Stopped:
    """Do a job in a sandbox, and in other sandboxes the jobs that it asks for."""
    if terms.code != environment()["code"]:
        return Reply(error=InputError("a worker has another version of medianbench installed"))
    owner = _NOBODY if fresh else getattr(job.task, "owner", None)
    sandbox = _sandbox_of(owner, terms, job.function.__module__)
    if sandbox is None:
        return Stopped(Status.CRASHED, "was cancelled")
    cap = terms.memory_cap or usable_memory() * 3 // (4 * terms.jobs)
    answer = sandbox.exchange(job, cap)
    while isinstance(answer, Job):
        answer = sandbox.exchange(_from_memory(terms, answer), cap)
    if fresh:
        sandbox.kill()
    return answer


def _from_memory(terms: Terms, job: Job) -> Reply | Stopped:
    """Do a job that a worker has asked for, unless one with the same ``key`` has been done."""
    memory = _memories[terms.token]
    key = job.task.key
    if (known := memory.results.get(key)) is not None:
        return known
    result = _isolated(terms, job)
    if memory.size < _REMEMBERED_BYTES:
        memory.results[key] = result
        memory.size += len(pickle.dumps(result))
    return result


def _sandbox_of(owner: Hashable, terms: Terms, module: str) -> Sandbox | None:
    """Find or start this thread's sandbox for an owner. Return None if the pool is closed."""
    # A worker that is for timing always runs compiled code.
    given = variables(without=["NUMBA_DISABLE_JIT"] if terms.timing else [])
    with _lock:
        if terms.token in _closed:
            return None
        own = _sandboxes[terms.token].setdefault(threading.get_ident(), {})
        for dead in [other for other, sandbox in own.items() if not sandbox.alive]:
            own.pop(dead).kill()
        if owner in own:
            own[owner] = own.pop(owner)  # The dict stays in the order of last use.
            return own[owner]
        if len(own) >= _MOST_WAITING:
            own.pop(next(iter(own))).kill()
        SERVERS.join(terms.token)
        server = SERVERS.server_for(terms.code, terms.folder, given) if CAN_FORK else None
    # This may wait for the server's imports. Meanwhile the pool can be closed.
    sandbox = Sandbox(
        folder=terms.folder, variables=given, quiet=terms.quiet, server=server, module=module
    )
    with _lock:
        if terms.token in _closed:
            sandbox.kill()
            return None
        own[owner] = sandbox
    return sandbox


def _close(token: str) -> None:
    """Kill this process's workers of the pool with this token, and let it start no new ones."""
    with _lock:
        _closed.add(token)
        _memories.pop(token, None)
        _kill_sandboxes(token)
        SERVERS.leave(token)


def _kill_sandboxes(token: str) -> None:
    """Kill this process's workers of a pool. The caller must hold `_lock`."""
    for own in _sandboxes.pop(token, {}).values():
        for sandbox in own.values():
            sandbox.kill()


class InProcess:
    """Stands in for a pool where something else, such as asv, isolates the calls."""

    def call(self, function: Callable[[Task], Result], task: Task) -> Result | Stopped:
        return function(task)


@dataclass(frozen=True)
class Pool:
    """Runs tasks in sandboxes. A task whose worker crashes or is killed gives `Stopped`.

    At most ``width`` tasks are submitted at a time. ``machines`` are the environments of the
    processes that start sandboxes: this one, or the cluster's workers.
    """

    executor: Executor
    width: int
    machines: list[dict[str, Any]]
    terms: Terms
    cluster: Cluster | None = None

    def call(
        self, function: Callable[[Task], Result], task: Task, *, fresh: bool = False
    ) -> Result | Stopped:
        return next(self.map(function, [task], fresh=fresh))[1]

    def map(
        self, function: Callable[[Task], Result], tasks: Iterable[Task], *, fresh: bool = False
    ) -> Iterator[tuple[Task, Result | Stopped]]:
        """Yield each task with its result, as they finish. Tasks are drawn only when needed.

        With ``fresh``, each gets a process that has run nothing before.
        """
        waiting = iter(tasks)
        running = dict[Future[Any], Task]()
        while True:
            for task in islice(waiting, self.width - len(running)):
                with self._watched():
                    future = self.executor.submit(_isolated, self.terms, Job(function, task), fresh)
                running[future] = task
            if not running:
                return
            with self._watched():
                done = wait(running, 1, FIRST_COMPLETED).done
            for future in done:
                with self._watched():
                    result = future.result()
                yield running.pop(future), result.result() if isinstance(result, Reply) else result

    def dismiss(self) -> None:
        """End the local workers, so that each owner gets a new one. No task may be running."""
        with _lock:
            _kill_sandboxes(self.terms.token)

    def _watched(self) -> AbstractContextManager[None]:
        return self.cluster.watched() if self.cluster else nullcontext()


def by_owner(things: Iterable[Task]) -> list[list[Task]]:
    """Group tasks or entrants by their owners, so that few workers are needed at a time."""
    groups = defaultdict[Hashable, list[Task]](list)
    for thing in things:
        groups[getattr(thing, "owner", None)].append(thing)
    return list(groups.values())


@contextmanager
def open_pool(
    jobs: int | None = None,
    scheduler: str | None = None,
    memory_cap: int | None = None,
    *,
    quiet: bool = False,
    timing: bool = False,
) -> Iterator[Pool]:
    """Use local processes, or those of the cluster at an address. None outlives the block.

    Without ``jobs``, one worker runs on each core, up to 8, or a single one for ``timing``.
    Without a ``memory_cap``, the workers share three quarters of the memory.
    """
    if jobs is not None and scheduler is not None:
        raise InputError("give --jobs or --scheduler, not both")
    positive(jobs, "jobs")
    positive(memory_cap, "the memory cap")
    jobs = 1 if scheduler else jobs or (1 if timing else min(usable_cores(), 8))
    environment.cache_clear()  # Workers will import the code as it is now.
    token = secrets.token_hex(8)
    terms = Terms(
        token=token,
        code=environment()["code"],
        folder=str(Path.cwd()),
        quiet=quiet,
        memory_cap=memory_cap,
        jobs=jobs,
        timing=timing,
    )
    if scheduler is None:
        executor = ThreadPoolExecutor(jobs)
        try:
            yield Pool(executor, jobs, [environment()], terms)
        finally:
            _close(token)
            executor.shutdown(cancel_futures=True)
    else:
        cluster = Cluster(scheduler)
        try:
            yield Pool(cluster.executor, 2 * cluster.threads, cluster.machines(), terms, cluster)
        finally:
            cluster.close(_close, token)
