"""From what a caller asks for to the list of measurements."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any

from ...algorithms import MedianGraph, Options
from ...algorithms.kernels import Longs
from ...generators import FAMILIES, find_family
from ...generators.blueprint import require_room
from ...generators.families import NAMES
from ..execution.entrant import Entrant, unlabelled
from ..execution.plugins import free_name, pack
from ..execution.selection import Algorithm, select
from ..files.formats import write_graph
from ..files.reading import ReadOptions
from ..files.series import read_inputs, whole_lengths
from ..model import InputError, as_input, positive, whole
from ..results.rows import SMALL_WEIGHTS
from ..terminal import Terminal
from ..workers.pool import Pool
from .measure import Case, Measurement
from .suites import Part, find_suite

_USERS_LARGEST = 1024
"""A user's family climbs no further unasked, since no budget limits the time to build a graph."""


@dataclass(frozen=True, kw_only=True)
class Request:
    """The flags of ``medianbench run``. What is left empty comes from the suite."""

    suite: str = "quick"
    algorithms: Sequence[Algorithm] = ()
    problems: Sequence[str] = ()
    families: Sequence[str | Callable[[int, int], Any]] = ()
    sizes: Sequence[int] = ()
    seeds: Sequence[int] = ()
    inputs: Sequence[str | MedianGraph] = ()
    weighted: bool = False
    max_weight: int | None = None
    timeout: float | None = None
    options: Options = field(default_factory=Options)
    reading: ReadOptions = field(default_factory=ReadOptions)
    memory_cap: int | None = None
    jobs: int | None = None
    scheduler: str | None = None
    out: Path | None = None
    fresh: bool = False


def plan_of(request: Request, folder: Path, pool: Pool, terminal: Terminal) -> list[Measurement]:
    """List each measurement once, with those on one graph next to each other."""
    suite, heaviest = find_suite(request.suite), SMALL_WEIGHTS
    positive(request.timeout, "--timeout")
    if request.max_weight is not None:
        heaviest = whole(request.max_weight, "the greatest weight", bits=62)
    seeds = [whole(seed, "a seed", least=0) for seed in request.seeds or suite.seeds]
    given, chosen = list(_input_cases(request, folder, terminal)), dict[int, list[Entrant]]()
    plan: dict[Case, dict[Any, Measurement]] = {}
    for part in suite.parts:
        cases = [*_generated_cases(request, part), *given]
        choice = request if request.algorithms or request.problems else part
        if id(choice) not in chosen:
            names, seconds = (choice.algorithms, choice.problems), request.timeout or suite.timeout
            chosen[id(choice)] = select(*names, pool, peers=suite.peers, timeout=seconds)
        weighted = request.weighted or request.max_weight is not None or part.weighted
        options = replace(request.options, threads=max(request.options.threads, part.threads))
        timeout = request.timeout or part.timeout or suite.timeout
        settings = options, timeout, suite.patience, heaviest if weighted else 0, request.memory_cap
        budget = None if request.timeout else part.budget
        entrants = chosen[id(choice)]
        if part.budget and not request.problems:
            entrants = _of_their_first_problems(entrants)
        for case, seed, entrant in product(cases, seeds, entrants):
            task = Measurement(replace(case, seed=seed), entrant, *settings, budget=budget)
            plan.setdefault(task.case, {}).setdefault(task.blank_row().key, task)
    entrants = [entrant for some in chosen.values() for entrant in some]
    if request.reading.lengths and not any(entrant.takes_lengths for entrant in entrants):
        raise InputError(f"--lengths would be ignored: {entrants[0].why_not('lengths')}")
    if request.options.threads > 1 and not any(entrant.threaded for entrant in entrants):
        terminal.notice("None of these algorithms can use --threads, so each runs on one.")
    return [task for on_one_graph in plan.values() for task in on_one_graph.values()]


def _of_their_first_problems(entrants: list[Entrant]) -> list[Entrant]:
    """A name such as `auto` stands for variants of many problems, of which not all need climb."""
    first = {entrant.name: entrant.problem_name for entrant in reversed(entrants)}
    return [entrant for entrant in entrants if entrant.problem_name in first.values()]


def _generated_cases(request: Request, part: Part) -> Iterator[Case]:
    if request.inputs and not request.families and not request.sizes:
        return
    sizes, taken = [whole(size, "a size") for size in request.sizes or part.sizes], set(NAMES)
    with as_input():
        require_room(max(request.sizes, default=0), max(request.sizes, default=0))
    for family in request.families or part.families or [family.name for family in FAMILIES]:
        if callable(family):
            taken.add(name := free_name(family, taken))
            pickled = pack(family)
        else:
            with as_input():
                name, pickled = find_family(family).name, None
        for case in (Case(name, size, pickled=pickled, shuffle=part.shuffle) for size in sizes):
            if request.sizes or not (part.budget and case.outside and case.size > _USERS_LARGEST):
                yield case


def _input_cases(request: Request, folder: Path, terminal: Terminal) -> Iterator[Case]:
    """Workers read a copy in our own format, so that a file is parsed, or piped, only once."""
    files = [one for one in request.inputs if isinstance(one, str)]
    graphs = [one for one in request.inputs if isinstance(one, MedianGraph)]
    names = {x: Path(x).resolve().name if Path(x).is_dir() else Path(x).name for x in files}
    taken = [*names.values(), *NAMES, *request.families]
    for file, member, loaded in read_inputs(list(names), request.reading, terminal.notice):
        family = names[file] if taken.count(names[file]) == 1 else f"file {file}"
        family = "standard input" if file == "-" else family
        yield _saved(loaded.graph, whole_lengths(loaded), folder, family, member)
    for number, graph in enumerate(graphs, 1):
        yield _saved(unlabelled(graph), None, folder, "given graphs", f"#{number}")


def _saved(
    graph: MedianGraph, lengths: Longs | None, folder: Path, family: str, member: str
) -> Case:
    """The copy is named by a digest of the graph, so it can only replace another copy of it."""
    content = graph.edges.tobytes() + (b"" if lengths is None else lengths.tobytes())
    saved = folder.resolve() / "inputs" / f"{hashlib.sha256(content).hexdigest()[:16]}.npz"
    saved.parent.mkdir(exist_ok=True)
    write_graph(graph, saved, lengths=lengths)
    return Case(family, graph.n, saved=str(saved), member=member, has_lengths=lengths is not None)
