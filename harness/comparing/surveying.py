"""Build the graphs of a comparison, and check both sides' answers before anything is timed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, count
from pathlib import Path
from typing import NamedTuple

from ..execution.calls import blame
from ..execution.entrant import Entrant
from ..execution.extrapolation import Extrapolation
from ..execution.variants import RECOGNITION
from ..model import CORE, LIMITS, Attempt, InputError, Status
from ..running.cases import USERS_LARGEST, Case, generated_cases
from ..terminal import Advance
from ..workers.pool import Pool, by_owner
from ..workers.sandbox import Stopped
from .matches import Match
from .request import Pair, Request
from .sampling import Building, Side, build, stored_instance, survey

_SIZES = (256, 1024, 4096, 16_384, 65_536)
_LONGEST_CALL = 0.5
"""Unless sizes are given, a family ends where a call is predicted to take more seconds."""

_SIZES_OF_OURS = {
    RECOGNITION: (4096, 131_072),
    "auto": (4096, 131_072),
    "slices": (1024, 65_536),
    "morse": (1024, 49_152),
    "mop": (4096,),
}
"""The default sizes for comparing two revisions of our own algorithms.

The fast ones also get graphs that outgrow the processor's cache.
"""

_SIZES_OF_OTHERS_OF_OURS = (1024,)


class Wish(NamedTuple):
    """A graph that a pair should be compared on. An ``optional`` one is left out if it is slow."""

    pair: Pair
    case: Case
    optional: bool = False


def wishes_of(request: Request, pairs: list[Pair], given: list[Case]) -> Iterator[Wish]:
    """Yield the graphs for each pair: the ``given`` ones, and those of the families and sizes."""
    for pair in pairs:
        yield from (Wish(pair, case) for case in given)
        if given and not request.families and not request.sizes:
            continue
        is_growing = not request.sizes and not pair.is_of_our_revisions
        name = pair.new.name.rpartition("+")[2]
        usual = _SIZES if is_growing else _SIZES_OF_OURS.get(name, _SIZES_OF_OTHERS_OF_OURS)
        for case in generated_cases(
            request.families or CORE, request.sizes or usual, request.shuffle
        ):
            if request.sizes or not case.outside or case.size <= USERS_LARGEST:
                yield Wish(pair, replace(case, seed=request.seed), optional=is_growing)


class Surveyor:
    """Turns wishes into matches. It keeps the graphs and checked answers in a scratch folder."""

    def __init__(self, pool: Pool, scratch: Path, timeout: float) -> None:
        self.matches: list[Match] = []
        self.files: dict[Entrant, dict[str, str]] = {}
        self.refusals: list[str] = []
        self._pool = pool
        self._timeout = timeout
        self._new_files = (scratch / f"{number}.pickle" for number in count())
        self._built: dict[tuple[Case, str], tuple[Path, int | None]] = {}
        self._trends = defaultdict[tuple[Pair, str], Extrapolation](Extrapolation)

    def survey(self, wishes: Iterable[Wish], advance: Advance = lambda _: None) -> None:
        """Build the graphs, check both sides on each, and add the matches.

        Optional wishes are taken one size at a time, so that a family's smaller graphs can rule out
        the larger.
        """
        waves = defaultdict[int, list[Wish]](list)
        for wish in wishes:
            waves[wish.case.size if wish.optional else 0].append(wish)
        for _, wave in sorted(waves.items()):
            sides: dict[Side, Match] = {}
            for wish in wave:
                if self._is_affordable(wish) and (match := self._match_for(wish)):
                    self.matches.append(match)
                    sides |= dict.fromkeys(match.sides, match)
                else:
                    advance(1)
            for side, result in self._pool.map(survey, _spread(list(sides))):
                match = sides[side]
                if isinstance(result, Stopped):
                    match.attempts[side.entrant.role] = self.blamed(side, result)
                else:
                    match.attempts[side.entrant.role] = result.attempt
                    self.files.setdefault(side.entrant, {}).update(result.files)
                if len(match.attempts) == 2:
                    self._record(match)
                    advance(1)

    def blamed(self, side: Side, stopped: Stopped) -> Attempt:
        """Turn the stop of a side's worker into an attempt; see `blame`."""
        return blame(side.entrant, stopped, stored_instance(side.instance_file), self._pool)

    def _is_affordable(self, wish: Wish) -> bool:
        trend = self._trends[wish.pair, wish.case.family]
        return not wish.optional or not trend.refusal(wish.case.size, _LONGEST_CALL)

    def _record(self, match: Match) -> None:
        """Record the slower side's time, or a limit that was hit, to predict the next size."""
        trend = self._trends[match.pair, match.case.family]
        for attempt in match.attempts.values():
            if attempt.status in LIMITS:
                trend.record(match.n, attempt.status)
        times = [cost.seconds if cost.waits else cost.processor for cost in match.costs]
        trend.record(match.n, Status.OK, max(times))

    def _match_for(self, wish: Wish) -> Match | None:
        """Return None if there is no such graph, or if the pair has one of this size already."""
        pair, case, _ = wish
        # Both sides get the same instance, so a file's lengths are used only if both take them.
        file, n = self._instance(case, min(pair, key=lambda entrant: entrant.takes_lengths))
        known = ((one.pair, one.case.family, one.case.member, one.n) for one in self.matches)
        if n is None or (pair, case.family, case.member, n) in known:
            return None
        old, new = (
            Side(
                entrant,
                file,
                next(self._new_files),
                self._timeout,
                weighed=pair.is_of_our_revisions,
            )
            for entrant in pair
        )
        return Match(pair=pair, case=case, n=n, sides=(old, new))

    def _instance(self, case: Case, entrant: Entrant) -> tuple[Path, int | None]:
        """Build an instance once. Return its file, and its vertex count (None if too large)."""
        if (key := (case, case.lengths_for(entrant))) not in self._built:
            file = next(self._new_files)
            built = self._pool.call(build, Building(case, entrant, file, self._timeout))
            lacking = f"no graph of {case.family} at size {case.size:,}"
            if isinstance(built, Stopped) and built.status is not Status.OUT_OF_MEMORY:
                raise (InputError if case.outside else RuntimeError)(
                    f"{lacking}: it {built.reason}"
                )
            if not isinstance(built, int):
                reason = built.reason if isinstance(built, Stopped) else built.detail
                self.refusals.append(f"There is {lacking}: {reason}.")
            self._built[key] = file, built if isinstance(built, int) else None
        return self._built[key]


def _spread(sides: list[Side]) -> Iterator[Side]:
    """Order the tasks so that each owner's come together, which needs few workers.

    Exactly two owners alternate instead, so that both run at once. They start at opposite ends, and
    so do not compile the same code at the same time.
    """
    groups = by_owner(sides)
    if len(groups) == 2:
        return chain.from_iterable(zip(groups[0], reversed(groups[1]), strict=True))
    return chain.from_iterable(groups)
