"""A solver in any language: a process that reads a graph and prints its answer.

docs/your-code.md describes what it reads, and what it may print.
"""

import errno
import os
import re
import selectors
import shlex
import shutil
import subprocess
import tempfile
from contextlib import ExitStack, suppress
from functools import partial
from math import inf
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
import psutil

from ...algorithms import MedianGraph, NotApplicableError, Options, theta_classes
from ...generators.importing import NotFoundError
from ..workers.sandbox import ending
from ..workers.worker import descendants
from .entrant import Entrant, ProgramError, Said, Solver

PREFIX = "exec:"
_COUNTS = {
    "eccentricities": "n",
    "reach": "n",
    "theta-classes": "m",
    "diameter": "one",
    "wiener-index": "one",
    "median-set": "any",
    "lengths": "n",
    "weighted-center": "any",
    "distance-sums": "n",
}
_COMMENT = re.compile(rb"^[ \t]*c(?![^\s])(.*)", re.MULTILINE)
_NO_INTEGER = re.compile(rb"(?<!\S)(?![-+]?[0-9]{1,4000}(?!\S))\S+")
_OUT_OF_MEMORY = re.compile(r"bad_alloc|MemoryError|memory allocation of|out of memory")
_LOG_BYTES, _SPARE_BYTES = 4000, 1 << 24


class _Task(NamedTuple):
    """``numbers`` is the number of integers in an answer, if that is fixed."""

    text: IO[bytes]
    numbers: int | None
    most_bytes: int
    running: list[psutil.Process]


class _Output(NamedTuple):
    task: _Task
    status: int
    printed: bytes
    log: bytes


def command_of(entrant: Entrant) -> list[str]:
    """The words of a program that can be started."""
    try:
        words = shlex.split(entrant.name.removeprefix(PREFIX))
    except ValueError as error:
        raise NotFoundError(f"{entrant.name}: {str(error).lower()}") from None
    if not words:
        raise NotFoundError(f"{PREFIX} needs a program, as in {PREFIX}./solver")
    if not shutil.which(words[0]):
        if not Path(words[0]).is_file():
            raise NotFoundError(f"no such program: {words[0]}")
        if os.access(words[0], os.X_OK):
            raise NotFoundError(f"{words[0]} is not on the PATH; write {PREFIX}./{words[0]}")
        raise NotFoundError(f"{words[0]} is not executable")
    if entrant.problem not in _COUNTS:
        raise NotFoundError(f"a program can solve {', '.join(_COUNTS)}, but not {entrant.problem}")
    return words


def accepts_weights(entrant: Entrant) -> bool:
    """One that does says so with every answer, so a single edge is enough to ask."""
    solver, lengths = load_program(entrant), np.ones(1, int) if entrant.checks.lengths else None
    output = solver.solve(
        solver.prepare(MedianGraph.from_edges([(0, 1)]), None, lengths), Options()
    )
    _end_stragglers(output.task.running)
    return _comments(output.printed).get("accepts") == "weights"


def load_program(entrant: Entrant) -> Solver:
    command = command_of(entrant)
    return Solver(
        partial(_task, entrant.problem),
        lambda task, _options: _execute(command, task),
        lambda output: _read(entrant.problem, output),
    )


