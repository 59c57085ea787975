"""The command line: flags and exit statuses. Commands load when they run, so help is quick."""

import os
import signal
import sys
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer
from typer import Argument, Option

app = typer.Typer(
    help="Generate median graphs, run distance algorithms on them, and check the answers.",
    epilog="Exit status: 0 fine; 1 a wrong answer or a crash was found; 2 bad usage or bad input.",
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

# The library's defaults, repeated because importing it would slow the help down.
_BUDGET, _LIMIT = 4, 10_000_000

Algorithms = Annotated[
    list[str] | None,
    Option("--algorithm", help="A name from `list`, file.py:function or module:function. Repeats."),
]
Problems = Annotated[list[str] | None, Option("--problem", help="Only this problem. Repeats.")]
Seed = Annotated[int, Option(min=0, help="The same seed gives the same graphs.")]
Jobs = Annotated[int | None, Option(min=1, help="Worker processes.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Use this Dask cluster.")]
Timeout = Annotated[float | None, Option(metavar="SECONDS", help="The limit for one call.")]
Threads = Annotated[int, Option(min=1, help="Threads for algorithms that can use several.")]
Budget = Annotated[float, Option(metavar="GIB", help="Memory that an algorithm may plan to use.")]

# How to read a file. The names are the fields of ReadOptions.
Format = Annotated[str | None, Option(help="A file format from `list`; detected by default.")]
Encoding = Annotated[str | None, Option(help="For text that is not UTF-8 or UTF-16.")]
Delimiter = Annotated[str | None, Option(help="Of an edge list: a character, tab or space.")]
Header = Annotated[bool | None, Option(help="Whether an edge list opens with a heading.")]
Comments = Annotated[bool, Option(help="Whether lines that open with #, % or // are comments.")]
Columns = Annotated[str | None, Option(metavar="A,B", help="The columns of an edge's ends.")]
Undirected = Annotated[bool, Option("--undirected", help="Ignore declared directions.")]
Index = Annotated[int | None, Option(min=1, help="Which graph of a file that holds several.")]
Limit = Annotated[int, Option(min=1, help="Most vertices to build from an alignment or formula.")]


@app.command()
def run(
    context: typer.Context,
    suite: Annotated[str, Option(help="quick, standard or large.")] = "quick",
    families: Annotated[
        list[str] | None, Option("--family", help="A family from `list`, or A*B. Repeats.")
    ] = None,
    sizes: Annotated[list[int] | None, Option("--size", min=1, help="Vertices. Repeats.")] = None,
    algorithms: Algorithms = None,
    problems: Problems = None,
    inputs: Annotated[
        list[str] | None, Option("--input", metavar="FILE", help="A graph of yours. Repeats.")
    ] = None,
    seed: Seed = 0,
    weighted: Annotated[bool, Option("--weighted", help="Draw random vertex weights.")] = False,
    timeout: Timeout = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    threads: Threads = 1,
    memory_budget: Budget = _BUDGET,
    memory_cap: Annotated[
        float | None, Option(metavar="GIB", help="Stop a worker here; default 3/4 of all memory.")
    ] = None,
    out: Annotated[Path, Option(metavar="DIR", help="Resumed if it exists.")] = Path("results/run"),
    format: Format = None,
    encoding: Encoding = None,
    delimiter: Delimiter = None,
    header: Header = None,
    comments: Comments = True,
    columns: Columns = None,
    undirected: Undirected = False,
    index: Index = None,
    limit: Limit = _LIMIT,
) -> int:
    """Time algorithms on graphs, check every answer, and write a report."""
    from .commands.flags import algorithm_options, gibibytes, read_options, seconds, workers
    from .commands.run import Request, run_and_report

    request = Request(
        suite=suite,
        families=families or [],
        sizes=sizes or [],
        algorithms=algorithms or [],
        problems=problems or [],
        inputs=inputs or [],
        seed=seed,
        weighted=weighted,
        timeout=seconds(timeout),
        options=algorithm_options(threads, memory_budget),
        reading=read_options(context.params),
        out=out,
    )
    cap = None if memory_cap is None else gibibytes(memory_cap, "--memory-cap")
    with workers(jobs, scheduler, default_jobs=1, memory_cap=cap) as pool:
        return run_and_report(request, pool)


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
    seed: Seed = 0,
    input: Annotated[str | None, Option(metavar="FILE", help="Check this one graph.")] = None,
    weights: Annotated[str | None, Option(metavar="FILE", help="Its vertex weights.")] = None,
    timeout: Timeout = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Annotated[Path, Option(metavar="DIR", help="For the findings.")] = Path("results/verify"),
) -> int:
    """Search for a graph on which an algorithm is wrong, and shrink it."""
    from .commands import verify
    from .commands.flags import seconds, workers

    request = verify.Request(
        algorithms=algorithms or [],
        problems=problems or [],
        census=census,
        examples=examples,
        seed=seed,
        input=input,
        weights=weights,
        timeout=seconds(timeout),
        out=out,
    )
    with workers(jobs, scheduler, default_jobs=min(os.cpu_count() or 1, 8)) as pool:
        return verify.verify(request, pool)


@app.command()
def analyze(
    context: typer.Context,
    file: Annotated[str, Argument(help="A graph, alignment or formula; - is standard input.")],
    algorithm: Annotated[str, Option(help="For the eccentricities.")] = "auto",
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
) -> None:
    """Report the exact distance invariants of one graph."""
    from .commands.analyze import Request, analyze_file
    from .commands.flags import algorithm_options, read_options

    options, reading = algorithm_options(threads, memory_budget), read_options(context.params)
    analyze_file(Request(file, algorithm, weights, reach, json, csv, plot, options, reading))


@app.command()
def generate(
    family: Annotated[str, Argument(help="A family from `list`, or a product A*B.")],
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
def report(folder: Annotated[Path, Argument(metavar="DIR", help="The folder of a run.")]) -> int:
    """Write report.html, tables and figures from stored results."""
    from .commands.report import report_folder

    return report_folder(folder)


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
    status = execute(sys.argv[1:])
    if status == 130:
        print("medianbench: interrupted", file=sys.stderr, flush=True)
        os._exit(status)  # A thread may be inside compiled code, which ignores Ctrl-C.
    sys.exit(status)
