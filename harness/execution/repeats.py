"""Time an entrant by repeated calls, and check the answer of each.

A call that imported or compiled code is not ``settled``, and is made again rather than timed.
A user's code is never timed on a graph that it has seen, so remembering answers gains it nothing.
"""

from itertools import count

import numpy as np

from ..checking.judge import Judge
from ..model import Attempt, Status, Values
from ..workers.profiling import enough, is_slow
from ..workers.worker import kept
from .calls import check
from .entrant import Entrant

_MOST_WARM_UPS = 3
"""A call is made again at most this many times because it has imported or compiled code."""

_REPEATED_UP_TO_SECONDS = 2.0
"""A user's function that is faster than this gets its first graph twice, to expose kept state."""


class _Rotations:
    """Gives a worker a new numbering of the vertices each time."""

    def __init__(self) -> None:
        self._shifts = count()

    def next_of(self, n: int) -> Values:
        """Return the ids rotated, which keeps close ids together, as a file may have had them."""
        shift = 1 + next(self._shifts) % max(n - 1, 1)
        return (np.arange(n) + shift) % n


def repeated_calls(
    entrant: Entrant, judge: Judge, timeout: float, patience: float
) -> tuple[Attempt, list[Attempt]]:
    """Return the call whose memory was measured, and the calls that were timed.

    If any call fails or is declined, return that call and an empty list. ``patience`` is the time
    set aside for repeats, in seconds; see `enough`.
    """
    first = _warmed_up_call(entrant, judge, timeout)
    if not first.ok:
        return first, []

    # Measuring memory slows the first call, so its time is used only if a second would take long.
    first_is_timed = is_slow(first.cost.seconds, patience) and not entrant.outside
    timed = [first] if first_is_timed else []
    # Code that compiles on every call never settles. Its times then include the compiling.
    discards_left = _MOST_WARM_UPS if first.cost.settled else 0
    while not enough([attempt.cost.seconds for attempt in timed], patience):
        if entrant.outside:
            attempt = _call_on_a_new_copy(entrant, judge, timeout)
        else:
            attempt = _call_again(entrant, judge, timeout)
        if not attempt.ok:
            return attempt, []
        if attempt.cost.settled or not discards_left:
            timed.append(attempt)
        else:
            discards_left -= 1
    return first, timed


def _warmed_up_call(entrant: Entrant, judge: Judge, timeout: float) -> Attempt:
    """Measure the memory of a call, and do so again while the calls still load code."""
    attempt = check(entrant, judge, timeout, profiled=True)
    is_quick = attempt.cost.settled and attempt.cost.seconds < _REPEATED_UP_TO_SECONDS
    if attempt.ok and is_quick and entrant.kind == "plug-in":
        second = _call_again(entrant, judge, timeout)
        if not second.ok:
            return second
    for _ in range(_MOST_WARM_UPS):
        if attempt.ok and not attempt.cost.settled:
            attempt = _call_again(entrant, judge, timeout, profiled=True)
    return attempt


def _call_again(entrant: Entrant, judge: Judge, timeout: float, profiled: bool = False) -> Attempt:
    """Repeat a call that has been answered correctly before."""
    return _as_unstable(check(entrant, judge, timeout, profiled=profiled))


def _call_on_a_new_copy(entrant: Entrant, judge: Judge, timeout: float) -> Attempt:
    """Repeat a call with the vertices renumbered."""
    ids = kept(_Rotations).next_of(judge.instance.graph.n)
    attempt = check(entrant, judge, timeout, ids=ids)
    if not attempt.failed:
        return attempt

    # Find out whether the new numbers are the cause, or the earlier calls.
    original = _call_again(entrant, judge, timeout)
    if not original.ok:
        return original
    renumbered = check(entrant, judge.instance.renumbered(ids), timeout)
    if renumbered.failed:
        return renumbered._replace(detail=f"with its vertices renumbered, {renumbered.detail}")
    return _as_unstable(attempt)


def _as_unstable(attempt: Attempt) -> Attempt:
    """Report a failure as a changing answer, since an earlier call on its instance was right."""
    if not attempt.failed or attempt.status is Status.OUT_OF_MEMORY:
        return attempt
    detail = f"its answer {Status.UNSTABLE}: {attempt.detail}"
    return attempt._replace(status=Status.UNSTABLE, detail=detail)
