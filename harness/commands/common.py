"""Flags that several commands share, and their dealings with the terminal."""

import math
import re
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import AbstractContextManager, contextmanager
from dataclasses import fields
from typing import Any, TypeVar

from rich import box
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress
from rich.table import Table

from ...algorithms import Options
from ..files.formats import read_graph
from ..files.reading import Loaded, ReadOptions
from ..workers.pool import Pool, open_pool

Result = TypeVar("Result")


def _positive(value: float, flag: str) -> float:
    if not 0 < value < math.inf:
        raise ValueError(f"{flag} must be a positive number, not {value:g}")
    return value


def gibibytes(value: float, flag: str) -> int:
    return math.ceil(_positive(value, flag) * 2**30)


def seconds(timeout: float | None) -> float | None:
    return None if timeout is None else _positive(timeout, "--timeout")


def algorithm_options(threads: int, memory_budget: float) -> Options:
    return Options(threads=threads, memory_budget=gibibytes(memory_budget, "--memory-budget"))


def read_options(flags: Mapping[str, Any]) -> ReadOptions:
    given = {field.name: flags[field.name] for field in fields(ReadOptions)}
    if given["columns"] is not None:
        found = re.fullmatch(r"([1-9]\d*),([1-9]\d*)", given["columns"])
        if not found or found[1] == found[2]:
            raise ValueError("--columns takes two different column numbers, such as 1,2")
        given["columns"] = int(found[1]), int(found[2])
    return ReadOptions(**given)


def workers(
    jobs: int | None, scheduler: str | None, default_jobs: int, memory_cap: int | None = None
) -> AbstractContextManager[Pool]:
    if jobs is not None and scheduler is not None:
        raise ValueError("give --jobs or --scheduler, not both")
    return open_pool(jobs or default_jobs, scheduler, memory_cap)


def interruptible(compute: Callable[[], Result]) -> Result:
    """Compute in a side thread, so that Ctrl-C need not wait for compiled code to return."""
    future: Future[Result] = Future()

    def work() -> None:
        try:
            future.set_result(compute())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return future.result()


@contextmanager
def naming(file: str) -> Iterator[None]:
    """Put a file's name before any complaint about its content."""
    try:
        yield
    except ValueError as error:
        hint = "; --limit raises it" if "for the limit of" in str(error) else ""
        raise ValueError(f"{'standard input' if file == '-' else file}: {error}{hint}") from error


def load(file: str, reading: ReadOptions) -> Loaded:
    with naming(file):
        loaded = interruptible(lambda: read_graph(file, reading))
    for note in loaded.notes:
        notify(f"{file}: {note}")
    return loaded


def notify(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


@contextmanager
def progress(total: int, unit: str) -> Iterator[Callable[[int], None]]:
    """Yields a function that advances a bar; or, off a terminal, prints a line now and then."""
    console, done, shown = Console(stderr=True), 0, time.monotonic()
    notify(f"{total:,} {unit}. Kernels compile on first use, which can take a minute or two.")
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task(unit, total=total)

        def advance(steps: int) -> None:
            nonlocal done, shown
            done += steps
            bar.advance(task, steps)
            if not console.is_terminal and time.monotonic() > shown + 10:
                shown = time.monotonic()
                notify(f"{done:,} of {total:,} {unit}")

        yield advance


def print_table(headings: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in headings:
        table.add_column(heading, overflow="fold")
    for row in rows:
        table.add_row(*map(str, row))
    width = None if sys.stdout.isatty() else 160
    Console(width=width, markup=False, highlight=False, emoji=False).print(table)
