"""A solver in any language: a process that reads a graph and prints its answer.

docs/your-code.md describes what it reads, and what it may print.
"""

import errno
import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from decimal import Decimal
from functools import partial
from math import inf
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
import psutil

from ...algorithms import MedianGraph, NotApplicableError, Options, theta_classes
from ..checking.problem import Problem
from ..model import Attempt, Cost, FailedError, InputError, Instance, Status
from ..workers.processes import ending
from ..workers.profiling import Scheduled, Usage, wait_for
from ..workers.worker import descendants, using_scratch
from .checkouts import moved
from .entrant import Entrant, Solver
from .sources import words_of

PREFIX = "exec:"
_COMMENT = re.compile(rb"^[ \t]*c(?![^\s])(.*)", re.MULTILINE)
"""This matches a line whose first word is "c", and captures the rest."""

_NO_INTEGER = re.compile(rb"(?<!\S)(?![-+]?[0-9]{1,4000}(?!\S))\S+")
"""This matches a word that is not a plain integer of up to 4,000 digits.

By default, Python's `int` refuses a text of more than 4,300.
"""

_NUMBER = re.compile(rb"[-+]?(([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]{1,5})?|nan|inf(inity)?)", re.I)
_LARGEST_EXPONENT = 308
"""Floats end near 1e308. A word such as 1e9999 is read as a float, not expanded to an integer."""

_BYTES_PER_NUMBER = 32
"""A program may print this many bytes for each vertex and edge, and `_SPARE_BYTES` more."""

_ROWS_AT_ONCE = 1 << 16
_OUT_OF_MEMORY = re.compile(r"bad_alloc|MemoryError|memory allocation of|out of memory")
_LOG_BYTES = 4000
"""We keep the last so many bytes of a program's standard error."""

_SPARE_BYTES = 1 << 24
_READING_SECONDS = 5
"""After a program has ended, we wait this long for the rest of each of its outputs."""


class _Call(NamedTuple):
    """One run of a program.

    ``text`` is its input file. The threads in ``readers`` collect its standard output in
    ``printed``, and its standard error in ``log``. ``spared`` are the processes that `_finish`
    leaves alone, since they were there before it or could not be ended.
    """

    instance: Instance
    text: IO[bytes]
    spared: list[psutil.Process]
    printed: bytearray
    log: bytearray
    readers: list[threading.Thread]
    status: int = 0
    usage: Usage = Usage()

    @property
    def most_bytes(self) -> int:
        return _SPARE_BYTES + _BYTES_PER_NUMBER * (self.instance.graph.n + self.instance.graph.m)


def command_of(entrant: Entrant) -> list[str]:
    """Return the words of a program's command, or say why it cannot be started."""
    try:
        words = words_of(entrant.name.removeprefix(PREFIX))
    except ValueError as error:
        raise InputError(f"{entrant.name}: {str(error).lower()}") from None
    if not words:
        raise InputError(f"{PREFIX} needs a program, as in {PREFIX}./solver")
    if checkout := entrant.checkout:
        words = [str(moved(word, checkout)) if Path(word).is_absolute() else word for word in words]
    if not (found := shutil.which(words[0])):
        if not Path(words[0]).is_file():
            raise InputError(f"no such program: {words[0]}")
        if os.access(words[0], os.X_OK):
            raise InputError(f"{words[0]} is not on the PATH; write {PREFIX}./{words[0]}")
        raise InputError(f"{words[0]} is not executable")
    if entrant.problem.unit == "pair":
        raise InputError(f"a program can solve most problems, but not {entrant.problem_name}")
    # Windows starts `solver` only under its full name, such as solver.bat.
    return [found, *words[1:]] if sys.platform == "win32" else words


def accepted_by(entrant: Entrant) -> set[str]:
    """Ask whether it takes weights and lengths. It says so with any answer, so one edge will do."""
    solver = load_program(entrant)
    edge = Instance(MedianGraph.from_edges([(0, 1)]))
    call = solver.solve(solver.prepare(entrant.part_of(edge)), Options())
    _finish(call)
    return set(" ".join(rest for key, rest in _comments(call.printed) if key == "accepts").split())


def load_program(entrant: Entrant) -> Solver:
    command = command_of(entrant)
    return Solver(
        partial(_write_input, entrant.problem_name),
        lambda call, _options: _execute(command, call),
        partial(_read, entrant.problem),
    )


