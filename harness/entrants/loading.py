"""Inside a worker: from an entrant to its solver."""

from functools import cache

from ...algorithms import VARIANTS, Outcome, find_variant
from .entrant import Entrant, Said, Solver
from .peers import find_peer
from .plugins import load_plugin
from .programs import load_program

IMPORT_SECONDS = 15


@cache
def load(entrant: Entrant) -> Solver:
    if entrant.kind == "plug-in":
        return load_plugin(entrant)
    if entrant.kind == "program":
        return load_program(entrant)
    if entrant.kind == "peer":
        return find_peer(entrant.name).load()
    variant = find_variant(entrant.problem, entrant.name)
    return Solver(
        lambda *given: given,
        lambda given, options: variant.run(*given[:2], lengths=given[2], options=options),
        _said_by_variant,
    )


def _said_by_variant(outcome: Outcome) -> Said:
    """A variant that hands a graph on names the other as its branch."""
    author = next((v.name for v in VARIANTS if v.name in outcome.branches), None)
    return Said(outcome.answer, outcome.work, author=author)
