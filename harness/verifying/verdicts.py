"""What a campaign concludes, as data and as ``verdicts.json``."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..faults.evidence import Counterexample

FORMAT = 1
NEVER_APPLIED = "never applied"


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """What became of one algorithm.

    Attributes
    ----------
    verdict
        "ok", "never applied", or the kind of its ``counterexample``.
    detail
        The fault; or why it never applied.
    checked
        Counts: of graphs by source, of calls by the strength of their checks, and of properties.
    reached
        The greatest vertices, edges, dimension, degree, classes, diameter, weight, length and
        answer of the calls that passed. An "ok" says nothing beyond them.
    limits
        The extreme graphs on which it ran out of time or memory.
    outside
        Whether it is a user's algorithm.
    """

    problem: str
    algorithm: str
    verdict: str
    detail: str | None
    checked: Mapping[str, int]
    reached: Mapping[str, int]
    limits: tuple[str, ...]
    outside: bool
    counterexample: Counterexample | None

    @property
    def ok(self) -> bool:
        return self.verdict == "ok"


@dataclass(frozen=True, kw_only=True)
class Verification:
    """The `Verdict` of each algorithm; true if ``ok``.

    Attributes
    ----------
    graphs
        The most that any one algorithm was given.
    recognition
        Where it was checked too: its counts, and any ``faults``.
    """

    verdicts: tuple[Verdict, ...]
    seed: int
    graphs: int
    recognition: Mapping[str, Any] | None = None

    @property
    def counterexamples(self) -> list[Counterexample]:
        return [verdict.counterexample for verdict in self.verdicts if verdict.counterexample]

    @property
    def status(self) -> int:
        """The command's exit status: 0; 1 for a fault; 3 if too little was checked."""
        if self.counterexamples or (self.recognition and self.recognition["faults"]):
            return 1
        users = [verdict.ok for verdict in self.verdicts if verdict.outside]
        return 0 if all(users) and any(verdict.ok for verdict in self.verdicts) else 3

    @property
    def ok(self) -> bool:
        """No fault was found, and each of the user's algorithms gave checked answers."""
        return self.status == 0

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        lines = [
            str(v.counterexample or f"{v.verdict}: {v.algorithm} ({v.problem})")
            + f": {v.detail}" * (v.verdict == NEVER_APPLIED)
            for v in self.verdicts
        ]
        return "\n".join([*lines, *(self.recognition or {}).get("faults", [])])


def record_of(verification: Verification) -> dict[str, Any]:
    record = {"format": FORMAT, "seed": verification.seed}
    recognition = {"recognition": verification.recognition} if verification.recognition else {}
    return {**record, "verdicts": list(map(_record, verification.verdicts)), **recognition}


def _record(verdict: Verdict) -> dict[str, Any]:
    names = ("problem", "algorithm", "checked", "verdict", "detail", "reached", "limits")
    record = {name: value for name in names if (value := getattr(verdict, name)) is not None}
    if found := verdict.counterexample:
        if found.graph:
            weights = None if found.weights is None else found.weights.tolist()
            record |= {"n": found.graph.n, "edges": found.graph.edges.tolist(), "weights": weights}
        if found.lengths is not None:
            record["lengths"] = found.lengths.tolist()
        for name in ("remark", "traceback", "folder", "replay"):
            record |= {name: str(value)} if (value := getattr(found, name)) else {}
    return record
