"""Many sandboxes behind a `concurrent.futures.Executor`: threads here, or a Dask cluster."""

import secrets
import threading
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

import psutil

from .sandbox import Sandbox, Stopped

Task = TypeVar("Task")
Result = TypeVar("Result")

_CONNECT_SECONDS = 10

# The sandboxes of this process, by the token of their pool and the thread that drives them.
_sandboxes: defaultdict[str, dict[int, Sandbox]] = defaultdict(dict)
_closed: set[str] = set()
_lock = threading.Lock()


def _isolated(token: str, memory_cap: int | None, function: Callable[..., Any], *args: Any) -> Any:
    with _lock:
        if token in _closed:
            return Stopped("crash", "was cancelled", None)
        own, thread = _sandboxes[token], threading.get_ident()
        if thread not in own or not own[thread].alive:
            own[thread] = Sandbox()
    return own[thread].call(function, args, memory_cap or psutil.virtual_memory().total * 3 // 4)


def _close(token: str) -> None:
    with _lock:
        _closed.add(token)
        for sandbox in _sandboxes.pop(token, {}).values():
            sandbox.kill()


@dataclass(frozen=True)
class Pool:
    """``on_every_machine`` runs a function once in each process that starts sandboxes."""

    executor: Executor
    width: int
    on_every_machine: Callable[[Callable[[], Any]], list[Any]]
    memory_cap: int | None
    token: str

    def _submit(self, function: Callable[..., Any], *args: Any) -> Future[Any]:
        return self.executor.submit(_isolated, self.token, self.memory_cap, function, *args)

    def call(self, function: Callable[..., Result], *args: Any) -> Result | Stopped:
        result: Result | Stopped = self._submit(function, *args).result()
        return result

    def map(
        self, function: Callable[[Task], Result], tasks: Iterable[Task]
    ) -> Iterator[tuple[Task, Result | Stopped]]:
        """Each task once, with its result, as they finish. Tasks are drawn only when needed."""
        waiting, running = iter(tasks), dict[Future[Any], Task]()
        while True:
            for task in islice(waiting, self.width - len(running)):
                running[self._submit(function, task)] = task
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()


@contextmanager
def open_pool(jobs: int, scheduler: str | None, memory_cap: int | None = None) -> Iterator[Pool]:
    """Local processes, or those of the cluster at an address. None outlives the block."""
    token = secrets.token_hex(8)
    if scheduler is None:
        executor = ThreadPoolExecutor(jobs)
        try:
            yield Pool(executor, jobs, lambda function: [function()], memory_cap, token)
        finally:
            _close(token)
            executor.shutdown(cancel_futures=True)
        return
    with _connect(scheduler) as client:
        try:
            yield Pool(
                client.get_executor(pure=False),
                2 * sum(client.nthreads().values()),
                lambda function: list(client.run(function).values()),
                memory_cap,
                token,
            )
        finally:
            with suppress(OSError):
                client.run(_close, token, on_error="ignore")


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ValueError('--scheduler needs Dask; in a clone, pip install ".[dask]"') from None
    if not address.strip():
        raise ValueError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"no Dask scheduler answers at {address}") from error
    try:
        client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
    except TimeoutError:
        client.close()
        raise ValueError(f"the Dask scheduler at {address} has no workers") from None
    return client
