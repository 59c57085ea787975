"""Time the matches in rounds, until their verdicts are known or the time is up.

Each process has a bias of its own, from where its code and data happen to lie, which no number of
calls averages out. So each round starts two new workers, and the interval comes from the spread
between the rounds. Within a round the two take turns on one core, in random order, so that both
suffer alike from whatever else the machine does. Each turn gives a sample: the median time of a
few calls in a row.
"""

import os
import random
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Hashable
from itertools import count
from statistics import median

from ..model import Attempt, Cost
from ..terminal import Advance
from ..workers.pool import Pool
from ..workers.sandbox import Stopped
from .matches import Match, Round
from .sampling import Sample, Side, sample
from .statistics import LEAST_ROUNDS, Speed

ENOUGH_ROUNDS = 8
"""While there is time, no verdict is accepted after fewer rounds."""

_ROUNDS_FOR_AN_ALARM = 14
"""While there is time, a verdict of "slower" needs this many rounds.

It fails the command, and among many cases some would look slower by chance.
"""

_WIDEST = 1.08
"""A ratio is precise enough to quote once the ends of its interval differ by this factor."""

_SECONDS_PER_SAMPLE = 0.002
"""A sample has as many calls as fit in this time, from one up to `_MOST_CALLS`."""

_MOST_CALLS = 9
_SECONDS_PER_SIDE = 0.04
"""In a round, each side of a match is timed for about this long, in up to `_MOST_SAMPLES`."""

_SECONDS_PER_WORKER = 0.25
"""A worker with few matches divides this time among them instead, if that gives each more."""

_MOST_SAMPLES = 21
_NEEDS_NO_WARM_UP = 0.2
"""If both sides' calls take fewer seconds than this, a round discards their first samples."""

_OVERHEAD = 1e-4
"""When samples are planned, this many seconds are added to each call for the harness's own work."""

_MOST_OVERHEAD = 4
"""A call with its preparation and reading is planned as at most this many times the call alone."""

_SHORTEST = 1e-9
"""A program may report a time of 0, which has no logarithm."""


class Timer:
    """Runs rounds in a pool of one thread. ``blamed`` explains why a worker was stopped."""

    def __init__(
        self,
        pool: Pool,
        threshold: float,
        seconds: float,
        blamed: Callable[[Side, Stopped], Attempt],
        advance: Advance,
    ) -> None:
        self._pool = pool
        self._threshold = threshold
        self._seconds = seconds
        self._blamed = blamed
        self._advance = advance
        self._started = time.monotonic()
        self._shown = 0
        self._random = random.Random()
        # The step is large enough that no two samples of a side use the same shift.
        self._rotations = count(1, 2 * _MOST_CALLS)
        self._cores = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else [0]

    @property
    def used(self) -> float:
        """The share of the time that has passed."""
        return (time.monotonic() - self._started) / self._seconds

    def run(self, matches: list[Match], most_rounds: float, share: float) -> None:
        """Go on until each match is settled or has so many rounds, or a share of the time is up."""
        while pending := [one for one in matches if self._needs_a_round(one, most_rounds, share)]:
            groups = defaultdict[Hashable, list[Match]](list)
            for match in pending:
                groups[match.pair.new.owner].append(match)
            for group in groups.values():
                self._pool.dismiss()
                core = self._random.choice(self._cores)
                seconds = max(_SECONDS_PER_SIDE, _SECONDS_PER_WORKER / len(group))
                for match in group:
                    if self._needs_a_round(match, most_rounds, share):
                        self._time(match, core, seconds)
                        self._show_progress()

    def _needs_a_round(self, match: Match, most_rounds: float, share: float) -> bool:
        rounds = len(match.rounds)
        if not match.can_be_timed or rounds < LEAST_ROUNDS:
            return match.can_be_timed
        return rounds < most_rounds and self.used < share and not self._is_settled(match)

    def _is_settled(self, match: Match) -> bool:
        """Say whether a match has a sure verdict, a precise ratio and enough rounds."""
        estimate = match.estimate
        verdict = match.verdict(self._threshold)
        enough = _ROUNDS_FOR_AN_ALARM if verdict is Speed.SLOWER else ENOUGH_ROUNDS
        is_precise = verdict is Speed.SAME or estimate.high <= _WIDEST * estimate.low
        return verdict is not Speed.UNSURE and is_precise and len(match.rounds) >= enough

    def _time(self, match: Match, core: int, seconds: float) -> None:
        """Add a round to a match; or the failure that one of its calls has shown."""
        slowest = max(map(_expected, match.costs))
        per_sample = max(map(_with_untimed_steps, match.costs)) + _SECONDS_PER_SAMPLE
        samples = min(max(int(seconds / per_sample), 1), _MOST_SAMPLES)
        warm_ups = int(slowest < _NEEDS_NO_WARM_UP)
        times: dict[Side, list[float]] = {side: [] for side in match.sides}
        for _ in range(warm_ups + samples):
            # A user's code could remember answers, so each sample gets a new shift of the ids.
            rotation = next(self._rotations) if any(one.outside for one in match.pair) else None
            for side in self._random.sample(match.sides, 2):
                task = Sample(
                    side=side,
                    calls=_calls_in_a_row(match.attempts[side.entrant.role].cost, slowest),
                    core=None if is_timed_by_the_wall(match) else core,
                    rotation=rotation,
                    recognised=match.pair.is_charged_recognition(side.entrant),
                )
                result = self._pool.call(sample, task)
                if not isinstance(result, float | int):
                    failure = self._blamed(side, result) if isinstance(result, Stopped) else result
                    match.attempts[side.entrant.role] = failure
                    return
                times[side].append(max(result, _SHORTEST))
        olds, news = (own[warm_ups:] for own in times.values())
        ratio = median(new / old for old, new in zip(olds, news, strict=True))
        match.rounds.append(Round(old=median(olds), new=median(news), ratio=ratio))

    def _show_progress(self) -> None:
        seconds = int(min(self.used, 1) * self._seconds)
        self._advance(seconds - self._shown)
        self._shown = seconds


def is_timed_by_the_wall(match: Match) -> bool:
    """Say whether a match is timed by the wall clock, and not by processor time.

    Processor time misleads if a call sleeps or uses other threads, and Windows counts it in coarse
    ticks.
    """
    return sys.platform == "win32" or any(cost.waits for cost in match.costs)


def _expected(cost: Cost) -> float:
    """Predict the seconds of one call from its cost in the survey."""
    return (cost.seconds if cost.waits else cost.processor) + _OVERHEAD


def _with_untimed_steps(cost: Cost) -> float:
    """Predict the seconds of a call with its preparation and reading, which may outlast it."""
    return _expected(cost) * min(cost.spent / max(cost.seconds, _SHORTEST), _MOST_OVERHEAD)


def _calls_in_a_row(cost: Cost, slowest: float) -> int:
    """Return the number of calls in one sample of a side.

    Later calls find warmer caches, so two sides of about the same speed make equally many.
    """
    seconds = slowest if 2 * _expected(cost) > slowest else _expected(cost)
    return min(max(int(_SECONDS_PER_SAMPLE / seconds), 1), _MOST_CALLS)
