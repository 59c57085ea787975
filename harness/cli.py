"""The command line: flags and exit statuses. Commands load when they run, so help is quick."""

import gc
import os
import shlex
import signal
import sys
import traceback
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer
from typer import Argument, Option

from .flags import (
    BUDGET,
    MAX_WEIGHT,
    RECIPE,
    Algorithms,
    Budget,
    Cap,
    Families,
    Inputs,
    Jobs,
    Labels,
    Problems,
    Reference,
    Rtol,
    Scheduler,
    Seed,
    Shuffle,
    Sizes,
    Threads,
    Timeout,
    in_bytes,
    labels_of,
    reads_files,
)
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

_typed: ContextVar[str] = ContextVar("typed", default="")


def _terminal() -> Terminal:
    return Terminal(command=_typed.get())


@app.command()
@reads_files
def run(
    settings: dict[str, Any],
    suite: Annotated[str, Option(help="A suite from `list`.")] = "quick",
    families: Families = None,
    sizes: Sizes = None,
    algorithms: Algorithms = None,
    problems: Problems = None,
    inputs: Inputs = None,
    seeds: Annotated[
        list[int] | None, Option("--seed", min=0, help="Fixes the graphs; 0 by default. Repeats.")
    ] = None,
    weighted: Annotated[bool, Option("--weighted", help="Draw random vertex weights.")] = False,
    max_weight: Annotated[
        int | None, Option(min=1, metavar="N", help="Draw them from 0 to N, not to 7; up to 2^62.")
    ] = None,
    timeout: Timeout = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    threads: Threads = 1,
    memory_budget: Budget = BUDGET,
    memory_cap: Cap = None,
    out: Annotated[Path, Option(metavar="DIR", help="Resumed if it exists.")] = Path("results/run"),
    fresh: Annotated[bool, Option("--fresh", help="Measure again what is stored.")] = False,
    reference: Reference = None,
    rtol: Rtol = None,
) -> int:
    """Time algorithms on graphs, check every answer, and write a report."""
    from .results.rows import exit_status
    from .running.planning import Request
    from .running.runner import perform

    return exit_status(perform(Request(**settings), _terminal()))


@app.command()
@reads_files
def verify(
    settings: dict[str, Any],
    algorithms: Algorithms = None,
    problems: Problems = None,
    census: Annotated[
        int | None,
        Option(min=0, metavar="N", help="All median graphs up to N vertices; default 8."),
    ] = None,
    examples: Annotated[
        int | None, Option(min=0, metavar="N", help="Random graphs; 500, or 0 after --census.")
    ] = None,
    seconds: Annotated[
        float | None,
        Option(min=0, help="Time for more of them; 20, or 0 after --census or --examples."),
    ] = None,
    extremes: Annotated[
        float | None,
        Option(min=0, metavar="SECONDS", help="Time for large graphs; 50, or 0 after --census."),
    ] = None,
    shrinking: Annotated[
        float | None, Option(metavar="SECONDS", help="Time to shrink each fault; 15.")
    ] = None,
    max_weight: Annotated[
        int, Option(min=1, metavar="N", help="The greatest weight; up to 2^62.")
    ] = MAX_WEIGHT,
    seed: Seed = 0,
    input: Annotated[
        str | None, Option(metavar="PATH", help="Check only the graphs of this file or folder.")
    ] = None,
    weights: Annotated[str | None, Option(metavar="FILE", help="Its vertex weights.")] = None,
    after: Annotated[
        Path | None, Option(metavar="FILE", help="For a replay: the calls to make first.")
    ] = None,
    timeout: Timeout = None,
    memory_cap: Cap = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Annotated[Path, Option(metavar="DIR", help="For the findings.")] = Path("results/verify"),
    reference: Reference = None,
    rtol: Rtol = None,
) -> int:
    """Search for a graph on which an algorithm is wrong, and shrink it."""
    from .verifying.campaign import Campaign, conduct

    return conduct(Campaign(**settings), _terminal()).status


@app.command()
@reads_files
def compare(
    settings: dict[str, Any],
    old: Annotated[str | None, Argument(help="An algorithm, written as for --algorithm.")] = None,
    new: Annotated[str | None, Argument(help="The one that is judged against it.")] = None,
    base: Annotated[
        str | None, Option(metavar="REV", help="Compare the working tree with this git revision.")
    ] = None,
    algorithms: Algorithms = None,
    problems: Problems = None,
    reference: Reference = None,
    rtol: Rtol = None,
    families: Families = None,
    sizes: Sizes = None,
    seed: Seed = 0,
    shuffle: Shuffle = True,
    inputs: Inputs = None,
    seconds: Annotated[
        float | None, Option(help="The most time for timing; 40 to 240, by the number of cases.")
    ] = None,
    threshold: Annotated[
        float, Option(metavar="PERCENT", help="A smaller difference counts as none.")
    ] = 3,
    timeout: Timeout = None,
    memory_cap: Cap = None,
    labels: Labels = None,
    json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="For a plot, and a table in CSV and LaTeX.")
    ] = None,
) -> int:
    """Time two algorithms by alternating calls, check every answer, and say which is faster.

    The exit status is 1 if NEW is wrong, stops taking a graph, or is surely slower.
    """
    from json import dumps

    from .comparing.conducting import conduct_comparison
    from .comparing.printing import print_comparison
    from .comparing.request import Request

    del settings["json"]
    settings["labels"] = labels_of(labels)
    comparison = conduct_comparison(Request(**settings), _terminal())
    if json:
        print(dumps(comparison.record()))
    else:
        print_comparison(comparison)
    return comparison.status


