"""A result row: one algorithm on one graph. docs/results.md describes each field."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from ..model import LIMITS, Status, Strength
from ..problems import strength_of

FORMAT = 1
SMALL_WEIGHTS = 7
"""The default greatest weight. Heavier ones let a few vertices decide every eccentricity."""

USER_KINDS = ("plug-in", "program")
"""The kinds of entrant that are a user's code."""

WORDS = {
    Status.OK: "ok",
    **dict.fromkeys([Status.WRONG_ANSWER, Status.DISPUTED, Status.UNSTABLE], "mismatch"),
    **dict.fromkeys([Status.RAISED, Status.WRONG_SHAPE, Status.CRASHED], "error"),
    Status.HUNG: "timeout",
    **dict.fromkeys([Status.DECLINED, Status.OUT_OF_MEMORY, Status.EXPECTED_TO_HANG], "skipped"),
}
"""The stored field ``status`` sums up a row's ``outcome`` in one of five words."""


@dataclass(frozen=True, kw_only=True)
class Row:
    """The result of one algorithm on one graph.

    A field that a stored row lacks takes its default. ``status`` and ``strength`` are derived from
    ``outcome`` and ``checked_by``.
    """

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
    status: str = ""
    checked_by: str | None = None
    strength: str | None = None
    detail: str | None = None
    traceback: str | None = None
    answer: dict[str, float] = field(default_factory=dict)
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
    lengths: str = ""
    outcome: Status

    def __post_init__(self) -> None:
        is_rated = self.checked_by or self.outcome is Status.OK
        derived = {
            "status": WORDS[self.outcome],
            "strength": strength_of(self.checked_by).value if is_rated else None,
            "max_weight": (self.max_weight or SMALL_WEIGHTS) if self.weighted else 0,
        }
        vars(self).update(derived)  # The class is frozen, so plain assignment would raise.

    @property
    def series(self) -> tuple[Any, ...]:
        """What the rows of one curve share."""
        how = self.threads, *sorted(self.options.items())
        return self.problem, self.algorithm, self.family, self.seed, self.max_weight, how

    @property
    def key(self) -> tuple[Any, ...]:
        """What identifies a measurement. A folder has at most one current row for each key."""
        return self.series, self.size, self.graph

    @property
    def checked(self) -> bool:
        """Whether its answer passed a check that counts."""
        return self.outcome is Status.OK and strength_of(self.checked_by) is not Strength.NONE

    @property
    def timed(self) -> bool:
        """Whether its time counts: its answer was checked, or was too large for any reference."""
        return self.checked or (self.outcome is Status.OK and not self.checked_by)

    @property
    def failed(self) -> bool:
        """Whether it shows a fault. Running out of time or memory is none in a benchmark."""
        return self.outcome not in (Status.OK, Status.DECLINED, *LIMITS)

    @property
    def too_slow(self) -> bool:
        return self.outcome in (Status.HUNG, Status.EXPECTED_TO_HANG)

    def as_record(self) -> dict[str, Any]:
        return vars(self) | {"outcome": self.outcome.value}


FIELDS = [one.name for one in fields(Row)]
_EARLIER_DETAILS = {
    Status.EXPECTED_TO_HANG: ("it timed out", "it would time out"),
    Status.OUT_OF_MEMORY: ("passed the memory", "raised MemoryError", "outside the timed call"),
    Status.UNSTABLE: ("its answer changes",),
    Status.WRONG_SHAPE: ("returned the wrong shape", "printed"),
    Status.CRASHED: ("crashed", "failed (", "was killed", "outside the timed call"),
}
"""Earlier releases stored no outcome. It can be told from how their ``detail`` begins."""


def row_of(record: dict[str, Any]) -> Row:
    """Read a stored row, and ignore any fields that this release does not know."""
    outcome = _outcome_of(record)
    known = {name: value for name, value in record.items() if name in FIELDS}
    known["outcome"] = outcome
    return Row(**known)


def _outcome_of(record: dict[str, Any]) -> Status:
    """Return the stored outcome, or else the one that the status and the detail imply."""
    possible = [outcome for outcome, word in WORDS.items() if word == record["status"]]
    for outcome in possible:
        if outcome == record.get("outcome"):
            return outcome
    detail = record.get("detail") or ""
    for outcome in possible:
        if detail.startswith(_EARLIER_DETAILS.get(outcome, ())):
            return outcome
    return possible[0]


def unchecked_users(rows: Iterable[Row]) -> list[tuple[str, str]]:
    """Return the problem and name of each user's algorithm that has no checked answer."""
    users = [row for row in rows if row.kind in USER_KINDS]
    everyone = dict.fromkeys((row.problem, row.algorithm) for row in users)
    judged = {(row.problem, row.algorithm) for row in users if row.checked or row.failed}
    return [entrant for entrant in everyone if entrant not in judged]


def exit_status(rows: Sequence[Row]) -> int:
    """Return 1 for a wrong answer or a crash, 3 if too little was checked, and otherwise 0."""
    if any(row.failed for row in rows):
        return 1
    if unchecked_users(rows) or not any(row.checked for row in rows):
        return 3
    return 0


def data_frame(rows: Iterable[Row]) -> Any:
    """Return the rows as a pandas DataFrame, with a column for each field."""
    import pandas as pd

    return pd.DataFrame([row.as_record() for row in rows], columns=FIELDS)