def _task(problem: str, graph: MedianGraph, weights: Any, lengths: Any) -> _Task:
    """The input is a finished file, so the program never waits for us to write it."""
    text = tempfile.TemporaryFile()  # noqa: SIM115
    text.write(f"p {problem} {graph.n} {graph.m}\n".encode())
    tables = [(b"%d %d\n", graph.edges + 1)]
    if lengths is not None:
        tables = [
            (b"%d %d %d\n", np.column_stack([graph.edges + 1, lengths[theta_classes(graph)]]))
        ]
    if weights is not None:
        tables.append((b"w %d %d\n", np.column_stack([np.arange(graph.n) + 1, weights])))
    for line, table in tables:
        for rows in np.array_split(table, 1 + len(table) // 65536):
            text.write(line * len(rows) % tuple(rows.ravel().tolist()))
    text.flush()
    os.lseek(text.fileno(), 0, os.SEEK_SET)
    count = {"n": graph.n, "m": graph.m, "one": 1, "any": None}[_COUNTS[problem]]
    return _Task(text, count, _SPARE_BYTES + 32 * (graph.n + graph.m), descendants())


def _execute(command: list[str], task: _Task) -> _Output:
    pipe = subprocess.PIPE
    try:
        with task.text:
            process = subprocess.Popen(command, stdin=task.text, stdout=pipe, stderr=pipe)
    except OSError as error:
        hint = "; a script needs a first line with #!" * (error.errno == errno.ENOEXEC)
        raise NotFoundError(f"{command[0]} cannot be started: {error.strerror}{hint}") from None
    with process:
        printed, log = _collect(process, task.most_bytes)
        if len(printed) > task.most_bytes:
            process.kill()
    return _Output(task, process.returncode, printed, log)


def _collect(process: subprocess.Popen[bytes], most_bytes: int) -> tuple[bytes, bytes]:
    """Read until the program ends, though a child of its own may hold the pipes open."""
    assert process.stdout
    assert process.stderr
    printed, log, ended = bytearray(), bytearray(), False
    with selectors.DefaultSelector() as selector, ExitStack() as stack:
        selector.register(process.stdout, selectors.EVENT_READ, printed)
        selector.register(process.stderr, selectors.EVENT_READ, log)
        with suppress(AttributeError, OSError):  # Linux wakes us the moment that it ends.
            stack.callback(os.close, handle := os.pidfd_open(process.pid))
            selector.register(handle, selectors.EVENT_READ)
        while len(printed) <= most_bytes:
            ready = [key for key, _ in selector.select(0 if ended else 0.01)]
            pipes = [key for key in ready if key.data is not None]
            for key in pipes:
                key.data.extend(chunk := os.read(key.fd, 1 << 20))
                if not chunk:
                    selector.unregister(key.fd)
            del log[:-_LOG_BYTES]
            if ended and not any(key.data is printed for key in pipes):
                break
            ended = process.poll() is not None
    return bytes(printed), bytes(log)


def _end_stragglers(spared: list[psutil.Process]) -> None:
    """End what the program has left running, but not what a plug-in started before it."""
    left = [process for process in descendants() if process not in spared]
    for process in left:
        with suppress(psutil.Error):
            process.kill()
    psutil.wait_procs(left, timeout=1)


def _comments(printed: bytes) -> dict[str, str]:
    lines = (line.decode(errors="replace").split(None, 1) for line in _COMMENT.findall(printed))
    return {words[0]: "".join(words[1:]).strip() for words in lines if words}


def _read(problem: str, output: _Output) -> Said:
    task, status, printed, _ = output
    _end_stragglers(task.running)
    log = output.log.decode(errors="replace")
    if len(printed) > task.most_bytes:
        raise ProgramError(f"printed without end: over {task.most_bytes >> 20} MiB", log=log)
    comments = _comments(printed)
    if "decline" in comments and status >= 0:
        raise NotApplicableError(f"it declined: {comments['decline'] or 'no reason given'}")
    if status:
        if _OUT_OF_MEMORY.search(log):
            raise MemoryError(log.strip().splitlines()[-1])
        last = f": {log.strip().splitlines()[-1][:200]}" if log.strip() else ""
        how = "was killed by a signal" if status < 0 else "failed"
        raise ProgramError(f"{how} ({ending(status)}){last}", "crashed", log)
    body = _COMMENT.sub(b"", printed)
    if garbled := _NO_INTEGER.search(body):
        word = garbled[0][:40].decode(errors="backslashreplace")
        raise ProgramError(f"printed garbled output: {word!r} is not an integer", log=log)
    numbers = list(map(int, body.split()))
    if task.numbers not in (None, len(numbers)):
        amount = "few" if len(numbers) < (task.numbers or 0) else "many"
        raise ProgramError(
            f"printed too {amount} numbers: {len(numbers)} of {task.numbers}", log=log
        )
    if _COUNTS[problem] == "any" and 0 in numbers:
        raise ProgramError("printed vertex 0, but they are numbered from 1", log=log)
    answer = [v - 1 for v in numbers] if _COUNTS[problem] == "any" else numbers
    work, own = _figure(comments, "work"), _figure(comments, "seconds")
    return Said(
        answer[0] if _COUNTS[problem] == "one" else answer,
        None if work is None else int(work),
        own,
    )


def _figure(comments: dict[str, str], name: str) -> float | None:
    if name not in comments:
        return None
    with suppress(ValueError):
        if 0 <= float(comments[name]) < inf:
            return int(comments[name]) if comments[name].isdigit() else float(comments[name])
    raise ProgramError(f"printed garbled output: 'c {name} {comments[name][:40]}' is no {name}")
