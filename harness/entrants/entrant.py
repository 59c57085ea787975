"""One interface over variants, peers, plug-ins and programs."""

import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

from ...algorithms import MedianGraph, Options
from ..checking.answers import WrongShapeError
from ..checking.problems import CONJECTURE, PROBLEMS, Problem


@dataclass(frozen=True)
class Entrant:
    """Names an algorithm to a worker, which loads it.

    ``version`` tells apart the things that can go by one name. ``pickled`` is a function that was
    handed over as such, and so cannot be found by its name.
    """

    problem: str
    name: str
    kind: Literal["variant", "peer", "plug-in", "program"]
    weighted: bool = False
    version: str = ""
    threaded: bool = False
    pickled: bytes | None = field(default=None, repr=False, compare=False)

    @property
    def outside(self) -> bool:
        """Whether it is a user's code, which may keep state, and change between two runs."""
        return self.kind in ("plug-in", "program")

    @property
    def why_no_weights(self) -> str:
        advice = {
            "plug-in": " (a function takes them by a parameter `weights`)",
            "program": " (a program says that it does by printing `c accepts weights`)",
        }
        return f"{self.name} takes no weights{advice.get(self.kind, '')}"

    @property
    def checks(self) -> Problem:
        return CONJECTURE if self.problem == CONJECTURE.name else PROBLEMS[self.problem]


class Said(NamedTuple):
    """An answer, and what the entrant says of it: its work, its time, and whom it had solve it."""

    answer: Any
    work: int | None = None
    seconds: float | None = None
    author: str | None = None


class Solver(NamedTuple):
    """A loaded entrant, in three steps that each take the result of the one before.

    ``prepare`` takes a graph, its weights and its lengths. Only ``solve`` is timed.
    """

    prepare: Callable[[MedianGraph, Any, Any], Any]
    solve: Callable[[Any, Options], Any]
    read: Callable[[Any], Said] = Said


class ProgramError(Exception):
    """A program failed in the way that the message says. ``log`` is its standard error."""

    def __init__(self, message: str, kind: str = "wrong shape", log: str = "") -> None:
        super().__init__(message)
        self.kind, self.log = kind, log


def describe_failure(error: BaseException) -> str:
    """One line on what an entrant did instead of answering."""
    if isinstance(error, WrongShapeError):
        return f"returned the wrong shape: {error}"
    if isinstance(error, ProgramError):
        return str(error)
    frames = traceback.extract_tb(error.__traceback__)
    where = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"raised {type(error).__name__}: {' '.join(str(error).split())[:300]}{where}"


def trace_of(error: BaseException) -> str | None:
    """The traceback; or, of a program, the end of what it wrote to standard error."""
    if isinstance(error, WrongShapeError):
        return None
    if isinstance(error, ProgramError):
        return error.log or None
    lines = traceback.format_exception(error)
    return "".join(lines if len(lines) < 60 else [*lines[:30], "  ...\n", *lines[-30:]])[-20_000:]