@using_scratch()
def _write_input(problem: str, instance: Instance) -> _Call:
    """Write the whole input to a file, so that the timed program never waits for us."""
    graph, weights, lengths, _ = instance
    text = tempfile.TemporaryFile()  # noqa: SIM115
    text.write(f"p {problem} {graph.n} {graph.m}\n".encode())
    tables = [(b"%d %d\n", graph.edges + 1)]
    if lengths is not None:
        by_edge = lengths[theta_classes(graph)]
        tables = [(b"%d %d %d\n", np.column_stack([graph.edges + 1, by_edge]))]
    if weights is not None:
        tables.append((b"w %d %d\n", np.column_stack([np.arange(graph.n) + 1, weights])))
    for line, table in tables:
        for rows in np.array_split(table, 1 + len(table) // _ROWS_AT_ONCE):
            text.write(line * len(rows) % tuple(rows.ravel().tolist()))
    text.flush()
    os.lseek(text.fileno(), 0, os.SEEK_SET)
    return _Call(
        instance, text, spared=descendants(), printed=bytearray(), log=bytearray(), readers=[]
    )


def _execute(command: list[str], call: _Call) -> _Call:
    """Run the program to its end. This is the timed step."""
    pipe = subprocess.PIPE
    started = Scheduled.now()
    try:
        with call.text:
            process = subprocess.Popen(command, stdin=call.text, stdout=pipe, stderr=pipe)
    except OSError as error:
        hint = "; a script needs a first line with #!" if error.errno == errno.ENOEXEC else ""
        raise InputError(f"{command[0]} cannot be started: {error.strerror}{hint}") from None
    # Threads read the pipes, since Windows cannot wait on several of them at once.
    for stream, kept in (process.stdout, call.printed), (process.stderr, call.log):
        reader = threading.Thread(target=_drain, args=(process, call, stream, kept), daemon=True)
        call.readers.append(reader)
        reader.start()
    status, usage = wait_for(process, started)
    return call._replace(status=status, usage=usage)


def _drain(
    process: subprocess.Popen[bytes], call: _Call, stream: IO[bytes], kept: bytearray
) -> None:
    """Read one of the program's outputs into ``kept``.

    Of standard error, only the end is kept. A program that prints too much on standard output is
    killed.
    """
    with stream:
        while len(kept) <= call.most_bytes and (chunk := os.read(stream.fileno(), 1 << 20)):
            kept.extend(chunk)
            if kept is call.log:
                del kept[:-_LOG_BYTES]
        if len(kept) > call.most_bytes:
            with suppress(psutil.Error):  # `Popen.kill` might reap it, while `wait_for` waits.
                psutil.Process(process.pid).kill()


def _finish(call: _Call) -> None:
    """End what the program has left running, which may hold its pipes open, and read the rest."""
    while left := [process for process in descendants() if process not in call.spared]:
        for process in left:
            with suppress(psutil.Error):
                process.kill()
        call.spared.extend(psutil.wait_procs(left, timeout=1)[1])
    for reader in call.readers:
        reader.join(_READING_SECONDS)


def _comments(printed: bytearray) -> list[tuple[str, str]]:
    """Split each comment line into its first word and the rest."""
    lines = (line.decode(errors="replace").split(None, 1) for line in _COMMENT.findall(printed))
    return [(words[0], "".join(words[1:]).strip()) for words in lines if words]


def _read(problem: Problem, call: _Call) -> Attempt:
    """Parse what a program has printed. Raise an error if it declined, failed or misprinted."""
    _finish(call)
    log = call.log.decode(errors="replace")
    comments = dict(_comments(call.printed))

    def misprinted(what: str) -> FailedError:
        return FailedError(Status.WRONG_SHAPE, f"printed {what}", log)

    def figure(name: str) -> float | None:
        if (text := comments.get(name)) is None:
            return None
        with suppress(ValueError):
            if 0 <= float(text) < inf:
                return int(text) if text.isdigit() else float(text)
        raise misprinted(f"garbled output: 'c {name} {text[:40]}' is no {name}")

    if len(call.printed) > call.most_bytes:
        raise misprinted(f"without end: over {call.most_bytes >> 20} MiB")
    if "decline" in comments and call.status >= 0:
        raise NotApplicableError(f"it declined: {comments['decline'] or 'no reason given'}")
    if call.status:
        how = "was killed by a signal" if call.status < 0 else "failed"
        last = f": {log.strip().splitlines()[-1][:200]}" if log.strip() else ""
        # Only the end of its standard error can tell that a program has run out of memory.
        status = Status.OUT_OF_MEMORY if _OUT_OF_MEMORY.search(log) else Status.CRASHED
        raise FailedError(status, f"{how} ({ending(call.status)}){last}", log)
    try:
        numbers = _numbers_in(_COMMENT.sub(b"", bytes(call.printed)), whole=problem.rtol is None)
    except ValueError as error:
        raise misprinted(f"garbled output: {error}") from None
    graph = call.instance.graph
    wanted = {"vertex": graph.n, "edge": graph.m, "graph": 1}.get(problem.unit, len(numbers))
    if len(numbers) != wanted and not problem.is_set:
        amount = "few" if len(numbers) < wanted else "many"
        raise misprinted(f"too {amount} numbers: {len(numbers)} of {wanted}")
    if problem.is_set or problem.names_vertices:
        if 0 in numbers:
            raise misprinted("vertex 0, but they are numbered from 1")
        numbers = [vertex - 1 for vertex in numbers]
    work = figure("work")
    cost = Cost(
        work=None if work is None else int(work),
        own_seconds=figure("seconds"),
        processor=call.usage.processor,
        waits=call.usage.waits,
    )
    return Attempt(values=numbers[0] if problem.unit == "graph" else numbers, cost=cost)


def _numbers_in(printed: bytes, whole: bool) -> list[Any]:
    """Read the words as numbers. One such as 5.0 or 1e3 is exactly the integer that it denotes."""
    if not _NO_INTEGER.search(printed):
        return list(map(int, printed.split()))
    numbers: list[Any] = []
    for word in printed.split():
        number = _number(word.decode()) if _NUMBER.fullmatch(word) else None
        if number is None or (whole and not isinstance(number, int)):
            shown = word[:40].decode(errors="backslashreplace")
            raise ValueError(f"{shown!r} is not {'an integer' if whole else 'a number'}")
        numbers.append(number)
    return numbers


def _number(word: str) -> int | float:
    exact = Decimal(word)
    is_short_enough = exact.is_finite() and exact.adjusted() <= len(word) + _LARGEST_EXPONENT
    return int(exact) if is_short_enough and exact == exact.to_integral_value() else float(word)
