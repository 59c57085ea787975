"""One `run`: work through the measurements, from the smallest graphs to the largest."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import log
from pathlib import Path
from typing import Any, NamedTuple

from ...algorithms.wording import counted
from ..entrants.entrant import Entrant
from ..entrants.plugins import unlabelled
from ..faults.calls import STOPS, Finding, Instance
from ..faults.evidence import Counterexample, counterexample
from ..faults.examining import examine
from ..observer import Observer
from ..report.outputs import remove_report
from ..warming import warm_up
from ..workers.environment import digest, environment
from ..workers.pool import Pool
from ..workers.sandbox import Stopped
from . import store
from .measure import Measured, Measurement, measure
from .planning import Request, plan_of
from .resuming import command_of, resume, versions_of
from .rows import FAILURES, Row


class Run(NamedTuple):
    """The measurements that were asked for, and a row for each, in the same order."""

    plan: list[Measurement]
    rows: list[Row]
    counterexamples: list[Counterexample]


def perform(
    request: Request, folder: Path, pool: Pool, observer: Observer, *, shrinking: bool = True
) -> Run:
    """Rows are stored as they finish. The caller holds the folder's lock."""
    plan = plan_of(request, folder, pool, observer)
    kept, moved = resume(plan, folder, {machine["id"] for machine in pool.machines}, request.fresh)
    if moved or len(kept) < len(plan):
        remove_report(folder)
    if moved:
        observer.notice(
            f"{counted(moved, 'row')} in {folder} came from other code, settings or machines, or "
            f"had to be measured again; see {store.SUPERSEDED}."
        )
    if kept:
        verb, pronoun = ("is", "it") if len(kept) == 1 else ("are", "them")
        observer.notice(
            f"{len(kept)} of {counted(len(plan), 'row')} {verb} kept from {folder}; "
            f"--fresh measures {pronoun} again."
        )
    rows, failures = {row.key: row for row in kept}, dict[Entrant, tuple[Measurement, Finding]]()
    if len(kept) < len(plan):
        weighted = any(task.case.max_weight for task in plan)
        warm_up(dict.fromkeys(task.entrant for task in plan), weighted, pool, observer)
    with observer.progress(len(plan) - len(kept), "measurement") as advance:
        for task, row, finding in _measure_all(plan, kept, folder, pool):
            rows[row.key] = row
            if finding and row.status in FAILURES:
                failures.setdefault(task.entrant, (task, finding))
            advance(1)
    found = []
    if failures and shrinking:
        observer.notice("Shrinking what failed.")
        found = _counterexamples(failures, folder / "counterexamples", pool)
    return Run(plan, [rows[task.blank_row().key] for task in plan], found)


def _measure_all(
    plan: Sequence[Measurement], kept: Sequence[Row], folder: Path, pool: Pool
) -> Iterator[tuple[Measurement, Row, Finding | None]]:
    history, waves = defaultdict[Any, list[Row]](list), defaultdict[int, list[Measurement]](list)
    done, command = {row.key for row in kept}, command_of(plan)
    for row in kept:
        history[row.series].append(row)
    for task in plan:
        waves[task.case.size] += [task] * (task.blank_row().key not in done)
    for _, pending in sorted(waves.items()):
        wave = (replace(t, skip=_hopeless(t, history[t.blank_row().series])) for t in pending)
        for task, result in pool.map(measure, wave):
            if isinstance(result, Stopped):
                so_far = result.note or Measured(task.blank_row(), environment(), {})
                result = so_far.failed(Finding(STOPS[result.kind], result.reason))
            row = replace(result.row, command=command)
            if task.outside:
                record = {"versions": versions_of(task), "files": result.sources}
                row = replace(row, sources=digest(record))
                store.record_sources(folder, row.sources, record)
            store.record_environment(folder, result.environment["id"], result.environment)
            store.append(folder, row)
            history[row.series].append(row)
            yield task, row, result.finding


def _hopeless(task: Measurement, series: list[Row]) -> str | None:
    """Why the smaller graphs of a family show that this one is not worth the wait."""
    smaller = sorted((row for row in series if row.size < task.case.size), key=lambda r: r.size)
    for row in smaller:
        if row.status == "timeout":
            return f"it timed out on a smaller graph, of {counted(row.n or 0, 'vertex')}"
    timed = [(row.n, row.seconds) for row in smaller if row.n and row.seconds]
    if task.case.saved or len(timed) < 2 or timed[-2][0] >= timed[-1][0]:
        return None
    (small, quick), (large, slow) = timed[-2:]
    exponent = min(max(log(slow / quick) / log(large / small), 1), 2)
    expected = slow * (task.case.size / large) ** exponent
    if expected > 1.5 * task.timeout and slow > task.timeout / 100:
        measured = f"{slow:.2g} s on {counted(large, 'vertex')}"
        return f"it would time out: {measured} extrapolates to {expected:.2g} s"
    return None


def _counterexamples(
    failures: dict[Entrant, tuple[Measurement, Finding]], out: Path, pool: Pool
) -> list[Counterexample]:
    """Of each entrant's first failure, which is on the smallest of its graphs."""
    findings = {}
    for entrant, (task, finding) in failures.items():
        if finding.kind == STOPS["crash"] and not finding.instance:
            rebuilt = pool.call(_instance_of, task)
            finding = replace(finding, instance=None if isinstance(rebuilt, Stopped) else rebuilt)
        findings[entrant] = finding
    timeout = max(task.timeout for task, _ in failures.values())
    return [counterexample(e, found, out) for e, found in examine(findings, pool, timeout).items()]


def _instance_of(task: Measurement) -> Instance:
    facts = task.case.facts(unlabelled(task.case.sample().graph), task.entrant.checks.lengths)
    return Instance(facts.graph, facts.weights, task.options, facts.lengths)
