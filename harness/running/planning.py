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
from ...generators.blueprint import require_room, whole_number
from ...generators.families import NAMES
from ..entrants.plugins import unlabelled
from ..entrants.selection import Algorithm, free_name, select
from ..entrants.transport import pack
from ..files.formats import write_graph
from ..files.reading import ReadOptions
from ..files.series import read_series, whole_lengths
from ..limits import checked_max_weight, positive
from ..observer import Observer
from ..workers.pool import Pool
from .cases import Case
from .measure import Measurement
from .rows import SMALL_WEIGHTS
from .suites import Part, find_suite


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
    fresh: bool = False


def plan_of(request: Request, folder: Path, pool: Pool, observer: Observer) -> list[Measurement]:
    """Each measurement once, with those of one graph together."""
    suite = find_suite(request.suite)
    timeout = positive(request.timeout, "--timeout") or suite.timeout
    plan: dict[Case, dict[Any, Measurement]] = {}
    seeds = [whole_number(seed, "a seed", least=0) for seed in request.seeds or suite.seeds]
    heaviest = (
        SMALL_WEIGHTS if request.max_weight is None else checked_max_weight(request.max_weight)
    )
    given, chosen = list(_input_cases(request, folder, observer)), {}
    for part in suite.parts:
        cases = [*_generated_cases(request, part), *given]
        choice = request if request.algorithms or request.problems else part
        if id(choice) not in chosen:
            chosen[id(choice)] = select(
                choice.algorithms, choice.problems, pool, peers=suite.peers, timeout=timeout
            )
        weighted = request.weighted or request.max_weight is not None or part.weighted
        options = replace(request.options, threads=max(request.options.threads, part.threads))
        for case, seed, entrant in product(cases, seeds, chosen[id(choice)]):
            seeded = replace(case, seed=seed, max_weight=heaviest * weighted)
            task = Measurement(
                seeded,
                entrant,
                options,
                request.timeout or part.timeout or timeout,
                suite.patience,
                pool.terms.memory_cap,
            )
            graph = replace(seeded, max_weight=0)
            plan.setdefault(graph, {}).setdefault(task.blank_row().key, task)
    return [task for on_one_graph in plan.values() for task in on_one_graph.values()]


def _generated_cases(request: Request, part: Part) -> Iterator[Case]:
    if request.inputs and not request.families and not request.sizes:
        return
    sizes = [whole_number(size, "a size") for size in request.sizes or part.sizes]
    require_room(max(request.sizes, default=0), max(request.sizes, default=0))
    taken = set(NAMES)
    for family in request.families or part.families or [family.name for family in FAMILIES]:
        if callable(family):
            taken.add(name := free_name(family, taken))
            pickled = pack(family)
        else:
            name, pickled = find_family(family).name, None
        yield from (Case(name, size, 0, pickled=pickled, shuffle=part.shuffle) for size in sizes)


def _input_cases(request: Request, folder: Path, observer: Observer) -> Iterator[Case]:
    """Workers read a copy in our own format, so that a file is parsed, or piped, only once."""
    files = list(dict.fromkeys(one for one in request.inputs if isinstance(one, str)))
    graphs = [one for one in request.inputs if isinstance(one, MedianGraph)]
    names = [
        Path(file).resolve().name if Path(file).is_dir() else Path(file).name for file in files
    ]
    for file, name in zip(files, names, strict=True):
        clashes = names.count(name) > 1 or name in NAMES or name in request.families
        family = "standard input" if file == "-" else f"file {file}" if clashes else name
        for member, loaded in read_series(file, request.reading, observer.notice):
            yield _saved(loaded.graph, whole_lengths(loaded), folder, family, member)
    for number, graph in enumerate(graphs, 1):
        yield _saved(unlabelled(graph), None, folder, "given graphs", f"#{number}")


def _saved(
    graph: MedianGraph, lengths: Longs | None, folder: Path, family: str, member: str
) -> Case:
    content = graph.edges.tobytes() + (b"" if lengths is None else lengths.tobytes())
    saved = folder.resolve() / "inputs" / f"{hashlib.sha256(content).hexdigest()[:16]}.npz"
    saved.parent.mkdir(exist_ok=True)
    write_graph(graph, saved, lengths=lengths)
    return Case(family, graph.n, 0, saved=str(saved), graph=member, has_lengths=lengths is not None)
