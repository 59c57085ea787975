"""A command's dealings with its user: Ctrl-C, notices, progress and tables."""

import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import TypeVar

from ...algorithms.wording import counted
from ..files.formats import read_graph
from ..files.reading import Loaded, ReadOptions
from ..files.series import naming
from ..observer import Observer

Result = TypeVar("Result")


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


def load(file: str, reading: ReadOptions) -> Loaded:
    with naming(file):
        loaded = interruptible(lambda: read_graph(file, reading))
    for note in loaded.notes:
        notify(f"{file}: {note}")
    return loaded


def notify(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


class Terminal(Observer):
    """Notices on standard error, and a bar there; or, off a terminal, a line now and then."""

    def notice(self, message: str) -> None:
        notify(message)

    @contextmanager
    def progress(self, total: int, unit: str) -> Iterator[Callable[[int], None]]:
        from rich.console import Console
        from rich.progress import MofNCompleteColumn, Progress

        console, done, shown = Console(stderr=True), 0, time.monotonic()
        if total:
            notify(f"{counted(total, unit)}.")
        columns = (*Progress.get_default_columns(), MofNCompleteColumn())
        with Progress(
            *columns, console=console, transient=True, disable=not console.is_terminal
        ) as bar:
            task = bar.add_task(f"{unit}s", total=total)

            def advance(steps: int) -> None:
                nonlocal done, shown
                done += steps
                bar.advance(task, steps)
                if not console.is_terminal and time.monotonic() > shown + 10:
                    shown = time.monotonic()
                    notify(f"{done:,} of {counted(total, unit)}")

            yield advance


def print_table(headings: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in headings:
        table.add_column(heading, overflow="fold")
    for row in rows:
        table.add_row(*map(str, row))
    width = None if sys.stdout.isatty() else 160
    Console(width=width, markup=False, highlight=False, emoji=False).print(table)
