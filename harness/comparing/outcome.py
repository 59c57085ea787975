"""What a comparison has found, as records, and the exit status that follows."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...algorithms.wording import counted, duration, format_bytes
from ..execution.entrant import Entrant
from ..execution.selection import short_names
from ..model import LIMITS, Status
from ..results.verdicts import Counterexample
from .matches import Curve, Match, curves_of
from .request import Pair
from .revisions import Revision
from .statistics import Speed
from .timing import is_timed_by_the_wall

_COLUMNS = (
    *("algorithm", "problem", "family", "n", "ratio", "low", "high", "verdict"),
    *("old_seconds", "new_seconds", "clock", "rounds", "checked_by", "fault"),
)

MORE_WORK = 1.02
MORE_MEMORY = 1.10
"""One of our algorithms fails against its earlier revision if it grows by these factors."""

_LEAST_BYTES = 16 << 10
"""A growth of memory by fewer bytes is ignored, since Python's own objects can explain it."""

_SURELY_IN_TIME = 0.5
"""A time-out of NEW is a fault only if OLD took at most this share of the time limit."""


class Remark(NamedTuple):
    """Something to say of a match beside its times. A ``fault`` fails the comparison."""

    match: Match
    what: str
    fault: bool


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """The result of `compare`. ``threshold`` is the percentage within which times are the same."""

    pairs: list[Pair]
    matches: list[Match]
    revision: Revision | None
    threshold: float
    timeout: float
    labels: Mapping[str, str]
    notes: list[str]
    counterexamples: list[Counterexample]

    @property
    def curves(self) -> list[Curve]:
        return list(curves_of(self.matches))

    def name_of(self, entrant: Entrant) -> str:
        """Return the label that the user has chosen for an entrant, or else a short name."""
        names = short_names({side.name for pair in self.pairs for side in pair})
        name = self.labels.get(
            entrant.name, self.labels.get(names[entrant.name], names[entrant.name])
        )
        if (
            len({pair.new.problem_name for pair in self.pairs}) > 1
            and entrant.name != "recognition"
        ):
            name += f" ({entrant.problem_name})"
        return (
            f"{name} at {self.revision.name}" if self.revision and entrant.role == "old" else name
        )

    def family_of(self, family: str) -> str:
        return self.labels.get(family, family)

    def remarks(self) -> Iterator[Remark]:
        for match in self.matches:
            yield from self._on_answers(match)
            if match.can_be_timed and match.pair.old.checkout:
                yield from self._on_costs(match)

    def _on_answers(self, match: Match) -> Iterator[Remark]:
        """Remark on a side that failed or gave no answer, and on an unchecked answer of NEW."""
        old, new = (self.name_of(entrant) for entrant in match.pair)
        if match.new.failed and match.new.status not in LIMITS:
            yield Remark(match, f"{match.new.status.upper()}: {new}: {match.new.detail}", True)
        elif not match.new.ok and match.old.ok:
            close = match.old.cost.seconds > _SURELY_IN_TIME * self.timeout
            is_fault = not (match.new.status is Status.HUNG and close)
            taken = f"which {old} takes in {duration(match.old.cost.seconds)}"
            what = f"{new} stops taking a graph, {taken}: {match.new.detail}"
            yield Remark(match, what, is_fault)
        elif not match.new.ok:
            yield Remark(match, f"{new} gave no answer: {match.new.detail}", False)
        elif not match.new.checked_by:
            yield Remark(match, f"{new} was timed, but {match.new.detail}", False)
        if not match.old.ok:
            verb = "failed" if match.old.failed else "gave no answer"
            yield Remark(match, f"{old} {verb}, so nothing was timed: {match.old.detail}", False)

    def _on_costs(self, match: Match) -> Iterator[Remark]:
        """Remark on a growth in work or memory. It is a fault only for our own algorithms."""
        name = self.name_of(match.pair.new)
        old, new = match.costs
        is_gated = match.pair.is_of_our_revisions
        if old.work is not None and new.work is not None and new.work >= MORE_WORK * old.work > 0:
            what = f"{name} does more work: {counted(new.work, 'step')}, up from {old.work:,}"
            yield Remark(match, what, is_gated)
        before, after = old.peak_bytes or 0, new.peak_bytes or 0
        if is_gated and after >= max(MORE_MEMORY * before, before + _LEAST_BYTES):
            what = (
                f"{name} takes more memory: {format_bytes(after)}, up from {format_bytes(before)}"
            )
            yield Remark(match, what, True)

    @property
    def slower(self) -> list[Match]:
        measured = (match for match in self.matches if match.is_measured)
        return [match for match in measured if match.verdict(self.threshold) is Speed.SLOWER]

    @property
    def status(self) -> int:
        """The exit status: 1 if NEW is slower or has a fault, 3 if too little was checked, or 0."""
        if self.slower or any(remark.fault for remark in self.remarks()):
            return 1
        done = [pair for pair in self.pairs if self._has_a_result(pair)]
        users_done = all(pair in done for pair in self.pairs if pair.new.outside)
        return 0 if done and users_done else 3

    def _has_a_result(self, pair: Pair) -> bool:
        """Say whether a pair has a checked answer of NEW, and times where it needs them.

        It needs none if OLD gave a wrong answer, or if it is of two revisions of our own algorithm,
        which the older one may lack.
        """
        own = [match for match in self.matches if match.pair == pair]
        is_mended = any(match.old.status is Status.WRONG_ANSWER for match in own)
        is_timed = any(match.is_measured for match in own)
        is_checked = any(match.new.ok and match.new.checked_by for match in own)
        return is_checked and (is_timed or is_mended or pair.is_of_our_revisions)

    def case_records(self) -> list[dict[str, Any]]:
        return [self._record_of(match) for curve in self.curves for match in curve.matches]

    def _record_of(self, match: Match) -> dict[str, Any]:
        old_seconds, new_seconds = match.seconds
        by_itself = any(cost.own_seconds is not None for cost in match.costs)
        ours = "wall" if is_timed_by_the_wall(match) else "processor"
        return {
            **_place_of(match),
            **match.estimate._asdict(),
            "verdict": match.verdict(self.threshold).value,
            "old_seconds": old_seconds,
            "new_seconds": new_seconds,
            "clock": "program" if by_itself else ours,
            "rounds": len(match.rounds),
            "checked_by": match.new.checked_by,
        }

    def crossover_records(self) -> list[dict[str, Any]]:
        return [
            {"family": curve.family, "n": one.n, "low": one.low, "high": one.high}
            | {"algorithm": curve.pair.new.name}
            for curve in self.curves
            for one in curve.crossovers(self.threshold)
        ]

    def record(self) -> dict[str, Any]:
        """Return what ``--json`` prints."""
        remarks = list(self.remarks())

        def listed(faults: bool) -> list[dict[str, Any]]:
            chosen = (remark for remark in remarks if remark.fault == faults)
            return [_place_of(remark.match) | {"detail": remark.what} for remark in chosen]

        return {
            "cases": self.case_records(),
            "crossovers": self.crossover_records(),
            "faults": listed(faults=True),
            "remarks": listed(faults=False),
        }

    def data_frame(self) -> Any:
        """Return the cases, with a further row for each fault of a case that was not timed."""
        import pandas as pd

        rows = {_key_of(case): case for case in self.case_records()}
        for fault in self.record()["faults"]:
            blank = fault | {"verdict": Speed.UNSURE.value}
            rows[_key_of(fault)] = rows.get(_key_of(fault), blank) | {"fault": fault["detail"]}
        frame = pd.DataFrame(list(rows.values()), columns=_COLUMNS)
        frame.attrs = {"crossovers": self.crossover_records(), "status": self.status}
        return frame


def _key_of(record: Mapping[str, Any]) -> tuple[Any, ...]:
    return record["algorithm"], record["problem"], record["family"], record["n"]


def _place_of(match: Match) -> dict[str, Any]:
    new = match.pair.new
    return {
        "algorithm": new.name,
        "problem": new.problem_name,
        "family": match.family,
        "n": match.n,
    }
