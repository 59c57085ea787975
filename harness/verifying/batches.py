"""Spread batches over a pool, and merge what comes back.

An entrant's verdict is its first failure in the order of the batches, and its counts end there. So
the outcome does not depend on how many workers there are, or on which finishes first.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from ..entrants.entrant import Entrant
from ..faults.calls import STOPS, Finding
from ..workers.pool import Pool
from ..workers.sandbox import Stopped
from .instances import Small
from .trials import Batch, Calling, Given, Tally, run_batch


def run_batches(batches: Iterable[Batch], pool: Pool) -> Iterator[tuple[Batch, Entrant, Tally]]:
    """When an entrant stops its worker, the others go on in a new one."""
    for batch, result in pool.map(run_batch, batches):
        rest = batch
        while isinstance(result, Stopped):
            if not isinstance(result.note, Calling):
                raise ChildProcessError(f"no graph could be built: {result.reason}")
            entrant, instance = result.note.entrant, result.note.instance
            detail = "on import, it " * (instance is None) + result.reason
            yield batch, entrant, Tally(finding=Finding(STOPS[result.kind], detail, instance))
            rest = replace(rest, timeouts={e: t for e, t in rest.timeouts.items() if e != entrant})
            result = pool.call(run_batch, rest) if rest.timeouts else {}
        for entrant, tally in result.items():
            yield batch, entrant, tally


def try_all(
    work: Sequence[Small | Given],
    entrants: Sequence[Entrant],
    pool: Pool,
    timeout: float,
    advance: Callable[[int], None],
) -> dict[Entrant, Tally]:
    found = defaultdict[Entrant, dict[int, Tally]](dict)
    failed_at: dict[Entrant, int] = {}

    def batches() -> Iterator[Batch]:
        for position, graphs in enumerate(work):
            advance(len(graphs))
            if standing := [e for e in entrants if failed_at.get(e, position) >= position]:
                yield Batch(position, graphs, dict.fromkeys(standing, timeout))

    for batch, entrant, tally in run_batches(batches(), pool):
        found[entrant][batch.position] = tally
        if tally.finding:
            failed_at[entrant] = min(batch.position, failed_at.get(entrant, batch.position))
    return {entrant: merged(Tally(), found[entrant]) for entrant in entrants}


def merged(total: Tally, by_position: dict[int, Tally]) -> Tally:
    for _, tally in sorted(by_position.items()):
        if not total.finding:
            total.absorb(tally)
    return total
