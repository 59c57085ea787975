"""One `compare`, from the request to its outcome."""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace
from itertools import pairwise
from math import ceil, inf, sqrt
from pathlib import Path
from tempfile import TemporaryDirectory

from ...generators.machine import usable_cores
from ..execution.entrant import Entrant
from ..model import LIMITS, Attempt, InputError
from ..results import store
from ..results.verdicts import Counterexample
from ..running.cases import input_cases
from ..shrinking.evidence import counterexample
from ..shrinking.examining import examine
from ..terminal import Terminal
from ..workers.pool import Pool, open_pool
from ..workers.worker import using_scratch
from .matches import Match, curves_of
from .outcome import Comparison
from .pairs import revision_pairs, rival_pairs
from .request import Pair, Request
from .revisions import check_out
from .surveying import Surveyor, Wish, wishes_of
from .timing import ENOUGH_ROUNDS, Timer

_SECONDS_PER_CASE = 3
_LEAST_SECONDS = 40
_LEAST_FOR_A_REVISION = 120
_MOST_SECONDS = 240
"""Unless it is given, the time for all rounds grows with the cases, within these limits.

Two revisions mostly differ by a few percent, which a busy machine is slow to show.
"""

_REFINEMENTS = (0.4, 0.6, 0.75)
"""Sizes are added near the crossovers, at the latest when these shares of the time have passed."""

_FINEST = 1.6
"""No size is added between two that differ by a smaller factor."""


def conduct_comparison(request: Request, terminal: Terminal) -> Comparison:
    """Pair the entrants, check their answers, time them, and write the results if asked to."""
    request.check()
    with using_scratch():
        scratch = TemporaryDirectory(prefix="medianbench-")
    with (
        scratch as folder,
        store.exclusive(request.out) if request.out else nullcontext(),
        open_pool(
            min(usable_cores(), 2), None, request.memory_cap, quiet=terminal.silent, timing=True
        ) as pool,
    ):
        revision = None if request.base is None else check_out(request.base, Path(folder))
        pairs = revision_pairs(request, revision, pool) if revision else rival_pairs(request, pool)
        if request.reading.lengths and not any(one.takes_lengths for one in pairs[0]):
            raise InputError(f"--lengths would be ignored: {pairs[0].new.why_not('lengths')}")
        given = input_cases(
            request.inputs, request.reading, request.families, Path(folder), terminal.notice
        )
        wishes = list(wishes_of(request, pairs, list(given)))
        surveyor = Surveyor(pool, Path(folder), request.timeout)
        with terminal.progress("Checking the answers in up to", len(wishes), "case") as advance:
            surveyor.survey(wishes, advance)
        _time(request, surveyor, terminal)
        comparison = Comparison(
            pairs=pairs,
            matches=surveyor.matches,
            revision=revision,
            threshold=request.threshold,
            timeout=request.timeout,
            labels=request.labels,
            notes=[*surveyor.refusals, *_on_unchanged_code(pairs)],
            counterexamples=_counterexamples(request, surveyor.matches, pool, terminal),
        )
        if request.out:
            from .exporting import write_comparison  # seaborn is slow to import.

            write_comparison(comparison, surveyor.files, request.out, terminal)
    return comparison


def _time(request: Request, surveyor: Surveyor, terminal: Terminal) -> None:
    """Time the matches, and add sizes near any crossovers while there is time."""
    matches = surveyor.matches
    if not (count := sum(match.can_be_timed for match in matches)):
        return
    least = _LEAST_SECONDS if request.base is None else _LEAST_FOR_A_REVISION
    seconds = request.seconds or min(max(_SECONDS_PER_CASE * count, least), _MOST_SECONDS)
    with (
        open_pool(1, None, request.memory_cap, quiet=terminal.silent, timing=True) as pool,
        terminal.progress("Timing for at most about", ceil(seconds), "second") as advance,
    ):
        timer = Timer(pool, request.threshold, seconds, surveyor.blamed, advance)
        for share in _REFINEMENTS:
            timer.run(matches, ENOUGH_ROUNDS, share)
            if timer.used < 1:
                surveyor.survey(list(_near_crossovers(matches, request.threshold)))
        timer.run(matches, inf, 1)


def _near_crossovers(matches: list[Match], threshold: float) -> Iterator[Wish]:
    """Yield new sizes that narrow each crossover's interval.

    They halve the first and the last gap between the sizes within it, on a logarithmic scale.
    """
    for curve in curves_of(matches):
        for crossover in curve.crossovers(threshold):
            within = [one for one in curve.matches if crossover.low <= one.n <= crossover.high]
            gaps = list(pairwise(within))
            for below, above in dict.fromkeys([gaps[0], gaps[-1]]):
                if above.n >= _FINEST * below.n and not below.case.saved:
                    size = round(sqrt(below.case.size * above.case.size))
                    yield Wish(curve.pair, replace(below.case, size=size))


def _on_unchanged_code(pairs: list[Pair]) -> Iterator[str]:
    """Yield a note for each algorithm of the user's that is the same in both revisions."""
    for old, new in pairs:
        if old.checkout and old.outside and old.version == new.version:
            yield f"The files of {new.name} are the same in both."


def _counterexamples(
    request: Request, matches: list[Match], pool: Pool, terminal: Terminal
) -> list[Counterexample]:
    """Shrink the smallest failure of each NEW, if there is a folder to keep it in."""
    failures = dict[Entrant, Attempt]()
    for match in sorted(matches, key=lambda match: match.n):
        if match.new.failed and match.new.status not in LIMITS:
            failures.setdefault(match.pair.new, match.new)
    if not failures or not request.out:
        return []
    terminal.notice("Shrinking what failed.")
    shrunk = examine(failures, pool, request.timeout)
    return [counterexample(*one, request.out / "counterexamples") for one in shrunk.items()]
