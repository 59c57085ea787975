"""One interface over variants, peers and plug-ins."""

import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

from ...algorithms import VARIANTS, MedianGraph, Options, Outcome
from ..checking.answers import WrongShapeError


@dataclass(frozen=True)
class Entrant:
    """Names an algorithm to a worker, which loads it. ``version`` changes with outside code."""

    problem: str
    name: str
    kind: Literal["variant", "peer", "plug-in"]
    weighted: bool
    version: str = ""

    def author(self, outcome: Outcome) -> str:
        """Whose answer this is. A variant that hands a graph on names the other as its branch."""
        return next((v.name for v in VARIANTS if v.name in outcome.branches), self.name)


class Program(NamedTuple):
    """A loaded entrant. ``convert`` runs before the clock starts; ``solve`` takes its result."""

    convert: Callable[[MedianGraph], Any]
    solve: Callable[[Any, Any, Options], Outcome]
    threaded: bool = False

    def run(self, graph: MedianGraph, weights: Any, options: Options) -> Outcome:
        return self.solve(self.convert(graph), weights, options)


def describe_failure(error: BaseException) -> str:
    """One line on what an entrant did instead of answering."""
    if isinstance(error, WrongShapeError):
        return f"returned the wrong shape: {error}"
    frames = traceback.extract_tb(error.__traceback__)
    where = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"raised {type(error).__name__}: {' '.join(str(error).split())[:300]}{where}"
