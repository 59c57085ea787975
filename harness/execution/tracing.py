"""Which lines of a user's Python code have run, and which have not.

coverage.py watches the calls. Only `verify` asks for this, so no measured time is ever affected.
"""

import dis
import inspect
import linecache
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping, Set
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from types import CodeType
from typing import Any, NamedTuple

from ..workers.environment import PACKAGES

Lines = Mapping[str, Set[int]]
"""Numbers of lines, for each file."""


class Tracer:
    """Records the lines that run in one worker's calls, for as long as it is ``wanted``."""

    def __init__(self) -> None:
        self.wanted = False
        self._ran: dict[str, set[int]] = {}
        self._has_seen_all = False

    @cached_property
    def _coverage(self) -> Any:
        import coverage

        ours = [f"{package}/*" for package in PACKAGES]
        libraries = ["*/site-packages/*", "*/dist-packages/*"]
        return coverage.Coverage(data_file=None, config_file=False, omit=[*ours, *libraries])

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Enclose a call. Tracing slows Python down, so it ends once every line has run."""
        if not self.wanted or self._has_seen_all:
            yield
            return
        self._coverage.start()
        try:
            yield
        finally:
            self._coverage.stop()

    def lines_that_ran(self) -> Lines:
        if self.wanted and not self._has_seen_all:
            with warnings.catch_warnings(action="ignore"):  # It warns if it has seen nothing.
                data = self._coverage.get_data()
            ran = {file: set(data.lines(file) or ()) for file in data.measured_files()}
            if ran != self._ran:
                self._ran = ran
                self._has_seen_all = not unreached(ran)
        return self._ran


class _Function(NamedTuple):
    """The lines of a function's body. A decorator may have compiled it, or wrapped it."""

    file: str
    name: str
    lines: frozenset[int]
    decorated: bool


def unreached(ran: Lines) -> dict[str, list[int]]:
    """Find the lines that never ran, by the name under which the user knows each file.

    A function that was never entered counts only if it has no decorator, and if its name is used,
    but only on lines that never ran. Otherwise it is no part of the algorithm, or it may have run
    where no tracer sees it: as compiled code, or in another process.
    """
    functions = list[_Function]()
    mentions = defaultdict[str, set[tuple[str, int]]](set)
    for file in ran:
        _read(file, functions, mentions)
    entered = [one for one in functions if one.lines & ran[one.file]]
    missed = {(one.file, line) for one in entered for line in one.lines - ran[one.file]}
    waiting = {one for one in functions if not one.decorated}.difference(entered)
    while skipped := {f for f in waiting if mentions[f.name] and mentions[f.name] <= missed}:
        missed |= {(one.file, line) for one in skipped for line in one.lines}
        waiting -= skipped
    by_file = defaultdict[str, list[int]](list)
    for file, line in sorted(missed):
        by_file[_as_known(file)].append(line)
    return dict(by_file)


def _read(file: str, functions: list[_Function], mentions: dict[str, set[tuple[str, int]]]) -> None:
    """Add the functions of a file, and for each name the lines that use it."""
    source = linecache.getlines(file)
    waiting = []
    with suppress(SyntaxError, ValueError), warnings.catch_warnings(action="ignore"):
        waiting.append(compile("".join(source), file, "exec"))
    for code in waiting:
        waiting += [inner for inner in code.co_consts if isinstance(inner, CodeType)]
        body = _body_of(code)
        for line, instruction in body:
            if instruction.opname.startswith("LOAD_") and isinstance(instruction.argval, str):
                mentions[instruction.argval].add((file, line))
        if code.co_flags & inspect.CO_OPTIMIZED:  # This leaves out modules and classes.
            decorated = source[code.co_firstlineno - 1].lstrip().startswith("@")
            lines = frozenset(line for line, _ in body)
            functions.append(_Function(file, code.co_name, lines, decorated))


def _body_of(code: CodeType) -> list[tuple[int, dis.Instruction]]:
    """Return the instructions after the prologue, each with its line."""
    instructions = list(dis.get_instructions(code))
    start = [one.opname for one in instructions].index("RESUME") + 1
    first_lines = (one.positions.lineno if one.positions else None for one in instructions[start:])
    pairs = zip(first_lines, instructions[start:], strict=True)
    return [(line, one) for line, one in pairs if line]


def _as_known(file: str) -> str:
    """Return a file's path relative to the working folder, if it lies within that."""
    path = Path(file)
    here = Path.cwd().resolve()
    return path.relative_to(here).as_posix() if path.is_relative_to(here) else file
