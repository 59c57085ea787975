"""What is known of one algorithm on one graph, found when a benchmark first asks for it.

asv runs each benchmark in a new process, but all in one scratch folder. So the graphs, the checked
answers and the figures are kept in files there, and only those that are selected are ever made.
"""

import pickle
from collections.abc import Callable
from math import inf, nan
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ..comparing.sampling import Building, Side, build, survey
from ..execution.entrant import Entrant
from ..model import Attempt, Status
from ..running.cases import Case
from ..workers.environment import digest

Found = TypeVar("Found")


class Figures(NamedTuple):
    """The outcome of one algorithm on one graph, with its work in steps and its memory in bytes.

    If it has passed, ``side`` can make the call again. A figure that is not known is NaN.
    """

    status: Status
    detail: str = ""
    side: Side | None = None
    work: float = nan
    memory: float = nan


def once(key: Any, find: Callable[[], Found]) -> Found:
    """Return what ``find`` has returned for this key, in any benchmark of the present run."""
    file = _file("found", key)
    if not file.exists():
        file.write_bytes(pickle.dumps(find()))
    found: Found = pickle.loads(file.read_bytes())
    return found


def _file(kind: str, key: Any) -> Path:
    return Path(f"{kind}-{digest(repr(key))}.pickle").absolute()


def figures_of(entrant: Entrant, case: Case) -> Figures:
    return once((entrant, case), lambda: _measured(entrant, case))


def _measured(entrant: Entrant, case: Case) -> Figures:
    """Build the graph, unless that has been done, and check and measure the entrant on it."""
    graph_key = case, case.lengths_for(entrant)
    building = Building(case, entrant, _file("instance", graph_key), inf)
    if isinstance(built := once(graph_key, lambda: build(building)), Attempt):
        return Figures(built.status, built.detail)
    side = Side(entrant, building.file, _file("answer", (entrant, case)), inf, weighed=True)
    attempt = survey(side, calls=1).attempt
    if not attempt.ok:
        return Figures(attempt.status, attempt.detail)
    memory = attempt.cost.peak_bytes
    return Figures(
        status=Status.OK,
        detail=attempt.detail,
        side=side,
        work=nan if attempt.cost.work is None else attempt.cost.work,
        memory=nan if memory is None else memory,
    )
