"""Save a failure: the graph, a picture, both answers, a traceback, and a command to replay it."""

import csv
import io
import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...algorithms import MedianGraph, eccentricities, theta_classes
from ...algorithms.storage import atomic_file, read_archive, write_archive, write_atomically
from ...algorithms.wording import counted
from ..checking.facts import Facts
from ..entrants.entrant import Entrant
from ..files.formats import write_graph
from ..workers.environment import digest
from .calls import Finding, Instance

_FILES = (
    *("graph.edges", "weights.txt", "earlier.npz", "answers.csv", "picture.png"),
    *("traceback.txt", "replay.sh"),
)
_CALLS, _CALLS_FORMAT = "list of calls", 1
_DRAWN_UP_TO, _EDGES_SHOWN = 300, 60


@dataclass(frozen=True, kw_only=True)
class Counterexample:
    """A failure, on the smallest graph that was found to show it.

    Attributes
    ----------
    kind, detail
        Such as "wrong answer" or "raised", and the first difference or the error.
    graph, weights, lengths
        What the algorithm was given. There is no graph if it failed as it was imported.
    remark
        What it was shrunk from, or why it was not.
    traceback
        Of an exception; or the end of a program's standard error.
    folder, replay
        Where it is saved, if anywhere, and the command that shows it again.
    """

    problem: str
    algorithm: str
    kind: str
    detail: str
    graph: MedianGraph | None = None
    weights: NDArray[np.int64] | None = None
    remark: str | None = None
    traceback: str | None = None
    folder: Path | None = None
    replay: str | None = None
    lengths: NDArray[np.int64] | None = None

    def __str__(self) -> str:
        lines = [f"{self.kind.upper()}: {self.algorithm}: {self.detail}"]
        if self.graph:
            n, edges = self.graph.n, self.graph.edges
            listed = " ".join(f"{u}-{v}" for u, v in edges[:_EDGES_SHOWN].tolist()) or "no edge"
            more = " ..." * (len(edges) > _EDGES_SHOWN)
            lines.append(f"on {counted(n, 'vertex')}: {listed}{more}")
        if self.weights is not None:
            lines.append(f"with weights {self.weights[:_EDGES_SHOWN].tolist()}")
        if self.graph and self.lengths is not None:
            by_edge = self.lengths[theta_classes(self.graph)[:_EDGES_SHOWN]]
            lines.append(f"whose lengths are {by_edge.tolist()}")
        lines += [self.remark] if self.remark else []
        lines += [f"saved in {self.folder}"] if self.folder else []
        lines += [f"replay: {self.replay}"] if self.replay else []
        return "\n  ".join(lines)


def counterexample(
    entrant: Entrant, finding: Finding, out: Path | None, flags: Sequence[str] = ()
) -> Counterexample:
    """With ``out``, it is saved in a folder there. The replay gets the further ``flags``."""
    instance, folder, replay = finding.instance, None, None
    if out and (instance or finding.traceback):
        name = re.sub(r"[^\w-]+", "-", entrant.name.rpartition(":")[2]).strip("-")[-60:]
        folder = out / f"{name}-{digest(entrant.problem, entrant.name)[:6]}"
        folder.mkdir(parents=True, exist_ok=True)
        for file in _FILES:
            (folder / file).unlink(missing_ok=True)
        if finding.traceback:
            write_atomically(folder / "traceback.txt", finding.traceback.encode(errors="replace"))
        if instance:
            _save_answers(entrant, finding, instance, folder)
            words = [*_save_input(finding, instance, folder), *flags]
            replay = None if entrant.pickled else _save_replay(entrant, words, folder)
    return Counterexample(
        problem=entrant.problem,
        algorithm=entrant.name,
        kind=finding.kind,
        detail=str(finding),
        graph=instance.graph if instance else None,
        weights=instance.weights if instance else None,
        lengths=instance.lengths if instance else None,
        remark=finding.remark,
        traceback=finding.traceback,
        folder=folder,
        replay=replay,
    )


