"""What `medianbench run` prints."""

import shlex
from collections import Counter, defaultdict
from pathlib import Path

from ...algorithms.wording import counted
from ..checking.judge import STRENGTHS
from ..report import fits
from ..report.frames import frame_of
from ..report.numbers import duration
from ..report.tables import exponents_by_family
from ..running.measure import Measurement
from ..running.rows import FAILURES, SMALL_WEIGHTS, Row, unchecked_users
from ..running.runner import Run
from .terminal import print_table

_FAILURES_SHOWN, _EXPONENTS_SHOWN = 20, 40
_STATUSES = ("ok", "mismatch", "error", "timeout", "skipped")


def print_run(run: Run, out: Path | None) -> None:
    groups = defaultdict[tuple[str, str], list[Row]](list)
    for row in run.rows:
        groups[row.problem, row.algorithm].append(row)
    headings = ("problem", "algorithm", *_STATUSES, "slowest", "weakest check")
    print_table(headings, (_tallied(group) for group in groups.values()))
    for (problem, algorithm), group in groups.items():
        if all(row.status == "skipped" for row in group):
            print(f"skipped {algorithm}: {group[0].detail}")
        if late := [row for row in group if row.status == "timeout"]:
            share = f"{len(late)} of {counted(len(group), 'graph')}"
            print(f"timed out on {share}: {algorithm} ({problem}); --timeout allows longer")
    _print_exponents(run.rows)
    files = (task.case.family for task in run.plan if task.case.saved and not task.case.graph)
    for family in dict.fromkeys(files):
        print(_input_summary([row for row in run.rows if row.family == family]))
    failures = [
        (t, row) for t, row in zip(run.plan, run.rows, strict=True) if row.status in FAILURES
    ]
    for task, row in failures[:_FAILURES_SHOWN]:
        where = f"{row.family} {row.graph}".strip()
        print(f"{row.status.upper()}: {row.algorithm} ({row.problem}) on {where}, n = {row.n}")
        print(f"  {row.detail}" + (f" (checked by {row.checked_by})" if row.checked_by else ""))
        if out and not task.entrant.pickled and not task.case.pickled:
            print(f"  reproduce: {_reproduction(task, row, out)}")
    for counterexample in run.counterexamples:
        print(counterexample)
    _print_conclusion(run.rows)


def _tallied(group: list[Row]) -> tuple[object, ...]:
    count, times = Counter(row.status for row in group), [r.seconds for r in group if r.seconds]
    strengths = [name for name in STRENGTHS if any(r.checked and r.strength == name for r in group)]
    slowest = duration(max(times)) if times else ""
    slowest += " by its own clock" * any(row.clock == "program" for row in group)
    counts = (count[status] or "" for status in _STATUSES)
    return group[0].problem, group[0].algorithm, *counts, slowest, "".join(strengths[-1:])


def _print_exponents(rows: list[Row]) -> None:
    """Of graphs that are large enough to tell; of many families, only each algorithm's worst."""
    fitted = fits.exponents(frame_of({Path(): rows})).query("work_n >= 4000 or time_n >= 4000")
    table = exponents_by_family(
        fitted if len(fitted) <= _EXPONENTS_SHOWN else fits.steepest(fitted)
    )
    if len(table):
        print_table(("algorithm", "family", "exponent of work", "of time"), table.to_numpy())


def _print_conclusion(rows: list[Row]) -> None:
    strengths = Counter(row.strength for row in rows if row.checked)
    checked, failed = strengths.total(), sum(row.status in FAILURES for row in rows)
    for name, meaning in STRENGTHS.items():
        if strengths[name]:
            print(f"{name}, {counted(strengths[name], 'answer')}: {meaning}.")
    for problem, algorithm in unchecked_users(rows):
        print(f"NOT CHECKED: {algorithm} ({problem}) gave no answer.")
    if failed:
        print(f"{failed} of {counted(checked + failed, 'answer')} failed: wrong or missing.")
    elif not checked:
        print("Nothing was checked.")
    else:
        many = f"All {checked:,} answers agree with their checks."
        print("The answer agrees with its check." if checked == 1 else many)


def _input_summary(rows: list[Row]) -> str:
    figures = {name: getattr(rows[0], name) for name in ("n", "m", "dimension", "classes")}
    for row in rows:
        figures |= row.answer if row.checked and row.problem != "distances" else {}
    listed = ", ".join(f"{name.replace('_', ' ')} {value}" for name, value in figures.items())
    return f"{rows[0].family}: {listed}"


def _reproduction(task: Measurement, row: Row, out: Path) -> str:
    case = task.case
    if case.saved:
        words = ["--input", case.saved, *["--lengths"] * case.has_lengths]
    else:
        words = ["--family", case.family, "--size", str(case.size)]
        words += ["--suite", "natural"] * (not case.shuffle)
    words += ["--seed", str(row.seed), "--problem", row.problem, "--algorithm", row.algorithm]
    words += ["--weighted"] * row.weighted + ["--threads", str(row.threads)] * (row.threads > 1)
    words += ["--max-weight", str(row.max_weight)] * (row.max_weight not in (0, SMALL_WEIGHTS))
    if budget := row.options.get("memory_budget"):
        words += ["--memory-budget", str(budget / 2**30)]
    return shlex.join(["medianbench", "run", *words, "--out", str(out / "again")])
