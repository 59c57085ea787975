"""The command `analyze`: read one graph, compute its figures, and write what was asked for."""

import re
import sys
from dataclasses import dataclass
from pathlib import Path

from ... import algorithms
from ...algorithms import NotApplicableError, Options, find_variant
from ...algorithms.storage import atomic_file
from ..files.reading import Loaded, ReadOptions
from ..files.series import naming, read_inputs
from ..model import InputError, as_input
from ..terminal import Terminal, interruptible
from . import records
from .results import Results, of_graph, of_sample, to_eleven_digits
from .summary import summary

_PRINTED, notify = Path("-"), Terminal().notice


@dataclass(frozen=True, kw_only=True)
class Request:
    file: str
    algorithm: str
    reach: bool
    harmonic: bool
    distribution: bool
    hyperbolicity: bool
    json: bool
    options: Options
    reading: ReadOptions
    weights: str | None = None
    csv: Path | None = None
    plot: Path | None = None
    export: Path | None = None


def analyze_file(request: Request) -> None:
    with as_input():
        find_variant("eccentricities", request.algorithm)
    _refuse_conflicts(request)
    read = interruptible(lambda: read_inputs([request.file], request.reading, notify, every=False))
    loaded, sequences = read[0][2], dict[int, str]()
    if request.plot:
        from .. import drawing

        drawing.check_drawable(loaded.graph, request.plot)
    if request.export:
        from . import exporting

        with as_input():
            exporting.format_of(loaded, request.export)
    results, sample = interruptible(lambda: _compute(loaded, request))
    if loaded._sampled and sample and (request.json or request.csv or request.export):
        from .inferred import sequences_of

        preferred = [own.sets[name] for own in (sample, results) for name in sample.sets]
        sequences = sequences_of(loaded._sampled, preferred, notify)

    if request.csv and request.csv != _PRINTED:
        with atomic_file(request.csv) as stream:
            records.write_csv(stream, loaded, results, sequences)
    if request.export:
        with as_input():  # Some labels cannot be written in some formats.
            exporting.export(loaded, results, sequences, request.export)
    if request.plot and loaded._sampled:
        from .haplotypes import draw_network

        draw_network(loaded, loaded._sampled, request.plot)
    elif request.plot:
        drawing.draw(
            loaded.graph, results.values["eccentricities"], request.plot, lengths=loaded.lengths
        )
    if request.csv == _PRINTED:
        records.write_csv(sys.stdout.buffer, loaded, results, sequences)
    elif request.json:
        records.write_json(sys.stdout.buffer, loaded, results, sample, sequences)
    else:
        print(summary(loaded, results, sample))
    sys.stdout.flush()


def _refuse_conflicts(request: Request) -> None:
    if request.json and request.csv == _PRINTED:
        raise InputError("--json and --csv - cannot both print")
    if request.export == _PRINTED:
        raise InputError("--export needs a file, whose suffix sets the format")
    for flag in ("reach", "distribution", "hyperbolicity"):
        if getattr(request, flag) and request.reading.lengths:
            raise InputError(f"--{flag} takes no lengths: pass --no-lengths for it")
    taken = {
        Path(name).resolve() for name in (request.file, request.weights) if name and name != "-"
    }
    for output in filter(None, (request.csv, request.plot, request.export)):
        if output.resolve() in taken:
            raise InputError(f"{output} is named twice, and writing it would destroy the other")
        taken.add(output.resolve())


def _compute(loaded: Loaded, request: Request) -> tuple[Results, Results | None]:
    """Compute the results for the graph, and for its sample if it is a haplotype network."""
    weights, options = None, request.options
    if request.weights:
        from ..files.weights import read_weights

        with naming(request.weights):
            weights = read_weights(request.weights, loaded, request.reading, notify)
    # The library also refuses weights and lengths that would overflow.
    plain = weights is None and loaded.lengths is None
    with as_input(NotApplicableError if plain else ValueError):
        results = of_graph(loaded, weights, request.algorithm, options, notify)
    _add_measures(loaded, request, results)
    return results, of_sample(loaded._sampled, options) if loaded._sampled else None


def _add_measures(loaded: Loaded, request: Request, results: Results) -> None:
    """Add those that a flag asks for. `apsp` stands for the quadratic way, which never refuses."""
    graph, options, insists = loaded.graph, request.options, request.algorithm == "apsp"
    if request.harmonic:
        values = algorithms.harmonic_centrality(graph, lengths=loaded.lengths)
        results.values["harmonic_centrality"] = to_eleven_digits(values)
    try:
        if request.distribution:
            counts = algorithms.distance_distribution(graph, options=options)
            results.figures["distance_distribution"] = counts.tolist()
        if request.hyperbolicity:
            way = "intervals" if insists else "auto"
            results.figures["hyperbolicity"] = algorithms.hyperbolicity(graph, way, options=options)
        if request.reach:
            way = "apsp" if insists else "auto"
            results.values["reach"] = algorithms.reach_centralities(graph, way, options=options)
    except NotApplicableError as refusal:
        raise InputError(re.sub("algorithm=.*", "--algorithm apsp", str(refusal))) from None
