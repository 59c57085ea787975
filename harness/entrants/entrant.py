"""One interface over variants, peers and plug-ins."""

import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

from ...algorithms import MedianGraph, Options, Outcome
from ..checking.answers import WrongShapeError


@dataclass(frozen=True)
class Entrant:
    """Names an algorithm to a worker, which loads it. ``version`` changes with outside code."""

    problem: str
    name: str
    kind: Literal["variant", "peer", "plug-in"]
    weighted: bool
    version: str = ""

    @property
    def title(self) -> str:
        return f"{self.name} ({self.problem})"


class Program(NamedTuple):
    """A loaded entrant. ``convert`` runs before the clock starts; ``solve`` takes its result."""

    convert: Callable[[MedianGraph], Any]
    solve: Callable[[Any, Any, Options], Outcome]
    threaded: bool = False

    def answer(self, graph: MedianGraph, weights: Any, options: Options) -> Any:
        return self.solve(self.convert(graph), weights, options).answer


def describe_failure(error: BaseException) -> str:
    """One line on what an entrant did instead of answering."""
    if isinstance(error, WrongShapeError):
        return f"returned the wrong shape: {error}"
    frames = traceback.extract_tb(error.__traceback__)
    where = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"raised {type(error).__name__}: {' '.join(str(error).split())[:300]}{where}"
