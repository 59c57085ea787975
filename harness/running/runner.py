"""Work through a list of measurements, from the smallest graphs to the largest."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from math import log
from pathlib import Path

from ..workers.pool import Pool
from ..workers.sandbox import Stopped
from . import store
from .environment import environment, require_same_code
from .measure import Measurement, Progress, measure
from .rows import Row

_Series = tuple[str, str, str, int, bool]


def run_plan(
    plan: Sequence[Measurement], folder: Path, pool: Pool, notify: Callable[[str], None]
) -> Iterator[Row]:
    """Yield one row for each measurement: those on record first, then the others as they finish.

    The caller holds the folder's lock.
    """
    here = {machine["id"] for machine in require_same_code(pool)}
    settings = {row.key: row.settings for row in (task.blank_row() for task in plan)}
    stored, moved = store.resume(
        folder,
        lambda row: row.environment in here and settings.get(row.key, row.settings) == row.settings,
    )
    if moved:
        notify(
            f"{moved} rows in {folder} come from other code, settings or machines; "
            f"they are now in {store.SUPERSEDED}."
        )
    done = {row.key: row for row in stored if row.key in settings}
    if done:
        notify(f"{len(done)} of {len(plan)} rows are in {folder} already, and are kept.")

    history = defaultdict[_Series, list[Row]](list)
    for row in done.values():
        history[_series(row)].append(row)
        yield row
    for size in sorted({task.case.size for task in plan}):
        pending = (t for t in plan if t.case.size == size and t.blank_row().key not in done)
        wave = (replace(t, skip=_hopeless(t, history[_series(t.blank_row())])) for t in pending)
        for task, result in pool.map(measure, wave):
            row, machine, _ = _after_stop(task, result) if isinstance(result, Stopped) else result
            store.record_environment(folder, machine)
            store.append(folder, row)
            history[_series(row)].append(row)
            yield row


def _series(row: Row) -> _Series:
    return row.problem, row.algorithm, row.family, row.seed, row.weighted


def _after_stop(task: Measurement, stopped: Stopped) -> Progress:
    blank = replace(task.blank_row(), environment=environment()["id"])
    row, machine, own_time = stopped.note or Progress(blank, environment())
    status = {"timeout": "timeout", "memory": "skipped", "crash": "error"}[stopped.kind]
    detail = stopped.reason if own_time else f"outside the timed call, the worker {stopped.reason}"
    return Progress(replace(row, status=status, detail=detail), machine)


def _hopeless(task: Measurement, series: list[Row]) -> str | None:
    """Why the smaller graphs of a family show that this one is not worth the wait."""
    smaller = sorted((row for row in series if row.size < task.case.size), key=lambda r: r.size)
    for row in smaller:
        if row.status == "timeout":
            return f"it timed out on a smaller graph, of {row.n} vertices"
    timed = [(row.n, row.seconds) for row in smaller if row.n and row.seconds]
    if len(timed) < 2 or timed[-2][0] >= timed[-1][0]:
        return None
    (small, quick), (large, slow) = timed[-2:]
    exponent = min(max(log(slow / quick) / log(large / small), 1), 2)
    expected = slow * (task.case.size / large) ** exponent
    if expected > 1.5 * task.timeout and slow > task.timeout / 100:
        return (
            f"it would time out: {slow:.2g} s on {large} vertices extrapolates to {expected:.2g} s"
        )
    return None
