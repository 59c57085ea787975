"""From the ratios of some rounds to an interval and a verdict, and from verdicts to crossovers."""

from collections.abc import Iterator, Sequence
from enum import StrEnum
from itertools import pairwise
from math import exp, log, sqrt
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

CONFIDENCE = 0.99
LEAST_ROUNDS = 3
"""Every match that can be timed gets this many rounds, even after the time is up."""

_TRIMMED = 1 / 8
"""This share of the rounds is dropped at each end, since a busy machine spoils some."""


class Speed(StrEnum):
    """How NEW compares with OLD."""

    SLOWER = "slower"
    FASTER = "faster"
    SAME = "same"
    UNSURE = "unsure"


class Estimate(NamedTuple):
    """The time of NEW over that of OLD, with its confidence interval."""

    ratio: float
    low: float
    high: float

    def verdict(self, threshold: float) -> Speed:
        """Say whether the whole interval lies above, below or within ``threshold`` percent of 1."""
        factor = 1 + threshold / 100
        if self.low > factor:
            return Speed.SLOWER
        if self.high < 1 / factor:
            return Speed.FASTER
        return Speed.SAME if self.low >= 1 / factor and self.high <= factor else Speed.UNSURE

    def inverted(self) -> "Estimate":
        return Estimate(ratio=1 / self.ratio, low=1 / self.high, high=1 / self.low)


def estimate(ratios: Sequence[float]) -> Estimate:
    """Take the trimmed mean of the logarithms, with the interval of Tukey and McLaughlin (1963)."""
    logs = np.sort(np.log(ratios))
    dropped = int(_TRIMMED * len(logs))
    kept = logs[dropped : len(logs) - dropped]
    winsorised = logs.clip(kept[0], kept[-1])
    squares = float(((winsorised - winsorised.mean()) ** 2).sum())
    standard_error = sqrt(squares / (len(kept) * (len(kept) - 1)))
    half_width = float(stdtrit(len(kept) - 1, (1 + CONFIDENCE) / 2)) * standard_error
    middle = float(kept.mean())
    return Estimate(ratio=exp(middle), low=exp(middle - half_width), high=exp(middle + half_width))


class Point(NamedTuple):
    """The time of NEW over that of OLD on a graph of ``n`` vertices, and the verdict on it."""

    n: int
    ratio: float
    verdict: Speed


class Crossover(NamedTuple):
    """One side is surely the faster at ``low`` vertices, and the other at ``high``.

    ``n`` is where the ratio is estimated to be 1.
    """

    n: int
    low: int
    high: int
    new_wins_above: bool


def crossovers(points: Sequence[Point]) -> Iterator[Crossover]:
    """Find where the winner changes, among the points of one family."""
    ascending = sorted(points)
    sure = [point for point in ascending if point.verdict in (Speed.SLOWER, Speed.FASTER)]
    for below, above in pairwise(sure):
        if below.verdict is not above.verdict and below.n < above.n:
            between = [point for point in ascending if below.n <= point.n <= above.n]
            n = round(_where_one(between))
            yield Crossover(n, below.n, above.n, new_wins_above=above.verdict is Speed.FASTER)


def _where_one(points: Sequence[Point]) -> float:
    """Estimate the size at which the ratio is 1.

    We interpolate on log-log axes, between the first two neighbours on different sides of 1.
    """
    left, right = next((a, b) for a, b in pairwise(points) if (a.ratio > 1) != (b.ratio > 1))
    share = log(left.ratio) / (log(left.ratio) - log(right.ratio))
    return float(left.n * (right.n / left.n) ** share)
