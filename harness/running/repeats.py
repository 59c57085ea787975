"""The calls of one measurement. Each is checked, and none that loaded code is timed.

A user's code is never timed on a graph that it has seen, so remembering answers gains it nothing.
"""

from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from ..checking.judge import Judge
from ..entrants.entrant import Entrant
from ..faults.calls import UNSTABLE, FailedError, Instance, Reply, check, failure_of
from ..workers.gauges import enough, is_dear

_WARM_UPS, _REPEATED_UP_TO_SECONDS = 3, 2.0
_shifts = count()


class Calls(NamedTuple):
    """``first`` was made on the graph as it is, and with the memory gauged."""

    first: Reply
    timed: list[Reply]


def make_calls(
    entrant: Entrant, instance: Instance, judge: Judge, timeout: float, patience: float
) -> Calls:
    """Raises `FailedError` or `NotApplicableError`."""

    def again(gauged: bool = False) -> Reply:
        try:
            return check(entrant, instance, timeout, judge, gauged=gauged)
        except FailedError as failure:
            raise _changed(failure) from None

    def unseen() -> Reply:
        # A rotation keeps neighbouring ids together, as the graph of a file may have them.
        n = instance.graph.n
        ids = (np.arange(n) + 1 + next(_shifts) % max(n - 1, 1)) % n
        try:
            return check(entrant, instance, timeout, judge, ids=ids)
        except FailedError as failure:
            again()
            if finding := failure_of(entrant, instance.renumbered(ids), timeout):
                detail = f"with its vertices renumbered, {finding.detail}"
                raise FailedError(replace(finding, detail=detail)) from None
            raise _changed(failure) from None

    first = check(entrant, instance, timeout, judge, gauged=True)
    if entrant.kind == "plug-in" and first.settled and first.seconds < _REPEATED_UP_TO_SECONDS:
        again()
    for _ in range(_WARM_UPS):
        first = first if first.settled else again(gauged=True)
    # The gauge leaves the pages cold, so the first call counts only where another would be dear.
    timed = [first] if is_dear(first.seconds, patience) and not entrant.outside else []
    spare = _WARM_UPS * first.settled  # Code that compiles on every call pays for that.
    while not enough([reply.seconds for reply in timed], patience):
        reply = unseen() if entrant.outside else again()
        if reply.settled or not spare:
            timed.append(reply)
        else:
            spare -= 1
    return Calls(first, timed)


def _changed(failure: FailedError) -> FailedError:
    detail = f"its answer {UNSTABLE}: {failure.finding.detail}"
    return FailedError(replace(failure.finding, kind=UNSTABLE, detail=detail))
