"""medianbench verify"""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...algorithms.storage import write_atomically
from ...algorithms.weights import additive_weights
from ...generators.isomorphism_classes import checked_census_size
from ..entrants.entrant import Entrant
from ..entrants.plugins import unlabelled
from ..entrants.selection import select
from ..files.reading import ReadOptions
from ..files.weights import read_weights
from ..running import store
from ..running.environment import require_same_code
from ..verifying import evidence, properties, recognition
from ..verifying.campaign import run_campaign, shrink_findings
from ..verifying.instances import Instance, Recipe, recipes
from ..verifying.trials import Tally
from ..workers.pool import Pool
from ..workers.sandbox import Stopped
from .terminal import load, naming, print_table, progress

FORMAT = 1
_CENSUS, _EXAMPLES, _TIMEOUT = 8, 500, 10.0


@dataclass(frozen=True, kw_only=True)
class Request:
    algorithms: list[str]
    problems: list[str]
    census: int | None
    examples: int | None
    seed: int
    input: str | None
    weights: str | None
    timeout: float | None
    out: Path


def verify(request: Request, pool: Pool) -> int:
    work, timeout = _work(request), request.timeout or _TIMEOUT
    require_same_code(pool)
    entrants = select(request.algorithms, request.problems, pool, peers=False, timeout=timeout)
    if request.weights and not any(entrant.weighted for entrant in entrants):
        raise ValueError("--weights would be ignored: no algorithm here has a parameter `weights`")
    with store.exclusive(request.out):
        total = sum(len(graphs.numbers) if isinstance(graphs, Recipe) else 1 for graphs in work)
        with progress(total, "graphs") as advance:
            tallies = run_campaign(work, entrants, pool, timeout, advance)
            shrink_findings(tallies, pool, timeout)
        verdicts = [_verdict(entrant, tally, request.out) for entrant, tally in tallies.items()]
        record: dict[str, Any] = {"format": FORMAT, "seed": request.seed, "verdicts": verdicts}
        if not request.algorithms and not request.problems:
            sizes = [r.key for r in work if isinstance(r, Recipe) and r.source == "census"]
            record["recognition"] = _recognition(max(sizes, default=0), pool)
        write_atomically(request.out / "verdicts.json", json.dumps(record, indent=1) + "\n")
    return _print_verdicts(record, total)


def _work(request: Request) -> list[Recipe | tuple[Instance, ...]]:
    if request.input:
        if request.census or request.examples:
            raise ValueError("--input checks one graph; it cannot go with --census or --examples")
        loaded, weights = load(request.input, ReadOptions()), None
        if request.weights:
            with naming(request.weights):
                given = read_weights(request.weights, loaded, ReadOptions())
                weights = additive_weights(given, loaded.graph.n)
        graph = unlabelled(loaded.graph)
        return [(Instance(graph, weights, False), Instance(graph, weights, True))]
    if request.weights:
        raise ValueError("--weights needs --input")
    census = checked_census_size(_CENSUS if request.census is None else request.census)
    examples = request.examples
    if examples is None:
        examples = 0 if request.census else _EXAMPLES
    if not census and not examples:
        raise ValueError("with --census 0 and --examples 0 there is nothing to check")
    return list(recipes(census, examples, request.seed))


def _verdict(entrant: Entrant, tally: Tally, out: Path) -> dict[str, Any]:
    verdict: dict[str, Any] = {"problem": entrant.problem, "algorithm": entrant.name}
    verdict["checked"] = dict(sorted(tally.counts.items()))
    if not tally.finding:
        if tally.counts["calls"]:
            return verdict | {"verdict": "ok"}
        return verdict | {"verdict": "never applied", "detail": tally.refusal}
    kind, detail, instance, _ = tally.finding
    verdict |= {"verdict": kind, "detail": detail}
    if instance:
        verdict |= {
            "n": instance.graph.n,
            "edges": instance.graph.edges.tolist(),
            "weights": None if instance.weights is None else instance.weights.tolist(),
            "folder": str(evidence.folder_of(entrant, out)),
            "replay": evidence.save(entrant, tally.finding, instance, out),
        }
    return verdict


def _recognition(most_vertices: int, pool: Pool) -> dict[str, Any]:
    sizes = range(min(most_vertices, recognition.MOST_VERTICES), 0, -1)
    graphs, faults = 0, []
    for n, result in sorted(
        pool.map(recognition.check_recognition, sizes), key=lambda done: done[0]
    ):
        if isinstance(result, Stopped):
            faults.append(f"on {n} vertices it {result.reason}")
        else:
            graphs += result.graphs
            faults += [result.fault] if result.fault else []
    return {"graphs": graphs, "most_vertices": len(sizes), "faults": faults}


def _print_verdicts(record: dict[str, Any], graphs: int) -> int:
    columns, table = ("census", "random", "calls", "weighted", "skipped"), []
    for verdict in record["verdicts"]:
        checked = verdict["checked"]
        counts = [checked.get(column, "") for column in columns]
        held = sum(checked.get(name, 0) for name in properties.NAMES)
        table.append(
            (verdict["problem"], verdict["algorithm"], *counts, held or "", verdict["verdict"])
        )
    print_table(("problem", "algorithm", *columns, "properties", "verdict"), table)

    failures = 0
    for verdict in (v for v in record["verdicts"] if v["verdict"] != "ok"):
        failures += verdict["verdict"] != "never applied"
        print(f"{verdict['verdict'].upper()}: {verdict['algorithm']}: {verdict['detail']}")
        if "edges" in verdict:
            edges = " ".join(f"{u}-{v}" for u, v in verdict["edges"][:60])
            print(f"  on {verdict['n']} vertices: {edges}" + " ..." * (len(verdict["edges"]) > 60))
            if verdict["weights"]:
                print(f"  with weights {verdict['weights'][:60]}")
            print(f"  saved in {verdict['folder']}\n  replay: {verdict['replay']}")
    if (recognised := record.get("recognition")) and recognised["most_vertices"]:
        failures += bool(recognised["faults"])
        outcome = "; ".join(recognised["faults"]) or "agrees with the definition"
        print(f"Recognition, on {recognised['graphs']:,} small connected graphs: {outcome}.")
    if failures:
        print(f"{failures} failed.")
    elif any(verdict["verdict"] == "ok" for verdict in record["verdicts"]):
        print(f"No fault found on {graphs:,} graphs.")
    else:
        print("Nothing was checked: every graph was declined.")
    return int(failures > 0)
