"""The command line: flags and exit statuses. Commands load when they run, so help is quick."""

import gc
import inspect
import math
import os
import signal
import sys
import traceback
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any, NoReturn

import typer
from typer import Argument, Option

from .terminal import Terminal, interruptible, outlive_closed_pipes, print_table

app = typer.Typer(
    help="Generate median graphs, run distance algorithms on them, and check the answers.",
    epilog="Exit status: 0 fine; 1 a wrong answer or a crash was found; 2 bad usage or bad input; "
    "3 nothing was checked, or an algorithm of yours got no checked answer; "
    "4 medianbench itself failed.",
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

# The library's defaults, repeated because importing it would slow the help down.
_BUDGET, _LIMIT, _MAX_WEIGHT = 4, 10_000_000, 1 << 40

_ALGORITHM = "A name from `list`, file.py:function, module:function or exec:./program."
_RECIPE = "A family from `list`, with :parameter=value; file.py:function; or a recipe such as A*B."

_ALGORITHMS = Option(None, "--algorithm", help=f"{_ALGORITHM} Repeats.")
_PROBLEMS = Option(None, "--problem", help="Only this problem. Repeats.")
_SEED = Option(0, min=0, help="The same seed gives the same graphs.")
_JOBS = Option(None, min=1, help="Worker processes.")
_SCHEDULER = Option(None, metavar="ADDRESS", help="Use this Dask cluster.")
_TIMEOUT = Option(None, metavar="SECONDS", help="The limit for one call.")
_THREADS = Option(1, min=1, help="Threads for algorithms that can use several.")
_MEMORY = Option(_BUDGET, metavar="GIB", help="Memory that an algorithm may plan to use.")
_CAP = Option(
    None, metavar="GIB", help="Stop a worker here; by default they share 3/4 of all memory."
)


def _reading(
    format: str = Option(None, help="A file format from `list`; detected by default."),
    encoding: str = Option(None, help="For text that is not UTF-8 or UTF-16."),
    delimiter: str = Option(None, help="Of an edge list: a character, tab or space."),
    header: bool = Option(None, help="Whether an edge list opens with a heading."),
    comments: bool = Option(True, help="Whether lines that open with #, % or // are comments."),
    columns: str = Option(None, metavar="A,B", help="An edge's two columns, by heading or number."),
    undirected: bool = Option(False, "--undirected", help="Ignore declared directions."),
    index: int = Option(None, min=1, help="Which graph of a file that holds several."),
    limit: int = Option(_LIMIT, min=1, help="Most vertices to build from an alignment or formula."),
    lengths: bool = Option(None, help="Take the file's edge weights as lengths, or ignore them."),
    length_column: str = Option(
        None, metavar="NAME", help="The column or attribute of the lengths."
    ),
    names: str = Option(
        None, metavar="ATTRIBUTE", help="Label the nodes of GraphML or GML by this."
    ),
    drop_loops: bool = Option(False, "--drop-loops", help="Ignore self-loops, or a diagonal."),
    alphabet: str = Option(None, help="Of an alignment: dna, protein or digit."),
    all_sites: bool = Option(False, "--all-sites", help="Keep sites with three or more states."),
    max_missing: float = Option(
        None, metavar="SHARE", help="Drop sequences with more gaps; from 0 to 1."
    ),
) -> None:
    """The flags for reading files, which are the fields of ReadOptions."""


_READING = inspect.signature(_reading).parameters


def _reads_files(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give a command the flags for reading files. It gets all its flags as one dict of settings."""

    @wraps(command)
    def with_settings(**flags: Any) -> Any:
        return command(settings_of(flags), **{k: flags[k] for k in flags if k not in _READING})

    own = list(inspect.signature(command).parameters.values())[1:]
    vars(with_settings)["__signature__"] = inspect.Signature([*own, *_READING.values()])
    return with_settings


def settings_of(flags: dict[str, Any]) -> dict[str, Any]:
    """Turn a command's flags into the fields of its request. An absent flag keeps its default."""
    from ..algorithms import Options
    from .files.reading import ReadOptions
    from .model import InputError

    def column(text: str) -> int | str:
        return int(text) if text.strip().isdecimal() else text.strip()

    settings = {name: value for name, value in flags.items() if name not in _READING}
    reading = {name: flags[name] for name in _READING}
    if flags["columns"] is not None:
        reading["columns"] = columns = tuple(map(column, flags["columns"].split(",")))
        if len(columns) != 2 or len(set(columns)) != 2 or not all(columns):
            raise InputError("--columns takes two different headings or numbers, such as 1,2")
    if flags["length_column"] is not None:
        reading["length_column"] = column(flags["length_column"])
    if "threads" in flags:
        budget = _bytes(settings.pop("memory_budget"), "--memory-budget") or 0
        settings["options"] = Options(threads=settings.pop("threads"), memory_budget=budget)
    settings["memory_cap"] = _bytes(flags.get("memory_cap"), "--memory-cap")
    settings["reading"] = ReadOptions(**reading)
    return {name: value for name, value in settings.items() if value is not None}


def _bytes(gibibytes: float | None, flag: str) -> int | None:
    from .model import positive

    positive(gibibytes, flag)
    return None if gibibytes is None else math.ceil(gibibytes * 2**30)


@app.command()
@_reads_files
def run(
    settings: dict[str, Any],
    suite: str = Option("quick", help="A suite from `list`."),
    families: list[str] = Option(None, "--family", help=f"{_RECIPE} Repeats."),
    sizes: list[int] = Option(None, "--size", min=1, help="Vertices. Repeats."),
    algorithms: list[str] = _ALGORITHMS,
    problems: list[str] = _PROBLEMS,
    inputs: list[str] = Option(
        None, "--input", metavar="PATH", help="A file or folder of graphs. Repeats."
    ),
    seeds: list[int] = Option(
        None, "--seed", min=0, help="Fixes the graphs; 0 by default. Repeats."
    ),
    weighted: bool = Option(False, "--weighted", help="Draw random vertex weights."),
    max_weight: int = Option(
        None, min=1, metavar="N", help="Draw them from 0 to N, not to 7; up to 2^62."
    ),
    timeout: float = _TIMEOUT,
    jobs: int = _JOBS,
    scheduler: str = _SCHEDULER,
    threads: int = _THREADS,
    memory_budget: float = _MEMORY,
    memory_cap: float = _CAP,
    out: Path = Option(Path("results/run"), metavar="DIR", help="Resumed if it exists."),
    fresh: bool = Option(False, "--fresh", help="Measure again what is stored."),
) -> int:
    """Time algorithms on graphs, check every answer, and write a report."""
    from .results.rows import exit_status
    from .running.planning import Request
    from .running.runner import perform

    return exit_status(perform(Request(**settings), Terminal()))


@app.command()
@_reads_files
def verify(
    settings: dict[str, Any],
    algorithms: list[str] = _ALGORITHMS,
    problems: list[str] = _PROBLEMS,
    census: int = Option(
        None, min=0, metavar="N", help="All median graphs up to N vertices; default 8."
    ),
    examples: int = Option(
        None, min=0, metavar="N", help="Random graphs; 500, or 0 after --census."
    ),
    seconds: float = Option(
        None, min=0, help="Time for more of them; 30, or 0 after --census or --examples."
    ),
    extremes: float = Option(
        None, min=0, metavar="SECONDS", help="Time for large graphs; 50, or 0 after --census."
    ),
    shrinking: float = Option(None, metavar="SECONDS", help="Time to shrink each fault; 15."),
    max_weight: int = Option(
        _MAX_WEIGHT, min=1, metavar="N", help="The greatest weight; up to 2^62."
    ),
    seed: int = _SEED,
    input: str = Option(None, metavar="PATH", help="Check only the graphs of this file or folder."),
    weights: str = Option(None, metavar="FILE", help="Its vertex weights."),
    after: Path = Option(None, metavar="FILE", help="For a replay: the calls to make first."),
    timeout: float = _TIMEOUT,
    memory_cap: float = _CAP,
    jobs: int = _JOBS,
    scheduler: str = _SCHEDULER,
    out: Path = Option(Path("results/verify"), metavar="DIR", help="For the findings."),
) -> int:
    """Search for a graph on which an algorithm is wrong, and shrink it."""
    from .verifying.campaign import Campaign, conduct

    return conduct(Campaign(**settings), Terminal()).status


@app.command()
def stress(
    algorithm: str = Option(help="One of those that `run` takes."),
    problem: str | None = Option(None, help="If it solves several."),
    seconds: float = Option(270, help="For the search; slow calls can overrun it."),
    seed: int = _SEED,
    jobs: int | None = _JOBS,
    memory_cap: float | None = _CAP,
    out: Path = Option(Path("results/stress"), metavar="DIR", help="For any fault."),
) -> int:
    """Search the recipes for the family on which an algorithm's work, or time, grows fastest."""
    from .stressing.printing import print_stress
    from .stressing.search import stress
    from .workers.pool import open_pool

    with open_pool(jobs, None, _bytes(memory_cap, "--memory-cap")) as pool:
        found = stress(algorithm, problem, seconds, seed, out, pool)
    return print_stress(found, seed)


@app.command()
@_reads_files
def analyze(
    settings: dict[str, Any],
    file: str = Argument(help="A graph, alignment or formula; - is standard input."),
    algorithm: str = Option(
        "auto", help="For the eccentricities; apsp also lets reach and hyperbolicity take hours."
    ),
    weights: str = Option(
        None, metavar="FILE", help="Vertex weights for eccentricities, median set, Wiener index."
    ),
    counts: str = Option(
        None, metavar="FILE", help="How often each sequence was sampled, or in each population."
    ),
    seconds: float = Option(8, help="For the searches in a network that is too large to list."),
    reach: bool = Option(False, "--reach", help="Also compute reach centralities."),
    harmonic: bool = Option(False, "--harmonic", help="Also harmonic centralities."),
    distribution: bool = Option(
        False, "--distribution", help="Also the number of pairs at each distance."
    ),
    hyperbolicity: bool = Option(False, "--hyperbolicity", help="Also Gromov's hyperbolicity."),
    json: bool = Option(False, "--json", help="Print one JSON object."),
    csv: Path = Option(None, metavar="OUT", help="A row for each vertex; - prints."),
    plot: Path = Option(None, metavar="OUT", help="Draw it: .png, .svg, .pdf."),
    export: Path = Option(
        None, metavar="OUT", help="Save it with its lengths and counts: .graphml, .csv, .fasta."
    ),
    threads: int = _THREADS,
    memory_budget: float = _MEMORY,
) -> None:
    """Report the exact distance invariants of one graph."""
    from .analysis.command import Request, analyze_file

    analyze_file(Request(**settings))


@app.command()
def generate(
    family: str = Argument(help=_RECIPE),
    size: int = Option(min=1, help="Vertices, to within a factor of two."),
    out: str = Option(metavar="FILE", help="Its suffix sets the format; - prints."),
    seed: int = _SEED,
    format: str | None = Option(None, help="A file format from `list`."),
    shuffle: bool = Option(True, help="Whether to shuffle the vertex ids."),
) -> None:
    """Write a graph of a family to a file."""
    from ..algorithms.wording import counted
    from ..generators import TooLargeError, find_family
    from ..generators.families import NAMES
    from ..generators.recipes import runs_outside_code
    from .files.formats import writable_format, write_graph
    from .model import as_input

    with as_input():
        writable_format(out, format)
        build = find_family(family).sample
    with as_input(ValueError if runs_outside_code(family, NAMES) else TooLargeError):
        graph = interruptible(lambda: build(size, seed, shuffle=shuffle).graph)
    write_graph(graph, out, format)
    counts = f"{counted(graph.n, 'vertex')}, {counted(graph.m, 'edge')}"
    Terminal().notice(f"{out}: {counts}, dimension {graph.dimension}")


@app.command()
def report(
    folder: list[Path] = Argument(
        metavar="DIR...", help="The folder of a run; several are compared."
    ),
    out: Path = Option(None, metavar="DIR", help="By default that folder, or results/comparison."),
) -> int:
    """Write report.html, tables and figures from stored results."""
    from .report.page import write_report
    from .results.rows import exit_status

    out = out or (folder[0] if len(folder) == 1 else Path("results/comparison"))
    return exit_status(write_report(folder, out, Terminal()))


@app.command("list")
def list_all() -> None:
    """Show the algorithms, families and file formats."""
    from ..algorithms import VARIANTS
    from ..generators import FAMILIES
    from ..generators.recipes import parameters_of
    from .execution.peers import PEERS
    from .execution.plugins import packaged
    from .files.formats import FORMATS
    from .running.suites import SUITES

    variants = ((v.name, v.problem, v.bound, v.applies, v.source) for v in VARIANTS)
    print_table(("algorithm", "problem", "bound", "applies", "source"), variants)
    peers = ((p.name, p.problem, p.call, p.version or "not installed") for p in PEERS)
    print_table(("peer", "problem", "call", "version"), peers)
    if packaged():
        print_table(("packaged variant", "function"), packaged().items())
    families = ((f.name, f.description, ", ".join(parameters_of(f._factors))) for f in FAMILIES)
    print_table(("family", "graph", "parameters"), families)
    print_table(("suite", "runs"), ((name, suite.purpose) for name, suite in SUITES.items()))
    uses = {name: "read, write" if row.written else "read" for name, row in FORMATS.items()}
    formats = ((name, " ".join(FORMATS[name].suffixes), use) for name, use in uses.items())
    print_table(("format", "suffixes", "use"), formats)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"medianbench {version('medianbench')}")
        raise typer.Exit


_VERSION = Option(False, "--version", callback=_print_version, help="Show the version.")


@app.callback()
def _global_flags(version: bool = _VERSION) -> None:
    pass


def execute(arguments: list[str]) -> int:
    """Run one command line, and return its exit status."""
    try:
        command = typer.main.get_command(app)
        return int(command.main(arguments, "medianbench", standalone_mode=False) or 0)
    except typer.Abort:
        return 130
    except Exception as error:
        if (cause := _cause_outside(error)) is None:
            traceback.print_exc()
            print("medianbench: this is a bug of medianbench, not of your input.", file=sys.stderr)
            return 4
    print("medianbench: error:", " ".join(cause.splitlines()), file=sys.stderr)
    return 2


def _cause_outside(error: Exception) -> str | None:
    """What the user or the machine has to mend. None means that the error is a bug of ours."""
    from .model import InputError

    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    if isinstance(error, MemoryError):
        return "out of memory"
    if hasattr(error, "format_message"):  # Typer exports no class for its errors of usage.
        return f"{error.format_message()} See medianbench --help."
    return str(error) if isinstance(error, InputError | OSError) else None


def main() -> NoReturn:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    outlive_closed_pipes()
    gc.set_threshold(50_000)  # Imports would set off a hundred futile collections.
    status = execute(sys.argv[1:])
    gc.freeze()  # And so would the exit.
    if status == 130:
        print("medianbench: interrupted", file=sys.stderr, flush=True)
        os._exit(status)  # A thread may be inside compiled code, which ignores Ctrl-C.
    sys.exit(status)
