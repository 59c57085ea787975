"""Use a Dask cluster that is already running, and report its failures as one-line errors."""

import asyncio
import logging
import re
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from ..model import InputError
from .environment import environment

_PATIENCE = 10
"""Seconds for the scheduler to answer, and for a worker to join when there is none."""


class Cluster:
    """A connection to a Dask scheduler. ``threads`` counts the threads of all its workers."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('--scheduler needs Dask; in a clone, pip install ".[dask]"') from None
        if not address.strip():
            raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
        self._address = address
        self._lost = False
        self._restore = _silence_dask()
        try:
            self._client = Client(address, timeout=_PATIENCE, set_as_default=False)
        except (OSError, ValueError) as error:
            self._restore.close()
            raise InputError(f"no Dask scheduler answers at {address}") from error
        try:
            self._client.wait_for_workers(1, timeout=_PATIENCE)
        except TimeoutError:
            self._client.close()
            self._restore.close()
            raise InputError(f"the Dask scheduler at {address} has no workers") from None
        self.executor = self._client.get_executor(pure=False)
        self.threads = sum(self._client.nthreads().values())
        self._last_asked = self._last_had_workers = time.monotonic()

    def _within(self, seconds: float, request: Callable[..., Any], *args: Any, **more: Any) -> Any:
        """Make a request of Dask, and raise `TimeoutError` if it takes more than ``seconds``."""

        async def bounded() -> Any:
            return await asyncio.wait_for(request(*args, **more), seconds)

        return self._client.sync(bounded, callback_timeout=seconds + 1)

    def machines(self) -> list[dict[str, Any]]:
        """Return the environment of each Dask worker, and refuse any that has other code.

        The time limit is generous, since a first import of Numba can take a while.
        """
        with self.watched():
            found = self._within(6 * _PATIENCE, self._client.run, environment, on_error="return")
        for name, machine in found.items():
            if isinstance(machine, Exception):  # Dask may have put it in a plain `Exception`.
                cause = re.search(r"No module named \W*([\w.]+)", str(machine))
                raise InputError(
                    f"the Dask worker {name} cannot import medianbench: install it there "
                    f"({f'it has no module {cause[1]}' if cause else machine})"
                )
            if machine["code"] != environment()["code"]:
                raise InputError(f"the Dask worker {name} has another version of medianbench")
        return list(found.values())

    @contextmanager
    def watched(self) -> Iterator[None]:
        """Enclose a use of the cluster, and raise `ConnectionError` if it fails or has gone.

        Dask itself would wait for ever for a new worker, or for its scheduler. So we check on them
        whenever the block raises, and otherwise at most once a second.
        """
        try:
            yield
        except (Exception, asyncio.CancelledError) as error:
            self._require_running()
            cause = " ".join(f"{type(error).__name__}: {error}".split())[:200]
            raise ConnectionError(
                f"the Dask cluster at {self._address} could not run a task; its scheduler and all "
                f"workers need the same medianbench ({cause})"
            ) from error
        if time.monotonic() > self._last_asked + 1:
            self._require_running()

    def _require_running(self) -> None:
        """Raise `ConnectionError` if the scheduler is silent, or has long had no workers."""
        try:
            workers = self._within(_PATIENCE, self._client.scheduler.ncores)
        except (Exception, asyncio.CancelledError) as error:
            self._lost = True
            gone = f"the Dask scheduler at {self._address} has closed, or does not answer"
            raise ConnectionError(gone) from error
        self._last_asked = time.monotonic()
        if workers:
            self._last_had_workers = self._last_asked
        elif self._last_asked > self._last_had_workers + _PATIENCE:
            raise ConnectionError(f"the Dask cluster at {self._address} has lost all its workers")

    def close(self, farewell: Callable[..., None], *args: Any) -> None:
        """Run a last function on each worker that is left, and disconnect."""
        with self._restore:
            with suppress(Exception, asyncio.CancelledError):
                if not self._lost:
                    self._within(_PATIENCE, self._client.run, farewell, *args, on_error="ignore")
            with suppress(Exception, asyncio.CancelledError):
                self._client.close(timeout=2)


def _silence_dask() -> ExitStack:
    """Stop Dask from logging errors that we report ourselves. Closing the result undoes this."""
    stack = ExitStack()
    stack.enter_context(warnings.catch_warnings())
    warnings.filterwarnings("ignore", module="distributed")
    for logger in map(logging.getLogger, ("distributed", "distributed.client", "tornado")):
        stack.callback(logger.setLevel, logger.level)
        logger.setLevel(logging.CRITICAL + 1)
    return stack
