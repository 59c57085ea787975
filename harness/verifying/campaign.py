"""Spread batches over a pool, and merge what comes back.

An entrant's verdict is its first failure in the order of the batches, and its counts end there. So
the outcome does not depend on how many workers there are, or on which finishes first.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from ..entrants.entrant import Entrant
from ..workers.pool import Pool
from ..workers.sandbox import Stopped
from .instances import Instance, Recipe
from .shrinking import Shrinking, shrink
from .trials import Batch, Calling, Finding, Kind, Tally, run_batch

_KINDS: dict[str, Kind] = {"timeout": "hung", "crash": "crashed", "memory": "out of memory"}


def run_campaign(
    work: Sequence[Recipe | tuple[Instance, ...]],
    entrants: Sequence[Entrant],
    pool: Pool,
    timeout: float,
    advance: Callable[[int], None],
) -> dict[Entrant, Tally]:
    found = defaultdict[Entrant, dict[int, Tally]](dict)
    failed_at: dict[Entrant, int] = {}

    def record(entrant: Entrant, position: int, tally: Tally) -> None:
        found[entrant][position] = tally
        if tally.finding:
            failed_at[entrant] = min(position, failed_at.get(entrant, position))

    def batches() -> Iterator[Batch]:
        for position, graphs in enumerate(work):
            if standing := tuple(e for e in entrants if failed_at.get(e, position) >= position):
                yield Batch(position, graphs, standing, timeout)

    for batch, result in pool.map(run_batch, batches()):
        while isinstance(result, Stopped):
            if isinstance(result.note, Calling):
                entrant, instance = result.note
                finding = Finding(_KINDS[result.kind], result.reason, instance)
                record(entrant, batch.position, Tally(finding=finding))
                batch = replace(batch, entrants=tuple(e for e in batch.entrants if e != entrant))
            elif batch.announced:
                raise ChildProcessError(f"while it built a graph, a worker {result.reason}")
            batch = replace(batch, announced=True)
            result = pool.call(run_batch, batch)
        for entrant, tally in result.items():
            record(entrant, batch.position, tally)
        advance(len(batch.graphs.numbers) if isinstance(batch.graphs, Recipe) else 1)
    return {entrant: _merged(found[entrant]) for entrant in entrants}


def _merged(by_position: dict[int, Tally]) -> Tally:
    total = Tally()
    for _, tally in sorted(by_position.items()):
        total.counts += tally.counts
        total.finding, total.refusal = tally.finding, total.refusal or tally.refusal
        if total.finding:
            break
    return total


def shrink_findings(tallies: dict[Entrant, Tally], pool: Pool, timeout: float) -> None:
    """Failures that stop a worker are left as found: each try would cost a new process."""
    tasks = [
        Shrinking(entrant, tally.finding, timeout)
        for entrant, tally in tallies.items()
        if tally.finding and tally.finding.instance and tally.finding.kind not in _KINDS.values()
    ]
    for task, result in pool.map(shrink, tasks):
        smaller = result.note if isinstance(result, Stopped) else result
        tallies[task.entrant].finding = smaller or task.finding
