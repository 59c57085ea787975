"""A result row: one algorithm on one graph. docs/files.md describes each field."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from ..checking.judge import strength_of

FORMAT = 1
FAILURES = ("mismatch", "error")
SMALL_WEIGHTS = 7
"""The default limit: heavier weights let a few vertices decide every eccentricity."""


@dataclass(frozen=True, kw_only=True)
class Row:
    """A field that a stored row lacks takes its default."""

    format: int = FORMAT
    problem: str
    algorithm: str
    family: str
    size: int = 0
    seed: int
    weighted: bool = False
    max_weight: int = 0
    graph: str = ""
    n: int | None = None
    m: int | None = None
    dimension: int | None = None
    classes: int | None = None
    status: str
    checked_by: str | None = None
    strength: str | None = None
    detail: str | None = None
    traceback: str | None = None
    answer: dict[str, int] = field(default_factory=dict)
    seconds: float | None = None
    seconds_min: float | None = None
    seconds_max: float | None = None
    repeats: int = 0
    clock: str = "harness"
    untimed_seconds: float | None = None
    query_seconds: float | None = None
    work: int | None = None
    peak_bytes: int | None = None
    threads: int = 1
    timeout: float | None = None
    options: dict[str, int] = field(default_factory=dict)
    bfs_seconds: float | None = None
    recognition_seconds: float | None = None
    kind: str = ""
    version: str = ""
    environment: str = ""
    settings: str = ""
    sources: str = ""
    command: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "strength", self.checked_by and strength_of(self.checked_by))
        object.__setattr__(self, "max_weight", self.max_weight or SMALL_WEIGHTS * self.weighted)

    @property
    def series(self) -> tuple[Any, ...]:
        """What the rows of one curve share."""
        how = self.threads, *sorted(self.options.items())
        return self.problem, self.algorithm, self.family, self.seed, self.max_weight, how

    @property
    def key(self) -> tuple[Any, ...]:
        return self.series, self.size, self.graph

    @property
    def checked(self) -> bool:
        return self.status == "ok" and self.strength != "none"


FIELDS = [one.name for one in fields(Row)]


def unchecked_users(rows: Iterable[Row]) -> list[tuple[str, str]]:
    """The problem and name of each user's algorithm that has no checked answer."""
    users = [row for row in rows if row.kind in ("plug-in", "program")]
    judged = {row.series[:2] for row in users if row.checked or row.status in FAILURES}
    return [key for key in dict.fromkeys(row.series[:2] for row in users) if key not in judged]


def status_of(rows: Sequence[Row]) -> int:
    """The exit status: 0; 1 for a wrong answer or a crash; 3 if too little was checked."""
    if any(row.status in FAILURES for row in rows):
        return 1
    return 3 if unchecked_users(rows) or not any(row.checked for row in rows) else 0


def data_frame(rows: Iterable[Row]) -> Any:
    import pandas as pd

    return pd.DataFrame([asdict(row) for row in rows], columns=FIELDS)
