"""A result row: one algorithm on one graph. docs/files.md describes each field."""

from dataclasses import dataclass, field

FORMAT = 1
FAILURES = ("mismatch", "error")

Key = tuple[str, str, str, int, int, bool]


@dataclass(frozen=True, kw_only=True)
class Row:
    format: int = FORMAT
    problem: str
    algorithm: str
    family: str
    size: int = 0
    seed: int
    weighted: bool = False
    n: int | None = None
    m: int | None = None
    dimension: int | None = None
    classes: int | None = None
    status: str
    checked_by: str | None = None
    detail: str | None = None
    answer: dict[str, int] = field(default_factory=dict)
    seconds: float | None = None
    seconds_min: float | None = None
    seconds_max: float | None = None
    repeats: int = 0
    work: int | None = None
    peak_bytes: int | None = None
    threads: int = 1
    bfs_seconds: float | None = None
    recognition_seconds: float | None = None
    environment: str = ""
    settings: str = ""

    @property
    def key(self) -> Key:
        return self.problem, self.algorithm, self.family, self.size, self.seed, self.weighted