def _save_input(finding: Finding, instance: Instance, folder: Path) -> list[str]:
    """Returns the flags that read it."""
    graph = MedianGraph.from_edges(instance.graph.edges, instance.graph.n)
    write_graph(graph, folder / "graph.edges", lengths=instance.lengths)
    words = ["--input", str(folder / "graph.edges")]
    if instance.lengths is not None:
        words.append("--lengths")
    if instance.weights is not None:
        lines = (f"{v} {w}\n" for v, w in enumerate(instance.weights.tolist()))
        write_atomically(folder / "weights.txt", "".join(lines))
        words += ["--weights", str(folder / "weights.txt")]
    if finding.earlier:
        write_calls(finding.earlier, folder / "earlier.npz")
        words += ["--after", str(folder / "earlier.npz")]
    return words


def _save_replay(entrant: Entrant, flags: list[str], folder: Path) -> str:
    words = ["--algorithm", entrant.name, "--problem", entrant.problem, *flags]
    command = shlex.join(["medianbench", "verify", *words, "--out", str(folder / "replay")])
    script = f"#!/bin/sh\ncd {shlex.quote(str(Path.cwd()))} || exit 2\n{command}\n"
    write_atomically(folder / "replay.sh", script)
    (folder / "replay.sh").chmod(0o755)
    return command


def _save_answers(entrant: Entrant, finding: Finding, instance: Instance, folder: Path) -> None:
    problem, (graph, weights, *_), names = entrant.checks, instance, None
    got, true, legend = finding.values, finding.expected, "eccentricity"
    if got is not None and true is not None:
        listed = range(len(got)) if len(got) <= 10_000 else np.flatnonzero(got != true)[:10_000]
        table, facts = io.StringIO(), Facts(graph)
        rows = ((problem.place(facts, i), got[i], true[i]) for i in listed)
        csv.writer(table, lineterminator="\n").writerows([("where", "got", "expected"), *rows])
        write_atomically(folder / "answers.csv", table.getvalue())
    if graph.n <= _DRAWN_UP_TO:
        from ..report import drawing

        shown = eccentricities(graph, weights)
        if got is not None and true is not None and problem.unit == "vertex":
            shown, legend = np.asarray(true, np.float64), f"true {problem.name}"
            wrong = np.flatnonzero(got != true)[: drawing.ALL_NAMED_UP_TO // 4].tolist()
            names = {v: str(v) for v in range(graph.n) if graph.n <= drawing.ALL_NAMED_UP_TO}
            names |= {v: f"{v}: got {got[v]}, not {true[v]}" for v in wrong}
        drawing.draw(graph, shown, folder / "picture.png", names, legend)


def write_calls(instances: Sequence[Instance], path: Path) -> None:
    weighted = [i.weights for i in instances if i.weights is not None]
    arrays = {
        "shapes": [(i.graph.n, i.graph.m, i.weights is not None) for i in instances],
        "edges": np.concatenate([instance.graph.edges for instance in instances]),
        "weights": np.concatenate([np.zeros(0, np.int64), *weighted]),
    }
    if any(i.lengths is not None for i in instances):
        ones = (np.ones(i.graph.class_count, np.int64) for i in instances)
        given = (i.lengths for i in instances)
        arrays["lengths"] = np.concatenate(
            [a if b is None else b for a, b in zip(ones, given, strict=True)]
        )
    with atomic_file(path) as stream:
        write_archive(stream, _CALLS, _CALLS_FORMAT, arrays)


def read_calls(path: Path) -> list[Instance]:
    with path.open("rb") as stream:
        stored = read_archive(stream, _CALLS, _CALLS_FORMAT, ("shapes", "edges", "weights"))
    edges, weights, lengths = stored["edges"], stored["weights"], stored.get("lengths")
    instances = []
    for n, m, weighted in stored["shapes"].tolist():
        graph, own = MedianGraph.from_edges(edges[:m], n), None
        if lengths is not None:
            own, lengths = np.split(lengths, [graph.class_count])
        instances.append(Instance(graph, weights[:n] if weighted else None, lengths=own))
        edges, weights = edges[m:], weights[n * weighted :]
    return instances
