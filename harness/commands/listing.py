"""medianbench list"""

from ...algorithms import VARIANTS
from ...generators import FAMILIES
from ...generators.recipes import parameters_of
from ..entrants.peers import PEERS
from ..entrants.plugins import packaged
from ..files.formats import FORMATS
from ..running.suites import SUITES
from .terminal import print_table


def show_tables() -> None:
    print_table(
        ("algorithm", "problem", "bound", "applies", "source"),
        ((v.name, v.problem, v.bound, v.applies, v.source) for v in VARIANTS),
    )
    print_table(
        ("peer", "problem", "call", "version"),
        ((p.name, p.problem, p.call, p.version or "not installed") for p in PEERS),
    )
    if packaged():
        print_table(("packaged variant", "function"), packaged().items())
    print_table(
        ("family", "graph", "parameters"),
        ((f.name, f.description, ", ".join(parameters_of(f._factors))) for f in FAMILIES),
    )
    print_table(("suite", "runs"), ((name, suite.purpose) for name, suite in SUITES.items()))
    print_table(
        ("format", "suffixes", "use"),
        (
            (name, " ".join(row.suffixes), "read, write" if row.written else "read")
            for name, row in FORMATS.items()
        ),
    )
