"""medianbench run"""

import hashlib
import shlex
from collections import Counter, defaultdict
from dataclasses import dataclass, fields
from pathlib import Path

from ...algorithms import Options
from ...generators import FAMILIES, find_family
from ...generators.blueprint import require_room
from ..entrants.selection import select
from ..files.formats import write_graph
from ..files.reading import ReadOptions
from ..running import store
from ..running.cases import SUITES, Case, Suite
from ..running.measure import Measurement
from ..running.rows import FAILURES, Row
from ..running.runner import run_plan
from ..workers.pool import Pool
from .report import report_folder
from .terminal import load, notify, print_table, progress

_FAILURES_SHOWN = 20


@dataclass(frozen=True, kw_only=True)
class Request:
    suite: str
    families: list[str]
    sizes: list[int]
    algorithms: list[str]
    problems: list[str]
    inputs: list[str]
    seed: int
    weighted: bool
    timeout: float | None
    options: Options
    reading: ReadOptions
    out: Path


def run_and_report(request: Request, pool: Pool) -> int:
    if request.suite not in SUITES:
        raise ValueError(f"unknown suite {request.suite!r}; choose from {', '.join(SUITES)}")
    suite = SUITES[request.suite]
    timeout = request.timeout or suite.timeout
    cases = _generated_cases(request, suite)
    choice = request if request.algorithms or request.problems else suite
    entrants = select(choice.algorithms, choice.problems, pool, peers=suite.peers, timeout=timeout)
    with store.exclusive(request.out):
        cases += [_input_case(file, request) for file in dict.fromkeys(request.inputs)]
        plan = [
            Measurement(case, entrant, request.options, timeout, suite.patience)
            for case in cases
            for entrant in entrants
        ]
        rows = []
        with progress(len(plan), "measurements") as advance:
            for row in run_plan(plan, request.out, pool, notify):
                rows.append(row)
                advance(1)
        _print_summary(rows, request, {case.family: case.saved for case in cases if case.saved})
        report_folder(request.out)
    return int(any(row.status in FAILURES for row in rows))


def _generated_cases(request: Request, suite: Suite) -> list[Case]:
    if request.inputs and not request.families and not request.sizes:
        return []
    families = request.families or suite.families or [family.name for family in FAMILIES]
    for size in request.sizes:
        require_room(size, size)
    return [
        Case(find_family(family).name, size, request.seed, request.weighted)
        for family in dict.fromkeys(families)
        for size in dict.fromkeys(request.sizes or suite.sizes)
    ]


def _input_case(file: str, request: Request) -> Case:
    """Workers read a copy in our own format, so that the file is parsed, or piped, only once."""
    graph = load(file, request.reading).graph
    content = hashlib.sha256(graph.edges.tobytes()).hexdigest()[:16]
    saved = request.out.resolve() / "inputs" / f"{content}.npz"
    saved.parent.mkdir(exist_ok=True)
    write_graph(graph, saved)
    name = Path(file).name
    clashes = [Path(other).name for other in set(request.inputs)].count(name) > 1
    clashes |= any(name == family.name for family in FAMILIES)
    family = "standard input" if file == "-" else f"file {file}" if clashes else name
    return Case(family, graph.n, request.seed, request.weighted, str(saved))


def _print_summary(rows: list[Row], request: Request, saved: dict[str, str]) -> None:
    groups = defaultdict[tuple[str, str], list[Row]](list)
    for row in rows:
        groups[row.problem, row.algorithm].append(row)
    statuses = ("ok", "mismatch", "error", "timeout", "skipped")
    table = []
    for (problem, algorithm), group in groups.items():
        count, timed = Counter(row.status for row in group), [r for r in group if r.seconds]
        slowest = f"{max(row.seconds or 0 for row in timed):.3g}" if timed else ""
        table.append((problem, algorithm, *(count[status] or "" for status in statuses), slowest))
    print_table(("problem", "algorithm", *statuses, "slowest, s"), table)

    for (problem, algorithm), group in groups.items():
        if all(row.status == "skipped" for row in group):
            print(f"skipped {algorithm}: {group[0].detail}")
        if late := [row for row in group if row.status == "timeout"]:
            share = f"{len(late)} of {len(group)} graphs"
            print(f"timed out on {share}: {algorithm} ({problem}); --timeout allows longer")
    for family in saved:
        print(_input_summary([row for row in rows if row.family == family]))
    failures = [row for row in rows if row.status in FAILURES]
    for row in failures[:_FAILURES_SHOWN]:
        print(f"{row.status.upper()}: {row.algorithm} ({row.problem}) on {row.family}, n = {row.n}")
        print(f"  {row.detail}" + (f" (checked by {row.checked_by})" if row.checked_by else ""))
        print(f"  reproduce: {_reproduction(row, request, saved.get(row.family))}")
    checked = sum(row.status == "ok" for row in rows)
    if failures:
        print(f"{len(failures)} of {checked + len(failures)} answers are wrong or missing.")
    else:
        agree = f"All {checked} answers agree with their checks."
        print({0: "Nothing ran.", 1: "The answer agrees with its check."}.get(checked, agree))


def _input_summary(rows: list[Row]) -> str:
    shape = ("n", "m", "classes", "dimension")
    figures = {f.name: getattr(rows[0], f.name) for f in fields(Row) if f.name in shape}
    for row in rows:
        figures |= row.answer if row.status == "ok" else {}
    listed = ", ".join(f"{name.replace('_', ' ')} {value}" for name, value in figures.items())
    return f"{rows[0].family}: {listed}"


def _reproduction(row: Row, request: Request, saved: str | None) -> str:
    words = ["--input", saved] if saved else ["--family", row.family, "--size", str(row.size)]
    words += ["--seed", str(row.seed), "--problem", row.problem, "--algorithm", row.algorithm]
    words += ["--weighted"] * row.weighted + ["--threads", str(row.threads)] * (row.threads > 1)
    return shlex.join(["medianbench", "run", *words, "--out", str(request.out / "again")])
