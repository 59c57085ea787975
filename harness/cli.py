"""The command line: flags and exit statuses. Commands load when they run, so help is quick."""

import gc
import os
import signal
import sys
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer
from typer import Argument, Option

app = typer.Typer(
    help="Generate median graphs, run distance algorithms on them, and check the answers.",
    epilog="Exit status: 0 fine; 1 a wrong answer or a crash was found; 2 bad usage or bad input; "
    "3 nothing was checked, or an algorithm of yours got no checked answer.",
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

# The library's defaults, repeated because importing it would slow the help down.
_BUDGET, _LIMIT, _MAX_WEIGHT = 4, 10_000_000, 1 << 40

Algorithms = Annotated[
    list[str] | None,
    Option(
        "--algorithm",
        help="A name from `list`, file.py:function, module:function or exec:./program. Repeats.",
    ),
]
Problems = Annotated[list[str] | None, Option("--problem", help="Only this problem. Repeats.")]
Seed = Annotated[int, Option(min=0, help="The same seed gives the same graphs.")]
Jobs = Annotated[int | None, Option(min=1, help="Worker processes.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Use this Dask cluster.")]
Timeout = Annotated[float | None, Option(metavar="SECONDS", help="The limit for one call.")]
Threads = Annotated[int, Option(min=1, help="Threads for algorithms that can use several.")]
Budget = Annotated[float, Option(metavar="GIB", help="Memory that an algorithm may plan to use.")]
Cap = Annotated[
    float | None,
    Option(metavar="GIB", help="Stop a worker here; by default they share 3/4 of all memory."),
]
_RECIPE = "A family from `list`, with :parameter=value; file.py:function; or a recipe such as A*B."

# How to read a file. The names are the fields of ReadOptions.
Format = Annotated[str | None, Option(help="A file format from `list`; detected by default.")]
Encoding = Annotated[str | None, Option(help="For text that is not UTF-8 or UTF-16.")]
Delimiter = Annotated[str | None, Option(help="Of an edge list: a character, tab or space.")]
Header = Annotated[bool | None, Option(help="Whether an edge list opens with a heading.")]
Comments = Annotated[bool, Option(help="Whether lines that open with #, % or // are comments.")]
Columns = Annotated[
    str | None, Option(metavar="A,B", help="The columns of an edge's ends, by heading or number.")
]
Undirected = Annotated[bool, Option("--undirected", help="Ignore declared directions.")]
Index = Annotated[int | None, Option(min=1, help="Which graph of a file that holds several.")]
Limit = Annotated[int, Option(min=1, help="Most vertices to build from an alignment or formula.")]
Lengths = Annotated[
    bool | None, Option(help="Take the file's edge weights as lengths, or ignore them.")
]
LengthColumn = Annotated[
    str | None, Option(metavar="NAME", help="The column or attribute that holds the lengths.")
]
Names = Annotated[
    str | None, Option(metavar="ATTRIBUTE", help="Label the nodes of GraphML or GML by this.")
]
DropLoops = Annotated[bool, Option("--drop-loops", help="Ignore self-loops, or a diagonal.")]
Alphabet = Annotated[str | None, Option(help="Of an alignment: dna, protein or digit.")]
AllSites = Annotated[bool, Option("--all-sites", help="Keep sites with three or more states.")]
MaxMissing = Annotated[
    float | None,
    Option(metavar="SHARE", help="Drop sequences with more gaps and ambiguities; from 0 to 1."),
]


@app.command()
def run(
    context: typer.Context,
    suite: Annotated[str, Option(help="A suite from `list`.")] = "quick",
    families: Annotated[list[str] | None, Option("--family", help=f"{_RECIPE} Repeats.")] = None,
    sizes: Annotated[list[int] | None, Option("--size", min=1, help="Vertices. Repeats.")] = None,
    algorithms: Algorithms = None,
    problems: Problems = None,
    inputs: Annotated[
        list[str] | None,
        Option("--input", metavar="PATH", help="A file or folder of graphs. Repeats."),
    ] = None,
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
    memory_budget: Budget = _BUDGET,
    memory_cap: Cap = None,
    out: Annotated[Path, Option(metavar="DIR", help="Resumed if it exists.")] = Path("results/run"),
    fresh: Annotated[bool, Option("--fresh", help="Measure again what is stored.")] = False,
    format: Format = None,
    encoding: Encoding = None,
    delimiter: Delimiter = None,
    header: Header = None,
    comments: Comments = True,
    columns: Columns = None,
    undirected: Undirected = False,
    index: Index = None,
    limit: Limit = _LIMIT,
    lengths: Lengths = None,
    length_column: LengthColumn = None,
    names: Names = None,
    drop_loops: DropLoops = False,
    alphabet: Alphabet = None,
    all_sites: AllSites = False,
    max_missing: MaxMissing = None,
) -> int:
    """Time algorithms on graphs, check every answer, and write a report."""
    from .commands.flags import algorithm_options, gibibytes, read_options
    from .commands.run import print_run
    from .commands.terminal import Terminal
    from .running import store
    from .running.planning import Request
    from .running.rows import status_of
    from .running.runner import perform
    from .workers.pool import open_pool

    request = Request(
        suite=suite,
        families=families or [],
        sizes=sizes or [],
        algorithms=algorithms or [],
        problems=problems or [],
        inputs=inputs or [],
        seeds=seeds or [],
        weighted=weighted,
        max_weight=max_weight,
        timeout=timeout,
        options=algorithm_options(threads, memory_budget),
        reading=read_options(context.params),
        fresh=fresh,
    )
    cap = gibibytes(memory_cap, "--memory-cap")
    with open_pool(jobs, scheduler, cap, timing=True) as pool, store.exclusive(out):
        done = perform(request, out, pool, Terminal())
        print_run(done, out)
        report([out])
    return status_of(done.rows)


@app.command()
def verify(
    algorithms: Algorithms = None,
    problems: Problems = None,
    census: Annotated[
        int | None,
        Option(min=0, metavar="N", help="All median graphs up to N vertices; default 8."),
    ] = None,
    examples: Annotated[
        int | None, Option(min=0, metavar="N", help="Random graphs; 500, or 0 after --census.")
    ] = None,
    extremes: Annotated[
        float | None,
        Option(min=0, metavar="SECONDS", help="Time for large graphs; 50, or 0 after --census."),
    ] = None,
    max_weight: Annotated[
        int, Option(min=1, metavar="N", help="Their greatest weight; up to 2^62.")
    ] = _MAX_WEIGHT,
    seed: Seed = 0,
    input: Annotated[
        str | None, Option(metavar="PATH", help="Check only the graphs of this file or folder.")
    ] = None,
    weights: Annotated[str | None, Option(metavar="FILE", help="Its vertex weights.")] = None,
    lengths: Lengths = None,
    after: Annotated[
        Path | None, Option(metavar="FILE", help="For a replay: the calls to make first.")
    ] = None,
    timeout: Timeout = None,
    memory_cap: Cap = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Annotated[Path, Option(metavar="DIR", help="For the findings.")] = Path("results/verify"),
) -> int:
    """Search for a graph on which an algorithm is wrong, and shrink it."""
    from .commands.flags import gibibytes
    from .commands.terminal import Terminal
    from .commands.verify import print_verification
    from .verifying.campaign import Campaign, conduct
    from .workers.pool import open_pool

    campaign = Campaign(
        algorithms=algorithms or [],
        problems=problems or [],
        census=census,
        examples=examples,
        extremes=extremes,
        max_weight=max_weight,
        seed=seed,
        input=input,
        weights=weights,
        lengths=lengths,
        after=after,
        timeout=timeout,
        out=out,
    )
    with open_pool(jobs, scheduler, gibibytes(memory_cap, "--memory-cap")) as pool:
        verification = conduct(campaign, pool, Terminal())
    print_verification(verification)
    return verification.status


@app.command()
def stress(
    algorithm: Annotated[str, Option(help="One of those that `run` takes.")],
    problem: Annotated[str | None, Option(help="If it solves several.")] = None,
    seconds: Annotated[float, Option(help="For the whole search, apart from compiling.")] = 270,
    seed: Seed = 0,
    jobs: Jobs = None,
    memory_cap: Cap = None,
    out: Annotated[Path, Option(metavar="DIR", help="For any fault.")] = Path("results/stress"),
) -> int:
    """Search the recipes for the family on which an algorithm's work, or time, grows fastest."""
    from .commands.flags import gibibytes
    from .commands.stress import print_stress
    from .commands.terminal import Terminal
    from .stressing.search import stress
    from .workers.pool import open_pool

    with open_pool(jobs, None, gibibytes(memory_cap, "--memory-cap")) as pool:
        found = stress(algorithm, problem, seconds, seed, out, pool, Terminal())
    return print_stress(found, seed)


@app.command()
def analyze(
    context: typer.Context,
    file: Annotated[str, Argument(help="A graph, alignment or formula; - is standard input.")],
    algorithm: Annotated[
        str, Option(help="For the eccentricities; apsp is for reach too.")
    ] = "auto",
    weights: Annotated[
        str | None,
        Option(metavar="FILE", help="Vertex weights for eccentricities, median set, Wiener index."),
    ] = None,
    reach: Annotated[bool, Option("--reach", help="Also compute reach centralities.")] = False,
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
    memory_budget: Budget = _BUDGET,
    format: Format = None,
    encoding: Encoding = None,
    delimiter: Delimiter = None,
    header: Header = None,
    comments: Comments = True,
    columns: Columns = None,
    undirected: Undirected = False,
    index: Index = None,
    limit: Limit = _LIMIT,
    lengths: Lengths = None,
    length_column: LengthColumn = None,
    names: Names = None,
    drop_loops: DropLoops = False,
    alphabet: Alphabet = None,
    all_sites: AllSites = False,
    max_missing: MaxMissing = None,
) -> None:
    """Report the exact distance invariants of one graph."""
    from .commands.analyze import Request, analyze_file
    from .commands.flags import algorithm_options, read_options

    request = Request(
        file=file,
        algorithm=algorithm,
        weights=weights,
        reach=reach,
        json=json,
        csv=csv,
        plot=plot,
        export=export,
        options=algorithm_options(threads, memory_budget),
        reading=read_options(context.params),
    )
    analyze_file(request)


@app.command()
def generate(
    family: Annotated[str, Argument(help=_RECIPE)],
    size: Annotated[int, Option(min=1, help="Vertices, to within a factor of two.")],
    out: Annotated[str, Option(metavar="FILE", help="Its suffix sets the format; - prints.")],
    seed: Seed = 0,
    format: Format = None,
    shuffle: Annotated[bool, Option(help="Whether to shuffle the vertex ids.")] = True,
) -> None:
    """Write a graph of a family to a file."""
    from .commands.generate import generate_file

    generate_file(family, size, seed, shuffle, out, format)


@app.command()
def report(
    folder: Annotated[
        list[Path], Argument(metavar="DIR...", help="The folder of a run; several are compared.")
    ],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="By default that folder, or results/comparison.")
    ] = None,
) -> int:
    """Write report.html, tables and figures from stored results."""
    from .report.page import write_report
    from .running.rows import status_of

    out = out or (folder[0] if len(folder) == 1 else Path("results/comparison"))
    page, rows = write_report(folder, out)
    print(f"Report: {page}")
    return status_of(rows)


@app.command("list")
def list_all() -> None:
    """Show the algorithms, families and file formats."""
    from .commands.listing import show_tables

    show_tables()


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


def execute(arguments: list[str]) -> int:
    """Run one command line, and return its exit status."""
    try:
        command = typer.main.get_command(app)
        return int(command.main(arguments, "medianbench", standalone_mode=False) or 0)
    except typer.Abort:
        return 130
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except MemoryError:
        cause = "out of memory"
    except ValueError as error:
        cause = str(error)
    except Exception as error:
        usage: Any = getattr(error, "format_message", None)  # Typer exports no class for these.
        if usage is None:
            raise
        cause = f"{usage()} See medianbench --help."
    print("medianbench: error:", " ".join(cause.splitlines()), file=sys.stderr)
    return 2


def main() -> NoReturn:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    gc.set_threshold(50_000)  # Imports would set off a hundred futile collections.
    status = execute(sys.argv[1:])
    gc.freeze()  # And so would the exit.
    if status == 130:
        print("medianbench: interrupted", file=sys.stderr, flush=True)
        os._exit(status)  # A thread may be inside compiled code, which ignores Ctrl-C.
    sys.exit(status)
