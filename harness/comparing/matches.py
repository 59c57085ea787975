"""A match is one pair of entrants on one graph. It gathers their times, round by round."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from statistics import median
from typing import NamedTuple

from ..model import Attempt, Cost
from ..running.cases import Case
from .request import Pair
from .sampling import Side
from .statistics import LEAST_ROUNDS, Crossover, Estimate, Point, Speed, crossovers, estimate


class Round(NamedTuple):
    """The median seconds of each side in one round, and the median ratio of adjacent samples."""

    old: float
    new: float
    ratio: float


@dataclass(eq=False)
class Match:
    """One pair on one graph of ``n`` vertices. It is timed only if both sides have passed.

    ``attempts`` has the verdict on each side's answers, under the keys "old" and "new".
    """

    pair: Pair
    case: Case
    n: int
    sides: tuple[Side, Side]
    attempts: dict[str, Attempt] = field(default_factory=dict)
    rounds: list[Round] = field(default_factory=list)

    @property
    def old(self) -> Attempt:
        return self.attempts["old"]

    @property
    def new(self) -> Attempt:
        return self.attempts["new"]

    @property
    def costs(self) -> tuple[Cost, Cost]:
        return self.old.cost, self.new.cost

    @property
    def can_be_timed(self) -> bool:
        return self.old.ok and self.new.ok

    @property
    def is_measured(self) -> bool:
        return self.can_be_timed and len(self.rounds) >= LEAST_ROUNDS

    @property
    def estimate(self) -> Estimate:
        return estimate([one.ratio for one in self.rounds])

    @property
    def seconds(self) -> tuple[float, float]:
        """The median times of OLD and NEW."""
        return median(one.old for one in self.rounds), median(one.new for one in self.rounds)

    @property
    def family(self) -> str:
        return f"{self.case.family} {self.case.member}".strip()

    def verdict(self, threshold: float) -> Speed:
        return self.estimate.verdict(threshold)


class Curve(NamedTuple):
    """The measured matches of one pair on one family, from the smallest graph to the largest."""

    pair: Pair
    family: str
    matches: list[Match]

    def crossovers(self, threshold: float) -> list[Crossover]:
        points = (Point(one.n, one.estimate.ratio, one.verdict(threshold)) for one in self.matches)
        return list(crossovers(list(points)))


def curves_of(matches: Iterable[Match]) -> Iterator[Curve]:
    grouped = defaultdict[tuple[Pair, str], list[Match]](list)
    for match in matches:
        if match.is_measured:
            grouped[match.pair, match.family].append(match)
    for (pair, family), own in grouped.items():
        yield Curve(pair, family, sorted(own, key=lambda match: match.n))