@app.command("compile")
def compile_kernels(jobs: Jobs = None) -> None:
    """Compile all kernels now, on all cores, so that no later call waits for that."""
    from .execution.warming import compile_all

    compile_all(jobs, Terminal())


@app.command()
def stress(
    algorithm: Annotated[str, Option(help="One of those that `run` takes.")],
    problem: Annotated[str | None, Option(help="If it solves several.")] = None,
    seconds: Annotated[float, Option(help="For the search; slow calls can overrun it.")] = 270,
    seed: Seed = 0,
    jobs: Jobs = None,
    memory_cap: Cap = None,
    out: Annotated[Path, Option(metavar="DIR", help="For any fault.")] = Path("results/stress"),
    reference: Reference = None,
    rtol: Rtol = None,
) -> int:
    """Search the recipes for the family on which an algorithm's work, or time, grows fastest."""
    from .execution.selection import Checking
    from .stressing.printing import print_stress
    from .stressing.search import stress
    from .workers.pool import open_pool

    with open_pool(jobs, None, in_bytes(memory_cap, "--memory-cap")) as pool:
        checking = Checking(reference, rtol)
        found = stress(algorithm, problem, seconds, seed, out, pool, _terminal(), checking)
    return print_stress(found, seed)


@app.command()
@reads_files
def analyze(
    settings: dict[str, Any],
    file: Annotated[str, Argument(help="A graph, alignment or formula; - is standard input.")],
    algorithm: Annotated[
        str,
        Option(help="For the eccentricities; apsp also lets reach and hyperbolicity take hours."),
    ] = "auto",
    weights: Annotated[
        str | None,
        Option(metavar="FILE", help="Vertex weights for eccentricities, median set, Wiener index."),
    ] = None,
    counts: Annotated[
        str | None,
        Option(metavar="FILE", help="How often each sequence was sampled, or in each population."),
    ] = None,
    seconds: Annotated[
        float, Option(help="For the searches in a network that is too large to list.")
    ] = 8,
    reach: Annotated[bool, Option("--reach", help="Also compute reach centralities.")] = False,
    harmonic: Annotated[bool, Option("--harmonic", help="Also harmonic centralities.")] = False,
    distribution: Annotated[
        bool, Option("--distribution", help="Also the number of pairs at each distance.")
    ] = False,
    hyperbolicity: Annotated[
        bool, Option("--hyperbolicity", help="Also Gromov's hyperbolicity.")
    ] = False,
    json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
    csv: Annotated[
        Path | None, Option(metavar="OUT", help="A row for each vertex; - prints.")
    ] = None,
    plot: Annotated[Path | None, Option(metavar="OUT", help="Draw it: .png, .svg, .pdf.")] = None,
    export: Annotated[
        Path | None,
        Option(metavar="OUT", help="Save it with its lengths and counts: .graphml, .csv, .fasta."),
    ] = None,
    threads: Threads = 1,
    memory_budget: Budget = BUDGET,
    count_columns: Annotated[
        str | None,
        Option(
            metavar="A,B", help="The columns of --counts with counts: headings, numbers or 2-5."
        ),
    ] = None,
    population_column: Annotated[
        str | None, Option(metavar="NAME", help="The column of --counts that names the population.")
    ] = None,
) -> None:
    """Report the exact distance invariants of one graph."""
    from .analysis.command import Request, analyze_file

    analyze_file(Request(**settings))


@app.command()
def generate(
    family: Annotated[str, Argument(help=RECIPE)],
    size: Annotated[int, Option(min=1, help="Vertices, to within a factor of two.")],
    out: Annotated[str, Option(metavar="FILE", help="Its suffix sets the format; - prints.")],
    seed: Seed = 0,
    format: Annotated[str | None, Option(help="A file format from `list`.")] = None,
    shuffle: Shuffle = True,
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
    folder: Annotated[
        list[Path], Argument(metavar="DIR...", help="The folder of a run; several are compared.")
    ],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="By default that folder, or results/comparison.")
    ] = None,
    labels: Labels = None,
) -> int:
    """Write report.html, tables and figures from stored results."""
    from .report.page import write_report
    from .results.rows import exit_status

    out = out or (folder[0] if len(folder) == 1 else Path("results/comparison"))
    return exit_status(write_report(folder, out, Terminal(), labels_of(labels)))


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


@app.callback()
def _global_flags(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


@cache
def _parser() -> Any:
    return typer.main.get_command(app)


def execute(arguments: list[str]) -> int:
    """Run one command line, and return its exit status."""
    _typed.set(shlex.join(["medianbench", *arguments]))
    try:
        return int(_parser().main(arguments, "medianbench", standalone_mode=False) or 0)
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
    """Say what the user or the machine has to mend. None means that the error is a bug of ours."""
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
