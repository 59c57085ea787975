"""Take each entrant up the ladders of extremes, as far as its time allows.

A graph that is too large for the time or the memory is a limit of the verdict, and no fault.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from math import inf, log

from ..entrants.entrant import Entrant
from ..faults.calls import STOPS
from ..report.numbers import duration
from ..workers.pool import Pool
from .batches import merged, run_batches
from .extremes import LADDERS, WEIGHTS, Ladder, Rung, rungs
from .trials import Batch, Tally

LEVELS = max(len(ladder.sizes) for ladder in LADDERS)
_LEAST_TIMEOUT, _SPARE, _LESSER_SHARE = 5.0, 0.4, 1 / 10


@dataclass
class _Climber:
    """Of the seconds ``left``, only ``spare`` may go to the lesser ladders.

    ``times`` has the size and the seconds of each rung passed.
    """

    left: float
    spare: float
    times: dict[Ladder, list[tuple[int, float]]] = field(default_factory=lambda: defaultdict(list))
    ended: set[Ladder] = field(default_factory=set)

    def expected(self, rung: Rung) -> float:
        """From the last two rungs, growing at least linearly and at most cubically."""
        if not (times := self.times[rung.ladder]):
            return 0
        (small, quick), (large, slow) = times[-2:][0], times[-1]
        exponent = log(slow / quick) / log(large / small) if small < large else 1
        return float(slow * (rung.size / large) ** min(max(exponent, 1), 3))

    def timeout(self, rung: Rung) -> float | None:
        """None if the rung would take more than its share."""
        share, expected = rung.ladder.share, self.expected(rung)
        allowed = self.left * share if share else min(self.left, self.spare) * _LESSER_SHARE
        if rung.ladder in self.ended or expected >= allowed:
            self.ended.add(rung.ladder)
            return None
        return max(min(10 * expected, 2 * allowed), _LEAST_TIMEOUT)

    def record(self, rung: Rung, tally: Tally, timeout: float) -> None:
        timed_out = bool(tally.finding and tally.finding.kind == STOPS["timeout"])
        spent = timeout if timed_out else tally.seconds
        self.left, self.spare = self.left - spent, self.spare - spent * (not rung.ladder.share)
        if tally.finding and tally.finding.kind in (STOPS["timeout"], STOPS["memory"]):
            limit, times = f"on {rung} it {tally.finding.detail}", self.times[rung.ladder]
            if times and 1000 * times[-1][1] < timeout:
                limit += f", though the rung before took {duration(times[-1][1])}"
            tally.finding, tally.limits = None, [limit]
            self.ended.add(rung.ladder)
        elif tally.seconds > 0 and tally.settled:
            self.times[rung.ladder].append((rung.size, tally.seconds))


def climb(
    tallies: dict[Entrant, Tally],
    budgets: Mapping[Entrant, float],
    pool: Pool,
    *,
    seed: int,
    max_weight: int,
    timeout: float | None,
    advance: Callable[[int], None],
) -> None:
    """Add to the tallies. All ladders go up level by level, so that entrants share the checks."""
    climbers = {entrant: _Climber(budget, _SPARE * budget) for entrant, budget in budgets.items()}
    failed: set[Entrant] = {entrant for entrant, tally in tallies.items() if tally.finding}

    def batches(level: int) -> Iterator[Batch]:
        for position, rung in enumerate(rungs(level, seed, max_weight)):
            advance(1)
            timeouts = {
                entrant: min(seconds, timeout or inf)
                for entrant, climber in climbers.items()
                if entrant not in failed and (entrant.weighted or rung.ladder != WEIGHTS)
                if (seconds := climber.timeout(rung))
            }
            if timeouts:
                yield Batch(position, rung, timeouts)

    for level in range(LEVELS):
        found = defaultdict[Entrant, dict[int, Tally]](dict)
        for batch, entrant, tally in run_batches(batches(level), pool):
            assert isinstance(batch.work, Rung)
            climbers[entrant].record(batch.work, tally, batch.timeouts[entrant])
            found[entrant][batch.position] = tally
            if tally.finding:
                failed.add(entrant)
        for entrant, by_position in found.items():
            merged(tallies[entrant], by_position)
    for entrant, climber in climbers.items():
        tallies[entrant].counts["ladders cut short"] += len(climber.ended)
