"""Save a counterexample: the graph, a picture, both answers, and the command that replays it."""

import csv
import io
import re
import shlex
from pathlib import Path

import numpy as np

from ...algorithms import eccentricities
from ...algorithms.storage import write_atomically
from ..checking.judge import Judge
from ..checking.problems import PROBLEMS
from ..checking.references import Facts
from ..entrants.entrant import Entrant
from ..files.formats import write_graph
from ..running.environment import digest
from .instances import Instance
from .trials import Finding

_FILES = ("graph.edges", "weights.txt", "answers.csv", "picture.png", "replay.sh")


def folder_of(entrant: Entrant, out: Path) -> Path:
    name = re.sub(r"[^\w-]+", "-", entrant.name.rpartition(":")[2])
    return out / f"{name}-{digest(entrant.problem, entrant.name)[:6]}"


def save(entrant: Entrant, finding: Finding, instance: Instance, out: Path) -> str:
    """Returns the command that replays it."""
    folder, (graph, weights, _) = folder_of(entrant, out), instance
    folder.mkdir(exist_ok=True)
    for name in _FILES:
        (folder / name).unlink(missing_ok=True)
    write_graph(graph, folder / "graph.edges")
    words = ["--algorithm", entrant.name, "--problem", entrant.problem]
    words += ["--input", str(folder / "graph.edges")]
    if weights is not None:
        write_atomically(
            folder / "weights.txt", "".join(f"{v} {w}\n" for v, w in enumerate(weights))
        )
        words += ["--weights", str(folder / "weights.txt")]
    command = shlex.join(["medianbench", "verify", *words, "--out", str(folder / "replay")])
    script = f"#!/bin/sh\ncd {shlex.quote(str(Path.cwd()))} || exit 2\n{command}\n"
    write_atomically(folder / "replay.sh", script)
    (folder / "replay.sh").chmod(0o755)
    _save_answers(entrant, finding, instance, folder)
    return command


def _save_answers(entrant: Entrant, finding: Finding, instance: Instance, folder: Path) -> None:
    from ..report import drawing

    problem, (graph, weights, _) = PROBLEMS[entrant.problem], instance
    shown, legend, names = eccentricities(graph, weights), "eccentricity", None
    known = Judge(Facts(graph, weights)).brute_force(problem, entrant.name)
    if finding.values is not None and known:
        pairs = list(zip(finding.values.tolist(), known[1].tolist(), strict=True))
        table = io.StringIO()
        rows = ((problem.place(graph, i), *pair) for i, pair in enumerate(pairs))
        csv.writer(table, lineterminator="\n").writerows([("where", "got", "expected"), *rows])
        write_atomically(folder / "answers.csv", table.getvalue())
        if problem.unit == "vertex":
            shown, legend = np.asarray(known[1], np.int64), f"true {problem.name}"
            names = {
                v: str(v) if got == true else f"{v}: got {got}, not {true}"
                for v, (got, true) in enumerate(pairs)
            }
    if graph.n <= drawing.MOST_VERTICES:
        drawing.draw(graph, shown, folder / "picture.png", names, legend)
