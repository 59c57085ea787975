"""Print the measurements as Markdown. It needs `fork`, and at full size over 6 GiB."""

from contextlib import suppress
from typing import Annotated, Any

import typer

from ...algorithms import VARIANTS, NotApplicableError, SubsetEccentricity, TreeSystem
from ...generators import FAMILIES, generate
from ..report.numbers import number
from ..running.cases import random_weights
from ..running.environment import environment
from . import growth, million, processes, tenfold

_PARTS = {
    "million": million.tables,
    "tenfold": tenfold.tables,
    "growth": growth.tables,
    "processes": processes.tables,
}


def main(
    parts: Annotated[list[str] | None, typer.Argument(help=" ".join(_PARTS))] = None,
    size: Annotated[int, typer.Option(min=1000)] = 1_000_000,
) -> None:
    if unknown := set(parts or ()) - set(_PARTS):
        raise typer.BadParameter(f"unknown part {unknown.pop()!r}")
    _compile()
    machine, commit = environment()["machine"], environment()["commit"]
    print(
        f"# Targets\n\nWritten by `make targets` at commit {commit}, on {machine['processor']} "
        f"with {machine['cores']} cores and {machine['memory_gib']} GiB. A time is the least of "
        "two to five calls, unless its table says otherwise."
    )
    for part in parts or _PARTS:
        for title, method, headings, rows in _PARTS[part](size):
            print(f"\n## {title}\n\n{method}\n")
            for row in (headings, ["---"] * len(headings), *rows):
                print("|", " | ".join(map(_cell, row)), "|", flush=True)


def _compile() -> None:
    for family in FAMILIES:
        graph = generate(family.name, 128)
        for variant in VARIANTS:
            with suppress(NotApplicableError):
                variant.run(graph)
                variant.run(graph, random_weights(graph.n, 0))
    SubsetEccentricity([(0, 1)]).query([0])
    TreeSystem([[(0, 1)]], [[0]], "max")


def _cell(value: Any) -> str:
    return value if isinstance(value, str) else number(value)


typer.run(main)
